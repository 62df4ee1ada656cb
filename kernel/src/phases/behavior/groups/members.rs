//! An index of the members of every group, for listing a group and computing relations to it.

use alloc::vec::Vec;

use crate::api::GroupId;
use crate::base::math::Fx;
use crate::state::Agents;

/// All members, sorted by group and then by emotion, so that a relation takes two binary searches.
#[derive(Debug, Default)]
pub(crate) struct MemberIndex {
    /// Each member's group, emotion and row.
    members: Vec<(GroupId, Fx, u32)>,
    /// Prefix sums: entry `i` is the total emotion of `members[..i]`, in the bits of an [`Fx`].
    sums: Vec<i64>,
}

impl MemberIndex {
    /// Rebuilds the index from `agents`.
    pub fn rebuild(&mut self, agents: &Agents) {
        let members = agents.member.values().iter().zip(0..);
        self.members.clear();
        self.members.extend(
            members.filter_map(|(member, row)| {
                member.map(|member| (member.group, member.emotion, row))
            }),
        );
        self.members.sort_unstable();
        self.sums.clear();
        self.sums.push(0);
        self.sums.extend(self.members.iter().scan(0, |sum, member| {
            *sum += i64::from(member.1.to_bits());
            Some(*sum)
        }));
    }

    /// Each group that has members, with the rows of its members.
    pub fn groups(&self) -> impl Iterator<Item = (GroupId, impl Iterator<Item = usize> + Clone)> {
        self.members
            .chunk_by(|a, b| a.0 == b.0)
            .map(|members| (members[0].0, members.iter().map(|member| member.2 as usize)))
    }

    pub fn rows_of(&self, group: GroupId) -> impl Iterator<Item = usize> {
        let from = self.members[self.members.partition_point(|member| member.0 < group)..].iter();
        from.take_while(move |member| member.0 == group).map(|member| member.2 as usize)
    }

    /// The relation to `group` of an agent with `emotion`: the mean emotion of the members whose
    /// emotion is higher, or zero if there are none.
    pub fn relation(&self, emotion: Fx, group: GroupId) -> Fx {
        let [first, end] = [emotion, Fx::MAX].map(|most| {
            self.members.partition_point(|member| (member.0, member.1) <= (group, most))
        });
        Fx::from_bits(
            (self.sums[end] - self.sums[first]).checked_div((end - first) as i64).unwrap_or(0)
                as i32,
        )
    }
}
