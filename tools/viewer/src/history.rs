//! The user's acts on a run, with undo and redo.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use lockstride::situation::{Layer, Signal};
use lockstride::{Action, Command, Event, FloorId, ObstacleId, Scenario, Vec2, World};
use lockstride_scenario::Scene;

use crate::acts::{Act, Catalogue, label};
use crate::{Reel, Storey};

/// The acts of one gesture, such as a new layer and its first stroke. They stand or fall together.
#[derive(Clone)]
pub(crate) struct Step {
    pub id: u32,
    pub tick: u32,
    pub acts: Vec<Act>,
}

pub(crate) struct History {
    /// In the order in which they were made.
    pub steps: Vec<Step>,
    pub undone: Vec<Vec<Step>>,
    pub earlier: Vec<Vec<Step>>,
    /// Rises with each change.
    pub revision: u32,
    /// The run's own scenario and names, without the acts.
    scenario: Scenario,
    catalogue: Catalogue,
}

fn put(names: &mut Vec<String>, id: u32, name: &str) {
    // A game may pick any id for a situation, and the page cannot work on those far up.
    if id < 1 << 16 {
        names.resize(names.len().max(id as usize + 1), String::new());
        name.clone_into(&mut names[id as usize]);
    }
}

impl History {
    pub fn new(reel: &Reel, scene: Option<&Scene>) -> Self {
        let (world, mut all) = (&reel.world, Catalogue::default());
        all.situations.extend(scene.iter().flat_map(|it| &it.situations).map(|it| it.name.clone()));
        world.situations().for_each(|(id, it)| put(&mut all.situations, id.0, &it.name));
        world.zones().for_each(|(id, it)| put(&mut all.zones, id.0, &it.name));
        world.doors().for_each(|(id, it)| put(&mut all.doors, id.0, &it.name));
        world.links().for_each(|(id, it)| put(&mut all.links, id.0, &it.name));
        for (_, command) in reel.given() {
            match &command.action {
                Action::AddSituation { id, situation } => {
                    put(&mut all.situations, id.0, &situation.name)
                }
                Action::AddZone { id, zone } => put(&mut all.zones, id.0, &zone.name),
                Action::AddDoor { id, door } => put(&mut all.doors, id.0, &door.name),
                Action::AddLink { id, link } => put(&mut all.links, id.0, &link.name),
                _ => {}
            }
        }
        let (steps, undone, earlier) = Default::default();
        Self {
            steps,
            undone,
            earlier,
            revision: 0,
            scenario: world.scenario().clone(),
            catalogue: all,
        }
    }

    /// The scenario with the signals that the acts need, and the acts' commands by tick.
    fn compile(&self, steps: &[Step]) -> Result<(Scenario, BTreeMap<u32, Vec<Command>>)> {
        let (mut scenario, mut catalogue, mut commands) =
            (self.scenario.clone(), self.catalogue.clone(), BTreeMap::<_, Vec<_>>::new());
        for (tick, act) in
            steps.iter().flat_map(|step| step.acts.iter().map(|act| (step.tick, act)))
        {
            if let Some(name) =
                act.signal()?.filter(|name| scenario.signals.iter().all(|it| it.name != *name))
            {
                scenario.add_signal(Signal::new(name, false));
            }
            commands.entry(tick).or_default().push(act.command(&scenario, &mut catalogue)?);
        }
        Ok((scenario, commands))
    }

    /// Has the reel play `steps`, and returns those that it played.
    fn switch_to(&mut self, steps: Vec<Step>, reel: &mut Reel) -> Result<Vec<Step>> {
        let (scenario, commands) = self.compile(&steps)?;
        reel.set_acts(&scenario, commands)?;
        self.revision += 1;
        Ok(std::mem::replace(&mut self.steps, steps))
    }

    /// Makes `steps` the acts, as a change that can be undone.
    fn change_to(&mut self, steps: Vec<Step>, reel: &mut Reel) -> Result<()> {
        let before = self.switch_to(steps, reel)?;
        self.earlier.push(before);
        self.undone.clear();
        Ok(())
    }

    pub fn undo(&mut self, reel: &mut Reel) -> Result<()> {
        let steps = self.earlier.pop().context("there is nothing to undo")?;
        self.switch_to(steps, reel).map(|later| self.undone.push(later))
    }

    pub fn redo(&mut self, reel: &mut Reel) -> Result<()> {
        let steps = self.undone.pop().context("there is nothing to redo")?;
        self.switch_to(steps, reel).map(|before| self.earlier.push(before))
    }

    /// Deletes one step, with the later ones that use what it made, or with no `id` all. Returns how many went.
    pub fn delete(&mut self, id: Option<u32>, reel: &mut Reel) -> Result<usize> {
        let (mut kept, mut unbuilt) = (Vec::new(), Vec::new());
        for step in &self.steps {
            let is_orphan = step
                .acts
                .iter()
                .any(|act| matches!(act, Act::Demolish { id, .. } if unbuilt.contains(id)));
            kept.push(step.clone());
            if id.is_none_or(|id| id == step.id) || is_orphan || self.compile(&kept).is_err() {
                kept.pop();
                unbuilt.extend(step.acts.iter().filter_map(|act| {
                    if let Act::Obstacle { id, .. } = act { Some(*id) } else { None }
                }));
            }
        }
        let count = self.steps.len() - kept.len();
        self.change_to(kept, reel).map(|()| count)
    }

    /// Adds `acts` after the reel's present tick, and takes that step. If one is refused, nothing changes.
    pub fn add(
        &mut self,
        mut acts: Vec<Act>,
        floor: Option<FloorId>,
        reel: &mut Reel,
    ) -> Result<&Step> {
        let (now, storey, mut layer) =
            (reel.world.tick(), Storey::new(&reel.world, floor), String::new());
        for act in &mut acts {
            act.lay_on(&storey, &reel.world)?;
            self.complete(act, &storey, &mut layer, reel)?;
        }
        let step = Step { id: self.revision, tick: now + 1, acts };
        let before =
            self.switch_to([&self.steps[..], std::slice::from_ref(&step)].concat(), reel)?;
        if let Err(error) = Self::try_out(&step, reel) {
            self.switch_to(before, reel).and_then(|_| reel.seek(now, None))?;
            return Err(error);
        }
        self.earlier.push(before);
        self.undone.clear();
        self.steps.last().context("there is no act")
    }

    /// Gives an act the id or the name that the page has left out. `layer` is the one that its step makes.
    fn complete(
        &self,
        act: &mut Act,
        storey: &Storey,
        layer: &mut String,
        reel: &Reel,
    ) -> Result<()> {
        let made = || self.steps.iter().flat_map(|step| &step.acts);
        let unused = |stem: &str| {
            let Catalogue { situations, zones, links, .. } = &self.catalogue;
            let added = made().filter_map(|act| match act {
                Act::Layer { name, .. } | Act::Terrain { name, .. } | Act::Link { name, .. } => {
                    Some(name)
                }
                _ => None,
            });
            let taken = Vec::from_iter(added.chain(situations).chain(zones).chain(links));
            (1..)
                .map(|number| format!("{stem}-{number}"))
                .find(|name| !taken.contains(&name))
                .unwrap_or_default()
        };
        match act {
            Act::Obstacle { id, .. } => {
                let given = reel.given().map(|it| it.1).chain(reel.acts.values().flatten());
                let added = given.filter_map(|it| {
                    if let Action::AddObstacle { id, .. } = it.action { Some(id) } else { None }
                });
                let taken = Vec::from_iter(added.chain(reel.world.obstacles().map(|it| it.0)));
                *id = (0..).map(ObstacleId).find(|free| !taken.contains(free)).unwrap_or_default();
            }
            Act::Demolish { id, at: [x, y] } => {
                let spot = reel.world.floors().locate(Vec2::new(*x, *y)).at;
                *id = storey
                    .obstacle_at(&reel.world, spot)
                    .context("there is no obstacle here; drag a box to place one")?;
            }
            Act::Terrain { name, terrain, .. } => *name = unused(terrain),
            Act::Link { name, .. } => *name = unused("link"),
            Act::Layer { name, like, .. } => {
                *name = unused(like);
                layer.clone_from(name);
            }
            Act::Paint { situation, .. } | Act::Assign { situation, .. }
                if situation.is_empty() =>
            {
                situation.clone_from(layer)
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the tick of a new step. Fails if the kernel refuses an act, or an eraser finds no paint.
    fn try_out(step: &Step, reel: &mut Reel) -> Result<()> {
        let painted = |world: &World, name: &str| -> Option<(Layer, Option<String>)> {
            let (_, situation) =
                world.situations().find(|(id, it)| label(&it.name, id.0) == name)?;
            Some((
                situation.layer.clone(),
                situation.zone.and_then(|zone| Some(world.zone(zone)?.name.clone())),
            ))
        };
        reel.seek(step.tick - 1, None)?;
        let before = reel.world.clone();
        reel.seek(step.tick, None)?;
        let of_tick = &reel.acts[&step.tick];
        let own = &of_tick[of_tick.len() - step.acts.len()..];
        for event in reel.world.report().events {
            if let Event::Refused(command, cause) = event
                && own.contains(command)
            {
                bail!("refused: {cause}");
            }
        }
        for act in &step.acts {
            let Act::Paint { situation, erase: true, .. } = act else { continue };
            let (old, new) = (painted(&before, situation), painted(&reel.world, situation));
            ensure!(
                old != new,
                match new.and_then(|it| it.1) {
                    Some(zone) => format!(
                        "`{situation}` has no paint there. It also holds in the zone `{zone}`, which cannot be erased"
                    ),
                    None => format!("`{situation}` has no paint there"),
                }
            );
        }
        Ok(())
    }
}

/// Tells of the first command of the run itself that undoes what `step` has ordered.
pub(crate) fn overriding(step: &Step, reel: &Reel) -> Option<String> {
    let is_order = |action: &Action| {
        matches!(
            action,
            Action::Move { .. }
                | Action::Stop { .. }
                | Action::Hold { .. }
                | Action::Patrol { .. }
                | Action::Follow { .. }
                | Action::Approach { .. }
                | Action::Formation { .. }
                | Action::FormationFacing { .. }
                | Action::Drive { .. }
                | Action::JoinGroup { .. }
                | Action::FormGroup { .. }
        )
    };
    let of_tick = reel.acts.get(&step.tick)?;
    let own = &of_tick.last()?.action;
    let undoes = |later: &Action| match (own, later) {
        (Action::OpenDoor { door }, Action::CloseDoor { door: other })
        | (Action::CloseDoor { door }, Action::OpenDoor { door: other }) => {
            (door == other).then(|| "switches this door again".to_owned())
        }
        (Action::SetSignal { signal, on }, Action::SetSignal { signal: other, on: then }) => {
            (signal == other && on != then).then(|| "switches this signal again".to_owned())
        }
        _ if (is_order(own) || matches!(own, Action::Queue { .. })) && is_order(later) => {
            let count = own.agents().iter().filter(|id| later.agents().contains(id)).count();
            (count != 0).then(|| format!("gives {count} of these agents another order"))
        }
        _ => None,
    };
    let later = reel.given().filter(|&(tick, _)| tick > step.tick);
    let (tick, what) =
        later.filter_map(|(tick, command)| Some((tick, undoes(&command.action)?))).min()?;
    Some(format!(
        "At tick {tick} the {} {what}, which overrides yours.",
        if reel.is_log() { "log" } else { "scene" }
    ))
}
