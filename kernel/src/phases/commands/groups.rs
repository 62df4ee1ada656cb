//! The commands that form, join and dissolve groups.

use alloc::sync::Arc;

use super::CommandApplier;
use crate::api::{AgentId, Event, Group, GroupId, Refusal, check_count, limits};
use crate::base::math::Fx;
use crate::base::randomness::Purpose;
use crate::state::{
    GroupState, Membership, NavFlags, TourProgress, TourStep, add_member, elect_leader,
};

impl CommandApplier<'_> {
    pub(super) fn check_group(&self, id: GroupId) -> Result<(), Refusal> {
        self.state.globals.groups.get(&id).map(drop).ok_or(Refusal::NoGroup(id))
    }

    pub(super) fn form_group(
        &mut self,
        id: GroupId,
        group: &Group,
        rows: &[usize],
    ) -> Result<(), Refusal> {
        if self.check_group(id).is_ok() {
            return Err(Refusal::GroupExists(id));
        }
        check_count(
            "the number of groups",
            self.state.globals.groups.len() + 1,
            0..=limits::GROUPS,
        )?;
        let progress = TourProgress {
            visit: 0,
            step: if group.visits.is_empty() { TourStep::Done } else { TourStep::Walking },
        };
        let interests = group.visits.iter().map(|visit| visit.interest).collect();
        self.state.globals.groups.insert(
            id,
            GroupState { group: Arc::new(group.clone()), interests, leader: None, progress },
        );
        self.join_group(id, rows)
    }

    /// Adds agents to a group. An agent that comes from another group keeps its emotion and
    /// domination.
    pub(super) fn join_group(&mut self, group: GroupId, rows: &[usize]) -> Result<(), Refusal> {
        self.check_group(group)?;
        for &row in rows {
            let (agents, domination) =
                (&self.state.agents, self.state.globals.groups[&group].group.dominance);
            let emotion = self
                .setup
                .random
                .draws(0, agents.id[row], Purpose::Emotion)
                .between(Fx::ZERO, Fx::ONE);
            let member = agents.member.get(row).unwrap_or(Membership {
                group,
                emotion,
                domination,
                progress: None,
                pace: None,
            });
            add_member(self.state, row, Membership { group, ..member }, self.events);
        }
        if self.state.globals.groups[&group].leader.is_none() {
            elect_leader(self.state, group, rows.iter().copied(), self.events);
        }
        Ok(())
    }

    pub(super) fn leave_group(&mut self, row: usize) {
        let agents = &mut self.state.agents;
        if agents.member.get(row).is_some() {
            agents.member.set(row, None);
            agents.met.set(row, Default::default());
            self.events.extend(
                (!agents.is(row, NavFlags::GONE))
                    .then_some(Event::ChangedGroup(AgentId(agents.id[row]), None)),
            );
        }
    }

    pub(super) fn dissolve_group(&mut self, id: GroupId) -> Result<(), Refusal> {
        self.check_group(id)?;
        self.state.globals.groups.remove(&id);
        for row in 0..self.state.agents.member.values().len() {
            if self.state.agents.member.get(row).is_some_and(|member| member.group == id) {
                self.leave_group(row);
            }
        }
        Ok(())
    }

    /// Sets a member's emotion and domination, where given. Does nothing to an agent in no group.
    pub(super) fn set_mood(&mut self, row: usize, emotion: Option<Fx>, domination: Option<Fx>) {
        let change = |member: Membership| Membership {
            emotion: emotion.unwrap_or(member.emotion),
            domination: domination.unwrap_or(member.domination),
            ..member
        };
        self.state.agents.member.set(row, self.state.agents.member.get(row).map(change));
    }
}
