//! The scenario's motions, in the units of the tick.

use alloc::vec::Vec;

use super::profile::scale_speed;
use crate::api::{Motion, MotionId};
use crate::base::clock::Clock;
use crate::base::geometry::{Point, Unit};
use crate::base::math::{Angle, Fx};
use crate::base::units::{Fraction, Speed, UNIT};
use crate::state::situation::MotionState;

/// The compiled motions. A *grafted* motion is one that only a situation makes available.
#[derive(Debug)]
pub(crate) struct MotionTable {
    compiled: Vec<CompiledMotion>,
    /// The motions that every agent has.
    pub everywhere: Vec<MotionId>,
    /// The index of the first grafted motion, or the number of motions if none is grafted.
    first_graft: usize,
    /// The speed of the fastest motion as a multiple of the agent's own, and at least one: without
    /// the grafted motions, and with them.
    headroom: [Fraction; 2],
    /// The rotation in one tick at 180°/s: how fast a standing agent turns to face something.
    pub standing_turn: Unit,
    /// The rotation in one tick at 540°/s: how fast a ghost, which has no steering, turns as it
    /// walks.
    pub ghost_turn: Unit,
}

#[derive(Debug)]
pub(crate) struct CompiledMotion {
    /// Forward and to the left, in 1/[`UNIT`] of the agent's speed.
    pub velocity: Point,
    /// The duration, at least one tick.
    pub ticks: u16,
    /// The rotation over the whole motion.
    pub turn: Unit,
    pub turn_in_a_tick: Unit,
    /// The turn, in 1/[`UNIT`] of a right angle.
    pub quarters: i32,
    /// Whether the motion moves the agent without turning it.
    pub is_straight: bool,
    is_grafted: bool,
    /// Whether any motion may follow this one.
    is_open: bool,
}

impl MotionTable {
    pub fn new(motions: &[Motion], clock: Clock) -> Self {
        let motion_data = |motion: &Motion| {
            let ticks = (motion.duration * clock.rate).round().to_num::<i32>().max(1);
            let velocity = Point::from(motion.displacement)
                .scaled(UNIT * clock.rate, Motion::SPEED.to_bits() * ticks);
            CompiledMotion {
                velocity,
                is_straight: velocity != Point::ZERO && motion.turn == 0,
                ticks: ticks as u16,
                turn: Angle::from_degrees(motion.turn).into(),
                turn_in_a_tick: Angle::from_degrees(motion.turn / ticks).into(),
                quarters: (motion.turn / 90).to_bits() / 4,
                is_grafted: !motion.everywhere,
                is_open: motion.next.is_empty(),
            }
        };
        let compiled: Vec<CompiledMotion> = motions.iter().map(motion_data).collect();
        Self {
            headroom: [false, true].map(|all| {
                compiled
                    .iter()
                    .filter(|motion_data| all || !motion_data.is_grafted)
                    .map(|motion_data| Fraction(motion_data.velocity.length()))
                    .fold(Fraction::ONE, Fraction::max)
            }),
            first_graft: compiled.iter().take_while(|motion_data| !motion_data.is_grafted).count(),
            compiled,
            everywhere: (0..)
                .zip(motions)
                .filter(|(_, motion)| motion.everywhere)
                .map(|(id, _)| MotionId(id))
                .collect(),
            ghost_turn: Angle::from_degrees(Fx::from_num(540) / clock.rate).into(),
            standing_turn: Angle::from_degrees(Fx::from_num(180) / clock.rate).into(),
        }
    }

    #[inline]
    pub fn get(&self, motion: MotionId) -> &CompiledMotion {
        &self.compiled[usize::from(motion.0)]
    }

    /// The speed of the fastest motion of an agent with this speed. `has_grafts` includes the
    /// motions that only situations provide.
    #[inline]
    pub fn top_speed(&self, speed: Speed, has_grafts: bool) -> Speed {
        scale_speed(speed, self.headroom[usize::from(has_grafts)].to_fx())
    }

    /// Whether an agent, whatever its model, has to finish a grafted motion or those that must
    /// follow it: a seated agent has to stand up before it walks.
    #[inline]
    pub fn is_busy(&self, act: MotionState) -> bool {
        act.motion.is_some_and(|motion| {
            usize::from(motion.0) >= self.first_graft && self.get(motion).is_busy(act.ticks)
        })
    }
}

impl CompiledMotion {
    /// Whether this is a grafted motion that has `ticks` left, or that restricts what follows it.
    #[inline]
    pub fn is_busy(&self, ticks: u16) -> bool {
        self.is_grafted & ((ticks != 0) | !self.is_open)
    }
}
