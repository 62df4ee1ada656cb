//! The neighbors phase: sorts the bodies by position, and finds the walls near each.

use super::shared::{Neighbors, PreferredMotion, max_step};
use crate::api::{Model, Profile, limits};
use crate::base::execution::auto_vectorized;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::WideVec2;
use crate::base::units::{COARSE, Length, METRE, Speed, mm};
use crate::spatial::{
    ASLEEP, Body, BodyImage, BodyRecord, FALLEN, NeighborGrid, PRIORITY_SHIFT, Sizes, UNYIELDING,
    reach,
};
use crate::state::{Agents, Setup, TickContext};

/// Nobody is seen or heard from farther beyond a seam than this.
const FARTHEST_IMAGE: Length = 8 * METRE;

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
    let filter = (setup.may_have_ghosts(agents) && !includes_ghosts).then_some(is_solid);
    if !setup.floors().all_seams().is_empty() {
        let ranges = image_ranges(setup, agents, preferences);
        grid.images.find(context, agents, ranges, |row| filter.is_none_or(|accepts| accepts(row)));
    }
    grid.rebuild(context, &agents.position, filter, |positions, images, records, bodies| {
        auto_vectorized!(
            workers,
            describe(setup, (agents, positions, images), preferences, records, bodies)
        )
    });
}

/// How far from a seam a body may be seen or heard from the other side, and how far touched in this tick.
fn image_ranges(setup: &Setup, agents: &Agents, preferences: &[PreferredMotion]) -> [Length; 2] {
    let largest = agents.radius.iter().copied().fold(0, Length::max);
    let speeds = agents.velocity.iter().map(|velocity| velocity.x.abs() + velocity.y.abs());
    let fastest = preferences
        .iter()
        .map(|it| it.top_speed / 8 * 9)
        .chain(speeds)
        .fold(2 * largest, Speed::max);
    let thrown = if agents.shove.is_used() { limits::SHOVE_SPEED.to_bits() } else { 0 };
    let close = 2 * reach(largest, setup.clock.per_tick(fastest + thrown)) + mm(10);
    let listens = agents.panic.is_used() || agents.mind.is_used();
    let sight = |(id, profile): (u16, &Profile)| {
        setup.profile(id).neighbor_distance(profile.radius.to_bits(), profile.speed.end().to_bits())
    };
    let earshot = if listens { setup.scenario.perception.earshot.to_bits() } else { 0 };
    let range = (0..).zip(&*setup.profiles).map(sight).fold(earshot, Length::max);
    [range.min(FARTHEST_IMAGE).max(close), close]
}

/// Completes `records`, which hold only x and an index into `positions` after the sort, and fills in `bodies`.
#[inline(always)]
fn describe(
    setup: &Setup,
    (agents, positions, images): (&Agents, &[Point], &[BodyImage]),
    preferences: &[PreferredMotion],
    records: &mut [BodyRecord],
    bodies: &mut [Body],
) -> Sizes {
    // Columns written in this tick may be in another core's cache. The first loop only copies, so
    // that many of those loads overlap. It parks the heading in the record's last word and the top
    // speed in `max_step`, and the second loop converts both.
    let count = preferences.len();
    let velocities = &agents.velocity[..count];
    let (radii, profiles) = (&agents.radius[..count], &agents.profile[..count]);
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        let index = record[1] as usize;
        let row = if index < count { index } else { images[index - count].row as usize };
        let (Point { x, y }, preferred) = (velocities[row], &preferences[row]);
        let velocity = WideVec2 { x, y }.shifted(COARSE).packed();
        *record = [record[0], positions[index].y, velocity, preferred.heading.to_word()];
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
