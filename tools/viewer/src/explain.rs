//! Where an agent is going and what holds it up, in words.

use lockstride::{
    Agent, AgentId, AgentOrder, AgentState, ApproachTarget, Fx, Goal, OnArrival, Vec2, WaitReason,
    World, ZoneId,
};
use serde_json::{Value, json};

use crate::acts::{label, spot};

/// Text, in which `#7` between NULs stands for a button that leads to agent 7.
fn mention(agent: AgentId) -> String {
    format!("\0#{agent}\0")
}

/// A sentence as the page takes it: pieces of text, and the ids of the agents between them.
fn pieces(sentence: &str) -> Value {
    let piece = |piece: &str| {
        piece
            .strip_prefix('#')
            .and_then(|id| id.parse::<u32>().ok())
            .map_or(json!(piece), |id| json!(id))
    };
    sentence.split('\0').map(piece).collect()
}

pub(crate) fn place(world: &World, place: Vec2) -> String {
    let ([x, y], floor) = spot(world.scenario(), place);
    format!("({x:.1}, {y:.1}){}", floor.map_or(String::new(), |name| format!(" on {name}")))
}

fn zone(world: &World, id: ZoneId) -> String {
    world.zone(id).map_or("a zone that is gone".into(), |zone| {
        format!("the zone {}", label(&zone.name, id.0))
    })
}

fn goal(world: &World, goal: &Goal) -> String {
    match goal {
        Goal::Point(point) => place(world, *point),
        Goal::Zone(id) => zone(world, *id),
        Goal::Nearest(ids) => {
            let names = Vec::from_iter(ids.iter().map(|&id| zone(world, id)));
            if let [only] = &names[..] {
                only.clone()
            } else {
                format!("the nearest of {}", names.join(", "))
            }
        }
        _ => "its goal".into(),
    }
}

fn order(world: &World, order: &AgentOrder) -> String {
    match order {
        AgentOrder::Stop { .. } => "It has no goal, and steps aside for others".into(),
        AgentOrder::Hold => "It holds its position, and gives way to nobody".into(),
        AgentOrder::Drive { velocity, .. } => {
            format!("It is driven at {:.1} m/s", velocity.length())
        }
        AgentOrder::Move { goal: to, on_arrival, .. } => {
            format!(
                "It is ordered to {}{}",
                goal(world, to),
                if *on_arrival == OnArrival::Leave { ", to leave there" } else { "" }
            )
        }
        AgentOrder::Formation { slot, .. } => {
            format!("It is ordered to its place in a formation, at {}", place(world, *slot))
        }
        AgentOrder::Follow { leader, .. } => format!("It follows {}", mention(*leader)),
        AgentOrder::Approach { target, range, min_range, .. } => {
            let target = match *target {
                ApproachTarget::Agent(id) => mention(id),
                ApproachTarget::Obstacle(id) => format!("obstacle {id}"),
                ApproachTarget::Zone(id) => zone(world, id),
                ApproachTarget::Point(point) => place(world, point),
                _ => "its target".into(),
            };
            let least = if *min_range == 0 {
                String::new()
            } else {
                format!(", but no nearer than {min_range:.1} m")
            };
            format!("It is ordered to within {range:.1} m of {target}{least}")
        }
        _ => "It has an order".into(),
    }
}

/// What an agent has been told to do.
pub(crate) fn going(world: &World, agent: &Agent) -> Value {
    let Some(orders) = world.orders(agent.id) else { return json!([]) };
    let mut text = order(world, &orders.current) + ".";
    match orders.queue.len() {
        0 => {}
        _ if orders.is_patrol => text += " It patrols.",
        count => text += &format!(" Goals after that: {count}."),
    }
    if orders.is_on_tour {
        text += " That is its group's tour.";
    }
    if let Some(other) = world.goal(agent.id).filter(|_| orders.is_suspended) {
        text += &format!(" For now a situation sends it to {}.", goal(world, &other));
    }
    pieces(&text)
}

/// The body that touches an agent and is most nearly ahead of it, if the agent is hardly moving.
fn body_ahead(world: &World, agent: &Agent) -> Option<AgentId> {
    let next =
        world.route(agent.id).next().filter(|_| agent.velocity.length() < agent.speed / 3)?;
    let offset = world.floors().locate(next).at - agent.location.at;
    let ahead = agent.position + offset * (agent.radius / offset.length().max(agent.radius));
    let hit = world.bodies().except(agent.id).cast_disc(
        agent.position,
        ahead,
        agent.radius * Fx::from_num(1.05),
    );
    hit.map(|it| it.agent.id)
}

/// How an agent gets on, and the other agent that holds it up.
pub(crate) fn holdup(world: &World, agent: &Agent) -> (Value, Option<AgentId>) {
    let link = |id: lockstride::LinkId| {
        world.link(id).map_or("a link".into(), |it| format!("the link {}", label(&it.name, id.0)))
    };
    let mut blocker = None;
    let mut by = |id| mention(*blocker.insert(id));
    let text = match (world.wait_reason(agent.id), agent.state) {
        (Some(WaitReason::Path), _) => "It waits for its route to be planned.".into(),
        (Some(WaitReason::Turn(id)), _) => format!("It waits for {}, which goes first.", by(id)),
        (Some(WaitReason::Body(id)), _) => {
            format!("It waits for {}, which is in the way and does not give way.", by(id))
        }
        (Some(WaitReason::Door(id)), _) => {
            format!(
                "It waits for the door {} to open.",
                world.door(id).map_or(String::new(), |it| label(&it.name, id.0))
            )
        }
        (Some(WaitReason::Signal(id)), _) => {
            format!(
                "It waits for the signal {}.",
                label(&world.scenario().signals[id.0 as usize].name, id.0)
            )
        }
        (Some(WaitReason::Situation(id)), _) => {
            let name = world
                .situations()
                .find(|it| it.0 == id)
                .map_or(String::new(), |it| label(&it.1.name, id.0));
            format!("The situation {name} has it stand.")
        }
        (Some(WaitReason::Link(id)), _) => format!("It queues for {}.", link(id)),
        (Some(WaitReason::NoWay), _) | (_, AgentState::Unreachable) => {
            "Walls or terrain shut every way to its goal.".into()
        }
        (_, AgentState::Fallen) => "It has fallen.".into(),
        (_, AgentState::Arrived) => "It is there.".into(),
        (_, AgentState::Idle) => String::new(),
        (_, AgentState::OnLink) => world.link_progress(agent.id).map_or(String::new(), |ride| {
            format!("It is on {}, {:.0}% of the way.", link(ride.link), ride.progress * 100)
        }),
        _ => match body_ahead(world, agent) {
            Some(id) => format!("The crowd holds it up: {} is just ahead.", by(id)),
            None => format!(
                "It is moving at {:.1} m/s, and would like {:.1}.",
                agent.velocity.length(),
                agent.speed
            ),
        },
    };
    (pieces(&text), blocker)
}
