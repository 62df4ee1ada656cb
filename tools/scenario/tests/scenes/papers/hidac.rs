use lockstride::{AgentState, Vec2, World};

use super::{Draw, counterflow, map_of, nine_in_ten, report, world_of};
use crate::{finish, mean, run, xy};

const FORCES: &str = "profile.default.model=forces";

/// Where two streams mingle: 1 for pure lanes, and about 0.1 for none. The first `eastbound` ids go one way.
fn lane_order(world: &World, eastbound: u32) -> Option<f64> {
    let here = world.agents().filter(|agent| agent.position.x.abs() < 8);
    let here: Vec<_> = here
        .map(|agent| (agent.id, xy(&agent).1, if agent.id.0 < eastbound { 1.0 } else { -1.0 }))
        .collect();
    let count = here.iter().filter(|one| one.2 > 0.0).count();
    let orders = here.iter().map(|one| {
        let in_line =
            here.iter().filter(|other| other.0 != one.0 && (other.1 - one.1).abs() < 0.35);
        mean(in_line.map(|other| other.2)).powi(2)
    });
    (count.min(here.len() - count) >= 8).then(|| mean(orders.filter(|order| !order.is_nan())))
}

#[test]
fn dense_counterflow_forms_lanes_and_does_not_plug() {
    let runs: Vec<_> = (0..4)
        .map(|seed| {
            let (text, count) = counterflow(&mut Draw::new(seed), 1.25);
            let [lanes, ghosts] = [FORCES, "profile.default.model=none"].map(|model| {
                let (mut world, mut orders) =
                    (world_of(&text, seed, &[model, "profile.default.traffic=false"]), Vec::new());
                let time = nine_in_ten(&mut world, |world| {
                    orders.extend(
                        world.tick().is_multiple_of(30).then(|| lane_order(world, count)).flatten(),
                    )
                });
                (mean(orders), time)
            });
            assert!(
                lanes.0 > 2.0 * ghosts.0 && lanes.1 < 2.2 * ghosts.1,
                "seed {seed}: {lanes:?} against {ghosts:?}"
            );
            [lanes.0, ghosts.0]
        })
        .collect();
    assert!(report("Order of lanes", ["forces", "no avoidance"], &runs)[0] > 0.35);
}

/// A filled room west of a door at the origin, and a yard beyond it.
fn room(draw: &mut Draw, count: u32) -> String {
    let (depth, half_door) = (draw.between(10.0, 18.0), draw.between(0.4, 0.55));
    let (south, north) = (draw.between(5.0, 8.0), draw.between(5.0, 8.0));
    format!(
        "{}
        zone.room.rect = [-{depth}, -{south}, 0, {north}]
        zone.out.rect = [4, -3, 5, 3]
        profile.default = {{ model = 'forces', radius = 0.2 }}
        spawn = [{{ count = {count}, zone = 'room', goal = 'out', on_arrival = 'leave' }}]",
        map_of(&[
            [-depth, -south, 0.0, north],
            [-1.0, -half_door, 1.0, half_door],
            [0.3, -3.0, 30.0, 3.0]
        ])
    )
}

#[test]
fn from_a_filled_room_thin_medium_and_wide_queues_spread_ever_more() {
    let runs: Vec<_> = (0..5)
        .map(|seed| {
            let text = room(&mut Draw::new(seed), 100);
            let spreads = ["thin", "medium", "wide"].map(|shape| {
                let (mut world, mut offsets) = (
                    world_of(&text, seed, &[&format!("profile.default.queue={shape}")]),
                    Vec::new(),
                );
                finish(&mut world, 90.0, |world| {
                    let waiting = world
                        .agents()
                        .filter(|agent| agent.position.x < 0 && (300..600).contains(&world.tick()));
                    offsets.extend(waiting.map(|agent| xy(&agent).1.abs()));
                });
                mean(offsets)
            });
            assert!(
                spreads.is_sorted() && spreads[2] > 1.5 * spreads[0],
                "seed {seed}: {spreads:?}"
            );
            spreads
        })
        .collect();
    report("Metres off the door's axis", ["thin", "medium", "wide"], &runs);
}

#[test]
fn falls_slow_an_evacuation_down() {
    let runs: Vec<_> = (0..6)
        .map(|seed| {
            let text = room(&mut Draw::new(seed), 150);
            ["profile.default.balance=2.5", "profile.default.balance=1000"].map(|balance| {
                let changes = ["profile.default.panic=1", "profile.default.panic_time=0", balance];
                nine_in_ten(&mut world_of(&text, seed, &changes), |_| {})
            })
        })
        .collect();
    let [with, without] = report("Seconds for nine in ten", ["with falls", "without"], &runs);
    assert!(with > 1.1 * without, "{runs:?}");
}

#[test]
fn those_who_panic_with_no_order_flee_the_room_and_leave_by_a_way_out_that_they_know() {
    let runs: Vec<_> = (0..4)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let text = room(&mut draw, 40).replace(", goal = 'out', on_arrival = 'leave'", "");
            let text = format!(
                "{text}\nevent = [{{ tick = 1, alarm = {{ at = [-{}, 0], radius = 30 }} }}]",
                draw.between(5.0, 9.0)
            );
            // How many are still in the room, and how many in the world.
            let after = |changes: &[&str]| {
                let mut world = world_of(&text, seed, changes);
                run(&mut world, 30.0, |_| {});
                [world.agents().filter(|agent| agent.position.x < 0).count(), world.agents().len()]
            };
            let (fearful, exit) = (
                "profile.default.panic_susceptibility=1",
                "zone.out={ rect = [28, -3, 30, 3], exit = true }",
            );
            let (fled, calm) =
                (after(&[fearful]), after(&["profile.default.panic_susceptibility=0", exit]));
            assert_eq!((fled, calm), ([0, 40], [40, 40]), "seed {seed}");
            assert_eq!(
                after(&[fearful, exit, "profile.default.model=orca"]),
                [0, 0],
                "seed {seed}"
            );
            [fled[0] as f64, calm[0] as f64]
        })
        .collect();
    report("Of 40, still in the room after 30 s", ["panicked", "calm"], &runs);
}

#[test]
fn on_open_ground_they_run_from_the_threat_and_stop_when_they_are_safe_but_holders_stay() {
    let text = "spawn = [{ count = 30, at = [3, 0] }]
        profile.default = { panic_susceptibility = 1, panic_time = 0 }
        event = [{ tick = 0, hold = 0 }, { tick = 1, alarm = { at = [0, 0], radius = 10 } }]";
    let mut world = world_of(text, 0, &[]);
    run(&mut world, 40.0, |_| {});
    for agent in world.agents() {
        let range = if agent.id.0 == 0 { 0..8 } else { 27..45 };
        assert!(range.contains(&agent.position.distance(Vec2::ZERO).to_num::<i32>()), "{agent:?}");
        assert_eq!(agent.state, AgentState::Idle);
    }
}

#[test]
fn a_queue_breaks_up_at_the_sight_of_panic_unless_it_goes_on_in_one() {
    let runs: Vec<_> = (0..4)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let (y, away) = (draw.between(2.0, 8.0), draw.between(6.0, 11.0));
            let text = format!(
                "zone.shop.rect = [0, 0, 14, 10]
                situation.till = {{ like = 'queue', zone = 'shop', places = [[12, {y}], [2, {y}]] }}
                profile.scared = {{ panic = 1, speed = 0 }}
                spawn = [
                    {{ count = 12, zone = 'shop', goal = [30, 5], on_arrival = 'leave' }},
                    {{ tick = 150, at = [7, {}], profile = 'scared' }},
                ]",
                y + away
            );
            let times =
                ["situation.till.in_panic=false", "situation.till.in_panic=true"].map(|change| {
                    let (mut world, mut last) = (world_of(&text, seed, &[change]), 0);
                    run(&mut world, 90.0, |world| {
                        if world.agents().any(|agent| {
                            agent.state == AgentState::Waiting && agent.position.x < 14
                        }) {
                            last = world.tick();
                        }
                    });
                    assert_eq!(world.agents().len(), 1);
                    f64::from(last.max(150) - 150) / 30.0
                });
            assert!(times[0] < 3.0 && times[1] > 25.0, "seed {seed}: {times:?}");
            times
        })
        .collect();
    report("Seconds of queueing after panic is seen", ["by default", "in_panic"], &runs);
}

#[test]
fn in_the_festival_the_bar_is_deserted_soon_after_the_alarm() {
    let (mut world, mut last) = (crate::scene("festival", 1, crate::AS_IT_IS), 0);
    let buy = world.scenario().motions.iter().position(|motion| motion.name == "buy").unwrap();
    run(&mut world, 60.0, |world| {
        if world
            .agents()
            .any(|agent| agent.motion.is_some_and(|motion| usize::from(motion.0) == buy))
        {
            last = world.tick();
        }
    });
    println!("\nThe last purchase is {} s after the alarm", (f64::from(last) - 450.0) / 30.0);
    assert!((300..450 + 15 * 30).contains(&last), "{last}");
}

/// Offices on a corridor that leads into a hall. A blind wing opens off the hall, and the way out is farther on.
fn building(draw: &mut Draw) -> String {
    let (office, wing, hall) =
        (draw.between(5.0, 7.0), draw.between(14.0, 20.0), draw.between(45.0, 60.0));
    let mut boxes =
        vec![[-6.0 * office, -1.5, 1.0, 1.5], [0.3, -6.0, 6.3, hall], [5.0, -1.8, 7.0 * wing, 1.8]];
    for (index, x) in (0..7).map(|index| (f64::from(index), -f64::from(index + 1) * office)) {
        boxes.push([6.6 + index * wing, -3.0, 6.3 + (index + 1.0) * wing, 3.0]);
        if index < 6.0 {
            boxes.extend([
                [x, 1.8, x + office - 0.3, 8.0],
                [x, -8.0, x + office - 0.3, -1.8],
                [x + 2.0, -3.0, x + 3.2, 3.0],
            ]);
        }
    }
    boxes.extend([0.0, 6.3, 12.6].map(|y| [0.3, hall + y + 0.3, 6.3, hall + y + 6.3]));
    boxes.push([1.5, hall - 1.0, 5.1, hall + 15.0]);
    format!(
        "{}
        zone.offices.rect = [{}, -8, 0, 8]
        zone.out.rect = [0, {}, 7, {}]
        profile.default = {{ model = 'forces', radius = 0.2, knowledge = 0 }}
        profile.leader = {{ model = 'forces', radius = 0.2, leader = true }}
        spawn = [
            {{ count = 120, zone = 'offices', goal = 'out', on_arrival = 'leave' }},
            {{ count = 2, zone = 'offices', goal = 'out', on_arrival = 'leave', profile = 'leader' }},
        ]",
        map_of(&boxes), -6.0 * office, hall + 17.0, hall + 19.0
    )
}

#[test]
fn talk_and_leaders_each_shorten_the_search_for_a_way_out() {
    let runs: Vec<_> = (0..4)
        .map(|seed| {
            let text = building(&mut Draw::new(seed));
            [&[][..], &["profile.default.communicates=false"], &["spawn.1.profile=default"]]
                .map(|changes| finish(&mut world_of(&text, seed, changes), 900.0, |_| {}))
        })
        .collect();
    let [both, silent, leaderless] =
        report("Seconds to empty a building", ["both", "no talk", "no leaders"], &runs);
    assert!(both < 0.8 * silent.min(leaderless), "{runs:?}");
}
