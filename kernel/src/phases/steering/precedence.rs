//! The `priority` and `turning` models: the two kinds of collision avoidance in section 5 of Musse
//! and Thalmann, *A Model of Human Crowd Behavior*. Type 1 decides which agent stops, and type 2
//! turns aside.

use super::SteeringInput;
use super::approach::{Approach, RESTING_INVERSE_HORIZON};
use crate::api::Model;
use crate::base::geometry::{Point, Unit, turn_toward};
use crate::base::randomness::Purpose;
use crate::base::units::{COARSE, Fraction, InverseTime, Length, METRE, mm};
use crate::phases::shared::PreferredMotion;
use crate::spatial::{ASLEEP, FALLEN, MoveMode};
use crate::state::SteeringMemory;

/// The sine of the angle within which two headings count as collinear: 20°.
const COLLINEAR: Fraction = Fraction(5604);
/// The turns that an agent tries: 15° to 90° to the left. They are mirrored for the right.
const TURNS: [Unit; 6] = [
    Unit { x: 15_826, y: 4240 },
    Unit { x: 14_189, y: 8192 },
    Unit { x: 11_585, y: 11_585 },
    Unit { x: 8192, y: 14_189 },
    Unit { x: 4240, y: 15_826 },
    Unit { x: 0, y: 16_384 },
];
/// How many steps of [`TURNS`] a type 2 agent turns through in a second: 180°, the rate of the
/// motion table's `standing_turn`.
const TURNS_A_SECOND: i64 = 12;

/// The agent that is being steered.
struct Walker<'a, N> {
    input: &'a SteeringInput<'a>,
    sorted_index: usize,
    preferred: &'a PreferredMotion,
    /// The agent's personal space, which shrinks with frustration.
    space: Length,
    inverse_horizon: InverseTime,
    neighbors: N,
}

/// What type 1 tells one agent of a colliding pair to do.
enum Verdict {
    /// Carry on unchanged.
    Pass,
    Stop,
    /// Go round the other agent, which comes head-on.
    Turn,
    /// Speed up, since the other agent is catching up from behind.
    Hurry,
    /// Follow the agent in front, at no more than this raw speed.
    Trail(i32),
}

/// The velocity of the body at `sorted_index`, and its steering memory, which holds how far it has
/// turned aside.
#[inline]
pub(super) fn steer(
    input: &SteeringInput<'_>,
    sorted_index: usize,
    preferred: &PreferredMotion,
    inverse_horizon: InverseTime,
    neighbors: impl Iterator<Item = usize> + Clone,
) -> (Point, SteeringMemory) {
    let (body, grid) = (&input.grid.bodies[sorted_index], input.grid);
    let calm = (256 - i32::from(input.state.agents.frustration[body.agent as usize] >> 7)).max(96);
    let space = (input.setup.profile(body.profile).personal_space(body.radius) >> 8) * calm;
    let walker = Walker {
        input,
        sorted_index,
        preferred,
        space,
        inverse_horizon,
        neighbors: neighbors.filter(|&other| grid.records[other][3] & FALLEN == 0),
    };
    if preferred.pace == 0 {
        return Default::default();
    }
    if body.model == Model::Turning
        && let Some(aside) = walker.deflection()
    {
        return (
            preferred.velocity().turned(aside),
            SteeringMemory { heading: aside, ..SteeringMemory::default() },
        );
    }
    (walker.by_priority(), SteeringMemory::default())
}

impl<N: Iterator<Item = usize> + Clone> Walker<'_, N> {
    fn offset(&self, other: usize) -> Point {
        self.input.grid.position(other) - self.input.grid.position(self.sorted_index)
    }

    fn radii(&self, other: usize) -> i32 {
        self.input.grid.bodies[self.sorted_index].radius + self.input.grid.bodies[other].radius
    }

    /// The time until `other` enters the agent's personal space at this relative velocity, in
    /// 1/256 s. `None` if that does not happen within the horizon.
    #[inline]
    fn time_to(&self, other: usize, relative: Point) -> Option<i64> {
        let Approach { speed, run, .. } =
            Approach::of(self.offset(other), relative, self.radii(other) + self.space)?;
        let run = run.max(0);
        let inverse_horizon = if self.input.grid.records[other][3] & ASLEEP == 0 {
            self.inverse_horizon
        } else {
            self.inverse_horizon.max(RESTING_INVERSE_HORIZON)
        };
        (inverse_horizon.speed_to_cover(run) < i64::from(speed))
            .then(|| (i64::from(run) << 8) / i64::from(speed))
    }

    /// The time and the sorted index of each collision with a neighbour ahead, if the agent had
    /// `velocity` and the neighbours kept theirs.
    #[inline]
    fn collisions(&self, velocity: Point) -> impl Iterator<Item = (i64, usize)> {
        let ahead =
            self.neighbors.clone().filter(move |&other| velocity.dot(self.offset(other)) > 0);
        ahead.filter_map(move |other| {
            Some((self.time_to(other, velocity - self.input.grid.velocity(other))?, other))
        })
    }

    /// The smallest turn that clears every neighbour, with its number in [`TURNS`], counted from 1.
    /// One side is tried first: that of `lean` (positive for left) unless it is zero, or else the
    /// side away from `other`, which is the right if `other` is dead ahead.
    fn way_round(&self, other: usize, lean: i16) -> Option<(i64, Unit)> {
        let (direction, _) = (self.preferred.velocity() - self.input.grid.velocity(other)).polar();
        let is_on_the_right = direction.left().along(self.offset(other)) < -self.radii(other) / 8;
        let first = if lean != 0 {
            lean.signum()
        } else if is_on_the_right {
            1
        } else {
            -1
        };
        let mut turns = [first, -first]
            .into_iter()
            .flat_map(|side| (1..).zip(TURNS.map(|turn| Unit { x: turn.x, y: side * turn.y })));
        turns.find(|&(_, turn)| {
            self.collisions(self.preferred.velocity().turned(turn)).next().is_none()
        })
    }

    /// Type 2: the agent's turn away from its preferred heading in this tick. `None` if no turn
    /// clears its neighbours, or it is too late to make one.
    fn deflection(&self) -> Option<Unit> {
        let now = self
            .input
            .state
            .agents
            .gait
            .get(self.input.grid.bodies[self.sorted_index].agent as usize)
            .heading;
        let now = if now == Unit::NONE { Unit::EAST } else { now };
        let wanted = match self.collisions(self.preferred.velocity()).min() {
            None => Unit::EAST,
            Some((time, other)) => {
                let (number, turn) = self.way_round(other, now.y)?;
                let made = TURNS
                    .iter()
                    .filter(|made| made.x >= now.x - 8 && now.y.signum() == turn.y.signum())
                    .count() as i64;
                Some(turn).filter(|_| (number - made - 1) << 8 <= time * TURNS_A_SECOND)?
            }
        };
        Some(if now == wanted {
            now
        } else {
            turn_toward(now, wanted, self.input.setup.motion_table.standing_turn)
        })
    }

    /// Type 1: the velocity that follows from the verdicts on all neighbours.
    fn by_priority(&self) -> Point {
        let (preferred, mut pace, mut hurries, mut in_the_way) =
            (self.preferred, self.preferred.pace, false, None);
        for other in self.neighbors.clone() {
            let theirs = self.input.preferred(other);
            let walks = theirs.mode != MoveMode::Asleep && theirs.pace != 0;
            // The agent goes round a neighbour that stands, whatever that one's preferred velocity.
            let stands = !walks || self.input.grid.velocity(other).within(mm(100));
            let against_still = stands.then(|| self.time_to(other, preferred.velocity())).flatten();
            let against_wish = walks
                .then(|| self.time_to(other, preferred.velocity() - theirs.velocity()))
                .flatten();
            let verdict = against_wish.map_or(Verdict::Pass, |_| self.verdict(other, &theirs));
            match verdict {
                Verdict::Stop => return Point::ZERO,
                Verdict::Hurry => hurries = true,
                Verdict::Trail(speed) => pace = pace.min(speed),
                Verdict::Turn | Verdict::Pass => {}
            }
            let time = against_still.or(against_wish.filter(|_| matches!(verdict, Verdict::Turn)));
            in_the_way = [in_the_way, time.map(|time| (time, other))].into_iter().flatten().min();
        }
        if hurries && pace == preferred.pace && preferred.inverse_horizon == 0 {
            pace += pace / 11;
        }
        match in_the_way.map(|(_, other)| self.way_round(other, 0)) {
            None => preferred.heading.times(pace),
            Some(Some((_, turn))) => preferred.heading.times(pace).turned(turn),
            // No turn is clear. Contact then slides the agent along the bodies in its way.
            Some(None) => preferred.heading.times(pace / 2),
        }
    }

    /// The paper's priority rules, for two agents that would collide. Each of the two evaluates
    /// them alone, and their verdicts agree.
    fn verdict(&self, other: usize, theirs: &PreferredMotion) -> Verdict {
        let (setup, SteeringInput { grid, state, .. }) = (self.input.setup, self.input);
        let (own, offset) = (self.preferred, self.offset(other));
        let ids = [self.sorted_index, other]
            .map(|sorted_index| state.agents.id[grid.bodies[sorted_index].agent as usize]);
        let ranks = [self.sorted_index, other].map(|sorted_index| {
            (
                grid.bodies[sorted_index].mode == MoveMode::Heedless,
                setup.profile(grid.bodies[sorted_index].profile).priority,
            )
        });
        let loses_toss = || {
            let mut random = setup.random.keyed_draws(
                ids[0].max(ids[1]).into(),
                0,
                ids[0].min(ids[1]),
                Purpose::Precedence,
            );
            (random.below(2) == 0) == (ids[0] < ids[1])
        };
        if own.heading.sin(theirs.heading).abs() < COLLINEAR {
            return if own.heading.cos(theirs.heading) < Fraction::ZERO {
                if ranks[0] < ranks[1]
                    || (ranks[0] == ranks[1] && (theirs.model != own.model || loses_toss()))
                {
                    Verdict::Turn
                } else {
                    Verdict::Pass
                }
            } else if (own.heading.point() + theirs.heading.point()).dot(offset) < 0 {
                Verdict::Hurry
            } else {
                // The agent closes the gap in about half a second, and then goes no faster than the
                // one in front.
                let gap = (offset.length() - self.radii(other) - self.space).clamp(0, 8 * METRE);
                Verdict::Trail(own.heading.along(grid.velocity(other)).max(0) + 2 * gap)
            };
        }
        // An agent that is already in the other's path goes first, since stopping would not help.
        let blocks = |heading: Unit, offset: Point| {
            heading.along(offset) > 0 && heading.left().along(offset).abs() < self.radii(other)
        };
        let claims = [
            (blocks(theirs.heading, Point::ZERO - offset), ranks[0], own.pace >> COARSE),
            (blocks(own.heading, offset), ranks[1], theirs.pace >> COARSE),
        ];
        if claims[0] < claims[1] || (claims[0] == claims[1] && loses_toss()) {
            Verdict::Stop
        } else {
            Verdict::Pass
        }
    }
}
