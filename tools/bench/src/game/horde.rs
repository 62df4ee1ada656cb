//! A horde is set on four players, who run through a city.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use lockstride::math::ratio;
use lockstride::{AgentId, Command, Place, Spawn, Vec2, World};

use super::{TICK_RATE, scenario};
use crate::speed::print_slowest;
use crate::{Options, quantile, row, scenes, timed};

const PLAYERS: u32 = 4;
const HORDE: u32 = 20_000;

pub fn run(options: &Options) -> Result<()> {
    let (map, name) = scenes::city_with_cells(&options.data, ratio(2, 1))?;
    let mut city = scenario(map);
    let empty = World::new(&city)?;
    let square =
        empty.nearest_walkable(Vec2::new(290, 436), ratio(2, 1)).context("the map has no room")?;
    // With this goal, all are placed where a path leads to it. The horde is then told to stop.
    city.at_tick(0, Spawn::new(Place::Anywhere).count(PLAYERS + HORDE).goal(square));
    let horde: Vec<AgentId> = (PLAYERS..PLAYERS + HORDE).map(AgentId).collect();
    city.at_tick(0, lockstride::Action::Stop { agents: horde.clone() });
    let mut world = World::new(&city)?;

    let chase = |player: u32| {
        let pack: Vec<AgentId> =
            horde.iter().copied().filter(|id| id.0 % PLAYERS == player).collect();
        Command::approach(pack, AgentId(player), ratio(3, 10))
    };
    let orders: Vec<Command> = (0..PLAYERS).map(chase).collect();
    let (mut standing, ticks) = (BTreeSet::from_iter(horde.iter().copied()), options.ticks(1000));
    let commands = |tick: u32| if tick.is_multiple_of(TICK_RATE) { &orders[..] } else { &[] };
    let mut twin = World::new(&city)?;
    let again = Vec::from_iter((0..ticks).map(|tick| timed(|| _ = twin.step(commands(tick))).1));
    let (mut starts, mut steps, mut unplanned) = (Vec::new(), Vec::new(), 0);
    for tick in 0..ticks {
        steps.push(timed(|| _ = world.step(commands(tick))).1);
        let walks = |id: &AgentId| {
            world.route(*id).next().is_some()
                && world.agent(*id).is_some_and(|unit| unit.velocity.length() > 1)
        };
        standing.retain(|id| !walks(id));
        starts.resize(horde.len() - standing.len(), f64::from(tick + 1) / f64::from(TICK_RATE));
        if tick >= 2 * TICK_RATE {
            unplanned = unplanned.max(world.backlog().standing);
        }
    }
    starts.resize(horde.len(), f64::INFINITY);
    row(
        "horde of 20,000: time to start",
        format_args!(
            "median {:.2} s, nine in ten {:.2} s, on {name}",
            quantile(&starts, 0.5),
            quantile(&starts, 0.9)
        ),
    );
    row("  after two seconds", format_args!("at most {unplanned} stand for a route"));
    print_slowest("horde", [&steps, &again]);
    Ok(())
}
