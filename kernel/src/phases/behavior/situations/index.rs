//! What the rules of situations need to know about other agents in one tick. The costly parts are
//! built on first use.

use alloc::vec::Vec;

use crate::api::SituationId;
use crate::base::geometry::{Point, Rect};
use crate::base::units::METRE;
use crate::spatial::StripList;
use crate::state::{Agents, Claim};

#[derive(Debug, Default)]
pub(super) struct SituationIndex {
    /// Every claimed place, sorted, so a situation's seats come before its tickets. A claim that is
    /// released stays listed for the rest of the tick.
    claims: Vec<(SituationId, Claim)>,
    /// All agents by position. Empty until [`rows_in`](Self::rows_in) needs it.
    strips: StripList,
    /// A scratch buffer for computing `centres`.
    members: Vec<(SituationId, Point)>,
    /// Sorted by situation. Empty until [`centre`](Self::centre) needs it.
    centres: Vec<(SituationId, Point)>,
}

impl SituationIndex {
    /// Resets the index for a new tick, and collects the claims from `agents`.
    pub fn rebuild(&mut self, agents: &Agents) {
        let roles = agents.roles.values().iter().flatten();
        self.claims.clear();
        self.claims.extend(roles.filter_map(|role| Some((role.situation, role.place?))));
        self.claims.sort_unstable();
        self.strips.clear();
        self.centres.clear();
    }

    pub fn is_claimed(&self, situation: SituationId, claim: Claim) -> bool {
        self.claims.binary_search(&(situation, claim)).is_ok()
    }

    fn index_of(&self, situation: SituationId, claim: Claim) -> usize {
        self.claims.partition_point(|&other| other < (situation, claim))
    }

    pub fn claim(&mut self, situation: SituationId, claim: Claim) {
        self.claims.insert(self.index_of(situation, claim), (situation, claim));
    }

    pub fn seats_taken(&self, situation: SituationId) -> usize {
        self.index_of(situation, Claim::Ticket(0, 0)) - self.index_of(situation, Claim::Seat(0))
    }

    /// How many agents are in line before the holder of `ticket`.
    pub fn rank(&self, situation: SituationId, ticket: Claim) -> usize {
        self.index_of(situation, ticket) - self.index_of(situation, Claim::Ticket(0, 0))
    }

    /// The rows of the agents whose centres are in `rect`.
    pub fn rows_in(&mut self, agents: &Agents, rect: Rect) -> impl Iterator<Item = usize> {
        if self.strips.is_empty() {
            self.strips.fill(&agents.position, 0..agents.len());
        }
        self.strips.rows_in(rect)
    }

    /// The mean position of a situation's agents. It is rounded to whole metres, so that they keep
    /// one shared goal and huddle there.
    pub fn centre(&mut self, agents: &Agents, situation: SituationId) -> Option<Point> {
        if self.centres.is_empty() {
            self.members.clear();
            for (roles, &position) in agents.roles.values().iter().zip(&*agents.position) {
                self.members.extend(roles.iter().map(|role| (role.situation, position)));
            }
            self.members.sort_unstable_by_key(|&(situation, _)| situation);
            for members in self.members.chunk_by(|a, b| a.0 == b.0) {
                let mean = |part: fn(Point) -> i32| {
                    let sum: i64 =
                        members.iter().map(|&(_, position)| i64::from(part(position))).sum();
                    ((sum / members.len() as i64) as i32 + METRE / 2) & -METRE
                };
                self.centres
                    .push((members[0].0, Point::new(mean(|point| point.x), mean(|point| point.y))));
            }
        }
        self.centres
            .binary_search_by_key(&situation, |&(id, _)| id)
            .ok()
            .map(|index| self.centres[index].1)
    }
}
