//! Finding the agents that have crossed the border of a zone in this tick.

use alloc::vec::Vec;

use super::ReactionInput;
use super::flags::{ContactFlags, rows_with};
use crate::api::{AgentId, Event};
use crate::base::clock::Clock;
use crate::base::geometry::Point;
use crate::map::{Zones, report_zones};
use crate::state::Agents;

/// With up to this many zones, it is quickest to test every agent against each zone's boxes.
const FEW_ZONES: usize = 16;

/// Where an agent was before this tick's step, and where it is.
#[inline]
fn last_step(clock: Clock, position: Point, velocity: Point) -> (Point, Point) {
    (position - clock.step(velocity), position)
}

/// Emits the zone entries and exits of the agents flagged `CROSSED_BORDER`.
pub(super) fn report_crossings(
    input: &ReactionInput<'_>,
    agents: &Agents,
    contacts: &[ContactFlags],
    events: &mut Vec<Event>,
) {
    let zones = input.terrain.zones();
    for row in
        rows_with(if zones.len() == 0 { &[] } else { contacts }, ContactFlags::CROSSED_BORDER)
    {
        let (from, to) = last_step(input.setup.clock, agents.position[row], agents.velocity[row]);
        report_zones(zones, AgentId(agents.id[row]), Some(from), Some(to), events);
    }
}

/// Sets `IN_ZONE` for the agents that may be in a zone, and `CROSSED_BORDER` for those whose last
/// step entered or left one.
#[inline(always)]
pub(super) fn flag_zones(
    zones: &Zones,
    clock: Clock,
    contacts: &mut [ContactFlags],
    positions: &[Point],
    velocities: &[Point],
) {
    if zones.len() > FEW_ZONES {
        contacts.fill(ContactFlags::IN_ZONE | ContactFlags::CROSSED_BORDER);
    } else {
        // Shifting by this divides by at most the tick rate, so `max_step` is an upper bound.
        let shift = clock.rate.ilog2();
        for (outer, inner) in zones.boxes() {
            // This loop has no branch, so that it is vectorised.
            for ((contacts, &position), velocity) in
                contacts.iter_mut().zip(positions).zip(velocities)
            {
                let max_step = (velocity.x.abs().max(velocity.y.abs()) >> shift) + 2;
                let is_near = outer.grown(max_step).contains(position);
                let is_deep = inner.grown(-max_step).contains(position);
                *contacts |= ContactFlags::IN_ZONE.when(is_near)
                    | ContactFlags::CROSSED_BORDER.when(is_near & !is_deep);
            }
        }
    }
    for (index, contacts) in contacts
        .iter_mut()
        .enumerate()
        .filter(|(_, contacts)| contacts.contains(ContactFlags::CROSSED_BORDER))
    {
        let (from, to) = last_step(clock, positions[index], velocities[index]);
        contacts.set(ContactFlags::CROSSED_BORDER, zones.crosses_border(from, to));
    }
}
