//! What navigation hands to steering.

use crate::api::Model;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::Gather;
use crate::base::units::{Length, Speed};
use crate::spatial::MoveMode;

/// What an agent would do if it were alone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub(crate) struct PreferredMotion {
    pub heading: Unit,
    /// How fast it wants to go now.
    pub pace: Speed,
    /// How fast it can go here.
    pub top_speed: Speed,
    /// The least urgency to steer with: it need not look beyond its goal.
    pub inverse_horizon: u16,
    /// Panic shortens its horizon, by an urgency of this many 1/32 Hz.
    pub panic_boost: u8,
    /// How far off its waypoint is, in quarter metres.
    pub waypoint_range: u8,
    pub mode: MoveMode,
    /// What steers it in this tick.
    pub model: Model,
    /// A situation keeps it from going on.
    pub is_held: bool,
    pub path_event: PathEvent,
}

/// What following has found out about the route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PathEvent {
    #[default]
    None,
    CornerPassed,
    Blocked,
    /// Its waypoint is to show where the field leads it now.
    NewFieldCorner,
    /// The field has nothing more to tell it: the way to the goal is straight.
    GoalInSight,
    /// The field has turned it right round, as it can at the border of a costly zone.
    Reversed,
    /// Others are in its way to the place that it had picked in its goal zone.
    HeldUp,
}

impl Gather for PreferredMotion {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [
            self.heading.to_word(),
            self.pace,
            self.top_speed,
            i32::from(self.inverse_horizon)
                | (i32::from(self.panic_boost) << 16)
                | (i32::from(self.waypoint_range) << 24),
        ]
    }
}

impl PreferredMotion {
    /// The leeway of one whose waypoint is `distance` off.
    #[inline(always)]
    pub fn waypoint_range_at(distance: Length) -> u8 {
        (distance >> 14).min(255) as u8
    }

    #[inline]
    pub fn velocity(&self) -> Point {
        self.heading.times(self.pace)
    }

    /// Wishes for this velocity instead, but for no more speed than before.
    #[inline]
    pub fn set_velocity(&mut self, velocity: Point) {
        let (heading, speed) = velocity.polar();
        (self.heading, self.pace) = (heading, speed.min(self.pace));
    }
}
