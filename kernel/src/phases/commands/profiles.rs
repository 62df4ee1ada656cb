//! The commands that add a profile, or change one for all agents that have it.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::CommandApplier;
use super::knowledge::init_knowledge;
use crate::api::{Profile, ProfileId, Refusal, check_count, limits};
use crate::base::units::Length;
use crate::map::Terrains;
use crate::spatial::Disc;
use crate::state::{MotionState, NavFlags, Setup, SteeringMemory};

/// Whether a body may overlap something under `new` that it did not overlap under `old`.
pub(super) fn is_body_changed(old: &Profile, new: &Profile) -> bool {
    (old.radius, old.layers, old.mask, old.flying, &old.terrain)
        != (new.radius, new.layers, new.mask, new.flying, &new.terrain)
        || is_model_changed(old, new)
}

fn is_model_changed(old: &Profile, new: &Profile) -> bool {
    old.model != new.model || old.detail != new.detail
}

/// An agent's radius once its profile has changed. One that is not the profile's stays.
pub(super) fn radius_after(radius: Length, old: &Profile, new: &Profile) -> Length {
    if radius == old.radius.to_bits() { new.radius.to_bits() } else { radius }
}

impl CommandApplier<'_> {
    pub(super) fn add_profile(&mut self, profile: &Profile) -> Result<(), Refusal> {
        let profiles = &self.setup.profiles;
        if let Some(other) = profiles.iter().position(|other| other.name == profile.name) {
            return Err(Refusal::ProfileExists(ProfileId(other as u16)));
        }
        check_count("the number of profiles", profiles.len() + 1, 1..=limits::PROFILES)?;
        let edits = &mut self.state.globals.profiles;
        edits.insert(ProfileId(profiles.len() as u16), Arc::new(profile.clone()));
        let setup = Arc::new(self.setup.with_profiles(edits));
        self.replace_setup(setup);
        Ok(())
    }

    /// Goes over to a setup with other profiles. Returns the terrains as they were.
    fn replace_setup(&mut self, setup: Arc<Setup>) -> Terrains {
        let old = self.terrains.clone();
        self.terrains.set_profiles(&setup.profiles);
        self.paths.renumber(&old, self.terrains);
        *self.setup = setup;
        old
    }

    pub(super) fn change_profile(
        &mut self,
        id: ProfileId,
        values: &Profile,
    ) -> Result<(), Refusal> {
        let (before, index) = (self.setup.clone(), usize::from(id.0));
        let old = &before.profiles[index];
        let new = Profile { name: old.name.clone(), ..values.clone() };
        if new == *old {
            return Ok(());
        }
        let mut edits = (*self.state.globals.profiles).clone();
        edits.insert(id, Arc::new(new.clone()));
        let agents = &self.state.agents;
        let rows: Vec<usize> = (0..agents.len())
            .filter(|&row| agents.profile[row] == id.0 && !agents.is(row, NavFlags::GONE))
            .collect();

        let old_terrains = self.replace_setup(Arc::new(before.with_profiles(&edits)));
        self.placer.forget_rings();
        if is_body_changed(old, &new) {
            self.reshape(&rows, &before, |disc| Disc {
                radius: radius_after(disc.radius, old, &new),
                ..disc
            })
            .inspect_err(|_| drop(self.replace_setup(before.clone())))?;
        }
        *self.state.globals.profiles = edits;
        self.forget_renumbered_classes(&old_terrains);
        rows.into_iter().for_each(|row| self.adapt_to_profile(row, &before, id.0));
        Ok(())
    }

    /// Updates all but the radius of an agent whose profile was `old_id` of the setup `before`.
    pub(super) fn adapt_to_profile(&mut self, row: usize, before: &Setup, old_id: u16) {
        let (setup, agents) = (self.setup.clone(), &mut self.state.agents);
        let (id, new_id) = (agents.id[row], agents.profile[row]);
        let (old, new) =
            (&before.profiles[usize::from(old_id)], &setup.profiles[usize::from(new_id)]);
        if is_model_changed(old, new) {
            agents.band.set(row, 0);
            agents.gait.set(row, SteeringMemory::default());
            agents.act.set(row, MotionState::default());
        }
        if old.navigation != new.navigation && agents.order[row].has_goal() {
            agents.mark(row, NavFlags::LOST);
            agents.unmark(row, NavFlags::SETTLED);
        }
        if old.speed != new.speed && agents.speed[row] == before.draw_speed(id, old_id) {
            self.set_speed(row, setup.draw_speed(id, new_id));
        }
        if old.temper != new.temper {
            init_knowledge(&setup, self.terrains, self.state, row);
        }
    }
}
