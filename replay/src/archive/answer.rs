//! Reading what an archived kernel answers.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use lockstride::diagnostics::{ForeignTick, blank_agent, crowd_too_large, out_of_range};
use lockstride::{Agent, AgentState, Command, Event, Refusal};

use super::wire::{Events, WireAgent, WireEvent, WireRefusal};

pub(super) fn read(answer: &[u8]) -> Option<ForeignTick> {
    let (length, rest) = answer.split_first_chunk()?;
    let (save, events) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let (events, _): (Events, _) =
        bincode::serde::decode_from_slice(events, bincode::config::standard()).ok()?;
    let events = events.into_iter().map(event).collect::<Option<_>>()?;
    Some(ForeignTick { save: save.to_vec(), events })
}

fn event(event: WireEvent) -> Option<Event> {
    Some(match event {
        WireEvent::Plain(plain) => plain.into_real(),
        WireEvent::Spawned(one) => Event::Spawned(agent(one)?),
        WireEvent::Left(one) => Event::Left(agent(one)?),
        WireEvent::Removed(one) => Event::Removed(agent(one)?),
        WireEvent::Refused(command, why) => {
            Event::Refused(Box::new(Command::decode(&command).ok()?.pop()?), refusal(why))
        }
    })
}

fn agent(wire: WireAgent) -> Option<Agent> {
    use AgentState::{Arrived, Fallen, Idle, Moving, Unreachable, Waiting};
    let mut agent = blank_agent();
    agent.state =
        *[Idle, Moving, Waiting, Arrived, Unreachable, Fallen].get(usize::from(wire.state))?;
    (agent.id, agent.tag, agent.profile) = (wire.id, wire.tag, wire.profile);
    (agent.position, agent.velocity, agent.facing) = (wire.position, wire.velocity, wire.facing);
    agent.location.at = wire.position;
    (agent.radius, agent.speed, agent.panic) = (wire.radius, wire.speed, wire.panic);
    (agent.motion, agent.group, agent.band) = (wire.motion, wire.group, wire.band);
    Some(agent)
}

fn refusal(refusal: WireRefusal) -> Refusal {
    match refusal {
        WireRefusal::Plain(plain) => plain.into_real(),
        WireRefusal::OutOfRange([key, value, min, max]) => {
            out_of_range(intern(key), value, min, max)
        }
        WireRefusal::CrowdTooLarge(fit, wanted) => crowd_too_large(fit, wanted),
    }
}

/// A refusal's key is static text. The keys are constants of an archived kernel, so few are ever leaked.
fn intern(key: String) -> &'static str {
    static KEYS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut keys = KEYS.lock().unwrap_or_else(PoisonError::into_inner);
    keys.get(&*key).copied().unwrap_or_else(|| {
        let key = &*key.leak();
        keys.insert(key);
        key
    })
}
