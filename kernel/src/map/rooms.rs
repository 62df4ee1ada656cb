//! The map as rooms, and the portals between them. Obstacles play no part.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::base::BaseMap;
use super::buckets::Buckets;
use super::narrows::narrows;
use super::shared::SharedMap;
use super::terrain::Terrain;
use crate::api::ZoneId;
use crate::base::geometry::shapes::Shape;
use crate::base::geometry::{Point, Rect, Segment, Unit, polygon, shapes};
use crate::base::math::Fx;
use crate::base::units::{Length, mm};

/// Half the width of the slit that a portal cuts into the map.
const SLIT: Length = mm(1);
/// A door may end this far short of its wall and still part two rooms. No body fits through such a
/// gap, so a portal this narrow is dropped too.
const SLACK: Length = mm(100);

/// The rooms: the pieces that the map falls into when a thin slit is cut along each door and
/// narrowing.
#[derive(Debug)]
pub(crate) struct Rooms {
    /// The outline and the holes of each room.
    pub shapes: Vec<Shape>,
    pub portals: Vec<RoomPortal>,
    /// For each room, the passages that lead out of it.
    exits: Vec<Vec<Passage>>,
    /// Convex rings that cover the rooms, each with its room.
    pieces: Vec<(u32, Vec<Point>)>,
    /// The spatial index of `pieces`.
    buckets: Buckets,
    /// For each zone, its convex parts, each with the room that holds it, sorted by room.
    zones: Vec<Vec<(u32, Vec<Point>)>>,
}

/// A door or a narrowing between two rooms.
#[derive(Debug)]
pub(crate) struct RoomPortal {
    pub line: Segment,
    pub width: Length,
    /// The room to the left of `line`, and the room to its right.
    pub rooms: [u32; 2],
    /// The id of the door, if the portal is one.
    pub door: Option<u32>,
}

impl RoomPortal {
    /// The raw length of the detour that an agent accepts, rather than wait behind `queue` others of its
    /// `radius`. At an `impatience` of a half, that is as far as it could walk while it waits.
    pub fn detour_worth(&self, queue: u32, radius: Length, impatience: Fx) -> i64 {
        // Each agent in the queue blocks a lane one body wide for as long as it takes to walk two body widths.
        let body = 2 * i64::from(radius);
        let wait = i64::from(queue) * (2 * body * body / i64::from(self.width).max(body));
        (wait * i64::from(impatience.to_bits())) >> 15
    }
}

/// A portal and a direction through it: twice the portal's index, plus 0 coming from its left room
/// or 1 coming from its right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Passage(pub u32);

impl Passage {
    #[inline]
    pub fn portal(self) -> u32 {
        self.0 / 2
    }
}

impl Rooms {
    /// Divides the map into rooms.
    pub(super) fn new(map: &SharedMap) -> Self {
        let base = match map.ground_edits.is_empty() {
            true => map.base.clone(),
            false => Arc::new(BaseMap::new(map.ground_shapes())),
        };
        let terrain = &Terrain::bare(base.clone());
        let lengthened = |line: Segment, by: i32| {
            let extra = (line.b - line.a).direction().times(by);
            Segment::new(line.a - extra, line.b + extra)
        };
        let doors: Vec<Segment> = map.doors.values().map(|door| door.line).collect();
        let narrows = narrows(terrain, map.portal_width, &doors);
        let lines: Vec<Segment> = (doors.iter().map(|&door| lengthened(door, SLACK)))
            .chain(narrows.into_iter().map(|line| lengthened(line, 8 * SLIT)))
            .collect();
        let slit = |line: &Segment| {
            let aside = (line.b - line.a).direction().left().times(SLIT);
            [line.a - aside, line.b - aside, line.b + aside, line.a + aside]
        };
        let slits: Vec<[Point; 4]> = lines.iter().map(slit).collect();
        let shapes =
            shapes::difference(shapes::rings(&base.shapes), slits.iter().map(|slit| &slit[..]));

        let pieces: Vec<(u32, Vec<Point>)> = (0..)
            .zip(&shapes)
            .flat_map(|(room, shape)| {
                shapes::convex_pieces(shape).into_iter().map(move |ring| (room, ring))
            })
            .collect();
        let bounds: Vec<Rect> =
            pieces.iter().map(|(_, ring)| Rect::around(ring.iter().copied())).collect();
        let mut rooms = Self {
            exits: alloc::vec![Vec::new(); shapes.len()],
            shapes,
            portals: Vec::new(),
            pieces,
            buckets: Buckets::of_rects(&bounds),
            zones: Vec::new(),
        };
        rooms.join(terrain, &lines, &Vec::from_iter(map.doors.keys().map(|id| id.0)));
        rooms.zones = (0..map.zones.len() as u32)
            .map(|zone| rooms.parts_of(&map.zones.get(ZoneId(zone)).pieces))
            .collect();
        rooms
    }

    /// Makes a portal of each stretch of `lines` that has a different room on each side. The first
    /// of the lines are doors, with the ids `doors`.
    fn join(&mut self, terrain: &Terrain, lines: &[Segment], doors: &[u32]) {
        let buckets = Buckets::of_segments(lines);
        for (index, &line) in lines.iter().enumerate() {
            let mut stops = alloc::vec![line.a, line.b];
            let mut cross = |other: Segment| {
                if line.meets(other) && other.side(line.a) != other.side(line.b) {
                    stops.push(line.crossing(other));
                }
            };
            terrain.walls_near(line.bounds(), &mut cross);
            buckets.near(line.bounds(), |other| cross(lines[other]));
            stops.sort_unstable_by_key(|&stop| ((stop - line.a).length_squared(), stop));

            let aside = (line.b - line.a).direction().left().times(4 * SLIT);
            for line in stops.windows(2).map(|ends| Segment::new(ends[0], ends[1])) {
                let (middle, width) = (line.a.midpoint(line.b), (line.b - line.a).length());
                if let (Some(left), Some(right)) =
                    (self.holding(middle + aside), self.holding(middle - aside))
                    && left != right
                    && width > SLACK
                {
                    let portal = self.portals.len() as u32;
                    self.exits[left as usize].push(Passage(2 * portal));
                    self.exits[right as usize].push(Passage(2 * portal + 1));
                    let door = doors.get(index).copied();
                    self.portals.push(RoomPortal { line, width, rooms: [left, right], door });
                }
            }
        }
    }

    /// Cuts convex `rings` into parts that each lie in one room, sorted by room. Slivers are
    /// dropped.
    fn parts_of(&self, rings: &[Vec<Point>]) -> Vec<(u32, Vec<Point>)> {
        let mut parts = Vec::new();
        for ring in rings {
            self.buckets.near(Rect::around(ring.iter().copied()), |piece| {
                let (room, piece) = &self.pieces[piece];
                let part = polygon::intersect_convex(piece, ring);
                if polygon::thickness(&[&part]) > 4 * SLIT {
                    parts.push((*room, part));
                }
            });
        }
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// The room that contains `point`. A point inside a portal's slit is in none.
    fn holding(&self, point: Point) -> Option<u32> {
        let mut found = None;
        self.buckets.near(Rect::at(point), |piece| {
            let (room, ring) = &self.pieces[piece];
            if found.is_none() && polygon::edges(ring).all(|edge| edge.side(point) >= 0) {
                found = Some(*room);
            }
        });
        found
    }

    /// The room that `point` is in. A point on a portal gets either of the two rooms.
    pub fn at(&self, point: Point) -> Option<u32> {
        let nudges = [(0, 0), (4, 1), (-1, 4), (-4, -1), (1, -4)];
        nudges.into_iter().find_map(|(x, y)| self.holding(point + Point::new(x * SLIT, y * SLIT)))
    }

    /// The pairs of a room of these and one of the `old` rooms that have ground in common, as far as the middles
    /// of their convex pieces tell.
    pub fn overlaps(&self, old: &Self) -> Vec<(u32, u32)> {
        let in_other = |these: &Self, those: &Self| -> Vec<(u32, u32)> {
            let pair = |(room, ring): &(u32, Vec<Point>)| {
                Some((*room, those.holding(polygon::centre(ring))?))
            };
            these.pieces.iter().filter_map(pair).collect()
        };
        let mut pairs = in_other(self, old);
        pairs.extend(in_other(old, self).into_iter().map(|(old, new)| (new, old)));
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    pub fn exits(&self, room: u32) -> &[Passage] {
        &self.exits[room as usize]
    }

    #[inline]
    pub fn portal(&self, passage: Passage) -> &RoomPortal {
        &self.portals[passage.portal() as usize]
    }

    /// The portal's line, directed so that the room which `passage` leaves is on its left.
    #[inline]
    pub fn line(&self, passage: Passage) -> Segment {
        let line = self.portal(passage).line;
        if passage.0.is_multiple_of(2) { line } else { line.reversed() }
    }

    #[inline]
    pub fn middle(&self, passage: Passage) -> Point {
        let line = self.portal(passage).line;
        line.a.midpoint(line.b)
    }

    /// A point just before the middle of the portal, in the room that `passage` leaves. A line of
    /// sight to this point is not blocked by the portal's own shut door.
    pub fn approach_point(&self, passage: Passage) -> Point {
        let line = self.line(passage);
        self.middle(passage) + (line.b - line.a).direction().left().times(16 * SLIT)
    }

    /// The direction in which `passage` leads through its portal.
    #[inline]
    pub fn forward(&self, passage: Passage) -> Unit {
        let line = self.line(passage);
        -(line.b - line.a).direction().left()
    }

    /// The room that `passage` leads into.
    #[inline]
    pub fn beyond(&self, passage: Passage) -> u32 {
        self.portal(passage).rooms[1 - passage.0 as usize % 2]
    }

    /// How far it is from `from` to the part of `zone` that is in `room`, if there is one.
    pub fn distance_to(&self, zone: ZoneId, room: u32, from: Point) -> Option<i32> {
        let parts = self.zones.get(zone.0 as usize)?;
        let parts = parts[parts.partition_point(|part| part.0 < room)..]
            .iter()
            .take_while(|part| part.0 == room);
        parts.map(|(_, ring)| (polygon::nearest_in_convex(ring, from) - from).length()).min()
    }
}
