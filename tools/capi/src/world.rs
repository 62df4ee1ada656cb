//! Making worlds, stepping them, saving and recording them.

use std::ffi::c_char;
use std::fs::File;
use std::io::{self, Write};

use lockstride::{Agent, AgentId, Command, Event, Location, World};
use lockstride_replay::Recorder;

use crate::border::{Fault, LsStatus, Out, Result, fill, guard, guard_list, slice, text};
use crate::commands::List;
use crate::handles::{LsCommands, LsScenario, LsWorld, Object};
use crate::scenario::{Plan, c_string};
use crate::types::{LsEvent, LsReport};

pub(crate) struct Game {
    pub world: World,
    /// Where those were before the last tick who did not jump in it, by rising id.
    pub before: Vec<(AgentId, Location)>,
    /// The lines of the report, if the world was carried over from another.
    pub changes: String,
    recorder: Option<Recorder<Sink>>,
    /// The last that was recorded in memory.
    log: Vec<u8>,
}

enum Sink {
    File(File),
    Memory(Vec<u8>),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Memory(log) => log.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Object for Game {
    const KIND: &str = "world";
}

fn unwritten(cause: io::Error) -> Fault {
    LsStatus::LsIo.because(format_args!("the log cannot be written: {cause}"))
}

impl Game {
    pub fn new(world: World) -> Self {
        Self { world, before: Vec::new(), changes: String::new(), recorder: None, log: Vec::new() }
    }

    fn step(&mut self, commands: &[Command]) -> Result {
        self.advance(commands, |world| _ = world.step(commands))
    }

    /// Goes on to the next tick, which `step` makes with `commands`, and records that.
    pub fn advance(&mut self, commands: &[Command], step: impl FnOnce(&mut World)) -> Result {
        self.before.clear();
        self.before.extend(self.world.agents().map(|agent| (agent.id, agent.location)));
        step(&mut self.world);
        for event in self.world.report().events {
            if let Event::Relocated(id) = event
                && let (Ok(index), Some(agent)) =
                    (self.before.binary_search_by_key(id, |before| before.0), self.world.agent(*id))
            {
                self.before[index].1 = agent.location;
            }
        }
        let recorded = self
            .recorder
            .as_mut()
            .map_or(Ok(()), |recorder| recorder.record(&self.world, commands));
        recorded.inspect_err(|_| self.recorder = None).map_err(unwritten)
    }

    /// Every agent, and how far it has moved in the last tick in x, y and height, unless it has jumped.
    pub fn strides(&self) -> impl Iterator<Item = (Agent, [f32; 3])> {
        // Not a `Peekable`: once optimised, it reads memory that valgrind reports as uninitialised.
        let mut before = &self.before[..];
        self.world.agents().map(move |agent| {
            before = &before[before.iter().take_while(|it| it.0 < agent.id).count()..];
            let now = agent.location;
            let then = before.first().filter(|it| it.0 == agent.id).map_or(now, |it| it.1);
            let stride = [now.at.x - then.at.x, now.at.y - then.at.y, now.height - then.height];
            (agent, stride.map(|part| part.to_num()))
        })
    }

    pub fn check_not_recording(&self) -> Result {
        self.recorder
            .as_ref()
            .map_or(Ok(()), |_| Err(LsStatus::LsBadArgument.because("the world is being recorded")))
    }
}

/// Makes a world. The scenario can then be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_new(scenario: LsScenario, out: *mut LsWorld) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            Out::new(out)?.set(
                Game::new(
                    World::new(&plan.scenario)
                        .map_err(|cause| LsStatus::LsBadInput.because(cause))?,
                )
                .into_handle()?,
            )
        })
    })
}

/// A second world that shares the map, and goes on exactly as this one would.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_clone(world: LsWorld, out: *mut LsWorld) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            Out::new(out)?.set(
                Game { before: game.before.clone(), ..Game::new(game.world.clone()) }
                    .into_handle()?,
            )
        })
    })
}

/// Makes `world` equal to `source`. Between clones it is the quick way to save and to roll back.
#[unsafe(no_mangle)]
pub extern "C" fn ls_world_copy(world: LsWorld, source: LsWorld) -> LsStatus {
    guard(|| {
        let copy = |to: &mut Game, from: &mut Game| {
            to.check_not_recording()?;
            to.world.clone_from(&from.world);
            to.before.clone_from(&from.before);
            Ok(())
        };
        // The lower handle is always locked first.
        match world.cmp(&source) {
            std::cmp::Ordering::Less => {
                Game::with(world, |to| Game::with(source, |from| copy(to, from)))
            }
            std::cmp::Ordering::Equal => Game::with(world, |_| Ok(())),
            std::cmp::Ordering::Greater => {
                Game::with(source, |from| Game::with(world, |to| copy(to, from)))
            }
        }
    })
}

/// Steps on this many threads. No hash depends on it, and WebAssembly has one.
#[unsafe(no_mangle)]
pub extern "C" fn ls_world_set_threads(world: LsWorld, threads: u32) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            #[cfg(not(target_family = "wasm"))]
            game.world.set_threads(threads as usize);
            #[cfg(target_family = "wasm")]
            let _ = (game, threads);
            Ok(())
        })
    })
}

/// Advances one tick, with a list of commands or with 0. After `LS_IO` the step has been taken, and
/// the log has ended.
#[unsafe(no_mangle)]
pub extern "C" fn ls_world_step(world: LsWorld, commands: LsCommands) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            if commands == 0 {
                game.step(&[])
            } else {
                List::with(commands, |list| game.step(&list.commands))
            }
        })
    })
}

/// Its tick, its hash and its counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_report(world: LsWorld, out: *mut LsReport) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            let (world, report) = (&game.world, game.world.report());
            Out::new(out)?.set(LsReport {
                hash: report.hash.0,
                tick: report.tick,
                agents: world.agents().len() as u32,
                spawned: world.spawned(),
                events: report.events.len() as u32,
            })
        })
    })
}

/// What happened in the last tick.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_events(
    world: LsWorld,
    out: *mut LsEvent,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| {
            fill(game.world.report().events.iter().map(LsEvent::from), (out, capacity, count))
        })
    })
}

/// Why a command was refused, given the index of that event; with a terminating zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_refusal(
    world: LsWorld,
    index: u32,
    out: *mut c_char,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| match game.world.report().events.get(index as usize) {
            Some(Event::Refused(_, cause)) => {
                fill(c_string(&cause.to_string()), (out, capacity, count))
            }
            _ => Err(LsStatus::LsNotFound.because(format_args!("event {index} is not a refusal"))),
        })
    })
}

/// The state as bytes, without the scenario.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_save(
    world: LsWorld,
    out: *mut u8,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || Game::with(world, |game| fill(game.world.save(), (out, capacity, count))))
}

/// Goes to a save of the same scenario. Any bytes are safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_restore(
    world: LsWorld,
    bytes: *const u8,
    length: u32,
) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            game.check_not_recording()?;
            game.world
                .restore(slice("bytes", bytes, length)?)
                .map_err(|cause| LsStatus::LsBadInput.because(cause))?;
            game.before.clear();
            Ok(())
        })
    })
}

/// Records every step from now on: to a file, or with a null `path` in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_record(world: LsWorld, path: *const c_char) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            game.check_not_recording()?;
            let sink = if path.is_null() {
                Sink::Memory(Vec::new())
            } else {
                Sink::File(File::create(text("path", path)?).map_err(unwritten)?)
            };
            game.recorder = Some(Recorder::new(sink, &game.world).map_err(unwritten)?);
            Ok(())
        })
    })
}

/// Ends the log.
#[unsafe(no_mangle)]
pub extern "C" fn ls_world_stop_recording(world: LsWorld) -> LsStatus {
    guard(|| {
        Game::with(world, |game| {
            let recorder = game.recorder.take().ok_or_else(|| {
                LsStatus::LsBadArgument.because("the world is not being recorded")
            })?;
            game.log = if let Sink::Memory(log) = recorder.finish(&game.world).map_err(unwritten)? {
                log
            } else {
                Vec::new()
            };
            Ok(())
        })
    })
}

/// The log that was last ended, if it was recorded in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_log(
    world: LsWorld,
    out: *mut u8,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| fill(game.log.iter().copied(), (out, capacity, count)))
    })
}
