//! Tests ORCA against the paper's construction in floats, and its linear program against brute
//! force.
#![allow(clippy::disallowed_types, clippy::float_arithmetic)]

use std::vec::Vec;

use super::program::{HalfPlane, solve};
use crate::api::{Profile, Scenario, Spawn};
use crate::base::lanes::WideVec2;
use crate::base::math::{Fx, Random, Vec2};
use crate::world::World;

type Xy = [f64; 2];

fn uniform(random: &mut Random, most: f64) -> f64 {
    (random.below(20_001) as f64 / 10_000.0 - 1.0) * most
}

/// The ORCA half-plane's normal and offset, for an agent with the velocity `own` that does half of
/// the avoiding.
fn reference(offset: Xy, own: Xy, theirs: Xy, radii: f64, horizon: f64) -> (Xy, f64) {
    let relative = [own[0] - theirs[0], own[1] - theirs[1]];
    // The obstacle is convex, so its nearest tangent is the one that the velocity is farthest
    // beyond.
    let (bearing, half) = (offset[1].atan2(offset[0]), (radii / offset[0].hypot(offset[1])).acos());
    let tangent = |step: i32| {
        let angle = bearing + core::f64::consts::PI + half * f64::from(step) / 2000.0;
        let normal = [angle.cos(), angle.sin()];
        let along = |vector: Xy| normal[0] * vector[0] + normal[1] * vector[1];
        (normal, (along(offset) + radii) / horizon - along(relative), along(own))
    };
    let (normal, depth, own) =
        (-2000..=2000).map(tangent).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    (normal, own + depth / 2.0)
}

#[test]
fn a_pair_of_any_size_steers_onto_the_border_of_the_papers_half_plane() {
    let (mut random, mut hindered) = (Random::new(1, 0, 0, 0), 0);
    for _ in 0..600 {
        let scale = [0.4, 1.0, 12.0][random.below(3) as usize];
        let (radius, speed) = (0.25 * scale, 1.4 * scale);
        let mut scenario = Scenario::default();
        scenario.profiles[0] = Profile::new("", Fx::from_num(radius), Fx::from_num(speed));
        scenario.profiles[0].neighbor_distance = Some(Fx::from_num(60));
        let offset = [scale * (1.5 + uniform(&mut random, 0.9)), uniform(&mut random, scale)];
        let velocities = [1.0, -0.5].map(|x| {
            [speed * (x / 2.0 + uniform(&mut random, 0.3)), uniform(&mut random, speed / 3.0)]
        });
        scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(Vec2::new(900, 0)));
        scenario.at_tick(0, Spawn::at(Vec2::new(offset[0], offset[1])).goal(Vec2::new(900, 0)));
        let mut world = World::new(&scenario).unwrap();
        *world.state.agents.velocity = velocities.map(|[x, y]| Vec2::new(x, y).into()).to_vec();
        world.step(&[]);

        let chosen = world.agents().next().unwrap().velocity;
        let (normal, limit) = reference(offset, velocities[0], velocities[1], 2.0 * radius, 2.0);
        let slack =
            normal[0] * chosen.x.to_num::<f64>() + normal[1] * chosen.y.to_num::<f64>() - limit;
        let is_hindered = normal[0] * speed - limit < -0.1 * speed;
        assert!(
            slack > -0.01 * speed && (slack < 0.01 * speed || !is_hindered),
            "{slack} at {offset:?} with {velocities:?}"
        );
        hindered += u32::from(is_hindered);
    }
    assert!(hindered > 200);
}

#[test]
fn the_program_finds_what_a_search_of_the_whole_disc_finds() {
    let (mut random, mut outcomes) = (Random::new(2, 0, 0, 0), [0, 0]);
    for _ in 0..400 {
        let top = [1400.0, 24_000.0][random.below(2) as usize];
        let mut plane =
            |_| (uniform(&mut random, 3.2), uniform(&mut random, 0.6 * top) - 0.2 * top);
        let planes: Vec<(f64, f64)> = (0..5).map(&mut plane).collect();
        let preferred = [uniform(&mut random, 0.7 * top), uniform(&mut random, 0.7 * top)];
        let excess = |[x, y]: Xy| {
            planes
                .iter()
                .map(|&(angle, offset)| offset - x * angle.cos() - y * angle.sin())
                .fold(x.hypot(y) - top, f64::max)
                / top
        };
        let miss = |[x, y]: Xy| (x - preferred[0]).hypot(y - preferred[1]) / top;
        let grid = (0..101 * 101)
            .map(|index| [index % 101, index / 101].map(|part| f64::from(part - 50) * top / 50.0));
        let best = grid.filter(|&point| excess(point) <= -0.003).map(miss).min_by(f64::total_cmp);

        let fixed = |&(angle, offset): &(f64, f64)| {
            HalfPlane::new(
                WideVec2 { x: (angle.cos() * 16384.0) as i32, y: (angle.sin() * 16384.0) as i32 },
                offset as i32,
            )
        };
        let (found, failed) = solve(
            &planes.iter().map(fixed).collect::<Vec<_>>(),
            WideVec2 { x: preferred[0] as i32, y: preferred[1] as i32 },
            top as i32,
        );
        let found = [found.x.into(), found.y.into()];
        assert!(if failed == 0 {
            excess(found) < 0.005 && best.is_none_or(|best| miss(found) < best + 0.005)
        } else {
            best.is_none()
        });
        outcomes[usize::from(failed == 0)] += 1;
    }
    assert!(outcomes[0] > 30 && outcomes[1] > 30, "{outcomes:?}");
}
