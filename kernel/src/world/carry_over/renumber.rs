//! Rewrites every id in the state that indexes a list of the scenario.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt::Display;

use super::layout::renumber_edits;
use super::matching::{IdMap, match_names};
use crate::api::situation::{Behavior, Reading, Sensor, Situation, Target};
use crate::api::{
    CarryOverError, Change, Goal, LinkId, MotionId, OnArrival, Part, Profile, ProfileId, Scenario,
    ScenarioError, SignalId, Zone, ZoneId, check_count, limits,
};
use crate::base::geometry::Rect;
use crate::format::Extensible;
use crate::map::{Fixtures, Layout, MapState};
use crate::state::{
    self, Approach, Globals, MotionState, Order, ProfileEdits, Setup, State, begin_order,
};

type Outcome = Result<(), CarryOverError>;

/// The new id of everything that the old scenario numbered.
pub(super) struct Renumbering<'a> {
    old: MapState<'a>,
    new: &'a Scenario,
    /// The old layout, with the new ids.
    layout: Layout,
    /// The profiles that will be in force.
    in_force: Vec<Profile>,
    profiles: IdMap,
    zones: IdMap,
    doors: IdMap,
    links: IdMap,
    signals: IdMap,
    motions: IdMap,
}

/// The profiles of `new`, with what commands had done to those of the setup `before`. A field that a
/// command changed keeps the command's value, and a profile that a command added follows the rest.
fn merge_profiles(before: &Setup, new: &Scenario) -> Vec<Profile> {
    fn names(profiles: &[Profile]) -> Vec<&str> {
        profiles.iter().map(|profile| &*profile.name).collect()
    }
    let (ids, mut merged) =
        (match_names(names(&before.profiles), names(&new.profiles)), new.profiles.clone());
    for (index, (profile, id)) in before.profiles.iter().zip(ids).enumerate() {
        match (before.scenario.profiles.get(index), id.map(|id| id as usize)) {
            (Some(old), Some(id)) => merged[id] = profile.rebased(old, &new.profiles[id]),
            (None, Some(id)) => merged[id] = profile.clone(),
            (None, None) => merged.push(profile.clone()),
            (Some(_), None) => {}
        }
    }
    merged
}

impl<'a> Renumbering<'a> {
    pub fn new(
        before: &'a Setup,
        map: MapState<'a>,
        new: &'a Scenario,
        changes: &mut Vec<Change>,
    ) -> Result<Self, ScenarioError> {
        let (old, in_force) = (&*before.scenario, merge_profiles(before, new));
        check_count("the number of profiles", in_force.len(), 1..=limits::PROFILES)
            .map_err(|cause| ScenarioError { part: Part::Settings, cause })?;
        let profiles = IdMap::of(&before.profiles, &in_force, changes);
        let mut zones = IdMap::of(&old.zones, &new.zones, changes);
        let mut doors = IdMap::of(&old.doors, &new.doors, changes);
        let mut links = IdMap::of(&old.links, &new.links, changes);
        let layout = Layout {
            links: renumber_edits(
                &map.layout.links,
                &mut links,
                [old.links.len(), new.links.len()],
                changes,
            ),
            zones: renumber_edits(
                &map.layout.zones,
                &mut zones,
                [old.zones.len(), new.zones.len()],
                changes,
            ),
            doors: renumber_edits(
                &map.layout.doors,
                &mut doors,
                [old.doors.len(), new.doors.len()],
                changes,
            ),
            ..map.layout.clone()
        };
        let after = MapState { scenario: new, layout: &layout, ..map };
        let last_door = layout.doors.iter().next_back().map_or(0, |(id, _)| id as usize + 1);
        check_count("the number of zones", after.zone_slots() as usize, 0..=limits::ZONES)
            .and(check_count("the number of links", after.link_slots() as usize, 0..=limits::LINKS))
            .and(check_count("the number of doors", last_door, 0..=limits::DOORS))
            .map_err(|cause| ScenarioError { part: Part::Settings, cause })?;
        Ok(Self {
            signals: IdMap::of(&old.signals, &new.signals, changes),
            motions: IdMap::of(&old.motions, &new.motions, changes),
            profiles,
            zones,
            doors,
            links,
            in_force,
            old: map,
            new,
            layout,
        })
    }

    /// Ground that a command has added is dropped unless it lies within `bounds`, those of the new map.
    pub fn apply(&self, state: &mut State, bounds: Rect) -> Outcome {
        self.agents(state)?;
        let globals = &mut state.globals;
        for (id, situation) in globals.situations.iter_mut() {
            self.situation(Arc::make_mut(situation), &format_args!("situation {id}"))?;
        }
        for (id, group) in globals.groups.iter_mut() {
            for visit in &mut Arc::make_mut(&mut group.group).visits {
                let zones = match &mut visit.goal {
                    Goal::Point(_) => &mut [],
                    Goal::Zone(zone) => core::slice::from_mut(zone),
                    Goal::Nearest(zones) => zones,
                };
                zones
                    .iter_mut()
                    .try_for_each(|zone| self.zone(zone, &format_args!("group {id}")))?;
            }
        }
        *globals.signals = (globals.signals.iter())
            .filter_map(|(signal, &on)| Some((SignalId(self.signals.get(signal.0)?), on)))
            .collect();
        globals.fixtures.turns = self.door_turns();
        *globals.layout = self.layout.clone();
        for (key, edit) in self.layout.ground.iter() {
            if edit.is_added && !edit.rings.iter().flatten().all(|&corner| bounds.contains(corner))
            {
                globals.layout.ground.set(key, None);
            }
        }
        globals.forget_paths();
        *globals.profiles = self.profile_edits();
        (*globals.flow, *globals.streams) = Default::default();
        Ok(())
    }

    /// Renumbers the agents' columns and queues. The sets of zones are numbered anew, so that one which
    /// no order refers to any more does not count as in use.
    fn agents(&self, State { tick, agents, globals }: &mut State) -> Outcome {
        let old_sets = core::mem::take(&mut *globals.zone_sets);
        let mut queues = core::mem::take(&mut *globals.queues);
        for row in 0..agents.len() {
            let id = agents.id[row];
            let user = &format_args!("agent {id}");
            let profile = self.profiles.need(agents.profile[row].into(), user)?;
            agents.profile[row] = profile as u16;

            if let Some(Approach { target: state::Target::Zone(mut zone), .. }) =
                agents.approach.get(row)
            {
                self.zone(&mut zone, user)?;
                agents
                    .approach
                    .edit(row)
                    .iter_mut()
                    .for_each(|it| it.target = state::Target::Zone(zone));
            }
            if let Some(mut transit) = agents.transit.get(row) {
                // One that is on a link which has gone finishes under an id that no link can have.
                let link = self.links.get(transit.way.link.0);
                transit.way.link = LinkId(link.unwrap_or(limits::LINKS));
                agents
                    .transit
                    .set(row, (link.is_some() || transit.is_on_link()).then_some(transit));
            }
            let mut order = agents.order[row];
            let is_goal_moved = matches!(order, Order::Zones { set, .. }
                if old_sets[set as usize].iter().any(|&zone| self.is_reshaped(zone)));
            self.order(&mut order, &old_sets, globals, user)?;
            agents.order[row] = order;
            if is_goal_moved {
                begin_order(*tick, agents, row, (order, agents.goal[row]));
            }
            if let Some(mut suspended) = agents.errand.get(row) {
                self.order(&mut suspended.order, &old_sets, globals, user)?;
                agents.errand.set(row, Some(suspended));
            }
            if let Some(old) = agents.act.get(row).motion {
                let motion = self.motions.get(old.0.into()).map(|id| MotionId(id as u16));
                let act = MotionState { motion, ..agents.act.get(row) };
                agents.act.set(row, motion.map_or_else(MotionState::default, |_| act));
            }
        }
        for (id, queue) in &mut queues {
            for (order, _) in &mut queue.next {
                self.order(order, &old_sets, globals, &format_args!("agent {id}"))?;
            }
        }
        *globals.queues = queues;
        Ok(())
    }

    fn is_reshaped(&self, zone: ZoneId) -> bool {
        let after = MapState { scenario: self.new, layout: &self.layout, ..self.old };
        let outline = |zone: Option<&Zone>| zone.map(|zone| zone.outline.clone());
        self.zones
            .get(zone.0)
            .is_some_and(|id| outline(after.zone(ZoneId(id))) != outline(self.old.zone(zone)))
    }

    fn order(
        &self,
        order: &mut Order,
        old_sets: &[Vec<ZoneId>],
        globals: &mut Globals,
        user: &dyn Display,
    ) -> Outcome {
        if let Order::Zones { set, leave } = *order {
            let mut zones = old_sets[set as usize].clone();
            zones.iter_mut().try_for_each(|zone| self.zone(zone, user))?;
            let on_arrival = if leave { OnArrival::Leave } else { OnArrival::Stay };
            *order = globals.order_for(&Goal::Nearest(zones), on_arrival).0;
        }
        Ok(())
    }

    /// A door that a command has opened or shut stays so. Any other is as the new scenario says.
    fn door_turns(&self) -> Vec<u32> {
        let mut turns = Fixtures::of(self.new).turns;
        for (id, &count) in (0..).zip(&self.old.fixtures.turns) {
            let at_first =
                self.old.scenario.doors.get(id as usize).map(|door| u32::from(!door.open));
            let is_touched =
                at_first != Some(count) || self.old.layout.doors.get(id.into()).is_some();
            if let Some(id) = self.doors.get(id).filter(|_| is_touched).map(|id| id as usize) {
                turns.resize(turns.len().max(id + 1), 0);
                turns[id] = count;
            }
        }
        turns
    }

    fn profile_edits(&self) -> ProfileEdits {
        let all = (0..).zip(&self.in_force);
        all.filter(|&(id, profile)| self.new.profiles.get(usize::from(id)) != Some(profile))
            .map(|(id, profile)| (ProfileId(id), Arc::new(profile.clone())))
            .collect()
    }

    fn zone(&self, zone: &mut ZoneId, user: &dyn Display) -> Outcome {
        self.zones.need(zone.0, user).map(|id| zone.0 = id)
    }

    fn motions(&self, motions: &mut [MotionId], user: &dyn Display) -> Outcome {
        let renumber = |motion: &mut MotionId| {
            self.motions.need(motion.0.into(), user).map(|id| motion.0 = id as u16)
        };
        motions.iter_mut().try_for_each(renumber)
    }

    fn situation(&self, situation: &mut Situation, user: &dyn Display) -> Outcome {
        situation.zone.iter_mut().try_for_each(|zone| self.zone(zone, user))?;
        self.motions(&mut situation.motions, user)?;
        for sensor in &mut situation.sensors {
            match sensor {
                Sensor::Empty(target, _) | Sensor::Proximity(target) => {
                    self.target(target, user)?
                }
                Sensor::Signal(signal) => signal.0 = self.signals.need(signal.0, user)?,
                Sensor::Agent(_, Reading::Doing(motion)) => {
                    self.motions(core::slice::from_mut(motion), user)?
                }
                Sensor::Agent(..) => {}
            }
        }
        for behavior in situation.rules.iter_mut().flat_map(|rule| &mut rule.behaviors) {
            match behavior {
                Behavior::Prefer(motions, _)
                | Behavior::Forbid(motions)
                | Behavior::Perform(motions) => self.motions(motions, user)?,
                Behavior::Go(target) | Behavior::Face(target) => self.target(target, user)?,
                Behavior::StayIn(Some(zone)) | Behavior::KeepOut(zone) => self.zone(zone, user)?,
                Behavior::Obstacle(_)
                | Behavior::Target(_)
                | Behavior::Overlap(_)
                | Behavior::DontTurn(_)
                | Behavior::Wait
                | Behavior::Wander
                | Behavior::Speed(_)
                | Behavior::StayIn(None) => {}
            }
        }
        Ok(())
    }

    fn target(&self, target: &mut Target, user: &dyn Display) -> Outcome {
        if let Target::Zone(zone) = target { self.zone(zone, user) } else { Ok(()) }
    }
}
