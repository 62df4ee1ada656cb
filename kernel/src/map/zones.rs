//! Zones prepared for queries: containment, border crossings, speed factors and path costs.

use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::live_grid::{Footprint, LiveGrid};
use crate::api::situation::Situation;
use crate::api::{AgentId, Event, Zone, ZoneId, outline_shapes};
use crate::base::geometry::{Point, Rect, Segment, polygon, shapes};
use crate::base::math::Fx;
use crate::base::units::Length;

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

/// What an id stands for while no zone has it.
static NOWHERE: ZoneShape = ZoneShape {
    bounds: Rect::EMPTY,
    is_box: false,
    pieces: Vec::new(),
    border: Vec::new(),
    thickness: 0,
    cost: Fx::ONE,
    speed_factor: Fx::ONE,
};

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
#[derive(Clone, Debug, Default)]
pub(crate) struct Zones {
    /// By id.
    regions: Vec<Option<Arc<ZoneShape>>>,
    ids: LiveGrid<ZoneId>,
    /// The zones whose cost is not one, the cheapest first.
    costs: BTreeSet<(Fx, ZoneId)>,
    /// Their edges.
    pub(super) cost_borders: LiveGrid<(Segment, ZoneId)>,
    /// The number of zones whose speed factor is not one.
    speed_changes: u32,
    /// The zones that are ways out.
    pub exits: BTreeSet<ZoneId>,
}

impl Zones {
    /// Puts `zone` under `id`, or with `None` removes the one there. Returns the boxes around those of the two
    /// that have a cost.
    pub(super) fn set(&mut self, id: ZoneId, zone: Option<&Zone>) -> Vec<Rect> {
        let (index, mut changed) = (id.0 as usize, Vec::new());
        self.regions.resize(self.regions.len().max(index + 1), None);
        if let Some(old) = self.regions[index].take() {
            self.ids.remove(Footprint::Box(old.bounds), &id);
            self.speed_changes -= u32::from(old.speed_factor != 1);
            self.exits.remove(&id);
            if self.costs.remove(&(old.cost, id)) {
                for &edge in &old.border {
                    self.cost_borders.remove(Footprint::Line(edge), &(edge, id));
                }
                changed.push(old.bounds);
            }
        }
        if let Some(zone) = zone {
            let new = self.regions[index].insert(Arc::new(ZoneShape::new(zone)));
            self.ids.insert(Footprint::Box(new.bounds), &id);
            self.speed_changes += u32::from(new.speed_factor != 1);
            self.exits.extend(zone.exit.then_some(id));
            if new.cost != 1 {
                self.costs.insert((new.cost, id));
                for &edge in &new.border {
                    self.cost_borders.insert(Footprint::Line(edge), &(edge, id));
                }
                changed.push(new.bounds);
            }
        }
        while self.regions.last().is_some_and(Option::is_none) {
            self.regions.pop();
        }
        changed
    }

    /// One more than the highest id that a zone has.
    pub fn len(&self) -> usize {
        self.regions.len()
    }

    #[inline]
    pub fn find(&self, zone: ZoneId) -> Option<&ZoneShape> {
        self.regions.get(zone.0 as usize)?.as_deref()
    }

    /// The zone with this id. One that has been removed contains nothing.
    #[inline]
    pub fn get(&self, zone: ZoneId) -> &ZoneShape {
        self.find(zone).unwrap_or(&NOWHERE)
    }

    /// For each zone, a box around it and a box within it, which may be empty.
    pub fn boxes(&self) -> impl Iterator<Item = (Rect, Rect)> {
        (self.regions.iter().flatten())
            .map(|region| (region.bounds, if region.is_box { region.bounds } else { Rect::EMPTY }))
    }

    /// Whether some zone contains exactly one of `from` and `to`. Meant for points close together,
    /// such as the ends of a step.
    #[inline]
    pub fn crosses_border(&self, from: Point, to: Point) -> bool {
        let parts = |region: &ZoneShape| region.contains(from) != region.contains(to);
        let mut found = false;
        self.ids.near(Segment::new(from, to).bounds(), |&zone| found |= parts(self.get(zone)));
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
        let mut lists = self.ids.at(point);
        while let Some(list) = lists.iter_mut().filter(|it| !it.is_empty()).min_by_key(|it| it[0])
            && let Some(&zone) = list.split_off_first()
        {
            if self.get(zone).contains(point) {
                visit(zone, self.get(zone));
            }
        }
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

    /// Whether any zone has a speed factor other than one.
    #[inline]
    pub fn changes_speed(&self) -> bool {
        self.speed_changes != 0
    }

    #[inline(always)]
    pub fn speed_factor(&self, point: Point) -> Fx {
        if self.changes_speed() {
            self.factor(point, |region| region.speed_factor)
        } else {
            Fx::ONE
        }
    }

    #[inline]
    pub(super) fn has_costs(&self) -> bool {
        !self.costs.is_empty()
    }

    pub(super) fn least_cost(&self) -> Fx {
        self.costs.first().map_or(Fx::ONE, |&(cost, _)| cost.min(Fx::ONE))
    }

    pub(super) fn cost(&self, point: Point) -> Fx {
        if self.has_costs() { self.factor(point, |region| region.cost) } else { Fx::ONE }
    }

    /// The factor that `of` reads from the last zone at `point` in which it is not one, or else
    /// one.
    #[inline(never)]
    fn factor(&self, point: Point, of: fn(&ZoneShape) -> Fx) -> Fx {
        let mut factor = Fx::ONE;
        self.at(point, |_, region| factor = if of(region) == 1 { factor } else { of(region) });
        factor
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
