//! The general path of following a route, which handles every [`Features`] flag.

use super::bearing::bearing;
use super::features::Features;
use super::panic::agitate;
use super::{CORNER_LOOKOUT, Follower, LOOKOUT};
use crate::api::Model;
use crate::api::situation::BehaviorKind;
use crate::base::clock::is_due;
use crate::base::geometry::{Segment, Unit, root};
use crate::base::math::Fx;
use crate::map::{Clearance, TOLERANCE};
use crate::phases::shared::{PathEvent, PreferredMotion};
use crate::spatial::MoveMode;
use crate::state::{
    ActiveBehaviors, COARSE, GoalKey, HINDERED, NavFlags, Order, STUCK, coarse, hurried,
    scale_speed, speed_here,
};

/// How far an agent that goes round a huddle heads to the left of its goal: 65°, as a cosine and a sine.
/// At this angle it keeps to the huddle's edge, and takes the first gap.
const SKIRTING_TURN: Unit = Unit { x: 6924, y: 14_849 };

impl Follower<'_> {
    /// The preferred motion of any agent.
    #[inline(never)]
    pub(super) fn general(&self, row: usize, features: Features) -> PreferredMotion {
        let agents = self.agents;
        if features.contains(Features::NAV_FLAGS) && agents.is(row, NavFlags::SETTLED) {
            return PreferredMotion::default();
        } else if features.contains(Features::FALLEN) {
            return PreferredMotion { manner: MoveMode::Fallen, ..PreferredMotion::default() };
        }
        let conduct =
            features.contains(Features::SITUATION).then(|| ActiveBehaviors::of(self.state, row));
        let mut factor = conduct.map_or(Fx::ONE, ActiveBehaviors::speed_factor);
        if features.contains(Features::ZONE_SPEED) {
            factor *= self.terrain.zones().speed_factor(agents.position[row]);
        }
        let mut wish = self.by_order(row, features, factor);
        if features.contains(Features::FLOCKING)
            && let Some(pace) = agents.member.get(row).and_then(|member| member.pace)
            && wish.manner == MoveMode::Avoiding
            && !agents.is_diverted(row)
            && !agents.panic.get(row).grips
        {
            wish.pace = wish.pace.min(scale_speed(i32::from(pace) << COARSE, factor));
        }
        if let Some(conduct) = conduct {
            self.stop_at_fence(row, conduct, &mut wish);
        }
        let performs = features.contains(Features::BUSY)
            || conduct.is_some_and(|conduct| conduct.has(BehaviorKind::Perform));
        if performs
            && !features.contains(Features::GIVING_WAY)
            && !matches!(agents.order[row], Order::Drive { .. })
        {
            wish.model = Model::Actions;
        }
        if wish.model == Model::Actions {
            let (own, has_grafts) =
                (speed_here(self.context, agents, row), performs || conduct.is_some());
            wish.top_speed = wish.top_speed.max(self.setup.repertoire.top_speed(own, has_grafts));
        }
        wish
    }

    /// Halts an agent that is about to cross a fence of one of its situations.
    #[inline(always)]
    fn stop_at_fence(&self, row: usize, conduct: ActiveBehaviors<'_>, wish: &mut PreferredMotion) {
        if !conduct.has_fence() || wish.manner != MoveMode::Avoiding {
            return;
        }
        let agents = self.agents;
        // A hindered agent looks farther, so that it also waits behind those who wait at the fence.
        let looks = if agents.frustration[row] > HINDERED / 4 { 6 } else { 1 };
        let (position, farthest) = (agents.position[row], (i32::from(wish.leeway) + 1) << 14);
        let ahead = |look: i32| {
            position + wish.heading.times((2 * look * agents.radius[row]).min(farthest))
        };
        wish.is_held =
            (1..=looks).any(|look| conduct.is_fenced(self.terrain.zones(), position, ahead(look)));
        wish.pace = if wish.is_held { 0 } else { wish.pace };
    }

    /// What its order asks for, with a `factor` on its speed.
    #[inline(always)]
    fn by_order(&self, row: usize, features: Features, factor: Fx) -> PreferredMotion {
        let (agents, here) = (self.agents, |speed: i32| scale_speed(speed, factor));
        let panics = features.contains(Features::PANIC);
        let top_speed =
            here(if panics { hurried(self.setup, agents, row) } else { agents.speed[row] });
        let still =
            PreferredMotion { top_speed, manner: MoveMode::Avoiding, ..PreferredMotion::default() };
        if features.contains(Features::GIVING_WAY) {
            return PreferredMotion {
                heading: agents.press_way[row],
                pace: top_speed,
                manner: MoveMode::Heedless,
                ..still
            };
        }
        match agents.order[row] {
            Order::Hold => PreferredMotion { manner: MoveMode::Heedless, ..still },
            Order::Drive { velocity } => {
                let (heading, speed) = coarse(velocity).polar();
                PreferredMotion {
                    heading,
                    pace: here(speed),
                    top_speed: top_speed.max(here(speed)),
                    manner: MoveMode::Heedless,
                    ..still
                }
            }
            _ if agents.is(row, NavFlags::UNPLANNED) => still,
            _ if agents.is(row, NavFlags::IN_FIELD) => {
                self.flow(row, features, PreferredMotion { pace: top_speed, ..still })
            }
            order => {
                let (pace, touching) = match order {
                    Order::Formation { pace, .. } => {
                        (top_speed.min(here(i32::from(pace) << COARSE)), None)
                    }
                    Order::Follow { touching, .. } => {
                        (top_speed, Some(i32::from(touching) << COARSE))
                    }
                    _ => (top_speed, None),
                };
                self.walk(row, features, PreferredMotion { pace, ..still }, touching)
            }
        }
    }

    /// Goes where its field points.
    #[inline(never)]
    fn flow(&self, row: usize, features: Features, mut wish: PreferredMotion) -> PreferredMotion {
        let (agents, position) = (self.agents, self.agents.position[row]);
        let spill = i32::from(agents.frustration[row] >> 2);
        let stride = self.setup.clock.per_tick(wish.pace);
        let Some(bearing) = self
            .paths
            .field(GoalKey::of(agents, row))
            .and_then(|field| field.at(self.terrain, position, spill, stride))
        else {
            return PreferredMotion {
                news: PathEvent::Blocked,
                ..self.walk(row, features, wish, None)
            };
        };
        let distance = (bearing.corner - position).length();
        (wish.heading, wish.leeway) = (bearing.heading, PreferredMotion::leeway_at(distance));
        if bearing.is_last && (bearing.is_straight || distance < TOLERANCE.max(wish.pace / 4)) {
            (wish.pace, wish.news) = (
                wish.pace.min(distance.saturating_mul(self.setup.clock.rate)),
                PathEvent::GoalInSight,
            );
        } else if !self.terrain.zones().costly.is_empty()
            && agents.frustration[row] < HINDERED / 4
            && wish.heading.along(agents.velocity[row]) < -wish.pace / 2
            && agents.since[row] != self.tick
        {
            wish.news = PathEvent::Reversed;
        } else if is_due(self.tick, agents.id[row], self.period)
            && bearing.corner != agents.waypoint[row]
        {
            wish.news = PathEvent::NewFieldCorner;
        }
        self.in_character(row, features, wish)
    }

    /// Heads for the waypoint. `touching` is the distance at which it would touch its leader.
    #[inline(always)]
    fn walk(
        &self,
        row: usize,
        features: Features,
        mut wish: PreferredMotion,
        touching: Option<i32>,
    ) -> PreferredMotion {
        let (agents, clock) = (self.agents, self.setup.clock);
        let (position, waypoint) = (agents.position[row], agents.waypoint[row]);
        let mut distance;
        (wish.heading, distance) = bearing(waypoint - position);
        let is_looking = is_due(self.tick, agents.id[row], self.period);
        let step = clock.per_tick(wish.pace);
        if distance <= CORNER_LOOKOUT.max(2 * step)
            && let Some(&next) = agents.route_of(row).last()
        {
            let radius = agents.radius[row];
            let is_past =
                || distance <= 4 * radius && (waypoint - position).dot(next - waypoint) < 0;
            let sees_next = || {
                self.terrain.has_shortcut([position, waypoint, next], Clearance::of(radius).sight())
            };
            if distance <= radius / 4
                || ((is_looking || distance <= step || is_past()) && sees_next())
            {
                (wish.heading, distance) = (next - position).polar();
                wish.news = PathEvent::CornerPassed;
            }
        }
        let corners_left =
            agents.route_of(row).len() - usize::from(wish.news == PathEvent::CornerPassed);
        if corners_left == 0 && !agents.is(row, NavFlags::PARTIAL) {
            if let Some(touching) = touching.filter(|_| waypoint == agents.goal[row]) {
                // Closing the gap in a third of a second lets it keep a slow leader's pace.
                distance = (distance - touching - TOLERANCE / 4).max(0);
                wish.pace = wish.pace.min(distance.saturating_mul(3));
            }
            if features.contains(Features::BRAKES)
                && let Some(limit) = self.setup.traits(agents.profile[row]).acceleration
            {
                wish.pace = wish
                    .pace
                    .min(root(i64::from(limit * clock.rate) * i64::from(distance) / 2 * 3));
            }
            if distance < 4 * wish.pace {
                wish.urgency = ((wish.pace << 8) / distance.max(1)).min(u16::MAX.into()) as u16;
            }
        }
        wish.pace = wish.pace.min(distance.saturating_mul(clock.rate));
        wish.leeway = PreferredMotion::leeway_at(distance);
        if is_looking && wish.news == PathEvent::None {
            // Grazing a corner mends itself by sliding, so only a stuck agent is strict.
            let sight = Clearance::of(agents.radius[row]).sight();
            let sight = if agents.frustration[row] > STUCK { sight / 8 * 7 } else { sight / 2 };
            let ahead = position + wish.heading.times(distance.min(LOOKOUT.max(wish.pace / 2)));
            if !self.terrain.admits(Segment::new(position, ahead), sight) {
                wish.news = PathEvent::Blocked;
            } else if agents.frustration[row] > HINDERED / 2
                && corners_left == 0
                && !agents.is(row, NavFlags::PARTIAL | NavFlags::REACHED | NavFlags::CUT_OFF)
            {
                wish.news = PathEvent::HeldUp;
            }
        }
        if agents.is(row, NavFlags::SKIRTING) && corners_left == 0 && distance > TOLERANCE {
            let is_left = agents.is(row, NavFlags::SKIRTING_LEFT);
            let turn =
                if is_left { SKIRTING_TURN } else { Unit { y: -SKIRTING_TURN.y, ..SKIRTING_TURN } };
            (wish.heading, wish.leeway) = (wish.heading.turned(turn), 0);
        }
        self.in_character(row, features, wish)
    }

    /// Hands a wish to the agent's own model, and to its panic.
    #[inline(always)]
    fn in_character(
        &self,
        row: usize,
        features: Features,
        mut wish: PreferredMotion,
    ) -> PreferredMotion {
        let agents = self.agents;
        if !agents.is(row, NavFlags::REACHED | NavFlags::SKIRTING | NavFlags::CUT_OFF)
            && agents.order[row].has_goal()
            && !features.contains(Features::GRACE)
        {
            // The last steps to an exact place, and getting out of an overlap, are for ORCA.
            wish.model = self.model(row);
            if features.contains(Features::PANIC) && agents.panic.get(row).grips {
                (wish.heading, wish.haste) =
                    agitate(self.setup, self.tick, agents, row, wish.heading, wish.leeway);
            }
        }
        wish
    }
}
