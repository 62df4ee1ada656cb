//! What the page asks to see.

use std::collections::BTreeSet;

use lockstride::{AgentId, AgentOrder, ApproachTarget, Fx, SignalId, World, diagnostics};
use serde_json::{Value, json};

use crate::acts::label;
use crate::history::History;
use crate::{Colouring, Reel, Storey, explain, overlays, xy};

/// The most marks, or points of a plot, across the timeline.
const RESOLUTION: u32 = 800;

/// The length of a header in JSON, the header, seven floats for each agent, and the ids.
pub(crate) fn frame(
    reel: &Reel,
    storey: &Storey,
    colouring: Colouring,
    inspected: Option<AgentId>,
    revision: u32,
) -> Vec<u8> {
    let world = &reel.world;
    let (legend, entries) = colouring.apply(world);
    let shown = || world.agents().zip(&entries).filter(|(agent, _)| storey.body(agent).is_some());
    let given = reel.given().filter(|it| it.0 <= world.tick()).count()
        + reel.acts.range(..=world.tick()).count();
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
        "revision": format!("{revision} {given}"),
        // What else the overlays depend on.
        "subject": format!("{:?}", overlays::subject(world, inspected)),
        "signals": (0..).map_while(|id| world.is_on(SignalId(id))).collect::<Vec<_>>(),
        "branch": reel.branch(),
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
    let commands = reel
        .given()
        .map(|it| it.0)
        .chain(reel.acts.keys().copied())
        .filter(|&tick| tick > reel.first);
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

/// The layers, the terrains, and what can be switched: each with its kind, its name and whether it is on.
pub(crate) fn lists(world: &World) -> Value {
    let doors = world
        .doors()
        .map(|(id, it)| ("door", label(&it.name, id.0), world.is_open(id) == Some(true)));
    let links = world.links().map(|(id, it)| ("link", label(&it.name, id.0), it.open));
    let signals =
        (0..).zip(&world.scenario().signals).map(|(id, it)| ("signal", label(&it.name, id), it.on));
    let rules =
        world.profiles().iter().flat_map(|profile| &profile.terrain).map(|rule| &*rule.terrain);
    json!({
        "layers": Vec::from_iter(world.situations().map(|(id, it)| label(&it.name, id.0))),
        "terrains": BTreeSet::from_iter(rules),
        "switches": Vec::from_iter(signals.take(200).chain(doors.take(200)).chain(links.take(200))),
    })
}

pub(crate) fn acts(history: &History, reel: &Reel) -> Value {
    let steps = history.steps.iter().map(|step| {
        let words = Vec::from_iter(step.acts.iter().map(|act| act.summary(reel.world.scenario())));
        (step.id, step.tick, words.join(", "))
    });
    json!({ "steps": Vec::from_iter(steps), "canUndo": !history.earlier.is_empty(), "canRedo": !history.undone.is_empty() })
}

/// The middle and the radius of each circle that an agent's centre is to get to, round a body or a point.
fn ranges(world: &World, agent: &lockstride::Agent) -> Option<Vec<([f32; 2], f32)>> {
    let AgentOrder::Approach { target, range, min_range, .. } = world.orders(agent.id)?.current
    else {
        return None;
    };
    let (middle, radius) = match target {
        ApproachTarget::Agent(id) => world.agent(id).map(|it| (it.location.at, it.radius))?,
        ApproachTarget::Point(point) => (world.floors().locate(point).at, Fx::ZERO),
        _ => return None,
    };
    let ranges = [Some(range), (min_range != 0).then_some(min_range)].into_iter().flatten();
    Some(ranges.map(|it| (xy(middle), (it + radius + agent.radius).to_num())).collect())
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
    let (holdup, blocker) = explain::holdup(world, &agent);
    Some(json!({
        "going": explain::going(world, &agent),
        "holdup": holdup,
        "blocker": blocker,
        "position": explain::place(world, agent.position),
        "terrain": Some(world.terrain_at(agent.position)).filter(|&it| it != lockstride::TerrainName::GROUND),
        "ranges": ranges(world, &agent).unwrap_or_default(),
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
