//! `landmass`, set up as well as we know how. It finds an agent's polygon by a pass over the islands and
//! over the polygons of one, so the map is cut into islands, of few and large rectangles.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use landmass::{
    Agent, AgentId, AgentState, Archipelago, ArchipelagoOptions, FromAgentRadius, Island,
    NavigationMesh, Transform, Vec3, XY,
};
use lockstride::World;

use crate::timed;

/// The sides of an island that are tried, in cells.
const ISLANDS: [i32; 4] = [8, 16, 32, 64];
/// The agents that they are tried with.
const PILOTS: usize = 200;

type Cell = [i32; 2];

pub struct Landmass {
    archipelago: Archipelago<XY>,
    ids: Vec<AgentId>,
    tick: f32,
}

impl Landmass {
    /// The agents of a world whose map is a grid of `side` by `side` metres, all bound for `goal`.
    pub fn new(world: &World, side: i32, goal: lockstride::Vec2) -> Result<Self> {
        let mut best = (f64::INFINITY, 0);
        for island in ISLANDS {
            let mut pilot = Self::with(world, (side, island), goal, PILOTS)?;
            pilot.step();
            let seconds = timed(|| (0..50).for_each(|_| pilot.step())).1;
            best = if seconds < best.0 { (seconds, island) } else { best };
        }
        Self::with(world, (side, best.1), goal, usize::MAX)
    }

    fn with(
        world: &World,
        (side, island): (i32, i32),
        goal: lockstride::Vec2,
        agents: usize,
    ) -> Result<Self> {
        let float =
            |point: lockstride::Vec2| Vec3::new(point.x.to_num(), point.y.to_num(), 0.0).truncate();
        let radius = world.scenario().profiles[0].radius.to_num();
        let mut options = ArchipelagoOptions::from_agent_radius(radius);
        // Nothing keeps its agents on the mesh, and one that is farther off than this stops for good.
        options.point_sample_distance = radius;
        let mut archipelago = Archipelago::<XY>::new(options);
        let is_free = |&[x, y]: &Cell| {
            world.is_walkable(lockstride::Vec2::new(f64::from(x) + 0.5, f64::from(y) + 0.5))
        };
        let starts = || (0..side).step_by(island as usize);
        for corner in starts().flat_map(|x| starts().map(move |y| [x, y])) {
            let boxes =
                rectangles(cells(corner, corner.map(|at| at + island)).filter(is_free).collect());
            if !boxes.is_empty() {
                let mesh = mesh(&boxes, is_free)
                    .validate()
                    .map_err(|error| anyhow!("landmass: {error}"))?;
                archipelago.add_island(Island::new(Transform::default(), Arc::new(mesh)));
            }
        }
        let add = |ours: lockstride::Agent| {
            let speed = ours.speed.to_num();
            let mut agent =
                Agent::create(float(ours.position), Default::default(), radius, speed, speed);
            agent.current_target = Some(float(goal));
            archipelago.add_agent(agent)
        };
        let ids = world.agents().take(agents).map(add).collect();
        Ok(Self { archipelago, ids, tick: 1.0 / world.scenario().tick_rate as f32 })
    }

    pub fn step(&mut self) {
        self.archipelago.update(self.tick);
        for &id in &self.ids {
            if let Some(agent) = self.archipelago.get_agent_mut(id) {
                agent.velocity = *agent.get_desired_velocity();
                agent.position += agent.velocity * self.tick;
            }
        }
    }

    /// The speeds of those who have a path.
    pub fn speeds(&self) -> impl Iterator<Item = f64> {
        self.ids
            .iter()
            .filter_map(|&id| self.archipelago.get_agent(id))
            .filter(|agent| matches!(agent.state(), AgentState::Moving | AgentState::ReachedTarget))
            .map(|agent| agent.velocity.length().into())
    }
}

fn cells([x0, y0]: Cell, [x1, y1]: Cell) -> impl Iterator<Item = Cell> {
    (x0..x1).flat_map(move |x| (y0..y1).map(move |y| [x, y]))
}

/// Covers `free` with rectangles, each grown as far as it goes.
fn rectangles(mut free: BTreeSet<Cell>) -> Vec<[Cell; 2]> {
    let mut all = Vec::new();
    while let Some(&low) = free.first() {
        let mut high = low.map(|at| at + 1);
        let fits = |high: Cell| cells(low, high).all(|cell| free.contains(&cell));
        while let Some(grown) = [[1, 1], [1, 0], [0, 1]]
            .into_iter()
            .map(|[x, y]| [high[0] + x, high[1] + y])
            .find(|&grown| fits(grown))
        {
            high = grown;
        }
        cells(low, high).for_each(|cell| _ = free.remove(&cell));
        all.push([low, high]);
    }
    all
}

/// Polygons join only along whole edges, so a rectangle has a vertex wherever another has a corner on it,
/// or a wall along it ends.
fn mesh(boxes: &[[Cell; 2]], is_free: impl Fn(&Cell) -> bool) -> NavigationMesh<XY> {
    let corners = |&[[x0, y0], [x1, y1]]: &[Cell; 2]| [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
    let joints: BTreeSet<Cell> = boxes.iter().flat_map(corners).collect();
    let is_vertex = |&[x, y]: &Cell| {
        let round = cells([x - 1, y - 1], [x + 1, y + 1]).filter(&is_free).count();
        round == 3 || joints.contains(&[x, y])
    };
    let (mut vertices, mut indices) = (Vec::new(), BTreeMap::new());
    let mut index = |[x, y]: Cell| {
        *indices.entry([x, y]).or_insert_with(|| {
            vertices.push(Vec3::new(x as f32, y as f32, 0.0).truncate());
            vertices.len() - 1
        })
    };
    let outline = |ring: [Cell; 4]| {
        (0..4).flat_map(move |side| {
            let ([x0, y0], [x1, y1]) = (ring[side], ring[(side + 1) % 4]);
            (0..(x1 - x0 + y1 - y0).abs())
                .map(move |step| [x0 + step * (x1 - x0).signum(), y0 + step * (y1 - y0).signum()])
        })
    };
    let polygons = boxes
        .iter()
        .map(|rectangle| outline(corners(rectangle)).filter(is_vertex).map(&mut index).collect())
        .collect();
    NavigationMesh {
        vertices,
        polygons,
        polygon_type_indices: vec![0; boxes.len()],
        height_mesh: None,
    }
}
