//! Divides the map into [`Rooms`], at its doors, narrowings and seams.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::base::BaseMap;
use super::narrows::narrows;
use super::rooms::{Passage, RoomPortal, Rooms, SLIT};
use super::shared::SharedMap;
use super::terrain::Terrain;
use crate::api::{Seam, ZoneId};
use crate::base::geometry::{Buckets, Point, Rect, Segment, polygon, shapes};
use crate::base::units::{Length, mm};

/// A door may end this far short of its wall and still part two rooms. No body fits through such a
/// gap, so a portal this narrow is dropped too.
const SLACK: Length = mm(100);

impl Terrain {
    /// The rooms, which are the same for everybody. They are found now, if nothing has needed them yet.
    pub fn rooms(&self) -> &Arc<Rooms> {
        self.shared.rooms.get_or_init(|| Box::new(Arc::new(Rooms::new(&self.shared))))
    }
}

impl Rooms {
    fn new(map: &SharedMap) -> Self {
        let base = match map.ground_edits.is_empty() {
            true => map.base.clone(),
            false => Arc::new(BaseMap::new(map.ground_shapes(), 1)),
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
        rooms.join_floors(map, terrain, &lines);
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
            self.add_portals(line, Point::ZERO, stops, doors.get(index).copied());
        }
    }

    /// Makes a portal of each stretch of a seam that has a room on each side. `lines` part the rooms of a floor.
    fn join_floors(&mut self, map: &SharedMap, terrain: &Terrain, lines: &[Segment]) {
        let buckets = Buckets::of_segments(lines);
        for &Seam { line, shift } in map.floors.all_seams().iter().step_by(2) {
            let (mut stops, mut door) = (alloc::vec![line.a, line.b], None);
            for shift in [Point::ZERO, shift] {
                let own = line.shifted(shift);
                let is_on = |end: Point| (own.nearest(end) - end).within(SLACK);
                let mut stop_at = |other: Segment| {
                    let crossing = own.meets(other).then(|| own.crossing(other));
                    let ends = [other.a, other.b].into_iter().filter(|&end| is_on(end));
                    stops.extend(ends.chain(crossing).map(|stop| own.nearest(stop) - shift));
                };
                terrain.walls_near(own.bounds().grown(SLIT), &mut stop_at);
                buckets.near(own.bounds().grown(SLIT), |other| stop_at(lines[other]));
                let spans = |it: Segment| {
                    [own.a, own.b].iter().all(|&end| (it.nearest(end) - end).within(SLACK))
                };
                door = door.or(map.doors.iter().find(|(_, it)| spans(it.line)).map(|(id, _)| id.0));
            }
            self.add_portals(line, shift, stops, door);
        }
    }

    /// Cuts `line` at `stops`, and adds the stretches that lead from one room to another. The room to the right is
    /// `shift` away.
    fn add_portals(
        &mut self,
        line: Segment,
        shift: Point,
        mut stops: Vec<Point>,
        door: Option<u32>,
    ) {
        stops.sort_unstable_by_key(|&stop| ((stop - line.a).length_squared(), stop));
        let aside = (line.b - line.a).direction().left().times(4 * SLIT);
        for line in stops.windows(2).map(|ends| Segment::new(ends[0], ends[1])) {
            let (middle, width) = (line.a.midpoint(line.b), (line.b - line.a).length());
            if let (Some(left), Some(right)) =
                (self.holding(middle + aside), self.holding(middle + shift - aside))
                && left != right
                && width > SLACK
            {
                let portal = self.portals.len() as u32;
                self.exits[left as usize].push(Passage(2 * portal));
                self.exits[right as usize].push(Passage(2 * portal + 1));
                self.portals.push(RoomPortal { line, shift, width, rooms: [left, right], door });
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
}
