//! Meetings between members of groups, which pass on emotion and make agents change group.
//!
//! All meetings of a round read the state from before the round, and an agent's outcomes are merged
//! by their maximum. So the result does not depend on the order of the meetings.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::members::MemberIndex;
use crate::api::{Event, GroupId};
use crate::base::geometry::Rect;
use crate::base::math::{Fx, ratio};
use crate::base::randomness::Purpose;
use crate::spatial::StripList;
use crate::state::{Membership, Setup, State, TickContext, add_member, elect_leader};

/// The relation above which an agent changes its group.
const ATTACHMENT: Fx = ratio(90, 100);
/// Two members that both have at least this domination polarise: one loses half its emotion.
const DOMINANT: Fx = ratio(75, 100);
/// The share of its domination that an agent keeps when it changes group and does not become
/// leader.
const SUBMISSION: Fx = ratio(80, 100);
/// The most neighbours that one member considers in a round. Only agents that pass through each
/// other can have more.
const MAX_CONSIDERED: usize = 64;

/// Scratch buffers for the meetings of a round.
#[derive(Debug, Default)]
pub(super) struct Meetings {
    strips: StripList,
    /// The ids of the members that the current agent is in a meeting with.
    near: Vec<u32>,
    /// One entry for each side of each new meeting: the agent's row and its result.
    outcomes: Vec<(usize, MeetingResult)>,
    /// The agents that change group, as the new group and the agent's row.
    converts: Vec<(GroupId, usize)>,
}

/// The effect of one meeting on one of its two agents.
#[derive(Clone, Copy, Debug)]
struct MeetingResult {
    /// The emotion that the agent takes on, if that is higher than its own.
    shared: Fx,
    /// Whether the agent lost a polarisation, which halves its emotion.
    is_humbled: bool,
    /// The agent's relation to the other's group, and that group, if the relation is high enough
    /// for a change. Of equal relations, the lowest group id is the maximum.
    offer: Option<(Fx, Reverse<GroupId>)>,
}

impl Meetings {
    /// Holds one round of meetings and applies their outcomes. Returns whether any meeting began.
    pub fn hold(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        members: &MemberIndex,
        events: &mut Vec<Event>,
    ) -> bool {
        self.find(context, state, members);
        self.outcomes.sort_unstable_by_key(|&(row, _)| row);
        self.converts.clear();
        for outcomes in self.outcomes.chunk_by(|a, b| a.0 == b.0) {
            let (row, each) = (outcomes[0].0, outcomes.iter().map(|(_, outcome)| outcome));
            let Some(member) = state.agents.member.get(row) else { continue };
            let emotion = if each.clone().any(|outcome| outcome.is_humbled) {
                member.emotion / 2
            } else {
                each.clone().map(|outcome| outcome.shared).fold(member.emotion, Fx::max)
            };
            state.agents.member.set(row, Some(Membership { emotion, ..member }));
            self.converts.extend(
                each.filter_map(|outcome| outcome.offer)
                    .max()
                    .map(|(_, Reverse(group))| (group, row)),
            );
        }
        self.convert(context.setup, state, members, events);
        !self.outcomes.is_empty()
    }

    /// Updates the `met` column, and fills `outcomes` for the meetings that have just begun.
    ///
    /// A meeting begins when two members in sight of each other come within `meeting_gap`. It lasts
    /// until they are twice that far apart, so a pair at the limit does not meet over and over.
    fn find(&mut self, context: TickContext<'_>, state: &mut State, members: &MemberIndex) {
        let TickContext { setup, terrain, .. } = context;
        let (agents, gap) = (&state.agents, setup.scenario.perception.meeting_gap.to_bits());
        let rows = (0..agents.len()).filter(|&row| agents.member.get(row).is_some());
        let largest = rows.clone().map(|row| agents.radius[row]).max().unwrap_or(0);
        self.strips.fill(&agents.position, rows);
        self.outcomes.clear();
        for row in 0..state.agents.len() {
            let agents = &state.agents;
            let Some(own) = agents.member.get(row) else { continue };
            let (position, before) =
                (agents.position[row], agents.met.values().get(row).map_or(&[][..], Vec::as_slice));
            let around = Rect::at(position).grown(agents.radius[row] + largest + 2 * gap);
            self.near.clear();
            for other in
                self.strips.rows_in(around).filter(|&other| other > row).take(MAX_CONSIDERED)
            {
                let (radii, there) =
                    (agents.radius[row] + agents.radius[other], agents.position[other]);
                if (there - position).within(radii + 2 * gap) && before.contains(&agents.id[other])
                {
                    self.near.push(agents.id[other]);
                } else if terrain.sees(position, there, radii + gap)
                    && let Some(theirs) = agents.member.get(other)
                {
                    self.near.push(agents.id[other]);
                    let polarize = own.domination.min(theirs.domination) >= DOMINANT;
                    let toss = || {
                        setup
                            .random
                            .keyed_draws(
                                agents.id[other].into(),
                                state.tick,
                                agents.id[row],
                                Purpose::Polarization,
                            )
                            .below(2)
                    };
                    let loser = polarize.then(toss);
                    self.outcomes.extend([(0, row, own, theirs), (1, other, theirs, own)].map(
                        |(side, row, own, theirs)| {
                            let shared = if polarize { own.emotion } else { theirs.emotion };
                            (
                                row,
                                MeetingResult {
                                    shared,
                                    is_humbled: loser == Some(side),
                                    offer: offer(state, members, own, theirs.group),
                                },
                            )
                        },
                    ));
                }
            }
            self.near.sort_unstable();
            if self.near != before {
                state.agents.met.edit(row).clone_from(&self.near);
            }
        }
    }

    /// Moves `converts` to their new groups. A group's most dominant newcomer becomes its leader if
    /// it has more domination than every old member, and then draws the group's interests again.
    fn convert(
        &mut self,
        setup: &Setup,
        state: &mut State,
        members: &MemberIndex,
        events: &mut Vec<Event>,
    ) {
        let domination = |state: &State, row: usize| {
            state.agents.member.get(row).map(|member| member.domination)
        };
        self.converts.sort_unstable();
        // Every group's takeover is decided before any agent's domination is reduced.
        let takeovers: Vec<Option<usize>> = self
            .converts
            .chunk_by(|a, b| a.0 == b.0)
            .map(|converts| {
                let strongest = members
                    .rows_of(converts[0].0)
                    .map(|row| domination(state, row))
                    .max()
                    .flatten();
                let rows = converts.iter().map(|&(_, row)| row);
                rows.max_by_key(|&row| (domination(state, row), Reverse(row)))
                    .filter(|&row| domination(state, row) > strongest)
            })
            .collect();
        for (converts, usurper) in self.converts.chunk_by(|a, b| a.0 == b.0).zip(takeovers) {
            for &(group, row) in converts {
                let Some(member) = state.agents.member.get(row) else { continue };
                let domination = if usurper == Some(row) {
                    member.domination
                } else {
                    member.domination * SUBMISSION
                };
                add_member(state, row, Membership { group, domination, ..member }, events);
            }
            let (group, Some(row)) = (converts[0].0, usurper) else { continue };
            elect_leader(state, group, [row].into_iter(), events);
            let mut random =
                setup.random.draws(state.tick, state.agents.id[row], Purpose::Interest);
            if let Some(party) = state.globals.groups.get_mut(&group) {
                let fresh = party.group.visits.iter().map(|visit| {
                    random.between(
                        visit.interest / 2,
                        visit.interest.saturating_add(visit.interest / 2),
                    )
                });
                party.interests = fresh.collect();
            }
        }
    }
}

/// The relation of `member` to `group`, if `member` is free to change to that group and the
/// relation is high enough.
fn offer(
    state: &State,
    members: &MemberIndex,
    member: Membership,
    group: GroupId,
) -> Option<(Fx, Reverse<GroupId>)> {
    let [own, other] = [member.group, group].map(|id| &state.globals.groups[&id].group);
    let has_other_orders =
        member.progress.is_none() && !(own.visits.is_empty() && other.visits.is_empty());
    if member.group == group || own.closed || other.closed || has_other_orders {
        return None;
    }
    let relation = members.relation(member.emotion, group);
    (relation > ATTACHMENT && relation > members.relation(member.emotion, member.group))
        .then_some((relation, Reverse(group)))
}
