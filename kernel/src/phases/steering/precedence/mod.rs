//! The `priority` and `turning` models: the two kinds of collision avoidance in section 5 of Musse
//! and Thalmann, *A Model of Human Crowd Behavior*. Type 1 decides which agent stops, and type 2
//! turns aside.
//!
//! They are the cheap models, for agents that are far from the players. Each agent looks at only a few
//! neighbours, takes no root for any, and heeds only the nearest that it would hit. Lengths are in 1/256 m
//! and velocities in 1/256 m/s.

mod rules;

use super::SteeringInput;
use super::approach::RESTING_INVERSE_HORIZON;
use super::batch::AgentBatch;
use crate::api::Model;
use crate::base::lanes::{Batch, InverseRoot, Lanes, WideVec2, ones_in};
use crate::base::units::{COARSE, UNIT};
use crate::spatial::{ASLEEP, BodyRecord, FALLEN, RADIUS_MASK};
use rules::{Verdict, verdict};

/// The most neighbours that an agent looks at.
pub(super) const NEIGHBORS: i32 = 4;

/// A velocity that each lane's agent might take, and the nearest neighbour that it would hit.
struct Course<L> {
    /// [Packed](WideVec2::packed).
    velocity: L,
    /// The squared distance to that neighbour; `i32::MAX` if there is none.
    nearest: L,
    /// That neighbour's sorted index.
    other: L,
    /// A mask: whether that neighbour would pass clearly on the right.
    is_on_the_right: L,
}

/// One neighbour of each lane.
struct Other<L> {
    sorted_index: L,
    /// Packed, as is `velocity`.
    offset: L,
    velocity: L,
    /// The distance to keep between the centres.
    keep: L,
    inverse_horizon: L,
}

impl<L: Lanes> Course<L> {
    #[inline(always)]
    fn new(velocity: WideVec2<L>) -> Self {
        let zero = velocity.x.splat(0);
        Self {
            velocity: velocity.shifted(2).packed(),
            nearest: zero.splat(i32::MAX),
            other: zero,
            is_on_the_right: zero,
        }
    }

    #[inline(always)]
    fn is_clear(&self) -> L {
        self.nearest.equals(self.nearest.splat(i32::MAX))
    }

    /// Notes `other` if it `counts` and would be hit within the horizon. Returns the mask of those that would be.
    #[inline(always)]
    fn test(&mut self, other: &Other<L>, counts: L) -> L {
        let relative = self.velocity.halves_minus(other.velocity);
        let parts = WideVec2::halves(relative);
        // The relative speed to within 4%, by alpha max plus beta min.
        let (x, y) = (parts.x.abs(), parts.y.abs());
        let speed = (x.max(y) * 123 + x.min(y) * 51) >> 7;
        // These three are lengths times that speed.
        let (ahead, aside, keep) = (
            relative.halves_dot(other.offset),
            parts.left().packed().halves_dot(other.offset),
            other.keep * speed,
        );
        let is_soon = (((ahead - keep) >> 10) * other.inverse_horizon).lt((speed * speed) >> 2);
        let hits = speed.splat(0).lt(ahead) & aside.abs().lt(keep) & is_soon;
        let square = other.offset.halves_dot(other.offset);
        let is_nearest = hits & counts & square.lt(self.nearest);
        self.nearest = is_nearest.select(square, self.nearest);
        self.other = is_nearest.select(other.sorted_index, self.other);
        self.is_on_the_right = is_nearest.select(aside.lt(-(keep >> 3)), self.is_on_the_right);
        hits
    }
}

/// Fills in the velocities of `batch`.
#[inline(always)]
pub(super) fn steer<L: Lanes>(
    lanes: L,
    input: &SteeringInput<'_>,
    batch: &mut AgentBatch,
    neighbors: &[Batch],
) {
    let spaces = personal_spaces(input, batch);
    let step = input.setup.motion_table.standing_turn;
    for lane in (0..batch.len).step_by(L::WIDTH) {
        let zero = lanes.splat(0);
        let records: &[BodyRecord] = &input.grid.records;
        let [x, y, velocity, flags] = lanes.gather(records, &batch.sorted_indices[lane..]);
        let heading = lanes.load(&batch.intents.heading[lane..]);
        let (way, pace) =
            (WideVec2::halves(heading), lanes.load(&batch.intents.pace[lane..]) >> COARSE);
        let inverse_horizon = lanes.load(&batch.intents.inverse_horizon[lane..]);
        let reach = ((flags & RADIUS_MASK) >> 4) + lanes.load(&spaces[lane..]);

        // An agent's velocity is all its memory of how far it has turned aside.
        let is_under_way = (pace >> 2).lt(heading.halves_dot(velocity) >> 14);
        let direction = InverseRoot::of_square(velocity.halves_dot(velocity))
            .direction(WideVec2::halves(velocity));
        let direction = direction.if_else(is_under_way, way);
        let (mut direct, mut present, mut is_caught_up) =
            (Course::new(way.times(pace)), Course::new(direction.times(pace)), zero);
        for sorted_indices in neighbors {
            let [their_x, their_y, velocity, flags] =
                lanes.gather(records, &sorted_indices[lane..]);
            let offset = WideVec2 { x: their_x - x, y: their_y - y }.shifted(8);
            let other = Other {
                sorted_index: lanes.load(&sorted_indices[lane..]),
                offset: WideVec2 { x: offset.x.clamp_abs(UNIT), y: offset.y.clamp_abs(UNIT) }
                    .packed(),
                velocity: WideVec2::halves(velocity).shifted(2).packed(),
                keep: reach + ((flags & RADIUS_MASK) >> 4),
                inverse_horizon: inverse_horizon
                    .max(zero.lt(flags & ASLEEP) & RESTING_INVERSE_HORIZON.0),
            };
            let stands_up = (flags & FALLEN).equals(zero);
            let is_behind = (heading.halves_dot(other.offset) >> 13).lt(-other.keep);
            is_caught_up = is_caught_up | (direct.test(&other, stands_up & !is_behind) & is_behind);
            present.test(&other, stands_up & !is_behind);
        }

        // Type 2 turns unless it is too late, with the bodies all but touching. Type 1 turns only where its rules say so.
        let is_late = direct.nearest.lt((reach * reach) * 7) & !present.is_clear();
        let is_ruled =
            !direct.is_clear() & if batch.model == Model::Priority { !zero } else { is_late };
        let hurries = is_caught_up & direct.is_clear();
        let mut ruled = [[0; _]; 3];
        (pace + (((pace * 23) >> 8) & hurries)).store(&mut ruled[0]);
        (!direct.is_clear()).store(&mut ruled[1]);
        direct.other.store(&mut ruled[2]);
        if is_ruled.any() {
            apply_rules(input, &batch.sorted_indices[lane..], is_ruled.bits(), &mut ruled);
        }
        let (pace, turns) = (lanes.load(&ruled[0]), lanes.load(&ruled[1]));

        // An agent keeps to the side that it has turned to. It begins on the side away from the other.
        let lean = way.left().along(direction);
        let side =
            zero.splat(UNIT / 4).lt(lean.abs()).select(zero.lt(lean), present.is_on_the_right);
        let turn = WideVec2 {
            x: zero.splat(step.x.into()),
            y: side.select(zero.splat(step.y.into()), zero.splat((-step.y).into())),
        };
        let aside = direction.if_else(present.is_clear(), direction.frame(turn));
        // Once the direct way is clear, the agent turns back by halves.
        let back =
            way.plus(direction).shifted(1).if_else(zero.splat(UNIT / 64).lt(lean.abs()), way);
        aside.if_else(turns, back).times(pace).store(&mut batch.velocities, lane);
    }
}

/// Each agent's personal space in 1/256 m. It shrinks with frustration.
#[inline(never)]
fn personal_spaces(input: &SteeringInput<'_>, batch: &AgentBatch) -> Batch {
    batch.sorted_indices.map(|sorted_index| {
        let body = &input.grid.bodies[sorted_index as usize];
        let calm =
            (256 - i32::from(input.state.agents.frustration[body.agent as usize] >> 7)).max(96);
        ((input.setup.profile(body.profile).personal_space(body.radius) >> 8) * calm) >> 8
    })
}

/// Applies type 1 in the lanes of `bits`. `ruled` holds each lane's speed in 1/1024 m/s, whether it turns, and
/// the sorted index of the neighbour that it would hit.
#[inline(never)]
fn apply_rules(
    input: &SteeringInput<'_>,
    sorted_indices: &[i32],
    bits: u32,
    ruled: &mut [Batch; 3],
) {
    let [paces, turns, others] = ruled;
    for lane in ones_in(bits) {
        let verdict = verdict(input, sorted_indices[lane] as usize, others[lane] as usize);
        turns[lane] = -i32::from(verdict == Verdict::Turn);
        if let Verdict::Slow(speed) = verdict {
            paces[lane] = paces[lane].min(speed >> COARSE);
        }
    }
}
