//! Counts of the agents that share a path goal, and the size of the huddle that they form there.

use alloc::vec::Vec;

use super::Agents;
use super::order::{NavFlags, PathGoal};
use crate::base::geometry::root;
use crate::base::units::Length;

/// A tally for each of some path goals, sorted by goal. It is no part of the state: a tick that
/// needs one counts afresh, in one pass over the agents.
#[derive(Debug, Default)]
pub(crate) struct GoalCensus(Vec<(PathGoal, GoalTally)>);

/// The agents that have one path goal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GoalTally {
    pub members: u32,
    /// The sum of their squared raw radii: their area over π.
    pub area: i64,
    /// The same sum over the members that have reached the goal.
    pub reached_area: i64,
}

impl GoalCensus {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Replaces the census with a tally for each of `path_goals`, which may repeat. `path_goal_of`
    /// gives the goal under which the agent in a row is counted.
    pub fn take(
        &mut self,
        agents: &Agents,
        path_goals: impl Iterator<Item = PathGoal>,
        path_goal_of: impl Fn(&Agents, usize) -> PathGoal,
    ) {
        self.0.clear();
        for path_goal in path_goals {
            if self.0.last().is_none_or(|&(last, _)| last != path_goal) {
                self.0.push((path_goal, GoalTally::default()));
            }
        }
        if self.0.is_empty() {
            return;
        }
        self.0.sort_unstable_by_key(|&(path_goal, _)| path_goal);
        self.0.dedup_by_key(|&mut (path_goal, _)| path_goal);
        for row in (0..agents.len()).filter(|&row| agents.order[row].has_goal()) {
            if let Some(index) = self.index(path_goal_of(agents, row)) {
                let (tally, area) = (&mut self.0[index].1, i64::from(agents.radius[row]).pow(2));
                tally.members += 1;
                tally.area += area;
                tally.reached_area += if agents.is(row, NavFlags::REACHED) { area } else { 0 };
            }
        }
    }

    /// The tally of `path_goal`; all zeros if that goal was not counted.
    pub fn of(&self, path_goal: PathGoal) -> GoalTally {
        self.index(path_goal).map_or(GoalTally::default(), |index| self.0[index].1)
    }

    #[inline]
    fn index(&self, path_goal: PathGoal) -> Option<usize> {
        self.0.binary_search_by_key(&path_goal, |&(path_goal, _)| path_goal).ok()
    }
}

/// `tenths` / 10 times the radius of one solid disc as large as a set of bodies. `area` is the sum
/// of their squared radii, as in [`GoalTally`].
pub(crate) fn packed_radius(area: i64, tenths: i32) -> Length {
    (root(area) / 10).saturating_mul(tenths).min(1 << 30)
}

/// The radius to which a huddle grows freely, as the `tenths` of [`packed_radius`] over the agents in it.
/// Later arrivals look for a place round its edge.
pub(crate) const TIGHT: i32 = 14;

/// The radius, as the `tenths` of [`packed_radius`], within which an agent that is held up on its way
/// round a huddle stops where it is. From farther out it presses in.
pub(crate) const LOOSE: i32 = 16;
