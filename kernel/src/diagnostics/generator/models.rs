//! The models of a trial: their parameters, and the commands that are only for them.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::Generator;
use crate::api::{
    Action, Area, Command, Crowding, Dense, Forces, Model, Navigation, Perception, Profile,
    QueueShape, Scenario, Temper, ZoneId, limits,
};
use crate::base::math::{Fx, ratio};

impl Generator<'_> {
    pub(super) fn add_models(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        scenario.dense = self.dense();
        if self.one_in(4) {
            let Perception { sight, earshot, portal_width, .. } = &mut scenario.perception;
            for range in [sight, earshot, portal_width] {
                *range = self.extreme(*range, limits::NEIGHBOR_DISTANCE);
            }
        }
        scenario.profiles.iter_mut().for_each(|profile| self.character(profile));
        self.add_incidents(scenario, ticks);
    }

    pub(super) fn add_incidents(&mut self, scenario: &Scenario, ticks: &mut [Vec<Command>]) {
        for _ in 0..self.pick([0, 2, 6]) {
            let action = self.incident();
            self.insert(action, scenario, ticks);
        }
    }

    pub(super) fn model(&mut self) -> Model {
        self.pick([
            Model::Orca,
            Model::Forces,
            Model::LeastEffort,
            Model::Actions,
            Model::Priority,
            Model::Turning,
            Model::None,
        ])
    }

    pub(super) fn character(&mut self, profile: &mut Profile) {
        let mut any_trait =
            || self.pick([None, None, Some(-1), Some(0), Some(1)]).map(Fx::from_num);
        (profile.extroversion, profile.carefulness) = (any_trait(), any_trait());
        profile.model = self.model();
        if self.one_in(3) {
            profile.personal_space = self.space();
            profile.forces = self.forces();
            profile.effort.speed_effort = self.extreme(Fx::ONE, limits::EFFORT);
            profile.effort.turn_effort = self.extreme(Fx::ONE, limits::EFFORT);
            profile.crowding = self.crowding();
        }
        if self.one_in(2) {
            profile.temper = self.temper();
        }
        profile.navigation = self.pick([Navigation::Mesh, Navigation::Field, Navigation::Roadmap]);
    }

    /// The default, or either end of a range.
    pub(super) fn extreme(&mut self, default: Fx, range: RangeInclusive<Fx>) -> Fx {
        self.pick([default, default, *range.start(), *range.end()])
    }

    fn space(&mut self) -> Option<Fx> {
        self.pick([None, Some(Fx::ZERO), Some(self.unit * 2)])
    }

    fn crowding(&mut self) -> Crowding {
        Crowding {
            density_speed: self.pick([None, Some(true), Some(false)]),
            min_density: self.pick([None, Some(*limits::DENSITY.start())]),
            max_density: self.pick([
                None,
                Some(*limits::DENSITY.start()),
                Some(*limits::DENSITY.end()),
            ]),
            min_speed: self.pick([self.unit, *limits::MIN_SPEED.end()]),
        }
    }

    fn forces(&mut self) -> Forces {
        let plain = Forces::default();
        Forces {
            queue: self.pick([QueueShape::Medium, QueueShape::Thin, QueueShape::Wide]),
            waiting_radius: self.space(),
            waiting_time: self.extreme(plain.waiting_time, limits::PAUSE),
            stopping_time: self.extreme(plain.stopping_time, limits::PAUSE),
            starting_time: self.pick([plain.starting_time, Fx::ZERO, ratio(2, 1)]),
            keep_right: self.extreme(plain.keep_right, limits::KEEP_RIGHT),
        }
    }

    fn temper(&mut self) -> Temper {
        let plain = Temper::default();
        Temper {
            panic: self.extreme(plain.panic, limits::SHARE),
            panic_susceptibility: self.extreme(plain.panic_susceptibility, limits::SHARE),
            panic_speed: self.extreme(plain.panic_speed, limits::SPEED_FACTOR),
            panic_time: self.extreme(Fx::ONE, limits::PANIC_OR_FALL_TIME),
            balance: self.pick([None, Some(*limits::BALANCE.start())]),
            fall_time: self.extreme(Fx::ONE, limits::PANIC_OR_FALL_TIME),
            knowledge: self.pick([None, Some(Fx::ZERO), Some(ratio(1, 2)), Some(Fx::ONE)]),
            leader: self.one_in(4),
            communicates: !self.one_in(4),
            impatience: self.extreme(plain.impatience, limits::SHARE),
        }
    }

    /// With thresholds that the few agents of a trial reach.
    fn dense(&mut self) -> Dense {
        let min_cover = ratio(self.pick([30, 10, 1]), 100);
        Dense {
            enabled: self.one_in(3),
            cell_size: self.pick([None, None, Some(1), Some(7), Some(64)]).map(Fx::from_num),
            min_cover,
            max_cover: min_cover * self.pick([2, 1, 3]),
            labels: self.pick([81, 82, 1023]),
            incompressibility: ratio(self.pick([32, 0, 1000]), 1),
            avoid_distance: ratio(self.pick([12, 0, 60]), 1),
            layers: self.pick([u32::MAX, u32::MAX, 1]),
        }
    }

    /// A command for one of the models.
    fn incident(&mut self) -> Action {
        let agents = self.agents();
        match self.below(4) {
            0 => {
                let around = Area::Around(self.target(), self.side / 3);
                let areas = [around, Area::Zone(ZoneId(self.index(1))), Area::Everywhere];
                Action::Alarm { area: self.pick(areas) }
            }
            1 => Action::SetPanic { agents, panic: Fx::from_num(self.pick([1, 1, 0, 2])) },
            2 => Action::Fell { agents },
            _ => Action::Raise { agents },
        }
    }
}
