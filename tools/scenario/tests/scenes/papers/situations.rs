use lockstride::{AgentState, World};
use lockstride_scenario::Loader;

use super::{Draw, map_of, report, world_of};
use crate::{finish, run, xy};

const STANDARD: [&str; 14] = [
    "crossing",
    "traffic_light",
    "in_a_hurry",
    "follow",
    "gathering",
    "talk",
    "stay_in",
    "group",
    "close",
    "vending",
    "bench",
    "queue",
    "seat",
    "exclusive",
];

/// A standard situation called `name`, somewhere in the middle of the hall, with its places in its area.
fn situation(name: &str, like: &str, draw: &mut Draw) -> String {
    let (x, y) = (draw.between(5.0, 12.0), draw.between(0.0, 5.0));
    let (width, height) = (draw.between(8.0, 13.0), draw.between(8.0, 11.0));
    let mut point = || [x + draw.between(2.0, width - 2.0), y + draw.between(2.0, height - 2.0)];
    let places = [point(), point(), point()];
    let [a, b] = places[0];
    let (places, with) = match like {
        "traffic_light" => (&places[..], format!("signal = 'light', road = '{name}-part'")),
        "stay_in" => (&places[..], "signal = 'over'".into()),
        "seat" => (&places[..], "until = 'over'".into()),
        "exclusive" => (&places[..1], format!("stall = '{name}-part'")),
        "queue" => (&places[..], format!("chance = {}, seconds = 1", draw.between(0.5, 1.2))),
        _ => (&places[..], String::new()),
    };
    format!(
        "zone.{name}.rect = {:.2?}
        zone.{name}-part.rect = {:.2?}
        situation.{name} = {{ like = '{like}', zone = '{name}', places = {places:.2?}, with = {{ {with} }} }}",
        [x, y, x + width, y + height],
        [a - 0.9, b - 0.9, a + 0.9, b + 0.9]
    )
}

/// Ten cross a hall that holds `situations`.
fn hall(situations: &str) -> String {
    format!(
        "{}
        zone.gate.rect = [0, 3, 3, 13]
        zone.exit.rect = [28, 6, 30, 10]
        signal = {{ light.cycle = [6, 6], over = {{}} }}
        spawn = [{{ count = 10, zone = 'gate', goal = 'exit', on_arrival = 'leave' }}]
        event = [{{ tick = 900, set_signal = {{ signal = 'over', on = true }} }}]
        {situations}",
        map_of(&[[0.0, 0.0, 30.0, 16.0]])
    )
}

#[test]
fn everybody_gets_through_any_two_standard_situations_that_overlap() {
    let rounds = std::env::var("ROUNDS").map_or(2, |rounds| rounds.parse().unwrap());
    let pairs = STANDARD.into_iter().flat_map(|one| STANDARD.map(|other| (one, other)));
    let mut frozen = Vec::new();
    for (seed, (one, other)) in (0..).zip(pairs.cycle().take(rounds * STANDARD.len().pow(2))) {
        let mut draw = Draw::new(seed);
        let text = hall(
            &[situation("one", one, &mut draw), situation("other", other, &mut draw)].join("\n"),
        );
        let model = ["orca", "actions", "forces"][seed as usize % 3];
        let mut world = world_of(&text, seed, &[&format!("profile.default.model={model}")]);
        while world.agents().len() != 0 && world.tick() < 12_000 {
            world.step(&[]);
        }
        frozen
            .extend((world.agents().len() != 0).then(|| format!("seed {seed}, {model}:\n{text}")));
    }
    assert!(
        frozen.is_empty(),
        "{} are frozen, such as\n{}",
        frozen.len(),
        frozen[..frozen.len().min(4)].join("\n")
    );
}

#[test]
fn with_a_chance_only_some_queue() {
    let runs: Vec<_> = (0..8)
        .map(|seed| {
            let y = Draw::new(seed).between(2.0, 14.0);
            ["", "chance = 0.4", "chance = 0"].map(|with| {
                let text = hall(&format!(
                    "zone.shop.rect = [5, 0, 22, 16]
                    situation.till = {{ like = 'queue', zone = 'shop', places = [[20, {y}], [7, {y}]], with = {{ {with} }} }}"
                ));
                let (mut world, mut buyers) = (world_of(&text, seed, &[]), std::collections::BTreeSet::new());
                let buy = world.scenario().motions.iter().position(|motion| motion.name == "buy");
                finish(&mut world, 120.0, |world| {
                    let buys = |agent: &lockstride::Agent| agent.motion.map(|motion| motion.0.into()) == buy;
                    buyers.extend(world.agents().filter(buys).map(|agent| agent.id));
                });
                buyers.len() as f64
            })
        })
        .collect();
    let [all, some, none] =
        report("Of ten, served", ["by default", "chance 0.4", "chance 0"], &runs);
    assert!(all == 10.0 && (2.5..5.5).contains(&some) && none == 0.0);
}

#[test]
fn paths_lead_round_ground_to_keep_out_of_and_wait_where_none_does() {
    let runs: Vec<_> = (0..12)
        .map(|seed| {
            let mut draw = Draw::new(seed);
            let (x, south, north) =
                (draw.between(8.0, 14.0), draw.between(1.5, 4.0), draw.between(12.0, 17.0));
            let lawn = [x, south, x + draw.between(1.0, 8.0), north];
            let navigation = format!(
                "profile.default.navigation={}",
                ["mesh", "field", "roadmap"][seed as usize % 3]
            );
            // The agent-seconds spent on the lawn, and how many have not left.
            let outcome = |lawn: [f64; 4], rule: &str| {
                let text = hall(&format!(
                    "zone.all.rect = [0, 0, 30, 16]
                    zone.lawn.rect = {lawn:.2?}
                    situation.sign = {{ zone = 'all', rule = [{{ {rule} }}] }}"
                ));
                let (mut world, mut ticks) = (world_of(&text, seed, &[&navigation]), 0);
                let is_on_lawn =
                    |(x, y): (f64, f64)| lawn[0] < x && x < lawn[2] && lawn[1] < y && y < lawn[3];
                run(&mut world, 40.0, |world| {
                    ticks +=
                        world.agents().map(|agent| xy(&agent)).filter(|&at| is_on_lawn(at)).count()
                });
                (
                    ticks as f64 / 30.0,
                    world.agents().filter(|agent| agent.state != AgentState::Arrived).count(),
                )
            };
            let (kept_out, free) = (outcome(lawn, "keep_out = 'lawn'"), outcome(lawn, "speed = 1"));
            assert!(
                kept_out == (0.0, 0) && free.0 > 5.0,
                "seed {seed}: {kept_out:?} against {free:?}"
            );
            assert_eq!(
                outcome([lawn[0], -1.0, lawn[2], 17.0], "keep_out = 'lawn'"),
                (0.0, 10),
                "seed {seed}"
            );
            [kept_out.0, free.0]
        })
        .collect();
    report("Seconds that ten spend on a lawn", ["keep_out", "no rule"], &runs);
}

#[test]
fn a_save_from_before_the_standard_situations_had_patience_opens_with_its_scene() {
    let text = hall("situation.stroll = { like = 'group', zone = 'gate' }");
    let then = text.replace("like = 'group'", "rule = [{ wander = true }]");
    let scenario = Loader::new().set("seed=0").text(&text, "").unwrap().scenario;
    let mut world = world_of(&then, 0, &[]);
    run(&mut world, 1.0, |_| {});
    assert_ne!(&scenario, world.scenario());
    assert!(World::load(&scenario, &world.save()).unwrap().agents().eq(world.agents()));
    assert!(World::load(&scenario, &world_of(&then, 1, &[]).save()).is_err());
}

#[test]
fn a_path_is_followed_to_its_end_round_a_turn_of_any_sharpness() {
    let mut draw = Draw::new(1);
    for seed in 0..60 {
        let (corner, turn) = ([20.0, 8.0], draw.between(-3.1, 3.1));
        let end = [corner[0] + 7.0 * turn.cos(), corner[1] + 7.0 * turn.sin()];
        let text = format!(
            "{}
            zone.all.rect = [0, 0, 30, 16]
            situation.tour = {{ like = 'follow', zone = 'all', places = [[6, 8], {corner:?}, {end:.2?}] }}
            spawn = [{{ at = [5, {:.2}] }}]",
            map_of(&[[0.0, 0.0, 30.0, 16.0]]),
            draw.between(5.0, 11.0)
        );
        let mut world = world_of(&text, seed, &[]);
        run(&mut world, 40.0, |_| {});
        let (x, y) = xy(&world.agents().next().unwrap());
        assert!((x - end[0]).hypot(y - end[1]) < 0.6, "it is at {x}, {y} in\n{text}");
    }
}
