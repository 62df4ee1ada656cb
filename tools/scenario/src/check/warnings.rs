//! Warnings about scenes that load, but will not run as their author meant.

use std::collections::BTreeMap;

use lockstride::{Action, Event, Fx, Goal, OnArrival, Place, Refusal, Spawn, Vec2, World};

use crate::error::MAX_PROBLEMS;
use crate::events::placeholder_command;
use crate::{Error, Problem, Scene};

/// The most agents of one spawn whose paths to the goal are tested.
const SAMPLES: usize = 64;

impl Scene {
    /// Goals of spawns that no path leads to, and zones too small for those who start or stay in them.
    ///
    /// The ground is taken as it is at tick 0, but with every door open that an event opens, and without
    /// the obstacles that an event removes.
    pub fn warnings(&self) -> Result<Vec<Problem>, Error> {
        let empty_world = self.empty_world()?;
        let (mut warnings, mut staying) = (Vec::new(), BTreeMap::new());
        let mut previous = None;
        for ((_, command), entry) in self.scenario.schedule.iter().zip(&self.origins.schedule) {
            let Action::Spawn(spawn) = &command.action else { continue };
            if let (Some(Goal::Zone(zone)), OnArrival::Stay, None) =
                (&spawn.goal, spawn.on_arrival, spawn.group)
            {
                let (count, smallest, last) = staying.entry(*zone).or_insert((0u32, spawn, entry));
                (*count, *last) = (count.saturating_add(spawn.count), entry);
                *smallest = std::cmp::min_by_key(*smallest, spawn, |spawn| self.radius(spawn));
            }
            // The repeats of an event follow it in the schedule, and would give the same warnings.
            if previous.replace((entry.offset, spawn)) == Some((entry.offset, spawn)) {
                continue;
            }
            let places = match spawn.place {
                Place::At(point) => {
                    empty_world.nearest_walkable(point, self.radius(spawn)).into_iter().collect()
                }
                _ => places(&empty_world, spawn.clone()).unwrap_or_else(|refusal| {
                    warnings.push(entry.problem(&["count", "zone"], refusal));
                    Vec::new()
                }),
            };
            let goal = spawn.goal.as_ref().filter(|_| spawn.group.is_none());
            if let Some(cause) = goal
                .and_then(|goal| unreachable_goal(&empty_world, &places, goal, self.radius(spawn)))
            {
                warnings.push(entry.problem(&["goal"], cause));
            }
            if warnings.len() >= MAX_PROBLEMS {
                return Ok(warnings);
            }
        }
        for (zone, (count, spawn, entry)) in staying {
            let mut crowd = spawn.clone();
            (crowd.place, crowd.count, crowd.goal) = (Place::Zone(zone), count, None);
            let fit = match places(&empty_world, crowd) {
                Err(Refusal::CrowdTooLarge { fit, .. }) => fit,
                _ => continue,
            };
            let name = &self.scenario.zones[zone.0 as usize].name;
            warnings.push(entry.problem(
                &["goal"],
                format_args!(
                    "{count} agents are to stay in the zone `{name}`, which holds about {fit}"
                ),
            ));
        }
        Ok(warnings)
    }

    fn radius(&self, spawn: &Spawn) -> Fx {
        let profile = self.scenario.profiles.get(usize::from(spawn.profile.0));
        spawn.radius.or(profile.map(|profile| profile.radius)).unwrap_or_default()
    }

    /// The world without agents, with every door open that ever opens and only permanent obstacles.
    fn empty_world(&self) -> Result<World, Error> {
        let (mut scenario, mut removed) =
            (self.scenario.clone(), std::collections::BTreeSet::new());
        for (_, command) in &self.scenario.schedule {
            match command.action {
                Action::OpenDoor { door } => scenario
                    .doors
                    .get_mut(door.0 as usize)
                    .into_iter()
                    .for_each(|door| door.open = true),
                Action::RemoveObstacle { id } => drop(removed.insert(id)),
                _ => {}
            }
        }
        for scheduled in &mut scenario.schedule {
            if !matches!(scheduled.1.action, Action::AddObstacle { id, .. } if scheduled.0 == 0 && !removed.contains(&id))
            {
                *scheduled = placeholder_command();
            }
        }
        World::new(&scenario).map_err(|error| self.locate(&error).into())
    }
}

/// Where a spawn would put its agents on empty ground.
fn places(empty_world: &World, mut spawn: Spawn) -> Result<Vec<Vec2>, Refusal> {
    let (mut world, mut places) = (empty_world.clone(), Vec::new());
    spawn.group = None;
    for event in world.step(&[spawn.into()]).events {
        match event {
            Event::Spawned(agent) => places.push(agent.position),
            Event::Refused(_, refusal) => return Err(refusal.clone()),
            _ => {}
        }
    }
    Ok(places)
}

fn unreachable_goal(
    empty_world: &World,
    places: &[Vec2],
    goal: &Goal,
    radius: Fx,
) -> Option<String> {
    let mut tried = places.iter().step_by(places.len().div_ceil(SAMPLES).max(1));
    let place = tried.find(|&&place| {
        empty_world.find_path(place, goal, radius).is_none_or(|path| !path.reaches_goal)
    })?;
    let [x, y] = [(place.x, 0), (place.y, 1)]
        .map(|(part, axis)| part.to_num::<f64>() + empty_world.scenario().origin[axis] as f64);
    Some(format!("no path leads from ({x:.1}, {y:.1}) to the goal, for a radius of {radius:.2}"))
}
