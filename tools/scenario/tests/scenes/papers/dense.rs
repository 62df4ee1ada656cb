use super::{Draw, map_of, place_of, report, world_of};
use crate::{mean, run};

#[test]
fn careless_walkers_come_out_on_the_other_side_of_a_crossing_crowd() {
    let runs: Vec<_> = (0..4)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let (width, speed) = (draw.between(6.0, 9.0), draw.between(0.3, 1.0));
            let walkers = [-15, -10, -5]
                .map(|x| format!("{{ profile = 'careless', at = [{x}, -3], goal = [{x}, 25] }}"));
            let text = format!(
                "dense.enabled = true
                profile.default = {{ speed = {speed}, traffic = false }}
                profile.careless = {{ extroversion = 0.7, carefulness = -1 }}
                zone.band.rect = [-50, 0, 5, {width}]
                zone.end.rect = [300, 0, 302, {width}]
                spawn = [{}, {{ count = {}, zone = 'band', goal = 'end' }}]",
                walkers.join(", "),
                (55.0 * width * draw.between(2.2, 2.8)) as u32
            );
            ["true", "false"].map(|is_there| {
                let change = if is_there == "true" { "tick_rate=30" } else { "spawn.3.count=1" };
                let (mut world, mut ticks) = (world_of(&text, seed, &[change]), [0; 3]);
                run(&mut world, 30.0, |world| {
                    (0..3)
                        .filter(|&id| place_of(world, id).1 < width + 2.0)
                        .for_each(|id| ticks[id as usize] += 1)
                });
                assert!(ticks.iter().all(|&ticks| ticks < 900), "seed {seed}: {ticks:?}");
                mean(ticks.map(f64::from)) / 30.0
            })
        })
        .collect();
    let [crowded, free] = report("Seconds to cross", ["through a crowd", "with none"], &runs);
    assert!(crowded < 2.2 * free);
}

/// How much farther past the middle the western crowd's foremost third has got than the eastern's.
fn lead(seed: u64, has_walls: bool, [extroversion, carefulness]: [i32; 2]) -> f64 {
    let half = Draw::new(seed).between(5.5, 8.5);
    let count = (40.0 * half) as u32;
    let text = format!(
        "{}
        dense.enabled = true
        profile.west = {{ extroversion = {extroversion}, carefulness = {carefulness}, traffic = false }}
        profile.east = {{ extroversion = {}, carefulness = {}, traffic = false }}
        zone = {{ a.rect = [-11, -{half}, -1, {half}], b.rect = [1, -{half}, 11, {half}], w.rect = [-30, -{half}, -28, {half}], e.rect = [28, -{half}, 30, {half}] }}
        spawn = [{{ profile = 'west', count = {count}, zone = 'a', goal = 'e' }}, {{ profile = 'east', count = {count}, zone = 'b', goal = 'w' }}]",
        if has_walls { map_of(&[[-30.0, -half, 30.0, half]]) } else { String::new() }, -extroversion, -carefulness
    );
    let mut world = world_of(&text, seed, &[]);
    run(&mut world, 11.0, |_| {});
    let front = |first: u32, way: f64| {
        let mut depths: Vec<f64> =
            (first..first + count).map(|id| way * place_of(&world, id).0).collect();
        depths.sort_by(f64::total_cmp);
        mean(depths.into_iter().rev().take(count as usize / 3))
    };
    front(0, 1.0) - front(count, -1.0)
}

/// In the open the crowds wheel round each other, and neither gains. Those figures are only printed.
#[test]
fn between_walls_a_bold_crowd_gains_ground_on_a_shy_one() {
    let runs: Vec<_> = (0..6)
        .map(|seed| {
            [(true, [1, -1]), (true, [0, 0]), (false, [1, -1]), (false, [0, 0])]
                .map(|(has_walls, traits)| lead(seed, has_walls, traits))
        })
        .collect();
    let [street, equal, ..] = report(
        "The bold crowd's lead in metres",
        ["in a street", "between equals", "in the open", "between equals"],
        &runs,
    );
    assert!(street > 2.0 + equal.abs(), "{runs:?}");
}
