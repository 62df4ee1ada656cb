use std::collections::{BTreeMap, BTreeSet};

use lockstride::{Agent, AgentId, Event, Fx, SignalId, Vec2, World, ZoneId};
use lockstride_scenario::Loader;

use crate::{AS_IT_IS, finish, mean, run, scene, xy};

fn inside(world: &World, zone: &str) -> impl Iterator<Item = Agent> {
    let id = world.scenario().zones.iter().position(|other| other.name == zone).unwrap();
    world.agents_in_zone(ZoneId(id as u32))
}

fn action<'a>(world: &'a World, agent: &Agent) -> &'a str {
    agent.motion.map_or("", |motion| &world.scenario().motions[usize::from(motion.0)].name)
}

#[test]
fn in_the_street_people_wait_for_green_cross_freely_where_there_is_no_light_and_run_between() {
    for seed in 0..3 {
        let mut world = scene("street", seed, AS_IT_IS);
        // Entries by place and by whether the light is green.
        let (mut entries, mut on_road) = (BTreeMap::<_, u32>::new(), BTreeSet::new());
        let (mut speeds, mut runs) = (BTreeMap::<_, Vec<f64>>::new(), BTreeSet::new());
        finish(&mut world, 150.0, |world| {
            let place = |agent: &Agent| ["west", "middle", "east"][(xy(agent).0 / 20.0) as usize];
            for agent in inside(world, "road") {
                if on_road.insert(agent.id) {
                    *entries
                        .entry((place(&agent), world.is_on(SignalId(0)).unwrap()))
                        .or_default() += 1;
                }
                speeds
                    .entry(place(&agent))
                    .or_default()
                    .push((agent.velocity.length() / agent.speed).to_num());
            }
            runs.extend(
                world
                    .agents()
                    .filter(|agent| action(world, agent).starts_with("run"))
                    .map(|agent| place(&agent)),
            );
        });
        assert_eq!(
            (entries.get(&("west", false)), entries[&("west", true)]),
            (None, 48),
            "seed {seed}"
        );
        assert!(entries[&("east", false)] >= 16, "{entries:?}");
        assert_eq!(runs, ["middle"].into());
        let speed = |place| mean(speeds[place].iter().copied());
        assert!(
            speed("middle") > 1.5 && speed("east") < 1.01 && speed("east") > 0.6,
            "{} {}",
            speed("middle"),
            speed("east")
        );
    }
}

#[test]
fn in_the_theater_tickets_go_in_queue_order_stalls_and_seats_hold_one_and_the_lobby_holds_all() {
    for seed in 0..3 {
        let mut world = scene("theater", seed, AS_IT_IS);
        let seats: Vec<Vec2> = world
            .situations()
            .filter(|(_, situation)| situation.name.starts_with("row"))
            .flat_map(|(_, situation)| situation.places.clone())
            .collect();
        let mut trodden = BTreeSet::new();
        let (mut queued, mut served) = (Vec::new(), Vec::<AgentId>::new());
        let (mut in_lobby, mut in_stalls, mut seen, mut is_house_full) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new(), false);
        finish(&mut world, 300.0, |world| {
            for event in world.report().events {
                if let Event::EnteredSituation(agent, situation) = *event
                    && situation.0 == 0
                    && !served.contains(&agent)
                {
                    queued.push(agent);
                }
            }
            let buyers: Vec<_> = world
                .agents()
                .filter(|agent| action(world, agent) == "buy")
                .map(|agent| agent.id)
                .collect();
            served.extend(
                buyers.into_iter().filter(|buyer| !served.contains(buyer)).collect::<Vec<_>>(),
            );
            for stall in ["stall-1", "stall-2", "stall-3"] {
                assert!(inside(world, stall).count() < 2, "seed {seed}");
                in_stalls.extend(inside(world, stall).map(|agent| agent.id));
            }
            if world.is_on(SignalId(0)) == Some(false) {
                let now: BTreeSet<_> = inside(world, "lobby").map(|agent| agent.id).collect();
                assert!(now.is_superset(&in_lobby), "seed {seed}");
                in_lobby = now;
            }
            for row in ["row-1", "row-2", "row-3"] {
                trodden.extend(inside(world, row).map(|agent| (agent.id, row)));
            }
            seen.extend(world.agents().map(|agent| action(world, &agent).to_owned()));
            let sitters = |&seat: &Vec2| {
                world
                    .agents_in_circle(seat, Fx::ONE / 2)
                    .filter(|agent| action(world, agent) == "sit")
                    .count()
            };
            is_house_full |= seats.iter().all(|seat| sitters(seat) == 1);
        });
        assert_eq!(
            (&served, served.len(), in_lobby.len(), seats.len()),
            (&queued, 21, 21, 21),
            "seed {seed}"
        );
        assert!(is_house_full, "seed {seed}");
        assert_eq!(trodden.len(), 21, "seed {seed}: each steps into one row only");
        assert!(in_stalls.len() > 2, "seed {seed}: {in_stalls:?}");
        assert!(
            ["talk", "use", "sit_down", "stand_up"].iter().all(|&action| seen.contains(action)),
            "{seen:?}"
        );
    }
}

#[test]
fn in_the_field_200_agents_follow_scatter_and_regroup() {
    let mut world = scene("field", 0, AS_IT_IS);
    let centre = |world: &World| {
        Vec2::new(
            mean(world.agents().map(|agent| xy(&agent).0)),
            mean(world.agents().map(|agent| xy(&agent).1)),
        )
    };
    let spread = |world: &World| {
        let centre = centre(world);
        mean(world.agents().map(|agent| agent.position.distance(centre).to_num()))
    };
    run(&mut world, 89.0, |_| {});
    assert!(
        world.agents().len() == 200
            && world.agents().all(|agent| agent.position.distance(Vec2::new(66, 38)) < 8)
    );
    let gathered = spread(&world);
    run(&mut world, 40.0, |_| {});
    assert!(spread(&world) > 3.0 * gathered, "{} after {gathered}", spread(&world));
    run(&mut world, 50.0, |_| {});
    assert!(spread(&world) < 1.3 * gathered, "{} after {gathered}", spread(&world));
}

#[test]
fn the_manuals_bus_stop_holds_people_until_the_bus_is_there() {
    let page = include_str!("../../../../docs/situations.md");
    let example = page.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let mut world = Loader::new().text(example, "").unwrap().world().unwrap();
    let mut waved = BTreeSet::new();
    run(&mut world, 29.9, |world| {
        waved.extend(
            world.agents().filter(|agent| action(world, agent) == "wave").map(|agent| agent.id),
        )
    });
    assert_eq!(inside(&world, "stop").count(), 8);
    assert!((1..8).contains(&waved.len()), "{waved:?}");
    finish(&mut world, 60.0, |_| {});
    assert_eq!(world.agents().len(), 0);
}

#[test]
fn a_run_does_not_end_before_those_who_start_in_a_situation_have_acted() {
    let text = "zone.a.rect = [0, 0, 10, 10]
        situation.till = { like = 'queue', zone = 'a', places = [[9, 5], [2, 5]] }
        spawn = [{ count = 5, zone = 'a' }]";
    let mut world = lockstride_scenario::Loader::new().text(text, ".").unwrap().world().unwrap();
    assert!(crate::finish(&mut world, 120.0, |_| {}) > 10.0);
}
