//! Tests of the stated error bounds against floats, and of the generator's distributions.

#![allow(clippy::disallowed_types, clippy::float_arithmetic)] // Floats are the reference here.

use core::f64::consts::{PI, TAU};

use proptest::prelude::*;

use super::angle::Angle;
use super::functions::{exp, sigmoid, sqrt};
use super::random::Random;
use super::vec2::Vec2;
use super::{Fx, random, ratio};

const ULP: f64 = 1.0 / 65536.0;

/// Numbers of every magnitude, with the extremes.
fn number() -> impl Strategy<Value = Fx> {
    let scaled = (any::<i32>(), 0..32u32).prop_map(|(bits, shift)| Fx::from_bits(bits >> shift));
    prop_oneof![8 => scaled, 1 => Just(Fx::MIN), 1 => Just(Fx::MAX)]
}

fn vector() -> impl Strategy<Value = Vec2> {
    (number(), number()).prop_map(|(x, y)| Vec2 { x, y })
}

fn real(value: Fx) -> f64 {
    value.to_num()
}

#[track_caller]
fn assert_near(got: Fx, wanted: f64, error: f64) {
    let wanted = wanted.clamp(real(Fx::MIN), real(Fx::MAX));
    assert!((real(got) - wanted).abs() <= error, "{got} is not within {error} of {wanted}");
}

fn radians_apart(angle: Angle, radians: f64) -> f64 {
    let own = f64::from(angle.to_bits()) / 2f64.powi(32) * TAU;
    ((own - radians + PI).rem_euclid(TAU) - PI).abs()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(20_000))]

    #[test]
    fn roots_exponentials_and_sigmoids_are_within_one_ulp(x in number()) {
        assert_near(sqrt(x), real(x).max(0.0).sqrt(), ULP);
        assert_near(exp(x), real(x).exp(), ULP);
        assert_near(sigmoid(x), 1.0 / (1.0 + (-real(x)).exp()), ULP);
        prop_assert_eq!(sigmoid(x) + sigmoid(x.saturating_neg()), Fx::ONE);
    }

    #[test]
    fn ratios_round_to_nearest(top in number(), bottom in number()) {
        let (top, bottom) = (top.to_bits(), bottom.to_bits());
        let wanted = if top == 0 { 0.0 } else { f64::from(top) / f64::from(bottom) };
        assert_near(ratio(top, bottom), wanted, ULP * 0.5001);
    }

    #[test]
    fn lengths_and_directions_are_within_their_bounds(v in vector()) {
        let (x, y) = (real(v.x), real(v.y));
        let length = x.hypot(y);
        assert_near(v.length(), length, ULP);
        assert_near(v.normalized().x, x / length.max(1e-9), ULP);
        assert_near(v.normalized().y, y / length.max(1e-9), ULP);
        prop_assert!(radians_apart(v.angle(), y.atan2(x)) <= 1e-7);
    }

    #[test]
    fn products_match_the_reference(a in vector(), b in vector()) {
        let (ax, ay, bx, by) = (real(a.x), real(a.y), real(b.x), real(b.y));
        prop_assert!((a.dot(b).to_num::<f64>() - (ax * bx + ay * by)).abs() < 1e-5);
        prop_assert!((a.cross(b).to_num::<f64>() - (ax * by - ay * bx)).abs() < 1e-5);
        assert_near((a + b).x, ax + bx, 0.0);
        assert_near((a - b).y, ay - by, 0.0);
        assert_near((a * b.x).x, ax * bx, ULP);
    }

    #[test]
    fn rotation_is_within_its_bound(v in vector(), bits in any::<u32>()) {
        let angle = Angle::from_bits(bits);
        let (sin, cos) = (f64::from(bits) / 2f64.powi(32) * TAU).sin_cos();
        assert_near(angle.sin_cos().0, sin, ULP);
        assert_near(angle.sin_cos().1, cos, ULP);
        let (x, y) = (real(v.x), real(v.y));
        let error = ULP + x.hypot(y) / 1e7;
        assert_near(v.rotated(angle).x, x * cos - y * sin, error);
        assert_near(v.rotated(angle).y, x * sin + y * cos, error);
    }

    #[test]
    fn angles_convert_both_ways(x in number()) {
        let step = TAU / 2f64.powi(32) * 1.01;
        let angle = Angle::from_radians(x);
        prop_assert!(radians_apart(angle, real(x)) <= step);
        prop_assert!(radians_apart(Angle::from_degrees(x), real(x).to_radians()) <= step);
        prop_assert!(radians_apart(angle, real(angle.radians())) <= ULP);
        prop_assert!(radians_apart(angle, real(angle.degrees()).to_radians()) <= ULP.to_radians());
    }

    #[test]
    fn draws_stay_in_range(a in number(), b in number(), seed in any::<u64>()) {
        let drawn = Random::new(seed, 1, 2, 3).between(a, b);
        prop_assert!(a.min(b) <= drawn && drawn <= a.max(b));
    }
}

#[test]
fn floats_that_are_not_numbers_convert_without_a_panic() {
    assert_eq!(Vec2::new(f64::NAN, f32::INFINITY), Vec2 { x: Fx::ZERO, y: Fx::MAX });
}

#[test]
fn philox_gives_its_published_test_vectors() {
    assert_eq!(random::philox([0; 4], [0; 2]), [0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
    assert_eq!(random::philox([!0; 4], [!0; 2]), [0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd]);
    assert_eq!(
        random::philox([0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344], [0xa4093822, 0x299f31d0]),
        [0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1]
    );
}

#[test]
fn ranges_are_unbiased_where_a_plain_product_or_remainder_is_not() {
    // For this bound a product favours multiples of three, and a remainder the lowest third.
    let bound = 3 << 62;
    let mut random = Random::new(1, 0, 0, 0);
    let draws: alloc::vec::Vec<u64> = (0..30_000).map(|_| random.below(bound)).collect();
    assert!(draws.iter().filter(|&&n| n % 3 == 0).count().abs_diff(10_000) < 300);
    assert!(draws.iter().filter(|&&n| n < bound / 3).count().abs_diff(10_000) < 300);
    assert_eq!(random.below(0), 0);
}

#[test]
fn weighted_choice_follows_the_weights() {
    let weights = [1, 0, 3, 6];
    let mut counts = [0u32; 4];
    for agent in 0..100_000 {
        counts[Random::new(5, 9, agent, 0).weighted(&weights).unwrap()] += 1;
    }
    assert_eq!(counts[1], 0);
    let deviation = |i: usize| {
        let expected = f64::from(weights[i]) * 1e4;
        (f64::from(counts[i]) - expected).powi(2) / expected
    };
    // Chi-square with two degrees of freedom, at p = 0.001.
    assert!(deviation(0) + deviation(2) + deviation(3) < 13.8);
    assert_eq!(Random::new(5, 9, 0, 0).weighted(&[0, 0]), None);
}
