use std::collections::{BTreeMap, BTreeSet};

use lockstride::{Event, Vec2, WaitReason};

use crate::{AS_IT_IS, finish, mean, run, scene, xy};

#[test]
fn panic_spreads_outward_from_the_alarm_and_not_through_walls() {
    // For each who panics before the crowd sets off: its id, its distance from the alarm, and when.
    let outbreak = |seed, changes: &[&str]| {
        let (mut world, mut cases) = (scene("panic", seed, changes), Vec::new());
        run(&mut world, 9.9, |world| {
            for event in world.report().events {
                if let Event::Panicked(id) = *event {
                    let distance = world.agent(id).unwrap().position.distance(Vec2::new(2, 13));
                    cases.push((id.0, distance.to_num::<f64>(), f64::from(world.tick())));
                }
            }
        });
        (world, cases)
    };
    for seed in 0..5 {
        let (world, cases) = outbreak(seed, AS_IT_IS);
        let ticks = [0.0, 4.0, 8.0, 12.0].map(|from| {
            mean(
                cases.iter().filter(|case| (from..from + 4.0).contains(&case.1)).map(|case| case.2),
            )
        });
        assert!(
            ticks[0] == 30.0 && ticks.is_sorted_by(|near, far| near + 15.0 < *far),
            "seed {seed}: {ticks:?}"
        );
        assert!(world.agents().all(|agent| agent.id.0 < 300 || agent.panic == 0), "seed {seed}");

        let unwalled = outbreak(seed, &["map.wkt='POLYGON ((0 0, 30 0, 30 20, 0 20))'"]).1;
        assert!(unwalled.iter().filter(|case| case.0 >= 300).count() > 20, "seed {seed}");
        assert!(outbreak(seed, &["perception.earshot=0"]).1.iter().all(|case| case.1 <= 4.0));
    }
}

#[test]
fn impatient_agents_use_the_far_door_and_patient_ones_do_not() {
    let far_door = |seed, changes: &[&str]| {
        let (mut went_far, mut set_out) = (BTreeSet::new(), BTreeMap::new());
        finish(&mut scene("impatience", seed, changes), 200.0, |world| {
            for agent in world.agents().filter(|agent| agent.position.x < 12.3) {
                let (x, y) = xy(&agent);
                went_far.extend((x > 12.0 && y > 10.0).then_some(agent.id));
                let wants_far = world.route(agent.id).last().is_some_and(|end| end.y > 10);
                // The route of one who makes way for another leads to neither door. It is judged afterwards.
                let is_waiting = matches!(
                    world.wait_reason(agent.id),
                    Some(WaitReason::Turn(_) | WaitReason::Path)
                );
                if is_waiting && !wants_far {
                    continue;
                }
                let had_set_out = set_out.insert(agent.id, wants_far) == Some(true);
                assert!(wants_far || !had_set_out || y > 15.0, "seed {seed}: {} dithers", agent.id);
            }
        });
        [false, true]
            .map(|impatient| went_far.iter().filter(|id| (id.0 >= 70) == impatient).count())
    };
    for (seed, model) in (0..6).zip(["forces", "orca"].into_iter().cycle()) {
        let model = format!("profile.impatient.model={model}");
        let [patient, impatient] = far_door(seed, &[&model]);
        // Now and then one is swept along so far that the far door is the nearer.
        assert!(patient <= 1 && impatient >= 15, "seed {seed}: {patient} and {impatient}");
        assert_eq!(far_door(seed, &[&model, "profile.impatient.impatience=0"]), [0, 0]);
    }
    // If all are impatient, they share the doors instead of moving the queue.
    let went_far: usize =
        far_door(0, &["profile.default.impatience=1", "profile.impatient.impatience=1"])
            .iter()
            .sum();
    assert!((35..=80).contains(&went_far), "{went_far} of 140");
}

#[test]
fn all_leave_the_building_and_talk_and_leaders_each_save_a_fifth() {
    assert_eq!(scene("evacuation", 0, AS_IT_IS).rooms().len(), 85);
    for seed in 1..3 {
        let [both, silent, leaderless] =
            [AS_IT_IS, &["profile.default.communicates=false"], &["spawn.1.profile=default"]]
                .map(|changes| finish(&mut scene("evacuation", seed, changes), 1500.0, |_| {}));
        assert!(
            both < 0.8 * silent.min(leaderless),
            "seed {seed}: {both} s against {silent} and {leaderless}"
        );
    }
}
