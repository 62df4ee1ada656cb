use alloc::vec::Vec;

use super::Agents;
use super::order::{NavFlags, PathGoal};
use crate::base::geometry::root;
use crate::base::units::Length;

/// Who shares some aims. It is counted afresh when a tick needs it, in one pass over the agents.
#[derive(Debug, Default)]
pub(crate) struct GoalCensus(Vec<(PathGoal, GoalTally)>);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GoalTally {
    pub members: u32,
    /// The squares of their radii, summed.
    pub area: i64,
    /// The same for those who have been at the goal.
    pub reached_area: i64,
}

impl GoalCensus {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Counts the members of `path_goals`.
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

    /// Nobody, if `path_goal` was not counted.
    pub fn of(&self, path_goal: PathGoal) -> GoalTally {
        self.index(path_goal).map_or(GoalTally::default(), |index| self.0[index].1)
    }

    #[inline]
    fn index(&self, path_goal: PathGoal) -> Option<usize> {
        self.0.binary_search_by_key(&path_goal, |&(path_goal, _)| path_goal).ok()
    }
}

/// The radius of a disc with `tenths` / 10 times the radius of a solid one of this area.
pub(crate) fn spread(area: i64, tenths: i32) -> Length {
    (root(area) / 10).saturating_mul(tenths).min(1 << 30)
}

/// A huddle grows freely to this many tenths of the radius of a solid disc of those in it. Later
/// ones look for a place round its edge.
pub(crate) const TIGHT: i32 = 14;

/// Those who are held up on the way round stand where they are, within this many tenths. From
/// farther out they press in.
pub(crate) const LOOSE: i32 = 16;
