//! Why an agent waits.

use lockstride::{AgentId, WaitReason};

use crate::border::{LsStatus, Out, guard};
use crate::handles::LsWorld;
use crate::queries::{ask, found};
use crate::types::LS_NONE;

/// What an agent waits for.
#[repr(C)]
pub enum LsWaitKind {
    /// Nothing holds it up.
    LsWaitNothing,
    /// Its route has yet to be planned.
    LsWaitPath,
    /// The agent that is the subject goes first.
    LsWaitTurn,
    /// The agent that is the subject is in the way, and will not give way.
    LsWaitBody,
    /// The door that is the subject is shut.
    LsWaitDoor,
    /// The signal that is the subject has it stand.
    LsWaitSignal,
    /// The situation that is the subject has it stand.
    LsWaitSituation,
    /// Walls or obstacles shut every way to its goal.
    LsWaitNoWay,
    LsWaitOther,
    /// It queues for the link that is the subject.
    LsWaitLink,
}

/// Why an agent waits.
#[repr(C)]
pub struct LsWait {
    /// An `LsWaitKind`.
    pub kind: u32,
    /// The agent, the door, the signal, the situation or the link, or `LS_NONE`.
    pub subject: u32,
}

/// What holds an agent up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_wait_reason(
    world: LsWorld,
    agent: u32,
    out: *mut LsWait,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let id = found(world.agent(AgentId(agent)), "such agent")?.id;
            let (kind, subject) = match world.wait_reason(id) {
                None => (LsWaitKind::LsWaitNothing, LS_NONE),
                Some(WaitReason::Path) => (LsWaitKind::LsWaitPath, LS_NONE),
                Some(WaitReason::Turn(other)) => (LsWaitKind::LsWaitTurn, other.0),
                Some(WaitReason::Body(other)) => (LsWaitKind::LsWaitBody, other.0),
                Some(WaitReason::Door(door)) => (LsWaitKind::LsWaitDoor, door.0),
                Some(WaitReason::Signal(signal)) => (LsWaitKind::LsWaitSignal, signal.0),
                Some(WaitReason::Situation(situation)) => {
                    (LsWaitKind::LsWaitSituation, situation.0)
                }
                Some(WaitReason::NoWay) => (LsWaitKind::LsWaitNoWay, LS_NONE),
                Some(WaitReason::Link(link)) => (LsWaitKind::LsWaitLink, link.0),
                Some(_) => (LsWaitKind::LsWaitOther, LS_NONE),
            };
            Out::new(out)?.set(LsWait { kind: kind as u32, subject })
        })
    })
}
