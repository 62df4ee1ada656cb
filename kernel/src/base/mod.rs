//! The lowest layer: numbers, geometry, hashing, SIMD lanes and threads. It uses no other layer.

pub(crate) mod cell_index;
pub(crate) mod clock;
pub(crate) mod execution;
pub(crate) mod geometry;
pub(crate) mod hashing;
pub(crate) mod lanes;
pub mod math;
pub(crate) mod randomness;
pub(crate) mod units;
