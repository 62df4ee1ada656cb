//! Turns the polygons of a [`NavMesh`] into faces that share their edges exactly.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::nav_mesh::{NavMesh, UpAxis};
use super::plan::Facet;
use crate::api::error::{MeshFault, Part, Refusal, ScenarioError, check_points, check_range};
use crate::api::limits;
use crate::base::geometry::{Buckets, Point, Rect, Segment, are_tangled, polygon, shapes};
use crate::base::math::Fx;
use crate::base::units::Length;

pub(super) struct Faces {
    /// Each with its height. No two are near enough to be welded.
    pub vertices: Vec<(Point, Fx)>,
    /// The vertices round each face, anticlockwise.
    pub rings: Vec<Vec<u32>>,
    /// The face that has each edge, by the edge's first and second vertex.
    pub owners: BTreeMap<[u32; 2], usize>,
}

/// The tolerances of [`NavMesh`], as raw lengths.
#[derive(Clone, Copy)]
struct Tolerance {
    weld: Length,
    step: u32,
}

pub(super) fn edges(ring: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

fn fault(polygon: usize, fault: MeshFault) -> ScenarioError {
    ScenarioError { part: Part::MeshPolygon(polygon), cause: Refusal::Mesh(fault) }
}

impl Faces {
    pub fn of(mesh: &NavMesh) -> Result<Self, ScenarioError> {
        let tolerance = Tolerance { weld: mesh.weld.to_bits(), step: mesh.step.to_bits() as u32 };
        let mut faces = Self { vertices: Vec::new(), rings: Vec::new(), owners: BTreeMap::new() };
        let (mut grid, mut sources) = (BTreeMap::new(), Vec::new());
        for (index, corners) in mesh.polygons.iter().enumerate() {
            if !(3..=limits::MESH_CORNERS as usize).contains(&corners.len()) {
                return Err(fault(index, MeshFault::Corners(corners.len())));
            }
            let mut ring = Vec::with_capacity(corners.len());
            for &corner in corners {
                let vertex = mesh.vertices.get(corner as usize);
                let &[x, y, z] = vertex.ok_or(fault(index, MeshFault::NoVertex(corner)))?;
                let (y, height) = if mesh.up == UpAxis::Y { (z, y) } else { (y, z) };
                let spot = Point::new(x.to_bits(), y.to_bits());
                check_points([&spot.into()])
                    .and(check_range("height", height, limits::HEIGHT))
                    .map_err(|cause| ScenarioError { part: Part::MeshPolygon(index), cause })?;
                ring.push(faces.weld(&mut grid, (spot, height), tolerance));
            }
            if faces.add(ring, tolerance).map_err(|cause| fault(index, cause))? {
                sources.push(index);
            }
        }
        faces.split_edges(tolerance);
        for (face, ring) in faces.rings.iter().enumerate() {
            for edge in edges(ring) {
                if let Some(other) = faces.owners.insert(edge, face) {
                    return Err(fault(sources[face], MeshFault::Folded(sources[other])));
                }
            }
        }
        Ok(faces)
    }

    /// The first vertex that is near enough to stand for `vertex`, which is added if there is none. `grid` lists the
    /// vertices in squares as wide as the tolerance.
    fn weld(
        &mut self,
        grid: &mut BTreeMap<Point, Vec<u32>>,
        (spot, height): (Point, Fx),
        Tolerance { weld, step }: Tolerance,
    ) -> u32 {
        let square = Point::new(spot.x.div_euclid(weld), spot.y.div_euclid(weld));
        let around =
            (0..9).filter_map(|it| grid.get(&(square + Point::new(it % 3 - 1, it / 3 - 1))));
        let is_near = |&other: &u32| {
            let (there, theirs) = self.vertices[other as usize];
            (there - spot).within(weld) && theirs.to_bits().abs_diff(height.to_bits()) <= step
        };
        around.flatten().copied().filter(is_near).min().unwrap_or_else(|| {
            grid.entry(square).or_default().push(self.vertices.len() as u32);
            self.vertices.push((spot, height));
            self.vertices.len() as u32 - 1
        })
    }

    /// Adds a face, and returns whether it did. One that covers nothing is passed over, as is the riser of a step.
    fn add(&mut self, mut ring: Vec<u32>, tolerance: Tolerance) -> Result<bool, MeshFault> {
        ring.dedup();
        ring.truncate(ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last()));
        let corners = self.corners(&ring);
        if ring.len() > 3 && are_tangled(polygon::edges(&corners), 0) {
            return Err(MeshFault::Crossed);
        }
        let thickness = polygon::thickness(&[&corners]);
        if thickness.abs() > tolerance.weld / 16 {
            if thickness < 0 {
                ring.reverse();
            }
            self.rings.push(ring);
            return Ok(true);
        }
        // The face is a line as seen from above. It is a wall if some corner is far over or under that line.
        let ends = edges(&ring).max_by_key(|&edge| {
            let line = self.line(edge);
            (line.b - line.a).length_squared()
        });
        let is_off = |&vertex: &u32| ends.is_some_and(|it| self.rise(it, vertex) > tolerance.step);
        if ring.iter().any(is_off) { Err(MeshFault::Upright) } else { Ok(false) }
    }

    pub fn corners(&self, ring: &[u32]) -> Vec<Point> {
        ring.iter().map(|&vertex| self.vertices[vertex as usize].0).collect()
    }

    pub fn line(&self, [a, b]: [u32; 2]) -> Segment {
        Segment::new(self.vertices[a as usize].0, self.vertices[b as usize].0)
    }

    /// How far `vertex` is over or under the nearest point of `edge`.
    fn rise(&self, edge: [u32; 2], vertex: u32) -> u32 {
        let height = |vertex: u32| i64::from(self.vertices[vertex as usize].1.to_bits());
        let (line, spot) = (self.line(edge), self.vertices[vertex as usize].0);
        let (part, whole) = ((line.nearest(spot) - line.a).length(), (line.b - line.a).length());
        let gain = (height(edge[1]) - height(edge[0])) * i64::from(part) / i64::from(whole.max(1));
        (height(edge[0]) + gain - height(vertex)).unsigned_abs() as u32
    }

    /// Adds to each edge that no other face has the vertices that lie on it. Where two tiles of a bake meet, each
    /// has vertices that the other lacks.
    fn split_edges(&mut self, Tolerance { weld, step }: Tolerance) {
        let mut all: Vec<[u32; 2]> = self.rings.iter().flat_map(|ring| edges(ring)).collect();
        all.sort_unstable();
        let is_open = |[a, b]: [u32; 2]| all.binary_search(&[b, a]).is_err();
        let open: Vec<[u32; 2]> = all.iter().copied().filter(|&edge| is_open(edge)).collect();
        let index = Buckets::of_segments(&Vec::from_iter(open.iter().map(|&edge| self.line(edge))));
        for face in 0..self.rings.len() {
            let mut ring = Vec::new();
            for edge in edges(&self.rings[face]) {
                let (line, mut stops) = (self.line(edge), Vec::new());
                let run = line.b - line.a;
                let mut offer = |other: usize| {
                    let facing = self.line(open[other]);
                    for vertex in
                        open[other].into_iter().filter(|_| run.dot(facing.b - facing.a) < 0)
                    {
                        let spot = self.vertices[vertex as usize].0;
                        let along = run.dot(spot - line.a);
                        let is_on = (1..run.length_squared()).contains(&along)
                            && (line.nearest(spot) - spot).within(weld)
                            && self.rise(edge, vertex) <= step
                            && !self.rings[face].contains(&vertex)
                            && !ring.contains(&vertex);
                        stops.extend(is_on.then_some((along, vertex)));
                    }
                    ControlFlow::Continue(())
                };
                if is_open(edge) {
                    _ = index.along(line, weld, &mut offer);
                }
                stops.sort_unstable();
                stops.dedup();
                ring.push(edge[0]);
                ring.extend(stops.into_iter().map(|(_, vertex)| vertex));
            }
            self.rings[face] = ring;
        }
    }

    /// The triangles of a face.
    pub fn facets(&self, face: usize) -> Vec<Facet> {
        let ring: Vec<(Point, Fx)> =
            self.rings[face].iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        let corners = self.corners(&self.rings[face]);
        if polygon::edges(&corners).all(|edge| corners.iter().all(|&it| edge.side(it) >= 0)) {
            return Facet::fan(&ring).collect();
        }
        let with_height = |&corner: &Point| {
            let nearest = ring.iter().min_by_key(|it| (it.0 - corner).length_squared());
            (corner, nearest.map_or(Fx::ZERO, |it| it.1))
        };
        let pieces =
            shapes::union([&corners[..]]).into_iter().flat_map(|it| shapes::convex_pieces(&it));
        pieces
            .flat_map(|piece| {
                Vec::from_iter(Facet::fan(&Vec::from_iter(piece.iter().map(with_height))))
            })
            .collect()
    }

    pub fn bounds(&self, face: usize) -> Rect {
        Rect::around(self.corners(&self.rings[face]))
    }
}
