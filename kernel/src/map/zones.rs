//! Zones prepared for queries: containment, border crossings, speed factors and path costs.

use alloc::vec::Vec;

use super::buckets::Buckets;
use crate::api::situation::Situation;
use crate::api::{AgentId, Event, Zone, ZoneId, outline_shapes};
use crate::base::geometry::{Point, Rect, Segment, polygon, shapes};
use crate::base::math::Fx;
use crate::base::units::{Length, METRE};

/// A zone, prepared for queries.
#[derive(Debug)]
pub(crate) struct ZoneShape {
    pub bounds: Rect,
    /// Whether the zone is exactly `bounds`, so that `contains` can skip the pieces.
    is_box: bool,
    /// Convex anticlockwise rings that cover the zone.
    pub pieces: Vec<Vec<Point>>,
    /// The edges of the zone, with the inside on their left.
    pub border: Vec<Segment>,

    /// A measure of the zone's width: see [`polygon::thickness`].
    pub thickness: Length,
    pub cost: Fx,
    speed_factor: Fx,
}

impl ZoneShape {
    fn new(zone: &Zone) -> Self {
        let shapes = outline_shapes(&zone.outline);
        let border: Vec<Segment> = shapes::rings(&shapes).flat_map(polygon::edges).collect();
        Self {
            bounds: Rect::around(border.iter().map(|edge| edge.a)),
            is_box: border.len() == 4
                && border.iter().all(|edge| edge.a.x == edge.b.x || edge.a.y == edge.b.y),
            pieces: shapes.iter().flat_map(shapes::convex_pieces).collect(),
            border,
            thickness: polygon::thickness(&shapes::rings(&shapes).collect::<Vec<_>>()),
            cost: zone.cost,
            speed_factor: zone.speed_factor,
        }
    }

    /// The point of the zone that is nearest to `point`.
    pub fn nearest(&self, point: Point) -> Point {
        let offers = self.pieces.iter().map(|piece| polygon::nearest_in_convex(piece, point));
        offers.min_by_key(|&offer| (offer - point).length_squared()).unwrap_or(point)
    }

    /// Whether `path` meets the zone's border.
    pub fn is_crossed_by(&self, path: Segment) -> bool {
        path.touches(self.bounds) && self.border.iter().any(|&edge| path.meets(edge))
    }

    /// Whether `point` is in the zone. The border counts as inside.
    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        let inside = |piece: &Vec<Point>| polygon::edges(piece).all(|edge| edge.side(point) >= 0);
        self.bounds.contains(point) && (self.is_box || self.pieces.iter().any(inside))
    }
}

/// All the zones, with a spatial index.
#[derive(Debug)]
pub(crate) struct Zones {
    regions: Vec<ZoneShape>,
    buckets: Buckets,
    /// The zones whose cost is not one, whether higher or lower.
    pub weighted: Vec<ZoneId>,
    /// The least that a metre costs anywhere.
    pub least_cost: Fx,
    /// Whether any zone has a speed factor other than one.
    pub changes_speed: bool,
}

impl Zones {
    pub fn new(zones: &[Zone]) -> Self {
        let regions: Vec<ZoneShape> = zones.iter().map(ZoneShape::new).collect();
        let bounds: Vec<Rect> = regions.iter().map(|region| region.bounds).collect();
        let weighted =
            (0..).zip(zones).filter(|(_, zone)| zone.cost != 1).map(|(id, _)| ZoneId(id));
        Self {
            regions,
            buckets: Buckets::of_rects(&bounds),
            weighted: weighted.collect(),
            least_cost: zones.iter().map(|zone| zone.cost).fold(Fx::ONE, Fx::min),
            changes_speed: zones.iter().any(|zone| zone.speed_factor != 1),
        }
    }

    pub fn len(&self) -> usize {
        self.regions.len()
    }

    pub fn get(&self, zone: ZoneId) -> &ZoneShape {
        &self.regions[zone.0 as usize]
    }

    /// For each zone, a box around it and a box within it, which may be empty.
    pub fn boxes(&self) -> impl Iterator<Item = (Rect, Rect)> {
        self.regions
            .iter()
            .map(|region| (region.bounds, if region.is_box { region.bounds } else { Rect::EMPTY }))
    }

    /// Whether some zone contains exactly one of `from` and `to`. Meant for points close together,
    /// such as the ends of a step.
    #[inline]
    pub fn crosses_border(&self, from: Point, to: Point) -> bool {
        let parts = |region: &ZoneShape| region.contains(from) != region.contains(to);
        let mut found = false;
        self.buckets
            .near(Segment::new(from, to).bounds(), |zone| found |= parts(&self.regions[zone]));
        found
    }

    /// Whether any of `zones` holds `point`.
    #[inline]
    pub fn any_contains(&self, zones: &[ZoneId], point: Point) -> bool {
        zones.iter().any(|&zone| self.get(zone).contains(point))
    }

    /// Visits the zones that hold `point`, each once, by rising id.
    #[inline]
    pub fn at(&self, point: Point, mut visit: impl FnMut(ZoneId, &ZoneShape)) {
        self.buckets.near(Rect::at(point), |zone| {
            if self.regions[zone].contains(point) {
                visit(ZoneId(zone as u32), &self.regions[zone]);
            }
        });
    }

    /// Visits the zones that a move `from` one point `to` another leaves, and then those that it
    /// enters, each by rising id. `visit` gets `true` for a zone entered. `None` is in no zone.
    #[inline]
    pub fn crossed(
        &self,
        from: Option<Point>,
        to: Option<Point>,
        mut visit: impl FnMut(ZoneId, bool),
    ) {
        for (here, there, entered) in [(from, to, false), (to, from, true)] {
            let Some(here) = here else { continue };
            self.at(here, |zone, region| {
                if !there.is_some_and(|there| region.contains(there)) {
                    visit(zone, entered);
                }
            });
        }
    }

    #[inline(always)]
    pub fn speed_factor(&self, point: Point) -> Fx {
        if self.changes_speed { self.factor(point, |region| region.speed_factor) } else { Fx::ONE }
    }

    pub fn cost(&self, point: Point) -> Fx {
        if self.weighted.is_empty() { Fx::ONE } else { self.factor(point, |region| region.cost) }
    }

    /// The factor that `of` reads from the last zone at `point` in which it is not one, or else
    /// one.
    #[inline(never)]
    fn factor(&self, point: Point, of: fn(&ZoneShape) -> Fx) -> Fx {
        let mut factor = Fx::ONE;
        self.at(point, |_, region| factor = if of(region) == 1 { factor } else { of(region) });
        factor
    }

    /// The raw length of `path`, with each stretch weighted by the zone cost there.
    pub fn travel_cost(&self, path: Segment) -> i64 {
        let borders = (self.weighted.iter().map(|&zone| self.get(zone)))
            .filter(|region| path.touches(region.bounds))
            .flat_map(|region| &region.border);
        let stops = borders.filter(|edge| path.meets(**edge)).map(|&edge| path.crossing(edge));
        let way = |point: &Point| (*point - path.a).length_squared();
        let (mut from, mut total) = (path.a, 0);
        while way(&from) < way(&path.b) {
            let ahead = stops.clone().filter(|stop| way(stop) > way(&from));
            let to = ahead.min_by_key(way).unwrap_or(path.b);
            let cost = self.cost(from.midpoint(to)).to_bits();
            total += i64::from((to - from).length()) * i64::from(cost) / i64::from(METRE);
            from = to;
        }
        total
    }
}

/// Pushes an event for each zone that `agent` left or entered by going `from` one point `to`
/// another. `None` stands for not being in the world.
pub(crate) fn report_zones(
    zones: &Zones,
    agent: AgentId,
    from: Option<Point>,
    to: Option<Point>,
    events: &mut Vec<Event>,
) {
    zones.crossed(from, to, |zone, entered| {
        events.push(if entered {
            Event::EnteredZone(agent, zone)
        } else {
            Event::LeftZone(agent, zone)
        });
    });
}

impl Situation {
    /// Whether `point` is on the situation's ground: in its zone, or on its painted layer.
    #[inline]
    pub(crate) fn covers(&self, zones: &Zones, point: Point) -> bool {
        self.zone.is_some_and(|zone| zones.get(zone).contains(point)) || self.layer.contains(point)
    }

    /// The box round the situation's ground, if it has any.
    pub(crate) fn bounds(&self, zones: &Zones) -> Option<Rect> {
        let zone = self.zone.map_or(Rect::EMPTY, |zone| zones.get(zone).bounds);
        Some(zone.union(self.layer.bounds())).filter(|&bounds| bounds != Rect::EMPTY)
    }
}
