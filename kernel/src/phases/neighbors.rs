//! The neighbors phase: sorts the bodies by position, and finds the walls near each.

use super::shared::{Neighbors, PreferredMotion, max_step};
use crate::api::Model;
use crate::base::execution::auto_vectorized;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::WideVec2;
use crate::base::units::COARSE;
use crate::spatial::{
    ASLEEP, Body, BodyRecord, FALLEN, NeighborGrid, PRIORITY_SHIFT, Sizes, UNYIELDING,
};
use crate::state::{Agents, Setup, TickContext};

/// Rebuilds `neighbors` for this tick's positions and preferred motions.
pub(crate) fn find_neighbors(
    context: TickContext<'_>,
    agents: &Agents,
    preferences: &[PreferredMotion],
    neighbors: &mut Neighbors,
) {
    sort_solid(context, agents, preferences, &mut neighbors.solid);
    neighbors.walls.find(&neighbors.solid, context);
    if Neighbors::are_ghosts_perceived(context.setup, agents) {
        sort(context, agents, preferences, true, &mut neighbors.with_ghosts);
    }
}

/// Fills `grid` with the agents that others collide with, which is all but the ghosts.
pub(crate) fn sort_solid(
    context: TickContext<'_>,
    agents: &Agents,
    preferences: &[PreferredMotion],
    grid: &mut NeighborGrid,
) {
    sort(context, agents, preferences, false, grid);
}

fn sort(
    context: TickContext<'_>,
    agents: &Agents,
    preferences: &[PreferredMotion],
    includes_ghosts: bool,
    grid: &mut NeighborGrid,
) {
    let TickContext { setup, workers, .. } = context;
    let is_solid = |row: usize| !setup.is_ghost(agents, row);
    let filter = (setup.has_ghosts && !includes_ghosts).then_some(is_solid);
    grid.rebuild(context, &agents.position, filter, |records, bodies| {
        auto_vectorized!(workers, describe(setup, agents, preferences, records, bodies))
    });
}

/// Completes `records`, which hold only x and the row after the sort, and fills in `bodies`.
#[inline(always)]
fn describe(
    setup: &Setup,
    agents: &Agents,
    preferences: &[PreferredMotion],
    records: &mut [BodyRecord],
    bodies: &mut [Body],
) -> Sizes {
    // Columns written in this tick may be in another core's cache. The first loop only copies, so
    // that many of those loads overlap. It parks the heading in the record's last word and the top
    // speed in `max_step`, and the second loop converts both.
    let count = preferences.len();
    let (positions, velocities) = (&agents.position[..count], &agents.velocity[..count]);
    let (radii, profiles) = (&agents.radius[..count], &agents.profile[..count]);
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        let row = record[1] as usize;
        let (Point { x, y }, preferred) = (velocities[row], &preferences[row]);
        let velocity = WideVec2 { x, y }.shifted(COARSE).packed();
        *record = [record[0], positions[row].y, velocity, preferred.heading.to_word()];
        *body = Body {
            agent: row as u32,
            radius: radii[row],
            max_step: preferred.top_speed,
            profile: profiles[row],
            mode: preferred.mode,
            model: preferred.model,
        };
    }
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        body.max_step = max_step(setup, agents, body, body.max_step);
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

/// Packs the last word of a [`BodyRecord`].
#[inline(always)]
fn flags(setup: &Setup, body: &Body, heading: Unit) -> i32 {
    // A table, since in a jam a branch on the move mode is often mispredicted.
    let by_mode = [UNYIELDING | ASLEEP, 0, UNYIELDING, UNYIELDING | ASLEEP | FALLEN];
    let flags = by_mode[body.mode as usize] | (i32::from(body.model != Model::Orca) * UNYIELDING);
    let third = |part: i16| (3 * i32::from(part) + (1 << 13)) >> 14;
    let heading = ((third(heading.x) & 7) << 26) | (third(heading.y) << 29);
    let priority = if setup.has_priorities { setup.profile(body.profile).priority } else { 0 };
    (body.radius >> 4) | (i32::from(priority) << PRIORITY_SHIFT) | flags | heading
}
