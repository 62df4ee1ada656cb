//! Mending a route that runs into firm bodies.
//!
//! From where the route hits, the contour is followed both ways until it meets the route again
//! farther on. Each way round is pulled taut, and the shorter is kept. A contour that closes without
//! meeting the route proves that no way leads past. This is Bug2 of Lumelsky and Stepanov,
//! *Path-Planning Strategies for a Point Mobile Automaton Moving Amidst Unknown Obstacles of
//! Arbitrary Shape*, with the route in place of their straight line.
//!
//! Each corner of a route is on the sheet of its own floor here, and each piece on that of its start.

use alloc::vec::Vec;

use super::contour::{Circle, Direction, Feature, Hand, Piece, WHOLE_TURN, half_chord};
use super::{Hit, Obstacles};
use crate::api::ZoneId;
use crate::base::geometry::{Point, Rect, Segment, Unit, polygon};
use crate::base::units::{Length, METRE, mm};
use crate::map::TOLERANCE;

/// The most obstacles that one mending goes round. Later ones are mended when the agent next looks.
const DETOURS_AT_ONCE: usize = 3;
/// A contour with more pieces than this counts as closed.
const MAX_PIECES: usize = 1 << 16;
/// Once one way round is found, the other is followed for this many times its length, plus
/// [`LEEWAY`]. A contour is only a rough guide to the length of the taut path.
const PATIENCE: i64 = 3;
const LEEWAY: Length = 8 * METRE;
/// The work of following one piece, in the unit of the search budget.
const PIECE_WORK: u32 = 4;
/// A detour turns by this much at each corner round a circle: 30°.
const CORNER_TURN: Unit = Unit { x: 14_189, y: 8192 };
/// Half of [`CORNER_TURN`].
const HALF_CORNER_TURN: Unit = Unit { x: 15_826, y: 4240 };

/// What a route is for, which decides where else a detour may end.
#[derive(Clone, Copy)]
pub(crate) enum RouteEnd<'a> {
    /// The route has to be met again.
    Exact,
    /// Anywhere within [`TOLERANCE`] of this point will do.
    Near(Point),
    /// Anywhere in these zones will do.
    Zones(&'a [ZoneId]),
}

/// What mending has done to a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mended {
    /// The route ran into nothing.
    Unchanged,
    Detoured,
    /// No way leads past the body with this id. The route now ends just short of it.
    Blocked(u32),
}

/// The buffers for mending routes.
#[derive(Debug, Default)]
pub(crate) struct DetourFinder {
    sides: [Side; 2],
    /// The last contour that closed, which a crowd at one held gap would otherwise each follow.
    closed: ClosedContour,
    /// Scratch: the points of a way round, before it is pulled taut.
    points: Vec<Point>,
    /// Scratch: indices into `points` that are yet to be reached.
    targets: Vec<usize>,
    /// The work of the last mending, in the unit of the search budget.
    pub work: u32,
}

/// The radius, the profile and the spared disc of the agent that followed a contour.
type Follower = (Length, u16, Option<(Point, Length)>);

#[derive(Debug, Default)]
struct ClosedContour {
    key: Option<Follower>,
    /// In the direction of [`Hand::Left`].
    pieces: Vec<Piece>,
}

/// One way round an obstacle.
#[derive(Debug, Default)]
struct Side {
    pieces: Vec<Piece>,
    /// The sum of the pieces' chords.
    length: i64,
    /// Where the last piece meets the route, once it has.
    exit: Option<Exit>,
    /// The whole route by this side.
    route: Vec<Point>,
}

/// A point at which a detour can leave the contour.
#[derive(Clone, Copy, Debug)]
struct Exit {
    point: Point,
    /// The index of the route's corner to go on to, which is past the last if the detour ends here.
    corner: usize,
}

/// A route, and the first body that it runs into.
#[derive(Clone, Copy)]
struct Collision<'a> {
    obstacles: Obstacles<'a>,
    /// With the agent's position first.
    route: &'a [Point],
    end: RouteEnd<'a>,
    hit: Hit,
    /// The index of the corner that the route was heading for.
    corner: usize,
}

impl DetourFinder {
    /// Must be called whenever a firm body or a wall may have changed.
    pub fn forget(&mut self) {
        self.closed.key = None;
    }

    /// Mends `route`, whose first point is the agent's position, as far as `range` along it. The corners come and
    /// go on the sheet of that point.
    pub fn mend(
        &mut self,
        obstacles: Obstacles<'_>,
        route: &mut Vec<Point>,
        end: RouteEnd<'_>,
        range: Length,
    ) -> Mended {
        self.work = 0;
        let (floors, start, mut mended) = (obstacles.floors(), route[0], Mended::Unchanged);
        floors.lift(start, route);
        for _ in 0..DETOURS_AT_ONCE {
            let Some((corner, hit)) = obstacles.first_hit_on(route, range, &mut self.work) else {
                break;
            };
            let Some(side) = self.go_round(Collision { obstacles, route, end, hit, corner }) else {
                let back = floors.sheets().offset(hit.point, route[corner - 1]);
                route.truncate(corner);
                route.push(hit.point + back.capped(obstacles.radius / 2));
                mended = Mended::Blocked(hit.body.id);
                break;
            };
            core::mem::swap(route, &mut self.sides[side].route);
            mended = Mended::Detoured;
        }
        floors.unfold(start, route);
        mended
    }

    /// Returns the index of the side with the shorter route, or `None` if no way leads round.
    fn go_round(&mut self, collision: Collision<'_>) -> Option<usize> {
        if self.is_known_to_close(collision) || !self.follow_both_ways(collision) {
            return None;
        }
        let mut best = None;
        for (index, hand) in [Hand::Left, Hand::Right].into_iter().enumerate() {
            if let Some(exit) = self.sides[index].exit {
                self.pull_taut(collision, index, hand, exit);
                let flat = |&corner: &Point| collision.obstacles.floors().sheets().flat(corner);
                let corners = self.sides[index].route.iter().map(flat);
                let offer = (polygon::path_length(flat(&collision.route[0]), corners), index);
                best = Some(best.map_or(offer, |best| offer.min(best)));
            }
        }
        best.map(|(_, index)| index)
    }

    fn is_known_to_close(&mut self, collision: Collision<'_>) -> bool {
        let Collision { obstacles, hit, .. } = collision;
        if self.closed.key != Some((obstacles.radius, obstacles.profile, obstacles.spared)) {
            return false;
        }
        let (pieces, circle) = (&self.closed.pieces, obstacles.circle_of(&hit.body));
        self.work += pieces.len() as u32 / 64;
        let is_hit = |piece: &Piece| {
            piece.feature == Feature::Circle(circle)
                && circle.turn(Hand::Left, piece.from, hit.point) <= piece.turn(circle, Hand::Left)
        };
        pieces.iter().any(is_hit)
            && pieces.iter().all(|piece| collision.exit_on(piece, Hand::Left).is_none())
    }

    /// Follows the contour both ways, the shorter side first. Returns whether either met the route.
    fn follow_both_ways(&mut self, collision: Collision<'_>) -> bool {
        let Collision { obstacles, hit, .. } = collision;
        let circle = obstacles.circle_of(&hit.body);
        for side in &mut self.sides {
            side.pieces.clear();
            (side.length, side.exit) = (0, None);
        }
        loop {
            let [left, right] = &mut self.sides;
            let (side, other, hand) = match (left.exit, right.exit) {
                (Some(_), Some(_)) => return true,
                (None, None) if left.length > right.length => (right, left, Hand::Right),
                (Some(_), None) => (right, left, Hand::Right),
                (None, _) => (left, right, Hand::Left),
            };
            if other.exit.is_some() && side.length > PATIENCE * other.length + i64::from(LEEWAY) {
                return true;
            }
            let (feature, from) = match side.pieces.last() {
                None => (Feature::Circle(circle), circle.nearest(hit.point)),
                Some(last @ &Piece { next: Some(next), to, .. }) => {
                    let shift = last.shift_at_end(obstacles, hand, &mut self.points);
                    (next.shifted(shift), to + shift)
                }
                Some(_) => return other.exit.is_some(),
            };
            let piece = obstacles.follow(feature, from, hand);
            self.work += PIECE_WORK;
            side.exit = collision.exit_on(&piece, hand);
            side.length += i64::from((piece.to - piece.from).length()) + 1;
            side.pieces.push(piece);
            // The two sides have met if they are at one crossing of two features.
            let have_met = other.pieces.last().is_some_and(|theirs| {
                (theirs.next, Some(theirs.feature)) == (Some(piece.feature), piece.next)
            });
            if side.exit.is_none() && (have_met || side.has_looped()) {
                let is_open = other.exit.is_some();
                if have_met && !is_open {
                    self.remember_closed(obstacles);
                }
                return is_open;
            }
        }
    }

    fn remember_closed(&mut self, obstacles: Obstacles<'_>) {
        let reversed = |piece: &Piece| Piece { from: piece.to, to: piece.from, ..*piece };
        self.closed.key = Some((obstacles.radius, obstacles.profile, obstacles.spared));
        self.closed.pieces.clone_from(&self.sides[0].pieces);
        self.closed.pieces.extend(self.sides[1].pieces.iter().map(reversed));
    }

    /// Fills in the `route` of one side.
    fn pull_taut(&mut self, collision: Collision<'_>, index: usize, hand: Hand, exit: Exit) {
        let (Collision { obstacles, route, corner, .. }, side) =
            (collision, &mut self.sides[index]);
        let points = &mut self.points;
        points.clear();
        points.push(route[corner - 1]);
        for (number, piece) in (1..).zip(&side.pieces) {
            let piece = if number == side.pieces.len() { piece.until(exit.point) } else { *piece };
            piece.add_corners(hand, points);
        }
        points.push(exit.point);
        points.extend(route.get(exit.corner));
        obstacles.floors().lift(route[corner - 1], points);
        let flat = |index: usize| obstacles.floors().sheets().flat(points[index]);

        // As in quickhull, a leg that is not clear is split at the point farthest from it, if possible
        // on the side away from the obstacles.
        side.route.clear();
        side.route.extend(&route[..corner]);
        let mut from = 0;
        self.targets.clear();
        self.targets.push(points.len() - 1);
        while let Some(&to) = self.targets.last() {
            let leg = Segment::new(points[from], points[to]);
            if to == from + 1 || obstacles.is_open(leg, &mut self.work) {
                side.route.push(leg.b);
                from = to;
                self.targets.pop();
            } else {
                let outward = |&index: &usize| {
                    Segment::new(flat(from), flat(to)).side(flat(index)) * -(hand as i64)
                };
                let farthest =
                    (from + 1..to).max_by_key(outward).filter(|index| outward(index) > 0);
                self.targets.extend(farthest.or((from + 1..to).min_by_key(outward)));
                self.work += (to - from) as u32 / 16;
            }
        }
        // The corners next to the detour may no longer be needed.
        let rest = route.get(exit.corner + 1..).unwrap_or_default();
        let (near, far) = rest.split_at(rest.len().min(4));
        side.route.extend(near);
        obstacles.drop_bypassed(&mut side.route, corner.saturating_sub(4), &mut self.work);
        side.route.extend(far);
    }
}

impl Side {
    /// Whether the contour has come round to a crossing that it had passed. The last crossing is
    /// compared with the first, and with one that falls ever farther behind, as in Brent's method.
    fn has_looped(&self) -> bool {
        let last = self.pieces.len() - 1;
        let crossing = |index: usize| (self.pieces[index].feature, self.pieces[index].next);
        let is_repeat = |earlier: usize| earlier < last && crossing(earlier) == crossing(last);
        is_repeat(0) || is_repeat(last.next_power_of_two() / 2) || last >= MAX_PIECES
    }
}

impl Piece {
    /// How far the piece turns round `circle`, which is its feature.
    fn turn(&self, circle: Circle, hand: Hand) -> i64 {
        match self.next {
            None => WHOLE_TURN,
            // A piece that ends where it began may seem to end just before.
            Some(_) if (self.to - self.from).within(mm(1)) => 0,
            Some(_) => circle.turn(hand, self.from, self.to),
        }
    }

    /// What takes the piece's end to its own sheet, if the piece has gone over a seam. `points` is a scratch buffer.
    fn shift_at_end(&self, obstacles: Obstacles<'_>, hand: Hand, points: &mut Vec<Point>) -> Point {
        if obstacles.floors().is_flat() {
            return Point::ZERO;
        }
        points.clear();
        self.add_corners(hand, points);
        obstacles.floors().end_of_route(self.from, points.iter().copied().chain([self.to]))
            - self.to
    }

    /// The piece, cut short at a point on it.
    fn until(self, to: Point) -> Self {
        Self { to, next: Some(self.feature), ..self }
    }

    /// Appends corners that lead along the piece. Round a circle they lie a little outside it, so that
    /// the lines between them do too.
    fn add_corners(&self, hand: Hand, points: &mut Vec<Point>) {
        let Feature::Circle(circle) = self.feature else {
            return points.extend([self.from, self.to]);
        };
        let turned =
            |spoke: Unit, turn: Unit| spoke.turned(Unit { y: turn.y * hand as i16, ..turn });
        let (whole, outside) = (self.turn(circle, hand), circle.radius / 27 * 28);
        let (mut spoke, mut done) =
            (turned((self.from - circle.centre).direction(), HALF_CORNER_TURN), 0);
        points.push(self.from);
        loop {
            let corner = circle.centre + spoke.times(outside);
            let turn = circle.turn(hand, self.from, corner);
            if turn >= whole || turn <= done {
                break;
            }
            points.push(corner);
            (spoke, done) = (turned(spoke, CORNER_TURN), turn);
        }
    }
}

impl Collision<'_> {
    /// The first point of `piece` from which the agent can go on along the route, or at which it is
    /// at the route's end.
    fn exit_on(&self, piece: &Piece, hand: Hand) -> Option<Exit> {
        let ending = |point: Point| Exit { point, corner: self.route.len() };
        let Feature::Circle(circle @ Circle { body: Some(_), .. }) = piece.feature else {
            // The route keeps clear of walls, so it comes out of the obstacles only at a body.
            return self.is_end(piece.to).then(|| ending(piece.to));
        };
        let whole = piece.turn(circle, hand);
        let turn_to =
            |point: Point| Some(circle.turn(hand, piece.from, point)).filter(|&turn| turn <= whole);
        let rect = Rect::at(circle.centre).grown(circle.radius);
        let mut exits = (self.corner..self.route.len()).filter_map(|corner| {
            let from = if corner == self.corner { self.hit.point } else { self.route[corner - 1] };
            let (floors, to) = (self.obstacles.floors(), self.route[corner]);
            let onto = |point| floors.sheets().onto(circle.centre, point);
            let leg = Segment::new(onto(from), onto(to));
            if !leg.touches(rect) {
                return None;
            }
            let (way, offset) = (Direction::of(leg.b - leg.a), circle.centre - leg.a);
            let out = way.along(offset) + half_chord(circle.radius, way.left().along(offset))?;
            let point = leg.a + way.times(out);
            // The route may only pass over or under the body.
            let is_level = || {
                floors.beside(circle.centre, floors.end_of_route(from, [point].into_iter()))
                    == point
            };
            (out > 0 && out <= way.along(leg.b - leg.a) && is_level())
                .then_some(Exit { point, corner })
        });
        // Of several, the one farthest along the route is best.
        exits.rfind(|exit| turn_to(exit.point).is_some()).or_else(|| {
            let nearest = match self.end {
                RouteEnd::Near(goal) => {
                    Some(circle.nearest(self.obstacles.floors().beside(circle.centre, goal)))
                        .filter(|&point| turn_to(point).is_some())
                }
                _ => None,
            };
            nearest.into_iter().chain([piece.to]).find(|&point| self.is_end(point)).map(ending)
        })
    }

    fn is_end(&self, point: Point) -> bool {
        match self.end {
            RouteEnd::Exact => false,
            RouteEnd::Near(goal) => self.obstacles.terrain.sees(point, goal, TOLERANCE - mm(50)),
            RouteEnd::Zones(zones) => self.obstacles.terrain.zones().any_contains(zones, point),
        }
    }
}

impl Obstacles<'_> {
    /// The first hit within `range` along `route`, with the index of the corner that lies beyond it.
    pub fn first_hit_on(
        &self,
        route: &[Point],
        mut range: Length,
        work: &mut u32,
    ) -> Option<(usize, Hit)> {
        for (corner, leg) in (1..).zip(route.windows(2)) {
            let leg = self.floors().unfolded(Segment::new(leg[0], leg[1]));
            let length = (leg.b - leg.a).length();
            let seen = if length > range { leg.at(range.into(), length.into()) } else { leg.b };
            if let Some(hit) = self.first_hit(Segment::new(leg.a, seen), work) {
                return Some((corner, hit));
            }
            range = range.checked_sub(length).filter(|&range| range > 0)?;
        }
        None
    }

    /// Whether neither a wall nor a firm body is on `leg`.
    fn is_open(&self, leg: Segment, work: &mut u32) -> bool {
        *work += 2;
        self.first_hit(leg, work).is_none()
            && self.terrain.can_sweep_disc(leg, self.clearance().hard())
    }

    /// Drops each corner of `route` after the index `first` that a straight line can bypass.
    fn drop_bypassed(&self, route: &mut Vec<Point>, first: usize, work: &mut u32) {
        let mut kept = first + 1;
        for index in first + 1..route.len() {
            let next = route[index];
            while kept >= first + 2 {
                let (from, by) = (route[kept - 2], route[kept - 1]);
                *work += 2;
                if self.first_hit(Segment::new(from, next), work).is_some()
                    || !self.terrain.has_shortcut([from, by, next], self.clearance().hard())
                {
                    break;
                }
                kept -= 1;
            }
            route[kept] = next;
            kept += 1;
        }
        route.truncate(kept);
    }
}
