//! The behaviour functions, and their composition (section 4.1).

use alloc::vec::Vec;

use super::odds::Odds;
use super::repertoire::Figure;
use crate::behavior::{Conduct, speed_here};
use crate::geometry::{Point, Segment, UNIT, Unit, root};
use crate::navigation::Wish;
use crate::setup::Setup;
use crate::situation::{Behavior, BehaviorKind};
use crate::state::State;
use crate::terrain::{Clearance, Terrain};
use crate::{Fx, MotionId, limits};

/// A possible next state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub motion: MotionId,
    pub velocity: Point,
    /// Where it leads, from where the agent is.
    shift: Point,
}

/// Another body, as the agent sees it.
#[derive(Clone, Copy, Debug)]
struct Other {
    offset: Point,
    /// In a tick.
    step: Point,
    radii: i32,
}

/// One agent's next states, and how likely each is. The memory is kept for the next agent.
#[derive(Debug, Default)]
pub(crate) struct Choice {
    pub candidates: Vec<Candidate>,
    pub weights: Vec<u32>,
    odds: Vec<Odds>,
    others: Vec<Other>,
}

struct Chooser<'a> {
    setup: &'a Setup,
    terrain: &'a Terrain,
    state: &'a State,
    row: usize,
    wish: &'a Wish,
    speed: i32,
    others: &'a [Other],
    is_near_wall: bool,
}

impl Choice {
    /// Scores what can follow the agent's motion. `near` gives the rows within a distance of it.
    pub fn weigh<I: Iterator<Item = usize>>(
        &mut self,
        (setup, terrain, state): (&Setup, &Terrain, &State),
        (row, wish): (usize, &Wish),
        near: impl FnOnce(i32) -> I,
    ) {
        let (agents, conduct) = (&state.agents, Conduct::of(state, row));
        let (position, radius, profile) =
            (agents.position[row], agents.radius[row], agents.profile[row]);
        let speed = speed_here(setup, terrain, agents, row);
        self.list((setup, state), conduct, row, speed);

        let reach = root(
            self.candidates
                .iter()
                .map(|candidate| candidate.shift.length_squared())
                .max()
                .unwrap_or(0),
        );
        let range = setup
            .traits(profile)
            .neighbor_distance(radius, speed)
            .min(reach.saturating_mul(3) + 4 * radius);
        let heeded = near(range).filter(|&other| {
            other != row
                && !agents.is_down(other)
                && !setup.is_ghost(agents, other)
                && setup.avoids(profile, agents.profile[other])
        });
        self.others.clear();
        self.others.extend(heeded.map(|other| Other {
            offset: agents.position[other] - position,
            step: setup.clock.step(agents.velocity[other]),
            radii: radius + agents.radius[other],
        }));
        let most = setup.traits(profile).max_neighbors as usize;
        if self.others.len() > most {
            self.others.select_nth_unstable_by_key(most, |other| {
                (other.offset.length_squared(), other.offset, other.step, other.radii)
            });
            self.others.truncate(most);
        }
        let is_near_wall = terrain.has_wall_within(position, reach + radius);
        let chooser =
            Chooser { setup, terrain, state, row, wish, speed, others: &self.others, is_near_wall };

        let slopes = &setup.scenario.profiles[usize::from(profile)].slopes;
        let defaults = [
            Behavior::Obstacle(slopes.obstacle_slope),
            Behavior::Target(slopes.target_slope),
            Behavior::Overlap(slopes.overlap_slope),
            Behavior::DontTurn(slopes.turn_slope),
        ];
        let defaults = defaults.iter().filter(|behavior| !conduct.suppresses(behavior.kind()));
        self.odds.clear();
        self.odds.resize(self.candidates.len(), Odds::EVEN);
        for behavior in defaults.chain(conduct.behaviors().map(|(behavior, ..)| behavior)) {
            for (candidate, odds) in
                self.candidates.iter().zip(&mut self.odds).filter(|(_, odds)| !odds.is_vetoed())
            {
                chooser.score(behavior, candidate, odds);
            }
        }
        for (candidate, odds) in self.candidates.iter().zip(&mut self.odds) {
            odds.veto_if(
                conduct.has(BehaviorKind::Perform)
                    && conduct.performed().all(|motion| motion != candidate.motion),
            );
            odds.veto_if(conduct.is_fenced(terrain.zones(), position, position + candidate.shift));
        }
        self.weights.clear();
        self.weights.extend(Odds::weights(&self.odds));
    }

    /// The edges of the graph, with what situations graft on, that leave the agent's state.
    fn list(
        &mut self,
        (setup, state): (&Setup, &State),
        conduct: Conduct<'_>,
        row: usize,
        speed: i32,
    ) {
        let (motions, facing) = (&setup.scenario.motions, state.agents.facing[row]);
        let now = state.agents.act.get(row).motion.unwrap_or(MotionId::STAND);
        let allows = |list: &[MotionId], motion| list.is_empty() || list.contains(&motion);
        let all = setup.repertoire.everywhere.iter().copied().chain(conduct.motions());
        let next = all.filter(|&next| {
            allows(&motions[usize::from(now.0)].next, next)
                && allows(&motions[usize::from(next.0)].after, now)
        });
        self.candidates.clear();
        self.candidates.extend(next.map(|motion| {
            let figure = setup.repertoire.get(motion);
            if figure.velocity == Point::ZERO {
                return Candidate { motion, velocity: Point::ZERO, shift: Point::ZERO };
            }
            let velocity = figure
                .velocity
                .scaled(speed, UNIT)
                .turned(facing)
                .capped(limits::SPEED.end().to_bits());
            Candidate {
                motion,
                velocity,
                shift: setup.clock.step(velocity).scaled(figure.ticks.into(), 1),
            }
        }));
        self.candidates.sort_unstable_by_key(|candidate| candidate.motion);
        self.candidates.dedup_by_key(|candidate| candidate.motion);
    }
}

impl Chooser<'_> {
    #[inline]
    fn score(&self, behavior: &Behavior, candidate: &Candidate, odds: &mut Odds) {
        let figure = self.setup.repertoire.get(candidate.motion);
        let mut weigh_or_veto = |slope: Fx, x: Option<i32>| match x {
            Some(x) => odds.weigh(slope, x),
            None => odds.veto_if(true),
        };
        match *behavior {
            Behavior::Obstacle(slope) => weigh_or_veto(slope, self.clearance(candidate)),
            Behavior::Overlap(slope) => weigh_or_veto(slope, self.room(candidate, figure)),
            Behavior::Target(slope) => odds.weigh(slope, self.progress(candidate, figure)),
            Behavior::DontTurn(slope) => odds.weigh(slope, self.steadiness(figure)),
            Behavior::Prefer(ref motions, slope) => {
                odds.weigh(slope, if motions.contains(&candidate.motion) { UNIT } else { -UNIT })
            }
            Behavior::Forbid(ref motions) => odds.veto_if(motions.contains(&candidate.motion)),

            _ => {}
        }
    }

    /// One if the body touches no wall, and zero if contact would slide it along one.
    fn clearance(&self, candidate: &Candidate) -> Option<i32> {
        if !self.is_near_wall || candidate.shift == Point::ZERO {
            return Some(UNIT);
        }
        let (from, sight) = (
            self.state.agents.position[self.row],
            Clearance::of(self.state.agents.radius[self.row]).sight(),
        );
        let admits =
            |radius| self.terrain.admits(Segment::new(from, from + candidate.shift), radius);
        if admits(sight) { Some(UNIT) } else { admits(sight / 2).then_some(0) }
    }

    /// The least gap to anybody if all go on for twice the motion's time, in radii and up to one.
    #[inline]
    fn room(&self, candidate: &Candidate, figure: &Figure) -> Option<i32> {
        if candidate.shift == Point::ZERO {
            return Some(0);
        }
        let radius = self.state.agents.radius[self.row];
        let mut least = radius;
        for other in self.others {
            let ticks = i32::from(figure.ticks);
            let half = Point::new(
                (other.step.x * ticks - candidate.shift.x) / 2,
                (other.step.y * ticks - candidate.shift.y) / 2,
            );
            if half.dot(other.offset) >= 0 {
                continue;
            }
            let apart = |halves: i32| {
                (other.offset + Point::new(half.x * halves, half.y * halves)).length_squared()
            };
            let soon = apart(1).min(apart(2));
            if soon < i64::from(other.radii).pow(2).min(other.offset.length_squared()) {
                return None;
            }
            let nearest = soon.min(apart(3)).min(apart(4));
            if nearest < i64::from(other.radii + least).pow(2) {
                least = least.min(root(nearest) - other.radii);
            }
        }
        Some((least.max(-2 * radius) << 8) / (radius >> 6))
    }

    /// Zero for just the velocity and the heading that it wishes for, and less for any other.
    #[inline]
    fn progress(&self, candidate: &Candidate, figure: &Figure) -> i32 {
        let agents = &self.state.agents;
        let miss =
            ((candidate.velocity - self.wish.velocity()).length() << 8) / (self.speed >> 6).max(64);
        let facing = agents.facing[self.row].point().turned(figure.turn);
        let stands = self.wish.pace == 0 || self.wish.heading == Unit::NONE;
        let askew = if stands {
            (facing - agents.facing[self.row].point()).length()
        } else {
            (facing - self.wish.heading.point()).length() / 3
        };
        // One who is held up is less particular, or it would never go round.
        let insistence = 256 - i32::from(agents.frustration[self.row] >> 9);
        (-(miss.min(8 * UNIT) + askew) * insistence) >> 8
    }

    /// One for no turn, zero for a right angle, and less for turning back the other way.
    #[inline]
    fn steadiness(&self, figure: &Figure) -> i32 {
        let before = self
            .state
            .agents
            .act
            .get(self.row)
            .motion
            .map_or(0, |motion| self.setup.repertoire.get(motion).quarters);
        UNIT - figure.quarters.abs()
            - if before.signum() * figure.quarters < 0 { UNIT / 2 } else { 0 }
    }
}
