//! The game: each player has a squad to order about, and puts up buildings.

use lockstride::math::Random;
use lockstride::{
    Action, Command, Map, ObstacleId, PlayerId, Polygon, Scenario, Spawn, Vec2, World,
};
use lockstride_replay::net::Game;

pub const TICK_RATE: u32 = 60;

/// There are three squads, however many play. An agent's tag is its owner.
pub fn scenario() -> Scenario {
    let mut scenario =
        Scenario::new(Map::new([Polygon::new(Polygon::rect(Vec2::ZERO, Vec2::new(60, 60)))]));
    scenario.tick_rate = TICK_RATE;
    for player in 0..3_u8 {
        scenario
            .at_tick(0, Spawn::at(Vec2::new(10 + player * 20, 10)).count(40).tag(player.into()));
    }
    scenario
}

/// Keeps players from ordering each other's agents about.
pub struct Referee;

impl Game for Referee {
    fn prepare(&mut self, world: &World, commands: &mut Vec<Command>) {
        commands.retain(|command| match &command.action {
            Action::Move { agents, .. } => agents.iter().all(|&id| {
                world.agent(id).is_none_or(|agent| agent.tag == u64::from(command.player.0))
            }),
            Action::AddObstacle { id, .. } | Action::RemoveObstacle { id } => {
                id.0 >> 32 == u64::from(command.player.0)
            }
            _ => false,
        });
    }
}

/// What a scripted player does in one frame of its own.
pub fn play(world: &World, player: PlayerId, frame: u32) -> Vec<Command> {
    let mut random = Random::new(0, frame, player.0.into(), 0);
    let place = Vec2::new(5 + random.below(50), 5 + random.below(50));
    let building = ObstacleId((u64::from(player.0) << 32) | random.below(4));
    match random.below(200) {
        0 | 1 => {
            let own = world
                .agents()
                .filter(|agent| agent.tag == u64::from(player.0) && random.below(2) == 0);
            vec![
                Command::move_to(own.map(|agent| agent.id).collect::<Vec<_>>(), place)
                    .skipping_dead(),
            ]
        }
        2 => vec![
            Action::RemoveObstacle { id: building }.into(),
            Action::AddObstacle {
                id: building,
                outline: Polygon::rect(place, place + Vec2::new(3, 2)),
            }
            .into(),
        ],
        _ => Vec::new(),
    }
}
