//! Situations at work: who is in which, which rules hold, and what follows for each agent's order.

mod conduct;
mod errands;
mod roll;
mod senses;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub(crate) use conduct::Conduct;
pub(crate) use errands::resume;
pub(crate) use senses::is_on;

use crate::geometry::Rect;
use crate::setup::Setup;
use crate::situation::Situation;
use crate::state::{Agents, Course, Role, State};
use crate::terrain::{Buckets, Terrain};
use crate::{AgentId, Event, SituationId};
use roll::Roll;
use senses::Senses;

/// The situations that cover ground, by place. All of it can be rebuilt from the state.
#[derive(Debug, Default)]
pub(crate) struct Stage {
    /// Of the situations that the index was built from.
    digest: Option<[u8; 32]>,
    spatial: Vec<(SituationId, Arc<Situation>)>,
    buckets: Option<Buckets>,
    here: Vec<SituationId>,
    roll: Roll,
}

/// Gives an agent a role, unless it has that one.
pub(crate) fn enter(
    state: &mut State,
    row: usize,
    situation: SituationId,
    events: &mut Vec<Event>,
) {
    let agents = &mut state.agents;
    if let Err(index) = agents.roles_of(row).binary_search_by_key(&situation, |role| role.situation)
    {
        agents
            .roles
            .edit(row)
            .insert(index, Role { situation, since: state.tick, ..Role::default() });
        events.push(Event::EnteredSituation(AgentId(agents.id[row]), situation));
    }
}

/// Takes a role from an agent, if it has that one.
pub(crate) fn leave(
    agents: &mut Agents,
    row: usize,
    situation: SituationId,
    events: &mut Vec<Event>,
) {
    if let Ok(index) = agents.roles_of(row).binary_search_by_key(&situation, |role| role.situation)
    {
        let roles = agents.roles.edit(row);
        roles.remove(index);
        if roles.is_empty() {
            roles.shrink_to_fit();
        }
        events.push(Event::LeftSituation(AgentId(agents.id[row]), situation));
    }
}

impl Stage {
    pub fn run(
        &mut self,
        setup: &Setup,
        terrain: &Terrain,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        if !state.globals.situations.is_empty() {
            self.index(terrain, state);
            (0..state.agents.len()).for_each(|row| self.enrol(terrain, state, row, events));
        }
        if state.agents.roles.is_used() || state.agents.errand.is_used() {
            self.roll.take(&state.agents);
            for row in 0..state.agents.len() {
                for index in 0..state.agents.roles_of(row).len() {
                    let before = state.agents.roles_of(row)[index];
                    let role = Senses::new((setup, terrain, state), &mut self.roll, row, before)
                        .follow_rules();
                    if role != before {
                        state.agents.roles.edit(row)[index] = role;
                    }
                }
                if !state.agents.roles_of(row).is_empty() || state.agents.is_diverted(row) {
                    errands::direct((setup, terrain), state, &mut self.roll, row);
                }
            }
            state.agents.roles.prune();
            state.agents.errand.prune();
        }
        for row in 0..state.agents.act.values().len() {
            if state.agents.is(row, Course::SETTLED)
                && setup.repertoire.is_busy(state.agents.act.get(row))
            {
                state.agents.unmark(row, Course::SETTLED);
            }
        }
    }

    fn index(&mut self, terrain: &Terrain, state: &State) {
        let situations = &state.globals.situations;
        if self.digest.is_some() && self.digest.as_ref() == situations.known_digest() {
            return;
        }
        let placed = situations.iter().filter_map(|(&id, situation)| {
            Some(((id, situation.clone()), situation.bounds(terrain.zones())?))
        });
        let boxes: Vec<Rect>;
        (self.spatial, boxes) = placed.unzip();
        (self.buckets, self.digest) =
            (Some(Buckets::of_rects(&boxes)), situations.known_digest().copied());
    }

    /// Makes an agent's roles those of the ground that it stands on, and those that it is assigned.
    #[inline]
    fn enrol(&mut self, terrain: &Terrain, state: &mut State, row: usize, events: &mut Vec<Event>) {
        let (position, Some(buckets)) = (state.agents.position[row], &self.buckets) else { return };
        self.here.clear();
        buckets.near(Rect::at(position), |index| {
            let (id, situation) = &self.spatial[index];
            if situation.covers(terrain.zones(), position) {
                self.here.push(*id);
            }
        });
        for index in (0..state.agents.roles_of(row).len()).rev() {
            let role = &state.agents.roles_of(row)[index];
            if !role.is_assigned && !self.here.contains(&role.situation) {
                let situation = role.situation;
                leave(&mut state.agents, row, situation, events);
            }
        }
        self.here.iter().for_each(|&situation| enter(state, row, situation, events));
    }
}
