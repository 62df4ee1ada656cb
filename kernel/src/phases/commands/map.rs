//! The commands that change the map: obstacles, ground, zones and doors.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::CommandApplier;
use super::edit::{Edit, Entry};
use super::spoil::Effect;
use crate::api::{
    AgentId, Door, DoorId, Event, ObstacleId, Refusal, TerrainName, Zone, ZoneId, check_count,
    limits, outline_shapes,
};
use crate::base::geometry::{Point, Rect, shapes};
use crate::base::math::Vec2;
use crate::base::units::mm;
use crate::map::{GroundEdit, MapState, Obstacle};
use crate::state::{NavFlags, Order, begin_order};

fn box_around<'a>(corners: impl IntoIterator<Item = &'a Vec2>) -> Rect {
    Rect::around(corners.into_iter().map(|&corner| corner.into()))
}

impl CommandApplier<'_> {
    fn map(&self) -> MapState<'_> {
        self.state.globals.map(&self.setup.scenario)
    }

    /// Moves the obstacles of a save in format 1 to where they are kept now. The map stays as it is.
    pub(super) fn adopt_old_obstacles(&mut self) {
        let globals = &mut self.state.globals;
        if !globals.fixtures.obstacles.is_empty() {
            for (id, obstacle) in core::mem::take(&mut globals.fixtures.obstacles) {
                globals.layout.obstacles.set(id.0, Some(obstacle));
            }
        }
    }

    pub(super) fn add_obstacle(&mut self, id: ObstacleId, outline: &[Vec2]) -> Result<(), Refusal> {
        if self.map().obstacle(id).is_some() {
            return Err(Refusal::ObstacleExists(id));
        }
        let count = self.map().layout.obstacles.len() + 1;
        check_count("the number of obstacles", count, 0..=limits::OBSTACLES)?;
        let shapes = outline_shapes(outline);
        let rings =
            shapes::rings(&shapes).map(|ring| ring.iter().rev().copied().collect()).collect();
        let entry = Entry::Obstacle(id, Some(Arc::new(Obstacle { rings })));
        self.edit_map(Edit::new([entry], box_around(outline), Effect::Closes))
    }

    pub(super) fn remove_obstacle(&mut self, id: ObstacleId) -> Result<(), Refusal> {
        let obstacle = self.map().obstacle(id).ok_or(Refusal::NoObstacle(id))?;
        let area = Rect::around(obstacle.rings.iter().flatten().copied());
        self.edit_map(Edit::new([Entry::Obstacle(id, None)], area, Effect::Opens))
    }

    /// Adds the ground within `outline` if it `is_added`, and otherwise removes it.
    pub(super) fn edit_ground(
        &mut self,
        outline: &[Vec2],
        is_added: bool,
        removes_bodies: bool,
    ) -> Result<(), Refusal> {
        let (rings, area): (Arc<[Vec<Point>]>, _) =
            (outline_shapes(outline).concat().into(), box_around(outline));
        // Earlier edits that this one hides are dropped, so that digging and filling one tile takes no more memory.
        let (ground, is_box) = (&self.map().layout.ground, *rings == [area.corners()]);
        let mut hidden = self.terrains.plain().ground_edits_in(area);
        hidden.retain(|&key| is_box || ground.get(key).is_some_and(|edit| edit.rings == rings));
        hidden.sort_unstable();
        hidden.dedup();
        let count = ground.len() + 1 - hidden.len();
        check_count("the number of edits of the ground", count, 0..=limits::GROUND_EDITS)?;
        let key = ground.iter().next_back().map_or(0, |(last, _)| last + 1);
        let new = Entry::Ground(key, Some(Arc::new(GroundEdit { rings, is_added })));
        let entries = hidden.into_iter().map(|key| Entry::Ground(key, None)).chain([new]);
        // Ground that is added behind a seam shuts it.
        let mut meets_seam = false;
        self.setup.floors().seams_near(area.grown(mm(10)), |_, _| meets_seam = true);
        let effect = match (is_added, meets_seam) {
            (true, false) => Effect::Extends,
            (true, true) => Effect::Either,
            (false, _) => Effect::Closes,
        };
        self.edit_map(Edit { removes_bodies, ..Edit::new(entries, area, effect) })
    }

    /// The doors' counts of turns, with `door` shut or open.
    fn turned(&self, door: DoorId, open: bool) -> Entry {
        let (mut turns, index) = (self.state.globals.fixtures.turns.clone(), door.0 as usize);
        turns.resize(turns.len().max(index + 1), 0);
        turns[index] = turns[index].wrapping_add((turns[index].is_multiple_of(2) != open).into());
        Entry::Turns(door, turns)
    }

    pub(super) fn set_door(&mut self, id: DoorId, open: bool) -> Result<(), Refusal> {
        let door = self.map().door(id).ok_or(Refusal::NoDoor(id))?;
        if self.map().fixtures.is_open(id.0 as usize) == open {
            return Ok(());
        }
        let effect = if open { Effect::Opens } else { Effect::Closes };
        self.edit_map(Edit::new(
            [self.turned(id, open)],
            box_around([&door.from, &door.to]),
            effect,
        ))
    }

    pub(super) fn add_door(&mut self, id: DoorId, door: &Door) -> Result<(), Refusal> {
        if self.map().door(id).is_some() {
            return Err(Refusal::DoorExists(id));
        }
        let entries =
            [Entry::Door(id, Some(Arc::new(Some(door.clone())))), self.turned(id, door.open)];
        let effect = if door.open { Effect::None } else { Effect::Closes };
        self.edit_map(Edit::new(entries, box_around([&door.from, &door.to]), effect))
    }

    pub(super) fn remove_door(&mut self, id: DoorId) -> Result<(), Refusal> {
        let door = self.map().door(id).ok_or(Refusal::NoDoor(id))?;
        let entries = [Entry::Door(id, Some(Arc::new(None))), self.turned(id, true)];
        let effect =
            if self.map().fixtures.is_open(id.0 as usize) { Effect::None } else { Effect::Opens };
        self.edit_map(Edit::new(entries, box_around([&door.from, &door.to]), effect))
    }

    pub(super) fn add_zone(&mut self, id: ZoneId, zone: &Zone) -> Result<(), Refusal> {
        match self.map().zone(id) {
            Some(_) => Err(Refusal::ZoneExists(id)),
            None => self.add_or_remove_zone(id, zone.clone(), true),
        }
    }

    pub(super) fn remove_zone(&mut self, id: ZoneId) -> Result<(), Refusal> {
        self.add_or_remove_zone(id, self.map().zone(id).ok_or(Refusal::NoZone(id))?.clone(), false)
    }

    pub(super) fn set_terrain(
        &mut self,
        id: ZoneId,
        terrain: &Option<TerrainName>,
    ) -> Result<(), Refusal> {
        let old = self.map().zone(id).ok_or(Refusal::NoZone(id))?;
        if old.terrain == *terrain {
            return Ok(());
        }
        let (area, new) =
            (box_around(&old.outline), Zone { terrain: terrain.clone(), ..old.clone() });
        self.edit_map(Edit::new([Entry::Zone(id, Some(Arc::new(Some(new))))], area, Effect::Either))
    }

    fn add_or_remove_zone(
        &mut self,
        id: ZoneId,
        zone: Zone,
        is_added: bool,
    ) -> Result<(), Refusal> {
        let effect =
            if zone.terrain.is_some() || zone.cost != 1 { Effect::Either } else { Effect::None };
        let (area, agents) = (box_around(&zone.outline), &self.state.agents);
        let near = (0..agents.len())
            .filter(|&row| area.contains(agents.position[row]) && !agents.is(row, NavFlags::GONE));
        let near: Vec<_> =
            near.map(|row| (AgentId(agents.id[row]), agents.position[row])).collect();
        let events = |this: &Self| {
            let zone = this.terrains.plain().zones().get(id);
            let event = if is_added { Event::EnteredZone } else { Event::LeftZone };
            Vec::from_iter(near.iter().filter(|it| zone.contains(it.1)).map(|it| event(it.0, id)))
        };
        let (left, first_event) = (events(self), self.events.len());
        let entry = Entry::Zone(id, Some(Arc::new(is_added.then_some(zone))));
        self.edit_map(Edit::new([entry], area, effect))?;
        // These come before the events of any agents that the edit has moved.
        let events = if is_added { events(self) } else { left };
        self.events.splice(first_event..first_event, events);
        self.restart_orders_to(id);
        Ok(())
    }

    /// Has the agents that go to a zone which has just come or gone set out afresh.
    fn restart_orders_to(&mut self, zone: ZoneId) {
        let (tick, agents, globals) =
            (self.state.tick, &mut self.state.agents, &mut self.state.globals);
        if !globals.zone_sets.iter().any(|set| set.contains(&zone)) {
            return;
        }
        globals.forget_paths();
        self.paths.forget_goals();
        for row in 0..agents.len() {
            if let order @ Order::Zones { set, .. } = agents.order[row]
                && globals.zone_sets[set as usize].contains(&zone)
                && !agents.is(row, NavFlags::GONE)
            {
                begin_order(tick, agents, row, (order, agents.goal[row]));
            }
        }
    }
}
