//! The value of the `route` column.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Deref;

use super::value::ColumnValue;
use crate::base::geometry::{Point, Rect, polygon};

/// The corners of a route, last first. In a crowd some route changes at every tick, so each route
/// keeps its own digest, and the column hashes the digests instead of all the points.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct RouteCorners {
    points: Vec<Point>,
    /// The first 16 bytes of the BLAKE3 hash of the points; zeros for an empty route.
    digest: [u8; 16],
    /// The raw length of the line through the points.
    length: i64,
}

impl RouteCorners {
    pub fn new(points: Vec<Point>) -> Self {
        let mut digest = [0; 16];
        if !points.is_empty() {
            digest.copy_from_slice(
                &blake3::hash(Point::hashed(&points, &mut Vec::new())).as_bytes()[..16],
            );
        }
        // The points of a save have yet to be validated here, and may be too far apart to subtract.
        let in_range =
            points.iter().map(|&point| Rect::at(Point::ZERO).grown((1 << 30) - 1).clamp(point));
        let length = in_range.clone().next().map_or(0, |end| polygon::path_length(end, in_range));
        Self { points, digest, length }
    }

    #[inline]
    pub fn length(&self) -> i64 {
        self.length
    }

    /// Removes and returns the next corner.
    pub fn pop(&mut self) -> Option<Point> {
        let next = self.points.pop();
        *self = Self::new(core::mem::take(&mut self.points));
        next
    }
}

impl Clone for RouteCorners {
    fn clone(&self) -> Self {
        Self { points: self.points.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        if self.digest != source.digest {
            self.points.clone_from(&source.points);
            (self.digest, self.length) = (source.digest, source.length);
        }
    }
}

impl Deref for RouteCorners {
    type Target = [Point];

    #[inline]
    fn deref(&self) -> &[Point] {
        &self.points
    }
}

impl ColumnValue for RouteCorners {
    const HASHED_BYTES: Option<usize> = Some(16);

    fn write(values: &[Self], bytes: &mut Vec<u8>) {
        for corners in values {
            bytes.extend((corners.len() as u32).to_le_bytes());
            Point::write(corners, bytes);
        }
    }

    fn hashed<'a>(values: &'a [Self], scratch: &'a mut Vec<u8>) -> &'a [u8] {
        scratch.resize(16 * values.len(), 0);
        for (slot, corners) in scratch.as_chunks_mut().0.iter_mut().zip(values) {
            *slot = corners.digest;
        }
        scratch
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        (0..u32::read(bytes)?).map(|_| Point::read(bytes)).collect::<Option<_>>().map(Self::new)
    }

    fn word(&self) -> u64 {
        u128::from_le_bytes(self.digest) as u64
    }

    fn show(&self) -> String {
        format!("{:?}", self.points)
    }

    fn heap_bytes(&self) -> usize {
        self.points.capacity() * size_of::<Point>()
    }
}
