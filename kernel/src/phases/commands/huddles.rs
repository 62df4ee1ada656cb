//! Closing up a huddle that a command has taken members from.

use crate::map::TOLERANCE;
use crate::state::{Agents, GoalCensus, LOOSE, NavFlags, PathGoal, spread};

/// Wakes the outer members of the huddles at `aims`, which others have left, so that they close up.
pub(crate) fn loosen_huddles(agents: &mut Agents, aims: impl Iterator<Item = PathGoal>) {
    let mut census = GoalCensus::default();
    census.take(agents, aims, Agents::aim);
    for row in 0..if census.is_empty() { 0 } else { agents.len() } {
        let tally = census.of(agents.aim(row));
        let is_close = matches!(agents.aim(row), PathGoal::Point(goal) if (agents.position[row] - goal).within(TOLERANCE + spread(tally.area, LOOSE)));
        if tally.members != 0 && agents.is(row, NavFlags::SETTLED) && !is_close {
            agents.course.set(row, (agents.course[row] - NavFlags::SETTLED) | NavFlags::STALE);
        }
    }
}
