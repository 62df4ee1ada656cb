use alloc::vec::Vec;

use crate::api::GroupId;
use crate::base::math::Fx;
use crate::state::Agents;

/// The members by group and then by emotion, so that a relation takes two searches.
#[derive(Debug, Default)]
pub(crate) struct MemberIndex {
    /// With their rows.
    members: Vec<(GroupId, Fx, u32)>,
    /// The emotions before each member, summed, and one more entry.
    sums: Vec<i64>,
}

impl MemberIndex {
    pub fn take(&mut self, agents: &Agents) {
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

    /// Those that have members, each with their rows.
    pub fn groups(&self) -> impl Iterator<Item = (GroupId, impl Iterator<Item = usize> + Clone)> {
        self.members
            .chunk_by(|a, b| a.0 == b.0)
            .map(|members| (members[0].0, members.iter().map(|member| member.2 as usize)))
    }

    pub fn rows_of(&self, group: GroupId) -> impl Iterator<Item = usize> {
        let from = self.members[self.members.partition_point(|member| member.0 < group)..].iter();
        from.take_while(move |member| member.0 == group).map(|member| member.2 as usize)
    }

    /// The mean emotion of those in `group` who have more than `emotion`; zero if none has.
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
