//! The orders of a fight: approaches, shoves, turns, and orders that are given again.

use alloc::vec::Vec;

use super::Generator;
use crate::api::{Action, AgentId, ApproachTarget, Command, Goal, ObstacleId, Scenario, ZoneId};
use crate::base::math::{Angle, Fx, Vec2, ratio};

impl Generator<'_> {
    pub(super) fn add_fights(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        let count = self.pick([0, 3, 12]);
        for profile in scenario.profiles.iter_mut().filter(|_| count != 0) {
            profile.mass = self.pick([ratio(1, 1), ratio(5, 1), ratio(1, 100), ratio(10_000, 1)]);
            profile.friction = self.pick([ratio(20, 1), ratio(2, 1), ratio(1000, 1)]);
            profile.reverse_speed = self.pick([Fx::ZERO, *profile.speed.end() / 2, ratio(24, 1)]);
        }
        for _ in 0..count {
            let action = self.fight();
            self.insert(action, scenario, ticks);
        }
        for _ in 0..count {
            let tick = self.below(ticks.len() as u32 - 2 * scenario.tick_rate) as usize;
            let earlier = ticks[..tick].iter().flatten().rfind(|it| !it.action.agents().is_empty());
            if let Some(mut command) = earlier.cloned() {
                if let Action::Move { goal: Goal::Point(goal), .. } = &mut command.action {
                    goal.x = goal.x.saturating_add(self.unit * self.pick([0, 1, -3]));
                }
                ticks[tick].push(command);
            }
        }
    }

    /// A vector of any direction, or rarely zero.
    fn direction(&mut self) -> Vec2 {
        let direction = Angle::from_bits(self.below(64) << 26).direction();
        if self.one_in(40) { Vec2::ZERO } else { direction }
    }

    fn fight(&mut self) -> Action {
        let agents = self.agents();
        let speed = self.unit * self.pick([16, 1, 60, 4000]);
        match self.below(8) {
            4 => Action::Impulse { agents, velocity: self.direction() * speed },
            5 => Action::Blast { at: self.target(), radius: self.side / self.pick([4, 1]), speed },
            6 => Action::Face { agents, direction: self.direction() },
            7 => Action::FormationFacing { agents, to: self.target(), facing: self.direction() },
            _ => {
                let target = match self.below(6) {
                    3 => ApproachTarget::Obstacle(ObstacleId(self.below(6).into())),
                    4 => ApproachTarget::Zone(ZoneId(self.index(1))),
                    5 => ApproachTarget::Point(self.target()),
                    _ => ApproachTarget::Agent(AgentId(self.index(3))),
                };
                let range = self.unit * self.pick([1, 0, 20, 500]);
                let min_range = range / 2 * self.pick([0, 0, 0, 1, 2, 3]);
                Action::Approach { agents, target, range, min_range }
            }
        }
    }
}
