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
    /// The preferred speed.
    pub pace: Speed,
    /// The agent's speed limit at its current position.
    pub top_speed: Speed,
    /// A lower bound on steering's inverse horizon, in 1/256 Hz, so that the agent does not look
    /// beyond its goal. Zero unless the goal is less than 4 s away.
    pub inverse_horizon: u16,
    /// What panic adds to the inverse horizon, in 1/32 Hz.
    pub panic_boost: u8,
    /// The distance to the waypoint in quarter metres, saturating at 255.
    pub waypoint_range: u8,
    pub mode: MoveMode,
    /// The steering model for this tick, which may differ from the profile's.
    pub model: Model,
    /// Whether a situation's fence or a full link is just ahead, so that the agent has to stand.
    pub is_held: bool,
    pub path_event: PathEvent,
}

/// What path following has found out about an agent's route in this tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PathEvent {
    #[default]
    None,
    /// The agent has passed its waypoint, and heads for the route's next corner.
    CornerPassed,
    /// The way ahead is no longer open, so the agent needs a new route.
    Blocked,
    /// The flow field leads to another corner now, which is to become the waypoint.
    NewFieldCorner,
    /// The way to the goal is straight, so the agent no longer needs the flow field.
    GoalInSight,
    /// The agent is hindered on the last leg of its route. If its goal is a zone, it heads for the
    /// nearest part of the zone instead.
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
    /// Converts the distance to a waypoint to a [`waypoint_range`](Self::waypoint_range).
    #[inline(always)]
    pub fn waypoint_range_at(distance: Length) -> u8 {
        (distance >> 14).min(255) as u8
    }

    #[inline]
    pub fn velocity(&self) -> Point {
        self.heading.times(self.pace)
    }

    /// Replaces the preferred velocity, without raising the preferred speed.
    #[inline]
    pub fn set_velocity(&mut self, velocity: Point) {
        let (heading, speed) = velocity.polar();
        (self.heading, self.pace) = (heading, speed.min(self.pace));
    }
}
