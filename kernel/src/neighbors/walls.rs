use alloc::vec::Vec;

use super::Crowd;
use crate::geometry::{METRE, Point, Rect, Segment, Unit};
use crate::setup::Clock;
use crate::terrain::Terrain;

/// A wall as one body sees it. The whole wall lies beyond the line through its nearest point, so
/// a step that stays on this side of the line cannot cross it, however long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Facing {
    /// From the body's centre.
    pub distance: i32,
    /// From the wall to the body.
    pub normal: Unit,
}

/// The walls that each body could reach soon, the nearest first.
#[derive(Debug, Default)]
pub(crate) struct WallSides {
    facings: Vec<Facing>,
    /// For each place the index of its first, and one more entry.
    starts: Vec<u32>,
    /// The places that have any.
    pub places: Vec<u32>,
    found: Vec<(Facing, Segment)>,
}

impl WallSides {
    /// One over the time for which steering looks out for walls, in hertz. Routes go round them,
    /// so it is short.
    pub const URGENCY: i32 = 8;

    pub fn find(&mut self, crowd: &Crowd, terrain: &Terrain, clock: Clock) {
        self.facings.clear();
        self.starts.clear();
        self.places.clear();
        // No reach is longer than this.
        if !crowd.bounds.is_some_and(|bounds| terrain.may_have_walls_in(bounds.grown(8 * METRE))) {
            return self.starts.resize(crowd.bodies.len() + 1, 0);
        }
        for (place, body) in crowd.bodies.iter().enumerate() {
            self.starts.push(self.facings.len() as u32);
            if body.stride != 0 {
                let reach = body.radius + body.stride * clock.rate / Self::URGENCY;
                if self.find_near(crowd.position(place), reach, terrain) {
                    self.places.push(place as u32);
                }
            }
        }
        self.starts.push(self.facings.len() as u32);
    }

    /// Forgets every body's walls, and finds those within `reach` of one point.
    #[inline]
    pub fn around(&mut self, centre: Point, reach: i32, terrain: &Terrain) -> &[Facing] {
        self.facings.clear();
        self.find_near(centre, reach, terrain);
        &self.facings
    }

    /// Returns whether there are any.
    #[inline]
    fn find_near(&mut self, centre: Point, reach: i32, terrain: &Terrain) -> bool {
        terrain.walls_near(Rect::at(centre).grown(reach), |wall| {
            let offset = centre - wall.nearest(centre);
            if offset.within(reach) {
                let (normal, distance) = offset.polar();
                self.found.push((Facing { distance, normal }, wall));
            }
        });
        if self.found.is_empty() {
            return false;
        }
        self.found.sort_unstable();
        let first = self.facings.len();
        for (facing, wall) in self.found.drain(..) {
            let hides = |nearer: &Facing| {
                let is_beyond =
                    |end: Point| nearer.normal.along(centre - end) >= nearer.distance - 4;
                *nearer == facing || (is_beyond(wall.a) && is_beyond(wall.b))
            };
            if !self.facings[first..].iter().any(hides) {
                self.facings.push(facing);
            }
        }
        true
    }

    #[inline]
    pub fn of(&self, place: usize) -> &[Facing] {
        &self.facings[self.starts[place] as usize..self.starts[place + 1] as usize]
    }
}
