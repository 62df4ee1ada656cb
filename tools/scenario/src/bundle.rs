//! A scene as files that stand alone in one folder.

use toml::{Table, Value};

use crate::text::{Folder, bare_name};
use crate::{Error, Problem, Scene};

type Files = Vec<(String, Vec<u8>)>;

impl Scene {
    /// The names and the bytes of its files, `scene.toml` first, with the replaced keys in it. Comments are
    /// not kept.
    pub fn bundle(&self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let (mut table, entry) = self.document.read::<Table>(self.document.root()?)?;
        let mut files = vec![("scene.toml".to_owned(), Vec::new())];
        let mut folder = self.folder.clone();
        // The map is not rewritten, so these must keep their names.
        for path in &self.companions {
            let name = bare_name(path);
            if files.iter().any(|(other, _)| other.eq_ignore_ascii_case(name)) {
                return Err(entry
                    .problem(&[], format_args!("the map uses two files named {name}"))
                    .into());
            }
            files.push((name.to_owned(), folder.bytes(path).map_err(entry.blame("file"))?));
        }
        gather(&mut table, &mut folder, &mut files).map_err(|cause| entry.problem(&[], cause))?;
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
                let mut name = bare_name(path).to_owned();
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
