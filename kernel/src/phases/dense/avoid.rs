//! Avoid or join (section 5.2): a cluster is a moving obstacle to agents that find it too dense.

use alloc::vec::Vec;

use super::BlendInput;
use crate::api::{Dense, limits};
use crate::base::geometry::{Point, Rect, Segment, Unit, polygon, root};
use crate::base::math::Fx;
use crate::base::units::{Fraction, Length, METRE, UNIT};
use crate::map::Clearance;
use crate::phases::shared::PreferredMotion;
use crate::state::{DenseCluster, DenseFlow, DenseGrid, Setup, personality};

/// A coarse grid that lists, for each square, the clusters that an agent there might avoid.
#[derive(Debug, Default)]
pub(super) struct ClusterIndex {
    /// A square's y and x, and the index of a cluster near it, in ascending order.
    entries: Vec<([i32; 2], u32)>,
    /// The bounding box of each cluster.
    bounds: Vec<Rect>,
    /// A square is 2^this raw units wide.
    shift: u32,
    /// The greatest [`perceived_cover`] cover of any cluster.
    densest: i32,
}

/// A cluster's cover as agents perceive it, in 1/65,536: capped at `max_cover`.
fn perceived_cover(settings: &Dense, cluster: &DenseCluster) -> i32 {
    cluster.cover.min(settings.max_cover.to_bits())
}

/// Scales `most` by the personality trait `by`, which is in 1/65,536: all of it at −1, and none at
/// 1 (table 1).
fn allowance(most: Fx, by: i32) -> i32 {
    ((i64::from(most.to_bits()) * i64::from(METRE - by)) >> 17) as i32
}

/// How far a body's centre keeps from a cluster's hull, so as to stay out of the cluster's cells.
fn margin(grid: DenseGrid, radius: Length) -> i32 {
    radius + grid.size / 8 * 5
}

impl ClusterIndex {
    pub fn lay_out(&mut self, setup: &Setup, grid: DenseGrid, flow: &DenseFlow) {
        let settings = &setup.scenario.dense;
        let reach =
            settings.avoid_distance.to_bits() + margin(grid, limits::RADIUS.end().to_bits());
        self.bounds.clear();
        self.bounds.extend(
            flow.clusters
                .iter()
                .map(|cluster| Rect::around(flow.ring(&cluster.hull).iter().copied())),
        );
        let widest = self.bounds.iter().map(|bounds| bounds.size().x.max(bounds.size().y)).max();
        self.shift = reach.max(widest.unwrap_or(0) / 8).ilog2();
        self.densest = flow
            .clusters
            .iter()
            .map(|cluster| perceived_cover(settings, cluster))
            .max()
            .unwrap_or(0);
        self.entries.clear();
        for (cluster, Rect { min, max }) in
            (0..).zip(self.bounds.iter().map(|bounds| bounds.grown(reach)))
        {
            for row in min.y >> self.shift..=max.y >> self.shift {
                let columns = min.x >> self.shift..=max.x >> self.shift;
                self.entries.extend(columns.map(|column| ([row, column], cluster)));
            }
        }
        self.entries.sort_unstable();
    }

    /// For an agent outside every cluster: turns its preferred velocity away from the nearest
    /// cluster that is in its way and denser than it tolerates.
    #[inline]
    pub fn avoid(&self, input: &BlendInput<'_>, row: usize, preferred: &mut PreferredMotion) {
        let (agents, settings) = (input.agents, &input.setup.scenario.dense);
        let (position, radius) = (agents.position[row], agents.radius[row]);
        let [extroversion, carefulness] =
            personality(input.setup.profile(agents.profile[row]), radius, agents.speed[row]);
        let tolerated = allowance(settings.max_cover, carefulness);
        if self.densest <= tolerated {
            return;
        }
        let range = allowance(settings.avoid_distance, extroversion) + margin(input.grid, radius);
        let square = [position.y >> self.shift, position.x >> self.shift];
        let entries = &self.entries[self.entries.partition_point(|entry| entry.0 < square)..];
        let detours = (entries.iter().take_while(|entry| entry.0 == square))
            .filter(|entry| {
                (self.bounds[entry.1 as usize].clamp(position) - position).within(range)
            })
            .map(|entry| &input.flow.clusters[entry.1 as usize])
            .filter(|cluster| perceived_cover(settings, cluster) > tolerated)
            .filter_map(|cluster| detour(input, row, preferred, cluster, range));
        if let Some((gap, velocity)) = detours.min() {
            // The turn is spread over the first metre, or half of a shorter range.
            let (own, easing) = (preferred.velocity(), METRE.min(range / 2));
            preferred
                .set_velocity(own + (velocity - own).scaled((range - gap).min(easing), easing));
        }
    }
}

/// A pseudo-angle, which rises with the angle from `axis` to `direction`, from half a turn
/// clockwise to half a turn anticlockwise.
fn bearing(axis: Unit, direction: Unit) -> i32 {
    let (Fraction(cos), Fraction(sin)) = (axis.cos(direction), axis.sin(direction));
    let turn = if cos >= 0 { UNIT - cos + sin.abs() } else { 3 * UNIT - cos - sin.abs() };
    if sin < 0 { -turn } else { turn }
}

/// The distance to a cluster's hull, and the velocity that just passes it. `None` if the agent will
/// miss the cluster anyway, or has to enter it: its waypoint is there, or walls leave no way round.
fn detour(
    input: &BlendInput<'_>,
    row: usize,
    preferred: &PreferredMotion,
    cluster: &DenseCluster,
    range: Length,
) -> Option<(i32, Point)> {
    let (agents, hull) = (input.agents, input.flow.ring(&cluster.hull));
    let (position, waypoint, radius) =
        (agents.position[row], agents.waypoint[row], agents.radius[row]);
    let (margin, (course, closing)) =
        (margin(input.grid, radius), (preferred.velocity() - cluster.velocity).polar());
    // An agent that moves with the cluster is one of its stragglers, and does not avoid it.
    if closing < preferred.pace / 4 {
        return None;
    }
    let (axis, gap) = (polygon::nearest_in_hull(hull, position) - position).polar();
    if gap == 0 || gap >= range {
        return None;
    }
    // The right and the left edge of the velocity obstacle, each with the distance to the hull
    // corner that it passes.
    let edges = [-1, 1].map(|side: i32| {
        let offsets = hull.iter().map(|&corner| corner - position);
        let outermost = offsets.reduce(|best, offset| {
            if best.cross(offset).signum() == i64::from(side) { offset } else { best }
        });
        let (direction, distance) = outermost.unwrap_or_default().polar();
        let sin = Fraction::ratio(margin, distance.max(margin));
        (direction.turned(Unit::with_sine(sin * side)), distance)
    });
    let [right, left] = edges.map(|(edge, _)| bearing(axis, edge));
    if !(right..left).contains(&bearing(axis, course)) {
        return None;
    }
    let beyond = polygon::nearest_in_hull(hull, waypoint) - waypoint;
    if beyond.within(margin) || preferred.heading.along(beyond) > 0 {
        return None;
    }

    // The current velocity counts too, so that the agent keeps to the side that it has chosen.
    let leaning = course.times(closing) + agents.velocity[row] - cluster.velocity;
    let nearer = usize::from(2 * bearing(axis, leaning.direction()) > right + left);
    let is_open = |&side: &usize| {
        let (edge, distance) = edges[side];
        let shut = &input.flow.shut[cluster.hull.start as usize..];
        let is_passed =
            |corner: Point| (course.point().cross(corner - position) > 0) == (side == 1);
        let ahead = Segment::new(position, position + edge.times(distance.min(range)));
        !hull.iter().zip(shut).any(|(&corner, &is_shut)| is_shut && is_passed(corner))
            && input.terrain_of(agents, row).can_slide(ahead, Clearance::of(radius).sight())
    };
    let edge = edges[[nearer, 1 - nearer].into_iter().find(is_open)?].0;
    // The velocity runs along the edge relative to the cluster, and has the preferred speed
    // relative to the ground.
    let (along, across) = (edge.along(cluster.velocity), edge.left().along(cluster.velocity));
    let speed = (root(i64::from(preferred.pace).pow(2) - i64::from(across).pow(2)) - along).max(0);
    Some((gap, (cluster.velocity + edge.times(speed)).capped(preferred.pace)))
}
