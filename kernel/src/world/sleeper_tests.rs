//! Sleepers that are far from any agent that is awake are left out of a tick, and no result depends on that.

use super::World;
use crate::api::{AgentId, Command, Model, Place, Polygon, Profile, Scenario, Spawn, Zone};
use crate::base::execution::Simd;
use crate::base::math::{Vec2, ratio};

#[test]
fn a_squad_walks_through_a_sleeping_town_as_it_does_with_every_body_in_the_grid() {
    for model in [Model::Orca, Model::Forces, Model::LeastEffort] {
        let mut scenario = Scenario::default();
        scenario.profiles[0].model = model;
        let giant = scenario.add_profile(Profile::new("giant", ratio(3, 2), ratio(1, 1)));
        let town = Polygon::rect(Vec2::new(0, -8), Vec2::new(90, 8));
        let town = Spawn::new(Place::Zone(scenario.add_zone(Zone::new("", town))));
        scenario.at_tick(0, Spawn::at(Vec2::new(-3, 0)).count(12));
        scenario.at_tick(0, town.clone().count(12).profile(giant));
        scenario.at_tick(0, town.count(900));
        let mut world = World::new(&scenario).unwrap();
        world.step(&[Command::move_to(
            (0..12).map(AgentId).collect::<alloc::vec::Vec<_>>(),
            Vec2::new(95, 0),
        )]);
        let (start, mut reference) = (world.clone(), world.clone());
        reference.set_simd(Simd::Scalar);
        let sorted = |world: &World| world.buffers.neighbors.solid.bodies.len();
        for _ in 0..450 {
            assert_eq!(world.step(&[]).hash, reference.step(&[]).hash, "{model:?}");
        }
        assert_eq!(sorted(&reference), 924);
        assert!(
            world.workers.level.is_none() || sorted(&world) < 500,
            "{} were sorted",
            sorted(&world)
        );
        let was_woken = world
            .agents()
            .zip(start.agents())
            .skip(12)
            .filter(|(now, then)| now.position != then.position);
        assert!(was_woken.count() > 5, "the squad has met nobody");
    }
}
