//! Lists of commands. A function that is named for a command appends it; the world judges it at its tick.

use lockstride::{
    Action, AgentId, Area, Command, DoorId, FloorId, Group, GroupId, ObserverId, ObstacleId, Place,
    PlayerId, ProfileId, SignalId, SituationId, Spawn, ZoneId,
};

use crate::border::{
    LsStatus, Out, Result, fill, guard, guard_list, ids, number, optional, point, points, short,
    slice,
};
use crate::handles::{LsCommands, LsScenario, Object};
use crate::scenario::Plan;
use crate::types::{LsGoal, LsGroup, LsPoint, LsSpawn, on_arrival, one_goal};

#[derive(Default)]
pub(crate) struct List {
    pub commands: Vec<Command>,
    player: PlayerId,
    sequence: u32,
    skip_dead: bool,
}

impl Object for List {
    const KIND: &str = "list of commands";
}

pub(crate) fn push(commands: LsCommands, action: Action) -> Result {
    List::with(commands, |list| {
        let mut command = Command::from(action).by(list.player).numbered(list.sequence);
        command.skip_dead = list.skip_dead;
        list.commands.push(command);
        Ok(())
    })
}

/// An empty list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_commands_new(out: *mut LsCommands) -> LsStatus {
    guard(|| Out::new(out)?.set(List::default().into_handle()?))
}

/// Empties a list.
#[unsafe(no_mangle)]
pub extern "C" fn ls_commands_clear(commands: LsCommands) -> LsStatus {
    guard(|| {
        List::with(commands, |list| {
            list.commands.clear();
            Ok(())
        })
    })
}

/// Sets who gives the commands that are appended from now on, their sequence number, and whether
/// dead agents are dropped from them in place of refusing them.
#[unsafe(no_mangle)]
pub extern "C" fn ls_commands_from(
    commands: LsCommands,
    player: u32,
    sequence: u32,
    skip_dead: bool,
) -> LsStatus {
    guard(|| {
        List::with(commands, |list| {
            (list.player, list.sequence, list.skip_dead) =
                (PlayerId(short("player", player)?), sequence, skip_dead);
            Ok(())
        })
    })
}

/// A list as bytes, for the network.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_commands_encode(
    commands: LsCommands,
    out: *mut u8,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        List::with(commands, |list| {
            let mut bytes = Vec::new();
            Command::encode(&list.commands, &mut bytes);
            fill(bytes, (out, capacity, count))
        })
    })
}

/// Appends what another peer has encoded. Any bytes are safe. Unless `player` is `LS_NONE`, the
/// commands become that player's, whatever they claim.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_commands_decode(
    commands: LsCommands,
    bytes: *const u8,
    length: u32,
    player: u32,
) -> LsStatus {
    guard(|| {
        let player = (player != crate::types::LS_NONE)
            .then(|| short("player", player).map(PlayerId))
            .transpose()?;
        let mut decoded = Command::decode(slice("bytes", bytes, length)?)
            .map_err(|cause| LsStatus::LsBadInput.because(cause))?;
        decoded.iter_mut().for_each(|command| command.player = player.unwrap_or(command.player));
        List::with(commands, |list| {
            list.commands.extend(decoded);
            Ok(())
        })
    })
}

/// Adds agents. With no goal they are idle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_spawn(
    commands: LsCommands,
    spawn: *const LsSpawn,
    goal: *const LsGoal,
    choices: u32,
) -> LsStatus {
    guard(|| {
        let table = &slice("spawn", spawn, 1)?[0];
        let place = match table.place {
            0 => Place::At(point(table.x, table.y)?),
            1 => Place::Zone(ZoneId(table.zone)),
            2 => Place::Anywhere,
            3 => Place::Floor(FloorId(table.zone)),
            other => {
                return Err(
                    LsStatus::LsBadArgument.because(format_args!("{other} is not an LsPlace"))
                );
            }
        };
        let mut spawn = Spawn::new(place)
            .count(table.count)
            .profile(ProfileId(short("profile", table.profile)?))
            .on_arrival(on_arrival(table.leave != 0))
            .tag(table.tag);
        [spawn.radius, spawn.speed] =
            [number("radius", table.radius)?, number("speed", table.speed)?]
                .map(|value| (value != 0).then_some(value));
        (spawn.goal, spawn.group) = (
            (choices != 0).then(|| one_goal(goal, choices)).transpose()?,
            (table.in_group != 0).then_some(GroupId(table.group)),
        );
        push(commands, Action::Spawn(spawn))
    })
}

/// Takes agents out of the world.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_remove(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
) -> LsStatus {
    guard(|| push(commands, Action::Remove { agents: ids(agents, count)? }))
}

/// Puts an agent at the free place nearest a point.
#[unsafe(no_mangle)]
pub extern "C" fn ls_teleport(commands: LsCommands, agent: u32, x: f64, y: f64) -> LsStatus {
    guard(|| push(commands, Action::Teleport { agent: AgentId(agent), to: point(x, y)? }))
}

/// Orders agents to stand. They step aside for others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_stop(commands: LsCommands, agents: *const u32, count: u32) -> LsStatus {
    guard(|| push(commands, Action::Stop { agents: ids(agents, count)? }))
}

/// Orders agents to stand firm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_hold(commands: LsCommands, agents: *const u32, count: u32) -> LsStatus {
    guard(|| push(commands, Action::Hold { agents: ids(agents, count)? }))
}

/// Sets the speed that agents prefer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_set_speed(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    speed: f64,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::SetSpeed { agents: ids(agents, count)?, speed: number("speed", speed)? },
        )
    })
}

/// Sets the radius of agents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_set_radius(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    radius: f64,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::SetRadius { agents: ids(agents, count)?, radius: number("radius", radius)? },
        )
    })
}

/// Gives agents another profile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_set_profile(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    profile: u32,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::SetProfile {
                agents: ids(agents, count)?,
                profile: ProfileId(short("profile", profile)?),
            },
        )
    })
}

/// Sets the game's own number for an agent.
#[unsafe(no_mangle)]
pub extern "C" fn ls_set_tag(commands: LsCommands, agent: u32, tag: u64) -> LsStatus {
    guard(|| push(commands, Action::SetTag { agent: AgentId(agent), tag }))
}

/// Orders agents to a goal, to stay there or to leave.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_move(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    goal: *const LsGoal,
    choices: u32,
    leave: bool,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Move {
                agents: ids(agents, count)?,
                goal: one_goal(goal, choices)?,
                on_arrival: on_arrival(leave),
            },
        )
    })
}

/// Adds a goal after those that agents have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_queue(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    goal: *const LsGoal,
    choices: u32,
    leave: bool,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Queue {
                agents: ids(agents, count)?,
                goal: one_goal(goal, choices)?,
                on_arrival: on_arrival(leave),
            },
        )
    })
}

/// Orders agents round some goals for ever.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_patrol(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    goals: *const LsGoal,
    stops: u32,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Patrol {
                agents: ids(agents, count)?,
                goals: slice("goals", goals, stops)?
                    .iter()
                    .map(LsGoal::goal)
                    .collect::<Result<_>>()?,
            },
        )
    })
}

/// Orders agents to stay close to another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_follow(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    leader: u32,
) -> LsStatus {
    guard(|| {
        push(commands, Action::Follow { agents: ids(agents, count)?, leader: AgentId(leader) })
    })
}

/// Orders agents to a point, as they stand.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_formation(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    x: f64,
    y: f64,
) -> LsStatus {
    guard(|| push(commands, Action::Formation { agents: ids(agents, count)?, to: point(x, y)? }))
}

/// Moves an agent at a velocity.
#[unsafe(no_mangle)]
pub extern "C" fn ls_drive(commands: LsCommands, agent: u32, x: f64, y: f64) -> LsStatus {
    guard(|| push(commands, Action::Drive { agent: AgentId(agent), velocity: point(x, y)? }))
}

/// Places an obstacle under an id of the game's choice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_add_obstacle(
    commands: LsCommands,
    id: u64,
    outline: *const LsPoint,
    corners: u32,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::AddObstacle { id: ObstacleId(id), outline: points(outline, corners)? },
        )
    })
}

/// Takes an obstacle away.
#[unsafe(no_mangle)]
pub extern "C" fn ls_remove_obstacle(commands: LsCommands, id: u64) -> LsStatus {
    guard(|| push(commands, Action::RemoveObstacle { id: ObstacleId(id) }))
}

/// Opens a door.
#[unsafe(no_mangle)]
pub extern "C" fn ls_open_door(commands: LsCommands, door: u32) -> LsStatus {
    guard(|| push(commands, Action::OpenDoor { door: DoorId(door) }))
}

/// Shuts a door.
#[unsafe(no_mangle)]
pub extern "C" fn ls_close_door(commands: LsCommands, door: u32) -> LsStatus {
    guard(|| push(commands, Action::CloseDoor { door: DoorId(door) }))
}

/// Mixes the game's own state into the hash. Each peer passes its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_mix(commands: LsCommands, bytes: *const u8, length: u32) -> LsStatus {
    guard(|| push(commands, Action::Mix { bytes: slice("bytes", bytes, length)?.to_vec() }))
}

/// Frightens those near a point.
#[unsafe(no_mangle)]
pub extern "C" fn ls_alarm_around(commands: LsCommands, x: f64, y: f64, radius: f64) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Alarm { area: Area::Around(point(x, y)?, number("radius", radius)?) },
        )
    })
}

/// Frightens those in a zone.
#[unsafe(no_mangle)]
pub extern "C" fn ls_alarm_zone(commands: LsCommands, zone: u32) -> LsStatus {
    guard(|| push(commands, Action::Alarm { area: Area::Zone(ZoneId(zone)) }))
}

/// Frightens everybody.
#[unsafe(no_mangle)]
pub extern "C" fn ls_alarm_everywhere(commands: LsCommands) -> LsStatus {
    guard(|| push(commands, Action::Alarm { area: Area::Everywhere }))
}

/// Sets the panic of agents, from 0 to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_set_panic(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    panic: f64,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::SetPanic { agents: ids(agents, count)?, panic: number("panic", panic)? },
        )
    })
}

/// Lays agents on the ground.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_fell(commands: LsCommands, agents: *const u32, count: u32) -> LsStatus {
    guard(|| push(commands, Action::Fell { agents: ids(agents, count)? }))
}

/// Makes agents get up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_raise(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
) -> LsStatus {
    guard(|| push(commands, Action::Raise { agents: ids(agents, count)? }))
}

/// Takes a situation away.
#[unsafe(no_mangle)]
pub extern "C" fn ls_remove_situation(commands: LsCommands, situation: u32) -> LsStatus {
    guard(|| push(commands, Action::RemoveSituation { id: SituationId(situation) }))
}

/// Paints a stroke on to a situation's ground, or erases one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_paint(
    commands: LsCommands,
    situation: u32,
    stroke: *const LsPoint,
    corners: u32,
    radius: f64,
    erase: bool,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Paint {
                situation: SituationId(situation),
                stroke: points(stroke, corners)?,
                radius: number("radius", radius)?,
                erase,
            },
        )
    })
}

/// Keeps agents in a situation wherever they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_assign(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    situation: u32,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Assign { agents: ids(agents, count)?, situation: SituationId(situation) },
        )
    })
}

/// Ends an assignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_unassign(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    situation: u32,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::Unassign { agents: ids(agents, count)?, situation: SituationId(situation) },
        )
    })
}

/// Turns a signal on or off.
#[unsafe(no_mangle)]
pub extern "C" fn ls_set_signal(commands: LsCommands, signal: u32, on: bool) -> LsStatus {
    guard(|| push(commands, Action::SetSignal { signal: SignalId(signal), on }))
}

/// Has agents join a group.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_join_group(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    group: u32,
) -> LsStatus {
    guard(|| {
        push(commands, Action::JoinGroup { agents: ids(agents, count)?, group: GroupId(group) })
    })
}

/// Takes agents out of their groups.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_leave_group(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
) -> LsStatus {
    guard(|| push(commands, Action::LeaveGroup { agents: ids(agents, count)? }))
}

/// Ends a group.
#[unsafe(no_mangle)]
pub extern "C" fn ls_dissolve_group(commands: LsCommands, group: u32) -> LsStatus {
    guard(|| push(commands, Action::DissolveGroup { id: GroupId(group) }))
}

/// Sets the mood of members of groups. A negative number changes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_set_mood(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    emotion: f64,
    domination: f64,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::SetMood {
                agents: ids(agents, count)?,
                emotion: optional("emotion", emotion)?,
                domination: optional("domination", domination)?,
            },
        )
    })
}

/// Places or moves an observer.
#[unsafe(no_mangle)]
pub extern "C" fn ls_set_observer(commands: LsCommands, id: u32, x: f64, y: f64) -> LsStatus {
    guard(|| push(commands, Action::SetObserver { id: ObserverId(id), at: point(x, y)? }))
}

/// Takes an observer away.
#[unsafe(no_mangle)]
pub extern "C" fn ls_remove_observer(commands: LsCommands, id: u32) -> LsStatus {
    guard(|| push(commands, Action::RemoveObserver { id: ObserverId(id) }))
}

/// Adds, under the id `situation`, the one that has the id `definition` in a scenario's text.
#[unsafe(no_mangle)]
pub extern "C" fn ls_add_situation(
    commands: LsCommands,
    situation: u32,
    scenario: LsScenario,
    definition: u32,
) -> LsStatus {
    guard(|| {
        let missing = || {
            LsStatus::LsNotFound
                .because(format_args!("the scenario's text has no situation {definition}"))
        };
        let found = Plan::with(scenario, |plan| {
            plan.situations.get(definition as usize).cloned().ok_or_else(missing)
        })?;
        push(commands, Action::AddSituation { id: SituationId(situation), situation: found.into() })
    })
}

/// Makes a group that tours some goals, and has agents join it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_form_group(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    group: u32,
    settings: *const LsGroup,
    goals: *const LsGoal,
    stops: u32,
) -> LsStatus {
    guard(|| {
        let (table, mut formed) = (&slice("settings", settings, 1)?[0], Group::new(""));
        (formed.dominance, formed.patience) =
            (number("dominance", table.dominance)?, number("patience", table.patience)?);
        (formed.flocking, formed.repeat, formed.closed, formed.on_arrival) = (
            table.flocking != 0,
            table.repeat != 0,
            table.closed != 0,
            on_arrival(table.leave != 0),
        );
        for stop in slice("goals", goals, stops)? {
            formed = formed.visit(stop.goal()?, number("interest", stop.interest)?);
        }
        push(
            commands,
            Action::FormGroup {
                id: GroupId(group),
                group: formed.into(),
                agents: ids(agents, count)?,
            },
        )
    })
}
