//! A tick's events as signals.

use godot::prelude::*;
use lockstride::{Action, AgentId, Event, World};

use crate::space::packed;

/// Its name and its arguments.
pub type Signal = (&'static str, Vec<Variant>);

pub fn of_events(world: &World) -> Vec<Signal> {
    let report = world.report();
    let spawns = report.spawns.iter().map(|receipt| {
        let agents = packed((receipt.first.0..receipt.first.0 + receipt.count).map(AgentId));
        // After tick 0, an index in the schedule could be taken for one that `spawn` has just returned.
        let is_requested = !receipt.is_scheduled || report.tick == 0;
        let request = if is_requested { receipt.index.into() } else { -1_i64 };
        ("agents_spawned", vec![agents.to_variant(), request.to_variant()])
    });
    spawns.chain(report.events.iter().filter_map(|event| of_event(world, event))).collect()
}

fn of_event(world: &World, event: &Event) -> Option<Signal> {
    macro_rules! signal {
        ($name:literal $(, $argument:expr)*) => { ($name, vec![$($argument.to_variant()),*]) };
    }
    let zone = |id| world.zone(id).map_or("", |it| &it.name);
    let link = |id| world.link(id).map_or("", |it| &it.name);
    Some(match *event {
        Event::Arrived(agent) => signal!("agent_arrived", agent.0),
        Event::PassedWaypoint(agent) => signal!("agent_passed_waypoint", agent.0),
        Event::Left(agent) => signal!("agent_left", agent.id.0),
        Event::Removed(agent) => signal!("agent_removed", agent.id.0),
        Event::Unreachable(agent) => signal!("agent_unreachable", agent.0),
        Event::Blocked(agent, blocker) => signal!("agent_blocked", agent.0, blocker.0),
        Event::Relocated(agent) => signal!("agent_relocated", agent.0),
        Event::InRange(agent) => signal!("agent_in_range", agent.0),
        Event::OutOfRange(agent) => signal!("agent_out_of_range", agent.0),
        Event::TargetGone(agent) => signal!("agent_target_gone", agent.0),
        Event::EnteredZone(agent, id) => signal!("agent_entered_zone", agent.0, zone(id)),
        Event::LeftZone(agent, id) => signal!("agent_left_zone", agent.0, zone(id)),
        Event::EnteredLink(agent, id) => signal!("agent_entered_link", agent.0, link(id)),
        Event::LeftLink(agent, id) => signal!("agent_left_link", agent.0, link(id)),
        Event::Fell(agent) => signal!("agent_fall_changed", agent.0, true),
        Event::Rose(agent) => signal!("agent_fall_changed", agent.0, false),
        Event::Panicked(agent) => signal!("agent_panic_changed", agent.0, true),
        Event::Calmed(agent) => signal!("agent_panic_changed", agent.0, false),
        Event::EnteredSituation(agent, id) => {
            signal!("agent_situation_changed", agent.0, id.0, true)
        }
        Event::LeftSituation(agent, id) => signal!("agent_situation_changed", agent.0, id.0, false),
        Event::ChangedGroup(agent, group) => {
            signal!("agent_group_changed", agent.0, group.map_or(-1, |it| i64::from(it.0)))
        }
        Event::NewLeader(agent, group) => signal!("agent_became_leader", agent.0, group.0),
        Event::Refused(ref command, ref cause) => {
            let is_spawn = matches!(command.action, Action::Spawn(_));
            signal!(
                "command_refused",
                cause.to_string(),
                if is_spawn { command.sequence.into() } else { -1_i64 }
            )
        }
        _ => return None,
    })
}

pub fn emit(mut source: Gd<Object>, signals: Vec<Signal>) {
    for (name, arguments) in signals {
        // A handler may have freed it.
        if source.is_instance_valid() {
            source.emit_signal(name, &arguments);
        }
    }
}
