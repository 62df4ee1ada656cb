//! Why an agent waits.

use alloc::vec::Vec;

use super::World;
use crate::api::situation::{Behavior, Sensor, Value};
use crate::api::{AgentId, AgentState, DoorId, WaitReason};
use crate::base::geometry::Segment;
use crate::base::units::{Length, METRE};
use crate::path::{CellShape, Destination, Mesh, MeshPoint};
use crate::state::{ActiveBehaviors, Hindrance, NavFlags, TransitStage};

impl World {
    /// What holds an agent up. `None` if nothing does, or the agent is not in the world.
    ///
    /// An agent that is `Waiting` or `Unreachable` has a reason, unless what held it up has only just
    /// gone. So has one that is still walking to where it will wait.
    ///
    /// ```
    /// use lockstride::{Action, AgentId, Map, Polygon, Scenario, Spawn, Vec2, WaitReason, World};
    ///
    /// let corridor = Polygon::new(Polygon::rect(Vec2::new(0, 0), Vec2::new(20, 1)));
    /// let mut world = World::new(&Scenario::new(Map::new([corridor])))?;
    /// let (guard, walker) = (AgentId(0), AgentId(1));
    /// world.step(&[
    ///     Spawn::at(Vec2::new(10, 0.5)).into(),
    ///     Action::Hold { agents: vec![guard] }.into(),
    ///     Spawn::at(Vec2::new(2, 0.5)).goal(Vec2::new(18, 0.5)).into(),
    /// ]);
    /// assert_eq!(world.wait_reason(walker), Some(WaitReason::Body(guard)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn wait_reason(&self, id: AgentId) -> Option<WaitReason> {
        let agents = &self.state.agents;
        let row = agents.find(id).filter(|&row| !agents.is_down(row) && !agents.is_on_link(row))?;
        match agents.hindrance.get(row) {
            Hindrance::Yielding { to, .. } => Some(WaitReason::Turn(AgentId(to))),
            _ if agents.order[row].has_goal() && agents.is(row, NavFlags::UNPLANNED) => {
                Some(WaitReason::Path)
            }
            Hindrance::Blocked { by } if agents.is(row, NavFlags::BLOCKED) => {
                Some(WaitReason::Body(AgentId(by)))
            }
            _ if agents.state[row] == AgentState::Unreachable => {
                Some(self.door_to_open(row).map_or(WaitReason::NoWay, WaitReason::Door))
            }
            _ if agents.state[row] == AgentState::Waiting => {
                let queue = agents.transit.get(row).filter(|it| it.stage == TransitStage::Queued);
                (queue.map(|transit| WaitReason::Link(transit.way.link)))
                    .or_else(|| self.situation_that_holds(row))
                    .or_else(|| self.body_ahead(row))
            }
            _ => None,
        }
    }

    /// The first of the fewest shut doors that would have to open for the agent to reach its goal.
    fn door_to_open(&self, row: usize) -> Option<DoorId> {
        let (agents, terrain) =
            (&self.state.agents, self.context().terrain_of(&self.state.agents, row));
        let (position, radius) = (agents.position[row], agents.radius[row]);
        let (mesh, start) = self.paths.query(
            &self.terrains,
            (agents.class(&self.terrains, row), CellShape::Convex),
            |mut view| (view.mesh(), view.start_near(position, radius)),
        );
        let mut doors: Vec<(DoorId, Segment)> = terrain.shut_doors().collect();
        doors.sort_by_key(|(_, line)| (line.nearest(position) - position).length_squared());
        let mut joints: Vec<_> = doors
            .into_iter()
            .filter_map(|(id, line)| Some((id, islands_beside(&mesh, line, radius)?)))
            .collect();

        let zone_sets = &self.state.globals.zone_sets;
        let goals =
            Destination { path_goal: agents.path_goal(row), zone_sets, terrain }.patches(&mesh);
        // A breadth-first search over the islands, each with the first door on the way to it.
        let (mut reached, mut next) = (alloc::vec![(mesh.cell(start?.cell).island, None)], 0);
        while let Some(&(island, first)) = reached.get(next) {
            let is_reached = mesh.reach_from(island);
            if goals.iter().any(|patch| is_reached(patch.cell)) {
                return first;
            }
            let exits = joints.extract_if(.., |(_, sides)| sides.contains(&island));
            reached.extend(exits.map(|(door, [one, other])| {
                (if one == island { other } else { one }, first.or(Some(door)))
            }));
            next += 1;
        }
        None
    }

    /// The signal or the situation that has the agent stand.
    fn situation_that_holds(&self, row: usize) -> Option<WaitReason> {
        let (agents, behaviors) = (&self.state.agents, ActiveBehaviors::of(&self.state, row));
        let (position, radius) = (agents.position[row], agents.radius[row]);
        // An agent also waits behind those who stand at a fence, up to six body widths from it.
        let heading = (agents.waypoint[row] - position).direction();
        let is_fenced = (1..=6).any(|widths| {
            behaviors.is_fenced(
                self.terrains.plain().zones(),
                position,
                position + heading.times(2 * widths * radius),
            )
        });
        let stands = agents.is_diverted(row)
            && (!agents.order[row].has_goal() || agents.is(row, NavFlags::REACHED));
        let holds = |behavior: &Behavior| match behavior {
            Behavior::StayIn(_) | Behavior::KeepOut(_) => is_fenced,
            Behavior::Wait | Behavior::Go(_) | Behavior::Perform(_) | Behavior::Wander => stands,
            _ => false,
        };
        let (_, role, situation) =
            behaviors.behaviors().filter(|(behavior, ..)| holds(behavior)).last()?;
        let rules = (situation.rules.iter().enumerate()).filter(|(index, rule)| {
            (role.rules >> index) & 1 == 1 && rule.behaviors.iter().any(holds)
        });
        let signal = rules.flat_map(|(_, rule)| &rule.conditions).find_map(|condition| {
            let Value::Sensor(index) = condition.value() else { return None };
            let Sensor::Signal(signal) = *situation.sensors.get(usize::from(index))? else {
                return None;
            };
            Some(WaitReason::Signal(signal))
        });
        Some(signal.unwrap_or(WaitReason::Situation(role.situation)))
    }

    /// The nearest body between the agent and its waypoint, within 2 m.
    fn body_ahead(&self, row: usize) -> Option<WaitReason> {
        let (setup, agents) = (&self.setup, &self.state.agents);
        let (position, way) = (agents.position[row], agents.waypoint[row] - agents.position[row]);
        let gaps = (0..agents.len()).filter_map(|other| {
            let (offset, radii) = (
                setup.floors().beside(position, agents.position[other]) - position,
                agents.radius[row] + agents.radius[other],
            );
            let is_ahead = offset.within(radii + 2 * METRE)
                && offset.dot(way) > 0
                && setup.collide(agents.profile[row], agents.profile[other])
                && agents.is_solid(setup, other);
            is_ahead.then(|| (offset.length() - radii, other))
        });
        let (_, other) = gaps.min()?;
        let id = AgentId(agents.id[other]);
        Some(if agents.is_firm(other) { WaitReason::Body(id) } else { WaitReason::Turn(id) })
    }
}

/// The islands on the two sides of a shut door, where a body of `radius` could stand at it.
fn islands_beside(mesh: &Mesh, door: Segment, radius: Length) -> Option<[u32; 2]> {
    let middle = door.a.midpoint(door.b);
    let reach = (door.b - door.a).length() / 2 + 2 * radius;
    let island = |side: i64| {
        let is_on_side = |spot: MeshPoint| door.side(spot.point).signum() == side;
        mesh.nearest(middle, reach, is_on_side).map(|spot| mesh.cell(spot.cell).island)
    };
    island(1).zip(island(-1)).map(Into::into)
}
