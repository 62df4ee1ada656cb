//! The scenario's own ground, which no command changes.

use alloc::vec::Vec;

use super::wall_distance::{BoxQuery, WallDistanceGrid};
use super::walls::{InsideTest, Walls};
use crate::base::geometry::shapes::{self, Shape};
use crate::base::geometry::{Point, Rect};

/// A walkable area, with the indices of its walls.
#[derive(Debug)]
pub(super) struct BaseMap {
    pub shapes: Vec<Shape>,
    pub walls: Walls,
    area: InsideTest,
    /// The box around the walls.
    pub bounds: Rect,
    /// A box that no wall enters, or an empty one. On open ground it answers nearly every query.
    clear: Rect,
    wall_distance: WallDistanceGrid,
}

impl BaseMap {
    /// `shapes` are spread over this many `sheets`, each with empty room round it.
    pub fn new(shapes: Vec<Shape>, sheets: usize) -> Self {
        let walls = Walls::new(shapes::rings(&shapes));
        let lines = walls.all.iter().map(|wall| wall.line);
        let bounds = Rect::around(lines.clone().map(|line| line.a));
        if shapes.is_empty() {
            let (area, wall_distance) = Default::default();
            return Self { shapes, walls, area, bounds, clear: Rect::EMPTY, wall_distance };
        }
        let inside = bounds.grown(-1);
        Self {
            area: InsideTest::new(lines.clone()),
            bounds,
            clear: if lines.clone().any(|line| line.touches(inside)) {
                Rect::EMPTY
            } else {
                inside
            },
            wall_distance: WallDistanceGrid::new(lines, bounds, sheets),
            walls,
            shapes,
        }
    }

    /// All of `rects`, one on each sheet.
    pub fn of_rects(rects: impl Iterator<Item = Rect>) -> Self {
        Self::new(rects.map(|rect| alloc::vec![rect.corners().to_vec()]).collect(), 1)
    }

    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        self.area.contains(point)
    }

    /// Whether a wall may touch `rect`. Only `false` is certain.
    #[inline]
    pub fn may_have_walls_in(&self, rect: Rect) -> bool {
        !((self.clear.contains(rect.min) && self.clear.contains(rect.max))
            || self.wall_distance.is_clear(rect))
    }

    /// [`may_have_walls_in`](Self::may_have_walls_in) for up to 32 `rects`, as one bit each, the first in the
    /// lowest bit. A box that touches `doubtful` gets its bit in any case.
    #[inline(always)]
    pub fn may_have_walls_in_each(&self, rects: impl Iterator<Item = Rect>, doubtful: Rect) -> u32 {
        let (mut queries, mut count) = ([BoxQuery::default(); 32], 0);
        let (mut are_clear, mut are_doubtful) = ([false; 32], [false; 32]);
        let each = queries.iter_mut().zip(&mut are_clear).zip(&mut are_doubtful);
        for (((query, is_clear), is_doubtful), rect) in each.zip(rects) {
            *query = self.wall_distance.query(rect);
            *is_clear = self.clear.contains(rect.min) & self.clear.contains(rect.max);
            *is_doubtful = doubtful.touches(rect);
            count += 1;
        }
        let each = queries[..count].iter().zip(&are_clear).zip(&are_doubtful);
        each.rev().fold(0, |bits, ((&query, &is_clear), &is_doubtful)| {
            (bits << 1) | u32::from(!(is_clear | self.wall_distance.answer(query)) | is_doubtful)
        })
    }
}
