//! Moves the bodies that have been thrown.
//!
//! A throw is apart from the agent's own walking, so it ignores the agent's limits and does not turn it. One
//! body at a time slides until it touches a wall or another body. A wall takes the part of the velocity that
//! leads into it. Two bodies go on together along the line between them, with the momentum that they had.

use alloc::vec::Vec;

use super::ReactionInput;
use super::flags::ContactFlags;
use crate::api::{AgentId, Event, limits};
use crate::base::geometry::{Point, Segment, Unit, root};
use crate::base::units::{Length, UNIT, mm};
use crate::map::{Clearance, report_zones};
use crate::state::{ActiveBehaviors, Agents, Headway, NavFlags, State, align_route};

/// How often in a tick a body may go on after a touch. Those behind need the turns, to follow those ahead.
const PASSES: usize = 4;
/// A slide toward a wall is halved this often to find where it ends.
const HALVINGS: u32 = 8;

/// A thrown body in this tick.
#[derive(Clone, Copy, Debug)]
struct Slide {
    row: usize,
    /// Where the body was before its own step, and where after it.
    before: [Point; 2],
    /// The share of the tick that is left, in 1/[`UNIT`].
    left: i32,
}

/// Scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct Shoves {
    slides: Vec<Slide>,
}

impl Shoves {
    pub fn run(
        &mut self,
        input: &ReactionInput<'_>,
        state: &mut State,
        contacts: &mut [ContactFlags],
        events: &mut Vec<Event>,
    ) {
        let (agents, clock, sheets) =
            (&state.agents, input.setup.clock, input.setup.floors().sheets());
        if !agents.shove.is_used() {
            return;
        }
        let thrown = (0..agents.len()).filter(|&row| agents.shove.get(row) != Point::ZERO);
        self.slides.clear();
        self.slides.extend(thrown.map(|row| {
            let position = agents.position[row];
            let floors = input.terrain_of(agents, row).floors();
            Slide {
                row,
                before: [
                    floors.end_of(position, position - clock.step(agents.velocity[row])),
                    position,
                ],
                left: UNIT,
            }
        }));
        // The grid has the bodies where they were before this tick. This is the farthest that any has slid.
        let mut farthest = 0;
        for _ in 0..PASSES {
            for slide in self.slides.iter_mut().filter(|slide| slide.left != 0) {
                advance(input, state, slide, farthest);
                farthest = farthest
                    .max(sheets.offset(slide.before[1], state.agents.position[slide.row]).length());
            }
        }
        let agents = &mut state.agents;
        for &Slide { row, before: [_, from], .. } in &self.slides {
            let (id, to) = (AgentId(agents.id[row]), agents.position[row]);
            report_zones(input.terrain.zones(), id, Some(from), Some(to), events);
            contacts[row] |= ContactFlags::IN_ZONE;
            let (heading, speed) = agents.shove.get(row).polar();
            let speed = (speed - input.setup.profile(agents.profile[row]).friction).max(0);
            agents.shove.set(row, heading.times(speed));
            align_route(sheets, agents, row);
            carry_order(agents, row, from, speed == 0);
        }
        agents.shove.prune();
    }
}

/// Brings an agent's order along from where it was thrown `from`. One that stood stays where it lands, and
/// one that had come to rest at a goal goes back once it `has_landed`.
fn carry_order(agents: &mut Agents, row: usize, from: Point, has_landed: bool) {
    let position = agents.position[row];
    if agents.order[row].has_goal() || agents.is(row, NavFlags::YIELDING) {
        agents.headway.set(row, Headway::default());
        if has_landed {
            agents.course.set(row, (agents.course[row] - NavFlags::SETTLED) | NavFlags::STALE);
        }
    } else if position != from {
        agents.goal.set(row, position);
        agents.waypoint.set(row, position);
    }
}

/// Slides one body for what is left of the tick, or until it touches something.
fn advance(input: &ReactionInput<'_>, state: &mut State, slide: &mut Slide, margin: Length) {
    let (agents, row, setup) = (&state.agents, slide.row, input.setup);
    let (position, (heading, speed)) = (agents.position[row], agents.shove.get(row).polar());
    // With the mean speed over the tick, a throw covers v² / 2a at any tick rate.
    let friction = setup.profile(agents.profile[row]).friction;
    let mean = if speed >= friction {
        speed - friction / 2
    } else {
        (i64::from(speed).pow(2) / i64::from(2 * friction)) as i32
    };
    let wanted = ((i64::from(setup.clock.per_tick(mean)) * i64::from(slide.left)) >> 14) as Length;
    let body = first_body(input, agents, row, heading, wanted, margin);
    let free = body.map_or(wanted, |(distance, _)| distance);
    let done = room_to_walls(input, state, slide, heading, free);
    let end =
        input.terrain_of(agents, row).floors().end_of(position, position + heading.times(done));
    let agents = &mut state.agents;
    agents.position.set(row, end);
    slide.left =
        (i64::from(slide.left) * i64::from(wanted - done) / i64::from(wanted.max(1))) as i32;
    if done < free {
        let (shove, normal) = (agents.shove.get(row), wall_normal(input, agents, row, heading));
        agents.shove.set(row, shove - normal.times(normal.along(shove)));
    } else if let Some((_, other)) = body {
        pass_on(input, agents, row, other);
    }
}

/// The first body within `limit` that the one at `row` would run into, as the distance and its row.
fn first_body(
    input: &ReactionInput<'_>,
    agents: &Agents,
    row: usize,
    heading: Unit,
    limit: Length,
    margin: Length,
) -> Option<(Length, usize)> {
    let (setup, position, radius) = (input.setup, agents.position[row], agents.radius[row]);
    if !agents.is_solid(setup, row) {
        return None;
    }
    let reach = radius + limit + input.grid.sizes.most_reach + margin + mm(10);
    let hits = input.grid.rows_near(position, reach).filter_map(|other| {
        let (offset, touching) = (
            setup.floors().sheets().offset(position, agents.position[other]),
            radius + agents.radius[other],
        );
        let (along, beside) = (heading.along(offset), heading.left().along(offset));
        // A body that slides along another gets no nearer to it, but for rounding.
        let is_ahead = along > touching / 256
            && beside.abs() < touching
            && agents.is_solid(setup, other)
            && setup.collide(agents.profile[row], agents.profile[other]);
        let chord = || root(i64::from(touching).pow(2) - i64::from(beside).pow(2));
        is_ahead.then(|| ((along - chord()).max(0), other))
    });
    hits.filter(|&(distance, _)| distance < limit).min()
}

/// How far, up to `limit`, a body can slide before a wall or a fence stops it.
fn room_to_walls(
    input: &ReactionInput<'_>,
    state: &State,
    slide: &Slide,
    heading: Unit,
    limit: Length,
) -> Length {
    let (terrain, position) =
        (input.terrain_of(&state.agents, slide.row), state.agents.position[slide.row]);
    let clearance = Clearance::of(state.agents.radius[slide.row]);
    let is_open = |distance: Length| {
        let end = terrain.floors().end_of(position, position + heading.times(distance));
        terrain.can_sweep_disc(Segment::new(position, end), clearance.soft())
            && !terrain.has_wall_within(end, clearance.hard() - mm(1))
            // A host draws the tick's move as one straight line, which must not cut a corner either.
            && terrain.can_sweep_disc(Segment::new(slide.before[0], end), mm(10))
            && !ActiveBehaviors::of(state, slide.row).is_fenced(terrain.zones(), position, end)
    };
    if is_open(limit) {
        return limit;
    }
    let halves = (1..=HALVINGS).map(|halvings| limit >> halvings);
    halves.fold(0, |room, half| if is_open(room + half) { room + half } else { room })
}

/// The normal of the nearest wall that the body, which has stopped against one, was heading into. With no
/// such wall it is against the `heading`, which ends the throw.
fn wall_normal(input: &ReactionInput<'_>, agents: &Agents, row: usize, heading: Unit) -> Unit {
    let (position, reach) = (agents.position[row], agents.radius[row] + mm(50));
    let mut nearest = None;
    input.terrain_of(agents, row).walls_around(position, reach, |wall| {
        let (normal, distance) = (position - wall.nearest(position)).polar();
        if distance <= reach && normal.cos(heading).0 < -UNIT / 256 {
            nearest = Some(nearest.map_or((distance, normal), |it| (distance, normal).min(it)));
        }
    });
    nearest.map_or(-heading, |(_, normal)| normal)
}

/// Shares the momentum along the line between two bodies that touch, if they close in.
fn pass_on(input: &ReactionInput<'_>, agents: &mut Agents, row: usize, other: usize) {
    let normal = input
        .setup
        .floors()
        .sheets()
        .offset(agents.position[row], agents.position[other])
        .direction();
    let closing = normal.along(agents.shove.get(row) - agents.shove.get(other)).max(0);
    let [ours, theirs] =
        [row, other].map(|row| i64::from(input.setup.profile(agents.profile[row]).mass));
    let gained = (i64::from(closing) * ours / (ours + theirs)) as i32;
    for (row, change) in [(row, gained - closing), (other, gained)] {
        let shove = agents.shove.get(row) + normal.times(change);
        agents.shove.set(row, shove.capped(limits::IMPULSE_SPEED.to_bits()));
    }
}
