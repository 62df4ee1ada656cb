//! What holds after every tick, tested without the structures that the tick relies on for it.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use thiserror::Error;

use super::wall_check::{FixedEdges, WallCheck};
use crate::api::{AgentId, Command, Event};
use crate::base::execution::{Simd, Workers};
use crate::base::geometry::{Point, Segment};
use crate::base::math::Fx;
use crate::world::World;

/// A broken invariant: a bug in the kernel.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Violation {
    /// An agent's centre is off the map, in an obstacle, or on terrain that blocks it.
    #[error("agent {0} is outside the walkable area")]
    Outside(AgentId),
    /// An agent's centre went through a wall or a shut door.
    #[error("agent {0} crossed a wall")]
    CrossedWall(AgentId),
    /// A body reaches into a wall by more than a tenth of its radius.
    #[error("agent {0} reaches too far into a wall")]
    InWall(AgentId),
    /// Two bodies overlap by more than a tenth of their summed radii; by this many metres.
    #[error("agents {0} and {1} overlap by {2} m")]
    Overlap(AgentId, AgentId, Fx),
    /// A world restored from a save, with cold caches, scalar code and one thread, stepped differently.
    #[error("a restored world steps to a different hash")]
    Restore,
}

/// Steps a world, and tests the invariants at every tick. It is several times slower.
///
/// ```
/// use lockstride::diagnostics::Checker;
/// use lockstride::{Scenario, Spawn, Vec2, World};
///
/// let (mut world, mut checker) = (World::new(&Scenario::default())?, Checker::default());
/// checker.step(&mut world, &[Spawn::at(Vec2::ZERO).count(30).goal(Vec2::new(5, 0)).into()])?;
/// while !world.is_finished() {
///     checker.step(&mut world, &[])?;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Checker {
    twin: Option<World>,
    /// The edges of the map, found at the first step.
    map: Option<FixedEdges>,
    /// For each agent that is easing out of an overlap: the tick at which that began, and the value of its
    /// `grace` column when last seen.
    easing: BTreeMap<u32, (u32, u8)>,
}

impl Checker {
    /// [`World::step`], and then the tests. Pass the same world each time.
    pub fn step(&mut self, world: &mut World, commands: &[Command]) -> Result<(), Violation> {
        self.step_restoring(world, commands, true)
    }

    /// The same. Unless it `restores` its twin from a save, the twin goes on from the last step with its caches.
    pub(super) fn step_restoring(
        &mut self,
        world: &mut World,
        commands: &[Command],
        restores: bool,
    ) -> Result<(), Violation> {
        let twin = self.twin.get_or_insert_with(|| world.clone());
        twin.workers = Workers::new();
        twin.set_simd(Simd::Scalar);
        twin.fault = None;
        let restored = !restores || {
            twin.paths.forget_goals();
            twin.restore(&world.save()).is_ok() && twin.hash() == world.hash()
        };
        let (ids, positions) =
            (world.state.agents.id.to_vec(), world.state.agents.position.to_vec());
        world.step(commands);
        if !restored
            || twin.step(commands).hash != world.hash()
            || twin.report().events != world.report().events
        {
            return Err(Violation::Restore);
        }

        let agents = &world.state.agents;
        let mut jumped: Vec<u32> = (world.report().events.iter())
            .filter_map(|event| if let Event::Relocated(id) = event { Some(id.0) } else { None })
            .collect();
        jumped.sort_unstable();
        let exempt = self.exempt(world);
        let map =
            WallCheck::new(world, self.map.get_or_insert_with(|| FixedEdges::of(world.scenario())));
        for (row, (&id, &position)) in agents.id.iter().zip(&*agents.position).enumerate() {
            let from = ids.binary_search(&id).ok().filter(|_| jumped.binary_search(&id).is_err());
            let path = Segment::new(from.map_or(position, |row| positions[row]), position);
            let walls = map.of_profile(agents.profile[row]);
            if !walls.is_walkable(position) {
                return Err(Violation::Outside(AgentId(id)));
            } else if walls.is_crossed_by(path) {
                return Err(Violation::CrossedWall(AgentId(id)));
            } else if !exempt[row] && walls.has_wall_within(position, agents.radius[row] / 10 * 9) {
                return Err(Violation::InWall(AgentId(id)));
            }
        }
        find_overlap(world, &exempt).map_or(Ok(()), Err)
    }

    /// For each row, whether it is within two seconds of a command that made it overlap.
    fn exempt(&mut self, world: &World) -> Vec<bool> {
        let (agents, tick) = (&world.state.agents, world.tick());
        self.easing
            .retain(|&id, _| agents.find(AgentId(id)).is_some_and(|row| agents.grace[row] != 0));
        let is_exempt = |(&id, &grace): (&u32, &u8)| {
            grace != 0 && {
                let (since, last) = self.easing.entry(id).or_insert((tick, grace));
                (*since, *last) = (if grace > *last && *last > 1 { tick } else { *since }, grace);
                tick - *since < 2 * world.scenario().tick_rate
            }
        };
        agents.id.iter().zip(&*agents.grace).map(is_exempt).collect()
    }
}

/// The first pair of bodies that overlap by too much, found by a sweep along x and not by the grid.
fn find_overlap(world: &World, exempt: &[bool]) -> Option<Violation> {
    let agents = &world.state.agents;
    let floors = world.floors();
    let mut bodies: Vec<(i32, Point, i32, usize)> = (0..agents.len())
        .filter(|&row| !exempt[row] && agents.is_solid(&world.setup, row))
        .map(|row| (floors.sheets().flat(agents.position[row]), agents.radius[row], row))
        .map(|(centre, radius, row)| (centre.x - radius, centre, radius, row))
        .collect();
    let are_level = |row: usize, other: usize| {
        let line = Segment::new(agents.position[row], agents.position[other]);
        floors.sheets().are_one(line.a, line.b)
            || (!world.setup.profile(agents.profile[row]).flies && floors.leads_to(line))
    };
    bodies.sort_unstable();
    bodies.iter().enumerate().find_map(|(index, &(_, centre, radius, row))| {
        let mut beside = bodies[index + 1..].iter().take_while(|other| other.0 < centre.x + radius);
        let &(_, there, theirs, other) = beside.find(|&&(_, there, theirs, other)| {
            (there - centre).within((radius + theirs) / 10 * 9)
                && world.setup.collide(agents.profile[row], agents.profile[other])
                && are_level(row, other)
        })?;
        let depth = Fx::from_bits(radius + theirs - (there - centre).length());
        Some(Violation::Overlap(AgentId(agents.id[row]), AgentId(agents.id[other]), depth))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Terrains;
    use crate::{Map, Polygon, Scenario, Spawn, Vec2};

    #[test]
    fn a_wall_that_the_terrain_has_lost_is_still_checked() {
        let rect = |x0, y0, x1, y1| Polygon::rect(Vec2::new(x0, y0), Vec2::new(x1, y1));
        let hall = Polygon::new(rect(0, 0, 20, 10));
        let mut scenario = Scenario::new(Map::new([hall.clone().with_hole(rect(8, 2, 12, 8))]));
        scenario.at_tick(0, Spawn::at(Vec2::new(5, 5)));
        let walk = |loses_the_pillar: bool| {
            let (mut world, mut checker) = (World::new(&scenario).unwrap(), Checker::default());
            if loses_the_pillar {
                world.terrains = Terrains::new(&Scenario::new(Map::new([hall.clone()]))).unwrap();
            }
            checker.step(&mut world, &[Command::move_to([AgentId(0)], Vec2::new(15, 5))])?;
            (0..300).try_for_each(|_| checker.step(&mut world, &[]))
        };
        assert_eq!(walk(false), Ok(()));
        assert_eq!(walk(true), Err(Violation::InWall(AgentId(0))));
    }
}
