//! The parts of a situation's rules: conditions, sensors, effects and behaviours.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::api::ids::{AgentId, MotionId, SignalId, ZoneId};
use crate::base::math::{Fx, Vec2};

/// A rule of a situation. In each tick in which all its conditions hold, its effects happen and its
/// behaviours are on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rule {
    /// The tests that must all pass. With none, the rule always holds.
    pub conditions: Vec<Condition>,
    /// Changes to the agent's memory, timers and place. Later rules see them in the same tick.
    pub effects: Vec<Effect>,
    /// The behaviours that the rule turns on. They compose with those of every other rule that
    /// holds, in any situation.
    pub behaviors: Vec<Behavior>,
    /// The kinds of behaviour that the rule turns off, wherever they come from.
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

    pub(crate) fn gives_a_place(&self) -> bool {
        self.effects.iter().any(|effect| matches!(effect, Effect::Claim | Effect::Queue))
    }

    /// Whether the rule keeps an agent from its own order.
    pub(crate) fn holds_the_agent(&self) -> bool {
        use BehaviorKind::{Go, Perform, Wait, Wander};
        let holds = |behavior: &Behavior| matches!(behavior.kind(), Go | Perform | Wait | Wander);
        self.gives_a_place() || self.behaviors.iter().any(holds)
    }
}

/// A test of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Condition {
    /// The value is less than the number.
    Below(Value, Fx),
    /// The value is greater than the number.
    Above(Value, Fx),
    /// The value equals the number.
    Equal(Value, Fx),
    /// The value differs from the number.
    Unequal(Value, Fx),
}

impl Condition {
    /// The condition that `value` is not zero.
    pub fn is_on(value: Value) -> Self {
        Self::Unequal(value, Fx::ZERO)
    }

    /// The condition that `value` is zero.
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
    /// One of the agent's [`limits::MEMORY`](crate::limits::MEMORY) cells, which are zero when it
    /// enters the situation.
    Memory(u8),
    /// The seconds left on one of the agent's [`limits::TIMERS`](crate::limits::TIMERS).
    Timer(u8),
    /// The seconds since the agent entered the situation.
    Time,
    /// A random number from zero up to one, drawn when the agent enters the situation.
    Luck,
    /// Whether the agent has claimed a place, or stands in line.
    Placed,
    /// How many agents are ahead of this one in line; −1 if it is not in line.
    Rank,
    /// Whether the agent has come to rest.
    Resting,
    /// The agent's panic, from 0 to 1.
    Panic,
}

/// What an agent can find out in a situation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sensor {
    /// Whether the target has no other agent's centre within this radius, in metres. For a zone the
    /// radius is ignored, and the zone must hold no other centre. A missing target reads as no.
    Empty(Target, Fx),
    /// The distance to a target, in metres: zero inside a zone, and the largest number if the
    /// target is missing.
    Proximity(Target),
    /// Whether a signal is on.
    Signal(SignalId),
    /// A reading of another agent. If there is no such agent, a distance reads as the largest
    /// number, and anything else as zero.
    Agent(Whom, Reading),
}

/// Another agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Whom {
    /// The agent with this id.
    Id(AgentId),
    /// The nearest agent in the same situation, within [earshot](crate::Perception::earshot).
    Nearest,
}

/// What an agent sensor reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reading {
    /// The distance to the other agent, centre to centre, in metres.
    Distance,
    /// The other agent's speed, in metres a second.
    Speed,
    /// From 1 if the other agent looks straight at this one, to −1 if it looks away.
    Facing,
    /// The other agent's panic, from 0 to 1.
    Panic,
    /// Whether the other agent is performing this motion.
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
    /// The next corner of the path through the situation's places.
    Path,
    /// The centre of all the agents in the situation, to the metre.
    Centre,
    /// Where another agent is.
    Agent(Whom),
}

/// A change to what an agent has in a situation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Effect {
    /// Sets the cell of memory with this index.
    Set(u8, Fx),
    /// Adds to the cell of memory with this index, saturating.
    Add(u8, Fx),
    /// Starts the timer with this index, for a random time between the two bounds, in seconds.
    Start(u8, [Fx; 2]),
    /// Takes the nearest place that nobody has claimed or rests on. Within a tick, the agent with
    /// the lower id chooses first. An agent has one place at most, over all its situations.
    Claim,
    /// Joins the end of the line, unless the agent has a place already.
    Queue,
    /// Gives up the agent's place. Others can take it from the next tick.
    Release,
}

macro_rules! behaviors {
    ($($(#[$doc:meta])* $name:ident $(($($field:ty),*))?,)*) => {
        /// An influence on what an agent does.
        ///
        /// The behaviours with a slope, and `Forbid`, score the choice of a
        /// [`Motion`](crate::Motion). The rest apply to agents of any steering model.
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
            /// The kind by which a rule suppresses this behaviour.
            pub fn kind(&self) -> BehaviorKind {
                match self {
                    $(Self::$name { .. } => BehaviorKind::$name,)*
                }
            }
        }
    };
}

behaviors! {
    /// Vetoes walking into a wall, and penalises grazing one, with this slope. On by default.
    Obstacle(Fx),
    /// Favours the velocity that navigation asks for, with this slope. On by default.
    Target(Fx),
    /// Vetoes walking into another agent, and favours free space, with this slope. On by default.
    Overlap(Fx),
    /// Favours going straight on, with this slope. On by default.
    DontTurn(Fx),
    /// Favours these motions over the others, with this slope.
    Prefer(Vec<MotionId>, Fx),
    /// Vetoes these motions.
    Forbid(Vec<MotionId>),
    /// Makes the agent stand firm, and grants it these motions. Vetoes every motion that no active
    /// `Perform` lists.
    Perform(Vec<MotionId>),
    /// Suspends the agent's order, and sends it to a target.
    Go(Target),
    /// Suspends the agent's order, and has it stand.
    Wait,
    /// Suspends the agent's order, and has it stroll about the situation's ground.
    Wander,
    /// Turns the agent toward a target while it is at rest.
    Face(Target),
    /// Multiplies the agent's speed by this factor.
    Speed(Fx),
    /// Keeps the agent from stepping out of a zone or, with `None`, off the situation's ground.
    StayIn(Option<ZoneId>),
    /// Keeps the agent from stepping into a zone.
    KeepOut(ZoneId),
}
