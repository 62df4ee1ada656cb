//! A steady tick allocates nothing. A tick is steady if it has no commands, plans no route, and
//! needs no buffer longer than an earlier tick did.

use alloc::vec::Vec;

use super::World;
use crate::api::situation::{Behavior, Rule, Situation};
use crate::api::{
    Action, Area, Band, Command, Group, GroupId, Map, Model, Navigation, ObserverId, Place,
    Polygon, Scenario, Spawn, Zone, ZoneId,
};
use crate::base::execution::Simd;
use crate::base::math::{Fx, Vec2, ratio};
use crate::state::NavFlags;

const TICKS: usize = 150;

fn rect(x0: i32, y0: i32, x1: i32, y1: i32) -> Vec<Vec2> {
    Polygon::rect(Vec2::new(x0, y0), Vec2::new(x1, y1))
}

/// Two crowds that meet head on in a corridor.
fn counterflow() -> Scenario {
    let mut scenario = Scenario::new(Map::new([Polygon::new(rect(-60, 0, 60, 10))]));
    for (from, goal) in [(-9, 50), (1, -50)] {
        let zone = scenario.add_zone(Zone::new("", rect(from, 0, from + 8, 10)));
        scenario.at_tick(0, Spawn::new(Place::Zone(zone)).count(150).goal(Vec2::new(goal, 5)));
    }
    scenario
}

/// The allocations in the steady ones of [`TICKS`] ticks. The world first runs them and is rolled back, so
/// that its buffers have grown.
fn allocations(scenario: &Scenario, simd: Simd) -> u64 {
    let mut world = World::new(scenario).unwrap();
    world.set_simd(simd);
    (0..30).for_each(|_| _ = world.step(&[]));
    let start = world.clone();
    (0..TICKS).for_each(|_| _ = world.step(&[]));
    world.clone_from(&start);
    let (mut steady, mut total) = (0, 0);
    for _ in 0..TICKS {
        let plans =
            world.state.agents.course.iter().any(|flags| flags.intersects(NavFlags::WANTS_ROUTE));
        let count = allocation_counter::measure(|| _ = world.step(&[])).count_total;
        if !plans {
            (steady, total) = (steady + 1, total + count);
        }
    }
    let moved = world.agents().zip(start.agents());
    let moved = moved.filter(|(now, before)| now.position.distance(before.position) > 1).count();
    assert!(moved > 50 && 3 * steady > TICKS, "{moved} agents moved, in {steady} steady ticks");
    total
}

#[test]
fn the_counter_sees_a_tick_that_allocates() {
    let (mut world, spawn) = (World::new(&counterflow()).unwrap(), Spawn::at(Vec2::new(30, 5)));
    let commands = [Command::from(spawn)];
    assert!(allocation_counter::measure(|| _ = world.step(&commands)).count_total > 0);
}

#[test]
fn no_steering_model_allocates() {
    use Model::{Actions, Forces, LeastEffort, Orca, Priority, Turning};
    for model in [Orca, Forces, LeastEffort, Actions, Priority, Turning, Model::None] {
        let mut scenario = counterflow();
        scenario.profiles[0].model = model;
        for simd in [Simd::Auto, Simd::Scalar] {
            assert_eq!(allocations(&scenario, simd), 0, "{model:?} with {simd:?}");
        }
    }
}

#[test]
fn following_routes_round_a_corner_does_not_allocate() {
    for navigation in [Navigation::Mesh, Navigation::Field, Navigation::Roadmap] {
        let hall = Polygon::new(rect(0, -200, 60, 200)).with_hole(rect(10, -20, 12, 20));
        let mut scenario = Scenario::new(Map::new([hall]));
        scenario.profiles[0].navigation = navigation;
        scenario.profiles[0].model = Model::None;
        let zone = scenario.add_zone(Zone::new("", rect(5, 14, 9, 20)));
        scenario.at_tick(0, Spawn::new(Place::Zone(zone)).count(60).goal(Vec2::new(50, 0)));
        assert_eq!(allocations(&scenario, Simd::Auto), 0, "{navigation:?}");
    }
}

#[test]
fn dense_crowds_groups_situations_panic_and_detail_do_not_allocate() {
    type Feature = fn(&mut Scenario);
    let features: [(&str, Feature); 5] = [
        ("dense", |scenario| scenario.dense.enabled = true),
        ("groups", |scenario| {
            let (id, group) = (GroupId(0), Group::new("").visit(Vec2::new(50, 5), Fx::ONE).into());
            let agents = (0..300).map(crate::AgentId).collect();
            scenario.at_tick(0, Action::FormGroup { id, group, agents });
        }),
        ("situations", |scenario| {
            let mut slow = Situation::new("");
            slow.zone = Some(scenario.add_zone(Zone::new("", rect(-60, 0, 60, 10))));
            slow.rules.push(Rule::when([]).with(Behavior::Speed(ratio(9, 10))));
            scenario.add_situation(slow);
        }),
        ("panic", |scenario| scenario.at_tick(0, Action::Alarm { area: Area::Zone(ZoneId(0)) })),
        ("detail", |scenario| {
            scenario.profiles[0].detail.push(Band::new(ratio(5, 1), Model::Forces));
            scenario.at_tick(0, Action::SetObserver { id: ObserverId(0), at: Vec2::new(0, 5) });
        }),
    ];
    let counts = features.map(|(name, add)| {
        let mut scenario = counterflow();
        add(&mut scenario);
        (name, allocations(&scenario, Simd::Auto))
    });
    assert!(counts.iter().all(|&(_, count)| count == 0), "{counts:?}");
}
