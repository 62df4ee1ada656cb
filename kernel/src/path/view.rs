//! Path queries for one class of body.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::class::{ClassCache, Meshes};
use super::destination::Destination;
use super::field::GoalField;
use super::funnel::{drop_bypassed, pull_taut};
use super::gradual::Gradual;
use super::lane::Lane;
use super::lattice::{Lattice, March, MarchBuffers};
use super::mesh::{CellShape, Mesh, MeshPoint};
use super::roadmap::{PathTree, Roadmap};
use super::search::{CorridorEnd, Search};
use super::shortest::ShortestPath;
use crate::base::geometry::{Point, Segment, polygon};
use crate::base::randomness::RandomSource;
use crate::base::units::{Length, METRE};
use crate::map::{BodyClass, LinkWay, Terrain};
use crate::state::{DenseGrid, PathGoal};

/// The terrain as one class of body can walk it.
pub(crate) struct PathView<'a> {
    pub terrain: &'a Terrain,
    pub class: BodyClass,
    meshes: &'a mut Meshes,
    cache: &'a mut ClassCache,
    scratch: &'a mut SearchScratch,
}

/// Buffers that all classes reuse between searches.
#[derive(Debug, Default)]
pub(super) struct SearchScratch {
    /// Restarted for each goal that is not shared.
    search: Search,
    portals: Vec<Segment>,
    shortest: ShortestPath,
    march: MarchBuffers,
}

/// How to search the mesh for a route.
#[derive(Clone, Copy)]
pub(crate) struct RouteOptions {
    /// Whether to use, and keep, one search for all agents with this goal. Otherwise the route gets
    /// an A* search of its own.
    pub is_shared: bool,
    /// The route may stop short after this many corners, unless the goal is cut off.
    pub window: usize,
    /// The route may stop short after this many portals, unless the goal is cut off.
    pub portals: usize,
    /// Where in a stream of agents the route is to run. Without a lane the route is taut.
    pub lane: Option<Lane>,
}

impl RouteOptions {
    /// The whole shortest route, for one agent.
    pub const SINGLE: Self =
        Self { is_shared: false, window: usize::MAX, portals: usize::MAX, lane: None };
}

/// The result of a mesh search, apart from the corners.
pub(crate) struct MeshRoute {
    /// No path leads to the goal, and the route ends as near to it as possible.
    pub is_cut_off: bool,
    /// The route stops short, as the [`RouteOptions`] allow, or at a link.
    pub is_partial: bool,
    /// The link that the route ends at.
    pub link: Option<LinkWay>,
    /// The work of the search, counted as if nothing had been cached.
    pub search_work: u32,
    /// The work of turning the search's corridor into corners.
    pub trace_work: u32,
    /// No way that the search has weighed lies farther from the goal than this raw length.
    pub reach: i64,
}

impl<'a> PathView<'a> {
    pub(super) fn new(
        terrain: &'a Terrain,
        class: BodyClass,
        meshes: &'a mut Meshes,
        cache: &'a mut ClassCache,
        scratch: &'a mut SearchScratch,
    ) -> Self {
        Self { terrain, class, meshes, cache, scratch }
    }

    /// The navigation mesh: where the centre of a body may be.
    pub fn mesh(&mut self) -> Arc<Mesh> {
        let mesh = self.meshes.get(self.terrain, self.class, CellShape::Convex);
        if let Some(changes) = self.meshes.convex.changes.take() {
            self.cache.follow(&changes);
        }
        mesh
    }

    /// The same area cut into rectangles, which flow fields are defined on.
    pub fn field_mesh(&mut self) -> Arc<Mesh> {
        self.meshes.get(self.terrain, self.class, CellShape::Rectangles)
    }

    /// The roadmap, as far as it has been built.
    fn roadmap_so_far(&mut self, random: RandomSource) -> &mut Arc<Roadmap> {
        let (bounds, clearance, mesh) = (self.terrain.bounds(), self.class.clearance, self.mesh());
        let new = || Arc::new(Roadmap::new(random, bounds, mesh, clearance));
        self.cache.roadmap.get_or_insert_with(new)
    }

    /// Builds the roadmap as [`Gradual::finish_within`] does.
    pub fn build_roadmap(&mut self, random: RandomSource, most: u32) -> Option<u32> {
        let terrain = self.terrain;
        Gradual::finish_within(self.roadmap_so_far(random), terrain, most)
    }

    pub fn roadmap(&mut self, random: RandomSource) -> Arc<Roadmap> {
        self.build_roadmap(random, u32::MAX);
        self.roadmap_so_far(random).clone()
    }

    /// The flow field to `destination` that is not yet listed, as far as it has been built.
    fn field_so_far(&mut self, destination: Destination<'_>) -> &mut Arc<GoalField> {
        let (mesh, clearance) = (self.field_mesh(), self.class.clearance);
        let new = || Arc::new(GoalField::new(mesh, destination, clearance));
        self.cache.unlisted_fields.entry(destination.path_goal).or_insert_with(new)
    }

    /// Builds the flow field to `destination` as [`Gradual::finish_within`] does.
    pub fn build_field(&mut self, destination: Destination<'_>, most: u32) -> Option<u32> {
        Gradual::finish_within(self.field_so_far(destination), destination.terrain, most)
    }

    /// The whole flow field to `destination`.
    pub fn field(&mut self, destination: Destination<'_>) -> Arc<GoalField> {
        let goal = destination.path_goal;
        if !self.cache.fields.contains_key(&goal) {
            self.build_field(destination, u32::MAX);
            self.cache.fields.extend(self.cache.unlisted_fields.remove_entry(&goal));
        }
        self.cache.fields[&goal].clone()
    }

    /// Starts a search for the quickest ways over the cells of `grid`.
    pub fn march(mut self, grid: DenseGrid) -> March<'a> {
        let mesh = self.mesh();
        self.cache.lattice.take_if(|lattice| !lattice.is_of_use(grid));
        let lattice = self.cache.lattice.get_or_insert_with(|| Lattice::new(grid));
        lattice.set_mesh(mesh);
        March::new(lattice, &mut self.scratch.march)
    }

    /// Whether a body can go straight along `path`, and no other route can be cheaper.
    pub fn is_straight(&self, path: Segment) -> bool {
        let terrain = self.terrain;
        let least = || {
            let length = i64::from(terrain.floors().sheets().offset(path.a, path.b).length() + 64);
            (length * i64::from(terrain.least_cost().to_bits())) >> 16
        };
        terrain.can_sweep_disc(path, self.class.clearance.sight())
            && (!terrain.is_weighted() || terrain.travel_cost(path) <= least())
            && !terrain.may_link_beat(path)
    }

    /// The mesh point from which a body at `position` starts: the nearest in sight, within four
    /// radii plus 1 m.
    pub fn start_near(&mut self, position: Point, radius: Length) -> Option<MeshPoint> {
        self.mesh().nearest_in_sight(self.terrain, position, 4 * radius + METRE)
    }

    /// Whether any path leads to `destination` for a body of `radius` at `position`. This takes no search.
    pub fn is_connected(
        &mut self,
        position: Point,
        radius: Length,
        destination: Destination<'_>,
    ) -> bool {
        let mesh = self.mesh();
        self.start_near(position, radius).is_some_and(|start| {
            let is_reached = mesh.reach_from(mesh.cell(start.cell).island);
            destination.patches(&mesh).iter().any(|patch| is_reached(patch.cell))
        })
    }

    /// Fills `corners` with a route over the mesh. `start` is not among them, and they are all on its sheet.
    pub fn mesh_route(
        &mut self,
        start: MeshPoint,
        destination: Destination<'_>,
        options: RouteOptions,
        corners: &mut Vec<Point>,
    ) -> Option<MeshRoute> {
        if options.is_shared || self.terrain.is_weighted() {
            return self.corridor_route(start, destination, options, corners);
        }
        // The search by corridors finds the end if the goal does not give it, and then the exact search
        // finds the way there.
        let mesh = self.mesh();
        let is_reached =
            |end: &MeshPoint| mesh.cell(end.cell).island == mesh.cell(start.cell).island;
        if let PathGoal::Point(_) = destination.path_goal
            && mesh.links().is_empty()
            && let [patch] = &destination.patches(&mesh)[..]
            && let end = (MeshPoint { point: patch.ring[0], cell: patch.cell })
            && is_reached(&end)
            && let Some(search_work) = self.shortest_route(start, end, corners)
        {
            return Some(MeshRoute {
                is_cut_off: false,
                is_partial: false,
                link: None,
                search_work,
                trace_work: 16,
                reach: polygon::path_length(start.point, corners.iter().copied()),
            });
        }
        let mut route = self.corridor_route(start, destination, options, corners)?;
        if corners.len() > 1
            && let end = self.terrain.floors().end_of_route(start.point, corners.iter().copied())
            && let Some(end) = mesh.nearest(end, METRE, |end| is_reached(&end))
        {
            route.search_work += self.shortest_route(start, end, corners).unwrap_or(0);
        }
        Some(route)
    }

    /// Fills `corners` with the shortest path to `end`, and returns the work. If there is none, they stay.
    fn shortest_route(
        &mut self,
        start: MeshPoint,
        end: MeshPoint,
        corners: &mut Vec<Point>,
    ) -> Option<u32> {
        let (mesh, clearance) = (self.mesh(), self.class.clearance);
        let work =
            self.scratch.shortest.find(&mesh, self.terrain, clearance, [start, end], corners)?;
        Some(work + 4 * drop_bypassed(start.point, self.terrain, clearance.sight(), corners))
    }

    /// [`mesh_route`](Self::mesh_route) by a search that labels each portal once. It can be shared and
    /// can weigh the ground, but its path may be a few per cent longer than the shortest.
    fn corridor_route(
        &mut self,
        start: MeshPoint,
        destination: Destination<'_>,
        options: RouteOptions,
        corners: &mut Vec<Point>,
    ) -> Option<MeshRoute> {
        let (mesh, clearance) = (self.mesh(), self.class.clearance);
        let island = mesh.cell(start.cell).island;
        let search = if options.is_shared {
            self.cache.searches.entry((destination.path_goal, island)).or_insert_with(|| {
                let mut search = Search::default();
                search.start(&mesh, destination, island, None);
                search
            })
        } else {
            self.scratch.search.start(&mesh, destination, island, Some(start.point));
            &mut self.scratch.search
        };
        let is_cut_off = search.cut_off;
        let RouteOptions { window, portals, .. } =
            if is_cut_off { RouteOptions::SINGLE } else { options };
        let corridor = search.corridor(&mesh, start, portals, &mut self.scratch.portals)?;
        let (is_whole, mut sight_tests) =
            pull_taut(&corridor, start.point, self.terrain, clearance.sight(), window, corners);
        let link = if let CorridorEnd::Link(way, _) = corridor.end { Some(way) } else { None };
        let (link, is_whole) = (link.filter(|_| is_whole), is_whole && link.is_none());
        if let Some(lane) = options.lane {
            sight_tests += lane.widen(destination, clearance, start.point, corners, is_whole);
        }
        Some(MeshRoute {
            is_cut_off,
            is_partial: !is_whole,
            link,
            search_work: corridor.work,
            trace_work: 16 + corridor.portals.len() as u32 / 8 + 4 * sight_tests,
            reach: (i64::from(corridor.cost) << 22)
                / i64::from(self.terrain.least_cost().to_bits()),
        })
    }

    /// Fills `corners` with a route along the roadmap. Returns the number of sight lines to charge
    /// for, or `None` if no route leads to the goal.
    pub fn roadmap_route(
        &mut self,
        random: RandomSource,
        start: MeshPoint,
        destination: Destination<'_>,
        corners: &mut Vec<Point>,
    ) -> Option<u32> {
        let roadmap = self.roadmap(random);
        let grow = || Arc::new(PathTree::new(&roadmap, destination));
        let tree = self.cache.trees.entry(destination.path_goal).or_insert_with(grow);
        tree.route(&roadmap, self.terrain, self.class.clearance.sight(), start, corners)
    }

    /// The whole path of a body of `radius`.
    pub fn whole_path(
        &mut self,
        from: Point,
        radius: Length,
        destination: Destination<'_>,
    ) -> Option<WholePath> {
        let mut path =
            WholePath { points: alloc::vec![from], links: Vec::new(), reaches_goal: true };
        if let PathGoal::Point(goal) = destination.path_goal
            && self.terrain.is_walkable(from)
            && self.is_straight(Segment::new(from, goal))
        {
            path.walk(self.terrain, &[goal]);
            return Some(path);
        }
        let (mut start, mut corners, mesh) =
            (self.start_near(from, radius)?, Vec::new(), self.mesh());
        path.walk(self.terrain, &[start.point]);
        // A cheapest path takes no link twice.
        for _ in 0..=mesh.links().len() {
            let route = self.mesh_route(start, destination, RouteOptions::SINGLE, &mut corners)?;
            path.walk(self.terrain, &corners);
            path.reaches_goal = !route.is_cut_off;
            let Some(link) = route.link.and_then(|way| mesh.link(way)) else { break };
            path.links.push((path.points.len() - 1, link.way));
            path.points.push(link.exit.point);
            start = link.exit;
        }
        Some(path)
    }
}

/// A path from its start to its end, over floors and links.
pub(crate) struct WholePath {
    /// Each on its own sheet. Where the path goes over a seam, it has a point on each side.
    pub points: Vec<Point>,
    /// Each link, with the index of the point that it starts at.
    pub links: Vec<(usize, LinkWay)>,
    pub reaches_goal: bool,
}

impl WholePath {
    /// Goes on through `corners`, which may be on any sheet.
    fn walk(&mut self, terrain: &Terrain, corners: &[Point]) {
        for &corner in corners {
            let leg =
                terrain.floors().unfolded(Segment::new(self.points[self.points.len() - 1], corner));
            for end in terrain.floors().stretches(leg).flat_map(|(it, _)| [it.a, it.b]) {
                self.points.extend((self.points.last() != Some(&end)).then_some(end));
            }
        }
    }

    /// The raw length as seen from above, with each link as a straight line.
    pub fn length(&self, terrain: &Terrain) -> i64 {
        let leg = |ends: &[Point]| terrain.floors().sheets().offset(ends[0], ends[1]).length();
        self.points.windows(2).map(|ends| i64::from(leg(ends))).sum()
    }
}
