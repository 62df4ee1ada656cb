//! The motions of the actions model, and the slopes that weigh the choice between them.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Scenario;
use crate::api::error::{Refusal, check_range};
use crate::api::ids::MotionId;
use crate::api::limits;
use crate::base::math::{Angle, Fx, Vec2, ratio};

/// One animation step: a state of the graph that [`Model::Actions`](crate::Model::Actions) moves
/// by. Scenario files call it an action.
///
/// One motion may follow another if the [`next`](Self::next) of the earlier and the
/// [`after`](Self::after) of the later both allow it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Motion {
    /// A label for people and tools.
    #[serde(deserialize_with = "crate::api::bounded::name")]
    pub name: String,
    /// The animation clip that the host is to play. The kernel only carries the name.
    #[serde(deserialize_with = "crate::api::bounded::name")]
    pub clip: String,
    /// How far the motion goes forward (x) and to the left (y), in metres, for an agent of speed
    /// 1.4 m/s. A faster agent goes farther.
    pub displacement: Vec2,
    /// How far the motion turns the agent anticlockwise, in degrees.
    pub turn: Fx,
    /// How long the motion takes, in seconds.
    pub duration: Fx,
    /// The motions that this one can follow. If empty, any.
    pub after: Vec<MotionId>,
    /// The motions that can follow this one. If empty, any.
    pub next: Vec<MotionId>,
    /// Whether every agent has this motion. Otherwise an agent has it only while a
    /// [situation](crate::situation) grants it.
    pub everywhere: bool,
}

impl MotionId {
    /// The scenario's first motion, which an agent performs when every choice is vetoed.
    pub const STAND: Self = Self(0);
    /// The scenario's second motion, which an agent shows while something other than its motions
    /// moves it.
    pub const WALK: Self = Self(1);
}

impl Motion {
    /// The speed that displacements are given for.
    pub(crate) const SPEED: Fx = ratio(14, 10);

    /// A motion that stays on the spot, with a clip of the same name. Agents have it only where a
    /// situation grants it.
    pub fn new(name: impl Into<String>, duration: Fx) -> Self {
        let name = name.into();
        Self {
            clip: name.clone(),
            name,
            displacement: Vec2::ZERO,
            turn: Fx::ZERO,
            duration,
            after: Vec::new(),
            next: Vec::new(),
            everywhere: false,
        }
    }

    /// Standing, five walks, and six turns on the spot.
    pub(super) fn defaults() -> Vec<Self> {
        let motion = |(name, walks, degrees): (&str, bool, i32)| {
            let (turn, duration) = (Fx::from_num(degrees), ratio(4, 10));
            let length = if walks { Self::SPEED * duration } else { Fx::ZERO };
            let displacement = Angle::from_degrees(turn * 3 / 4).direction() * length;
            Self { displacement, turn, everywhere: true, ..Self::new(name, duration) }
        };
        [
            ("stand", false, 0),
            ("walk", true, 0),
            ("walk_left_20", true, 20),
            ("walk_right_20", true, -20),
            ("walk_left_50", true, 50),
            ("walk_right_50", true, -50),
            ("turn_left_30", false, 30),
            ("turn_right_30", false, -30),
            ("turn_left_75", false, 75),
            ("turn_right_75", false, -75),
            ("turn_left_135", false, 135),
            ("turn_right_135", false, -135),
        ]
        .map(motion)
        .into()
    }

    pub(super) fn check(&self, scenario: &Scenario) -> Result<(), Refusal> {
        check_range("duration", self.duration, limits::DURATION)?;
        check_range("turn", self.turn, limits::TURN)?;
        let farthest = Self::SPEED * limits::SPEED_FACTOR.end() * self.duration;
        check_range("displacement", self.displacement.length(), Fx::ZERO..=farthest)?;
        scenario.check_motions(&self.after).and(scenario.check_motions(&self.next))
    }
}
