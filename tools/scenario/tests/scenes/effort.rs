use lockstride::math::ratio;
use lockstride::{AgentId, AgentState, Fx, Model, Scenario, Spawn, Vec2, World};

use crate::{AS_IT_IS, finish, mean, run, scene, xy};

/// The least gap between two bodies, and the least share of its speed that one has on its way.
fn closest_and_slowest(mut world: World) -> (f64, f64) {
    let (mut closest, mut slowest) = (f64::MAX, f64::MAX);
    finish(&mut world, 30.0, |world| {
        for agent in world.agents() {
            for other in world.agents().filter(|other| other.id < agent.id) {
                closest = closest.min(
                    (agent.position.distance(other.position) - agent.radius - other.radius)
                        .to_num(),
                );
            }
            if agent.state != AgentState::Arrived && world.tick() > 5 {
                slowest = slowest.min((agent.velocity.length() / agent.speed).to_num());
            }
        }
    });
    (closest, slowest)
}

#[test]
fn in_the_papers_small_scenes_nobody_touches_and_nobody_stops() {
    for name in ["squeeze", "overtake", "square"] {
        for rate in [10, 30, 120] {
            let (closest, slowest) =
                closest_and_slowest(scene(name, 0, &[format!("tick_rate={rate}")]));

            assert!(closest > 0.02 && slowest > 0.5, "{name} at {rate} Hz: {closest} m, {slowest}");
        }
        assert!(
            closest_and_slowest(scene(name, 0, &["profile.default.mask=[]"])).0 < -0.4,
            "{name}"
        );
    }
}

#[test]
fn the_weights_decide_between_overtaking_and_staying_behind() {
    let overtakes = |changes: &[&str]| {
        let mut world = scene("overtake", 0, changes);
        run(&mut world, 12.0, |_| {});
        let [fast, slow] = [0, 1].map(|id| xy(&world.agent(AgentId(id)).unwrap()).0);
        fast > slow
    };
    assert!(overtakes(AS_IT_IS));
    assert!(!overtakes(&["profile.default.turn_effort=100", "profile.default.speed_effort=0.1"]));
}

#[test]
fn with_any_model_speed_falls_from_the_most_to_the_least_as_density_rises() {
    // In the middle of a block that sets off, with its agents this far apart.
    let speed = |model, density_speed, spacing: f64| {
        let mut scenario = Scenario::default();
        let profile = &mut scenario.profiles[0];
        (profile.model, profile.radius, profile.personal_space) =
            (model, ratio(1, 10), Some(Fx::ZERO));
        profile.forces.starting_time = Fx::ZERO;
        let crowding = &mut profile.crowding;
        (crowding.density_speed, crowding.min_density, crowding.max_density) =
            (Some(density_speed), Some(ratio(1, 1)), Some(ratio(5, 1)));
        for cell in 0..21 * 21 {
            let place =
                Vec2::new(f64::from(cell % 21 - 10) * spacing, f64::from(cell / 21 - 10) * spacing);
            scenario.at_tick(0, Spawn::at(place).goal(place + Vec2::new(100, 0)));
        }
        let mut world = World::new(&scenario).unwrap();
        // Above the upper density the front's speed spreads backward, a row or two in a tick.
        run(&mut world, if spacing < 0.4 { 0.15 } else { 1.0 }, |_| {});
        mean(
            world
                .agents()
                .filter(|agent| (216..224).contains(&agent.id.0))
                .map(|agent| agent.velocity.x.to_num()),
        )
    };
    for model in [Model::Orca, Model::Forces, Model::LeastEffort] {
        for density in [0.5_f64, 2.0, 3.0, 4.0, 7.0] {
            let (found, expected) = (
                speed(model, true, density.powf(-0.5)),
                (1.4 - 1.1 * (density - 1.0) / 4.0).clamp(0.3, 1.4),
            );

            assert!(
                (found - expected).abs() < 0.15,
                "{model:?} at {density}: {found} against {expected}"
            );
        }
        assert!(speed(model, false, 0.5) > 1.2, "{model:?}");
    }
}
