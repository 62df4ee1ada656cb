//! The numeric functions, against floats and within what their documents promise.

use std::f64::consts::TAU;

use arbitrary::Unstructured;
use lockstride::math::{Random, exp, ratio, sigmoid, sqrt};
use lockstride::{Angle, Fx, Vec2};

const ULP: f64 = 1.0 / 65_536.0;

#[track_caller]
fn near(got: Fx, exact: f64, tolerance: f64) {
    let exact = exact.clamp(Fx::MIN.to_num(), Fx::MAX.to_num());
    assert!((got.to_num::<f64>() - exact).abs() <= tolerance * 1.000_01, "{got} is not {exact}");
}

#[track_caller]
fn same_way(got: Angle, radians: f64, tolerance: f64) {
    let turns = f64::from(got.to_bits()) / 2f64.powi(32) - radians / TAU;
    assert!((turns - turns.round()).abs() * TAU <= tolerance, "{got:?} is not {radians} rad");
}

pub fn run(bytes: &[u8]) -> bool {
    let Ok((raw, turn, seed, bound)) =
        Unstructured::new(bytes).arbitrary::<([i32; 4], u32, u64, u64)>()
    else {
        return false;
    };
    let [a, b, c, d] = raw.map(Fx::from_bits);
    let [x, y, u, v] = [a, b, c, d].map(Fx::to_num::<f64>);

    near(sqrt(a), x.max(0.0).sqrt(), ULP);
    near(exp(a), x.exp(), ULP);
    near(sigmoid(a), 1.0 / (1.0 + (-x).exp()), ULP);
    assert_eq!(sigmoid(a) + sigmoid(a.saturating_neg()), 1);
    near(ratio(raw[0], raw[1]), if a == 0 { 0.0 } else { x / y }, ULP / 2.0);

    let (angle, radians) = (Angle::from_bits(turn), f64::from(turn as i32) / 2f64.powi(32) * TAU);
    near(angle.radians(), radians, ULP);
    near(angle.degrees(), radians.to_degrees(), ULP);
    near(angle.sin_cos().0, radians.sin(), ULP);
    near(angle.sin_cos().1, radians.cos(), ULP);
    same_way(Angle::from_radians(a), x, 2e-9);
    same_way(Angle::from_degrees(a), x.to_radians(), 2e-9);
    same_way(Angle::atan2(b, a), y.atan2(x), 1e-7);

    let (one, other, length) = (Vec2 { x: a, y: b }, Vec2 { x: c, y: d }, x.hypot(y));
    near(one.length(), length, ULP);
    near(one.distance(other), (x - u).hypot(y - v), ULP);
    near((one * c).x, x * u, ULP);
    near(one.normalized().x, x / length.max(ULP), ULP);
    near(one.normalized().y, y / length.max(ULP), ULP);
    near(one.rotated(angle).x, x * radians.cos() - y * radians.sin(), ULP + length / 1e7);
    near(one.rotated(angle).y, x * radians.sin() + y * radians.cos(), ULP + length / 1e7);
    let [p, q, r, s] = raw.map(i128::from);
    assert_eq!(i128::from(one.dot(other).to_bits()), (p * r + q * s).min(i64::MAX.into()));
    assert_eq!(i128::from(one.cross(other).to_bits()), p * s - q * r);
    let float = f64::from_bits(seed);
    near(Vec2::new(float, 0).x, if float.is_nan() { 0.0 } else { float }, ULP);

    let (mut random, weights) = (Random::new(seed, turn, 0, 0), raw.map(|weight| weight as u32));
    assert!(random.below(bound) < bound.max(1));
    assert!((a.min(b)..=a.max(b)).contains(&random.between(a, b)));
    assert!(random.weighted(&weights).map_or(weights == [0; 4], |index| weights[index] != 0));
    true
}
