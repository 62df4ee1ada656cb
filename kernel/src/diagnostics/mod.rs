//! For tools that test a game, or look for a desync. A game does not need this to run.
//!
//! The names and the texts of fields are for people to read, and change with the rules version.

mod fingerprint;
#[cfg(feature = "arbitrary")]
mod generator;
mod invariants;
mod replaying;
#[cfg(feature = "arbitrary")]
mod trial;
mod wall_check;

// What is hidden is for `lockstride-replay` alone, which pins this crate's version.
#[doc(hidden)]
pub use crate::world::{ForeignRules, ForeignTick};
#[doc(hidden)]
pub use fingerprint::{Fingerprint, Fingerprinter, locate};
pub use invariants::{Checker, Violation};
#[doc(hidden)]
pub use replaying::{blank_agent, crowd_too_large, foreign_world, out_of_range};
#[cfg(feature = "arbitrary")]
pub use trial::{Failure, Trial};

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::api::AgentId;
use crate::state::{Agents, Globals};
use crate::world::{Phase, World};

/// The fields of the state: those of each agent, and then those that belong to none.
#[doc(hidden)]
pub fn field_names() -> impl Iterator<Item = &'static str> {
    Agents::NAMES.iter().chain(Globals::NAMES).copied()
}

/// The name and value of each field of an agent, if it is in the world.
pub fn agent_fields(world: &World, id: AgentId) -> Option<Vec<(&'static str, String)>> {
    world.state.agents.find(id).map(|row| world.state.agents.show(row))
}

/// The name and value of each field that belongs to no agent.
pub fn global_fields(world: &World) -> Vec<(&'static str, String)> {
    world.state.globals.show()
}

/// What `phase` has just handed on, besides the state, by rising id. Call it from
/// [`World::step_observed`].
#[doc(hidden)]
pub fn phase_output(world: &World, phase: Phase) -> Vec<(AgentId, &'static str, String)> {
    let (buffers, ids) = (&world.buffers, &world.state.agents.id);
    let mut output: Vec<_> = match phase {
        _ if !world.state.agents.is_anybody_awake() => Vec::new(),
        Phase::Navigation | Phase::Dense => (ids.iter().zip(&buffers.preferences))
            .map(|(&id, preferred)| {
                (AgentId(id), "preferred_velocity", format!("{:?}", preferred.velocity()))
            })
            .collect(),
        Phase::Steering => (buffers.neighbors.solid.bodies.iter().zip(&buffers.steps.solid))
            .filter_map(|(body, step)| {
                Some((AgentId(*ids.get(body.agent as usize)?), "steered_step", format!("{step:?}")))
            })
            .collect(),
        _ => Vec::new(),
    };
    output.sort();
    output
}

/// The bytes of memory that the agents' state takes.
pub fn state_bytes(world: &World) -> usize {
    world.state.agents.bytes()
}

/// Makes this world desync on purpose: at the end of `tick`, before hashing, the x of `agent`
/// gains one unit in the last place. Nothing else shows it, in the state or in a save.
pub fn inject_fault(world: &mut World, tick: u32, agent: AgentId) {
    world.fault = Some((tick, agent));
}
