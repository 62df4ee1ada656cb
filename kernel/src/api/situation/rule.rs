//! The parts of an event rule.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::api::ids::{AgentId, MotionId, SignalId, ZoneId};
use crate::base::math::{Fx, Vec2};

/// In each tick in which all its conditions hold, its effects happen and its behaviours are on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rule {
    /// With none, it always holds.
    pub conditions: Vec<Condition>,
    /// Later rules see them at once.
    pub effects: Vec<Effect>,
    /// They compose with those of every other rule that holds, in any situation.
    pub behaviors: Vec<Behavior>,
    /// The kinds of behaviour that it turns off, wherever they come from.
    pub suppresses: Vec<BehaviorKind>,
}

impl Rule {
    /// A rule that does nothing yet.
    pub fn when(conditions: impl Into<Vec<Condition>>) -> Self {
        Self { conditions: conditions.into(), ..Self::default() }
    }

    /// This rule with one more effect.
    #[must_use]
    pub fn then(mut self, effect: Effect) -> Self {
        self.effects.push(effect);
        self
    }

    /// This rule with one more behaviour.
    #[must_use]
    pub fn with(mut self, behavior: Behavior) -> Self {
        self.behaviors.push(behavior);
        self
    }
}

/// A test of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Condition {
    /// It is less than the number.
    Below(Value, Fx),
    /// It is more.
    Above(Value, Fx),
    /// It is the number.
    Equal(Value, Fx),
    /// It is any other.
    Unequal(Value, Fx),
}

impl Condition {
    /// That it is not zero.
    pub fn is_on(value: Value) -> Self {
        Self::Unequal(value, Fx::ZERO)
    }

    /// That it is zero.
    pub fn is_off(value: Value) -> Self {
        Self::Equal(value, Fx::ZERO)
    }

    #[inline]
    pub(crate) fn value(self) -> Value {
        let (Self::Below(value, _)
        | Self::Above(value, _)
        | Self::Equal(value, _)
        | Self::Unequal(value, _)) = self;
        value
    }

    #[inline]
    pub(crate) fn accepts(self, found: Fx) -> bool {
        match self {
            Self::Below(_, number) => found < number,
            Self::Above(_, number) => found > number,
            Self::Equal(_, number) => found == number,
            Self::Unequal(_, number) => found != number,
        }
    }
}

/// A number that an agent has in one situation. Yes is one, and no is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Value {
    /// What the sensor of this index reads.
    Sensor(u8),
    /// One of its [`limits::MEMORY`](crate::limits::MEMORY) cells, which are zero when it enters.
    Memory(u8),
    /// The seconds left on one of its [`limits::TIMERS`](crate::limits::TIMERS).
    Timer(u8),
    /// The seconds since it entered.
    Time,
    /// From zero to one, drawn when it enters.
    Luck,
    /// Whether it has claimed a place, or stands in line.
    Placed,
    /// How many are before it in line; −1 if it is not in it.
    Rank,
    /// Whether it has come to rest.
    Resting,
    /// Its panic.
    Panic,
}

/// What an agent can find out in a situation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sensor {
    /// Whether no other agent's centre is within so many metres of a point, or is in a zone.
    Empty(Target, Fx),
    /// The distance to a target: zero inside a zone, and the largest number if there is none.
    Proximity(Target),
    /// Whether a signal is on.
    Signal(SignalId),
    /// Something about another agent. If there is none, zero, but the largest distance.
    Agent(Whom, Reading),
}

/// Another agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Whom {
    /// This one.
    Id(AgentId),
    /// The nearest in the same situation, within [earshot](crate::Perception::earshot).
    Nearest,
}

/// What an agent sensor reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reading {
    /// From centre to centre, in metres.
    Distance,
    /// In metres a second.
    Speed,
    /// From 1 if the other looks straight at the agent, to −1 if it looks away.
    Facing,
    /// The other's panic.
    Panic,
    /// Whether the other is in this motion.
    Doing(MotionId),
}

/// Something to go to, to face or to measure from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Target {
    /// A point.
    Point(Vec2),
    /// The nearest part of a zone.
    Zone(ZoneId),
    /// The place that the agent has claimed, or its spot in line.
    Place,
    /// The first of the situation's places.
    Front,
    /// The next of the places, taken as a path.
    Path,
    /// The middle of all who are in the situation, to the metre.
    Centre,
    /// Where another agent is.
    Agent(Whom),
}

/// A change to what an agent has in a situation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Effect {
    /// Sets a cell of memory.
    Set(u8, Fx),
    /// Adds to one, saturating.
    Add(u8, Fx),
    /// Starts a timer, with a time that is drawn from between two, in seconds.
    Start(u8, [Fx; 2]),
    /// Takes the nearest place that nobody has claimed or rests on. Of two in one tick, the lower id
    /// chooses first. An agent has one place at most, in all its situations.
    Claim,
    /// Joins the end of the line, unless it has a place.
    Queue,
    /// Gives up its place. Others can have it from the next tick.
    Release,
}

macro_rules! behaviors {
    ($($(#[$doc:meta])* $name:ident $(($($field:ty),*))?,)*) => {
        /// An influence on what an agent does.
        ///
        /// Those with a slope, and `Forbid`, score the choice of a [`Motion`](crate::Motion). The rest
        /// hold for agents of any steering model.
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Behavior {
            $($(#[$doc])* $name $(($($field),*))?,)*
        }

        /// A [`Behavior`] without its arguments.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum BehaviorKind {
            $(#[doc = concat!("[`Behavior::", stringify!($name), "`].")] $name,)*
        }

        impl Behavior {
            /// What suppresses it.
            pub fn kind(&self) -> BehaviorKind {
                match self {
                    $(Self::$name { .. } => BehaviorKind::$name,)*
                }
            }
        }
    };
}

behaviors! {
    /// Vetoes walking into a wall, and frowns on grazing one, with this slope. A default.
    Obstacle(Fx),
    /// Favours the velocity that navigation asks for, with this slope. A default.
    Target(Fx),
    /// Vetoes walking into somebody, and favours room, with this slope. A default.
    Overlap(Fx),
    /// Favours going straight on, with this slope. A default.
    DontTurn(Fx),
    /// Favours these motions over the others, with this slope.
    Prefer(Vec<MotionId>, Fx),
    /// Vetoes these motions.
    Forbid(Vec<MotionId>),
    /// Stands firm, grafts these motions on, and vetoes those that nothing has it perform.
    Perform(Vec<MotionId>),
    /// Sets its order aside, and goes to a target.
    Go(Target),
    /// Sets its order aside, and stands.
    Wait,
    /// Sets its order aside, and strolls about the situation's ground.
    Wander,
    /// Turns toward a target while it stands.
    Face(Target),
    /// Multiplies its speed.
    Speed(Fx),
    /// Never steps out of a zone, or with none, off the situation's ground.
    StayIn(Option<ZoneId>),
    /// Never steps into a zone.
    KeepOut(ZoneId),
}
