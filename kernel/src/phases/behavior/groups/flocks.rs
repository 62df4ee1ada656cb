//! Keeps a flocking group together on its way. The members walk in rows, with the leader in the first.
//!
//! Each member keeps its own route. It is only slowed, or turned a little, toward its place in the rows.

use alloc::vec::Vec;

use super::tours::can_come;
use crate::api::{AgentId, GroupId};
use crate::base::clock::is_due;
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::units::{COARSE, CoarseSpeed, Fraction, Length, METRE, Speed};
use crate::map::{Clearance, Terrain};
use crate::state::{Agents, Membership, NavFlags, State, TickContext, TourStep, speed_in_panic};

/// A member this far ahead of its place slows to half the flock's pace.
const LEASH: Length = 3 * METRE;
/// A member this far beside its place would turn by a right angle, if [`SHARPEST_TURN`] allowed.
const CLOSING: Length = 2 * METRE;
/// The sine of the sharpest turn off a route: 40°.
const SHARPEST_TURN: Fraction = Fraction(10_531);
/// Within this distance of its waypoint, a member turns less and less.
const NEAR_WAYPOINT: Length = 4 * METRE;
/// The distance between two members of a row, and between two rows, in radii of the largest member.
const SPACING: [i32; 2] = [3, 5];
/// A member that turns sharply gets a new route in one round of this many, since by then it may be better off
/// on the leader's side of an obstacle. One that walks straight to a point needs none.
const ROUNDS_TO_A_ROUTE: u32 = 8;

/// Scratch: the members who walk together, each with a sort key and its row.
#[derive(Debug, Default)]
pub(super) struct Flock {
    members: Vec<(Length, usize)>,
}

impl Flock {
    /// Sets the pace and the turn of each member of `group`, which are at `rows`.
    pub fn keep_together(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        group: GroupId,
        rows: impl Iterator<Item = usize>,
    ) {
        let (party, agents) = (&state.globals.groups[&group], &mut state.agents);
        let is_flocking = party.group.flocking && party.progress.step != TourStep::Done;
        self.members.clear();
        for row in rows {
            let is_touring = agents.member.get(row).is_some_and(|member| member.progress.is_some());
            if is_flocking && is_touring && can_come(agents, row) && !agents.is_diverted(row) {
                self.members.push((0, row));
            } else {
                set_motion(agents, row, None, Unit::NONE);
            }
        }
        let rows = || self.members.iter().map(|&(_, row)| row);
        let Some(pace) = rows().map(|row| speed_in_panic(context.setup, agents, row)).min() else {
            return;
        };
        let leader = rows()
            .find(|&row| Some(AgentId(agents.id[row])) == party.leader)
            .unwrap_or(self.members[0].1);
        let radius = rows().map(|row| agents.radius[row]).max().unwrap_or(0);
        let (count, forward) = (self.members.len(), heading_of(agents, leader));
        let flat = |agents: &Agents, row: usize| {
            context.setup.floors().sheets().flat(agents.position[row])
        };
        let mean = |part: fn(Point) -> i32| {
            (rows().map(|row| i64::from(part(flat(agents, row)))).sum::<i64>() / count as i64)
                as i32
        };
        let centre = Point::new(mean(|point| point.x), mean(|point| point.y));

        // Members take their places in the order in which they stand, so that few have to cross.
        let offset = |agents: &Agents, row: usize| flat(agents, row) - centre;
        for (key, row) in &mut self.members {
            *key = if *row == leader { Length::MIN } else { -forward.along(offset(agents, *row)) };
        }
        self.members.sort_unstable();
        let depth = count.div_ceil((count / 2).isqrt().max(3));
        let round = state.tick / u32::from(context.setup.clock.ticks_in_ms(super::ROUND));
        // While a slow leader is behind its place, the others' places hang back too, so that it gets past them.
        let lag = (-from_middle(0, depth, SPACING[1] * radius)
            - forward.along(offset(agents, leader)))
        .max(0);
        let lag = if agents.speed[leader] < pace / 8 * 9 { lag.min(2 * LEASH) / 3 } else { 0 };
        for number in 0..depth {
            let abreast = &mut self.members[count * number / depth..count * (number + 1) / depth];
            abreast
                .iter_mut()
                .for_each(|(key, row)| *key = forward.left().along(offset(agents, *row)));
            abreast.sort_unstable();
            for (index, &(_, row)) in abreast.iter().enumerate() {
                let to_place =
                    forward.left().times(from_middle(index, abreast.len(), SPACING[0] * radius))
                        - forward.times(from_middle(number, depth, SPACING[1] * radius) + lag)
                        - offset(agents, row);
                let turn =
                    turn_toward(context.terrain_of(agents, row), agents, row, to_place, forward);
                set_motion(agents, row, Some(pace_for(agents, row, pace, to_place)), turn);
                if Fraction(turn.y.abs().into()) > SHARPEST_TURN / 2
                    && !(agents.is_on_last_leg(row) && agents.waypoint[row] == agents.goal[row])
                    && is_due(round, agents.id[row], ROUNDS_TO_A_ROUTE)
                {
                    agents.mark(row, NavFlags::STALE);
                }
            }
        }
    }
}

/// How far the one at `index` of `count` that stand `spacing` apart is from their middle.
fn from_middle(index: usize, count: usize, spacing: Length) -> Length {
    ((2 * index as i64 + 1 - count as i64) * i64::from(spacing) / 2).clamp(-(1 << 26), 1 << 26)
        as Length
}

fn set_motion(agents: &mut Agents, row: usize, pace: Option<CoarseSpeed>, turn: Unit) {
    agents.member.set(row, agents.member.get(row).map(|member| Membership { pace, ..member }));
    agents.flock_turn.set(row, turn);
}

/// The direction of the member's route, or its facing if it is there.
fn heading_of(agents: &Agents, row: usize) -> Unit {
    let offset = agents.waypoint[row] - agents.position[row];
    if offset.within(agents.radius[row]) { agents.facing[row] } else { offset.direction() }
}

/// A member's speed limit: from half the flock's `pace` if it is ahead of its place, to three times if it is
/// behind.
fn pace_for(agents: &Agents, row: usize, pace: Speed, to_place: Point) -> CoarseSpeed {
    let (lead, slack) = (-heading_of(agents, row).along(to_place), agents.radius[row]);
    let excess = (lead - lead.clamp(-slack, slack)).clamp(-4 * LEASH, LEASH);
    let pace = (pace >> COARSE) * ((2 * LEASH - excess) >> 10) / ((2 * LEASH) >> 10);
    CoarseSpeed(pace.clamp(1, u16::MAX.into()) as u16)
}

/// How a member turns off its route toward its place. It does not if it heads elsewhere than `forward`, as the
/// leader does, or a wall is in the way.
fn turn_toward(
    terrain: &Terrain,
    agents: &Agents,
    row: usize,
    to_place: Point,
    forward: Unit,
) -> Unit {
    let (position, heading) = (agents.position[row], heading_of(agents, row));
    let busy = NavFlags::UNPLANNED
        | NavFlags::SETTLED
        | NavFlags::REACHED
        | NavFlags::YIELDING
        | NavFlags::SKIRTING;
    if agents.is(row, busy)
        || heading.cos(forward) < Fraction::ZERO
        || agents.headway.get(row).strikes() != 0
    {
        return Unit::NONE;
    }
    let room = (agents.waypoint[row] - position).length().min(NEAR_WAYPOINT);
    let sine = Fraction::ratio(heading.left().along(to_place).clamp(-CLOSING, CLOSING), CLOSING);
    let turn = Unit::with_sine(
        sine.clamp(-SHARPEST_TURN, SHARPEST_TURN) * Fraction::ratio(room, NEAR_WAYPOINT),
    );
    let ahead = Segment::new(position, position + heading.turned(turn).times(room / 2));
    let is_open = terrain.can_slide(ahead, Clearance::of(agents.radius[row]).sight())
        && terrain.cost(ahead.b) <= terrain.cost(position);
    if is_open { turn } else { Unit::NONE }
}
