//! The commands phase: from this tick's input to changes of the state.

mod bodies;
mod edit;
mod formation;
mod grace;
mod groups;
mod huddles;
mod knowledge;
mod links;
mod map;
mod orders;
mod placement;
mod pockets;
mod profiles;
mod refit;
mod scatter;
mod shoves;
mod situations;
mod slots;
mod spawn;
mod spoil;
mod transit;

use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::api::{Action, AgentId, Area, Command, Event, Refusal, check_count, limits};
use crate::base::geometry::{CoarseVelocity, Point, Unit};
use crate::base::units::Fraction;
use crate::map::{CommandChecker, Promised, Rooms, Terrains};
use crate::path::PathCache;
use crate::spatial::Disc;
use crate::state::{
    Approach, NavFlags, Order, PathGoal, Setup, State, alarm, depart, knock_down, set_panic,
};
use huddles::wake_huddles;
use knowledge::{follow_rooms, init_knowledge};
use placement::Placer;

/// Applies the commands of one tick. A removed agent keeps its row until [`close`](Self::close), so
/// rows stay valid from one command to the next.
pub(crate) struct CommandApplier<'a> {
    /// A command that changes a profile replaces it.
    setup: &'a mut Arc<Setup>,
    state: &'a mut State,
    terrains: &'a mut Terrains,
    paths: &'a mut PathCache,
    pub events: &'a mut Vec<Event>,
    placer: Placer,
    /// The path goals of the huddles that have lost a member in this tick.
    vacated_huddles: Vec<PathGoal>,
    /// The rows of removed agents, which [`close`](Self::close) drops.
    removed: Vec<usize>,
    /// The rooms that agents' knowledge refers to, if edits have changed them since.
    old_rooms: Option<Arc<Rooms>>,
}

impl<'a> CommandApplier<'a> {
    pub fn new(
        setup: &'a mut Arc<Setup>,
        state: &'a mut State,
        terrains: &'a mut Terrains,
        paths: &'a mut PathCache,
        events: &'a mut Vec<Event>,
    ) -> Self {
        Self {
            setup,
            state,
            terrains,
            paths,
            events,
            placer: Placer::default(),
            vacated_huddles: Vec::new(),
            removed: Vec::new(),
            old_rooms: None,
        }
    }

    /// Begins a tick's commands: clears the bytes that the host mixed into the last tick, moves agents along links, and deals
    /// with the agents whose grace or time on the ground has run out.
    pub fn open(&mut self) {
        if self.state.globals.host.is_some() {
            *self.state.globals.host = None;
        }
        self.adopt_old_obstacles();
        self.advance_transits();
        self.end_grace();
        self.end_falls();
    }

    /// Ends a tick's commands: updates what agents know of the rooms, drops removed agents, and closes up huddles.
    pub fn close(mut self) {
        self.follow_rooms();
        if !self.removed.is_empty() {
            self.removed.sort_unstable();
            self.state.agents.remove(&self.removed);
        }
        wake_huddles(&mut self.state.agents, self.vacated_huddles.into_iter());
    }

    /// The id that the next agent to spawn gets.
    pub fn next_id(&self) -> u32 {
        *self.state.globals.next_id
    }

    /// Applies all of a command or none of it.
    pub fn apply(&mut self, command: &Command) -> Result<(), Refusal> {
        // Consecutive edits share one search for the rooms. A new agent or profile needs them up to date.
        if matches!(
            command.action,
            Action::Spawn(_) | Action::SetProfile { .. } | Action::ChangeProfile { .. }
        ) {
            self.follow_rooms();
        }
        let (scenario, promised) = (&*self.setup.scenario, &Promised::default());
        CommandChecker { scenario, terrains: self.terrains, promised }.action(&command.action)?;
        let rows = self.rows(command)?;
        // A command that fails for lack of room has already reserved positions in the placer, so
        // the placer is rebuilt from the state.
        self.carry_out(command, &rows).inspect_err(|refusal| {
            if matches!(refusal, Refusal::NoRoom | Refusal::CrowdTooLarge { .. }) {
                self.placer = Placer::default();
            }
        })?;
        if self.state.globals.flow.is_final {
            self.state.globals.flow.is_final = false;
        }
        Ok(())
    }

    fn follow_rooms(&mut self) {
        if let Some(old) = self.old_rooms.take() {
            follow_rooms(self.setup, self.terrains, self.state, &old);
        }
    }

    /// The rows of the agents that a command names, in ascending order and without duplicates.
    fn rows(&self, command: &Command) -> Result<Vec<usize>, Refusal> {
        let find = |&id: &AgentId| match self.state.agents.find(id) {
            None if command.skip_dead => None,
            row => Some(row.ok_or(Refusal::NoAgent(id))),
        };
        let mut rows =
            command.action.agents().iter().filter_map(find).collect::<Result<Vec<_>, _>>()?;
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }

    fn carry_out(&mut self, command: &Command, rows: &[usize]) -> Result<(), Refusal> {
        let each = rows.iter().copied();
        match command.action {
            Action::Spawn(ref spawn) => self.spawn(spawn)?,
            Action::Remove { .. } => each.for_each(|row| self.remove(row)),
            Action::Teleport { to, .. } => {
                rows.iter().try_for_each(|&row| self.teleport(row, to.into()))?
            }
            Action::Stop { .. } => each.for_each(|row| self.stop(row)),
            Action::Hold { .. } => {
                each.for_each(|row| self.give(row, (Order::Hold, self.state.agents.position[row])))
            }
            Action::SetSpeed { speed, .. } => {
                each.for_each(|row| self.set_speed(row, speed.to_bits()))
            }
            Action::SetRadius { radius, .. } => {
                self.reshape(rows, &self.setup.clone(), |disc| Disc {
                    radius: radius.to_bits(),
                    ..disc
                })?
            }
            Action::SetProfile { profile, .. } => {
                let radius = self.setup.profiles[usize::from(profile.0)].radius.to_bits();
                self.reshape(rows, &self.setup.clone(), |disc| Disc {
                    radius,
                    profile: profile.0,
                    ..disc
                })?;
                each.for_each(|row| {
                    self.set_speed(
                        row,
                        self.setup.draw_speed(self.state.agents.id[row], profile.0),
                    );
                    init_knowledge(self.setup, self.terrains, self.state, row);
                });
            }
            Action::SetTag { tag, .. } => each.for_each(|row| self.state.agents.tag.set(row, tag)),
            Action::Move { ref goal, on_arrival, .. } => {
                let order = self.state.globals.order_for(goal, on_arrival);
                each.for_each(|row| self.give(row, order));
            }
            Action::Queue { ref goal, on_arrival, .. } => self.queue(rows, goal, on_arrival)?,
            Action::Patrol { ref goals, .. } => self.patrol(rows, goals),
            Action::Follow { leader, .. } => self.follow(rows, leader, command.skip_dead)?,
            Action::Approach { target, range, min_range, .. } => {
                let approach = Approach::new(target.into(), range.to_bits(), min_range.to_bits());
                self.approach(rows, approach, command.skip_dead)?
            }
            Action::Formation { to, .. } => self.formation(rows, to.into(), Unit::NONE),
            Action::FormationFacing { to, facing, .. } => {
                self.formation(rows, to.into(), Point::from(facing).direction())
            }
            Action::Face { direction, .. } => {
                each.for_each(|row| self.face(row, Point::from(direction).direction()))
            }
            Action::Impulse { velocity, .. } => {
                each.for_each(|row| self.throw(row, velocity.into()))
            }
            Action::Blast { at, radius, speed } => {
                self.blast(at.into(), radius.to_bits(), speed.to_bits())
            }
            Action::Drive { velocity, .. } => {
                let velocity = CoarseVelocity::of(velocity.into());
                each.for_each(|row| self.give(row, (Order::Drive { velocity }, Point::ZERO)));
            }
            Action::AddObstacle { id, ref outline } => self.add_obstacle(id, outline)?,
            Action::RemoveObstacle { id } => self.remove_obstacle(id)?,
            Action::OpenDoor { door } => self.set_door(door, true)?,
            Action::CloseDoor { door } => self.set_door(door, false)?,
            Action::AddGround { ref outline } => self.edit_ground(outline, true, false)?,
            Action::RemoveGround { ref outline, removes_bodies } => {
                self.edit_ground(outline, false, removes_bodies)?
            }
            Action::AddZone { id, ref zone } => self.add_zone(id, zone)?,
            Action::RemoveZone { id } => self.remove_zone(id)?,
            Action::SetTerrain { zone, ref terrain } => self.set_terrain(zone, terrain)?,
            Action::AddDoor { id, ref door } => self.add_door(id, door)?,
            Action::RemoveDoor { id } => self.remove_door(id)?,
            Action::AddLink { id, ref link } => self.add_link(id, link)?,
            Action::RemoveLink { id } => self.remove_link(id)?,
            Action::OpenLink { link } => self.open_link(link, true)?,
            Action::CloseLink { link } => self.open_link(link, false)?,
            Action::EndLink { .. } => each.for_each(|row| self.end_link(row)),
            Action::Alarm { area } => self.alarm(area),
            Action::SetPanic { panic, .. } => each.for_each(|row| {
                set_panic(&mut self.state.agents, row, Fraction::from_fx(panic), self.events)
            }),
            Action::Fell { .. } => each
                .for_each(|row| knock_down(self.setup, &mut self.state.agents, row, self.events)),
            Action::Raise { .. } => self.raise(rows)?,
            Action::AddSituation { id, ref situation } => self.add_situation(id, situation)?,
            Action::RemoveSituation { id } => self.remove_situation(id)?,
            Action::Paint { situation, ref stroke, radius, erase } => {
                self.paint(situation, stroke, radius, erase)?
            }
            Action::Assign { situation, .. } => self.assign(rows, situation, true)?,
            Action::Unassign { situation, .. } => self.assign(rows, situation, false)?,
            Action::SetSignal { signal, on } => _ = self.state.globals.signals.insert(signal, on),
            Action::FormGroup { id, ref group, .. } => self.form_group(id, group, rows)?,
            Action::JoinGroup { group, .. } => self.join_group(group, rows)?,
            Action::LeaveGroup { .. } => each.for_each(|row| self.leave_group(row)),
            Action::DissolveGroup { id } => self.dissolve_group(id)?,
            Action::SetMood { emotion, domination, .. } => {
                each.for_each(|row| self.set_mood(row, emotion, domination))
            }
            Action::SetObserver { id, at } => {
                let observers = &mut self.state.globals.observers;
                check_count(
                    "the number of observers",
                    observers.len() + usize::from(!observers.contains_key(&id)),
                    0..=limits::OBSERVERS,
                )?;
                observers.insert(id, at.into());
            }
            Action::RemoveObserver { id } if self.state.globals.observers.contains_key(&id) => {
                _ = self.state.globals.observers.remove(&id)
            }
            Action::RemoveObserver { id } => return Err(Refusal::NoObserver(id)),
            Action::AddProfile { ref profile } => self.add_profile(profile)?,
            Action::ChangeProfile { id, ref profile } => self.change_profile(id, profile)?,
            Action::Mix { ref bytes } => {
                let before = self.state.globals.host.unwrap_or_default();
                *self.state.globals.host = Some(blake3::keyed_hash(&before, bytes).into());
            }
        }
        Ok(())
    }

    /// Alarms every agent in `area`. Walls shield an agent from an alarm around a point.
    fn alarm(&mut self, area: Area) {
        for row in 0..self.state.agents.len() {
            let position = self.state.agents.position[row];
            let (is_there, threat) = match area {
                Area::Around(centre, radius) => (
                    self.terrains.plain().sees(position, centre.into(), radius.to_bits()),
                    Some(centre.into()),
                ),
                Area::Zone(zone) => {
                    let zone = self.terrains.plain().zones().get(zone);
                    (zone.contains(position), Some(zone.bounds.min.midpoint(zone.bounds.max)))
                }
                Area::Everywhere => (true, None),
            };
            if is_there && !self.state.agents.is(row, NavFlags::GONE) {
                alarm(self.setup, self.state, row, threat, self.events);
            }
        }
    }

    fn remove(&mut self, row: usize) {
        if self.state.agents.is(row, NavFlags::REACHED) {
            self.vacated_huddles.push(self.state.agents.path_goal(row));
        }
        self.placer.vacate(Disc::of(&self.state.agents, row));
        depart(self.state, self.terrains.plain(), row, Event::Removed, self.events);
        self.removed.push(row);
    }
}
