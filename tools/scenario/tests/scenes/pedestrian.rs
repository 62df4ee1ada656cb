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

/// The density and the speed in the middle 12 m of a corridor, for some seconds after a wait.
fn watch(world: &mut World, width: u32, (wait, seconds): (f64, f64)) -> (f64, f64) {
    let mut speeds = Vec::new();
    run(world, wait, |_| {});
    run(world, seconds, |world| {
        let inside = world.agents_in_box(Vec2::new(14, 0), Vec2::new(26, width));
        speeds.extend(inside.map(|agent| agent.velocity.length().to_num::<f64>()));
    });
    (speeds.len() as f64 / (30.0 * seconds) / f64::from(12 * width), mean(speeds))
}

/// The same in a corridor that starts evenly filled.
fn stream(density: f64, changes: &str) -> (f64, f64) {
    let count = (density * 120.0) as u32;
    let spawn = format!("{{ count = {count}, goal = 'east', on_arrival = 'leave' }}");
    watch(&mut corridor(&spawn, changes), 3, (3.0, 5.0))
}

/// 14 m by 4. For 90 s people come in at both ends, `flow` in all for each metre of width and each second.
fn two_ways(flow: f64, seed: u32, changes: &str) -> World {
    let each = (90.0 * flow * 2.0) as u32;
    let spawns = (0..each).flat_map(|index| {
        [("west", "east"), ("east", "west")].map(|(from, to)| {
            let tick = index * 2700 / each;
            format!("{{ tick = {tick}, zone = '{from}', goal = '{to}', on_arrival = 'leave' }},")
        })
    });
    let text = format!(
        "seed = {seed}
        map.wkt = 'POLYGON ((13 0, 27 0, 27 4, 13 4))'
        profile.default = {{ preset = 'pedestrian' {changes} }}
        zone = {{ west.rect = [13, 0, 14, 4], east.rect = [26, 0, 27, 4] }}
        spawn = [{}]",
        spawns.collect::<String>()
    );
    Loader::new().text(&text, ".").unwrap().world().unwrap()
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

#[test]
fn steady_flow_both_ways_is_nearly_as_quick_as_one_way() {
    let error = |flow: f64, changes: &str| {
        mean((0..5).map(|seed| {
            let (density, speed) = watch(&mut two_ways(flow, seed, changes), 4, (20.0, 70.0));
            speed / measured_speed(density) - 1.0
        }))
    };
    let [.., busiest] = [0.5, 0.8, 1.0].map(|flow| {
        let error = error(flow, "");
        assert!(error.abs() < 0.15, "{error} off at {flow}");
        error
    });
    let control = error(1.0, ", keep_right = 30");
    assert!(control < busiest - 0.05, "the control is {control} off");
}

#[test]
fn a_corridor_that_is_overfilled_from_both_ends_clears() {
    let mut world = two_ways(1.6, 0, "");
    let (density, _) = watch(&mut world, 4, (70.0, 20.0));
    assert!(density > 2.0, "there is no jam at {density}");
    finish(&mut world, 300.0, |_| {});
}
