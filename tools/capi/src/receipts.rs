//! Which command spawned which agents.

use lockstride::{AgentId, SpawnReceipt};

use crate::border::{LsStatus, Out, fill, guard, guard_list};
use crate::commands::List;
use crate::handles::{LsCommands, LsWorld, Object};
use crate::queries::{ask, found};

/// The agents that one command has spawned.
#[repr(C)]
pub struct LsSpawnReceipt {
    /// The first of the new agents. The others have the ids that follow.
    pub first: u32,
    pub count: u32,
    /// The command's player and sequence number, as `ls_commands_from` set them.
    pub player: u32,
    pub sequence: u32,
    /// The command's index in the list that was passed to `ls_world_step`, which is what
    /// `ls_commands_count` gave just before it was appended; or else in the scenario's schedule.
    pub index: u32,
    /// Whether the command is from the scenario's schedule.
    pub scheduled: u32,
}

impl From<SpawnReceipt> for LsSpawnReceipt {
    fn from(receipt: SpawnReceipt) -> Self {
        Self {
            first: receipt.first.0,
            count: receipt.count,
            player: receipt.player.0.into(),
            sequence: receipt.sequence,
            index: receipt.index,
            scheduled: receipt.is_scheduled.into(),
        }
    }
}

/// How many commands a list holds, decoded ones included. That is the index of the next one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_commands_count(commands: LsCommands, out: *mut u32) -> LsStatus {
    guard(|| List::with(commands, |list| Out::new(out)?.set(list.commands.len() as u32)))
}

/// The spawn commands that took effect in the last tick, by rising agent id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_spawns(
    world: LsWorld,
    out: *mut LsSpawnReceipt,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let receipts = world.report().spawns.iter().copied();
            fill(receipts.map(LsSpawnReceipt::from), (out, capacity, count))
        })
    })
}

/// The command that spawned an agent, if that was in the last tick.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_spawn_of(
    world: LsWorld,
    agent: u32,
    out: *mut LsSpawnReceipt,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let receipt = world.report().spawn_of(AgentId(agent));
            Out::new(out)?.set(found(receipt, "such agent among the last tick's spawns")?.into())
        })
    })
}
