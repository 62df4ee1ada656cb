//! The neighbors phase: sorts the bodies by position, and finds the walls near each.

use super::shared::{Neighbors, PreferredMotion, stride};
use crate::api::Model;
use crate::base::execution::in_lanes;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::WideVec2;
use crate::spatial::{
    ASLEEP, Body, BodyRecord, FALLEN, NeighborGrid, PRIORITY_SHIFT, Sizes, UNYIELDING,
};
use crate::state::{Agents, COARSE, Setup, TickContext};

/// Rebuilds `neighbors` for this tick's positions and preferred motions.
pub(crate) fn find_neighbors(
    context: TickContext<'_>,
    agents: &Agents,
    wishes: &[PreferredMotion],
    neighbors: &mut Neighbors,
) {
    sort_solid(context, agents, wishes, &mut neighbors.solid);
    neighbors.walls.find(&neighbors.solid, context);
    if Neighbors::are_ghosts_perceived(context.setup, agents) {
        sort(context, agents, wishes, true, &mut neighbors.with_ghosts);
    }
}

/// Fills `crowd` with the agents that others collide with, which is all but the ghosts.
pub(crate) fn sort_solid(
    context: TickContext<'_>,
    agents: &Agents,
    wishes: &[PreferredMotion],
    crowd: &mut NeighborGrid,
) {
    sort(context, agents, wishes, false, crowd);
}

fn sort(
    context: TickContext<'_>,
    agents: &Agents,
    wishes: &[PreferredMotion],
    includes_ghosts: bool,
    crowd: &mut NeighborGrid,
) {
    let TickContext { setup, workers, .. } = context;
    let is_solid = |row: usize| !setup.is_ghost(agents, row);
    let filter = (setup.has_ghosts && !includes_ghosts).then_some(is_solid);
    crowd.rebuild(context, &agents.position, filter, |records, bodies| {
        in_lanes!(workers, _lanes => describe(setup, agents, wishes, records, bodies))
    });
}

/// Fills in `records`, as the sort has left them, and `bodies`.
#[inline(always)]
fn describe(
    setup: &Setup,
    agents: &Agents,
    wishes: &[PreferredMotion],
    records: &mut [BodyRecord],
    bodies: &mut [Body],
) -> Sizes {
    // What this tick has written may be in another core's cache. In a short loop many such loads are under way
    // at once. The heading and the top speed wait where what is made of them will go.
    let count = wishes.len();
    let (positions, velocities) = (&agents.position[..count], &agents.velocity[..count]);
    let (radii, profiles) = (&agents.radius[..count], &agents.profile[..count]);
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        let row = record[1] as usize;
        let (Point { x, y }, wish) = (velocities[row], &wishes[row]);
        let velocity = WideVec2 { x, y }.shifted(COARSE).packed();
        *record = [record[0], positions[row].y, velocity, wish.heading.to_word()];
        *body = Body {
            agent: row as u32,
            radius: radii[row],
            stride: wish.top_speed,
            profile: profiles[row],
            manner: wish.manner,
            model: wish.model,
        };
    }
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        body.stride = stride(setup, agents, body, body.stride);
        record[3] = flags(setup, body, Unit::from_word(record[3]));
    }
    bodies.iter().fold(Sizes::NONE, |sizes, body| {
        let (radius, reach) = (body.radius, body.reach());
        sizes.with(Sizes {
            smallest: radius,
            largest: radius,
            least_reach: reach,
            most_reach: reach,
        })
    })
}

/// A record's last word.
#[inline(always)]
fn flags(setup: &Setup, body: &Body, heading: Unit) -> i32 {
    // A table, since in a jam a branch on the manner is often guessed wrong.
    let by_manner = [UNYIELDING | ASLEEP, 0, UNYIELDING, UNYIELDING | ASLEEP | FALLEN];
    let flags =
        by_manner[body.manner as usize] | (i32::from(body.model != Model::Orca) * UNYIELDING);
    let third = |part: i16| (3 * i32::from(part) + (1 << 13)) >> 14;
    let heading = ((third(heading.x) & 7) << 26) | (third(heading.y) << 29);
    let priority = if setup.has_priorities { setup.traits(body.profile).priority } else { 0 };
    (body.radius >> 4) | (i32::from(priority) << PRIORITY_SHIFT) | flags | heading
}
