//! Floors, ramps and links.

use alloc::vec::Vec;

use super::Generator;
use crate::api::{
    Action, Command, Floor, FloorId, Link, LinkId, Map, NavMesh, Polygon, Ramp, Scenario,
    ScenarioError, UpAxis,
};
use crate::base::math::{Angle, Fx, Vec2, ratio};

impl Generator<'_> {
    /// Replaces the map with a level of several floors. Points are drawn on all of them from then on.
    pub(super) fn add_floors(&mut self, scenario: &mut Scenario) {
        // A level that does not fit within the coordinates leaves the scenario flat.
        _ = if self.one_in(3) {
            scenario.set_nav_mesh(&self.spiral())
        } else {
            self.storeys(scenario)
        };
        self.floors = scenario.floors.clone();
    }

    /// A spot of the map's square, or beside it, in sixteenths of its side.
    fn spot(&self, x: i32, y: i32) -> Vec2 {
        self.corner + Vec2 { x: self.side * ratio(x, 16), y: self.side * ratio(y, 16) }
    }

    /// Square storeys, each with a porch on its east side and stairs from one porch to the next. The ground may have
    /// an annex beyond a level seam, or beyond two short ramps.
    fn storeys(&mut self, scenario: &mut Scenario) -> Result<(), ScenarioError> {
        let (mut floors, mut ramps, mut below) = (Vec::<Floor>::new(), Vec::new(), None);
        for storey in 0..2 + self.below(3) as i32 {
            let (id, width, y) = (FloorId(storey as u32), self.pick([3, 2, 5]), 4 * storey);
            let square = Polygon::new(Polygon::rect(self.spot(0, 0), self.spot(16, 16)));
            let mut map =
                Some(self.map()).filter(|it| !it.polygons.is_empty()).unwrap_or(Map::new([square]));
            let porch = Polygon::rect(self.spot(12, y), self.spot(17 + width, y + 2));
            map.polygons.push(Polygon::new(porch));
            let edge = |y: i32| (id, [self.spot(17, y), self.spot(17 + width, y)]);
            let (south, north) = (edge(y), edge(y + 2));
            ramps.extend(below.replace(north).map(|from| self.ramp(from, south)));
            match storey {
                0 => scenario.map = map,
                _ => floors.push(Floor::new("", ratio(3 * storey, 1), map)),
            }
        }
        if self.one_in(2) {
            let (annex, gap) = (FloorId(floors.len() as u32 + 1), self.pick([0, 1]));
            scenario
                .map
                .polygons
                .push(Polygon::new(Polygon::rect(self.spot(0, 0), self.spot(16, 2))));
            let hall = Polygon::new(Polygon::rect(self.spot(0, -gap - 4), self.spot(16, -gap)));
            floors.push(Floor::new("", ratio(-gap, 1), Map::new([hall])));
            for (left, right) in [(0, 4), (self.pick([9, 4]), 15)] {
                let edge = |y: i32| [self.spot(left, y), self.spot(right, y)];
                let (from, to) = ((FloorId::GROUND, edge(0)), (annex, edge(-gap)));
                ramps.push(self.ramp(from, to));
            }
        }
        scenario.set_floors(&floors, &ramps)
    }

    fn ramp(&mut self, from: (FloorId, [Vec2; 2]), to: (FloorId, [Vec2; 2])) -> Ramp {
        let factors = [Fx::ONE, ratio(1, 2), ratio(3, 2)];
        Ramp {
            speed_up: self.pick(factors),
            speed_down: self.pick(factors),
            ..Ramp::new("", from, to)
        }
    }

    /// A spiral ramp that fills the map's square, with a few faces of its inner or outer lane missing.
    fn spiral(&mut self) -> NavMesh {
        let (per_turn, start) = (self.pick([12, 8, 20]), self.pick([0, 7, 45]));
        let (count, mut vertices, mut polygons) =
            (per_turn + 2 + self.below(2 * per_turn), Vec::new(), Vec::new());
        let rise = (self.unit * 12).max(ratio(3, 1)) / per_turn as i32;
        for step in 0..=count as i32 {
            let spoke =
                Angle::from_degrees(ratio(start + 360 / per_turn as i32 * step, 1)).direction();
            for sixteenths in [2, 5, 8] {
                let Vec2 { x, y } = self.spot(8, 8) + spoke * (self.side * ratio(sixteenths, 16));
                vertices.push([x, y, rise * step]);
            }
        }
        for step in 0..count {
            let gap = if step % 3 == 1 { self.below(6) } else { 2 };
            let firsts = (0..2).filter(|&lane| lane != gap).map(|lane| 3 * step + lane);
            polygons.extend(firsts.map(|it| alloc::vec![it, it + 1, it + 4, it + 3]));
        }
        NavMesh::new(vertices, polygons, UpAxis::Z)
    }

    pub(super) fn add_links(&mut self, scenario: &Scenario, ticks: &mut [Vec<Command>]) {
        for id in (0..self.below(5)).map(LinkId) {
            ticks[0].insert(0, Action::AddLink { id, link: self.link().into() }.into());
        }
        for _ in 0..self.below(8) {
            let id = LinkId(self.below(5));
            let action = match self.below(6) {
                0 | 1 => Action::AddLink { id, link: self.link().into() },
                2 => Action::CloseLink { link: id },
                3 => Action::OpenLink { link: id },
                4 => Action::RemoveLink { id },
                _ => Action::EndLink { agents: self.agents() },
            };
            self.insert(action, scenario, ticks);
        }
    }

    fn link(&mut self) -> Link {
        let time = self.pick([ratio(1, 2), Fx::ZERO, ratio(2, 1)]);
        Link {
            cost: self.pick([None, None, Some(self.side)]),
            capacity: self.pick([None, Some(1), Some(3)]),
            both_ways: self.one_in(2),
            layers: self.pick([u32::MAX, u32::MAX, 1, 2]),
            open: !self.one_in(8),
            holds: self.one_in(6),
            ..Link::new("", self.point(), self.target(), time)
        }
    }
}
