//! Two blocks fight at close quarters. Every unit picks its nearest enemy four times a second.

use anyhow::Result;
use lockstride::math::ratio;
use lockstride::{
    Action, AgentId, AgentOrder, AgentState, ApproachTarget, Command, Fx, Map, ProfileId, Spawn,
    Vec2, World,
};

use super::{TICK_RATE, scenario, unit};
use crate::{Options, quantile, row, timed};

/// The layer of each side.
const SIDES: [u32; 2] = [1 << 0, 1 << 1];
/// A unit dies of this many blows. Each attacker in range deals one a tick.
const BLOWS: u32 = 240;

#[derive(Default)]
struct Record {
    /// For each tick since first contact, the share of the living that were in range.
    shares: Vec<f64>,
    /// Seconds, for each tick.
    steps: Vec<f64>,
    /// Seconds, for each time that all picked their targets.
    searches: Vec<f64>,
}

/// Two blocks of `each`, `width` abreast and 1 m apart, with 20 m between them.
fn armies(each: i32, width: i32) -> Result<World> {
    let mut scenario = scenario(Map::default());
    scenario.profiles = vec![unit("red"), unit("blue")];
    for (side, sign) in [(0, -1), (1, 1)] {
        scenario.profiles[side].layers = SIDES[side];
        for unit in 0..each {
            let at = Vec2::new(sign * (10 + unit / width), unit % width);
            scenario.at_tick(0, Spawn::at(at).profile(ProfileId(side as u16)));
        }
    }
    Ok(World::new(&scenario)?)
}

fn nearest_enemies(world: &World) -> Vec<(AgentId, AgentId)> {
    let find =
        |[own, enemy]: [u32; 2]| world.bodies().on_layers(enemy).nearest_to_each(own, Fx::MAX);
    [find(SIDES), find([SIDES[1], SIDES[0]])].concat()
}

/// Fights until half are dead, or for `ticks`.
fn fight(mut world: World, ticks: u32) -> Record {
    let all = world.agents().len();
    let (mut record, mut blows, mut commands) = (Record::default(), vec![0; all], Vec::new());
    while world.agents().len() > all / 2 && world.tick() < ticks {
        if world.tick().is_multiple_of(TICK_RATE / 4) {
            let (pairs, seconds) = timed(|| nearest_enemies(&world));
            record.searches.push(seconds);
            let attack =
                |(unit, enemy)| Command::approach([unit], enemy, ratio(3, 10)).skipping_dead();
            commands.extend(pairs.into_iter().map(attack));
        }
        record.steps.push(timed(|| _ = world.step(&commands)).1);

        let mut fighting = 0;
        for unit in world.agents().filter(|unit| unit.state == AgentState::Arrived) {
            let order = world.orders(unit.id).map(|orders| orders.current);
            if let Some(AgentOrder::Approach { target: ApproachTarget::Agent(enemy), .. }) = order {
                blows[enemy.0 as usize] += 1;
                fighting += 1;
            }
        }
        if fighting != 0 || !record.shares.is_empty() {
            record.shares.push(f64::from(fighting) / world.agents().len() as f64);
        }
        let dead = world.agents().map(|unit| unit.id).filter(|id| blows[id.0 as usize] >= BLOWS);
        commands = vec![Action::Remove { agents: dead.collect() }.into()];
    }
    record
}

pub fn run(options: &Options) -> Result<()> {
    let small = fight(armies(200, 20)?, 20_000);
    let share = small.shares.iter().sum::<f64>() / small.shares.len() as f64;
    row(
        "battle, 200 each: share in range",
        format_args!("{:.0}% for {} ticks, until half are dead", 100.0 * share, small.shares.len()),
    );
    let large = fight(armies(2000, 20)?, options.ticks(1200));
    let (search, step) = (quantile(&large.searches, 0.5), quantile(&large.steps, 0.5));
    row(
        "battle, 2,000 each: nearest enemy for all",
        format_args!("{:.2} ticks of {:.2} ms", search / step, step * 1e3),
    );
    Ok(())
}
