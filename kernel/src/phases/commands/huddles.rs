//! Closing up a huddle that a command has taken members from.

use crate::map::TOLERANCE;
use crate::state::{Agents, GoalCensus, LOOSE, NavFlags, PathGoal, packed_radius};

/// Wakes the outer members of the huddles at `path_goals` and has them plan again, so that they
/// fill the gaps left by departed members. In a goal zone every member at rest is woken.
pub(crate) fn wake_huddles(agents: &mut Agents, path_goals: impl Iterator<Item = PathGoal>) {
    let mut census = GoalCensus::default();
    census.take(agents, path_goals, Agents::path_goal);
    for row in 0..if census.is_empty() { 0 } else { agents.len() } {
        let tally = census.of(agents.path_goal(row));
        let is_close = matches!(agents.path_goal(row), PathGoal::Point(goal) if (agents.position[row] - goal).within(TOLERANCE + packed_radius(tally.area, LOOSE)));
        if tally.members != 0 && agents.is(row, NavFlags::SETTLED) && !is_close {
            agents.course.set(row, (agents.course[row] - NavFlags::SETTLED) | NavFlags::STALE);
        }
    }
}
