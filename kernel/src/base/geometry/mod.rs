//! Plane geometry on raw integers, for the kernel's own use.
//!
//! Unlike [`Vec2`](crate::Vec2), nothing here saturates. The API refuses input beyond
//! [`limits::COORDINATE`](crate::limits::COORDINATE), so a difference of two positions fits 31 bits
//! and a product of two differences 63.

mod buckets;
mod coarse;
mod crossings;
mod point;
pub(crate) mod polygon;
mod rect;
mod segment;
pub(crate) mod shapes;
mod sheets;
mod turn;

#[cfg(test)]
mod tests;

pub(crate) use buckets::{Buckets, columns_along};
pub(crate) use coarse::CoarseVelocity;
pub(crate) use crossings::are_tangled;
pub(crate) use point::{Point, Unit, exact_root, root};
pub(crate) use rect::Rect;
pub(crate) use segment::Segment;
pub(crate) use sheets::Sheets;
pub(crate) use turn::turn_toward;
