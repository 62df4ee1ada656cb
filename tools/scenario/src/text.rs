//! Text files as editors and spreadsheets save them.

use std::fmt::{self, Display};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{BuiltIn, Problem, foreign};

const MOST_BYTES: u64 = 256 << 20;
/// For a path from Windows in a TOML string.
pub(crate) const BACKSLASH: &str = "between double quotes a backslash starts an escape; write the path with / or between single quotes";

/// A named text whose lines end in `\n`.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: Arc<str>,
    pub text: Arc<str>,
}

impl Source {
    pub fn new(name: impl Display, text: &str) -> Self {
        // A DOS end-of-file mark is no part of the text.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let text = if text.contains('\r') {
            let unix = text.replace("\r\n", "\n");
            if unix.contains('\r') { unix.replace('\r', "\n") } else { unix }.into()
        } else {
            text.into()
        };
        Self { name: name.to_string().into(), text }
    }

    pub fn decode(path: &Path, bytes: &[u8]) -> Self {
        let unmarked = match bytes[..] {
            [0, 1..=255, ..] => UTF_16BE,
            [1..=255, 0, ..] => UTF_16LE,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        let encoding = Encoding::for_bom(bytes).map_or(unmarked, |(encoding, _)| encoding);
        Self::new(path.display(), &encoding.decode(bytes).0)
    }

    /// A problem on the line that holds the byte at `offset`.
    pub fn problem(&self, offset: usize, cause: impl Display) -> Problem {
        let before = &self.text.as_bytes()[..offset.min(self.text.len())];
        let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let line = self.text[start..].chars().take_while(|&c| c != '\n').take(100);
        Problem {
            file: self.name.to_string(),
            line: Some(1 + before.iter().filter(|&&byte| byte == b'\n').count()),
            cause: cause.to_string(),
            excerpt: line.map(|c| if c.is_control() { ' ' } else { c }).collect(),
        }
    }

    /// The offset of the first `mark` that is one more than `most`.
    pub fn excess_of(&self, mark: u8, most: u32) -> Option<usize> {
        let marks = self.text.bytes().enumerate().filter(|&(_, byte)| byte == mark);
        marks.map(|(offset, _)| offset).nth(most as usize)
    }

    /// The offset of `part`, which is a slice of the text.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }
}

pub(crate) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than {} MB", MOST_BYTES >> 20));
    let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    if file.metadata()?.len() > MOST_BYTES {
        return Err(too_large());
    }
    file.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// A path without its folders, whichever system wrote it.
pub(crate) fn bare_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or_default()
}

/// A file that may be a picture.
pub(crate) enum Content {
    Png(Vec<u8>),
    Text(Source),
}

type ReadFile = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

/// What reads a file in place of the disk.
#[derive(Clone)]
pub(crate) struct Reader(pub Arc<ReadFile>);

// The released `Loader` and `Scene` are unwind safe. A reader is `Sync`, so it guards its own state.
impl std::panic::UnwindSafe for Reader {}
impl std::panic::RefUnwindSafe for Reader {}

impl Default for Reader {
    fn default() -> Self {
        Self(Arc::new(read_bytes))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Reader")
    }
}

/// Where the files that a scenario names are.
#[derive(Clone, Debug)]
pub(crate) enum Folder {
    Disk { path: PathBuf, reader: Reader, read: Vec<PathBuf> },
    BuiltIn(&'static BuiltIn),
    Nowhere,
}

impl Folder {
    pub fn disk(path: &Path, reader: &Reader) -> Self {
        Self::Disk { path: path.to_owned(), reader: reader.clone(), read: Vec::new() }
    }

    pub fn read(&mut self, name: &str) -> Result<Source, String> {
        self.open(name).map(|(path, bytes)| Source::decode(&path, &bytes))
    }

    pub fn bytes(&mut self, name: &str) -> Result<Vec<u8>, String> {
        self.open(name).map(|(_, bytes)| bytes)
    }

    pub fn content(&mut self, name: &str) -> Result<Content, String> {
        let (path, bytes) = self.open(name)?;
        match foreign::refusal(&bytes) {
            _ if bytes.starts_with(b"\x89PNG") => Ok(Content::Png(bytes)),
            Some(refusal) => Err(format!("{}: {refusal}", path.display())),
            None => Ok(Content::Text(Source::decode(&path, &bytes))),
        }
    }

    fn open(&mut self, name: &str) -> Result<(PathBuf, Vec<u8>), String> {
        let (path, bytes) = match self {
            Self::Nowhere => return Err("no file can be named here".into()),
            Self::BuiltIn(scene) => {
                let own = scene.files().find(|&(file, _)| file == name);
                (name.into(), own.map_or_else(|| read_bytes(name.as_ref()), |it| Ok(it.1.into())))
            }
            Self::Disk { path, reader, read } => {
                // A scenario written on Windows is to open everywhere.
                let path = path.join(name.replace('\\', "/"));
                let bytes = reader.0(&path).inspect(|_| read.push(path.clone()));
                (path, bytes)
            }
        };
        let bytes = bytes.map_err(|cause| match name.contains(char::is_control) {
            true => format!("cannot read {name:?}: {BACKSLASH}"),
            false => format!("cannot read {}: {cause}", path.display()),
        })?;
        Ok((path, bytes))
    }

    pub fn files(&self) -> &[PathBuf] {
        if let Self::Disk { read, .. } = self { read } else { &[] }
    }
}
