//! All that one page looks at and works on.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lockstride::{Action, Event, FloorId, SituationId};
use lockstride_scenario::Scene;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::acts::Act;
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
    pub(crate) acts: Vec<(u32, Act)>,
    write: Box<dyn Fn(Files) -> Result<()> + Send>,
}

#[derive(Deserialize)]
pub(crate) struct Saving {
    name: String,
    as_scenario: bool,
    overwrite: bool,
}

impl Studio {
    /// With nothing open. What the page saves goes to `write`.
    pub fn new(write: impl Fn(Files) -> Result<()> + Send + 'static) -> Self {
        Self {
            reels: Vec::new(),
            scene: None,
            divergence: Value::Null,
            errors: Vec::new(),
            acts: Vec::new(),
            write: Box::new(write),
        }
    }

    /// Opens a run, with the scene that it is of, if that is known.
    pub fn open(&mut self, name: String, reel: Reel, scene: Option<Scene>) {
        self.errors.extend(reel.warning().map(|warning| format!("{name}: {warning}")));
        self.reels.push((name, reel));
        self.scene = self.scene.take().or(scene);
    }

    /// Has the page show a message.
    pub fn complain(&mut self, error: &anyhow::Error) {
        self.errors.push(format!("{error:#}"));
    }

    /// Has the page open where two logs diverge, given what `bisect` prints as JSON and as text.
    pub fn compare(&mut self, json: &Value, report: &str) {
        self.divergence = json!({ "tick": json["tick"], "agent": json["agent"], "report": report });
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
            "doors": scenario.doors.iter().map(|door| &door.name).collect::<Vec<_>>(),
            "signals": scenario.signals.iter().map(|signal| &signal.name).collect::<Vec<_>>(),
            "zones": zones.collect::<Vec<_>>(),
            "floors": level.filter_map(|id| floors.name(id)).collect::<Vec<_>>(),
        })
    }

    /// Carries out an act after `tick`, unless the kernel refuses it. The page leaves new ids to this.
    pub(crate) fn act(&mut self, tick: u32, floor: Option<FloorId>, mut act: Act) -> Result<Value> {
        let reel = &mut self.reels.first_mut().context("no run is open")?.1;
        reel.seek(tick, None)?;
        act.lay_on(&Storey::new(&reel.world, floor), &reel.world)?;
        let scheduled = reel.world.scenario().schedule.iter().map(|(_, command)| command);
        let actions = || {
            scheduled.clone().chain(reel.commands.values().flatten()).map(|command| &command.action)
        };
        let defined = self.scene.iter().flat_map(|scene| &scene.situations);
        match &mut act {
            Act::Obstacle { id, .. } => {
                id.0 = (0..)
                    .find(|&free| {
                        !actions().any(
                        |action| matches!(action, Action::AddObstacle { id, .. } if id.0 == free),
                    )
                    })
                    .unwrap_or(0)
            }
            Act::Layer { id, name, like, .. } => {
                let added = || {
                    actions()
                        .filter_map(|action| {
                            if let Action::AddSituation { id, situation } = action {
                                Some((*id, &**situation))
                            } else {
                                None
                            }
                        })
                        .chain(reel.world.situations())
                };
                *id = (defined.clone().count() as u32..)
                    .map(SituationId)
                    .find(|&free| added().all(|(id, _)| id != free))
                    .unwrap_or_default();
                let is_taken = |name: &String| {
                    added()
                        .map(|(_, situation)| situation)
                        .chain(defined.clone())
                        .any(|situation| situation.name == *name)
                };
                *name = (1..)
                    .map(|number| format!("{like}-{number}"))
                    .find(|name| !is_taken(name))
                    .unwrap_or_default();
            }
            _ => {}
        }
        let (command, mut trial) = (act.command(reel.world.scenario())?, reel.world.clone());
        let others = reel.commands.get(&(trial.tick() + 1)).into_iter().flatten().cloned();
        for event in trial.step(&others.chain([command.clone()]).collect::<Vec<_>>()).events {
            if let Event::Refused(refused, cause) = event
                && **refused == command
            {
                bail!("refused: {cause}");
            }
        }
        reel.give(vec![command])?;
        let answer = json!({ "tick": reel.world.tick(), "situation": if let Act::Layer { id, .. } = act { Some(id) } else { None } });
        self.acts.push((reel.world.tick(), act));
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
            reel.seek(self.acts.iter().map(|act| act.0).fold(reel.world.tick(), u32::max), None)?;
            export::scenario(scene, &self.acts, &reel.world)?
                .into_iter()
                .map(|(file, bytes)| (path.join(file), bytes))
                .collect()
        } else {
            vec![(path.to_owned(), reel.to_log()?)]
        };
        (self.write)(files).map(|()| true)
    }
}
