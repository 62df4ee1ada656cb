//! The preset, in corridors that it was not fitted to.

use lockstride::{Vec2, World};
use lockstride_scenario::Loader;

use crate::{finish, mean, run};

/// Densities and speeds, as `docs/validation.md` credits them.
const MEASURED: [(f64, f64); 4] = [(0.51, 1.36), (1.15, 1.20), (1.69, 0.96), (3.01, 0.36)];

fn measured_speed(density: f64) -> f64 {
    let next = MEASURED[..3].iter().position(|point| point.0 > density).unwrap_or(3).max(1);
    let [(d0, v0), (d1, v1)] = [MEASURED[next - 1], MEASURED[next]];
    v0 + (v1 - v0) * (density - d0) / (d1 - d0)
}

/// 40 m by 3, with some spawns.
fn corridor(spawns: &str, changes: &str) -> World {
    let text = format!(
        "map.wkt = 'POLYGON ((0 0, 40 0, 40 3, 0 3))'
        profile.default = {{ preset = 'pedestrian' {changes} }}
        zone = {{ west.rect = [0, 0, 1, 3], east.rect = [39, 0, 40, 3], left.rect = [1, 0, 15, 3], right.rect = [25, 0, 39, 3] }}
        spawn = [{spawns}]"
    );
    Loader::new().text(&text, ".").unwrap().world().unwrap()
}

/// The density and the speed in the middle of a corridor that starts evenly filled.
fn stream(density: f64, changes: &str) -> (f64, f64) {
    let count = (density * 120.0) as u32;
    let spawn = format!("{{ count = {count}, goal = 'east', on_arrival = 'leave' }}");
    let (mut world, mut speeds) = (corridor(&spawn, changes), Vec::new());
    run(&mut world, 3.0, |_| {});
    run(&mut world, 5.0, |world| {
        let inside = world.agents_in_box(Vec2::new(14, 0), Vec2::new(26, 3));
        speeds.extend(inside.map(|agent| agent.velocity.length().to_num::<f64>()));
    });
    (speeds.len() as f64 / 150.0 / 36.0, mean(speeds))
}

#[test]
fn pedestrians_slow_down_with_density_as_people_do() {
    for density in [0.4, 0.8, 1.2, 1.6, 2.0] {
        let (density, speed) = stream(density, "");
        let error = speed / measured_speed(density) - 1.0;
        assert!(error.abs() < 0.15, "{speed} m/s at {density}");
    }
    let (density, speed) = stream(2.0, ", model = 'orca', density_speed = false");
    assert!(speed > 1.3 * measured_speed(density), "the control has {speed} m/s at {density}");
}

#[test]
fn two_streams_of_pedestrians_pass_each_other() {
    let spawns = "{ count = 50, zone = 'left', goal = 'east', on_arrival = 'leave' },
        { count = 50, zone = 'right', goal = 'west', on_arrival = 'leave' }";
    finish(&mut corridor(spawns, ""), 70.0, |_| {});
}
