//! Scores the motions that an agent could perform next: the paper's behaviour functions, and their
//! composition (section 4.1).

use alloc::vec::Vec;

use super::odds::Odds;
use super::room::{GapQuery, Surroundings};
use crate::api::situation::{Behavior, BehaviorKind};
use crate::api::{MotionId, limits};
use crate::base::execution::in_lanes;
use crate::base::geometry::{Point, Segment, Unit, root};
use crate::base::lanes::Lanes;
use crate::base::math::Fx;
use crate::base::units::{Fraction, Speed, UNIT};
use crate::map::{Clearance, Terrain};
use crate::phases::shared::PreferredMotion;
use crate::spatial::NeighborGrid;
use crate::state::{ActiveBehaviors, CompiledMotion, Setup, State, TickContext, speed_here};

/// A motion that the agent could perform next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub motion: MotionId,
    pub velocity: Point,
    /// The displacement over the whole motion.
    shift: Point,
    /// The motion's [`Surroundings::least_gap`], or zero if it does not move the agent.
    room: Option<i32>,
}

/// One agent's candidate motions, and how likely each is. The buffers are reused for the next
/// agent.
#[derive(Debug, Default)]
pub(crate) struct MotionChoice {
    pub candidates: Vec<Candidate>,
    /// Each candidate's relative probability. Zero is a veto.
    pub weights: Vec<u32>,
    odds: Vec<Odds>,
    surroundings: Surroundings,
}

/// What the behaviour functions read of the agent that chooses.
struct Chooser<'a> {
    setup: &'a Setup,
    terrain: &'a Terrain,
    state: &'a State,
    row: usize,
    preferred: &'a PreferredMotion,
    /// 2³⁸ over the agent's raw speed, which counts as at least 1/16 m/s.
    slowness: i64,
    is_near_wall: bool,
    /// The preferred heading, in the frame whose x axis is the agent's facing.
    bearing: Unit,
}

impl MotionChoice {
    /// Fills `candidates` and `weights` with the motions that can follow the agent's current one.
    pub fn weigh(
        &mut self,
        context: TickContext<'_>,
        state: &State,
        grid: &NeighborGrid,
        row: usize,
        preferred: &PreferredMotion,
    ) {
        let (TickContext { setup, workers, .. }, terrain) =
            (context, context.terrain_of(&state.agents, row));
        let (agents, behaviors) = (&state.agents, ActiveBehaviors::of(state, row));
        let (position, radius, profile) =
            (agents.position[row], agents.radius[row], agents.profile[row]);
        let speed = speed_here(context, agents, row);
        self.list(setup, state, behaviors, row, speed);

        let reach = root(
            self.candidates
                .iter()
                .map(|candidate| candidate.shift.length_squared())
                .max()
                .unwrap_or(0),
        );
        let range = setup
            .profile(profile)
            .neighbor_distance(radius, speed)
            .min(reach.saturating_mul(2) + radius + grid.sizes.largest.max(radius));
        let query = &GapQuery { position, radius, profile, range, reach };
        in_lanes!(workers, lanes => self.find_room(lanes, setup, grid, query));
        let is_near_wall = terrain.has_wall_within(position, reach + radius);
        let facing = agents.facing[row];
        let bearing = facing.local(preferred.heading);
        let slowness = (u32::MAX / (speed as u32 >> 6).max(64)).into();
        let chooser =
            Chooser { setup, terrain, state, row, preferred, slowness, is_near_wall, bearing };

        let slopes = &setup.profiles[usize::from(profile)].slopes;
        let defaults = [
            Behavior::Overlap(slopes.overlap_slope),
            Behavior::Obstacle(slopes.obstacle_slope),
            Behavior::Target(slopes.target_slope),
            Behavior::DontTurn(slopes.turn_slope),
        ];
        let defaults = defaults.iter().filter(|behavior| !behaviors.suppresses(behavior.kind()));
        self.odds.clear();
        self.odds.resize(self.candidates.len(), Odds::EVEN);
        for behavior in defaults.chain(behaviors.behaviors().map(|(behavior, ..)| behavior)) {
            chooser.score(behavior, &self.candidates, &mut self.odds);
        }
        if behaviors.has_fence() || behaviors.has(BehaviorKind::Perform) {
            for (candidate, odds) in self.candidates.iter().zip(&mut self.odds) {
                odds.veto_if(
                    behaviors.has(BehaviorKind::Perform)
                        && behaviors.performed().all(|motion| motion != candidate.motion),
                );
                odds.veto_if(behaviors.is_fenced(
                    terrain.zones(),
                    position,
                    position + candidate.shift,
                ));
            }
        }
        self.weights.clear();
        self.weights.extend(Odds::weights(&self.odds));
    }

    #[inline(always)]
    fn find_room<L: Lanes>(
        &mut self,
        lanes: L,
        setup: &Setup,
        grid: &NeighborGrid,
        query: &GapQuery,
    ) {
        self.surroundings.find(lanes, setup, grid, query);
        for candidate in &mut self.candidates {
            if candidate.shift != Point::ZERO {
                let ticks = i32::from(setup.motion_table.get(candidate.motion).ticks);
                let duration = setup.clock.per_tick(ticks << 16);
                candidate.room = self.surroundings.least_gap(lanes, candidate.shift, duration);
            }
        }
    }

    /// Fills `candidates` with the motions that may follow the agent's current one, of those that
    /// every agent has and those that its situations add.
    fn list(
        &mut self,
        setup: &Setup,
        state: &State,
        behaviors: ActiveBehaviors<'_>,
        row: usize,
        speed: Speed,
    ) {
        let (motions, facing) = (&setup.scenario.motions, state.agents.facing[row]);
        let now = state.agents.act.get(row).motion.unwrap_or(MotionId::STAND);
        let onward = &motions[usize::from(now.0)].next;
        let allows = |list: &[MotionId], motion| list.is_empty() || list.contains(&motion);
        let all = setup.motion_table.everywhere.iter().copied().chain(behaviors.motions());
        let next = all.filter(|&next| {
            allows(onward, next) && allows(&motions[usize::from(next.0)].after, now)
        });
        self.candidates.clear();
        for motion in next {
            let motion_data = setup.motion_table.get(motion);
            let mut candidate =
                Candidate { motion, velocity: Point::ZERO, shift: Point::ZERO, room: Some(0) };
            if motion_data.velocity != Point::ZERO {
                candidate.velocity = motion_data
                    .velocity
                    .scaled(speed, UNIT)
                    .turned(facing)
                    .capped(limits::SPEED.end().to_bits());
                candidate.shift =
                    setup.clock.step(candidate.velocity).scaled(motion_data.ticks.into(), 1);
            }
            self.candidates.push(candidate);
        }
        if !state.agents.situation_states(row).is_empty() {
            self.candidates.sort_unstable_by_key(|candidate| candidate.motion);
            self.candidates.dedup_by_key(|candidate| candidate.motion);
        }
    }
}

impl Chooser<'_> {
    #[inline(always)]
    fn score(&self, behavior: &Behavior, candidates: &[Candidate], odds: &mut [Odds]) {
        match *behavior {
            // Away from walls the factor would be the same for every candidate, and change nothing.
            Behavior::Obstacle(slope) if self.is_near_wall => {
                self.apply(candidates, odds, slope, |candidate, _| self.clearance(candidate))
            }
            Behavior::Overlap(slope) => {
                self.apply(candidates, odds, slope, |candidate, _| candidate.room)
            }
            Behavior::Target(slope) => {
                // A frustrated agent weighs its target less, or it would never go round an
                // obstruction.
                let insistence = 256 - i32::from(self.state.agents.frustration[self.row] >> 9);
                let desired = self.preferred.velocity();
                self.apply(candidates, odds, slope, |candidate, motion_data| {
                    Some((self.progress(candidate, motion_data, desired) * insistence) >> 8)
                })
            }
            Behavior::DontTurn(slope) => {
                let before = self.state.agents.act.get(self.row).motion;
                let before =
                    before.map_or(0, |motion| self.setup.motion_table.get(motion).quarters);
                self.apply(candidates, odds, slope, |_, motion_data| {
                    Some(steadiness(before, motion_data.quarters))
                })
            }
            Behavior::Prefer(ref motions, slope) => {
                self.apply(candidates, odds, slope, |candidate, _| {
                    Some(if motions.contains(&candidate.motion) { UNIT } else { -UNIT })
                })
            }
            Behavior::Forbid(ref motions) => {
                self.apply(candidates, odds, Fx::ZERO, |candidate, _| {
                    (!motions.contains(&candidate.motion)).then_some(0)
                })
            }
            _ => {}
        }
    }

    /// Multiplies each candidate's odds by the sigmoid of `evaluate`, which is in 1/[`UNIT`].
    /// `None` vetoes the candidate.
    #[inline(always)]
    fn apply(
        &self,
        candidates: &[Candidate],
        odds: &mut [Odds],
        slope: Fx,
        evaluate: impl Fn(&Candidate, &CompiledMotion) -> Option<i32>,
    ) {
        for (candidate, odds) in candidates.iter().zip(odds).filter(|(_, odds)| !odds.is_vetoed()) {
            match evaluate(candidate, self.setup.motion_table.get(candidate.motion)) {
                Some(x) => odds.weigh(slope, x),
                None => odds.veto_if(true),
            }
        }
    }

    /// [`UNIT`] if the body would touch no wall, zero if contact would slide it along one, and
    /// `None` if its centre would come within half a radius of one.
    fn clearance(&self, candidate: &Candidate) -> Option<i32> {
        if candidate.shift == Point::ZERO {
            return Some(UNIT);
        }
        let (from, sight) = (
            self.state.agents.position[self.row],
            Clearance::of(self.state.agents.radius[self.row]).sight(),
        );
        let can_sweep_disc = |radius| {
            self.terrain.can_sweep_disc(Segment::new(from, from + candidate.shift), radius)
        };
        if can_sweep_disc(sight) { Some(UNIT) } else { can_sweep_disc(sight / 2).then_some(0) }
    }

    /// Zero for exactly the preferred velocity and heading, and negative for any other, in
    /// 1/[`UNIT`].
    #[inline(always)]
    fn progress(&self, candidate: &Candidate, motion_data: &CompiledMotion, desired: Point) -> i32 {
        let miss = if candidate.velocity == Point::ZERO {
            self.preferred.pace
        } else {
            (candidate.velocity - desired).length()
        };
        let miss = ((i64::from(miss) * self.slowness) >> 24) as i32;
        let stands = self.preferred.pace == 0 || self.preferred.heading == Unit::NONE;
        let askew = if stands {
            chord(motion_data.turn.cos(Unit::EAST))
        } else {
            chord(motion_data.turn.cos(self.bearing)) / 3
        };
        -(miss.min(8 * UNIT) + askew)
    }
}

/// [`UNIT`] for no turn, zero for a right angle, and half a unit less for turning against the turn
/// `before`. Both turns are in 1/[`UNIT`] of a right angle.
#[inline]
fn steadiness(before: i32, quarters: i32) -> i32 {
    UNIT - quarters.abs() - if before.signum() * quarters < 0 { UNIT / 2 } else { 0 }
}

/// The distance between two unit vectors, in 1/[`UNIT`], given the cosine of their angle.
#[inline]
fn chord(cos: Fraction) -> i32 {
    const CHORDS: [u16; 258] = {
        let (mut table, mut index) = ([0; 258], 0);
        while index < table.len() {
            table[index] = ((index as u32) << 22).isqrt() as u16;
            index += 1;
        }
        table
    };
    let rest = (Fraction::ONE - cos).0.clamp(0, 2 * UNIT);
    let (index, fraction) = ((rest >> 7) as usize, rest & 127);
    (i32::from(CHORDS[index]) * (128 - fraction) + i32::from(CHORDS[index + 1]) * fraction) >> 7
}
