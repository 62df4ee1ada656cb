//! The commands that add, remove, paint and assign situations. The behaviour phase then finds the
//! agents in each situation's area.

use alloc::sync::Arc;

use super::CommandApplier;
use crate::api::situation::Situation;
use crate::api::{Refusal, SituationId, check_count, limits};
use crate::base::math::{Fx, Vec2};
use crate::state::{Agents, NavFlags, enter_situation, leave_situation};

impl CommandApplier<'_> {
    fn situation(&self, id: SituationId) -> Result<&Situation, Refusal> {
        self.state.globals.situations.get(&id).map(Arc::as_ref).ok_or(Refusal::NoSituation(id))
    }

    pub(super) fn add_situation(
        &mut self,
        id: SituationId,
        situation: &Situation,
    ) -> Result<(), Refusal> {
        if self.situation(id).is_ok() {
            return Err(Refusal::SituationExists(id));
        }
        check_count(
            "the number of situations",
            self.state.globals.situations.len() + 1,
            0..=limits::SITUATIONS,
        )?;
        self.state.globals.situations.insert(id, Arc::new(situation.clone()));
        Ok(())
    }

    pub(super) fn remove_situation(&mut self, id: SituationId) -> Result<(), Refusal> {
        self.situation(id)?;
        self.state.globals.situations.remove(&id);
        let agents = &mut self.state.agents;
        for row in 0..agents.roles.values().len() {
            if !agents.is(row, NavFlags::GONE) {
                leave_situation(agents, row, id, self.events);
            }
        }
        (0..agents.released_by.values().len()).for_each(|row| hold_again(agents, row, id));
        Ok(())
    }

    pub(super) fn paint(
        &mut self,
        id: SituationId,
        stroke: &[Vec2],
        radius: Fx,
        erase: bool,
    ) -> Result<(), Refusal> {
        let mut situation = self.situation(id)?.clone();
        situation.layer.brush(stroke, radius.to_bits(), !erase)?;
        self.state.globals.situations.insert(id, Arc::new(situation));
        Ok(())
    }

    /// Assigns agents to a situation, or unassigns them. An unassigned agent stays in the situation
    /// until the behaviour phase finds it outside the situation's area.
    pub(super) fn assign(
        &mut self,
        rows: &[usize],
        id: SituationId,
        is_assigned: bool,
    ) -> Result<(), Refusal> {
        self.situation(id)?;
        for &row in rows {
            if is_assigned {
                enter_situation(self.state, row, id, self.events);
                hold_again(&mut self.state.agents, row, id);
            }
            let agents = &mut self.state.agents;
            if let Some(index) =
                agents.situation_states(row).iter().position(|role| role.situation == id)
            {
                agents.roles.edit(row)[index].is_assigned = is_assigned;
            }
        }
        Ok(())
    }
}

/// Forgets that `situation` has let an agent go.
fn hold_again(agents: &mut Agents, row: usize, situation: SituationId) {
    if agents.is_released(row, situation) {
        agents.released_by.edit(row).retain(|&id| id != situation.0);
    }
}
