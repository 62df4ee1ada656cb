//! A colony: colonists who never stand for long, on a map that is built on tile by tile.

use anyhow::{Result, ensure};
use lockstride::math::{Random, ratio};
use lockstride::{
    Action, AgentId, AgentState, Command, Event, Map, ObstacleId, Place, Polygon, Profile,
    ProfileId, Scenario, Spawn, Vec2, World, Zone,
};

use crate::timed;

pub fn square(x: u32, y: u32, side: u32) -> Vec<Vec2> {
    Polygon::rect(Vec2::new(x, y), Vec2::new(x + side, y + side))
}

pub fn obstacle(id: u32, x: u32, y: u32) -> Command {
    Action::AddObstacle { id: ObstacleId(id.into()), outline: square(x, y, 1) }.into()
}

/// The seconds that a tick takes, whose `commands` must be accepted.
pub fn step(world: &mut World, commands: &[Command]) -> Result<f64> {
    let (_, seconds) = timed(|| world.step(commands).tick);
    let refusal = world.report().events.iter().find(|event| matches!(event, Event::Refused(..)));
    ensure!(refusal.is_none(), "{refusal:?}");
    Ok(seconds)
}

/// Colonists who each walk to a place of their own, and get another when they are there.
pub struct Colony {
    pub world: World,
    random: Random,
    /// They stay within the square of this side at the origin.
    side: u32,
}

impl Colony {
    pub fn new(mut scenario: Scenario, count: u32, side: u32) -> Result<Self> {
        let (home, kinds) =
            (scenario.add_zone(Zone::new("", square(0, 0, side))), scenario.profiles.len() as u16);
        for profile in (0..kinds).map(ProfileId) {
            let spawn = Spawn::new(Place::Zone(home)).count(count / u32::from(kinds));
            scenario.at_tick(0, spawn.profile(profile));
        }
        let mut colony =
            Self { world: World::new(&scenario)?, random: Random::new(1, 0, 0, 0), side };
        (0..120).try_for_each(|_| colony.step(None).map(drop))?;
        Ok(colony)
    }

    pub fn step(&mut self, edit: Option<Command>) -> Result<f64> {
        let Self { world, random, side } = self;
        let is_free = |state| !matches!(state, AgentState::Moving | AgentState::Waiting);
        let free: Vec<AgentId> =
            world.agents().filter(|it| is_free(it.state)).map(|it| it.id).collect();
        let mut somewhere =
            || Vec2::new(random.below((*side).into()), random.below((*side).into()));
        let goals = free.into_iter().map(|id| (id, somewhere() + Vec2::new(0.5, 0.5)));
        let orders =
            goals.filter(|it| world.is_walkable(it.1)).map(|it| Command::move_to([it.0], it.1));
        let commands = Vec::from_iter(edit.into_iter().chain(orders));
        step(world, &commands)
    }
}

pub fn plain(side: u32) -> Scenario {
    Scenario::new(Map::new([Polygon::new(square(0, 0, side))]))
}

/// The tiles of a town of 250 m, hut by hut. Each hut is 10 m wide and has a doorway of 3 m.
pub fn town_tiles() -> impl Iterator<Item = (u32, u32)> {
    let is_wall = |&(x, y): &(u32, u32)| x % 9 == 0 || y == 9 || (y == 0 && !(3..6).contains(&x));
    let hut = (0..100).map(|tile| (tile % 10, tile / 10)).filter(is_wall);
    let corners =
        (0..169).map(|hut| hut * 61 % 169).map(|hut| (6 + hut % 13 * 18, 6 + hut / 13 * 18));
    corners.flat_map(move |(left, bottom)| hut.clone().map(move |(x, y)| (left + x, bottom + y)))
}

pub fn colonists(mut scenario: Scenario) -> Result<Colony> {
    let of_size = |tenths| Profile::new(format!("size {tenths}"), ratio(tenths, 10), ratio(2, 1));
    scenario.profiles = [3, 4, 6, 9].map(of_size).into();
    Colony::new(scenario, 200, 250)
}
