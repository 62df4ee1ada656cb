use lockstride::{Agent, World};

use super::{Draw, report, world_of};
use crate::{finish, mean, run, xy};

/// Ten who start far apart, and walk to a point in some direction. Returns that direction too.
fn family(seed: u64) -> (String, (f64, f64)) {
    let mut draw = Draw::new(seed);
    let (half, (sin, cos)) = (draw.between(8.0, 14.0), draw.between(0.0, 6.2).sin_cos());
    let text = format!(
        "zone.start.rect = [-{half}, -{half}, {half}, {half}]
        profile.default.speed = [0.9, 1.6]
        group.family.goals = [[{:.2}, {:.2}]]
        spawn = [{{ count = 10, zone = 'start', group = 'family' }}]",
        120.0 * cos,
        120.0 * sin
    );
    (text, (cos, sin))
}

fn diameter(world: &World) -> f64 {
    let distances = world
        .agents()
        .flat_map(|one| world.agents().map(move |other| one.position.distance(other.position)));
    distances.max().unwrap().to_num()
}

#[test]
fn a_flock_closes_up_and_walks_in_twos_and_threes_behind_its_leader() {
    let runs: Vec<_> = (0..8)
        .map(|seed| {
            let (text, (cos, sin)) = family(seed);
            let [mut flock, apart] = ["true", "false"].map(|flocking| {
                let mut world =
                    world_of(&text, seed, &[&format!("group.family.flocking={flocking}")]);
                run(&mut world, 50.0, |_| {});
                world
            });
            let along = |agent: &Agent| xy(agent).0 * cos + xy(agent).1 * sin;
            let abreast = |one: &Agent| {
                flock.agents().filter(|other| (along(other) - along(one)).abs() < 0.65).count()
            };
            let leader = flock.agent(flock.groups().next().unwrap().leader.unwrap()).unwrap();
            let rows = mean(flock.agents().map(|agent| abreast(&agent) as f64));
            let diameters = [diameter(&flock), diameter(&apart)];
            assert!(
                diameters[0] < 6.0 && diameters[1] > 15.0 && (2.0..=3.4).contains(&rows),
                "seed {seed}: {diameters:?}, {rows}"
            );
            assert!(
                along(&leader) > mean(flock.agents().map(|agent| along(&agent))),
                "seed {seed}"
            );
            finish(&mut flock, 170.0, |_| {});
            [diameters[0], diameters[1], rows]
        })
        .collect();
    report("A family after 50 s", ["metres across", "without flocking", "abreast"], &runs);
}

#[test]
fn the_cheap_kinds_of_avoidance_keep_most_bodies_from_touching() {
    let runs: Vec<_> = (0..3)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let mut point =
                || format!("[{}, {}]", draw.between(0.0, 30.0), draw.between(0.0, 30.0));
            let spawns: Vec<_> = (0..150)
                .map(|_| {
                    format!("{{ at = {}, goal = {}, on_arrival = 'leave' }}", point(), point())
                })
                .collect();
            ["priority", "turning", "none"].map(|model| {
                let text =
                    format!("profile.default.model = '{model}'\nspawn = [{}]", spawns.join(", "));
                let (mut world, mut touching) = (world_of(&text, seed, &[]), 0);
                finish(&mut world, 60.0, |world| {
                    let touches = |agent: &Agent| {
                        world.agents_in_circle(agent.position, agent.radius * 101 / 50).any(
                            |other| {
                                other.id != agent.id
                                    && other.position.distance(agent.position)
                                        < agent.radius * 101 / 50
                            },
                        )
                    };
                    touching += world.agents().filter(touches).count();
                });
                touching as f64 / 30.0 / 150.0
            })
        })
        .collect();
    let [priority, turning, none] =
        report("Seconds in touch, each", ["priority", "turning", "none"], &runs);
    assert!(priority.max(turning) < 0.4 * none, "{runs:?}");
}
