//! Deterministic, fixed-point crowd simulation.
#![no_std]
#![deny(clippy::float_arithmetic)]

extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

mod geometry;
pub mod math;

pub use math::{Angle, Fx, Vec2};
