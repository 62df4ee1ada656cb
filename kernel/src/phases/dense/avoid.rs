//! Avoid or join (section 5.2): a throng is a moving obstacle to those who find it too dense.

use alloc::vec::Vec;

use super::BlendInput;
use crate::api::{Dense, limits};
use crate::base::geometry::{METRE, Point, Rect, Segment, UNIT, Unit, polygon, root};
use crate::base::math::Fx;
use crate::map::Clearance;
use crate::phases::shared::PreferredMotion;
use crate::state::{DenseCluster, DenseFlow, DenseGrid, Setup, personality};

/// The throngs that can be seen from each square of the ground.
#[derive(Debug, Default)]
pub(super) struct ClusterIndex {
    /// A square's row and column, and a throng.
    entries: Vec<([i32; 2], u32)>,
    /// The box around each throng.
    bounds: Vec<Rect>,
    /// A square is 2^this raw units wide.
    shift: u32,
    densest: i32,
}

/// The cover that a throng seems to have. Nobody can tell a full one from a fuller one.
fn seeming(settings: &Dense, throng: &DenseCluster) -> i32 {
    throng.cover.min(settings.max_cover.to_bits())
}

/// The share of `most` that a trait leaves: all at −1, and none at 1 (table 1).
fn allowance(most: Fx, by: i32) -> i32 {
    ((i64::from(most.to_bits()) * i64::from(METRE - by)) >> 17) as i32
}

/// How far a body passes from a contour: outside the cells that the throng is in.
fn berth(grid: DenseGrid, radius: i32) -> i32 {
    radius + grid.size / 8 * 5
}

impl ClusterIndex {
    pub fn lay_out(&mut self, setup: &Setup, grid: DenseGrid, flow: &DenseFlow) {
        let settings = &setup.scenario.dense;
        let reach = settings.avoid_distance.to_bits() + berth(grid, limits::RADIUS.end().to_bits());
        self.bounds.clear();
        self.bounds.extend(
            flow.throngs.iter().map(|throng| Rect::around(flow.ring(&throng.hull).iter().copied())),
        );
        let widest = self.bounds.iter().map(|bounds| bounds.size().x.max(bounds.size().y)).max();
        self.shift = reach.max(widest.unwrap_or(0) / 8).ilog2();
        self.densest =
            flow.throngs.iter().map(|throng| seeming(settings, throng)).max().unwrap_or(0);
        self.entries.clear();
        for (throng, Rect { min, max }) in
            (0..).zip(self.bounds.iter().map(|bounds| bounds.grown(reach)))
        {
            for row in min.y >> self.shift..=max.y >> self.shift {
                let columns = min.x >> self.shift..=max.x >> self.shift;
                self.entries.extend(columns.map(|column| ([row, column], throng)));
            }
        }
        self.entries.sort_unstable();
    }

    /// Turns the wish of one who is in no throng away from the nearest that is in its way.
    #[inline]
    pub fn avoid(&self, scene: &BlendInput<'_>, row: usize, wish: &mut PreferredMotion) {
        let (agents, settings) = (scene.agents, &scene.setup.scenario.dense);
        let (position, radius) = (agents.position[row], agents.radius[row]);
        let [extroversion, carefulness] =
            personality(scene.setup.traits(agents.profile[row]), radius, agents.speed[row]);
        let tolerated = allowance(settings.max_cover, carefulness);
        if self.densest <= tolerated {
            return;
        }
        let range = allowance(settings.avoid_distance, extroversion) + berth(scene.grid, radius);
        let square = [position.y >> self.shift, position.x >> self.shift];
        let entries = &self.entries[self.entries.partition_point(|entry| entry.0 < square)..];
        let detours = (entries.iter().take_while(|entry| entry.0 == square))
            .filter(|entry| {
                (self.bounds[entry.1 as usize].clamp(position) - position).within(range)
            })
            .map(|entry| &scene.flow.throngs[entry.1 as usize])
            .filter(|throng| seeming(settings, throng) > tolerated)
            .filter_map(|throng| detour(scene, row, wish, throng, range));
        if let Some((gap, velocity)) = detours.min() {
            // The turn is spread over the first metre, or half of a shorter range.
            let (own, easing) = (wish.velocity(), METRE.min(range / 2));
            wish.set_velocity(own + (velocity - own).scaled((range - gap).min(easing), easing));
        }
    }
}

/// Rises with the angle from `axis` to `direction`, from half a turn clockwise to half a turn
/// anticlockwise.
fn bearing(axis: Unit, direction: Unit) -> i32 {
    let (cos, sin) = (axis.cos(direction), axis.left().cos(direction));
    let turn = if cos >= 0 { UNIT - cos + sin.abs() } else { 3 * UNIT - cos - sin.abs() };
    if sin < 0 { -turn } else { turn }
}

/// How far off a throng is, and the velocity that just passes it. None if the agent is going to
/// miss it anyway, or has to go in: its waypoint is there, or walls leave no way round.
fn detour(
    scene: &BlendInput<'_>,
    row: usize,
    wish: &PreferredMotion,
    throng: &DenseCluster,
    range: i32,
) -> Option<(i32, Point)> {
    let (agents, hull) = (scene.agents, scene.flow.ring(&throng.hull));
    let (position, waypoint, radius) =
        (agents.position[row], agents.waypoint[row], agents.radius[row]);
    let (berth, (course, closing)) =
        (berth(scene.grid, radius), (wish.velocity() - throng.velocity).polar());
    // One who moves with the throng is a straggler of it.
    if closing < wish.pace / 4 {
        return None;
    }
    let (axis, gap) = (polygon::nearest_in_hull(hull, position) - position).polar();
    if gap == 0 || gap >= range {
        return None;
    }
    // The right and the left edge of the velocity obstacle, each with the way to its corner.
    let edges = [-1, 1].map(|side: i32| {
        let offsets = hull.iter().map(|&corner| corner - position);
        let outermost = offsets.reduce(|best, offset| {
            if best.cross(offset).signum() == i64::from(side) { offset } else { best }
        });
        let (direction, distance) = outermost.unwrap_or_default().polar();
        let sin = (i64::from(berth) * i64::from(UNIT) / i64::from(distance.max(berth))) as i32;
        (
            direction.turned(Unit {
                x: root((UNIT * UNIT - sin * sin).into()) as i16,
                y: (side * sin) as i16,
            }),
            distance,
        )
    });
    let [right, left] = edges.map(|(edge, _)| bearing(axis, edge));
    if !(right..left).contains(&bearing(axis, course)) {
        return None;
    }
    let beyond = polygon::nearest_in_hull(hull, waypoint) - waypoint;
    if beyond.within(berth) || wish.heading.along(beyond) > 0 {
        return None;
    }

    // The way that it already goes counts too, so that it keeps to the side that it has chosen.
    let leaning = course.times(closing) + agents.velocity[row] - throng.velocity;
    let nearer = usize::from(2 * bearing(axis, leaning.direction()) > right + left);
    let is_open = |&side: &usize| {
        let (edge, distance) = edges[side];
        let shut = &scene.flow.shut[throng.hull.start as usize..];
        let is_passed =
            |corner: Point| (course.point().cross(corner - position) > 0) == (side == 1);
        let ahead = Segment::new(position, position + edge.times(distance.min(range)));
        !hull.iter().zip(shut).any(|(&corner, &is_shut)| is_shut && is_passed(corner))
            && scene.terrain.admits(ahead, Clearance::of(radius).sight())
    };
    let edge = edges[[nearer, 1 - nearer].into_iter().find(is_open)?].0;
    // Along the edge as the throng sees it, and at its own pace as the ground does.
    let (along, across) = (edge.along(throng.velocity), edge.left().along(throng.velocity));
    let speed = (root(i64::from(wish.pace).pow(2) - i64::from(across).pow(2)) - along).max(0);
    Some((gap, (throng.velocity + edge.times(speed)).capped(wish.pace)))
}
