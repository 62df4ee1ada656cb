//! What groups add to a tick, by their number and by that of the meetings.

use anyhow::Result;
use lockstride::{Action, Group, GroupId, Model, Phase, Scenario, Spawn, Vec2, World};

use crate::speed::{TURN, Times};
use crate::{Options, row};

const AGENTS: u32 = 10_000;

/// Files that walk east and west by turns. If they are close, each agent meets every one of the next files.
fn files(groups: u32, apart: f64) -> Result<World> {
    let mut scenario = Scenario::default();
    scenario.profiles[0].model = Model::None;
    for id in (0..groups).map(GroupId) {
        scenario
            .at_tick(0, Action::FormGroup { id, group: Group::new("").into(), agents: Vec::new() });
    }
    for agent in 0..AGENTS {
        let start = Vec2::new(agent % 100 * 3, f64::from(agent / 100) * apart);
        let goal = start + Vec2::new(if (agent / 100).is_multiple_of(2) { 99 } else { -99 }, 0);
        scenario.at_tick(0, Spawn::at(start).goal(goal).group(GroupId(agent % groups)));
    }
    Ok(World::new(&scenario)?)
}

pub fn run(options: &Options) -> Result<()> {
    let cases = [
        ("4 groups, no meetings", 4, 3.0),
        ("2,500 groups, no meetings", 2500, 3.0),
        ("4 groups, two meetings a second each", 4, 0.8),
        ("2,500 groups, the same meetings", 2500, 0.8),
    ];
    let mut runs = cases
        .iter()
        .map(|&(_, groups, apart)| Ok((files(groups, apart)?, Times::default())))
        .collect::<Result<Vec<_>>>()?;
    for _ in 0..options.ticks(600) / TURN {
        for (world, times) in &mut runs {
            (0..TURN).for_each(|_| times.step(world));
        }
    }
    println!("\nGroups: {AGENTS} members; the behavior phase, for an agent and a tick");
    for ((name, ..), (_, times)) in cases.iter().zip(&runs) {
        row(
            name,
            format_args!(
                "{:4.0} ns",
                times.phases[&Phase::Behavior] * 1e9 / f64::from(AGENTS) / times.ticks.len() as f64
            ),
        );
    }
    Ok(())
}
