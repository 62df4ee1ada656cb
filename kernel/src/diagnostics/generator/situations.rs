//! The motions, signals and situations of a trial.

use alloc::vec::Vec;

use super::Generator;
use crate::api::situation::{
    Behavior, BehaviorKind, Condition, Effect, Reading, Rule, Sensor, Signal, Situation, Target,
    Value, Whom,
};
use crate::api::{
    Action, AgentId, Command, Motion, MotionId, Scenario, SignalId, SituationId, ZoneId, limits,
};
use crate::base::math::{Fx, Vec2, ratio};

impl Generator<'_> {
    pub(super) fn add_situations(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        if !self.one_in(2) {
            return;
        }
        for _ in 0..2 {
            let mut motion = Motion::new(
                "",
                self.pick([Fx::ONE / 2, *limits::DURATION.start(), *limits::DURATION.end()]),
            );
            motion.displacement =
                self.pick([Vec2::ZERO, Vec2::new(5, 0), Vec2::new(-1, 1)]) * motion.duration;
            motion.turn = Fx::from_num(self.pick([0, 30, -180]));
            (motion.after, motion.next) =
                (self.several(0, 1, Self::motion), self.several(0, 1, Self::motion));
            scenario.add_motion(motion);
            let mut signal = Signal::new("", self.one_in(2));
            signal.cycle = self.pick([None, Some([Fx::ONE / 2; 2]), Some([Fx::ZERO; 2])]);
            scenario.add_signal(signal);
        }
        scenario.profiles[0].slopes.target_slope = self.pick([ratio(10, 1), *limits::SLOPE.end()]);
        for id in (0..1 + self.below(3)).map(SituationId) {
            ticks[0].push(Action::AddSituation { id, situation: self.situation().into() }.into());
        }
        for _ in 0..2 + self.below(10) {
            let action = self.staging();
            self.insert(action, scenario, ticks);
        }
    }

    /// Now and then, makes exits of zones, and has situations let their agents go.
    pub(super) fn add_ways_out(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        if !self.one_in(3) {
            return;
        }
        scenario.zones.iter_mut().for_each(|zone| zone.exit = self.one_in(2));
        for command in ticks.iter_mut().flatten() {
            if let Action::AddSituation { situation, .. } = &mut command.action {
                situation.once = self.one_in(2);
                situation.patience = self.pick([None, Some(Fx::ZERO), Some(Fx::ONE)]);
            }
        }
    }

    fn staging(&mut self) -> Action {
        let situation = SituationId(self.below(3));
        match self.below(10) {
            0..=2 => Action::Assign { agents: self.agents(), situation },
            3..=5 => Action::Paint {
                situation,
                stroke: self.several(1, 3, Self::target),
                radius: self.side / self.pick([5, 20]),
                erase: self.one_in(4),
            },
            6 => Action::Unassign { agents: self.agents(), situation },
            7 => Action::SetSignal { signal: SignalId(self.below(3)), on: self.one_in(2) },
            8 => Action::RemoveSituation { id: situation },
            _ => Action::AddSituation { id: situation, situation: self.situation().into() },
        }
    }

    fn situation(&mut self) -> Situation {
        let mut situation = Situation::new("");
        situation.zone = self.any_zone().filter(|_| self.one_in(2));
        situation.places = self.several(1, 2, Self::point);
        situation.in_panic = self.one_in(2);
        situation.motions =
            self.several(0, 2, |generator| MotionId(12 + generator.below(2) as u16));
        situation.sensors = self.several(2, 2, Self::sensor);
        situation.rules = self.several(1, 4, |generator| Rule {
            conditions: generator.several(0, 1, Self::condition),
            effects: generator.several(0, 2, Self::effect),
            behaviors: generator.several(0, 2, Self::behavior),
            suppresses: generator.several(0, 1, |generator| {
                generator.pick([
                    BehaviorKind::DontTurn,
                    BehaviorKind::Target,
                    BehaviorKind::Obstacle,
                    BehaviorKind::Overlap,
                    BehaviorKind::Go,
                ])
            }),
        });
        situation
    }

    fn motion(&mut self) -> MotionId {
        MotionId(self.pick([12, 13, 0, 1, 6]))
    }

    fn any_zone(&mut self) -> Option<ZoneId> {
        (self.counts[1] != 0).then(|| ZoneId(self.index(1)))
    }

    fn whom(&mut self) -> Whom {
        if self.one_in(2) { Whom::Id(AgentId(self.index(3))) } else { Whom::Nearest }
    }

    fn aim(&mut self) -> Target {
        let (point, zone, agent) = (
            Target::Point(self.target()),
            self.any_zone().map_or(Target::Place, Target::Zone),
            Target::Agent(self.whom()),
        );
        self.pick([Target::Place, Target::Front, Target::Path, Target::Centre, point, zone, agent])
    }

    fn sensor(&mut self) -> Sensor {
        match self.below(4) {
            0 => Sensor::Signal(SignalId(self.below(2))),
            1 => Sensor::Proximity(self.aim()),
            2 => Sensor::Empty(self.aim(), self.unit * 4),
            _ => Sensor::Agent(
                self.whom(),
                self.pick([
                    Reading::Distance,
                    Reading::Speed,
                    Reading::Facing,
                    Reading::Panic,
                    Reading::Doing(MotionId::WALK),
                ]),
            ),
        }
    }

    fn condition(&mut self) -> Condition {
        let value = self.pick([
            Value::Sensor(0),
            Value::Sensor(1),
            Value::Memory(0),
            Value::Timer(0),
            Value::Time,
            Value::Luck,
            Value::Placed,
            Value::Rank,
            Value::Resting,
            Value::Panic,
        ]);
        let comparisons =
            [Condition::Below, Condition::Above, Condition::Equal, Condition::Unequal];
        self.pick(comparisons)(value, self.pick([Fx::ZERO, Fx::ONE / 2, Fx::from_num(3)]))
    }

    fn effect(&mut self) -> Effect {
        self.pick([
            Effect::Claim,
            Effect::Queue,
            Effect::Release,
            Effect::Set(0, Fx::ONE),
            Effect::Add(0, Fx::MAX),
            Effect::Start(0, [Fx::ZERO, Fx::ONE]),
        ])
    }

    fn behavior(&mut self) -> Behavior {
        let slope = self.extreme(Fx::ONE, limits::SLOPE);
        let (with_motions, with_slope) = (
            [Behavior::Perform, Behavior::Forbid],
            [Behavior::Obstacle, Behavior::Target, Behavior::Overlap, Behavior::DontTurn],
        );
        match self.below(12) {
            0..=2 => Behavior::Go(self.aim()),
            3 => Behavior::Wait,
            4 => Behavior::Wander,
            5 => Behavior::Face(self.aim()),
            6 => Behavior::Speed(self.extreme(Fx::from_num(2), limits::SPEED_FACTOR)),
            7 => Behavior::StayIn(self.any_zone().filter(|_| self.one_in(2))),
            8 => self.any_zone().map_or(Behavior::Wait, Behavior::KeepOut),
            9 => self.pick(with_motions)(self.several(0, 3, Self::motion)),
            10 => Behavior::Prefer(self.several(0, 3, Self::motion), slope),
            _ => self.pick(with_slope)(slope),
        }
    }
}
