//! The map as rooms, and the portals between them. Obstacles play no part.

use alloc::vec::Vec;

use crate::api::ZoneId;
use crate::base::geometry::shapes::Shape;
use crate::base::geometry::{Buckets, Point, Rect, Segment, Unit, polygon};
use crate::base::math::Fx;
use crate::base::units::{Length, mm};

/// Half the width of the slit that a portal cuts into the map.
pub(super) const SLIT: Length = mm(1);

/// The rooms: the pieces that the map falls into when a thin slit is cut along each door and
/// narrowing.
#[derive(Debug)]
pub(crate) struct Rooms {
    /// The outline and the holes of each room.
    pub shapes: Vec<Shape>,
    pub portals: Vec<RoomPortal>,
    /// For each room, the passages that lead out of it.
    pub(super) exits: Vec<Vec<Passage>>,
    /// Convex rings that cover the rooms, each with its room.
    pub(super) pieces: Vec<(u32, Vec<Point>)>,
    /// The spatial index of `pieces`.
    pub(super) buckets: Buckets,
    /// For each zone, its convex parts, each with the room that holds it, sorted by room.
    pub(super) zones: Vec<Vec<(u32, Vec<Point>)>>,
}

/// A door, a narrowing or a seam between two rooms.
#[derive(Debug)]
pub(crate) struct RoomPortal {
    /// On the sheet of the room to its left.
    pub line: Segment,
    /// What takes it to the sheet of the room to its right. It is zero unless the portal is a seam.
    pub shift: Point,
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

    /// The way back through the same portal.
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Rooms {
    /// The room that contains `point`. A point inside a portal's slit is in none.
    pub(super) fn holding(&self, point: Point) -> Option<u32> {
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

    /// The portal's line, directed so that the room which `passage` leaves is on its left, and on that room's sheet.
    #[inline]
    pub fn line(&self, passage: Passage) -> Segment {
        let RoomPortal { line, shift, .. } = *self.portal(passage);
        if passage.0.is_multiple_of(2) { line } else { line.reversed().shifted(shift) }
    }

    #[inline]
    pub fn middle(&self, passage: Passage) -> Point {
        let line = self.line(passage);
        line.a.midpoint(line.b)
    }

    /// What takes a point near the portal to the sheet of the room that `passage` leads into.
    #[inline]
    pub fn shift(&self, passage: Passage) -> Point {
        self.line(passage.reversed()).a - self.line(passage).b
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
