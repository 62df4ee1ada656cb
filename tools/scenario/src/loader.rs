//! The entry points: from a file, a text or a built-in scene's name to what the kernel takes.

use std::path::Path;
use std::sync::Arc;

use lockstride::Scenario;
use lockstride::situation::Situation;

use crate::document::Document;
use crate::text::{Folder, Reader, Source};
use crate::{BuiltIn, Error, Problem, Scene, check, compile, situations};

/// Reads scenes, with some of their keys replaced.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    overrides: Vec<String>,
    is_thorough: bool,
    reader: Reader,
}

impl Loader {
    /// A loader that replaces nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces one key, as in `profile.default.speed=2` or `spawn.0.count=50`.
    #[must_use]
    pub fn set(mut self, assignment: impl Into<String>) -> Self {
        self.overrides.push(assignment.into());
        self
    }

    /// Continues past each problem, so that one [`Error`] lists as many as possible. That includes the
    /// problems that only [`Scene::world`] would find, so loading takes as long as building a world.
    #[must_use]
    pub fn thorough(mut self) -> Self {
        self.is_thorough = true;
        self
    }

    /// Gets the bytes of each file from `read` and not from the disk, as from an engine's assets or an archive.
    #[must_use]
    pub fn reading_with(
        mut self,
        read: impl Fn(&Path) -> std::io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        self.reader = Reader(Arc::new(read));
        self
    }

    /// Reads a scenario file, and the files that it names.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Scene, Error> {
        let path = path.as_ref();
        let source =
            self.reader.0(path).map(|bytes| Source::decode(path, &bytes)).map_err(|cause| {
                Problem::in_file(path.display(), format!("cannot be read: {cause}"))
            })?;
        if source.text.trim().is_empty() && self.overrides.is_empty() {
            return Err(Problem::in_file(path.display(), "is empty").into());
        }
        let mut scene =
            self.compile(source, Folder::disk(path.parent().unwrap_or(path), &self.reader))?;
        scene.files.insert(0, path.to_owned());
        Ok(scene)
    }

    /// Reads a scenario from its text. The files that it names are looked for in `folder`.
    pub fn text(&self, text: &str, folder: impl AsRef<Path>) -> Result<Scene, Error> {
        self.compile(Source::new("scenario", text), Folder::disk(folder.as_ref(), &self.reader))
    }

    /// Compiles one of the [built-in scenes](BuiltIn::all).
    pub fn built_in(&self, name: &str) -> Result<Scene, Error> {
        let scene = BuiltIn::named(name)?;
        self.compile(Source::new(name, scene.text()), Folder::BuiltIn(scene))
    }

    fn compile(&self, source: Source, folder: Folder) -> Result<Scene, Error> {
        let document = Document::parse(source, &self.overrides)?;
        if self.is_thorough {
            check::load(document, folder)
        } else {
            compile::compile(&Arc::new(document), folder)
        }
    }
}

/// Compiles the text of one `[situation.NAME]` table, with the zones, signals and actions of `scenario`:
/// for a game to add in mid-run.
pub fn situation(text: &str, scenario: &Scenario) -> Result<Situation, Error> {
    situations::compile_single(&Document::parse(Source::new("situation", text), &[])?, scenario)
}
