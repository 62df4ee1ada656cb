//! Which floors are shown, and how places and drawn points turn into each other.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use lockstride::{Agent, FloorId, Floors, ObstacleId, Vec2, World};

use crate::xy;

/// The level as seen from above: all of it, or one floor with the ramps that meet it.
#[derive(Clone)]
pub struct Storey {
    floors: Floors,
    only: Option<(FloorId, BTreeSet<FloorId>)>,
    pub(crate) is_y_down: bool,
}

impl Storey {
    /// The floor or the ramp with this name, or with none all of them.
    pub fn named(world: &World, name: Option<&str>) -> Result<Self> {
        let floors = world.floors();
        let find = |name| {
            let known =
                || floors.ids().filter_map(|id| floors.name(id)).collect::<Vec<_>>().join(", ");
            floors
                .find(name)
                .with_context(|| format!("there is no floor `{name}`, only: {}", known()))
        };
        Ok(Self::new(world, name.map(find).transpose()?))
    }

    pub(crate) fn new(world: &World, only: Option<FloorId>) -> Self {
        let floors = world.floors().clone();
        let with_ramps = |floor| {
            let sides = floors.seams().map(|sides| sides.map(|ends| floors.locate(ends[0]).floor));
            let met = sides.filter(|sides| sides.contains(&floor)).flatten();
            (floor, met.filter(|&other| floors.is_ramp(other)).chain([floor]).collect())
        };
        Self { only: only.map(with_ramps), floors, is_y_down: false }
    }

    /// The same, drawn with y downward or upward. By default it is upward.
    #[must_use]
    pub fn with_y_down(self, is_y_down: bool) -> Self {
        Self { is_y_down, ..self }
    }

    pub(crate) fn shows(&self, floor: FloorId) -> bool {
        self.only.as_ref().is_none_or(|(_, shown)| shown.contains(&floor))
    }

    pub(crate) fn shows_place(&self, place: Vec2) -> bool {
        self.only.is_none() || self.shows(self.floors.locate(place).floor)
    }

    /// Where an agent is drawn, if it is.
    pub(crate) fn body(&self, agent: &Agent) -> Option<[f32; 2]> {
        self.shows(agent.location.floor).then(|| xy(agent.location.at))
    }

    /// Where a place is drawn.
    pub(crate) fn point(&self, place: Vec2) -> [f32; 2] {
        xy(self.floors.locate(place).at)
    }

    /// The places that are drawn at `at`, one for each shown floor.
    pub(crate) fn places(&self, at: Vec2) -> impl Iterator<Item = Vec2> {
        let shown = self.floors.ids().filter(|&floor| self.shows(floor));
        shown.filter_map(move |floor| {
            self.floors.place(floor, at).filter(|&place| self.floors.locate(place).floor == floor)
        })
    }

    /// The floor that a click at `at` means: the highest of those shown that has ground there.
    pub(crate) fn floor_at(&self, world: &World, at: Vec2) -> FloorId {
        let there = self.places(at).filter(|&place| world.is_walkable(place));
        let highest = there.map(|place| self.floors.locate(place)).max_by_key(|it| it.height);
        highest.map(|it| it.floor).or(self.only.as_ref().map(|it| it.0)).unwrap_or_default()
    }

    /// The obstacle that a click at `at` means: on the highest of the shown floors that has one there.
    pub(crate) fn obstacle_at(&self, world: &World, at: Vec2) -> Option<ObstacleId> {
        let obstacles = Vec::from_iter(world.obstacles());
        let there = self.places(at).filter_map(|place| {
            let (id, _) = obstacles
                .iter()
                .rfind(|(_, rings)| rings.iter().any(|ring| encloses(ring, place)))?;
            Some((self.floors.locate(place).height, *id))
        });
        there.max().map(|(_, id)| id)
    }
}

/// Whether a ray from `point` toward +x crosses `ring` an odd number of times.
fn encloses(ring: &[Vec2], point: Vec2) -> bool {
    let offset = |it: &Vec2| {
        [
            it.x.to_num::<f64>() - point.x.to_num::<f64>(),
            it.y.to_num::<f64>() - point.y.to_num::<f64>(),
        ]
    };
    let edges = ring.iter().map(offset).zip(ring.iter().cycle().skip(1).map(offset));
    let crossed = edges.filter(|&([ax, ay], [bx, by])| {
        (ay > 0.0) != (by > 0.0) && (ax * by > bx * ay) == (by > ay)
    });
    crossed.count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use lockstride::{Action, Floor, Fx, Map, Polygon, Scenario};

    use super::*;

    #[test]
    fn a_click_finds_an_obstacle_only_on_the_floors_that_are_shown() {
        let square = |x, side| {
            [(x, 0), (x + side, 0), (x + side, side), (x, side)]
                .map(|(x, y): (i32, i32)| Vec2::new(x, y + 1))
        };
        let map = || Map::new([Polygon::new(square(0, 20).to_vec())]);
        let (ground, deck) = (FloorId::GROUND, FloorId(1));
        let mut scenario = Scenario::new(map());
        scenario.set_floors(&[Floor::new("deck", Fx::from_num(3), map())], &[]).unwrap();
        let mut world = World::new(&scenario).unwrap();
        for (id, floor, x) in [(0, deck, 2), (1, ground, 2), (2, ground, 10)] {
            let outline = square(x, 4).map(|at| world.floors().place(floor, at).unwrap()).to_vec();
            world.step(&[Action::AddObstacle { id: ObstacleId(id), outline }.into()]);
        }
        let click =
            |only, x| Storey::new(&world, only).obstacle_at(&world, Vec2::new(x, 3)).map(|id| id.0);
        assert_eq!([4, 8, 12].map(|x| click(Some(deck), x)), [Some(0), None, None]);
        assert_eq!([4, 8, 12].map(|x| click(Some(ground), x)), [Some(1), None, Some(2)]);
        assert_eq!([4, 8, 12].map(|x| click(None, x)), [Some(0), None, Some(2)]);
    }
}
