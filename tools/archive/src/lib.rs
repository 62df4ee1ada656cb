//! The interface through which `lockstride-replay` runs a released kernel.
//!
//! `cargo xtask archive` builds this crate inside a checkout of that release, so it uses only what the first
//! release offered.
//!
//! The host calls `resize`, writes its input into the buffer, and calls `open`, `start`, `restore` or
//! `step`. Each leaves its output in the buffer and returns the length of that, negated if the output is
//! the text of an error.
#![allow(unsafe_code, reason = "for `no_mangle` alone")]

#[path = "../../../replay/src/archive/wire.rs"]
mod wire;

use std::cell::RefCell;

use lockstride::{Agent, Command, Event, Refusal, Scenario, World};
use wire::{Events, PlainEvent, PlainRefusal, WireAgent, WireEvent, WireRefusal};

#[derive(Default)]
struct Game {
    buffer: Vec<u8>,
    scenario: Scenario,
    world: Option<World>,
}

thread_local! {
    static GAME: RefCell<Game> = RefCell::default();
}

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn call(work: fn(&mut Game) -> Outcome<Vec<u8>>) -> i32 {
    GAME.with_borrow_mut(|game| {
        let (sign, output) = work(game)
            .map_or_else(|error| (-1, error.to_string().into_bytes()), |bytes| (1, bytes));
        game.buffer = output;
        sign * game.buffer.len() as i32
    })
}

/// Makes the buffer `length` bytes long, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn resize(length: usize) -> *mut u8 {
    GAME.with_borrow_mut(|game| {
        game.buffer.resize(length, 0);
        game.buffer.as_mut_ptr()
    })
}

/// Takes the bytes of the scenario.
#[unsafe(no_mangle)]
pub extern "C" fn open() -> i32 {
    call(|game| {
        (game.scenario, game.world) = (Scenario::from_bytes(&game.buffer)?, None);
        Ok(Vec::new())
    })
}

/// Makes the world of tick 0, and answers with that tick.
#[unsafe(no_mangle)]
pub extern "C" fn start() -> i32 {
    call(|game| answer(game.world.insert(World::new(&game.scenario)?)))
}

/// Takes a save, and goes on from there.
#[unsafe(no_mangle)]
pub extern "C" fn restore() -> i32 {
    call(|game| {
        match &mut game.world {
            Some(world) => world.restore(&game.buffer)?,
            None => game.world = Some(World::load(&game.scenario, &game.buffer)?),
        }
        Ok(Vec::new())
    })
}

/// Takes encoded commands, and answers with the next tick.
#[unsafe(no_mangle)]
pub extern "C" fn step() -> i32 {
    call(|game| {
        let world = game.world.as_mut().ok_or("there is no world")?;
        world.step(&Command::decode(&game.buffer)?);
        answer(world)
    })
}

fn answer(world: &World) -> Outcome<Vec<u8>> {
    let events: Option<Events> = world.report().events.iter().map(event).collect();
    let events = events.ok_or("an event has no encoding")?;
    let events = bincode::serde::encode_to_vec(events, bincode::config::standard());
    let (save, events) = (world.save(), events.map_err(|_| "the events do not encode")?);
    Ok([&(save.len() as u32).to_le_bytes()[..], &save, &events].concat())
}

fn event(event: &Event) -> Option<WireEvent> {
    Some(match event {
        Event::Spawned(one) => WireEvent::Spawned(agent(one)),
        Event::Left(one) => WireEvent::Left(agent(one)),
        Event::Removed(one) => WireEvent::Removed(agent(one)),
        Event::Refused(command, why) => {
            let mut bytes = Vec::new();
            Command::encode(std::slice::from_ref(command), &mut bytes);
            WireEvent::Refused(bytes, refusal(why)?)
        }
        plain => WireEvent::Plain(PlainEvent::of(plain)?),
    })
}

fn agent(agent: &Agent) -> WireAgent {
    let Agent {
        id,
        tag,
        profile,
        position,
        velocity,
        facing,
        radius,
        speed,
        panic,
        motion,
        group,
        band,
        ..
    } = *agent;
    let state = agent.state as u8;
    WireAgent {
        id,
        tag,
        profile,
        position,
        velocity,
        facing,
        radius,
        speed,
        state,
        panic,
        motion,
        group,
        band,
    }
}

fn refusal(refusal: &Refusal) -> Option<WireRefusal> {
    Some(match refusal {
        Refusal::OutOfRange { key, value, min, max, .. } => {
            WireRefusal::OutOfRange([*key, value, min, max].map(str::to_owned))
        }
        Refusal::CrowdTooLarge { fit, wanted, .. } => WireRefusal::CrowdTooLarge(*fit, *wanted),
        plain => WireRefusal::Plain(PlainRefusal::of(plain)?),
    })
}
