//! Property tests of the geometry, against floats and exact areas.

#![allow(clippy::disallowed_types, clippy::float_arithmetic)] // Floats are the reference here.

use alloc::vec::Vec;

use proptest::prelude::*;

use super::point::Point;
use super::segment::Segment;
use super::{polygon, shapes};
use crate::base::units::UNIT;

fn point() -> impl Strategy<Value = Point> {
    let limit = -(1i32 << 29)..1 << 29;
    (limit.clone(), limit, 0..30u32).prop_map(|(x, y, shift)| Point::new(x >> shift, y >> shift))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(5000))]

    #[test]
    fn polar_form_is_within_its_bounds(a in point(), b in point()) {
        let offset = a - b;
        let (x, y) = (f64::from(offset.x), f64::from(offset.y));
        let (direction, length) = offset.polar();
        prop_assert!((f64::from(length) - x.hypot(y)).abs() <= 1.0 + x.hypot(y) / 40_000.0);
        let scale = f64::from(UNIT) / x.hypot(y).max(1.0);
        prop_assert!((f64::from(direction.x) - x * scale).abs() <= 1.0);
        prop_assert!((f64::from(direction.y) - y * scale).abs() <= 1.0);
    }

    #[test]
    fn the_nearest_point_of_a_segment_matches_the_reference(a in point(), b in point(), p in point()) {
        let (run, offset) = (b - a, p - a);
        let along = (run.dot(offset) as f64 / (run.length_squared() as f64).max(1.0)).clamp(0.0, 1.0);
        let got = Segment::new(a, b).nearest(p) - a;
        prop_assert!((f64::from(got.x) - along * f64::from(run.x)).abs() <= 2.0);
        prop_assert!((f64::from(got.y) - along * f64::from(run.y)).abs() <= 2.0);
    }

    #[test]
    fn convex_pieces_are_convex_and_cover_the_shape(
        ring in prop::collection::vec((0..12i32, 0..12i32), 3..14),
        scale in 0..24u32,
    ) {
        let ring: Vec<Point> = ring.iter().map(|&(x, y)| Point::new(x << scale, y << scale)).collect();
        for shape in shapes::union([&ring[..]]) {
            let pieces = shapes::convex_pieces(&shape);
            for piece in &pieces {
                prop_assert!(polygon::edges(piece).all(|e| piece.iter().all(|&p| e.side(p) >= 0)));
            }
            let area = |rings: &[Vec<Point>]| rings.iter().map(|r| polygon::double_area(r)).sum::<i128>();
            prop_assert_eq!(area(&pieces), area(&shape));
        }
    }
}

#[test]
fn the_exact_root_is_that_of_the_standard_library() {
    let mut random = crate::base::math::Random::new(1, 0, 0, 0);
    let drawn = (0..400_000).map(|_| random.bits() >> (32 + random.below(32)));
    for root in drawn.chain(0..70_000).chain([u32::MAX.into()]) {
        let square = root * root;
        for square in [square.saturating_sub(1), square, square + root, square + 2 * root] {
            assert_eq!(super::exact_root(square), square.isqrt(), "{square}");
        }
    }
}
