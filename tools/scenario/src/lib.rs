//! Turns scenario files, with their maps and agent lists, into a [`Scenario`].
//!
//! Each number is converted once, from its text to fixed point, so every platform compiles the same
//! bytes. `docs/scenarios.md` describes the formats.
//!
//! ```
//! let scene = lockstride_scenario::Loader::new().set("seed=7").built_in("plaza")?;
//! let mut world = scene.world()?;
//! world.step(&[]);
//! # Ok::<(), lockstride_scenario::Error>(())
//! ```

mod agents;
mod built_in;
mod bundle;
mod check;
mod compile;
mod document;
mod error;
mod events;
#[cfg(feature = "schema")]
mod json_schema;
mod map;
mod mask;
mod number;
mod schema;
mod situations;
mod text;
mod tuning;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lockstride::situation::Situation;
use lockstride::{Group, Part, Refusal, Scenario, ScenarioError, World};

pub use built_in::BuiltIn;
pub use error::{Error, Problem};
#[cfg(feature = "schema")]
pub use json_schema::json_schema;

use document::{Document, Entry};
use text::{Folder, Source};

/// Reads scenes, with some of their keys replaced.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    overrides: Vec<String>,
    is_thorough: bool,
}

/// A compiled scenario, and where its parts came from.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scene {
    /// What the kernel takes.
    pub scenario: Scenario,
    /// The most ticks that a run is to take, if the file says.
    pub ticks: Option<u32>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// Every situation by id, with those that are not active: for the game to add later.
    pub situations: Vec<Situation>,
    /// The same for groups.
    pub groups: Vec<Group>,
    origins: Origins,
    /// The files that the map names.
    companions: Vec<String>,
    document: Arc<Document>,
    folder: Folder,
}

/// Where each part of a scenario was written.
#[derive(Debug)]
struct Origins {
    settings: Entry,
    map: Entry,
    dense: Entry,
    perception: Entry,
    profiles: Vec<Entry>,
    zones: Vec<Entry>,
    doors: Vec<Entry>,
    motions: Vec<Entry>,
    signals: Vec<Entry>,
    schedule: Vec<Entry>,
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

    /// Looks on past each problem, so that an [`Error`] has all that can be told at once. That includes
    /// what only [`Scene::world`] would find, and takes as long.
    #[must_use]
    pub fn thorough(mut self) -> Self {
        self.is_thorough = true;
        self
    }

    /// Reads a scenario file, and the files that it names.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Scene, Error> {
        let path = path.as_ref();
        let source = Source::read(path).map_err(|cause| {
            Problem::in_file(path.display(), format!("cannot be read: {cause}"))
        })?;
        if source.text.trim().is_empty() && self.overrides.is_empty() {
            return Err(Problem::in_file(path.display(), "is empty").into());
        }
        let mut scene = self.compile(source, Folder::disk(path.parent().unwrap_or(path)))?;
        scene.files.insert(0, path.to_owned());
        Ok(scene)
    }

    /// Reads a scenario from its text. The files that it names are looked for in `folder`.
    pub fn text(&self, text: &str, folder: impl AsRef<Path>) -> Result<Scene, Error> {
        self.compile(Source::new("scenario", text), Folder::disk(folder.as_ref()))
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
    situations::lone(&Document::parse(Source::new("situation", text), &[])?, scenario)
}

impl Scene {
    /// [`World::new`], with an error that names the file and the line.
    pub fn world(&self) -> Result<World, Error> {
        World::new(&self.scenario).map_err(|error| self.locate(&error).into())
    }

    fn locate(&self, error: &ScenarioError) -> Problem {
        let origins = &self.origins;
        let entry = match error.part {
            Part::Map => Some(&origins.map),
            Part::Dense => Some(&origins.dense),
            Part::Perception => Some(&origins.perception),
            Part::Profile(id) => origins.profiles.get(usize::from(id.0)),
            Part::Zone(id) => origins.zones.get(id.0 as usize),
            Part::Door(id) => origins.doors.get(id.0 as usize),
            Part::Motion(id) => origins.motions.get(usize::from(id.0)),
            Part::Signal(id) => origins.signals.get(id.0 as usize),
            Part::Schedule(index) => origins.schedule.get(index),
            _ => None,
        };
        let keys: &[&str] = match &error.cause {
            Refusal::OutOfRange { key, .. } => &[key, "rect", "polygon", "move"],
            Refusal::GoalOffMap(_) => &["goal", "goals", "to"],
            Refusal::InsideWall(_) => &["places", "at", "to"],
            Refusal::CrowdTooLarge { .. } => &["count"],
            _ => &["rect", "polygon", "wkt", "file"],
        };
        let entry = entry.unwrap_or(&origins.settings);
        match (error.part, &error.cause) {
            (Part::Map, Refusal::Degenerate) => entry.problem(keys, "no ground is left to walk on"),
            (_, cause) => entry.problem(keys, cause),
        }
    }
}
