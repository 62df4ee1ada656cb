//! Runs situations: finds which agents are in each, evaluates their rules, and turns the resulting
//! behaviours into orders.

mod flight;
mod index;
mod orders;
mod release;
mod rules;

pub(crate) use rules::is_on;

use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::api::situation::Situation;
use crate::api::{Event, SituationId};
use crate::base::geometry::{Buckets, Rect};
use crate::map::Terrain;
use crate::state::{
    Agents, NavFlags, State, TickContext, enter_situation, leave_situation, release_from,
};
use index::SituationIndex;
use rules::RuleEvaluator;

/// A spatial index of the situations, and scratch buffers. All of it can be rebuilt from the state.
#[derive(Debug, Default)]
pub(crate) struct Situations {
    /// The digest of the state's situations when `spatial` and `buckets` were built.
    digest: Option<[u8; 32]>,
    /// That of the zones which commands had changed by then.
    zones_digest: [u128; 2],
    /// The situations that cover an area.
    spatial: Vec<(SituationId, Arc<Situation>)>,
    /// The bounding boxes of `spatial`, with the same indices.
    buckets: Option<Buckets>,
    /// The situations that cover the current agent's position.
    here: Vec<SituationId>,
    index: SituationIndex,
}

impl Situations {
    pub fn run(&mut self, context: TickContext<'_>, state: &mut State, events: &mut Vec<Event>) {
        let TickContext { setup, terrain, .. } = context;
        if !state.globals.situations.is_empty() {
            self.rebuild_buckets(terrain, state);
            (0..state.agents.len())
                .for_each(|row| self.update_membership(terrain, state, row, events));
        }
        let Agents { roles, errand, panic, released_by, .. } = &state.agents;
        if roles.is_used() || errand.is_used() || panic.is_used() || released_by.is_used() {
            self.index.rebuild(&state.agents);
            for row in 0..state.agents.len() {
                release::review(context, state, &mut self.index, row);
                for index in 0..state.agents.situation_states(row).len() {
                    let before = state.agents.situation_states(row)[index];
                    let role = RuleEvaluator::new(context, state, &mut self.index, row, before)
                        .follow_rules();
                    if role != before {
                        state.agents.roles.edit(row)[index] = role;
                    }
                }
                let agents = &state.agents;
                if !agents.situation_states(row).is_empty()
                    || agents.is_diverted(row)
                    || flight::flees(agents, row)
                {
                    orders::direct(context, state, &mut self.index, row);
                }
            }
            state.agents.roles.prune();
            state.agents.errand.prune();
            state.agents.released_by.prune();
        }
        // An agent that has a motion to finish must stay awake, since steering skips agents at
        // rest.
        for row in 0..state.agents.act.values().len() {
            if state.agents.is(row, NavFlags::SETTLED)
                && setup.motion_table.is_busy(state.agents.act.get(row))
            {
                state.agents.unmark(row, NavFlags::SETTLED);
            }
        }
    }

    /// Rebuilds `spatial` and `buckets`, unless the digests show that no situation and no zone has changed.
    fn rebuild_buckets(&mut self, terrain: &Terrain, state: &State) {
        let situations = &state.globals.situations;
        let zones = state.globals.layout.zones.digest();
        let are_zones_same = core::mem::replace(&mut self.zones_digest, zones) == zones;
        if are_zones_same
            && self.digest.is_some()
            && self.digest.as_ref() == situations.known_digest()
        {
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

    /// Enters an agent into the situations that cover its position, and takes it out of the others,
    /// except those that it is assigned to.
    #[inline]
    fn update_membership(
        &mut self,
        terrain: &Terrain,
        state: &mut State,
        row: usize,
        events: &mut Vec<Event>,
    ) {
        let (position, Some(buckets)) = (state.agents.position[row], &self.buckets) else { return };
        self.here.clear();
        buckets.near(Rect::at(position), |index| {
            let (id, situation) = &self.spatial[index];
            if situation.covers(terrain.zones(), position) {
                self.here.push(*id);
            }
        });
        for index in (0..state.agents.situation_states(row).len()).rev() {
            let role = &state.agents.situation_states(row)[index];
            if !role.is_assigned && !self.here.contains(&role.situation) {
                let situation = role.situation;
                let agents = &mut state.agents;
                if state.globals.situations[&situation].holds_once()
                    && agents.own_order(row).0.has_goal()
                {
                    release_from(agents, row, situation);
                }
                leave_situation(agents, row, situation, events);
            }
        }
        self.here.iter().for_each(|&situation| enter_situation(state, row, situation, events));
    }
}
