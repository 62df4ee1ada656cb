//! The behaviour functions, and their composition (section 4.1).

use alloc::vec::Vec;

use super::odds::Odds;
use super::repertoire::Figure;
use crate::behavior::{Conduct, speed_here};
use crate::geometry::{Point, Segment, UNIT, Unit, root};
use crate::navigation::{Manner, Wish};
use crate::neighbors::Crowd;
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
    /// Scores what can follow the agent's motion.
    pub fn weigh(
        &mut self,
        (setup, terrain, state): (&Setup, &Terrain, &State),
        (row, wish): (usize, &Wish),
        crowd: &Crowd,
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
            .min(reach.saturating_mul(2) + 2 * radius);
        self.others.clear();
        for places in crowd.windows(position, range) {
            for place in places.filter(|&place| (crowd.position(place) - position).within(range)) {
                let body = &crowd.bodies[place];
                if body.agent as usize != row
                    && body.manner != Manner::Fallen
                    && (!setup.has_masks || setup.avoids(profile, body.profile))
                {
                    self.others.push(Other {
                        offset: crowd.position(place) - position,
                        step: setup.clock.step(crowd.velocity(place)),
                        radii: radius + body.radius,
                    });
                }
            }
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
            chooser.score(behavior, &self.candidates, &mut self.odds);
        }
        if conduct.has_fence() || conduct.has(BehaviorKind::Perform) {
            for (candidate, odds) in self.candidates.iter().zip(&mut self.odds) {
                odds.veto_if(
                    conduct.has(BehaviorKind::Perform)
                        && conduct.performed().all(|motion| motion != candidate.motion),
                );
                odds.veto_if(conduct.is_fenced(
                    terrain.zones(),
                    position,
                    position + candidate.shift,
                ));
            }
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
        next.for_each(|motion| {
            let figure = setup.repertoire.get(motion);
            let mut candidate = Candidate { motion, velocity: Point::ZERO, shift: Point::ZERO };
            if figure.velocity != Point::ZERO {
                candidate.velocity = figure
                    .velocity
                    .scaled(speed, UNIT)
                    .turned(facing)
                    .capped(limits::SPEED.end().to_bits());
                candidate.shift =
                    setup.clock.step(candidate.velocity).scaled(figure.ticks.into(), 1);
            }
            self.candidates.push(candidate);
        });
        if !state.agents.roles_of(row).is_empty() {
            self.candidates.sort_unstable_by_key(|candidate| candidate.motion);
            self.candidates.dedup_by_key(|candidate| candidate.motion);
        }
    }
}

impl Chooser<'_> {
    fn score(&self, behavior: &Behavior, candidates: &[Candidate], odds: &mut [Odds]) {
        let each = (candidates, odds);
        match *behavior {
            // A factor that is the same for all changes nothing.
            Behavior::Obstacle(slope) if self.is_near_wall => {
                self.apply(each, slope, |candidate, _| self.clearance(candidate))
            }
            Behavior::Overlap(slope) => {
                self.apply(each, slope, |candidate, figure| self.room(candidate, figure))
            }
            Behavior::Target(slope) => {
                self.apply(each, slope, |candidate, figure| Some(self.progress(candidate, figure)))
            }
            Behavior::DontTurn(slope) => {
                self.apply(each, slope, |_, figure| Some(self.steadiness(figure)))
            }
            Behavior::Prefer(ref motions, slope) => self.apply(each, slope, |candidate, _| {
                Some(if motions.contains(&candidate.motion) { UNIT } else { -UNIT })
            }),
            Behavior::Forbid(ref motions) => self.apply(each, Fx::ZERO, |candidate, _| {
                (!motions.contains(&candidate.motion)).then_some(0)
            }),
            _ => {}
        }
    }

    /// Multiplies in the sigmoid of what `evaluate` gives. Nothing is a veto.
    #[inline(always)]
    fn apply(
        &self,
        (candidates, odds): (&[Candidate], &mut [Odds]),
        slope: Fx,
        evaluate: impl Fn(&Candidate, &Figure) -> Option<i32>,
    ) {
        for (candidate, odds) in candidates.iter().zip(odds) {
            match evaluate(candidate, self.setup.repertoire.get(candidate.motion)) {
                Some(x) => odds.weigh(slope, x),
                None => odds.veto_if(true),
            }
        }
    }

    /// One if the body touches no wall, and zero if contact would slide it along one.
    fn clearance(&self, candidate: &Candidate) -> Option<i32> {
        if candidate.shift == Point::ZERO {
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
    #[inline(always)]
    fn room(&self, candidate: &Candidate, figure: &Figure) -> Option<i32> {
        if candidate.shift == Point::ZERO {
            return Some(0);
        }
        let radius = self.state.agents.radius[self.row];
        let (ticks, mut collides) = (i32::from(figure.ticks), false);
        // The nearest so far, by its squared distance less the squared radii, and those radii.
        let mut nearest = (i64::MAX, 0);
        for other in self.others {
            let half = Point::new(
                (other.step.x * ticks - candidate.shift.x) >> 1,
                (other.step.y * ticks - candidate.shift.y) >> 1,
            );
            let (now, closing, speed) =
                (other.offset.length_squared(), 2 * half.dot(other.offset), half.length_squared());
            let apart = |halves: i64| now + halves * (closing + halves * speed);
            let (soon, touching) = (apart(1).min(apart(2)), i64::from(other.radii).pow(2));
            collides |= soon < touching.min(now);
            let excess = if closing < 0 { soon.min(apart(4)) - touching } else { i64::MAX };
            nearest = if excess < nearest.0 { (excess, other.radii) } else { nearest };
        }
        if collides {
            return None;
        }
        let least = if nearest.1 == 0 {
            radius
        } else {
            (root(nearest.0 + i64::from(nearest.1).pow(2)) - nearest.1).min(radius)
        };
        Some((least.max(-2 * radius) << 8) / (radius >> 6))
    }

    /// Zero for just the velocity and the heading that it wishes for, and less for any other.
    #[inline(always)]
    fn progress(&self, candidate: &Candidate, figure: &Figure) -> i32 {
        let agents = &self.state.agents;
        let miss = if candidate.velocity == Point::ZERO {
            self.wish.pace
        } else {
            (candidate.velocity - self.wish.velocity()).length()
        };
        let miss = (miss << 8) / (self.speed >> 6).max(64);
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
