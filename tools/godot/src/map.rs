//! The baked map.

use anyhow::{Context, Result, anyhow, ensure};
use godot::prelude::*;
use i_float::int::point::IntPoint;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use lockstride::{Fx, Map, NavMesh, Part, Polygon, Scenario, UpAxis, Vec2, World, limits};

use crate::space::{Space, number};

/// The walkable ground of a level, in integers.
///
/// Bake it in the editor and ship it with the game, so that every peer has the same.
/// `LockstrideWorld.bake` does that from the nodes of a scene.
#[derive(GodotClass)]
#[class(init, tool, base = Resource)]
pub struct LockstrideMap {
    /// The map, in Lockstride's binary format for scenarios.
    #[var(usage_flags = [STORAGE])]
    data: PackedByteArray,
}

#[godot_api]
impl LockstrideMap {
    /// Bakes all that the `walkable` polygons cover and the `blocked` ones do not.
    /// Returns why that failed, or an empty string.
    #[func]
    fn bake_polygons(
        &mut self,
        walkable: Array<PackedVector2Array>,
        blocked: Array<PackedVector2Array>,
        units_per_metre: f64,
    ) -> GString {
        self.keep(subtract(&Space::new(units_per_metre, false), &walkable, &blocked))
    }

    /// Adds one walkable polygon as it is, for a level that a script makes. Returns why that
    /// failed, or an empty string.
    #[func]
    fn add_polygon(
        &mut self,
        outline: PackedVector2Array,
        holes: Array<PackedVector2Array>,
        units_per_metre: f64,
    ) -> GString {
        let space = Space::new(units_per_metre, false);
        let ring = |ring: PackedVector2Array| -> Result<Vec<Vec2>> {
            ring.as_slice().iter().map(|&corner| space.flat(corner)).collect()
        };
        let old = if self.data.is_empty() { Ok(Scenario::default()) } else { self.scenario() };
        self.keep(old.and_then(|mut scenario| {
            let mut polygon = Polygon::new(ring(outline)?);
            polygon.holes = holes.iter_shared().map(ring).collect::<Result<_>>()?;
            scenario.map.polygons.push(polygon);
            Ok(scenario)
        }))
    }

    /// Bakes a navigation mesh in metres, with y up, into floors. Polygons are joined if their
    /// heights differ by no more than `step`. Returns why that failed, or an empty string.
    #[func]
    fn bake_mesh(
        &mut self,
        vertices: PackedVector3Array,
        polygons: Array<PackedInt32Array>,
        step: f64,
    ) -> GString {
        self.keep(split(vertices.as_slice(), &polygons, step))
    }

    /// Both ends of every wall, in metres with y up.
    #[func]
    fn get_walls(&self) -> PackedVector3Array {
        let world = self.scenario().ok().and_then(|it| World::new(&it).ok());
        let walls = world.iter().flat_map(|world| {
            let space = Space { floors: world.floors().clone(), ..Space::new(1.0, true) };
            world.walls().flatten().map(move |end| space.of_place(end))
        });
        walls.collect()
    }
}

impl LockstrideMap {
    pub fn scenario(&self) -> Result<Scenario> {
        ensure!(!self.data.is_empty(), "the map has not been baked");
        Scenario::from_bytes(self.data.as_slice()).context("the map cannot be read")
    }

    fn keep(&mut self, baked: Result<Scenario>) -> GString {
        match baked.and_then(|it| Ok(World::new(&it).map(|_| it.to_bytes())?)) {
            Ok(bytes) => {
                self.data = bytes.into();
                GString::new()
            }
            Err(error) => format!("{error:#}").as_str().into(),
        }
    }
}

fn subtract(
    space: &Space,
    walkable: &Array<PackedVector2Array>,
    blocked: &Array<PackedVector2Array>,
) -> Result<Scenario> {
    let mut overlay = Overlay::new_custom(64, Default::default(), Default::default());
    for (polygons, role) in [(walkable, ShapeType::Subject), (blocked, ShapeType::Clip)] {
        for polygon in polygons.iter_shared() {
            overlay.add_path_iter(anticlockwise(space, polygon.as_slice())?.into_iter(), role);
        }
    }
    let ring = |ring: &Vec<IntPoint<i32>>| -> Vec<Vec2> {
        ring.iter().map(|it| Vec2 { x: Fx::from_bits(it.x), y: Fx::from_bits(it.y) }).collect()
    };
    let shapes = overlay.overlay(OverlayRule::Difference, FillRule::NonZero);
    ensure!(!shapes.is_empty(), "nothing is walkable");
    Ok(Scenario::new(Map::new(shapes.iter().map(|shape| {
        shape[1..].iter().map(ring).fold(Polygon::new(ring(&shape[0])), Polygon::with_hole)
    }))))
}

/// Overlapping polygons that ran opposite ways would cancel.
fn anticlockwise(space: &Space, corners: &[Vector2]) -> Result<Vec<IntPoint<i32>>> {
    let corner = |&corner: &Vector2| {
        let is_within =
            |it: &Vec2| it.x.saturating_abs().max(it.y.saturating_abs()) <= limits::COORDINATE;
        let at = space.flat(corner).ok().filter(is_within);
        at.map(|at| IntPoint::new(at.x.to_bits(), at.y.to_bits()))
            .with_context(|| format!("{corner} is over {} m from the origin", limits::COORDINATE))
    };
    let mut ring = corners.iter().map(corner).collect::<Result<Vec<_>>>()?;
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let area: i128 = edges
        .map(|(a, b)| i128::from(a.x) * i128::from(b.y) - i128::from(a.y) * i128::from(b.x))
        .sum();
    if area < 0 {
        ring.reverse();
    }
    Ok(ring)
}

fn split(vertices: &[Vector3], polygons: &Array<PackedInt32Array>, step: f64) -> Result<Scenario> {
    let vertex =
        |it: &Vector3| Ok([number(it.x.into())?, number(it.y.into())?, number(it.z.into())?]);
    let indices = |it: PackedInt32Array| it.as_slice().iter().map(|&index| index as u32).collect();
    let mut mesh = NavMesh::new(
        vertices.iter().map(vertex).collect::<Result<_>>()?,
        polygons.iter_shared().map(indices).collect(),
        UpAxis::Y,
    );
    mesh.step = number(step)?;
    let mut scenario = Scenario::default();
    scenario.set_nav_mesh(&mesh).map_err(|error| {
        let corner = match error.part {
            Part::MeshPolygon(index) => mesh.polygons[index].first(),
            _ => None,
        };
        match corner.and_then(|&index| vertices.get(index as usize)) {
            Some(corner) => anyhow!("the polygon at {corner} cannot be used: {}", error.cause),
            None => error.into(),
        }
    })?;
    Ok(scenario)
}
