//! The `Spawn` command: finds a free position for every new agent, and then adds their rows.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::CommandApplier;
use super::knowledge::init_knowledge;
use super::scatter::SpawnArea;
use crate::api::{
    Agent, AgentId, AgentState, Event, Goal, Place, Refusal, Spawn, check_count, limits,
};
use crate::base::geometry::{Point, Unit};
use crate::base::randomness::Purpose;
use crate::base::units::{Fraction, Length};
use crate::map::report_zones;
use crate::path::{Destination, GoalPatch, zone_patches};
use crate::spatial::{Disc, NeighborGrid};
use crate::state::{AgentRow, NavFlags, Order, Panic, PathGoal, begin_order};

/// The random positions tried for one body before the spawn falls back to a lattice.
const MAX_DRAWS: usize = 200;

/// A random spawn of at least this many agents hands out its positions in the neighbour grid's
/// order.
const SORTED_SPAWN: usize = 16_384;

impl CommandApplier<'_> {
    pub(super) fn spawn(&mut self, spawn: &Spawn) -> Result<(), Refusal> {
        let first = *self.state.globals.next_id;
        check_count(
            "the number of agents",
            self.state.agents.len() + spawn.count as usize,
            0..=limits::AGENTS,
        )?;
        check_count("count", spawn.count as usize, 0..=u32::MAX - first)?;
        spawn.group.map_or(Ok(()), |group| self.check_group(group))?;
        let radius = spawn
            .radius
            .unwrap_or(self.setup.profiles[usize::from(spawn.profile.0)].radius)
            .to_bits();
        let model = Disc { id: first, centre: Point::ZERO, radius, profile: spawn.profile.0 };
        let mut places: Vec<Point> = match spawn.place {
            Place::At(point) => (first..first + spawn.count)
                .map_while(|id| self.reserve_position(Disc { id, centre: point.into(), ..model }))
                .collect(),
            Place::Zone(_) | Place::Anywhere | Place::Floor(_) => self.scatter(spawn, model),
        };
        if places.len() < spawn.count as usize {
            return Err(match spawn.count {
                1 => Refusal::NoRoom,
                wanted => Refusal::CrowdTooLarge { fit: places.len() as u32, wanted },
            });
        }

        // Agents that are near each other are then near in memory, which saves cache misses.
        if places.len() >= SORTED_SPAWN && !matches!(spawn.place, Place::At(_)) {
            places
                .sort_unstable_by_key(|place| (NeighborGrid::strip_at(place.y), place.x, place.y));
        }
        let order =
            spawn.goal.as_ref().map(|goal| self.state.globals.order_for(goal, spawn.on_arrival));
        self.state.agents.reserve(places.len());
        self.events.reserve(places.len());
        let sheets = self.setup.floors().sheets();
        for (id, position) in (first..).zip(places) {
            let speed = spawn.speed.map_or_else(
                || self.setup.draw_speed(id, spawn.profile.0),
                |speed| speed.to_bits(),
            );
            let facing = match order {
                Some((Order::Point { .. }, goal))
                    if sheets.offset(position, goal) != Point::ZERO =>
                {
                    sheets.offset(position, goal).direction()
                }
                _ => Unit::EAST,
            };
            let agents = &mut self.state.agents;
            agents.push(AgentRow {
                id,
                profile: model.profile,
                radius,
                speed,
                position,
                velocity: Point::ZERO,
                facing,
                state: AgentState::Idle,
                order: Order::Idle,
                goal: position,
                since: 0,
                course: NavFlags::empty(),
                waypoint: position,
                frustration: 0,
                stall: 0,
                press_rank: 0,
                press_way: Unit::NONE,
                press_ticks: 0,
                grace: 0,
            });
            let row = agents.len() - 1;
            agents.tag.set(row, spawn.tag);
            begin_order(self.state.tick, agents, row, order.unwrap_or((Order::Idle, position)));
            let panic = Fraction::from_fx(self.setup.temper(model.profile).panic);
            agents.panic.set(row, Panic::default().changed_to(panic));
            self.events.push(Event::Spawned(Agent::at(self.setup.floors(), agents, row)));
            init_knowledge(self.setup, self.terrains, self.state, row);
            report_zones(
                self.terrains.plain().zones(),
                AgentId(id),
                None,
                Some(position),
                self.events,
            );
            *self.state.globals.next_id = id + 1;
        }
        let end = self.state.agents.len();
        spawn.group.map_or(Ok(()), |group| {
            self.join_group(group, &Vec::from_iter(end - spawn.count as usize..end))
        })
    }

    /// Reserves random free positions for copies of the disc `model`. Returns fewer than
    /// `spawn.count` if they do not all fit.
    fn scatter(&mut self, spawn: &Spawn, model: Disc) -> Vec<Point> {
        let (area, setup, tick) =
            (self.area_for(spawn, model.radius), &**self.setup, self.state.tick);
        let ids = model.id..model.id + spawn.count;
        let occupancy = self.placer.occupancy(&self.state.agents);
        let mut take = |id: u32, centre: Point| {
            let is_free = occupancy.is_free(setup, Disc { id, centre, ..model });
            is_free.then(|| occupancy.insert(Disc { id, centre, ..model })).is_some()
        };
        let draw = |id: u32| {
            let mut random = setup.random.draws(tick, id, Purpose::Place);
            (0..MAX_DRAWS).map_while(|_| area.draw(&mut random)).find(|&centre| take(id, centre))
        };
        let drawn: Vec<Point> = ids.clone().map_while(draw).collect();
        if drawn.len() == ids.len() {
            return drawn;
        }
        // Random placement fills little more than half the ground and a hexagonal lattice nine
        // tenths, so start again with a lattice.
        ids.clone()
            .zip(&drawn)
            .for_each(|(id, &centre)| occupancy.remove(Disc { id, centre, ..model }));
        let mut lattice =
            area.lattice(model.radius, &mut setup.random.draws(tick, model.id, Purpose::Spot));
        lattice.retain(|&centre| occupancy.is_free(setup, Disc { centre, ..model }));
        lattice.truncate(ids.len());
        ids.zip(&lattice).for_each(|(id, &centre)| occupancy.insert(Disc { id, centre, ..model }));
        if lattice.len() > drawn.len() { lattice } else { drawn }
    }

    /// The part of the spawn's area where a body fits and from which a path leads to the spawn's
    /// goal. If no part has such a path, all of the area where a body fits.
    fn area_for(&mut self, spawn: &Spawn, radius: Length) -> SpawnArea {
        let mut view = self.paths.view(self.terrains, self.terrains.class(spawn.profile.0, radius));
        let (terrain, mesh) = (view.terrain, view.mesh());
        let patches = match spawn.place {
            Place::Zone(zone) => zone_patches(&mesh, terrain, zone),
            place => (mesh.all_cells().into_iter())
                .filter(|&cell| {
                    let floor = self.setup.floors().locate(mesh.ring(cell)[0].into()).floor;
                    !matches!(place, Place::Floor(wanted) if wanted != floor)
                })
                .map(|cell| GoalPatch { cell, ring: mesh.ring(cell).to_vec() })
                .collect(),
        };
        let ends = match &spawn.goal {
            None => Vec::new(),
            Some(Goal::Point(point)) => {
                Destination { path_goal: PathGoal::Point((*point).into()), zone_sets: &[], terrain }
                    .patches(&mesh)
            }
            Some(Goal::Zone(zone)) => zone_patches(&mesh, terrain, *zone),
            Some(Goal::Nearest(zones)) => {
                zones.iter().flat_map(|&zone| zone_patches(&mesh, terrain, zone)).collect()
            }
        };
        let mut islands = BTreeMap::new();
        for island in patches.iter().map(|patch| mesh.cell(patch.cell).island) {
            islands.entry(island).or_insert_with(|| {
                let is_reached = mesh.reach_from(island);
                ends.iter().any(|end| is_reached(end.cell))
            });
        }
        let leads_there = |patch: &&GoalPatch| islands[&mesh.cell(patch.cell).island];
        if patches.iter().any(|patch| leads_there(&patch)) {
            SpawnArea::new(patches.iter().filter(leads_there))
        } else {
            SpawnArea::new(&patches)
        }
    }
}
