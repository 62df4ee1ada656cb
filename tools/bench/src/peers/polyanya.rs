//! `polyanya`, which finds exact shortest paths, on a mesh that `geo` makes from the map.

use anyhow::{Context, Result};
use lockstride::{Map, Vec2};
use polyanya::geo::{Area, Buffer, Coord, LineString, MapCoords, Polygon, unary_union};
use polyanya::{Mesh, Triangulation};

pub struct Polyanya(Mesh);

fn native(point: Vec2) -> glam::Vec2 {
    glam::Vec2::new(point.x.to_num(), point.y.to_num())
}

impl Polyanya {
    /// For the largest connected part of the ground on which the centre of a body of `radius` may be.
    pub fn new(map: &Map, radius: f64) -> Result<Self> {
        let ring = |ring: &Vec<Vec2>| -> LineString {
            ring.iter().map(|point| (point.x.to_num::<f64>(), point.y.to_num())).collect()
        };
        let polygons: Vec<Polygon> = (map.polygons.iter())
            .map(|polygon| {
                Polygon::new(ring(&polygon.outline), polygon.holes.iter().map(ring).collect())
            })
            .collect();
        let parts = unary_union(&polygons).buffer(-radius).into_iter();
        let largest =
            parts.max_by(|one, other| one.unsigned_area().total_cmp(&other.unsigned_area()));
        let narrowed = |at: Coord| Coord { x: at.x as f32, y: at.y as f32 };
        let mut mesh = Triangulation::from_geo_polygon(
            largest.context("the map has no room")?.map_coords(narrowed),
        )
        .as_navmesh();
        // It searches larger convex cells faster than triangles.
        while mesh.merge_polygons() {}
        mesh.bake();
        Ok(Self(mesh))
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.0.point_in_mesh(native(point))
    }

    /// In metres.
    pub fn shortest(&self, from: Vec2, to: Vec2) -> Option<f64> {
        self.0.path(native(from), native(to)).map(|path| path.length.into())
    }
}
