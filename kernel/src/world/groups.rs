//! Queries about groups and observers.

use super::World;
use crate::api::{AgentId, Group, GroupId, ObserverId};
use crate::base::math::{Fx, Vec2};
use crate::phases::behavior::MemberIndex;
use crate::state::{GroupState, TourStep};

/// The current state of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupStatus<'a> {
    /// The group's id in commands and events.
    pub id: GroupId,
    /// The definition that the group was formed with.
    pub group: &'a Group,
    /// `None` if the group has no members, and for up to 0.2 s after it has lost its leader.
    pub leader: Option<AgentId>,
    /// For how many seconds the group now stays at each goal of its tour.
    pub interests: &'a [Fx],
    /// The index of the visit that the group is at or heading for; without flocking, the leader's
    /// visit. `None` once the tour is over.
    pub visit: Option<u32>,
}

/// How a member of a group feels, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mood {
    /// The member's emotional status, which [`World::relation`] compares.
    pub emotion: Fx,
    /// The member's domination value. A group that needs a leader takes the member with the
    /// highest.
    pub domination: Fx,
}

impl World {
    /// Every group, by rising id.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = GroupStatus<'_>> {
        self.state.globals.groups.iter().map(|(&id, party)| self.status(id, party))
    }

    fn status<'a>(&self, id: GroupId, party: &'a GroupState) -> GroupStatus<'a> {
        GroupStatus {
            id,
            group: &party.group,
            leader: party.leader.filter(|&leader| {
                self.agent(leader).is_some_and(|leader| leader.group == Some(id))
            }),
            interests: &party.interests,
            visit: (party.progress.step != TourStep::Done).then_some(party.progress.visit.into()),
        }
    }

    /// One group, if it exists.
    pub fn group(&self, id: GroupId) -> Option<GroupStatus<'_>> {
        self.state.globals.groups.get(&id).map(|party| self.status(id, party))
    }

    /// An agent's mood, if it is in a group.
    pub fn mood(&self, id: AgentId) -> Option<Mood> {
        let member = self.state.agents.member.get(self.state.agents.find(id)?)?;
        Some(Mood { emotion: member.emotion, domination: member.domination })
    }

    /// The mean emotion of the members of `group` whose emotion is higher than the agent's, or zero
    /// if there are none. `None` if the agent is in no group. Each call sorts the members of all
    /// groups.
    pub fn relation(&self, id: AgentId, group: GroupId) -> Option<Fx> {
        let (emotion, mut members) = (self.mood(id)?.emotion, MemberIndex::default());
        members.rebuild(&self.state.agents);
        Some(members.relation(emotion, group))
    }

    /// Every observer and where it is, by rising id.
    pub fn observers(&self) -> impl ExactSizeIterator<Item = (ObserverId, Vec2)> {
        self.state.globals.observers.iter().map(|(&id, &at)| (id, at.into()))
    }
}
