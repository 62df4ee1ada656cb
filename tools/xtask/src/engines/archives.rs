//! The files of a package, by their paths in it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use zip::write::SimpleFileOptions;

use crate::root;

#[derive(Default)]
pub struct Files(pub BTreeMap<String, Vec<u8>>);

impl Files {
    /// Adds a file or a whole folder of the workspace under the path `to`.
    pub fn add(&mut self, from: impl AsRef<Path>, to: &str) -> Result<()> {
        let from = root().join(from);
        if !from.is_dir() {
            let bytes =
                fs::read(&from).with_context(|| format!("cannot read {}", from.display()))?;
            self.0.insert(to.to_owned(), bytes);
            return Ok(());
        }
        for entry in fs::read_dir(from)? {
            let entry = entry?;
            self.add(entry.path(), &format!("{to}/{}", entry.file_name().display()))?;
        }
        Ok(())
    }

    pub fn add_licences(&mut self, to: &str) -> Result<()> {
        ["LICENSE-APACHE", "LICENSE-MIT"]
            .iter()
            .try_for_each(|name| self.add(name, &format!("{to}/{name}")))
    }

    pub fn write_to(&self, folder: &Path) -> Result<()> {
        for (name, bytes) in &self.0 {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, bytes)?;
        }
        Ok(())
    }

    pub fn zip(&self, path: &Path) -> Result<()> {
        let mut zip = zip::ZipWriter::new(File::create(path)?);
        for (name, bytes) in &self.0 {
            zip.start_file(name, SimpleFileOptions::default())?;
            zip.write_all(bytes)?;
        }
        Ok(zip.finish()?.flush()?)
    }
}
