//! From `[[spawn]]` and `[[event]]` tables to scheduled commands.

use lockstride::{
    Action, AgentId, ApproachTarget, Area, Command, ObserverId, ObstacleId, Place, PlayerId, Spawn,
    Vec2, limits,
};

use crate::document::Entry;
use crate::error::Problems;
use crate::names::Names;
use crate::number::{Exactly, Xy};
use crate::places::Level;
use crate::repeats::Repeats;
use crate::schema::{self, Agents};
use crate::text::Folder;
use crate::{Problem, agents, fixtures};

/// One command, as it was written.
pub(crate) struct TimedCommand {
    pub entry: Entry,
    written: CommandTable,
    pub repeats: Repeats,
}

#[expect(clippy::large_enum_variant, reason = "nearly all are spawns")]
enum CommandTable {
    Spawn(schema::Spawn, PlayerId),
    Event(Box<schema::Event>),
}

/// The commands in the order of the file, with a spawn for each row of an agent list.
pub(crate) fn timeline(
    spawns: Vec<(schema::Spawn, Entry)>,
    events: Vec<(Box<schema::Event>, Entry)>,
    folder: &mut Folder,
    problems: &mut Problems,
) -> Vec<TimedCommand> {
    let spawns =
        spawns.into_iter().map(|(spawn, entry)| (entry, CommandTable::Spawn(spawn, PlayerId(0))));
    let events = events.into_iter().map(|(event, entry)| (entry, CommandTable::Event(event)));
    let mut tables: Vec<(Entry, CommandTable)> = spawns.chain(events).collect();
    tables.sort_by_key(|(entry, _)| entry.offset);

    let mut timeline = Vec::new();
    for (entry, written) in tables {
        let repeats = match &written {
            CommandTable::Event(event) => {
                problems.note(Repeats::of(event, &entry)).unwrap_or_default()
            }
            CommandTable::Spawn(..) => Repeats::default(),
        };
        let written = match written {
            CommandTable::Event(event) if event.commands() != 1 => {
                problems.note(Err::<(), _>(
                    entry.problem(&[], "an event takes exactly one command, such as `close_door`"),
                ));
                continue;
            }
            CommandTable::Event(mut event) => match event.spawn.take() {
                Some(spawn) => CommandTable::Spawn(
                    schema::Spawn { tick: spawn.tick.or(Some(event.tick)), ..spawn },
                    PlayerId(event.player.unwrap_or(0)),
                ),
                None => CommandTable::Event(event),
            },
            spawn => spawn,
        };
        match written {
            CommandTable::Spawn(spawn, _)
                if [spawn.at.is_some(), spawn.zone.is_some(), spawn.file.is_some()]
                    .iter()
                    .filter(|&&is| is)
                    .count()
                    > 1 =>
            {
                problems.note(Err::<(), _>(
                    entry.problem(&["zone", "at"], "give only one of `at`, `zone` and `file`"),
                ));
            }
            CommandTable::Spawn(spawn @ schema::Spawn { file: Some(_), .. }, player) => {
                let rows = agents::read(&spawn, &entry, folder, &mut problems.warnings);
                let rows = problems.note(rows).into_iter().flatten();
                timeline.extend(rows.map(|(spawn, entry)| TimedCommand {
                    entry,
                    written: CommandTable::Spawn(spawn, player),
                    repeats,
                }));
            }
            written => timeline.push(TimedCommand { entry, written, repeats }),
        }
    }
    timeline
}

/// A harmless command that replaces an invalid one, so that the rest of the schedule keeps its indices.
pub(crate) fn placeholder_command() -> (u32, Command) {
    (0, Action::Mix { bytes: Vec::new() }.into())
}

impl TimedCommand {
    /// A spawn's position and goal point. A scene without a map is centred on these points.
    pub fn points(&self) -> impl Iterator<Item = Xy> + Clone + use<> {
        let CommandTable::Spawn(spawn, _) = &self.written else {
            return [None; 2].into_iter().flatten();
        };
        let goal =
            if let Some(schema::Goal::Point(goal)) = &spawn.goal { Some(goal.at) } else { None };
        [spawn.at.as_ref().map(|spot| spot.at), goal].into_iter().flatten()
    }

    fn event(&self) -> Option<&schema::Event> {
        if let CommandTable::Event(event) = &self.written { Some(event) } else { None }
    }

    pub fn adds_ground(&self) -> bool {
        self.event().is_some_and(|event| event.add_ground.is_some())
    }

    /// Gives a zone, a door or a link that the command adds the next id, unless its name has one.
    pub fn declare(&self, names: &mut Names) {
        let zone =
            self.event().and_then(|event| Some((&event.add_zone.as_ref()?.name, &mut names.zones)));
        let door =
            self.event().and_then(|event| Some((&event.add_door.as_ref()?.name, &mut names.doors)));
        let link = self
            .event()
            .and_then(|event| Some((event.add_link.as_ref()?.name.as_ref()?, &mut names.links)));
        if let Some((name, ids)) = zone.or(door).or(link) {
            let next = ids.len() as u32;
            ids.entry(name.clone()).or_insert(next);
        }
    }

    pub fn compile(&self, names: &Names) -> Result<(u32, Command), Problem> {
        match &self.written {
            CommandTable::Spawn(table, player) => Ok((
                table.tick.unwrap_or(0),
                Command::from(spawn(table, &self.entry, names)?).by(*player),
            )),
            CommandTable::Event(event) => {
                let mut command = Command::from(action(event, &self.entry, names)?)
                    .by(PlayerId(event.player.unwrap_or(0)));
                command.skip_dead = event.skip_dead.unwrap_or(false);
                Ok((event.tick, command))
            }
        }
    }
}

fn spawn(table: &schema::Spawn, entry: &Entry, names: &Names) -> Result<Spawn, Problem> {
    let mut spawn = Spawn::new(match (&table.at, &table.zone) {
        (Some(at), _) => Place::At(
            names
                .place_on(table.floor.as_ref(), at)
                .map_err(entry.blame(if table.floor.is_some() { "floor" } else { "at" }))?,
        ),
        (_, Some(zone)) => Place::Zone(names.zone(zone).map_err(entry.blame("zone"))?),
        _ => match &table.floor {
            Some(Level::Name(name)) => {
                Place::Floor(names.floor(name).map_err(entry.blame("floor"))?)
            }
            Some(Level::Height(_)) => {
                return Err(entry.problem(&["floor"], "a height names a floor only with `at`"));
            }
            None => Place::Anywhere,
        },
    });
    spawn.count = table.count.unwrap_or(1);
    spawn.profile = names
        .profile(table.profile.as_deref().unwrap_or("default"))
        .map_err(entry.blame("profile"))?;
    spawn.goal = table
        .goal
        .as_ref()
        .map(|goal| names.goal(goal))
        .transpose()
        .map_err(entry.blame("goal"))?;
    spawn.group = table
        .group
        .as_ref()
        .map(|name| names.group(name))
        .transpose()
        .map_err(entry.blame("group"))?;
    spawn.on_arrival = table.on_arrival.unwrap_or_default();
    (spawn.radius, spawn.speed) =
        (entry.number("radius", table.radius)?, entry.number("speed", table.speed)?);
    Ok(spawn.tag(table.tag.unwrap_or(0)))
}

/// Declares how each key of an event becomes an action, and so also how many an event has.
macro_rules! commands {
    (|$entry:ident, $names:ident| $($key:ident($table:pat) => $action:expr,)*) => {
        impl schema::Event {
            fn commands(&self) -> usize {
                usize::from(self.spawn.is_some()) $(+ usize::from(self.$key.is_some()))*
            }
        }

        fn action(event: &schema::Event, $entry: &Entry, $names: &Names) -> Result<Action, Problem> {
            $(if let Some($table) = &event.$key {
                let compile = || -> Result<Action, String> { Ok($action) };
                return compile().map_err($entry.blame(stringify!($key).trim_start_matches("r#")));
            })*
            Err($entry.problem(&[], "the event has no command"))
        }
    };
}

commands! { |entry, names|
    remove(agents) => Action::Remove { agents: ids(agents)? },
    teleport(table) => Action::Teleport { agent: AgentId(table.agent), to: names.place(&table.to)? },
    stop(agents) => Action::Stop { agents: ids(agents)? },
    hold(agents) => Action::Hold { agents: ids(agents)? },
    set_speed(table) => Action::SetSpeed { agents: ids(&table.agents)?, speed: table.speed.fixed("speed")? },
    set_radius(table) => Action::SetRadius { agents: ids(&table.agents)?, radius: table.radius.fixed("radius")? },
    set_profile(table) => Action::SetProfile { agents: ids(&table.agents)?, profile: names.profile(&table.profile)? },
    change_profile(table) => Action::ChangeProfile { id: names.profile(&table.profile)?, profile: names.profile_definition(&table.to)?.into() },
    set_tag(table) => Action::SetTag { agent: AgentId(table.agent), tag: table.tag },
    r#move(table) => Action::Move { agents: ids(&table.agents)?, goal: names.goal(&table.goal)?, on_arrival: table.on_arrival.unwrap_or_default() },
    queue(table) => Action::Queue { agents: ids(&table.agents)?, goal: names.goal(&table.goal)?, on_arrival: table.on_arrival.unwrap_or_default() },
    patrol(table) => Action::Patrol { agents: ids(&table.agents)?, goals: table.goals.iter().map(|goal| names.goal(goal)).collect::<Result<_, _>>()? },
    follow(table) => Action::Follow { agents: ids(&table.agents)?, leader: AgentId(table.leader) },
    approach(table) => Action::approach(ids(&table.agents)?, target(table, names)?, table.range.fixed("range")?, table.min_range.unwrap_or_default().fixed("min_range")?),
    face(table) => Action::Face { agents: ids(&table.agents)?, direction: vector(table.direction, "direction")? },
    formation(table) => formation(table, names)?,
    impulse(table) => Action::Impulse { agents: ids(&table.agents)?, velocity: vector(table.velocity, "speed")? },
    blast(table) => Action::blast(names.place(&table.at)?, table.radius.fixed("radius")?, table.speed.fixed("speed")?),
    drive(table) => Action::Drive { agent: AgentId(table.agent), velocity: vector(table.velocity, "speed")? },
    add_obstacle(table) => Action::AddObstacle { id: ObstacleId(table.id), outline: outline(&table.floor, table.rect, &table.polygon, names)? },
    remove_obstacle(id) => Action::RemoveObstacle { id: ObstacleId(*id) },
    open_door(name) => Action::OpenDoor { door: names.door(name)? },
    close_door(name) => Action::CloseDoor { door: names.door(name)? },
    add_ground(table) => Action::AddGround { outline: outline(&table.floor, table.rect, &table.polygon, names)? },
    remove_ground(table) => Action::RemoveGround { outline: outline(&table.floor, table.rect, &table.polygon, names)?, removes_bodies: table.removes_bodies.unwrap_or(false) },
    add_zone(table) => Action::AddZone { id: names.zone(&table.name)?, zone: table.compile(entry, names).map_err(|problem| problem.cause)?.into() },
    remove_zone(name) => Action::RemoveZone { id: names.zone(name)? },
    set_terrain(table) => Action::SetTerrain { zone: names.zone(&table.zone)?, terrain: table.terrain.clone().map(Into::into) },
    add_door(table) => Action::AddDoor { id: names.door(&table.name)?, door: table.compile(entry, names).map_err(|problem| problem.cause)?.into() },
    remove_door(name) => Action::RemoveDoor { id: names.door(name)? },
    add_link(table) => add_link(table, entry, names)?,
    remove_link(name) => Action::RemoveLink { id: names.link(name)? },
    open_link(name) => Action::OpenLink { link: names.link(name)? },
    close_link(name) => Action::CloseLink { link: names.link(name)? },
    end_link(agents) => Action::EndLink { agents: ids(agents)? },
    alarm(table) => Action::Alarm { area: area(table, names)? },
    set_panic(table) => Action::SetPanic { agents: ids(&table.agents)?, panic: table.panic.fixed("panic")? },
    fell(agents) => Action::Fell { agents: ids(agents)? },
    raise(agents) => Action::Raise { agents: ids(agents)? },
    add_situation(name) => names.situation(name).map(|id| Action::AddSituation { id, situation: names.situation_definitions[id.0 as usize].clone().into() })?,
    remove_situation(name) => Action::RemoveSituation { id: names.situation(name)? },
    paint(table) => Action::Paint { situation: names.situation(&table.situation)?, stroke: table.stroke.iter().map(|point| names.place_on(table.floor.as_ref(), point)).collect::<Result<_, _>>()?, radius: table.radius.fixed("radius")?, erase: table.erase.unwrap_or(false) },
    assign(table) => Action::Assign { agents: ids(&table.agents)?, situation: names.situation(&table.situation)? },
    unassign(table) => Action::Unassign { agents: ids(&table.agents)?, situation: names.situation(&table.situation)? },
    set_signal(table) => Action::SetSignal { signal: names.signal(&table.signal)?, on: table.on },
    form_group(table) => Action::FormGroup { id: names.group(&table.group)?, group: names.group_definitions[names.group(&table.group)?.0 as usize].clone().into(), agents: table.agents.as_ref().map_or(Ok(Vec::new()), ids)? },
    join_group(table) => Action::JoinGroup { agents: ids(&table.agents)?, group: names.group(&table.group)? },
    leave_group(agents) => Action::LeaveGroup { agents: ids(agents)? },
    dissolve_group(name) => Action::DissolveGroup { id: names.group(name)? },
    set_mood(table) => Action::SetMood { agents: ids(&table.agents)?, emotion: table.emotion.map(|share| share.fixed("emotion")).transpose()?, domination: table.domination.map(|share| share.fixed("domination")).transpose()? },
    set_observer(table) => Action::SetObserver { id: ObserverId(table.id.unwrap_or(0)), at: names.place(&table.at)? },
    remove_observer(id) => Action::RemoveObserver { id: ObserverId(*id) },
    mix(text) => Action::Mix { bytes: text.clone().into_bytes() },
}

fn outline(
    floor: &Option<Level>,
    rect: Option<Exactly<4>>,
    polygon: &Option<Vec<Exactly<2>>>,
    names: &Names,
) -> Result<Vec<Vec2>, String> {
    names.shape(floor.as_ref(), &schema::outline(rect, polygon.as_deref())?)
}

/// A vector that is not a place, and so does not move with the origin. `key` names it in an error.
fn vector(Exactly([x, y]): Exactly<2>, key: &str) -> Result<Vec2, String> {
    Ok(Vec2 { x: x.fixed(key)?, y: y.fixed(key)? })
}

fn add_link(table: &schema::Link, entry: &Entry, names: &Names) -> Result<Action, String> {
    let name = table.name.as_deref().ok_or("the link needs a `name`")?;
    let link = fixtures::link(name, table, entry, names).map_err(|problem| problem.cause)?;
    Ok(Action::AddLink { id: names.link(name)?, link: link.into() })
}

fn formation(table: &schema::Formation, names: &Names) -> Result<Action, String> {
    let (agents, to) = (ids(&table.agents)?, names.place(&table.to)?);
    Ok(match table.facing {
        Some(facing) => Action::FormationFacing { agents, to, facing: vector(facing, "facing")? },
        None => Action::Formation { agents, to },
    })
}

fn target(table: &schema::Approach, names: &Names) -> Result<ApproachTarget, String> {
    Ok(match (table.agent, table.obstacle, &table.zone, &table.at) {
        (Some(id), None, None, None) => AgentId(id).into(),
        (None, Some(id), None, None) => ObstacleId(id).into(),
        (None, None, Some(name), None) => names.zone(name)?.into(),
        (None, None, None, Some(at)) => names.place(at)?.into(),
        _ => return Err("give exactly one of `agent`, `obstacle`, `zone` and `at`".into()),
    })
}

fn area(table: &schema::Alarm, names: &Names) -> Result<Area, String> {
    Ok(match (&table.at, table.radius, &table.zone) {
        (Some(at), Some(radius), None) => Area::Around(names.place(at)?, radius.fixed("radius")?),
        (None, None, Some(zone)) => Area::Zone(names.zone(zone)?),
        (None, None, None) => Area::Everywhere,
        _ => return Err("give `at` and `radius`, or `zone`, or nothing for everywhere".into()),
    })
}

fn ids(agents: &Agents) -> Result<Vec<AgentId>, String> {
    match *agents {
        Agents::One(id) => Ok(vec![AgentId(id)]),
        Agents::List(ref ids) => Ok(ids.iter().copied().map(AgentId).collect()),
        Agents::Run { count, .. } if count > limits::AGENTS => {
            Err(format!("count is {count}, but must be at most {}", limits::AGENTS))
        }
        Agents::Run { first, count } => {
            Ok((first..first.saturating_add(count)).map(AgentId).collect())
        }
    }
}
