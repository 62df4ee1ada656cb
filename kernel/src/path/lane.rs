//! All shortest paths touch the same corners, so a crowd would queue at each of them, however wide
//! the street. Each member of a crowd therefore keeps to a lane of its own.

use super::destination::Destination;
use crate::base::geometry::{Point, Segment};
use crate::base::units::{Length, mm};
use crate::map::Clearance;
use crate::state::PathGoal;

/// One agent's lateral position in a stream of agents with the same goal.
#[derive(Clone, Copy)]
pub(crate) struct Lane {
    /// The width of the stream, where the walls leave room for it.
    pub width: Length,
    /// The agent's distance from the stream's left edge, in 1/256 of the width.
    pub share: i32,
}

impl Lane {
    /// Moves a taut path's corners away from their walls, into the lane. If `corners` is the
    /// `whole` path to a zone, its end moves sideways within the zone too. Returns the number of
    /// sight lines tested.
    pub fn widen(
        self,
        destination: Destination<'_>,
        clearance: Clearance,
        start: Point,
        corners: &mut [Point],
        whole: bool,
    ) -> u32 {
        let (terrain, mut tested) = (destination.terrain, 0);
        let (zones, floors) = (terrain.zones(), terrain.floors());
        let sheets = floors.sheets();
        let mut is_open = |from: Point, to: Point| {
            tested += 1;
            let middle = floors.end_of(from, from.midpoint(sheets.onto(from, to)));
            terrain.can_sweep_disc(Segment::new(from, to), clearance.sight())
                && terrain.cost(to) <= terrain.cost(middle).min(terrain.cost(from))
        };
        // The previous corner: on the taut path, and after it was moved.
        let (mut taut, mut from) = (start, start);
        floors.lift(start, corners);
        for index in 0..corners.len().saturating_sub(1) {
            let (corner, next) = (corners[index], corners[index + 1]);
            let (before, after) = (sheets.offset(taut, corner), sheets.offset(corner, next));
            let left = (before.direction().point() + after.direction().point()).direction().left();
            let (outward, share) = if before.cross(after) > 0 {
                (-left, self.share)
            } else {
                (left, 256 - self.share)
            };
            let probe = Segment::new(corner, corner + outward.times(self.width + clearance.mesh()));
            let room = terrain
                .first_hit(probe)
                .map_or(self.width, |(wall, _)| (wall - corner).length() - 2 * clearance.mesh());
            // Close to a corner there is no time to change lanes.
            let offset = (room.min(sheets.offset(start, corner).length() / 2) >> 8) * share;
            let mut offers = [offset, offset / 3]
                .into_iter()
                .filter(|&offset| offset > mm(50))
                .map(|offset| floors.end_of(corner, corner + outward.times(offset)));
            corners[index] = offers
                .find(|&offer| is_open(from, offer) && is_open(offer, next))
                .unwrap_or(corner);
            (taut, from) = (corner, corners[index]);
        }
        if let (PathGoal::Zones(set), Some(end), true) =
            (destination.path_goal, corners.last_mut(), whole)
        {
            let (heading, distance) = sheets.offset(taut, *end).polar();
            let aside = *end
                + heading
                    .left()
                    .times(((3 * self.width).min(distance / 2) >> 7) * (128 - self.share));
            let region = destination.zone_sets[set as usize]
                .iter()
                .map(|&zone| zones.get(zone))
                .find(|region| region.contains(*end));
            let inside =
                |edge: Point| edge + (*end - edge).capped(mm(100)) + heading.times(mm(100));
            let offer = region
                .map(|region| inside(region.nearest(aside)))
                .filter(|&offer| region.is_some_and(|region| region.contains(offer)));
            *end = offer.filter(|&offer| is_open(from, offer)).unwrap_or(*end);
        }
        floors.unfold(start, corners);
        tested + corners.len() as u32
    }
}
