//! Moves the bodies that have stepped over a seam to the sheet of their new floor.

use alloc::vec::Vec;

use super::ReactionInput;
use super::flags::ContactFlags;
use crate::api::{AgentId, Event};
use crate::map::report_zones;
use crate::state::{Agents, align_route};

pub(super) fn cross_seams(
    input: &ReactionInput<'_>,
    agents: &mut Agents,
    contacts: &mut [ContactFlags],
    events: &mut Vec<Event>,
) {
    let setup = input.setup;
    if setup.floors().all_seams().is_empty() {
        return;
    }
    let mut cross = |agents: &mut Agents, row: usize| {
        let (floors, stepped_to) = (input.terrain_of(agents, row).floors(), agents.position[row]);
        let to = floors.end_of(stepped_to - setup.clock.step(agents.velocity[row]), stepped_to);
        if to != stepped_to {
            let id = AgentId(agents.id[row]);
            report_zones(input.terrain.zones(), id, Some(stepped_to), Some(to), events);
            contacts[row] |= ContactFlags::IN_ZONE;
            agents.position[row] = to;
            align_route(floors.sheets(), agents, row);
        }
    };
    // Every solid body near a seam has an image.
    for images in input.grid.images.all.chunk_by(|one, next| one.row == next.row) {
        cross(agents, images[0].row as usize);
    }
    for row in 0..if setup.has_ghosts { agents.len() } else { 0 } {
        if setup.is_ghost(agents, row) {
            cross(agents, row);
        }
    }
}
