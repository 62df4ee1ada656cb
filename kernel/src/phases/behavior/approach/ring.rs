//! The ring of a target: spots at the outer edge of a range, where the most bodies fit.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Segment, Unit, polygon};
use crate::base::math::Angle;
use crate::base::units::{Length, METRE, mm};
use crate::map::Terrain;
use crate::state::{Approach, Located, Outline};

/// The directions in which spots lie from a centre or a corner.
const SPOKES: usize = 256;
/// Along the sides of an outline, spots are an eighth of a radius apart, but there are at most about this
/// many.
const MOST_ALONG: i64 = 1024;
/// How far inside the range the spots lie.
const DEPTH: Length = mm(15);

#[derive(Debug, Default)]
pub(super) struct Ring {
    /// In their order round the target.
    pub spots: Vec<Point>,
    /// [`SPOKES`] directions, anticlockwise from the east.
    spokes: Vec<Unit>,
    /// Scratch: the edges of an outline, with the outside on their left.
    edges: Vec<Segment>,
}

impl Ring {
    /// Finds the spots at which a body of `radius` is in range and clear of walls. Where a wall is nearer
    /// than the range, they lie in front of it.
    pub fn lay_out(
        &mut self,
        terrain: &Terrain,
        target: &Located<'_>,
        approach: &Approach,
        radius: Length,
    ) {
        let Self { spots, spokes, edges } = self;
        if spokes.is_empty() {
            spokes
                .extend((0..SPOKES as u32).map(|spoke| Unit::from(Angle::from_bits(spoke << 24))));
        }
        let touching = target.radius + radius;
        let reach =
            touching + approach.range - DEPTH.min((approach.range - approach.min_range) / 2);
        let has_walls = match target.outline {
            Outline::Centre(centre) => {
                let is_near = |terrain: &Terrain| terrain.has_wall_within(centre, reach + radius);
                let differs = !core::ptr::eq(terrain, target.sight);
                is_near(terrain)
                    || (differs && (is_near(target.sight) || !terrain.is_walkable(centre)))
            }
            Outline::Zone(_) | Outline::Rings(_) => true,
        };
        spots.clear();
        let mut add = |foot: Point, outward: Unit| {
            let spot = foot + outward.times(reach);
            if !has_walls {
                return spots.push(spot);
            }
            let ray = Segment::new(foot + outward.times(mm(20)), spot + outward.times(radius));
            let room = target
                .sight
                .first_hit(ray)
                .map_or(reach, |(wall, _)| (wall - foot).length() - radius);
            let spot = foot + outward.times(room.min(reach));
            // An agent stops as soon as it is in range, so it need not fit its spot exactly.
            if room >= touching + approach.min_range - radius / 64
                && !terrain.has_wall_within(spot, radius / 8 * 7)
                && terrain.is_walkable(spot)
            {
                spots.push(spot);
            }
        };
        edges.clear();
        match target.outline {
            Outline::Centre(centre) => return spokes.iter().for_each(|&spoke| add(centre, spoke)),
            Outline::Rings(rings) => {
                edges.extend(rings.iter().flat_map(|ring| polygon::edges(ring)))
            }
            Outline::Zone(zone) => {
                edges.extend(zone.border.iter().rev().map(|edge| edge.reversed()))
            }
        }
        let perimeter: i64 = edges.iter().map(|edge| i64::from((edge.b - edge.a).length())).sum();
        let step =
            (perimeter / MOST_ALONG).clamp((radius / 8).into(), (64 * METRE).into()) as Length;
        let mut first = 0;
        for (index, edge) in edges.iter().enumerate() {
            let (along, length) = (edge.b - edge.a).polar();
            for done in (0..length).step_by(step as usize) {
                add(edge.at(done.into(), length.into()), along.left());
            }
            let closes = edge.b == edges[first].a;
            let next = edges[if closes { first } else { (index + 1) % edges.len() }];
            first = if closes { index + 1 } else { first };
            // Round an outer corner the spots go on clockwise, until they face the way of the next side.
            let onward = (next.b - next.a).direction();
            let is_outside = |spoke: &&Unit| along.cos(**spoke).0 > 0 && onward.cos(**spoke).0 < 0;
            if along.sin(onward).0 < 0 {
                let start = spokes.iter().position(|spoke| !is_outside(&spoke)).unwrap_or(0);
                let clockwise = spokes[..start].iter().rev().chain(spokes[start..].iter().rev());
                clockwise.filter(is_outside).for_each(|&spoke| add(edge.b, spoke));
            }
        }
    }
}
