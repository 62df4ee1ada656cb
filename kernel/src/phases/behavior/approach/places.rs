//! Hands out the free places round targets, to the nearest agents first.
//!
//! A place is free if no firm body stands on it, and no other agent is about to get there. Bodies that give
//! way do not count. In each round the places are dealt afresh to those who are about to get to one, so that
//! whoever has got ahead takes the next place in the ring, and no gap is left.

use alloc::vec::Vec;

use super::ring::Ring;
use crate::base::geometry::Point;
use crate::base::randomness::mix;
use crate::base::units::Length;
use crate::spatial::{Disc, Occupancy};
use crate::state::{Agents, Approach, ApproachFlags, Setup, State, Target, TickContext};

/// What an agent's search for a place has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Place(Point),
    /// Other bodies have every place.
    AllTaken,
    /// Walls leave no place.
    NoPlace,
}

/// An agent that looks for a place. Sorting brings together those that share a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Seeker {
    /// The terms of the approach, the agent's radius and its profile.
    ring: ((Target, Length, Length), Length, u16),
    /// Those who are about to get to a place choose first.
    is_newcomer: bool,
    /// The squared distance to the nearest free place, once that is known.
    distance: i64,
    row: usize,
}

/// Scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct Places {
    seekers: Vec<Seeker>,
    /// The rows of the agents that are about to get to a place, and keep it in this tick.
    claims: Vec<usize>,
    outcomes: Vec<(usize, Outcome)>,
    taken: Occupancy,
    ring: Ring,
    /// For each spot of the ring.
    is_free: Vec<bool>,
}

/// The agent's body at `centre`, with the margin that it needs to get in between two others.
fn body_at(agents: &Agents, row: usize, centre: Point) -> Disc {
    Disc { centre, radius: agents.radius[row] / 32 * 33, ..Disc::of(agents, row) }
}

impl Places {
    pub fn clear(&mut self) {
        self.seekers.clear();
        self.claims.clear();
    }

    pub fn note_seeker(&mut self, agents: &Agents, row: usize, approach: &Approach) {
        let ring = (approach.terms(), agents.radius[row], agents.profile[row]);
        let is_newcomer = !approach.is(ApproachFlags::PLACED);
        self.seekers.push(Seeker { ring, is_newcomer, distance: 0, row });
    }

    pub fn note_claim(&mut self, row: usize) {
        self.claims.push(row);
    }

    /// The row and the outcome of each seeker.
    pub fn hand_out(&mut self, context: TickContext<'_>, state: &State) -> &[(usize, Outcome)] {
        let (setup, agents) = (context.setup, &state.agents);
        self.outcomes.clear();
        if self.seekers.is_empty() {
            return &[];
        }
        self.taken.clear();
        agents.obstructing_rows(setup).for_each(|row| self.taken.insert(Disc::of(agents, row)));
        for &row in self.claims.iter().filter(|&&row| agents.is_solid(setup, row)) {
            self.taken.insert(Disc { centre: agents.goal[row], ..Disc::of(agents, row) });
        }
        self.seekers.sort_unstable();
        let mut seekers = core::mem::take(&mut self.seekers);
        for seekers in seekers.chunk_by_mut(|one, other| one.ring == other.ring) {
            self.share_ring(context, state, seekers);
        }
        self.seekers = seekers;
        &self.outcomes
    }

    fn share_ring(&mut self, context: TickContext<'_>, state: &State, seekers: &mut [Seeker]) {
        let (setup, agents, first) = (context.setup, &state.agents, seekers[0].row);
        let Some(approach) = agents.approach.get(first) else { return };
        let Some(target) = approach.target.locate(context.terrains, agents, first) else { return };
        self.ring.lay_out(
            context.terrain_of(agents, first),
            &target,
            &approach,
            agents.radius[first],
        );
        let mut is_any_free = self.find_free(setup, agents, first);
        let failure = if self.ring.spots.is_empty() { Outcome::NoPlace } else { Outcome::AllTaken };
        if is_any_free && seekers.len() > 1 {
            for seeker in &mut *seekers {
                let free =
                    self.ring.spots.iter().zip(&self.is_free).filter(|&(_, &is_free)| is_free);
                let distances =
                    free.map(|(&spot, _)| (spot - agents.position[seeker.row]).length_squared());
                seeker.distance = distances.step_by(4).min().unwrap_or(0);
            }
            seekers.sort_unstable();
        }
        for &Seeker { row, .. } in &*seekers {
            let place = if is_any_free { self.choose(state, row) } else { None };
            is_any_free = place.is_some();
            self.outcomes.push((row, place.map_or(failure, Outcome::Place)));
            // One that changes its target on the way to a place may have far to go. It keeps no other from
            // the same place until its route shows that it is close.
            let is_tentative = agents
                .approach
                .get(row)
                .is_some_and(|it| it.flags.contains(ApproachFlags::NEW | ApproachFlags::PLACED));
            if let Some(centre) = place.filter(|_| agents.is_solid(setup, row) && !is_tentative) {
                self.take(
                    setup,
                    Disc { centre, ..Disc::of(agents, row) },
                    body_at(agents, row, centre),
                );
            }
        }
    }

    /// Fills `is_free` for agents like the one at `row`, and returns whether any spot is.
    fn find_free(&mut self, setup: &Setup, agents: &Agents, row: usize) -> bool {
        let (is_solid, mut last) = (agents.is_solid(setup, row), None);
        self.is_free.clear();
        self.is_free.extend(self.ring.spots.iter().map(|&spot| {
            // The body that covers one spot is likely to cover the next.
            let body = body_at(agents, row, spot);
            last = last
                .filter(|other: &Disc| (other.centre - spot).within(other.radius + body.radius - 8))
                .or_else(|| self.taken.overlapped_by(setup, body).filter(|_| is_solid));
            last.is_none()
        }));
        self.is_free.contains(&true)
    }

    /// Marks the place of `body` as taken, for the next agents, which are the size of `next`.
    fn take(&mut self, setup: &Setup, body: Disc, next: Disc) {
        self.taken.insert(body);
        if setup.collide(body.profile, body.profile) {
            for (is_free, &spot) in self.is_free.iter_mut().zip(&self.ring.spots) {
                *is_free &= !(spot - body.centre).within(body.radius + next.radius);
            }
        }
    }

    /// The free spot nearest to the agent. If that would leave a gap too small for another body, the agent
    /// closes up to its neighbour instead.
    fn choose(&self, state: &State, row: usize) -> Option<Point> {
        let (agents, spots, count) = (&state.agents, &self.ring.spots, self.ring.spots.len());
        let mut free = (0..count).filter(|&index| self.is_free[index]);
        let flags = agents.approach.get(row)?.flags;
        let has_failed =
            flags & (ApproachFlags::FAILED | ApproachFlags::PLACED) == ApproachFlags::FAILED;
        // An agent that has drawn its place keeps to it.
        let from = if flags.contains(ApproachFlags::FAILED) {
            agents.goal[row]
        } else {
            agents.position[row]
        };
        let best = if has_failed {
            let lot = mix(mix(0, state.tick.into()), agents.id[row].into()) >> 32;
            free.nth(((lot * free.clone().count() as u64) >> 32) as usize)
        } else {
            free.min_by_key(|&index| (spots[index] - from).length_squared())
        }?;
        let apart = |index: usize| (spots[index] - spots[best]).length();
        let closed_up = [1, count - 1].into_iter().filter_map(|stride| {
            let run = (0..count).map(|steps| (best + steps * stride) % count);
            run.take_while(|&index| apart(index) < 2 * agents.radius[row])
                .find(|&index| !self.is_free[(index + stride) % count])
        });
        Some(spots[closed_up.min_by_key(|&index| apart(index)).unwrap_or(best)])
    }
}
