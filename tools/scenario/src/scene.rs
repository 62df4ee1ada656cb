//! A compiled scenario, with the places in its files that errors point at.

use std::path::PathBuf;
use std::sync::Arc;

use lockstride::situation::Situation;
use lockstride::{Group, Part, Refusal, Scenario, ScenarioError, World};

use crate::document::{Document, Entry};
use crate::text::Folder;
use crate::{Error, Problem};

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
    /// Every situation by id, including inactive ones, which the game may add later.
    pub situations: Vec<Situation>,
    /// Every group by id, including inactive ones.
    pub groups: Vec<Group>,
    /// Whether the editors of its map's format draw y downward, as those of grids, pictures and Tiled maps do.
    pub is_y_down: bool,
    /// What its files have that has no effect, such as a column of an agent list. [`warnings`](Self::warnings)
    /// includes these.
    pub passed_over: Vec<Problem>,
    pub(crate) origins: Origins,
    /// The tilesets and templates that a Tiled map names.
    pub(crate) companions: Vec<String>,
    pub(crate) document: Arc<Document>,
    pub(crate) folder: Folder,
}

/// Where each part of a scenario was written.
#[derive(Debug)]
pub(crate) struct Origins {
    pub settings: Entry,
    pub map: Entry,
    pub dense: Entry,
    pub perception: Entry,
    pub profiles: Vec<Entry>,
    pub zones: Vec<Entry>,
    pub doors: Vec<Entry>,
    pub links: Vec<Entry>,
    pub motions: Vec<Entry>,
    pub signals: Vec<Entry>,
    pub schedule: Vec<Entry>,
}

impl Scene {
    /// [`World::new`], with an error that names the file and the line.
    pub fn world(&self) -> Result<World, Error> {
        World::new(&self.scenario).map_err(|error| self.locate(&error).into())
    }

    /// Turns an error of the kernel into a problem at the line that caused it.
    pub(crate) fn locate(&self, error: &ScenarioError) -> Problem {
        let origins = &self.origins;
        let entry = match error.part {
            Part::Map | Part::Terrain => Some(&origins.map),
            Part::Dense => Some(&origins.dense),
            Part::Perception => Some(&origins.perception),
            Part::Profile(id) => origins.profiles.get(usize::from(id.0)),
            Part::Zone(id) => origins.zones.get(id.0 as usize),
            Part::Door(id) => origins.doors.get(id.0 as usize),
            Part::Link(id) => origins.links.get(id.0 as usize),
            Part::Motion(id) => origins.motions.get(usize::from(id.0)),
            Part::Signal(id) => origins.signals.get(id.0 as usize),
            Part::Schedule(index) => origins.schedule.get(index),
            _ => None,
        };
        let keys: &[&str] = match &error.cause {
            Refusal::OutOfRange { key, .. } => &[key, "rect", "polygon", "move"],
            Refusal::GoalOffMap(_) => &["goal", "goals", "to"],
            Refusal::InsideWall(end) if self.scenario.links.iter().any(|it| it.from == *end) => {
                &["from", "at"]
            }
            Refusal::InsideWall(_) => &["places", "at", "to"],
            Refusal::CrowdTooLarge { .. } => &["count"],
            _ if error.part == Part::Terrain => &["terrain", "terrain_property"],
            _ => &["rect", "polygon", "wkt", "file"],
        };
        let entry = entry.unwrap_or(&origins.settings);
        match (error.part, &error.cause) {
            (Part::Map, Refusal::Degenerate) => entry.problem(keys, "no ground is left to walk on"),
            (_, cause @ Refusal::OutOfBounds(_)) => {
                entry.problem(keys, format_args!("{cause}; `bounds` in [map] can widen them"))
            }
            (_, cause) => entry.problem(keys, cause),
        }
    }
}
