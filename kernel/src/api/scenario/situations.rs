//! Validation of situations. One may come from another player, and a tick relies on these checks.

use super::Defined;
use crate::api::error::{Refusal, check_count, check_optional, check_points, check_range};
use crate::api::limits;
use crate::api::situation::{Behavior, Effect, Reading, Rule, Sensor, Situation, Target, Value};

impl Situation {
    pub(crate) fn check(&self, defined: Defined<'_>) -> Result<(), Refusal> {
        self.zone.map_or(Ok(()), |zone| defined.check_zone(zone))?;
        self.layer.check()?;
        check_count("the number of places", self.places.len(), 0..=limits::POLYGON_VERTICES)?;
        check_points(&self.places)?;
        check_range("spacing", self.spacing, limits::SPACING)?;
        check_optional("patience", self.patience, limits::TIMER)?;
        defined.scenario.check_motions(&self.motions)?;
        check_count("the number of sensors", self.sensors.len(), 0..=limits::RULES)?;
        self.sensors.iter().try_for_each(|sensor| sensor.check(defined))?;
        check_count("the number of rules", self.rules.len(), 0..=limits::RULES)?;
        self.rules.iter().try_for_each(|rule| self.check_rule(rule, defined))
    }

    fn check_rule(&self, rule: &Rule, defined: Defined<'_>) -> Result<(), Refusal> {
        let parts = rule.conditions.len()
            + rule.effects.len()
            + rule.behaviors.len()
            + rule.suppresses.len();
        check_count("the number of parts of a rule", parts, 0..=limits::RULES)?;
        let check_value = |value| match value {
            Value::Sensor(index) if usize::from(index) >= self.sensors.len() => {
                Err(Refusal::NoSensor(index))
            }
            Value::Memory(index) => check_range("a cell of memory", index, 0..=limits::MEMORY - 1),
            Value::Timer(index) => check_range("a timer", index, 0..=limits::TIMERS - 1),
            _ => Ok(()),
        };
        rule.conditions.iter().try_for_each(|condition| check_value(condition.value()))?;
        for effect in &rule.effects {
            match *effect {
                Effect::Set(index, _) | Effect::Add(index, _) => check_value(Value::Memory(index))?,
                Effect::Start(index, [least, most]) => {
                    check_value(Value::Timer(index))?;
                    check_range("start", least, limits::TIMER)?;
                    check_range("start", most, least..=*limits::TIMER.end())?;
                }
                Effect::Claim | Effect::Queue => check_count(
                    "the number of places",
                    self.places.len(),
                    1..=limits::POLYGON_VERTICES,
                )?,
                Effect::Release => {}
            }
        }
        rule.behaviors.iter().try_for_each(|behavior| behavior.check(defined))
    }
}

impl Sensor {
    fn check(self, defined: Defined<'_>) -> Result<(), Refusal> {
        match self {
            Self::Empty(target, radius) => {
                target.check(defined).and(check_range("radius", radius, limits::NEIGHBOR_DISTANCE))
            }
            Self::Proximity(target) => target.check(defined),
            Self::Signal(signal) => defined.scenario.check_signal(signal),
            Self::Agent(_, Reading::Doing(motion)) => defined.scenario.check_motions(&[motion]),
            Self::Agent(..) => Ok(()),
        }
    }
}

impl Target {
    fn check(self, defined: Defined<'_>) -> Result<(), Refusal> {
        match self {
            Self::Point(point) => check_points([&point]),
            Self::Zone(zone) => defined.check_zone(zone),
            _ => Ok(()),
        }
    }
}

impl Behavior {
    fn check(&self, defined: Defined<'_>) -> Result<(), Refusal> {
        match *self {
            Self::Obstacle(slope)
            | Self::Target(slope)
            | Self::Overlap(slope)
            | Self::DontTurn(slope) => check_range("slope", slope, limits::SLOPE),
            Self::Prefer(ref motions, slope) => defined
                .scenario
                .check_motions(motions)
                .and(check_range("slope", slope, limits::SLOPE)),
            Self::Forbid(ref motions) | Self::Perform(ref motions) => {
                defined.scenario.check_motions(motions)
            }
            Self::Go(target) | Self::Face(target) => target.check(defined),
            Self::Speed(factor) => check_range("speed", factor, limits::SPEED_FACTOR),
            Self::StayIn(Some(zone)) | Self::KeepOut(zone) => defined.check_zone(zone),
            Self::StayIn(None) | Self::Wait | Self::Wander => Ok(()),
        }
    }
}
