//! The general path of following a route, which handles every [`Features`] flag.

use super::bearing::bearing;
use super::braking::{braking_speed, pace_for_corners};
use super::features::Features;
use super::panic::apply_panic;
use super::queueing::heading_to_door;
use super::{CORNER_LOOKOUT, Follower, LOOKOUT, unless_stuck};
use crate::api::Model;
use crate::api::situation::BehaviorKind;
use crate::base::clock::is_due;
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::math::Fx;
use crate::base::units::{Fraction, Length, Speed};
use crate::map::{Clearance, TOLERANCE};
use crate::phases::shared::{PathEvent, PreferredMotion};
use crate::spatial::MoveMode;
use crate::state::{
    ActiveBehaviors, GoalKey, HINDERED, Hindrance, NavFlags, Order, STUCK, scale_speed, speed_here,
    speed_in_panic,
};

/// The angle by which an agent that skirts a huddle turns away from its goal: 65° to the left, as a
/// cosine and a sine. At this angle the agent keeps to the huddle's edge, and takes the first gap.
const SKIRTING_TURN: Unit = Unit { x: 6924, y: 14_849 };

impl Follower<'_> {
    /// The preferred motion of any agent.
    #[inline(never)]
    pub(super) fn general(&self, row: usize, features: Features) -> PreferredMotion {
        let agents = self.agents;
        if (features.contains(Features::NAV_FLAGS) && agents.is(row, NavFlags::SETTLED))
            || (features.contains(Features::AT_LINK) && agents.is_on_link(row))
        {
            return PreferredMotion::default();
        } else if features.contains(Features::FALLEN) {
            return PreferredMotion { mode: MoveMode::Fallen, ..PreferredMotion::default() };
        }
        let behaviors =
            features.contains(Features::SITUATION).then(|| ActiveBehaviors::of(self.state, row));
        let mut factor = behaviors.map_or(Fx::ONE, ActiveBehaviors::speed_factor);
        if features.contains(Features::ZONE_SPEED) {
            factor *= self.speed_factor(agents.profile[row], agents.position[row]);
        }
        if features.contains(Features::RAMP) {
            factor *= self.ramp_factor(agents, row);
        }
        let mut preferred = self.by_order(row, features, factor);
        if features.contains(Features::FLOCKING)
            && let Some(pace) = agents.member.get(row).and_then(|member| member.pace)
            && preferred.mode == MoveMode::Avoiding
            && !agents.is_diverted(row)
            && !agents.panic.get(row).grips
        {
            preferred.pace = preferred.pace.min(scale_speed(pace.raw(), factor));
            if agents.flock_turn.get(row) != Unit::NONE && preferred.waypoint_range > 4 {
                preferred.heading = preferred.heading.turned(agents.flock_turn.get(row));
            }
        }
        if features.contains(Features::QUEUE_SHAPE) && preferred.model == Model::Forces {
            preferred.heading =
                heading_to_door(self.context, agents, row).unwrap_or(preferred.heading);
        }
        if let Some(behaviors) = behaviors {
            self.stop_at_fence(row, behaviors, &mut preferred);
        }
        if features.contains(Features::AT_LINK) && !features.contains(Features::GIVING_WAY) {
            (preferred.pace, preferred.is_held) = (0, true);
        }
        let performs = features.contains(Features::BUSY)
            || behaviors.is_some_and(|behaviors| behaviors.has(BehaviorKind::Perform));
        if performs
            && !features.contains(Features::GIVING_WAY)
            && !matches!(agents.order[row], Order::Drive { .. })
        {
            preferred.model = Model::Actions;
        }
        if preferred.model == Model::Actions {
            let (own, has_grafts) =
                (speed_here(self.context, agents, row), performs || behaviors.is_some());
            preferred.top_speed =
                preferred.top_speed.max(self.setup.motion_table.top_speed(own, has_grafts));
        }
        preferred
    }

    /// Halts an agent that is about to cross a fence of one of its situations.
    #[inline(always)]
    fn stop_at_fence(
        &self,
        row: usize,
        behaviors: ActiveBehaviors<'_>,
        preferred: &mut PreferredMotion,
    ) {
        if !behaviors.has_fence() || preferred.mode != MoveMode::Avoiding {
            return;
        }
        let agents = self.agents;
        // A hindered agent looks six body widths ahead instead of one, so that it also waits behind
        // the agents that wait at the fence.
        let looks = if agents.frustration[row] > HINDERED / 4 { 6 } else { 1 };
        let (position, farthest) =
            (agents.position[row], (i32::from(preferred.waypoint_range) + 1) << 14);
        let ahead = |look: i32| {
            position + preferred.heading.times((2 * look * agents.radius[row]).min(farthest))
        };
        preferred.is_held = (1..=looks)
            .any(|look| behaviors.is_fenced(self.terrain.zones(), position, ahead(look)));
        preferred.pace = if preferred.is_held { 0 } else { preferred.pace };
    }

    /// The preferred motion that the agent's order, or a press on it, asks for. `factor` scales its
    /// speed.
    #[inline(always)]
    fn by_order(&self, row: usize, features: Features, factor: Fx) -> PreferredMotion {
        let (agents, here) = (self.agents, |speed: Speed| scale_speed(speed, factor));
        let panics = features.contains(Features::PANIC);
        let top_speed =
            here(if panics { speed_in_panic(self.setup, agents, row) } else { agents.speed[row] });
        let still =
            PreferredMotion { top_speed, mode: MoveMode::Avoiding, ..PreferredMotion::default() };
        if features.contains(Features::GIVING_WAY) {
            return PreferredMotion {
                heading: agents.press_way[row],
                pace: top_speed,
                mode: MoveMode::Heedless,
                ..still
            };
        }
        match agents.order[row] {
            Order::Hold => PreferredMotion { mode: MoveMode::Heedless, ..still },
            Order::Drive { velocity } => {
                let (heading, speed) = velocity.raw().polar();
                PreferredMotion {
                    heading,
                    pace: here(speed),
                    top_speed: top_speed.max(here(speed)),
                    mode: MoveMode::Heedless,
                    ..still
                }
            }
            _ if agents.is(row, NavFlags::UNPLANNED) => still,
            _ if agents.is(row, NavFlags::IN_FIELD) => {
                self.flow(row, features, PreferredMotion { pace: top_speed, ..still })
            }
            _ if agents.is(row, NavFlags::YIELDING) => {
                self.walk(row, features, PreferredMotion { pace: top_speed, ..still }, None)
            }
            order => {
                let (pace, touching) = match order {
                    Order::Formation { pace, .. } => (top_speed.min(here(pace.raw())), None),
                    Order::Follow { touching, .. } => (top_speed, Some(touching.raw())),
                    _ => (top_speed, None),
                };
                self.walk(row, features, PreferredMotion { pace, ..still }, touching)
            }
        }
    }

    /// Steers `preferred` along the agent's flow field. Where the field has no direction, the agent
    /// walks to its waypoint and reports its route blocked.
    #[inline(never)]
    fn flow(
        &self,
        row: usize,
        features: Features,
        mut preferred: PreferredMotion,
    ) -> PreferredMotion {
        let (agents, position) = (self.agents, self.agents.position[row]);
        let spill = Fraction(i32::from(agents.frustration[row] >> 2));
        let max_step = self.setup.clock.per_tick(preferred.pace);
        let Some(bearing) = self
            .paths
            .field(GoalKey::of(self.terrains, agents, row))
            .and_then(|field| field.at(self.terrain_of(agents, row), position, spill, max_step))
        else {
            return PreferredMotion {
                path_event: PathEvent::Blocked,
                ..self.walk(row, features, preferred, None)
            };
        };
        let distance = (bearing.corner - position).length();
        (preferred.heading, preferred.waypoint_range) =
            (bearing.heading, PreferredMotion::waypoint_range_at(distance));
        if bearing.is_last && (bearing.is_straight || distance < TOLERANCE.max(preferred.pace / 4))
        {
            (preferred.pace, preferred.path_event) = (
                preferred.pace.min(distance.saturating_mul(self.setup.clock.rate)),
                PathEvent::GoalInSight,
            );
        } else if is_due(self.tick, agents.id[row], self.period)
            && bearing.corner != agents.waypoint[row]
        {
            preferred.path_event = PathEvent::NewFieldCorner;
        }
        self.apply_model_and_panic(row, features, preferred)
    }

    /// Steers `preferred` toward the agent's waypoint. For a follower, `touching` is the distance
    /// between centres at which it touches its leader.
    #[inline(always)]
    fn walk(
        &self,
        row: usize,
        features: Features,
        mut preferred: PreferredMotion,
        touching: Option<Length>,
    ) -> PreferredMotion {
        let (agents, clock) = (self.agents, self.setup.clock);
        let (position, waypoint) = (agents.position[row], agents.waypoint[row]);
        let mut distance;
        (preferred.heading, distance) = bearing(waypoint - position);
        let is_looking = is_due(self.tick, agents.id[row], self.period);
        let step = clock.per_tick(preferred.pace);
        if distance <= CORNER_LOOKOUT.max(2 * step)
            && let Some(&next) = agents.route_of(row).last()
        {
            let radius = agents.radius[row];
            let is_past =
                || distance <= 4 * radius && (waypoint - position).dot(next - waypoint) < 0;
            let sees_next = || {
                (agents.hindrance.get(row) == Hindrance::None
                    || self.clears_bodies(row, distance, next))
                    && self
                        .terrain_of(agents, row)
                        .has_shortcut([position, waypoint, next], Clearance::of(radius).sight())
            };
            if distance <= radius / 4
                || ((is_looking || distance <= step || is_past()) && sees_next())
            {
                (preferred.heading, distance) = (next - position).polar();
                preferred.path_event = PathEvent::CornerPassed;
            }
        }
        let corners_left = agents.route_of(row).len()
            - usize::from(preferred.path_event == PathEvent::CornerPassed);
        let limit =
            features.contains(Features::BRAKES).then(|| self.setup.profile(agents.profile[row]));
        let limit = limit.and_then(|profile| Some(profile.acceleration? * clock.rate));
        let brake = |pace, distance| {
            limit.map_or(pace, |limit| braking_speed(limit, 0, distance).min(pace))
        };
        if corners_left != 0
            && let Some(limit) = limit
        {
            preferred.pace = pace_for_corners(agents, row, corners_left, limit, preferred.pace);
        } else if corners_left == 0 && !agents.is(row, NavFlags::PARTIAL) {
            if let Some(touching) = touching.filter(|_| {
                self.setup.floors().sheets().offset(waypoint, agents.goal[row]) == Point::ZERO
            }) {
                // Closing the gap in a third of a second lets a follower match a slow leader's
                // pace.
                distance = (distance - touching - TOLERANCE / 4).max(0);
                preferred.pace = preferred.pace.min(distance.saturating_mul(3));
            }
            preferred.pace = brake(preferred.pace, distance);
            // Within 4 s of the goal, the horizon is cut to the time left, since collisions beyond
            // the goal do not matter.
            if distance < 4 * preferred.pace {
                preferred.inverse_horizon =
                    ((preferred.pace << 8) / distance.max(1)).min(u16::MAX.into()) as u16;
            }
        }
        // A route that was only meant to last until the next one has run out.
        if corners_left == 0
            && distance <= preferred.pace / 2
            && agents.course[row].contains(NavFlags::PARTIAL | NavFlags::STALE)
            && preferred.path_event == PathEvent::None
        {
            preferred.path_event = PathEvent::Blocked;
        }
        preferred.pace = preferred.pace.min(distance.saturating_mul(clock.rate));
        preferred.waypoint_range = PreferredMotion::waypoint_range_at(distance);
        if is_looking && preferred.path_event == PathEvent::None {
            // An agent that grazes a corner slides past it, so only a stuck agent tests with nearly
            // its full clearance.
            let sight = Clearance::of(agents.radius[row]).sight();
            let sight = if agents.frustration[row] > STUCK { sight / 8 * 7 } else { sight / 2 };
            let ahead =
                position + preferred.heading.times(distance.min(LOOKOUT.max(preferred.pace / 2)));
            if !self.terrain_of(agents, row).can_slide(Segment::new(position, ahead), sight) {
                preferred.path_event = PathEvent::Blocked;
            } else if agents.frustration[row] > HINDERED / 2
                && corners_left == 0
                && !agents.is(
                    row,
                    NavFlags::PARTIAL | NavFlags::REACHED | NavFlags::CUT_OFF | NavFlags::YIELDING,
                )
            {
                preferred.path_event = PathEvent::HeldUp;
            }
        }
        if agents.is(row, NavFlags::SKIRTING) && corners_left == 0 && distance > TOLERANCE {
            let is_left = agents.is(row, NavFlags::SKIRTING_LEFT);
            let turn =
                if is_left { SKIRTING_TURN } else { Unit { y: -SKIRTING_TURN.y, ..SKIRTING_TURN } };
            (preferred.heading, preferred.waypoint_range) = (preferred.heading.turned(turn), 0);
        }
        self.apply_model_and_panic(row, features, preferred)
    }

    /// Whether an agent that is `distance` from a corner of its detour may head for the `next`. Only the
    /// bodies at the corner count here, since the planner looks for those farther on.
    #[inline(never)]
    fn clears_bodies(&self, row: usize, distance: Length, next: Point) -> bool {
        let (position, radius) = (self.agents.position[row], self.agents.radius[row]);
        let ahead =
            Segment::new(position, position + (next - position).capped(distance + 4 * radius));
        let mut forbidden =
            ActiveBehaviors::of(self.state, row).forbidden_zones(self.terrain.zones(), position);
        !forbidden.any(|(zone, _)| zone.is_crossed_by(Segment::new(position, next)))
            && (self.firm.is_empty()
                || (distance <= 8 * radius
                    && self.firm.seen_by(self.context, self.agents, row).is_clear(ahead)))
    }

    /// Sets the steering model of a preferred motion, and applies the agent's panic to it.
    #[inline(always)]
    fn apply_model_and_panic(
        &self,
        row: usize,
        features: Features,
        mut preferred: PreferredMotion,
    ) -> PreferredMotion {
        let agents = self.agents;
        if features.contains(Features::HEEDLESS) {
            preferred.mode = MoveMode::Heedless;
        } else if !agents.is(
            row,
            NavFlags::REACHED | NavFlags::SKIRTING | NavFlags::CUT_OFF | NavFlags::YIELDING,
        ) && agents.order[row].has_goal()
            && !features.contains(Features::GRACE)
        {
            // The agents excluded here keep ORCA, the default, which can take the last steps to an
            // exact spot and get out of an overlap.
            let model = self.setup.model_of(agents, row);
            preferred.model = unless_stuck(model, agents.headway.get(row));
            if features.contains(Features::PANIC) && agents.panic.get(row).grips {
                (preferred.heading, preferred.panic_boost) = apply_panic(
                    self.setup,
                    self.tick,
                    agents,
                    row,
                    preferred.heading,
                    preferred.waypoint_range,
                );
            }
        }
        preferred
    }
}
