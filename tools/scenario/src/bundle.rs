//! A scene as files that stand alone in one folder.

use toml::{Table, Value};

use crate::text::Folder;
use crate::{Error, Problem, Scene};

type Files = Vec<(String, Vec<u8>)>;

impl Scene {
    /// The names and the bytes of its files, `scene.toml` first, with the replaced keys in it. Comments are
    /// not kept.
    pub fn bundle(&self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let (mut table, entry) = self.document.read::<Table>(self.document.root()?)?;
        let mut files = vec![("scene.toml".to_owned(), Vec::new())];
        gather(&mut table, &mut self.folder.clone(), &mut files)
            .map_err(|cause| entry.problem(&[], cause))?;
        files[0].1 = toml::to_string(&table)
            .map_err(|cause| Problem::in_file("scene.toml", cause))?
            .into_bytes();
        Ok(files)
    }
}

/// Reads what each `file` key names, and gives it a name with no folder.
fn gather(table: &mut Table, folder: &mut Folder, files: &mut Files) -> Result<(), String> {
    for (key, value) in table {
        match value {
            Value::String(path) if key == "file" && !path.starts_with('$') => {
                let bytes = folder.bytes(path)?;
                let mut name = path.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
                while files.iter().any(|(other, _)| other.eq_ignore_ascii_case(&name)) {
                    name.insert(0, '_');
                }
                path.clone_from(&name);
                files.push((name, bytes));
            }
            Value::Table(inner) => gather(inner, folder, files)?,
            Value::Array(items) => items
                .iter_mut()
                .filter_map(Value::as_table_mut)
                .try_for_each(|inner| gather(inner, folder, files))?,
            _ => {}
        }
    }
    Ok(())
}
