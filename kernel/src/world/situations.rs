//! Queries about situations, and about the motions that an agent may choose next.

use alloc::vec::Vec;

use super::World;
use crate::api::situation::Situation;
use crate::api::{AgentId, MotionId, SignalId, SituationId};
use crate::base::execution::Workers;
use crate::base::math::{Fx, saturate};
use crate::phases::behavior::is_on;
use crate::phases::navigation::preferred_motions;
use crate::phases::neighbors::sort_solid;
use crate::phases::steering::MotionChoice;
use crate::spatial::NeighborGrid;
use crate::state::TickContext;

impl World {
    /// Every situation as it now stands, by rising id.
    pub fn situations(&self) -> impl ExactSizeIterator<Item = (SituationId, &Situation)> {
        self.state.globals.situations.iter().map(|(&id, situation)| (id, &**situation))
    }

    /// The situations that an agent is in, by rising id.
    pub fn situations_of(&self, id: AgentId) -> impl Iterator<Item = SituationId> {
        let agents = &self.state.agents;
        agents
            .find(id)
            .into_iter()
            .flat_map(|row| agents.situation_states(row))
            .map(|role| role.situation)
    }

    /// Whether a signal is on, if it exists.
    pub fn is_on(&self, signal: SignalId) -> Option<bool> {
        self.scenario().check_signal(signal).ok().map(|()| is_on(&self.setup, &self.state, signal))
    }

    /// The motions that could follow an agent's present one, by rising id, each with its
    /// probability if the agent chose now. Only a vetoed motion has probability zero. Each call
    /// sorts all agents into a neighbour grid.
    pub fn choices(&self, id: AgentId) -> Vec<(MotionId, Fx)> {
        let (state, mut choice) = (&self.state, MotionChoice::default());
        let Some(row) = state.agents.find(id) else { return Vec::new() };
        let (preferences, mut grid) =
            (preferred_motions(self.context(), &self.state, &self.paths), NeighborGrid::default());
        // The world's threads are asleep between ticks, so a query does without them.
        let context = TickContext { workers: &Workers::new(), ..self.context() };
        sort_solid(context, &state.agents, &preferences, &mut grid);
        choice.weigh(context, state, &grid, row, &preferences[row]);
        let total = choice.weights.iter().map(|&weight| u64::from(weight)).sum::<u64>().max(1);
        let share = |&weight: &u32| saturate((u64::from(weight) << 16).div_ceil(total) as i64);
        choice
            .candidates
            .iter()
            .map(|candidate| candidate.motion)
            .zip(choice.weights.iter().map(share))
            .collect()
    }
}
