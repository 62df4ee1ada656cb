//! What it costs to see and walk round bodies that hold.

use anyhow::{Context, Result};
use lockstride::math::{Random, ratio};
use lockstride::{Action, AgentId, Command, Goal, Place, Scenario, Spawn, Vec2, World};

use crate::speed::TURN;
use crate::{Options, quantile, row, scenes, timed};

const HOLDERS: usize = 2000;
/// Half as many start to hold in each tick, and half as many stop.
const CHANGES: usize = 50;

/// The agents of a world, some of which hold.
struct Roster {
    /// Each agent with the goal that it goes on to. The first [`HOLDERS`] hold.
    agents: Vec<(AgentId, Goal)>,
    random: Random,
    /// If not, those who would hold are sent on to their goals.
    holds: bool,
}

impl Roster {
    fn new(world: &World) -> Self {
        let agents =
            world.agents().filter_map(|agent| Some((agent.id, world.goal(agent.id)?))).collect();
        let mut roster = Self { agents, random: Random::new(1, 0, 0, 0), holds: true };
        (0..HOLDERS).for_each(|holder| roster.swap(holder));
        roster
    }

    /// Exchanges a holder for any agent that does not hold.
    fn swap(&mut self, holder: usize) {
        let other = HOLDERS + self.random.below((self.agents.len() - HOLDERS) as u64) as usize;
        self.agents.swap(holder, other);
    }

    fn hold(&self, holders: impl Iterator<Item = usize>) -> Command {
        Action::Hold { agents: holders.map(|holder| self.agents[holder].0).collect() }.into()
    }

    /// The commands of one tick.
    fn changes(&mut self) -> Vec<Command> {
        let mut commands = Vec::new();
        for _ in 0..CHANGES / 2 {
            let holder = self.random.below(HOLDERS as u64) as usize;
            let (id, goal) = self.agents[holder].clone();
            self.swap(holder);
            let (next, next_goal) = self.agents[holder].clone();
            let order = if self.holds {
                self.hold(holder..holder + 1)
            } else {
                Command::move_to([next], next_goal)
            };
            commands.extend([Command::move_to([id], goal), order]);
        }
        commands
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (map, city_name) = scenes::city(&options.data)?;
    let mut city = Scenario::new(map);
    let square = World::new(&city)?.nearest_walkable(Vec2::new(145, 218), ratio(2, 1));
    city.at_tick(
        0,
        Spawn::new(Place::Anywhere).count(10_000).goal(square.context("the map has no room")?),
    );
    let ticks = options.ticks(1500);
    println!(
        "\nHolders: {HOLDERS} of 10,000, of which {CHANGES} start or stop in each of {ticks} ticks"
    );
    for (scenario, name) in [scenes::speed_scene(&options.data)?, (city, city_name)] {
        let mut free = World::new(&scenario)?;
        let (mut held, mut roster) = (free.clone(), Roster::new(&free));
        held.step(&[roster.hold(0..HOLDERS)]);
        // In this world each agent that would start to hold is given its own goal again. That shows what
        // the commands alone cost.
        let (mut ordered, mut control) =
            (free.clone(), Roster { holds: false, ..Roster::new(&free) });
        let (mut without, mut with, mut with_orders) = (Vec::new(), Vec::new(), 0.0);
        for _ in 0..ticks / TURN {
            without.extend((0..TURN).map(|_| timed(|| _ = free.step(&[])).1));
            for _ in 0..TURN {
                let commands = roster.changes();
                with.push(timed(|| _ = held.step(&commands)).1);
            }
            for _ in 0..TURN {
                let commands = control.changes();
                with_orders += timed(|| _ = ordered.step(&commands)).1;
            }
        }
        row(
            name,
            format_args!(
                "{:.2} times a tick without; the slowest in a hundred {:.2} medians",
                with.iter().sum::<f64>() / without.iter().sum::<f64>(),
                quantile(&with, 0.99) / quantile(&with, 0.5)
            ),
        );
        row(
            "  against as many orders to move",
            format_args!("{:.2} times", with.iter().sum::<f64>() / with_orders),
        );
    }
    Ok(())
}
