//! Fits the agents of a game in progress to a changed scenario.

use alloc::vec::Vec;

use super::CommandApplier;
use super::knowledge::init_knowledge;
use super::profiles::{is_body_changed, radius_after};
use super::spoil::Effect;
use crate::api::{AgentId, CarryOverError, Change, Scenario};
use crate::spatial::Disc;
use crate::state::{Builds, Knowledge, NavFlags, Setup};

impl CommandApplier<'_> {
    /// `before` is the setup that the state was made under, and `old_profiles` is each row's profile in
    /// it. The state's ids are already those of the new scenario.
    pub fn refit(
        &mut self,
        before: &Setup,
        old_profiles: &[u16],
        changes: &mut Vec<Change>,
    ) -> Result<(), CarryOverError> {
        let after = self.setup.clone();
        let (old, new): (&Scenario, &Scenario) = (&before.scenario, &after.scenario);
        let is_map_changed = old.map != new.map
            || old.doors != new.doors
            || old.bounds != new.bounds
            || old.floors != new.floors;
        let are_rooms_changed = is_map_changed || old.perception != new.perception;
        let has_terrain = |it: &Scenario| it.zones.iter().any(|zone| zone.terrain.is_some());
        let are_walls_changed = is_map_changed
            || old.terrain != new.terrain
            || (old.zones != new.zones && (has_terrain(old) || has_terrain(new)));
        if are_rooms_changed && self.state.agents.mind.is_used() {
            changes.push(Change::KnowledgeReset);
        }
        let are_links_changed = old.links != new.links;
        let mut misfits = Vec::new();
        for (row, &old_id) in old_profiles.iter().enumerate() {
            let agents = &mut self.state.agents;
            let old = &before.profiles[usize::from(old_id)];
            let new = &after.profiles[usize::from(agents.profile[row])];
            let radius = radius_after(agents.radius[row], old, new);
            let are_ways_changed =
                (old.flying, old.layers, &old.terrain) != (new.flying, new.layers, &new.terrain);
            if (are_walls_changed
                || are_ways_changed
                || are_links_changed
                || radius != agents.radius[row])
                && agents.order[row].has_goal()
            {
                agents.mark(row, NavFlags::LOST);
                agents.unmark(row, NavFlags::SETTLED);
            }
            agents.radius.set(row, radius);
            if are_rooms_changed {
                agents.mind.set(row, Knowledge::default());
                init_knowledge(&after, self.terrains, self.state, row);
            }
            self.adapt_to_profile(row, before, old_id);
            if is_body_changed(old, new) || (are_walls_changed && self.is_in_wall(row)) {
                misfits.push(row);
            }
        }
        self.spoil_paths(self.terrains.plain().bounds(), Effect::Either);
        // The new world has just built its roadmaps.
        *self.state.globals.builds = Builds::default();
        self.make_room_for(misfits, changes)
    }

    /// Leaves each body at `rows` where it is if it fits there, and moves the rest to free positions.
    /// Of two that overlap, the one with the lower id stays.
    fn make_room_for(
        &mut self,
        mut rows: Vec<usize>,
        changes: &mut Vec<Change>,
    ) -> Result<(), CarryOverError> {
        self.placer.occupancy(&self.state.agents);
        rows.iter().for_each(|&row| self.placer.vacate(Disc::of(&self.state.agents, row)));
        rows.retain(|&row| {
            let (disc, is_in_wall) = (Disc::of(&self.state.agents, row), self.is_in_wall(row));
            let occupancy = self.placer.occupancy(&self.state.agents);
            // Bodies in a crowd overlap a little anyway, and contact eases that out.
            let core = Disc { radius: disc.radius / 10 * 9, ..disc };
            let fits = !is_in_wall && occupancy.is_free(self.setup, core);
            if fits {
                occupancy.insert(disc);
            }
            !fits
        });
        for row in rows {
            let disc = Disc::of(&self.state.agents, row);
            let found = self.reserve_position(disc).or_else(|| {
                let centre = self.free_spot_anywhere(disc)?;
                self.reserve_position(Disc { centre, ..disc })
            });
            let (agent, from) = (AgentId(disc.id), disc.centre.into());
            let to = found.ok_or(CarryOverError::NoRoom(agent))?;
            self.relocate(row, to);
            changes.push(Change::Moved { agent, from, to: to.into() });
        }
        Ok(())
    }
}
