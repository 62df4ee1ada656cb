//! Queries about rooms, and which of them an agent knows.

use alloc::vec::Vec;

use super::World;
use crate::api::{AgentId, DoorId, Polygon};
use crate::base::math::Vec2;

/// A part of the map that portals set off from the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Room {
    /// The area of the room.
    pub floor: Polygon,
    /// The portals that lead out of the room.
    pub portals: Vec<Portal>,
}

/// A door or a narrowing that leads out of a room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Portal {
    /// The two ends, ordered so that the room is on the left from the first to the second.
    pub ends: [Vec2; 2],
    /// The index in [`World::rooms`] of the room on the other side.
    pub beyond: u32,
    /// The door, if the portal is one.
    pub door: Option<DoorId>,
}

impl World {
    /// The rooms of the map. A command that changes the ground, or adds or removes a door, numbers them anew.
    pub fn rooms(&self) -> Vec<Room> {
        let rooms = self.terrains.plain().rooms();
        let portal = |&passage| {
            let line = rooms.line(passage);
            Portal {
                ends: [line.a.into(), line.b.into()],
                beyond: rooms.beyond(passage),
                door: rooms.portal(passage).door.map(DoorId),
            }
        };
        (0..)
            .zip(&rooms.shapes)
            .map(|(room, shape)| Room {
                floor: Polygon::of(shape),
                portals: rooms.exits(room).iter().map(portal).collect(),
            })
            .collect()
    }

    /// Whether an agent knows a room, given by its index in [`rooms`](Self::rooms). An agent that
    /// does not navigate room by room knows them all. `None` if the agent is not in the world.
    pub fn knows_room(&self, id: AgentId, room: u32) -> Option<bool> {
        let (agents, row) = (&self.state.agents, self.state.agents.find(id)?);
        let knows = || agents.mind.values().get(row).is_some_and(|mind| mind.knows(room));
        Some(!self.setup.temper(agents.profile[row]).finds_way() || knows())
    }
}
