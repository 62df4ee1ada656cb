//! Conversions between seconds and ticks, and periodic work that is spread over ticks.

use super::geometry::Point;
use super::math::Fx;

/// Converts between seconds and ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// Ticks a second.
    pub rate: i32,
    /// The length of a tick, in 2⁻³² s.
    tick: i32,
}

impl Clock {
    /// The clock of a world that takes `tick_rate` ticks a second.
    pub fn new(tick_rate: u32) -> Self {
        let rate = i64::from(tick_rate);
        Self { rate: rate as i32, tick: (((1 << 32) + rate / 2) / rate) as i32 }
    }

    /// Converts an amount per second to the amount per tick, rounded to nearest.
    #[inline]
    pub fn per_tick(self, per_second: i32) -> i32 {
        ((i64::from(per_second) * i64::from(self.tick) + (1 << 31)) >> 32) as i32
    }

    /// The displacement that `velocity` makes in one tick.
    #[inline]
    pub fn step(self, velocity: Point) -> Point {
        Point::new(self.per_tick(velocity.x), self.per_tick(velocity.y))
    }

    /// The velocity that makes the displacement `step` in one tick.
    #[inline]
    pub fn velocity(self, step: Point) -> Point {
        Point::new(step.x * self.rate, step.y * self.rate)
    }

    /// The number of ticks in `seconds`, rounded up.
    pub fn ticks_in_seconds(self, seconds: Fx) -> u32 {
        ((i64::from(seconds.to_bits()) * i64::from(self.rate) + 0xFFFF) >> 16) as u32
    }

    /// The period of costly per-agent work, for [`is_due`]: the ticks in `milliseconds`, rounded up
    /// to a power of two.
    #[inline]
    pub fn period_of_ms(self, milliseconds: i32) -> u32 {
        u32::from(self.ticks_in_ms(milliseconds)).next_power_of_two()
    }

    /// The number of ticks in `milliseconds`, rounded down, and at least one.
    #[inline]
    pub fn ticks_in_ms(self, milliseconds: i32) -> u16 {
        (milliseconds * self.rate / 1000).max(1) as u16
    }
}

/// Whether agent `id` does its periodic work in this tick. Each agent is due once in `period`
/// ticks, staggered by id. `period` must be a power of two.
#[inline]
pub(crate) fn is_due(tick: u32, id: u32, period: u32) -> bool {
    tick.wrapping_add(id) & (period - 1) == 0
}
