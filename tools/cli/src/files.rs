//! Output files that never spoil an input, and never leave half a file in place of a whole one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use lockstride_replay::Log;
use tempfile::TempPath;

pub fn open_log(path: &Path) -> Result<Log> {
    Log::open(path).with_context(|| path.display().to_string())
}

/// Refuses outputs that are inputs, or each other.
pub fn check_distinct(inputs: &[PathBuf], outputs: &[&Path]) -> Result<()> {
    let resolved = |path: &Path| Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    let is_same = |a: &Path, b: &Path| match fs::metadata(a) {
        Ok(found) => {
            found.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
        }
        Err(_) => resolved(a).is_some_and(|a| Some(a) == resolved(b)),
    };
    for (index, output) in outputs.iter().enumerate() {
        if inputs.iter().any(|input| is_same(output, input)) {
            bail!("{}: this is an input, and will not be overwritten", output.display());
        } else if outputs[..index].iter().any(|other| is_same(output, other)) {
            bail!("{}: two outputs cannot go to one file", output.display());
        }
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file that takes its name only when it is [kept](Self::keep). A pipe or a device is written
/// directly.
pub struct Output {
    writer: BufWriter<File>,
    draft: Option<TempPath>,
    path: PathBuf,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        let open = || -> io::Result<Self> {
            let existing = fs::metadata(path).ok();
            if existing.as_ref().is_some_and(|found| !found.is_file()) {
                return Ok(Self {
                    writer: BufWriter::new(File::create(path)?),
                    draft: None,
                    path: path.to_owned(),
                });
            }
            // A link is to be written through, not replaced.
            let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let draft = crate::temporary::guarded(|| {
                tempfile::Builder::new()
                    .prefix(".lockstride")
                    .make_in(folder_of(&path), |draft| File::create_new(draft))
            })?;
            let (file, draft) = draft.into_parts();
            existing.map_or(Ok(()), |found| file.set_permissions(found.permissions()))?;
            Ok(Self { writer: BufWriter::new(file), draft: Some(draft), path })
        };
        open().with_context(|| cannot_write(path))
    }

    pub fn keep(mut self) -> Result<()> {
        self.flush()?;
        drop(self.writer);
        self.draft
            .map_or(Ok(()), |draft| draft.persist(&self.path))
            .with_context(|| cannot_write(&self.path))
    }

    /// Gives the file its name at once, for a log, which is of use even if it is never finished.
    pub fn publish(&mut self) -> Result<()> {
        self.draft
            .take()
            .map_or(Ok(()), |draft| draft.persist(&self.path))
            .with_context(|| cannot_write(&self.path))
    }

    fn named(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", cannot_write(&self.path)))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.named(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.named(error))
    }
}
