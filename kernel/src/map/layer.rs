//! A stack of regions that can come and go: the obstacles, the edits of the ground, or the terrain.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cmp::Ordering;

use super::live_grid::{Footprint, LiveGrid};
use super::walls::{InsideTest, Wall};
use crate::base::geometry::{Point, Rect, Segment, polygon};

/// A region with more edges than this gets an [`InsideTest`].
const FEW_EDGES: usize = 24;

/// Regions, each under a key and with a value. The one with the highest key is on top.
#[derive(Debug)]
pub(super) struct Layer<T> {
    by_key: BTreeMap<u64, Arc<Region<T>>>,
    regions: LiveGrid<Arc<Region<T>>>,
    /// The edges of all regions, each with the key of its own.
    pub edges: LiveGrid<(Wall, u64)>,
}

/// Regions are compared by key alone.
#[derive(Debug)]
pub(super) struct Region<T> {
    pub key: u64,
    /// The outlines and holes.
    pub rings: Arc<[Vec<Point>]>,
    pub bounds: Rect,
    inside: Option<InsideTest>,
    pub value: T,
}

impl<T> Region<T> {
    pub fn new(key: u64, rings: Arc<[Vec<Point>]>, value: T) -> Self {
        let bounds = Rect::around(rings.iter().flatten().copied());
        let mut region = Self { key, rings, bounds, inside: None, value };
        let is_intricate = region.edges().count() > FEW_EDGES;
        region.inside = is_intricate.then(|| InsideTest::new(region.edges()));
        region
    }

    fn edges(&self) -> impl Iterator<Item = Segment> + Clone {
        self.rings.iter().flat_map(|ring| polygon::edges(ring))
    }

    fn walls(&self) -> impl Iterator<Item = (Wall, u64)> {
        self.rings.iter().flat_map(|ring| Wall::of_ring(ring)).map(|wall| (wall, self.key))
    }

    /// Of two regions that share an edge, one contains a point on it.
    #[inline]
    pub fn contains(&self, point: Point) -> bool {
        self.bounds.contains(point)
            && match &self.inside {
                Some(test) => test.contains(point),
                None => self.edges().filter(|edge| edge.is_right_of(point)).count() % 2 == 1,
            }
    }
}

impl<T> Layer<T> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    pub fn get(&self, key: u64) -> Option<&Region<T>> {
        self.by_key.get(&key).map(Arc::as_ref)
    }

    /// From the bottom to the top.
    pub fn iter(&self) -> impl Iterator<Item = &Region<T>> {
        self.by_key.values().map(Arc::as_ref)
    }

    /// Puts `region` under `key`, or with `None` removes what is there. Returns the boxes around the old
    /// region and the new one.
    pub fn set(
        &mut self,
        key: u64,
        region: Option<Region<T>>,
    ) -> impl Iterator<Item = Rect> + use<T> {
        let old = self.by_key.remove(&key).map(|old| {
            self.regions.remove(Footprint::Box(old.bounds), &old);
            old.walls().for_each(|wall| self.edges.remove(Footprint::Line(wall.0.line), &wall));
            old.bounds
        });
        let new = region.filter(|region| !region.rings.is_empty()).map(Arc::new).map(|new| {
            self.regions.insert(Footprint::Box(new.bounds), &new);
            new.walls().for_each(|wall| self.edges.insert(Footprint::Line(wall.0.line), &wall));
            self.by_key.entry(key).or_insert(new).bounds
        });
        old.into_iter().chain(new)
    }

    /// The highest region that contains `point`.
    #[inline]
    pub fn top_at(&self, point: Point) -> Option<&Region<T>> {
        if !self.regions.bounds().contains(point) {
            return None;
        }
        let tops = self.regions.at(point).map(|all| all.iter().rfind(|it| it.contains(point)));
        tops.into_iter().flatten().max().map(Arc::as_ref)
    }

    /// Visits the regions whose boxes touch `rect`, some perhaps twice.
    pub fn near<'a>(&'a self, rect: Rect, mut visit: impl FnMut(&'a Region<T>)) {
        self.regions.near(rect, |region| {
            if region.bounds.touches(rect) {
                visit(region);
            }
        });
    }
}

impl<T> Default for Layer<T> {
    fn default() -> Self {
        Self { by_key: BTreeMap::new(), regions: LiveGrid::default(), edges: LiveGrid::default() }
    }
}

impl<T> Clone for Layer<T> {
    fn clone(&self) -> Self {
        Self {
            by_key: self.by_key.clone(),
            regions: self.regions.clone(),
            edges: self.edges.clone(),
        }
    }
}

impl<T> Ord for Region<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl<T> PartialOrd for Region<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Region<T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<T> Eq for Region<T> {}
