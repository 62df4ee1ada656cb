//! Warnings about scenes that load, but will not run as their author meant.

use std::collections::{BTreeMap, BTreeSet};

use lockstride::{
    Action, Event, Fx, Goal, MapView, OnArrival, Place, Refusal, Spawn, TerrainName, Vec2, World,
};

use crate::document::Entry;
use crate::error::{MAX_PROBLEMS, unknown};
use crate::events::placeholder_command;
use crate::{Error, Problem, Scene};

/// The most agents of one spawn whose paths to the goal are tested.
const SAMPLES: usize = 64;

impl Scene {
    /// All that is [passed over](Self::passed_over), goals of spawns that no path leads to, zones too small for those who start or stay in them, and terrains that
    /// only a profile names.
    ///
    /// The ground is taken as it is at tick 0, but with all the ground, zones and links that events add, with every door
    /// or link open that an event opens or removes, and without the obstacles that an event removes. A spawn passes
    /// if it does so before events have changed any terrain, or after they all have.
    pub fn warnings(&self) -> Result<Vec<Problem>, Error> {
        let (empty_world, mut later_world) = (self.empty_world(false)?, None);
        let (mut warnings, mut staying) =
            ([self.passed_over.clone(), self.unknown_terrains()].concat(), BTreeMap::new());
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
            if let Some(warning) = self.spawn_warning(&empty_world, spawn, entry) {
                let later = match &later_world {
                    Some(world) => world,
                    None => later_world.insert(self.empty_world(true)?),
                };
                warnings.extend(self.spawn_warning(later, spawn, entry).and(Some(warning)));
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
            let name = empty_world.zone(zone).map_or("", |zone| &zone.name);
            warnings.push(entry.problem(
                &["goal"],
                format_args!(
                    "{count} agents are to stay in the zone `{name}`, which holds about {fit}"
                ),
            ));
        }
        Ok(warnings)
    }

    /// A warning if the agents of `spawn` do not fit into `empty_world`, or cannot reach their goal there.
    fn spawn_warning(&self, empty_world: &World, spawn: &Spawn, entry: &Entry) -> Option<Problem> {
        let radius = self.radius(spawn);
        let map = empty_world.map_for(spawn.profile)?.with_radius(radius);
        let places = match spawn.place {
            Place::At(point) => map.nearest_walkable(point).into_iter().collect(),
            _ => match places(empty_world, spawn.clone()) {
                Ok(places) => places,
                Err(refusal) => return Some(entry.problem(&["count", "zone"], refusal)),
            },
        };
        let goal = spawn.goal.as_ref().filter(|_| spawn.group.is_none())?;
        let cause = unreachable_goal(empty_world, map, &places, goal, radius)?;
        Some(entry.problem(&["goal"], cause))
    }

    /// A warning for each terrain that a profile has a rule for, and that nothing on the map has.
    fn unknown_terrains(&self) -> Vec<Problem> {
        let scenario = &self.scenario;
        let later = scenario.schedule.iter().filter_map(|(_, command)| match &command.action {
            Action::AddZone { zone, .. } => zone.terrain.as_deref(),
            Action::SetTerrain { terrain, .. } => terrain.as_deref(),
            _ => None,
        });
        let known: BTreeSet<&str> = (scenario.terrain.iter().map(|area| &*area.terrain))
            .chain(scenario.zones.iter().filter_map(|zone| zone.terrain.as_deref()))
            .chain(later)
            .chain([TerrainName::GROUND])
            .collect();
        let rules =
            (scenario.profiles.iter().zip(&self.origins.profiles)).flat_map(|(profile, entry)| {
                profile.terrain.iter().map(move |rule| (&*rule.terrain, entry))
            });
        let warn = |(name, entry): (&str, &Entry)| {
            entry.problem(&["terrain"], unknown("terrain", name, known.iter().copied()))
        };
        rules.filter(|(name, _)| !known.contains(name)).map(warn).take(MAX_PROBLEMS).collect()
    }

    fn radius(&self, spawn: &Spawn) -> Fx {
        let profile = self.scenario.profiles.get(usize::from(spawn.profile.0));
        spawn.radius.or(profile.map(|profile| profile.radius)).unwrap_or_default()
    }

    /// The world without agents, with every door open that ever opens and only permanent obstacles. Its
    /// terrain is that of tick 0, or with `is_later` that of the end.
    fn empty_world(&self, is_later: bool) -> Result<World, Error> {
        let (mut scenario, mut removed) = (self.scenario.clone(), BTreeSet::new());
        for (_, command) in &self.scenario.schedule {
            match command.action {
                Action::OpenDoor { door } | Action::RemoveDoor { id: door } => scenario
                    .doors
                    .get_mut(door.0 as usize)
                    .into_iter()
                    .for_each(|door| door.open = true),
                Action::OpenLink { link } => scenario
                    .links
                    .get_mut(link.0 as usize)
                    .into_iter()
                    .for_each(|link| link.open = true),
                Action::RemoveObstacle { id } => drop(removed.insert(id)),
                _ => {}
            }
        }
        let mut zones: BTreeSet<u32> = (0..scenario.zones.len() as u32).collect();
        let mut links: BTreeSet<u32> = (0..scenario.links.len() as u32).collect();
        for scheduled in &mut scenario.schedule {
            let changes_terrain = is_later || scheduled.0 == 0;
            let is_kept = match scheduled.1.action {
                Action::AddObstacle { id, .. } => scheduled.0 == 0 && !removed.contains(&id),
                Action::AddGround { .. } => true,
                Action::RemoveGround { .. } => scheduled.0 == 0,
                Action::AddZone { id, ref mut zone } => {
                    zone.terrain.take_if(|_| !changes_terrain);
                    zones.insert(id.0)
                }
                Action::AddLink { id, ref mut link } => {
                    link.open = true;
                    links.insert(id.0)
                }
                Action::SetTerrain { .. } => changes_terrain,
                _ => false,
            };
            scheduled.0 = 0;
            if !is_kept {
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
    map: MapView<'_>,
    places: &[Vec2],
    goal: &Goal,
    radius: Fx,
) -> Option<String> {
    let mut tried = places.iter().step_by(places.len().div_ceil(SAMPLES).max(1));
    let place =
        tried.find(|&&place| map.find_path(place, goal).is_none_or(|path| !path.reaches_goal))?;
    let place = empty_world.floors().locate(*place).at;
    let [x, y] = [(place.x, 0), (place.y, 1)]
        .map(|(part, axis)| part.to_num::<f64>() + empty_world.scenario().origin[axis] as f64);
    Some(format!("no path leads from ({x:.1}, {y:.1}) to the goal, for a radius of {radius:.2}"))
}
