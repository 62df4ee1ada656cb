//! A world whose ticks are computed outside this kernel.
//!
//! The kernel has only today's rules. To replay an old log, `lockstride-replay` runs the kernel of the
//! release that recorded it, and this world shows the result of each tick. So every query, and every tool
//! that takes a [`World`], works on old games too.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

use super::World;
use crate::api::{Command, Event, LoadError, Scenario};
use crate::format::RULES_VERSION;

/// Another release's kernel, running the same scenario.
pub trait ForeignRules: fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Its rules version, which is part of every hash.
    fn version(&self) -> u32;

    /// The tick that follows `world`'s, or `None` if that kernel has failed.
    fn step(&self, world: &World, commands: &[Command]) -> Option<ForeignTick>;
}

/// A tick that another kernel has computed.
#[derive(Debug)]
pub struct ForeignTick {
    /// The state after it, as that kernel's [`World::save`] wrote it.
    pub save: Vec<u8>,
    /// What happened in it.
    pub events: Vec<Event>,
}

impl World {
    /// The version of the rules that this world steps and hashes by: [`RULES_VERSION`], unless it is from a
    /// log that an earlier release recorded.
    pub fn rules_version(&self) -> u32 {
        self.foreign.as_ref().map_or(RULES_VERSION, |rules| rules.version())
    }

    /// A world that shows `tick`, and that `rules` step from there on. So do its clones.
    pub(crate) fn with_rules(
        scenario: &Scenario,
        rules: Arc<dyn ForeignRules>,
        tick: ForeignTick,
    ) -> Result<Self, LoadError> {
        let mut world = Self { foreign: Some(rules), ..Self::empty(scenario)? };
        world.show(tick)?;
        Ok(world)
    }

    /// Takes one tick from `rules`. If they fail, the tick passes with no change. Its hash then matches no
    /// record, and a loop that waits for a tick still ends.
    pub(super) fn step_foreign(&mut self, rules: &dyn ForeignRules, commands: &[Command]) {
        if rules.step(self, commands).is_none_or(|tick| self.show(tick).is_err()) {
            self.state.tick = self.state.tick.saturating_add(1);
            self.events.clear();
            self.update_hash();
        }
    }

    fn show(&mut self, tick: ForeignTick) -> Result<(), LoadError> {
        self.restore(&tick.save)?;
        self.events = tick.events;
        Ok(())
    }
}
