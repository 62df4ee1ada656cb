//! Two armies fight until half have fallen. `docs/battle.md` explains it step by step.

use lockstride::math::ratio;
use lockstride::{
    Action, AgentId, AgentOrder, AgentState, ApproachTarget, Command, Fx, NearestPair, Profile,
    ProfileId, Scenario, ScenarioError, Spawn, Vec2, World,
};

/// The collision layer of each side.
const RED: u32 = 1 << 0;
const BLUE: u32 = 1 << 1;

/// Two blocks of `each`, 20 abreast and 1 m apart, with 20 m between them.
pub fn armies(each: i32) -> Result<World, ScenarioError> {
    let mut scenario = Scenario::default();
    scenario.tick_rate = 24;
    scenario.profiles.clear();
    for (side, name, layers, sign) in [(0, "red", RED, -1), (1, "blue", BLUE, 1)] {
        let mut profile = Profile::new(name, ratio(2, 5), ratio(4, 1));
        profile.layers = layers;
        scenario.add_profile(profile);
        for unit in 0..each {
            let at = Vec2::new(sign * (10 + unit / 20), unit % 20);
            scenario.at_tick(0, Spawn::at(at).profile(ProfileId(side)));
        }
    }
    World::new(&scenario)
}

/// Each unit with its nearest enemy.
pub fn nearest_enemies(world: &World) -> Vec<NearestPair> {
    let mut pairs = world.bodies().on_layers(BLUE).nearest_to_each(RED, Fx::MAX);
    pairs.extend(world.bodies().on_layers(RED).nearest_to_each(BLUE, Fx::MAX));
    pairs
}

/// The order for a unit to get within a sword's reach of its enemy.
pub fn attack(pair: NearestPair) -> Command {
    Command::approach([pair.seeker], pair.nearest, ratio(3, 10)).skipping_dead()
}

/// The target of each unit that is in range.
pub fn victims(world: &World) -> Vec<AgentId> {
    let in_range = world.agents().filter(|unit| unit.state == AgentState::Arrived);
    let target = |order| match order {
        AgentOrder::Approach { target: ApproachTarget::Agent(enemy), .. } => Some(enemy),
        _ => None,
    };
    in_range.filter_map(|unit| target(world.orders(unit.id)?.current)).collect()
}

/// Deals a blow to each of `victims`, and removes those who have taken 240. `blows` is by id.
pub fn strike(victims: &[AgentId], blows: &mut [u32]) -> Command {
    victims.iter().for_each(|victim| blows[victim.0 as usize] += 1);
    let dead = victims.iter().copied().filter(|victim| blows[victim.0 as usize] >= 240);
    Command::from(Action::Remove { agents: dead.collect() }).skipping_dead()
}

fn main() -> Result<(), ScenarioError> {
    let (mut world, mut blows) = (armies(200)?, [0; 400]);
    while world.agents().len() > 200 {
        let mut commands = vec![strike(&victims(&world), &mut blows)];
        if world.tick().is_multiple_of(6) {
            commands.extend(nearest_enemies(&world).into_iter().map(attack));
        }
        world.step(&commands);
    }
    let red = world.agents().filter(|unit| unit.profile == ProfileId(0)).count();
    println!("after {} ticks, {red} of the {} left are red", world.tick(), world.agents().len());
    Ok(())
}
