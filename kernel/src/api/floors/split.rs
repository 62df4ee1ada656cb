//! Splits the faces of a level into floors, none of which lies over itself.
//!
//! A *patch* grows from the lowest face that is left, lowest first, and takes each neighbour that clashes with none
//! of its faces. So a storey is complete before its stairs are climbed, and a spiral is cut before it comes round.
//! Each patch then joins the first floor that it does not clash with.

use alloc::collections::{BTreeSet, BinaryHeap};
use alloc::format;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Floors;
use super::build::{GROUND, Layout};
use super::faces::{Faces, edges};
use super::nav_mesh::NavMesh;
use super::plan::{Facet, Surface};
use crate::api::error::{Part, Refusal, ScenarioError, check_count, check_range};
use crate::api::ids::FloorId;
use crate::api::limits;
use crate::api::map::{Map, Polygon};
use crate::base::geometry::{Buckets, Point, Rect, polygon, shapes};
use crate::base::math::{Fx, Vec2};
use crate::base::units::{Length, METRE};

/// Faces at different heights clash up to this far apart, so that a body at a seam is not near another part of
/// its own floor.
const CLASH_RANGE: Length = METRE;

struct Splitter<'a> {
    faces: &'a Faces,
    facets: Vec<Vec<Facet>>,
    bounds: Vec<Rect>,
    index: Buckets,
    /// The lowest and the highest height of each face.
    heights: Vec<[Fx; 2]>,
    step: Length,
}

/// The ground's map, and all floors. Ground that is no more than `step` apart in height may be on one floor.
fn split(faces: &Faces, step: Length) -> (Map, Layout) {
    let splitter = Splitter::new(faces, step);
    let floor_of = splitter.floors();
    let mut members = alloc::vec![Vec::new(); floor_of.iter().max().map_or(0, |last| last + 1)];
    floor_of.iter().enumerate().for_each(|(face, &floor)| members[floor].push(face));
    let mut layout = Layout::default();
    for (floor, members) in members.iter().enumerate() {
        let rings: Vec<Vec<Point>> =
            members.iter().map(|&it| faces.corners(&faces.rings[it])).collect();
        layout.surfaces.push(Surface {
            name: if floor == 0 { GROUND.into() } else { format!("floor{floor}") },
            polygons: shapes::union(rings.iter().map(Vec::as_slice))
                .iter()
                .map(Polygon::of)
                .collect(),
            height: members.iter().map(|&face| splitter.heights[face][0]).min().unwrap_or_default(),
            facets: members
                .iter()
                .flat_map(|&face| splitter.facets[face].iter().copied())
                .collect(),
            ..Surface::default()
        });
    }
    for (&[a, b], &face) in &faces.owners {
        if let Some(&other) = faces.owners.get(&[b, a]).filter(|&&it| floor_of[it] > floor_of[face])
        {
            layout
                .add_seam(faces.line([a, b]), [face, other].map(|it| FloorId(floor_of[it] as u32)));
        }
    }
    (Map::new(core::mem::take(&mut layout.surfaces[0].polygons)), layout)
}

impl<'a> Splitter<'a> {
    fn new(faces: &'a Faces, step: Length) -> Self {
        let each = || 0..faces.rings.len();
        let bounds: Vec<Rect> = each().map(|face| faces.bounds(face)).collect();
        let span = |ring: &Vec<u32>| {
            let heights = ring.iter().map(|&vertex| faces.vertices[vertex as usize].1);
            heights.fold([Fx::MAX, Fx::MIN], |[low, high], it| [low.min(it), high.max(it)])
        };
        Self {
            faces,
            facets: each().map(|face| faces.facets(face)).collect(),
            index: Buckets::of_rects(&bounds),
            bounds,
            heights: faces.rings.iter().map(span).collect(),
            step,
        }
    }

    fn neighbors(&self, face: usize) -> impl Iterator<Item = usize> {
        edges(&self.faces.rings[face]).filter_map(|[a, b]| self.faces.owners.get(&[b, a]).copied())
    }

    /// The floor of each face.
    fn floors(&self) -> Vec<usize> {
        let count = self.bounds.len();
        let lowest_first = |face: usize| (self.heights[face][1], self.heights[face][0], face);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_unstable_by_key(|&face| lowest_first(face));
        let (mut patch_of, mut floor_of) = (alloc::vec![None; count], alloc::vec![None; count]);
        for seed in order {
            let (mut open, mut patch) =
                (BinaryHeap::from([Reverse(lowest_first(seed))]), Vec::new());
            while let Some(Reverse((.., face))) = open.pop() {
                let mut clashes = patch_of[face].is_some();
                self.near(face, |other| {
                    clashes = clashes || (patch_of[other] == Some(seed) && self.clash(face, other));
                });
                if !clashes {
                    patch_of[face] = Some(seed);
                    patch.push(face);
                    let free = self.neighbors(face).filter(|&next| patch_of[next].is_none());
                    open.extend(free.map(|next| Reverse(lowest_first(next))));
                }
            }
            let mut barred = BTreeSet::new();
            for &face in &patch {
                self.near(face, |other| {
                    let floor = floor_of[other].filter(|floor| !barred.contains(floor));
                    barred.extend(floor.filter(|_| self.clash(face, other)));
                });
            }
            let floor = (0..).find(|floor| !barred.contains(floor));
            patch.into_iter().for_each(|face| floor_of[face] = floor);
        }
        floor_of.into_iter().flatten().collect()
    }

    /// Visits at least the faces that `face` may clash with.
    fn near(&self, face: usize, mut visit: impl FnMut(usize)) {
        let around = self.bounds[face].grown(CLASH_RANGE);
        self.index.near(around, |other| {
            if other != face && self.bounds[other].touches(around) {
                visit(other);
            }
        });
    }

    /// Whether two faces that share no edge have points near each other whose heights differ by more than a step
    /// and a steep slope account for.
    fn clash(&self, one: usize, other: usize) -> bool {
        let ([low, high], [their_low, their_high]) = (self.heights[one], self.heights[other]);
        if (high.max(their_high) - low.min(their_low)).to_bits() <= self.step
            || self.neighbors(one).any(|next| next == other)
        {
            return false;
        }
        let clash = |ours: &Facet, theirs: &Facet| {
            let crossings = polygon::edges(&ours.corners).flat_map(|edge| {
                let met = polygon::edges(&theirs.corners).filter(move |&it| edge.meets(it));
                met.map(move |it| edge.crossing(it))
            });
            ours.corners.into_iter().chain(theirs.corners).chain(crossings).any(|point| {
                let [(one, height), (other, theirs)] = [ours, theirs].map(|it| it.nearest(point));
                let apart = one.max(other).isqrt();
                let rise = i64::from(height.to_bits().abs_diff(theirs.to_bits()));
                apart < i64::from(CLASH_RANGE) && rise > i64::from(self.step) + apart * 3 / 2
            })
        };
        self.facets[one]
            .iter()
            .any(|ours| self.facets[other].iter().any(|theirs| clash(ours, theirs)))
    }
}

impl Floors {
    /// The floors of `mesh`, and its ground, which may grow up to `bounds`.
    pub(crate) fn of_mesh(
        mesh: &NavMesh,
        bounds: Option<[Vec2; 2]>,
    ) -> Result<(Self, Map), ScenarioError> {
        let corners = mesh.polygons.iter().map(Vec::len).sum();
        check_range("weld", mesh.weld, limits::WELD)
            .and(check_range("step", mesh.step, limits::STEP))
            .and(check_count("the number of corners", corners, 3..=limits::MAP_VERTICES))
            .map_err(|cause| ScenarioError { part: Part::Map, cause })?;
        let faces = Faces::of(mesh)?;
        if faces.rings.is_empty() {
            return Err(ScenarioError { part: Part::Map, cause: Refusal::Degenerate });
        }
        let (ground, layout) = split(&faces, mesh.step.to_bits());
        Ok((layout.finish(&ground, bounds)?, ground))
    }
}
