//! The groups of a trial, and its levels of detail.

use alloc::vec::Vec;

use super::Generator;
use crate::api::{
    Action, Band, Command, Group, GroupId, Model, ObserverId, Scenario, Visit, limits,
};
use crate::base::math::{Fx, ratio};

impl Generator<'_> {
    pub(super) fn add_groups(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        if !self.one_in(3) {
            return;
        }
        scenario.perception.meeting_gap = self.extreme(self.unit * 4, limits::SPACE);
        for id in (0..2).map(GroupId) {
            let action =
                Action::FormGroup { id, group: self.group().into(), agents: self.agents() };
            ticks[0].push(Command::from(action).skipping_dead());
        }
        for _ in 0..self.below(10) {
            let (group, agents) = (GroupId(self.below(3)), self.agents());
            let action = match self.below(8) {
                0..=2 => Action::JoinGroup { agents, group },
                3 | 4 => {
                    let mut share = || {
                        self.pick([None, Some(95), Some(100), Some(0), Some(200)])
                            .map(|share| ratio(share, 100))
                    };
                    Action::SetMood { agents, emotion: share(), domination: share() }
                }
                5 => Action::LeaveGroup { agents },
                6 => Action::DissolveGroup { id: group },
                _ => Action::FormGroup { id: group, group: self.group().into(), agents },
            };
            self.insert(action, scenario, ticks);
        }
    }

    fn group(&mut self) -> Group {
        Group {
            visits: self.several(0, 3, |generator| Visit {
                goal: generator.goal(),
                interest: generator.extreme(Fx::ONE / 2, limits::TIMER),
            }),
            dominance: self.extreme(Fx::ONE / 2, limits::SHARE),
            flocking: !self.one_in(3),
            patience: self.extreme(Fx::ONE, limits::TIMER),
            repeat: self.one_in(3),
            on_arrival: self.on_arrival(),
            closed: self.one_in(5),
            ..Group::new("")
        }
    }

    pub(super) fn add_detail(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        if !self.one_in(3) {
            return;
        }
        for profile in &mut scenario.profiles {
            let (middle, far) =
                (self.model(), if self.one_in(2) { self.model() } else { Model::None });
            profile.detail =
                alloc::vec![Band::new(self.side / 5, middle), Band::new(self.side / 3, far)];
            profile.detail_margin = self.pick([self.unit, Fx::ZERO]);
        }
        for _ in 0..self.below(12) {
            let id = ObserverId(self.below(2));
            let action = if self.one_in(5) {
                Action::RemoveObserver { id }
            } else {
                Action::SetObserver { id, at: self.target() }
            };
            self.insert(action, scenario, ticks);
        }
    }
}
