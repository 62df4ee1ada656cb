//! Terrain, gates and flyers, and the commands that change the ground, the zones and the doors.

use alloc::vec::Vec;

use super::Generator;
use crate::api::{
    Action, Command, DoorId, Polygon, Profile, Scenario, TerrainArea, TerrainName, TerrainRule,
    ZoneId,
};
use crate::base::math::{Vec2, ratio};

impl Generator<'_> {
    pub(super) fn add_terrain(&mut self, scenario: &mut Scenario, ticks: &mut [Vec<Command>]) {
        scenario.terrain =
            self.several(0, 3, |it| TerrainArea::new(it.terrain(), Polygon::new(it.patch())));
        let far_corner = self.corner + Vec2 { x: self.side, y: self.side } * ratio(9, 8);
        scenario.bounds =
            (self.one_in(2) && self.floors.is_flat()).then_some([self.corner, far_corner]);
        scenario
            .zones
            .iter_mut()
            .for_each(|zone| zone.terrain = self.one_in(2).then(|| self.terrain()));
        scenario.doors.iter_mut().for_each(|door| door.pass_layers = self.pick([0, 1, 2]));
        scenario.profiles.iter_mut().for_each(|profile| self.mobility(profile));
        // Commands may now also name a zone or a door that another has added.
        self.counts[1] += 2;
        self.counts[2] += 2;
        for _ in 0..self.pick([4, 12, 30]) {
            let action = self.edit();
            self.insert(action, scenario, ticks);
        }
    }

    fn terrain(&mut self) -> TerrainName {
        self.pick(["water", "marsh", "road", TerrainName::GROUND]).into()
    }

    fn mobility(&mut self, profile: &mut Profile) {
        profile.flying = self.one_in(5);
        profile.layers = self.pick([profile.layers, 2]);
        profile.yields_to = self.pick([u32::MAX, u32::MAX, 1, 0]);
        let rules = [
            (2, TerrainRule::blocked("water")),
            (2, TerrainRule::new("marsh", ratio(5, 1), ratio(1, 2))),
            (3, TerrainRule::new("road", ratio(1, 2), ratio(2, 1))),
            (12, TerrainRule::blocked(TerrainName::GROUND)),
        ];
        profile.terrain = rules.into_iter().filter(|it| self.one_in(it.0)).map(|it| it.1).collect();
    }

    /// A shape, or some tiles of the grid that tile maps are drawn on.
    fn patch(&mut self) -> Vec<Vec2> {
        if self.one_in(2) {
            return self.shape();
        }
        let tile = self.side / 14;
        let mut tiles = |least, most| Vec2 {
            x: tile * (least + self.below(most) as i32),
            y: tile * (least + self.below(most) as i32),
        };
        let (offset, size) = (tiles(0, 13), tiles(1, 3));
        let corner = self.on_some_floor(self.corner + offset);
        Polygon::rect(corner, corner + size)
    }

    fn edit(&mut self) -> Action {
        let (zone, door) = (ZoneId(self.index(1)), DoorId(self.index(2)));
        match self.below(14) {
            0..=2 => Action::AddGround { outline: self.patch() },
            3 | 4 => Action::RemoveGround { outline: self.patch(), removes_bodies: self.one_in(3) },
            5 | 6 => {
                let mut new = self.zone();
                (new.outline, new.terrain) =
                    (self.patch(), (!self.one_in(4)).then(|| self.terrain()));
                Action::AddZone { id: zone, zone: new.into() }
            }
            7 => Action::RemoveZone { id: zone },
            8 => Action::SetTerrain { zone, terrain: (!self.one_in(4)).then(|| self.terrain()) },
            9 => {
                let mut new = self.door();
                (new.open, new.pass_layers) = (self.one_in(3), self.pick([0, 1, 2]));
                Action::AddDoor { id: door, door: new.into() }
            }
            10 => Action::RemoveDoor { id: door },
            _ => self.action(),
        }
    }
}
