//! Fixed-point numbers, and functions on them that give the same bits on every platform.
//!
//! Every function here is defined for every input: results saturate instead of overflowing.

mod angle;
mod functions;
mod random;
mod vec2;

#[cfg(test)]
mod tests;

pub use angle::Angle;
/// The crate that [`Fx`] and the wider products are from.
pub use fixed;
pub use functions::{exp, sigmoid, sqrt};
pub use random::Random;
pub use vec2::Vec2;

/// The kernel's number: 16 integer and 16 fractional bits. Lengths are metres, times seconds.
///
/// One unit in the last place (ulp) is 1/65,536, or 15 µm.
pub type Fx = fixed::types::I16F16;

/// `numerator / denominator`, rounded to nearest: a way to write 1.4 as `ratio(14, 10)`.
///
/// Saturates, also for a zero denominator; zero over zero is zero.
pub const fn ratio(numerator: i32, denominator: i32) -> Fx {
    let (top, bottom) = (numerator as i64, denominator as i64);
    if bottom == 0 {
        return saturate(top << 32);
    }
    let rounded = ((top.abs() << 16) + bottom.abs() / 2) / bottom.abs();
    saturate(rounded * top.signum() * bottom.signum())
}

/// The nearest number to `bits` ulp that [`Fx`] can hold.
pub(crate) const fn saturate(bits: i64) -> Fx {
    if bits > i32::MAX as i64 {
        Fx::MAX
    } else if bits < i32::MIN as i64 {
        Fx::MIN
    } else {
        Fx::from_bits(bits as i32)
    }
}
