//! Compiles the sensor and rule tables of a situation.

use lockstride::situation::{
    Behavior, Condition, Effect, Reading, Rule, Sensor, Target, Value, Whom,
};
use lockstride::{AgentId, Fx, limits};

use super::schema::{self, Ground, Weighed};
use crate::Problem;
use crate::document::Entry;
use crate::error::unknown;
use crate::names::Names;
use crate::number::Number;

const VALUES: [(&str, Value); 6] = [
    ("time", Value::Time),
    ("luck", Value::Luck),
    ("placed", Value::Placed),
    ("rank", Value::Rank),
    ("resting", Value::Resting),
    ("panic", Value::Panic),
];
const TARGETS: [(&str, Target); 5] = [
    ("@place", Target::Place),
    ("@front", Target::Front),
    ("@path", Target::Path),
    ("@centre", Target::Centre),
    ("@nearest", Target::Agent(Whom::Nearest)),
];

/// What the rules of one situation can name.
pub(super) struct Scope<'a> {
    names: &'a Names,
    values: Vec<(&'a str, Value)>,
}

fn look_up<T: Copy>(kind: &str, name: &str, known: &[(&str, T)]) -> Result<T, String> {
    let found = known.iter().find(|(other, _)| *other == name).map(|&(_, value)| value);
    found.ok_or_else(|| unknown(kind, name, known.iter().map(|&(name, _)| name)))
}

/// Checks a number's range before the kernel does, while the error can still name its line.
fn within(key: &str, number: Number, range: std::ops::RangeInclusive<Fx>) -> Result<Fx, String> {
    let complaint =
        || format!("{key} is {number}, but must be from {} to {}", range.start(), range.end());
    number.fixed(key).ok().filter(|value| range.contains(value)).ok_or_else(complaint)
}

impl<'a> Scope<'a> {
    pub fn new(names: &'a Names) -> Self {
        Self { names, values: VALUES.to_vec() }
    }

    /// Declares up to `max` memory cells, timers or sensors, numbered from zero.
    pub fn declare(
        &mut self,
        names: impl Iterator<Item = &'a String>,
        max: u8,
        value: fn(u8) -> Value,
    ) -> Result<(), String> {
        for (index, name) in (0..).zip(names) {
            if index == max {
                return Err(format!("there are more than {max}"));
            }
            if self.values.iter().any(|(other, _)| other == name) {
                return Err(format!("the name `{name}` is taken"));
            }
            self.values.push((name, value(index)));
        }
        Ok(())
    }

    fn target(&self, target: &schema::Target) -> Result<Target, String> {
        match target {
            schema::Target::Name(name) if name.starts_with('@') => {
                look_up("target", name, &TARGETS)
            }
            schema::Target::Name(name) => self.names.zone(name).map(Target::Zone),
            schema::Target::Point(point) => self.names.place(point).map(Target::Point),
            schema::Target::Agent(id) => Ok(Target::Agent(Whom::Id(AgentId(*id)))),
        }
    }

    pub fn sensor(&self, table: &schema::Sensor) -> Result<Sensor, String> {
        let reading = match (table.reads, &table.doing) {
            (None, None) => None,
            (None, Some(action)) => Some(Reading::Doing(self.names.motion(action)?)),
            (Some(schema::Reading::Distance), None) => Some(Reading::Distance),
            (Some(schema::Reading::Speed), None) => Some(Reading::Speed),
            (Some(schema::Reading::Facing), None) => Some(Reading::Facing),
            (Some(schema::Reading::Panic), None) => Some(Reading::Panic),
            (Some(_), Some(_)) => return Err("give either `reads` or `doing`".into()),
        };
        Ok(match (&table.empty, &table.proximity, &table.signal, &table.agent, reading, table.radius) {
(Some(target), None, None, None, None, radius) => Sensor::Empty(self.target(target)?, radius.map_or(Ok(Fx::ONE / 2), |radius| within("radius", radius, limits::NEIGHBOR_DISTANCE))?),
(None, Some(target), None, None, None, None) => Sensor::Proximity(self.target(target)?),
(None, None, Some(signal), None, None, None) => Sensor::Signal(self.names.signal(signal)?),
(None, None, None, Some(whom), reading, None) => match self.target(whom) {
Ok(Target::Agent(whom)) => Sensor::Agent(whom, reading.unwrap_or(Reading::Distance)),
_ => return Err("`agent` is an id, or \"@nearest\"".into()),
},
_ => return Err("a sensor has one of `empty` (with `radius`), `proximity`, `signal` and `agent` (with `reads` or `doing`)".into()),
})
    }

    /// `name`, `not name`, or a comparison of one with a number.
    fn condition(&self, text: &str) -> Result<Condition, String> {
        let value = |name: &str| look_up("sensor, memory or timer", name.trim(), &self.values);
        let Some(at) = text.find(['<', '>', '=', '!']) else {
            return text.trim().strip_prefix("not ").map_or_else(
                || value(text).map(Condition::is_on),
                |name| value(name).map(Condition::is_off),
            );
        };
        let (name, rest) = text.split_at(at);
        let (operator, number) = rest.split_at(if rest[1..].starts_with('=') { 2 } else { 1 });
        let (value, number) = (value(name)?, number.trim().parse::<Number>()?.fixed("the number")?);
        Ok(match operator {
            "<" => Condition::Below(value, number),
            "<=" => Condition::Below(value, number.saturating_add(Fx::DELTA)),
            ">" => Condition::Above(value, number),
            ">=" => Condition::Above(value, number.saturating_sub(Fx::DELTA)),
            "==" | "=" => Condition::Equal(value, number),
            "!=" => Condition::Unequal(value, number),
            _ => return Err(format!("`{text}` is not like `near < 2`, `green` or `not green`")),
        })
    }

    fn index(&self, kind: &str, name: &str, of: fn(Value) -> Option<u8>) -> Result<u8, String> {
        look_up(
            kind,
            name,
            &self
                .values
                .iter()
                .filter_map(|&(name, value)| Some((name, of(value)?)))
                .collect::<Vec<_>>(),
        )
    }

    pub fn rule(
        &self,
        table: &schema::Rule,
        entry: &Entry,
        has_places: bool,
    ) -> Result<Rule, Problem> {
        let conditions: Result<Vec<_>, _> =
            table.when.iter().map(|text| self.condition(text)).collect();
        let mut rule = Rule::when(conditions.map_err(entry.blame("when"))?);
        if (table.claim || table.queue) && !has_places {
            return Err(entry.problem(&["claim", "queue"], "the situation needs `places`"));
        }
        (rule.effects, rule.behaviors, rule.suppresses) =
            (self.effects(table, entry)?, self.behaviors(table, entry)?, table.suppress.clone());
        Ok(rule)
    }

    fn effects(&self, table: &schema::Rule, entry: &Entry) -> Result<Vec<Effect>, Problem> {
        let mut effects = Vec::new();
        for (key, cells, effect) in [
            ("set", &table.set, Effect::Set as fn(u8, Fx) -> Effect),
            ("add", &table.add, Effect::Add),
        ] {
            for (name, number) in cells {
                let cell = self.index("memory", name, |value| {
                    if let Value::Memory(index) = value { Some(index) } else { None }
                });
                effects.push(effect(
                    cell.map_err(entry.blame(key))?,
                    number.fixed(name).map_err(entry.blame(key))?,
                ));
            }
        }
        for (name, seconds) in &table.start {
            let start = || -> Result<Effect, String> {
                let timer = self.index("timer", name, |value| {
                    if let Value::Timer(index) = value { Some(index) } else { None }
                })?;
                let [min, max] = seconds.ends();
                let min = within(name, min, limits::TIMER)?;
                Ok(Effect::Start(timer, [min, within(name, max, min..=*limits::TIMER.end())?]))
            };
            effects.push(start().map_err(entry.blame("start"))?);
        }
        let asked = [
            (table.release, Effect::Release),
            (table.claim, Effect::Claim),
            (table.queue, Effect::Queue),
        ];
        effects
            .extend(asked.into_iter().filter_map(|(is_asked, effect)| is_asked.then_some(effect)));
        Ok(effects)
    }

    fn behaviors(&self, table: &schema::Rule, entry: &Entry) -> Result<Vec<Behavior>, Problem> {
        if table.slope.is_some() && table.prefer.is_none() && table.weigh.is_none() {
            return Err(entry.problem(&["slope"], "`slope` goes with `prefer` or `weigh`"));
        }
        let slope = table
            .slope
            .map_or(Ok(Fx::from_num(2)), |slope| within("slope", slope, limits::SLOPE))
            .map_err(entry.blame("slope"))?;
        let names = self.names;
        let weigh = |weighed| match weighed {
            Weighed::Obstacle => Behavior::Obstacle(slope),
            Weighed::Target => Behavior::Target(slope),
            Weighed::Overlap => Behavior::Overlap(slope),
            Weighed::DontTurn => Behavior::DontTurn(slope),
        };
        let stay_in = |ground: &Ground| match ground {
            Ground::Own(stays) => stays.then_some(Ok(Behavior::StayIn(None))),
            Ground::Zone(zone) => Some(names.zone(zone).map(|zone| Behavior::StayIn(Some(zone)))),
        };
        let written = [
            ("wander", table.wander.then_some(Ok(Behavior::Wander))),
            ("wait", table.wait.then_some(Ok(Behavior::Wait))),
            ("go", table.go.as_ref().map(|target| self.target(target).map(Behavior::Go))),
            ("face", table.face.as_ref().map(|target| self.target(target).map(Behavior::Face))),
            (
                "speed",
                table.speed.map(|factor| {
                    within("speed", factor, limits::SPEED_FACTOR).map(Behavior::Speed)
                }),
            ),
            ("stay_in", table.stay_in.as_ref().and_then(stay_in)),
            (
                "keep_out",
                table.keep_out.as_ref().map(|zone| names.zone(zone).map(Behavior::KeepOut)),
            ),
            (
                "perform",
                table.perform.as_ref().map(|actions| names.motions(actions).map(Behavior::Perform)),
            ),
            (
                "forbid",
                table.forbid.as_ref().map(|actions| names.motions(actions).map(Behavior::Forbid)),
            ),
            (
                "prefer",
                table
                    .prefer
                    .as_ref()
                    .map(|actions| Ok(Behavior::Prefer(names.motions(actions)?, slope))),
            ),
            ("weigh", table.weigh.map(weigh).map(Ok)),
        ];
        written
            .into_iter()
            .filter_map(|(key, behavior)| Some(behavior?.map_err(entry.blame(key))))
            .collect()
    }
}
