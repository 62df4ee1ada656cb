//! Following the contour of the ground that firm bodies and walls deny to an agent's centre.
//!
//! That ground is a union of *features*: a circle round each body and each end of a wall, and a
//! strip along each wall. The centre moves along one feature until it runs into another, as a ball
//! rolls round a heap of things. No feature needs to know its neighbours, so bodies and walls may
//! overlap in any way.

use super::{FirmBody, Obstacles};
use crate::base::geometry::{Point, Rect, Segment, exact_root};
use crate::base::units::{Length, mm};

/// How far the circle at a wall's end stands proud of the wall's strip. The two then cross at an
/// angle, like any other features, where otherwise they would only touch.
const BULGE: Length = 16;
/// A centre this near to a feature is on it.
const ON: Length = 4;
/// A shorter wall has no strip, since the circles at its ends cover it.
const SHORTEST_WALL: Length = mm(4);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    Circle(Circle),
    /// The strip on the walkable side of this wall.
    Strip(Segment),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Circle {
    pub centre: Point,
    pub radius: Length,
    /// The id of the firm body, or `None` at the end of a wall.
    pub body: Option<u32>,
}

/// The side on which the obstacles are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hand {
    /// So circles are gone round anticlockwise.
    Left = 1,
    Right = -1,
}

/// The part of a contour that lies on one feature.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub feature: Feature,
    pub from: Point,
    pub to: Point,
    /// The feature that the contour goes on along. `None` for a circle that meets nothing, which is
    /// then gone round whole.
    pub next: Option<Feature>,
}

/// A whole turn, as [`Circle::turn`] measures it.
pub(super) const WHOLE_TURN: i64 = 4 << 20;

impl Feature {
    pub fn shifted(self, by: Point) -> Self {
        match self {
            Self::Circle(circle) => Self::Circle(Circle { centre: circle.centre + by, ..circle }),
            Self::Strip(wall) => Self::Strip(wall.shifted(by)),
        }
    }
}

impl Circle {
    /// A measure of the angle from `from` to `to` round the centre, which rises with the angle from 0
    /// to [`WHOLE_TURN`]. It is exact at right angles.
    pub fn turn(self, hand: Hand, from: Point, to: Point) -> i64 {
        let (from, to) = (from - self.centre, to - self.centre);
        let (x, y) = (from.dot(to), from.cross(to) * hand as i64);
        let share = (y << 20) / (x.abs() + y.abs()).max(1);
        match (x >= 0, y >= 0) {
            (true, true) => share,
            (true, false) => WHOLE_TURN + share,
            (false, _) => WHOLE_TURN / 2 - share,
        }
    }

    /// The point of the circle that is nearest to `point`.
    pub fn nearest(self, point: Point) -> Point {
        self.centre + Direction::of(point - self.centre).times(self.radius.into())
    }

    /// Where a centre that goes round this circle enters `other`.
    fn entry_into(self, other: Self, hand: Hand) -> Option<Point> {
        let offset = other.centre - self.centre;
        if !offset.within(self.radius + other.radius - 1) || offset == Point::ZERO {
            return None;
        }
        let (square, own) = (offset.length_squared(), i64::from(self.radius).pow(2));
        // The crossings are `along` offsets ahead and `across` offsets aside, both over 2 · square.
        let along = square + own - i64::from(other.radius).pow(2);
        let across =
            wide_root(4 * i128::from(square) * i128::from(own) - i128::from(along).pow(2))?;
        let (x, y, across) = (i64::from(offset.x), i64::from(offset.y), across * hand as i64);
        let part = |value: i64| (value / (2 * square)) as i32;
        Some(self.centre + Point::new(part(x * along + y * across), part(y * along - x * across)))
    }
}

/// The square root, to 31 bits; `None` unless `square` is positive.
fn wide_root(square: i128) -> Option<i64> {
    let halvings = 66u32.saturating_sub(square.leading_zeros()).div_ceil(2);
    (square > 0).then(|| (exact_root((square >> (2 * halvings)) as u64) as i64) << halvings)
}

/// A direction with 30 fractional bits. Those of [`Unit`](crate::base::geometry::Unit) are too few
/// to tell a strip from the circles at its ends.
#[derive(Clone, Copy)]
pub(super) struct Direction(Point);

impl Direction {
    /// East for the zero offset.
    pub fn of(offset: Point) -> Self {
        let Some(bits) = (offset.x.unsigned_abs() | offset.y.unsigned_abs()).checked_ilog2() else {
            return Self(Point::new(1 << 30, 0));
        };
        let [x, y] = [offset.x, offset.y].map(|part| i64::from(part) << (30 - bits));
        let length = exact_root((x * x) as u64 + (y * y) as u64) as i64;
        Self(Point::new(((x << 30) / length) as i32, ((y << 30) / length) as i32))
    }

    pub fn left(self) -> Self {
        Self(Point::new(-self.0.y, self.0.x))
    }

    pub fn along(self, offset: Point) -> i64 {
        self.0.dot(offset) >> 30
    }

    pub fn times(self, length: i64) -> Point {
        let part = |value: i32| ((i64::from(value) * length + (1 << 29)) >> 30) as i32;
        Point::new(part(self.0.x), part(self.0.y))
    }
}

/// Half the chord that a line cuts from a circle whose centre is `beside` it.
pub(super) fn half_chord(radius: Length, beside: i64) -> Option<i64> {
    (beside.abs() < i64::from(radius))
        .then(|| exact_root((i64::from(radius).pow(2) - beside.pow(2)) as u64) as i64)
}

/// The outer edge of a wall's strip.
struct Edge {
    wall: Segment,
    forward: Direction,
    clearance: i64,
}

impl Edge {
    fn new(wall: Segment, clearance: Length) -> Self {
        Self { wall, forward: Direction::of(wall.b - wall.a), clearance: clearance.into() }
    }

    /// How far `point` is outside the strip.
    fn height(&self, point: Point) -> i64 {
        self.forward.left().along(point - self.wall.a) - self.clearance
    }

    /// Whether `point` is abreast of the wall.
    fn spans(&self, point: Point) -> bool {
        self.forward.along(point - self.wall.a) >= 0 && self.forward.along(point - self.wall.b) <= 0
    }

    /// Whether `point` is on the edge, or in the strip.
    fn holds(&self, point: Point) -> bool {
        (1 - self.clearance..=ON.into()).contains(&self.height(point)) && self.spans(point)
    }
}

impl Obstacles<'_> {
    pub(super) fn circle_of(&self, body: &FirmBody) -> Circle {
        Circle { centre: body.centre, radius: self.passing(body), body: Some(body.id) }
    }

    /// Visits the features of `wall`.
    fn features_of(&self, wall: Segment, visit: &mut impl FnMut(Feature)) {
        for centre in [wall.a, wall.b] {
            let radius = self.clearance().soft() + BULGE;
            visit(Feature::Circle(Circle { centre, radius, body: None }));
        }
        if !(wall.b - wall.a).within(SHORTEST_WALL) {
            visit(Feature::Strip(wall));
        }
    }

    /// Follows `feature` from the point `from` on it, as far as the next feature.
    ///
    /// Rounding can leave `from` just inside another feature. If the way leads deeper into that one,
    /// it is next at once, so the contour never slips through a crossing of three.
    pub(super) fn follow(&self, feature: Feature, from: Point, hand: Hand) -> Piece {
        match feature {
            Feature::Circle(circle) => self.follow_circle(circle, from, hand),
            Feature::Strip(wall) => self.follow_strip(wall, from, hand),
        }
    }

    fn follow_circle(&self, circle: Circle, from: Point, hand: Hand) -> Piece {
        let (clearance, spoke) = (self.clearance().soft(), from - circle.centre);
        let leads_along = |offset: Point| spoke.cross(offset) * hand as i64 > 0;
        let mut first = None::<(i64, Feature, Point)>;
        let mut meet = |feature: Feature| {
            let entry = match feature {
                Feature::Circle(other) => circle.entry_into(other, hand).map(|entry| {
                    let is_in = (from - other.centre).within(other.radius + ON)
                        && leads_along(other.centre - circle.centre);
                    (is_in, if is_in { other.nearest(from) } else { entry })
                }),
                Feature::Strip(wall) => {
                    let edge = Edge::new(wall, clearance);
                    let (normal, height) = (edge.forward.left(), edge.height(circle.centre));
                    if edge.holds(from) && leads_along(normal.times(-1 << 20)) {
                        Some((true, from - normal.times(edge.height(from))))
                    } else {
                        let entry = half_chord(circle.radius, height).map(|half| {
                            circle.centre
                                - normal.times(height)
                                - edge.forward.times(half * hand as i64)
                        });
                        entry.filter(|&entry| edge.spans(entry)).map(|entry| (false, entry))
                    }
                }
            };
            if let Some((is_in, point)) = entry {
                let offer =
                    (if is_in { 0 } else { circle.turn(hand, from, point) }, feature, point);
                first = Some(first.map_or(offer, |first| first.min(offer)));
            }
        };
        let rect = Rect::at(circle.centre).grown(circle.radius);
        self.bodies_near(rect, |body| meet(Feature::Circle(self.circle_of(body))));
        (self.terrain)
            .walls_near(rect.grown(clearance + BULGE), |wall| self.features_of(wall, &mut meet));
        let (to, next) = first.map_or((from, None), |(_, next, to)| (to, Some(next)));
        Piece { feature: Feature::Circle(circle), from, to, next }
    }

    fn follow_strip(&self, wall: Segment, from: Point, hand: Hand) -> Piece {
        let clearance = self.clearance().soft();
        // The wall is on the right of one who walks from its start to its end.
        let run = if hand == Hand::Right { wall } else { wall.reversed() };
        let way = Direction::of(run.b - run.a);
        let last = Circle { centre: run.b, radius: clearance + BULGE, body: None };
        let mut first = (way.along(run.b - from).max(0), Feature::Circle(last));
        let path = Segment::new(from, from + way.times(first.0));
        let mut meet = |feature: Feature| {
            let distance = match feature {
                Feature::Circle(circle) => {
                    let offset = circle.centre - from;
                    let half = half_chord(circle.radius, way.left().along(offset));
                    half.filter(|_| way.along(offset) > 0).map(|half| way.along(offset) - half)
                }
                Feature::Strip(other) if other == wall => None,
                Feature::Strip(other) => {
                    let edge = Edge::new(other, clearance);
                    let (start, end) = (edge.height(path.a), edge.height(path.b));
                    let is_entered =
                        end < start - i64::from(ON) && end < 0 && start > -edge.clearance;
                    let distance = is_entered
                        .then(|| way.along(path.b - path.a) * start.max(0) / (start.max(0) - end));
                    distance.filter(|&distance| edge.spans(from + way.times(distance)))
                }
            };
            if let Some(distance) = distance {
                first = first.min((distance.max(0), feature));
            }
        };
        self.bodies_along(path, |body| meet(Feature::Circle(self.circle_of(body))));
        self.terrain.any_wall_along(path, clearance + BULGE, |wall| {
            self.features_of(wall, &mut meet);
            false
        });
        let to = from + way.times(first.0);
        Piece { feature: Feature::Strip(wall), from, to, next: Some(first.1) }
    }
}
