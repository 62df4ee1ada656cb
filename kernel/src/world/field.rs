use alloc::vec::Vec;

use super::World;
use super::query::{body, inside};

use crate::navigation::{Destination, Field};
use crate::terrain::{Clearance, Terrain};
use crate::{Fx, Goal, Vec2};

/// The way to one goal from everywhere, as [`Navigation::Field`](crate::Navigation::Field) follows
/// it. It keeps the doors and obstacles as they stood when it was made.
#[derive(Debug)]
pub struct NavigationField {
    field: Field,
    terrain: Terrain,
}

impl NavigationField {
    /// Which way to go from `point`: a vector of length one, or zero at the goal. None where the
    /// body does not fit, or no way leads to the goal.
    pub fn direction(&self, point: Vec2) -> Option<Vec2> {
        self.field.at(&self.terrain, inside(point), (0, 0)).map(|bearing| bearing.heading.into())
    }

    /// The corners of its cells, for drawing. They are rectangles, except along slanted walls and
    /// round corners.
    pub fn cells(&self) -> Vec<Vec<Vec2>> {
        self.field.mesh.outlines()
    }
}

impl World {
    /// The field to `goal` for a body of `radius`, which takes a search of the whole map. There is
    /// none to a zone that does not exist.
    pub fn field(&self, goal: &Goal, radius: Fx) -> Option<NavigationField> {
        let ((aim, zones), clearance) = (self.aim_of(goal)?, Clearance::of(body(radius)));
        let destination = Destination { aim, zone_sets: &[zones], terrain: &self.terrain };
        let field = Field::new(
            self.planner.fields.meshes.peek(&self.terrain, clearance),
            destination,
            clearance,
        );
        Some(NavigationField { field, terrain: self.terrain.clone() })
    }
}
