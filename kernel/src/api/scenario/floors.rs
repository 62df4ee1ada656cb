//! Gives a scenario its floors.

use super::Scenario;
use crate::api::error::ScenarioError;
use crate::api::floors::{Floor, Floors, NavMesh, Ramp};

impl Scenario {
    /// Gives the scenario `floors` besides its map, with the ids from 1 on, and `ramps`, with the ids after those.
    ///
    /// Set the [`map`](Self::map) and the [`bounds`](Self::bounds) first, and make [places](Floors::place) only
    /// afterwards, since they depend on the box round the whole level. On an error nothing changes.
    ///
    /// ```
    /// use lockstride::{Floor, FloorId, Fx, Map, Polygon, Ramp, Scenario, Spawn, Vec2, World};
    ///
    /// let hall = |x0, x1| Map::new([Polygon::new(Polygon::rect(Vec2::new(x0, 0), Vec2::new(x1, 4)))]);
    /// let edge = |x| [Vec2::new(x, 0), Vec2::new(x, 4)];
    /// let (mut scenario, deck) = (Scenario::new(hall(0, 10)), FloorId(1));
    /// scenario.set_floors(
    ///     &[Floor::new("deck", Fx::from_num(3), hall(16, 30))],
    ///     &[Ramp::new("stairs", (FloorId::GROUND, edge(10)), (deck, edge(16)))],
    /// )?;
    /// let lookout = scenario.floors.place(deck, Vec2::new(25, 2)).unwrap();
    /// scenario.at_tick(0, Spawn::at(Vec2::new(2, 2)).goal(lookout));
    ///
    /// let mut world = World::new(&scenario)?;
    /// while !world.is_finished() {
    ///     world.step(&[]);
    /// }
    /// let location = world.agents().next().unwrap().location;
    /// assert_eq!((location.floor, location.height), (deck, Fx::from_num(3)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_floors(&mut self, floors: &[Floor], ramps: &[Ramp]) -> Result<(), ScenarioError> {
        self.floors = Floors::of(&self.map, self.bounds, floors, ramps)?;
        Ok(())
    }

    /// Replaces the [`map`](Self::map) and the [`floors`](Self::floors) with those of `mesh`. The lowest floor is the
    /// ground, and the others are named `floor1`, `floor2` and so on.
    ///
    /// Set the [`bounds`](Self::bounds) first, and make [places](Floors::place_near) only afterwards. On an
    /// error nothing changes.
    ///
    /// ```
    /// use lockstride::{Fx, NavMesh, Scenario, UpAxis, Vec2};
    ///
    /// let vertices = [[0, 0, 0], [8, 2, 0], [8, 2, 4], [0, 0, 4]].map(|it| it.map(Fx::from_num));
    /// let mut scenario = Scenario::default();
    /// scenario.set_nav_mesh(&NavMesh::new(vertices.into(), vec![vec![0, 1, 2, 3]], UpAxis::Y))?;
    /// assert_eq!(scenario.floors.locate(Vec2::new(4, 1)).height, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_nav_mesh(&mut self, mesh: &NavMesh) -> Result<(), ScenarioError> {
        (self.floors, self.map) = Floors::of_mesh(mesh, self.bounds)?;
        Ok(())
    }
}
