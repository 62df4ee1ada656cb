//! All that one page looks at and works on.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lockstride::FloorId;
use lockstride_scenario::Scene;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::acts::Act;
use crate::history::{History, overriding};
use crate::{Colouring, Reel, Storey, export, overlays};

/// Paths, each with its bytes.
pub type Files = Vec<(PathBuf, Vec<u8>)>;

/// One run, or two to compare.
pub struct Studio {
    /// Each with its name. Acts go to the first.
    pub(crate) reels: Vec<(String, Reel)>,
    scene: Option<Scene>,
    divergence: Value,
    errors: Vec<String>,
    /// Of the first run.
    pub(crate) history: Option<History>,
    is_y_down: bool,
    write: Box<dyn Fn(Files) -> Result<()> + Send>,
}

#[derive(Deserialize)]
pub(crate) struct Saving {
    name: String,
    as_scenario: bool,
    overwrite: bool,
}

/// A change to the list of acts.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Change {
    Add(Vec<Act>),
    /// A step's id, or none for all.
    Delete(Option<u32>),
    Undo,
    Redo,
}

impl Studio {
    /// With nothing open. What the page saves goes to `write`.
    pub fn new(write: impl Fn(Files) -> Result<()> + Send + 'static) -> Self {
        Self {
            reels: Vec::new(),
            scene: None,
            divergence: Value::Null,
            errors: Vec::new(),
            history: None,
            is_y_down: false,
            write: Box::new(write),
        }
    }

    /// Opens a run, with the scene that it is of, if that is known.
    pub fn open(&mut self, name: String, reel: Reel, scene: Option<Scene>) {
        self.errors.extend(reel.warning().map(|warning| format!("{name}: {warning}")));
        let passed_over = scene.iter().flat_map(|scene| &scene.passed_over).take(5);
        self.errors.extend(passed_over.map(|problem| format!("warning: {problem}")));
        self.history.get_or_insert_with(|| History::new(&reel, scene.as_ref()));
        self.is_y_down |= scene.as_ref().is_some_and(|scene| scene.is_y_down);
        self.reels.push((name, reel));
        self.scene = self.scene.take().or(scene);
    }

    /// Whether the page starts with y downward. By default it does for a scene whose map's editors do.
    pub fn set_y_down(&mut self, is_y_down: bool) {
        self.is_y_down = is_y_down;
    }

    /// Has the page show a message.
    pub fn complain(&mut self, error: &anyhow::Error) {
        self.errors.push(format!("{error:#}"));
    }

    /// Has the page open where two logs diverge, given what `bisect` prints as JSON and as text.
    pub fn compare(&mut self, json: &Value, report: &str) {
        self.divergence = json!({ "tick": json["tick"], "agent": json["agent"], "report": report, "differences": json["keyframe"]["differences"] });
    }

    pub(crate) fn reel(&mut self, side: usize) -> Result<&mut Reel> {
        self.reels.get_mut(side).map(|(_, reel)| reel).context("no such run is open")
    }

    /// What never changes.
    pub(crate) fn describe(&self) -> Value {
        let run = self.reels.first().map(|(_, reel)| self.describe_run(reel));
        json!({ "names": self.reels.iter().map(|(name, _)| name).collect::<Vec<_>>(), "errors": self.errors, "divergence": self.divergence, "run": run })
    }

    fn describe_run(&self, reel: &Reel) -> Value {
        let (world, scenario) = (&reel.world, reel.world.scenario());
        let (floors, all) = (world.floors(), Storey::new(world, None));
        let zones = scenario.zones.iter().map(|zone| {
            let outline: Vec<_> = zone.outline.iter().map(|&place| all.point(place)).collect();
            (&zone.name, outline, floors.locate(zone.outline[0]).floor)
        });
        let level = floors.ids().filter(|&id| !floors.is_ramp(id));
        json!({
            "first": reel.first,
            "tickRate": scenario.tick_rate,
            "isOpenGround": scenario.map.polygons.is_empty(),
            "isScene": self.scene.is_some(),
            "bounds": overlays::bounds(world),
            "colouring": Colouring::for_world(world),
            "isYDown": self.is_y_down,
            "zones": zones.collect::<Vec<_>>(),
            "floors": level.filter_map(|id| floors.name(id)).collect::<Vec<_>>(),
        })
    }

    /// Changes the acts while `tick` is shown. Answers with the tick to show, a new layer's name, and what the user
    /// should know.
    pub(crate) fn change(
        &mut self,
        tick: u32,
        floor: Option<FloorId>,
        change: Change,
    ) -> Result<Value> {
        let ((_, reel), history) =
            self.reels.first_mut().zip(self.history.as_mut()).context("no run is open")?;
        let mut answer = json!({ "tick": tick });
        match change {
            Change::Add(acts) => {
                ensure!(!acts.is_empty(), "there is no act");
                reel.seek(tick, None)?;
                let step = history.add(acts, floor, reel)?;
                let layer = step.acts.iter().find_map(|act| {
                    if let Act::Layer { name, .. } = act { Some(name) } else { None }
                });
                answer =
                    json!({ "tick": step.tick, "layer": layer, "notice": overriding(step, reel) });
            }
            Change::Delete(id) => {
                if let (Some(_), count @ 2..) = (id, history.delete(id, reel)?) {
                    answer["notice"] =
                        json!(format!("Later acts that needed it are deleted too: {}.", count - 1));
                }
            }
            Change::Undo => history.undo(reel)?,
            Change::Redo => history.redo(reel)?,
        }
        Ok(answer)
    }

    /// Saves in the working directory. Returns false, having done nothing, if that would overwrite unasked.
    pub(crate) fn save(&mut self, Saving { name, as_scenario, overwrite }: Saving) -> Result<bool> {
        let path = Path::new(&name);
        ensure!(
            path.file_name() == Some(name.as_ref())
                && !name.contains(['\\', ':'])
                && !name.starts_with('.'),
            "give a plain name, with no folder and no leading dot"
        );
        if !overwrite && path.symlink_metadata().is_ok() {
            return Ok(false);
        }
        let reel = &mut self.reels.first_mut().context("no run is open")?.1;
        let files = if as_scenario {
            let scene = self
                .scene
                .as_ref()
                .context("a log has no scenario file to add to; save it as a log")?;
            export::scenario(scene, self.history.as_ref().map_or(&[], |it| &it.steps), &reel.world)?
                .into_iter()
                .map(|(file, bytes)| (path.join(file), bytes))
                .collect()
        } else {
            vec![(path.to_owned(), reel.to_log()?)]
        };
        (self.write)(files).map(|()| true)
    }
}
