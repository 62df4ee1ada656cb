//! The kernels of earlier releases, through which their logs are replayed.
//!
//! Each is a WebAssembly module that `cargo xtask archive` builds from the release's commit. It runs in an
//! interpreter, and hands back a save after every tick, which a [`World`] of today's kernel shows.

mod answer;
mod instance;
mod wire;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lockstride::diagnostics::{ForeignRules, ForeignTick, foreign_world};
use lockstride::{Command, Scenario, World};

use crate::Error;
use instance::Instance;

/// Each released rules version, with its kernel, compressed by Zstandard.
const KERNELS: [(u32, &[u8]); 1] = [(1, include_bytes!("../../archive/rules-1.wasm.zst"))];

/// The archived kernel for one log. All worlds from that log share it.
pub(crate) struct Archive {
    version: u32,
    module: &'static [u8],
    scenario: Vec<u8>,
    running: Mutex<Running>,
}

#[derive(Default)]
struct Running {
    /// Started when it is first needed, and again after a failure.
    instance: Option<Instance>,
    /// The save of the state that the instance is in.
    save: Vec<u8>,
    /// Why the last step failed, if it did.
    failure: Option<Error>,
}

impl Archive {
    /// The kernel of a rules version, if it is archived. `scenario` is as the log stores it.
    pub fn of(version: u32, scenario: &[u8]) -> Option<Arc<Self>> {
        let &(version, module) = KERNELS.iter().find(|kernel| kernel.0 == version)?;
        Some(Arc::new(Self {
            version,
            module,
            scenario: scenario.to_vec(),
            running: Mutex::default(),
        }))
    }

    /// The world of a save, or with none that of tick 0. It steps under the archived rules.
    pub fn world(
        self: &Arc<Self>,
        scenario: &Scenario,
        save: Option<Vec<u8>>,
    ) -> Result<World, Error> {
        let tick = match save {
            Some(save) => ForeignTick { save, events: Vec::new() },
            None => self.run(&mut self.lock(), None, "start", &[])?,
        };
        Ok(foreign_world(scenario, self.clone(), tick)?)
    }

    /// Reports a step that has failed since the last call, since [`World::step`] cannot.
    pub fn check(&self) -> Result<(), Error> {
        self.lock().failure.take().map_or(Ok(()), Err)
    }

    fn lock(&self) -> MutexGuard<'_, Running> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls a function that answers with a tick, after bringing the kernel to the state `from`.
    fn run(
        &self,
        running: &mut Running,
        from: Option<&[u8]>,
        function: &str,
        input: &[u8],
    ) -> Result<ForeignTick, Error> {
        // These are put back only on success, since a trap leaves the instance in no known state.
        let (started, save) = (running.instance.take(), std::mem::take(&mut running.save));
        let work = || {
            let mut instance =
                started.map_or_else(|| Instance::new(self.module, &self.scenario), Ok)?;
            if let Some(from) = from.filter(|&from| from != save) {
                instance.call("restore", from)?;
            }
            let tick = answer::read(instance.call(function, input)?);
            Ok((instance, tick.ok_or_else(|| wasmi::Error::new("its answer does not decode"))?))
        };
        let (instance, tick) = work().map_err(|cause: wasmi::Error| Error::ArchivedKernel {
            rules: self.version,
            cause: cause.to_string(),
        })?;
        (running.instance, running.save) = (Some(instance), tick.save.clone());
        Ok(tick)
    }
}

impl ForeignRules for Archive {
    fn version(&self) -> u32 {
        self.version
    }

    fn step(&self, world: &World, commands: &[Command]) -> Option<ForeignTick> {
        let (mut running, mut encoded) = (self.lock(), Vec::new());
        Command::encode(commands, &mut encoded);
        let tick = self.run(&mut running, Some(&world.save()), "step", &encoded);
        tick.map_err(|failure| running.failure = Some(failure)).ok()
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("version", &self.version).finish_non_exhaustive()
    }
}
