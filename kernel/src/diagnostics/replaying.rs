//! What `lockstride-replay` needs to show the ticks of another release's kernel.

use alloc::string::String;
use alloc::sync::Arc;

use crate::api::{Agent, AgentId, AgentState, LoadError, Location, ProfileId, Refusal, Scenario};
use crate::base::math::{Fx, Vec2};
use crate::world::{ForeignRules, ForeignTick, World};

/// A world that shows `tick`, and that `rules` step from there on.
pub fn foreign_world(
    scenario: &Scenario,
    rules: Arc<dyn ForeignRules>,
    tick: ForeignTick,
) -> Result<World, LoadError> {
    World::with_rules(scenario, rules, tick)
}

/// An agent whose fields are to be filled in. A field that an old release lacks keeps its value here.
pub fn blank_agent() -> Agent {
    Agent {
        id: AgentId(0),
        tag: 0,
        profile: ProfileId(0),
        position: Vec2::ZERO,
        location: Location::default(),
        velocity: Vec2::ZERO,
        facing: Vec2::ZERO,
        radius: Fx::ZERO,
        speed: Fx::ZERO,
        state: AgentState::Idle,
        panic: Fx::ZERO,
        motion: None,
        group: None,
        band: 0,
    }
}

/// Builds [`Refusal::OutOfRange`].
pub fn out_of_range(key: &'static str, value: String, min: String, max: String) -> Refusal {
    Refusal::OutOfRange { key, value, min, max }
}

/// Builds [`Refusal::CrowdTooLarge`].
pub fn crowd_too_large(fit: u32, wanted: u32) -> Refusal {
    Refusal::CrowdTooLarge { fit, wanted }
}
