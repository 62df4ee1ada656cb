//! The neighbors phase: sorts the bodies by position, and finds the walls near each.

use super::shared::{Neighbors, PreferredMotion, body_of, max_step, sliding_speed};
use crate::api::{Model, Profile, limits};
use crate::base::execution::auto_vectorized;
use crate::base::geometry::Point;
use crate::base::lanes::WideVec2;
use crate::base::units::{COARSE, Length, METRE, Speed, mm};
use crate::spatial::{
    ASLEEP, ActiveArea, Body, BodyImage, BodyRecord, CROWD_RADII, FALLEN, FLOW_RADII, LARGE_MARGIN,
    NeighborGrid, PRIORITY_SHIFT, Sizes, UNYIELDING, reach,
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
    let Neighbors { solid, walls, with_ghosts, active } = neighbors;
    let omits_sleepers = may_omit_sleepers(context, agents);
    if omits_sleepers {
        find_active_area(context.setup, agents, preferences, active);
        solid.chosen.clear();
        auto_vectorized!(context.workers, active.select(&agents.position, &mut solid.chosen));
    }
    sort_those_solid(context, agents, preferences, omits_sleepers, solid);
    walls.find(solid, context);
    if Neighbors::are_ghosts_perceived(context.setup, agents) {
        sort(context, agents, preferences, false, with_ghosts);
    }
}

/// Whether to leave the sleepers that are far from any agent that is awake out of the grid. No result depends on it,
/// which the scalar reference checks by never doing so.
fn may_omit_sleepers(context: TickContext<'_>, agents: &Agents) -> bool {
    // With these features a sleeper acts by itself, or is sought from farther off.
    let stirs = || {
        context.setup.has_actions
            || agents.panic.is_used()
            || context.setup.needs_rooms
            || agents.shove.is_used()
            || agents.down.is_used()
            || agents.roles.is_used()
            || agents.act.is_used()
            || agents.is_anybody_easing()
    };
    context.workers.level.is_some()
        && 2 * agents.count_awake(0..agents.len()) < agents.len()
        && !stirs()
}

/// Fills `active` with the ground on which an agent that is awake may see, touch or count another.
fn find_active_area(
    setup: &Setup,
    agents: &Agents,
    preferences: &[PreferredMotion],
    active: &mut ActiveArea,
) {
    active.reset(setup.floors().sheets());
    let largest = agents.radius.iter().copied().fold(0, Length::max);
    for row in agents.awake(0..agents.len()) {
        let (preferred, body) = (&preferences[row], body_of(setup, agents, &preferences[row], row));
        let sight = setup.profile(body.profile).neighbor_distance(body.radius, preferred.top_speed);
        let large = if largest / 2 > body.radius { largest + LARGE_MARGIN } else { 0 };
        let counted = body.reach() + FLOW_RADII.max(2 + CROWD_RADII) * largest;
        let distance = sight.min(64 * METRE).max(large).max(counted);
        active.add(agents.position[row], distance + mm(20));
    }
}

/// Fills `grid` with the agents that others collide with, which is all but the ghosts.
pub(crate) fn sort_solid(
    context: TickContext<'_>,
    agents: &Agents,
    preferences: &[PreferredMotion],
    grid: &mut NeighborGrid,
) {
    sort_those_solid(context, agents, preferences, false, grid);
}

/// The same, but only from the grid's chosen rows if it `is_partial`.
fn sort_those_solid(
    context: TickContext<'_>,
    agents: &Agents,
    preferences: &[PreferredMotion],
    is_partial: bool,
    grid: &mut NeighborGrid,
) {
    let has_ghosts = context.setup.may_have_ghosts(agents);
    if has_ghosts {
        if !is_partial {
            grid.chosen.clear();
            grid.chosen.extend(0..agents.len() as u32);
        }
        grid.chosen.retain(|&row| !context.setup.is_ghost(agents, row as usize));
    }
    sort(context, agents, preferences, is_partial || has_ghosts, grid);
}

fn sort(
    context: TickContext<'_>,
    agents: &Agents,
    preferences: &[PreferredMotion],
    is_partial: bool,
    grid: &mut NeighborGrid,
) {
    let TickContext { setup, workers, .. } = context;
    if !setup.floors().all_seams().is_empty() {
        let ranges = image_ranges(setup, agents, preferences);
        match is_partial {
            true => grid.images.find(
                context,
                agents,
                ranges,
                grid.chosen.iter().map(|&row| row as usize),
            ),
            false => grid.images.find(context, agents, ranges, 0..agents.len()),
        }
    }
    let is_easing = agents.is_anybody_easing();
    grid.rebuild(context, &agents.position, is_partial, |positions, images, records, bodies| {
        auto_vectorized!(
            workers,
            describe(setup, (agents, positions, images), (preferences, is_easing), records, bodies)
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
    let thrown = if agents.shove.is_used() { limits::IMPULSE_SPEED.to_bits() } else { 0 };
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
    (preferences, is_easing): (&[PreferredMotion], bool),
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
    // Without these features the loop has no branch.
    if setup.has_limits || setup.has_priorities || is_easing {
        for (record, body) in records.iter_mut().zip(&mut *bodies) {
            let priority =
                if setup.has_priorities { setup.profile(body.profile).priority } else { 0 };
            body.max_step = max_step(setup, agents, body, body.max_step);
            record[3] = flags(body, record[3]) | (i32::from(priority) << PRIORITY_SHIFT);
        }
    } else {
        for (record, body) in records.iter_mut().zip(&mut *bodies) {
            body.max_step = setup.clock.per_tick(sliding_speed(body.max_step));
            record[3] = flags(body, record[3]);
        }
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

/// Packs the last word of a [`BodyRecord`], but for the priority. `heading` is packed.
#[inline(always)]
fn flags(body: &Body, heading: i32) -> i32 {
    // A table, since in a jam a branch on the move mode is often mispredicted.
    const BY_MODE: [i32; 4] = [UNYIELDING | ASLEEP, 0, UNYIELDING, UNYIELDING | ASLEEP | FALLEN];
    let flags = BY_MODE[body.mode as usize] | (i32::from(body.model != Model::Orca) * UNYIELDING);
    let third = |part: i32| (3 * part + (1 << 13)) >> 14;
    let heading = WideVec2::halves(heading);
    (body.radius >> 4) | flags | ((third(heading.x) & 7) << 26) | (third(heading.y) << 29)
}
