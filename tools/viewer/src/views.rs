//! What the page asks to see.

use std::collections::BTreeSet;

use lockstride::{AgentId, DoorId, Fx, SignalId, World, diagnostics};
use serde_json::{Value, json};

use crate::{Colouring, Reel, Storey, xy};

/// The most marks, or points of a plot, across the timeline.
const RESOLUTION: u32 = 800;

/// The length of a header in JSON, the header, seven floats for each agent, and the ids.
pub(crate) fn frame(reel: &Reel, storey: &Storey, colouring: Colouring, acts: usize) -> Vec<u8> {
    let (world, scenario) = (&reel.world, reel.world.scenario());
    let (legend, entries) = colouring.apply(world);
    let shown = || world.agents().zip(&entries).filter(|(agent, _)| storey.body(agent).is_some());
    let scheduled =
        scenario.schedule.iter().filter(|entry| (1..=world.tick()).contains(&entry.0)).count();
    let header = json!({
        "tick": world.tick(),
        "last": reel.last,
        "isAtEnd": reel.end() == Some(world.tick()),
        "isFinished": world.is_finished(),
        "hash": world.hash().to_string(),
        "recorded": reel.recorded().map(|hash| hash.to_string()),
        "count": shown().count(),
        "legend": legend,
        // The ground changes only by commands.
        "revision": format!("{acts} {scheduled} {}", reel.commands.range(..=world.tick()).count()),
        "signals": (0..).map_while(|id| world.is_on(SignalId(id))).collect::<Vec<_>>(),
        "doors": (0..).map_while(|id| world.is_open(DoorId(id))).collect::<Vec<_>>(),
    });
    let mut header = header.to_string().into_bytes();
    header.resize(header.len().next_multiple_of(4), b' ');
    let mut bytes = [&(header.len() as u32).to_le_bytes()[..], &header].concat();
    for (agent, &entry) in shown() {
        let ([x, y], [vx, vy], [east, north]) =
            (xy(agent.location.at), xy(agent.velocity), xy(agent.facing));
        bytes.extend(
            [x, y, vx, vy, agent.radius.to_num(), north.atan2(east), entry as f32]
                .map(f32::to_le_bytes)
                .as_flattened(),
        );
    }
    bytes.extend(shown().flat_map(|(agent, _)| agent.id.0.to_le_bytes()));
    bytes
}

pub(crate) fn timeline(reel: &Reel) -> Value {
    let step = (reel.last - reel.first) / RESOLUTION + 1;
    let commands = reel.commands.keys().copied().chain(
        reel.world
            .scenario()
            .schedule
            .iter()
            .map(|entry| entry.0)
            .filter(|&tick| tick > reel.first),
    );
    let marks: BTreeSet<_> = commands
        .map(|tick| (tick, "command"))
        .chain(reel.marks.iter().copied())
        .map(|(tick, kind)| (tick - tick % step, kind))
        .collect();
    json!({
        "marks": marks,
        "arrivals": reel.arrivals.iter().step_by(reel.arrivals.len() / RESOLUTION as usize + 1).collect::<Vec<_>>(),
        "phases": reel.phases.iter().map(|(phase, milliseconds)| (phase.name(), milliseconds)).collect::<Vec<_>>(),
    })
}

pub(crate) fn agent(world: &World, id: AgentId) -> Option<Value> {
    let (agent, scenario) = (world.agent(id)?, world.scenario());
    let profile = &world.profiles()[usize::from(agent.profile.0)];
    let range = profile
        .neighbor_distance
        .unwrap_or((agent.radius * 2 + agent.speed * 9 / 5).max(Fx::from_num(3)));
    let mut near: Vec<_> =
        world.agents_in_circle(agent.position, range).filter(|other| other.id != id).collect();
    near.sort_by_key(|other| other.location.at.distance(agent.location.at));
    near.truncate(profile.max_neighbors as usize);
    let own: Vec<_> = world.situations_of(id).collect();
    let name = |motion: lockstride::MotionId| &scenario.motions[usize::from(motion.0)].name;
    let choices = agent.motion.map(|_| world.choices(id)).unwrap_or_default();
    Some(json!({
        "profile": profile.name,
        "group": agent.group.and_then(|id| world.group(id)).map(|status| &status.group.name),
        "action": agent.motion.map(name),
        "fields": diagnostics::agent_fields(world, id),
        "path": std::iter::once(agent.location.at).chain(world.route(id).map(|place| world.floors().locate(place).at)).map(xy).collect::<Vec<_>>(),
        "neighbours": near.iter().map(|other| (other.id, xy(other.location.at))).collect::<Vec<_>>(),
        "situations": world.situations().filter(|(id, _)| own.contains(id)).map(|(_, situation)| &situation.name).collect::<Vec<_>>(),
        "choices": choices.into_iter().map(|(motion, share)| (name(motion), share.to_num::<f32>())).collect::<Vec<_>>(),
    }))
}
