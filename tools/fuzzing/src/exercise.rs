//! What is done with a world that has loaded, from whatever source.

use std::hint::black_box;

use lockstride::{Action, Command, Fx, Goal, Scenario, Simd, Vec2, World};

/// A million agents are fair input, but the fuzzer would spend its time on them.
const AGENTS: u64 = 400;

pub fn is_light<'a>(commands: impl IntoIterator<Item = &'a Command>) -> bool {
    let count = |command: &Command| match &command.action {
        Action::Spawn(spawn) => u64::from(spawn.count),
        _ => 0,
    };
    commands.into_iter().map(count).sum::<u64>() <= AGENTS
}

pub fn is_light_scenario(scenario: &Scenario) -> bool {
    is_light(scenario.schedule.iter().map(|(_, command)| command))
}

/// Steps it beside a scalar twin that is restored from its saves, and then asks it questions.
pub fn exercise(world: &mut World, ticks: &[Vec<Command>]) {
    let mut twin = world.clone();
    twin.set_simd(Simd::Scalar);
    for commands in ticks {
        twin.restore(&world.save()).expect("a world's own save loads");
        assert_eq!(world.step(commands).hash, twin.step(commands).hash, "a restored world differs");
    }
    let far = Vec2::new(Fx::MAX, Fx::MIN);
    for agent in world.agents().take(2) {
        let goal = world.goal(agent.id).unwrap_or(Goal::Point(far));
        black_box((
            world.find_path(agent.position, &goal, agent.radius),
            world.cast_ray(agent.position, far),
        ));
        black_box((world.personality(agent.id), world.mood(agent.id), world.choices(agent.id)));
        black_box((
            world.route(agent.id).count(),
            world.knows_room(agent.id, 0),
            world.orders(agent.id),
            world.wait_reason(agent.id),
        ));
    }
    black_box((world.is_finished(), world.crowds().count(), world.groups().count()));
}
