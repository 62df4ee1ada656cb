use std::collections::BTreeMap;

use lockstride::{Action, AgentId, Command, Event, Fx, Model, Scenario, Spawn, Vec2, World};

use crate::{AS_IT_IS, finish, for_profiles, mean, run, scene, xy};

/// One if everybody has only its own kind in line with it, and near zero if the two are mixed.
fn order(world: &World) -> f64 {
    let met: Vec<_> = world.agents().filter(|agent| xy(agent).0.abs() < 8.0).collect();
    mean(met.iter().map(|agent| {
        let in_line = met.iter().filter(|other| (xy(other).1 - xy(agent).1).abs() < 0.3);
        mean(in_line.map(|other| if other.id.0 < 180 { 1.0 } else { -1.0 })).powi(2)
    }))
}

#[test]
fn counterflow_sorts_itself_into_lanes() {
    for seed in 0..4 {
        let [sorted, mixed] = [AS_IT_IS, &["profile.default.mask=[]"]].map(|changes| {
            let mut world = scene("lanes", seed, changes);
            run(&mut world, 20.0, |_| {});
            mean((0..5).map(|_| {
                run(&mut world, 1.0, |_| {});
                order(&world)
            }))
        });
        assert!(sorted > 0.25 && sorted > 3.0 * mixed, "seed {seed}: {sorted} against {mixed}");
    }
}

#[test]
fn sparse_walkers_keep_right() {
    // Of all who pass within a metre of each other, the share who do so on the right.
    let share = |angle: &str| {
        let mut passes = Vec::new();
        for seed in 0..6 {
            let mut world = scene("lanes", seed, &["spawn.0.count=20", "spawn.1.count=20", angle]);
            let mut passed = BTreeMap::new();
            finish(&mut world, 90.0, |world| {
                for east in world.agents().filter(|agent| agent.id.0 < 20) {
                    for west in world
                        .agents()
                        .filter(|agent| agent.id.0 >= 20 && agent.position.x < east.position.x)
                    {
                        passed.entry((east.id, west.id)).or_insert(xy(&west).1 - xy(&east).1);
                    }
                }
            });
            passes.extend(passed.into_values().filter(|aside| aside.abs() < 1.0));
        }
        mean(passes.into_iter().map(|aside| f64::from(aside > 0.0)))
    };
    let (with, without) =
        (share("profile.default.keep_right=12"), share("profile.default.keep_right=0"));
    assert!(with > 0.65 && (without - 0.5).abs() < 0.08, "{with} against {without}");
}

#[test]
fn a_thin_queue_is_longer_and_narrower_than_a_wide_one() {
    for seed in 0..5 {
        let (mut world, mut places) = (scene("queue", seed, AS_IT_IS), [vec![], vec![]]);
        run(&mut world, 15.0, |_| {});
        run(&mut world, 10.0, |world| {
            for agent in world.agents().filter(|agent| agent.position.x < 0) {
                let (hall, (x, y)) = (usize::from(agent.id.0 >= 60), xy(&agent));
                places[hall].push((-x, (y - 15.0 * hall as f64).abs()));
            }
        });
        let [thin, wide] = places.map(|places| {
            (mean(places.iter().map(|place| place.0)), mean(places.iter().map(|place| place.1)))
        });
        assert!(
            thin.0 > 1.5 * wide.0 && wide.1 > 1.5 * thin.1,
            "seed {seed}: {thin:?} against {wide:?}"
        );
    }
}

#[test]
fn the_stopping_rule_cuts_reversals_at_a_door_fivefold() {
    let reversals = |changes: &[String]| {
        let mut count = 0;
        for seed in 0..5 {
            let mut last = BTreeMap::new();
            finish(&mut scene("queue", seed, changes), 200.0, |world| {
                for agent in world.agents().filter(|agent| agent.velocity.length() > 0.05) {
                    count += u32::from(
                        last.insert(agent.id, agent.velocity)
                            .is_some_and(|last| last.dot(agent.velocity) < 0),
                    );
                }
            });
        }
        count
    };
    let (with, without) =
        (reversals(&[]), reversals(&for_profiles(&["thin", "wide"], "stopping_time=0")));
    assert!(5 * with <= without, "{with} against {without}");
}

/// When each of the four rooms was empty, and how many fell.
fn clear_rooms(seed: u64, changes: &[&str]) -> ([u32; 4], usize) {
    let (mut emptied, mut falls) = ([0; 4], 0);
    finish(&mut scene("pushing", seed, changes), 300.0, |world| {
        for agent in world.agents().filter(|agent| agent.position.y.abs() > 1.3) {
            emptied[agent.id.0 as usize / 70] = world.tick();
        }
        falls +=
            world.report().events.iter().filter(|event| matches!(event, Event::Fell(_))).count();
    });
    (emptied, falls)
}

#[test]
fn pushers_empty_their_room_first_even_when_they_are_no_faster() {
    // The south-west room is the mirror image of theirs. From seed to seed the lead varies by a quarter.
    let lead = |changes: &[&str]| {
        mean(
            (0..20)
                .map(|seed| clear_rooms(seed, changes).0)
                .map(|emptied| f64::from(emptied[2]) / f64::from(emptied[0])),
        )
    };
    let rude = [
        "profile.pusher.panic=0",
        "profile.pusher.waiting_radius=0",
        "profile.pusher.personal_space=0",
    ];
    let (panicked, rude, polite) =
        (lead(&["profile.pusher.fall_time=2"]), lead(&rude), lead(&rude[..2]));
    assert!(panicked > 1.5 && rude > 1.5 && rude > 1.4 * polite, "{panicked}, {rude} and {polite}");
}

#[test]
fn some_fall_in_a_panicked_crush_and_none_in_a_calm_one() {
    for seed in 0..4 {
        assert!((1..35).contains(&clear_rooms(seed, AS_IT_IS).1), "seed {seed}");
        assert_eq!(clear_rooms(seed, &["profile.pusher.panic=0"]).1, 0, "seed {seed}");
    }
}

#[test]
fn walkers_go_round_the_fallen() {
    for (model, seed) in [Model::Forces, Model::Orca]
        .into_iter()
        .flat_map(|model| (0..5).map(move |seed| (model, seed)))
    {
        // How near the walker comes to where the other lies, or lay.
        let nearest = |action: fn(Vec<AgentId>) -> Action| {
            let (mut scenario, aside) = (Scenario::default(), f64::from(seed - 2) / 20.0);
            scenario.profiles[0].model = model;
            scenario.at_tick(0, Spawn::at(Vec2::ZERO));
            scenario.at_tick(0, Spawn::at(Vec2::new(-5, aside)).goal(Vec2::new(5, aside)));
            scenario.at_tick(0, Command::from(action(vec![AgentId(0)])));
            let (mut world, mut nearest) = (World::new(&scenario).unwrap(), Fx::MAX);
            run(&mut world, 8.0, |world| {
                nearest = nearest.min(world.agent(AgentId(1)).unwrap().position.length())
            });
            assert!(world.agent(AgentId(1)).unwrap().position.x > 4.5);
            nearest
        };
        assert!(nearest(|agents| Action::Fell { agents }) > 0.45, "{model:?}");
        assert!(nearest(|agents| Action::Remove { agents }) < 0.11);
    }
}
