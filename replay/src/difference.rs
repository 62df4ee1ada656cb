use std::collections::BTreeSet;

use lockstride::diagnostics::{agent_fields, global_fields};
use lockstride::{AgentId, World};

/// How two worlds differ, field by field.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The tick of the first world.
    pub tick: u32,
    /// How many agents differ.
    pub agents: usize,
    /// By rising id, and at most [`MOST`](Self::MOST).
    pub fields: Vec<FieldDifference>,
}

/// One field's two values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldDifference {
    /// None for a field that belongs to no agent.
    pub agent: Option<AgentId>,
    /// Its name. An agent that only one side has differs in `id`.
    pub field: String,
    /// As text.
    pub values: [String; 2],
}

/// The value of a field whose agent is not there.
pub(crate) const ABSENT: &str = "absent";

impl Difference {
    /// The fields that are listed.
    pub const MOST: usize = 1000;

    /// Compares two worlds.
    pub fn between(one: &World, other: &World) -> Self {
        let mut difference = Self { tick: one.tick(), agents: 0, fields: Vec::new() };
        difference.add(None, [one, other].map(global_fields));
        for id in one.agents().chain(other.agents()).map(|agent| agent.id).collect::<BTreeSet<_>>()
        {
            let fields = [one, other].map(|world| {
                agent_fields(world, id).unwrap_or_else(|| vec![("id", ABSENT.into())])
            });
            difference.agents += usize::from(fields[0] != fields[1]);
            difference.add(Some(id), fields);
        }
        difference
    }

    fn add(&mut self, agent: Option<AgentId>, [one, other]: [Vec<(&str, String)>; 2]) {
        let differing = one.into_iter().zip(other).filter(|(one, other)| one != other);
        let listed = differing.map(|((field, one), (_, other))| FieldDifference {
            agent,
            field: field.into(),
            values: [one, other],
        });
        self.fields.extend(listed.take(Self::MOST - self.fields.len()));
    }
}
