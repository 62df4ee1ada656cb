//! What the ground costs a path: the cost of a zone, times that of the terrain.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::terrain::Terrain;
use crate::api::{TerrainName, limits};
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::math::Fx;
use crate::base::units::{Length, METRE, mm};

fn combined(zone: Fx, terrain: Fx) -> Fx {
    (zone * terrain).clamp(*limits::ZONE_COST.start(), *limits::ZONE_COST.end())
}

impl Terrain {
    /// Whether a metre may cost anything but one.
    #[inline]
    pub fn is_weighted(&self) -> bool {
        (self.zones().has_costs() && !self.mobility.flies) || self.mobility.has_costs()
    }

    /// The least that a metre costs anywhere.
    pub fn least_cost(&self) -> Fx {
        match self.is_weighted() {
            true => combined(self.zones().least_cost(), self.mobility.least_cost()),
            false => Fx::ONE,
        }
    }

    /// The cost of a metre at `point`.
    pub fn cost(&self, point: Point) -> Fx {
        if !self.is_weighted() {
            return Fx::ONE;
        }
        let terrain = self.mobility.has_costs().then(|| self.terrain_at(point));
        combined(self.zones().cost(point), terrain.map_or(Fx::ONE, |it| self.mobility.cost_of(it)))
    }

    /// The raw length of `path`, with each stretch weighted by the cost there. A stretch along a border costs
    /// as much as the costlier side, since rounding may put a body on either.
    pub fn travel_cost(&self, path: Segment) -> i64 {
        let path = self.floors().unfolded(path);
        match self.is_weighted() {
            true => self.floors().stretches(path).map(|(it, _)| self.cost_on_sheet(it)).sum(),
            false => (path.b - path.a).length().into(),
        }
    }

    fn cost_on_sheet(&self, path: Segment) -> i64 {
        let way = |point: Point| (point - path.a).length_squared();
        let aside = (path.b - path.a).direction().left().times(mm(1));
        let (mut from, mut total) = (path.a, 0);
        while way(from) < way(path.b) {
            let mut to = path.b;
            let mut stop_at = |edge: Segment| {
                if let Some(stop) = path.meets(edge).then(|| path.crossing(edge))
                    && way(stop) > way(from)
                    && (way(stop), stop) < (way(to), to)
                {
                    to = stop;
                }
                ControlFlow::Continue(())
            };
            // The margin is for the rounding of `from`.
            let (rest, margin) = (Segment::new(from, path.b), 4);
            _ = self.zones().cost_borders.along(rest, margin, |&(edge, _)| stop_at(edge));
            if self.mobility.has_costs() {
                _ = self.shared.surfaces.edges.along(rest, margin, |(wall, _)| stop_at(wall.line));
            }
            let middle = from.midpoint(to);
            let cost = self.cost(middle + aside).max(self.cost(middle - aside)).to_bits();
            total += i64::from((to - from).length()) * i64::from(cost) / i64::from(METRE);
            from = to;
        }
        total
    }

    /// The edges that touch `rect` and at which the cost may change, sorted. Each has the cheaper side on its
    /// left, and comes with the [thickness](crate::base::geometry::polygon::thickness) of what it borders.
    pub fn cost_borders_in(&self, rect: Rect) -> Vec<(Segment, Length)> {
        let (mut borders, surfaces) = (Vec::new(), &self.shared.surfaces);
        let mut add = |edge: Segment, is_cheaper: bool, thickness: Length| {
            borders.push((if is_cheaper { edge } else { edge.reversed() }, thickness));
        };
        if self.is_weighted() {
            self.zones().cost_borders.near(rect, |&(edge, zone)| {
                let zone = self.zones().get(zone);
                add(edge, zone.cost < 1, zone.thickness);
            });
        }
        if self.mobility.has_costs() {
            let plain = self.mobility.cost_of(TerrainName::GROUND);
            surfaces.edges.near(rect, |&(wall, key)| {
                if let Some(surface) = surfaces.get(key).map(|region| &region.value)
                    && !self.mobility.is_blocked_by(&surface.terrain)
                {
                    add(
                        wall.line,
                        self.mobility.cost_of(&surface.terrain) <= plain,
                        surface.thickness,
                    );
                }
            });
        }
        borders.retain(|(edge, _)| edge.touches(rect));
        borders.sort_unstable();
        borders.dedup();
        borders
    }
}
