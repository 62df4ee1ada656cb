//! What the page can do to a run. Each act is a command, and an event of a scenario that gives the same command.

use anyhow::{Context, Result, anyhow};
use lockstride::{
    Action, AgentId, ApproachTarget, Area, Command, DoorId, FloorId, Fx, Link, LinkId, Location,
    ObstacleId, OnArrival, Polygon, Scenario, SignalId, SituationId, Vec2, World, Zone, ZoneId,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Storey;

type Point = [f64; 2];

/// Things go by their names, since deleting one act can change the ids that later ones give out.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Act {
    Move {
        agents: Vec<AgentId>,
        to: Point,
        queued: bool,
    },
    Approach {
        agents: Vec<AgentId>,
        target: AgentId,
        range: f64,
    },
    Stop {
        agents: Vec<AgentId>,
        firm: bool,
    },
    Obstacle {
        #[serde(skip)]
        id: ObstacleId,
        corners: [Point; 2],
    },
    /// Removes the obstacle at a point.
    Demolish {
        #[serde(skip)]
        id: ObstacleId,
        at: Point,
    },
    Ground {
        corners: [Point; 2],
        added: bool,
    },
    Terrain {
        #[serde(skip)]
        name: String,
        corners: [Point; 2],
        terrain: String,
    },
    Link {
        #[serde(skip)]
        name: String,
        ends: [Point; 2],
    },
    Switch {
        kind: Switch,
        name: String,
        on: bool,
    },
    Alarm {
        at: Point,
        radius: f64,
    },
    Blast {
        at: Point,
        radius: f64,
    },
    /// A new situation: a standard one, the inside of its `with` table, and its places.
    Layer {
        #[serde(skip)]
        name: String,
        like: String,
        with: String,
        places: Vec<Point>,
    },
    /// With no `situation`, these two are for the layer that the same step makes.
    Paint {
        situation: String,
        stroke: Vec<Point>,
        radius: f64,
        erase: bool,
    },
    Assign {
        situation: String,
        agents: Vec<AgentId>,
        assigned: bool,
    },
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Switch {
    Door,
    Link,
    Signal,
}

/// The seconds that a link from the page takes, and the speed of its blasts.
const LINK_TIME: i32 = 1;
const BLAST_SPEED: i32 = 8;

/// The names of a run's things, each list by id.
#[derive(Clone, Default)]
pub(crate) struct Catalogue {
    pub situations: Vec<String>,
    pub zones: Vec<String>,
    pub doors: Vec<String>,
    pub links: Vec<String>,
}

/// A thing's name, or for one that has none its id.
pub(crate) fn label(name: &str, id: u32) -> String {
    if name.is_empty() { id.to_string() } else { name.to_owned() }
}

fn id_of<'a>(kind: &str, names: impl IntoIterator<Item = &'a String>, name: &str) -> Result<u32> {
    let found = (0..).zip(names).find(|&(id, other)| label(other, id) == name);
    found.map(|it| it.0).with_context(|| format!("there is no {kind} `{name}`"))
}

fn place([x, y]: Point) -> Vec2 {
    Vec2::new(x, y)
}

/// In the coordinates of the scenario's file, which come back to the same bits, and its floor's name unless that is
/// the ground.
pub(crate) fn spot(scenario: &Scenario, place: Vec2) -> (Point, Option<&str>) {
    let Location { floor, at, .. } = scenario.floors.locate(place);
    let [x, y] = scenario.origin.map(|part| part as f64);
    let name = scenario.floors.name(floor).filter(|_| floor != FloorId::GROUND);
    ([at.x.to_num::<f64>() + x, at.y.to_num::<f64>() + y], name)
}

/// A place as a scenario's file has it.
fn written(scenario: &Scenario, point: Point) -> Value {
    match spot(scenario, place(point)) {
        (at, None) => json!(at),
        (at, Some(floor)) => json!({ "floor": floor, "at": at }),
    }
}

/// `table` with the keys of a rectangle.
fn with_rect(mut table: Value, scenario: &Scenario, corners: [Point; 2]) -> Value {
    let [(a, floor), (b, _)] = corners.map(|corner| spot(scenario, place(corner)));
    table["rect"] = json!([a, b].concat());
    floor.inspect(|floor| table["floor"] = json!(floor));
    table
}

impl Act {
    /// Turns the points that were drawn into places. Those of a shape are all on the floor that its first is on.
    pub fn lay_on(&mut self, storey: &Storey, world: &World) -> Result<()> {
        let (points, together) = match self {
            Self::Move { to: at, .. }
            | Self::Alarm { at, .. }
            | Self::Blast { at, .. }
            | Self::Demolish { at, .. } => (std::slice::from_mut(at), 1),
            Self::Link { ends, .. } => (&mut ends[..], 1),
            Self::Obstacle { corners, .. }
            | Self::Ground { corners, .. }
            | Self::Terrain { corners, .. } => (&mut corners[..], 2),
            Self::Layer { places: points, .. } | Self::Paint { stroke: points, .. } => {
                (&mut points[..], usize::MAX)
            }
            _ => return Ok(()),
        };
        for shape in points.chunks_mut(together) {
            let floor = storey.floor_at(world, place(shape[0]));
            for point in shape {
                let laid = world
                    .floors()
                    .place(floor, place(*point))
                    .context("that is too far off the map")?;
                *point = [laid.x.to_num(), laid.y.to_num()];
            }
        }
        Ok(())
    }

    /// Its command. What it adds goes into `catalogue`.
    pub fn command(&self, scenario: &Scenario, catalogue: &mut Catalogue) -> Result<Command> {
        let (number, rect) = (Fx::saturating_from_num::<f64>, |[a, b]: [Point; 2]| {
            Polygon::rect(place(a), place(b))
        });
        let add = |names: &mut Vec<String>, name: &str| {
            names.push(name.to_owned());
            names.len() as u32 - 1
        };
        let layer = |name: &str| id_of("layer", &catalogue.situations, name).map(SituationId);
        let on_arrival = OnArrival::Stay;
        let action = match self.clone() {
            Self::Move { agents, to, queued: false } => {
                Action::Move { agents, goal: place(to).into(), on_arrival }
            }
            Self::Move { agents, to, .. } => {
                Action::Queue { agents, goal: place(to).into(), on_arrival }
            }
            Self::Approach { agents, target, range } => {
                Action::approach(agents, ApproachTarget::Agent(target), number(range), Fx::ZERO)
            }
            Self::Stop { agents, firm: false } => Action::Stop { agents },
            Self::Stop { agents, .. } => Action::Hold { agents },
            Self::Obstacle { id, corners } => Action::AddObstacle { id, outline: rect(corners) },
            Self::Demolish { id, .. } => Action::RemoveObstacle { id },
            Self::Ground { corners, added: true } => Action::AddGround { outline: rect(corners) },
            Self::Ground { corners, .. } => {
                Action::RemoveGround { outline: rect(corners), removes_bodies: false }
            }
            Self::Terrain { name, corners, terrain } => {
                let mut zone = Box::new(Zone::new(&name, rect(corners)));
                zone.terrain = Some(terrain.into());
                Action::AddZone { id: ZoneId(add(&mut catalogue.zones, &name)), zone }
            }
            Self::Link { name, ends: [from, to] } => {
                let mut link =
                    Box::new(Link::new(&name, place(from), place(to), Fx::from_num(LINK_TIME)));
                link.both_ways = true;
                Action::AddLink { id: LinkId(add(&mut catalogue.links, &name)), link }
            }
            Self::Switch { kind: Switch::Door, name, on } => {
                let door = DoorId(id_of("door", &catalogue.doors, &name)?);
                if on { Action::OpenDoor { door } } else { Action::CloseDoor { door } }
            }
            Self::Switch { kind: Switch::Link, name, on } => {
                let link = LinkId(id_of("link", &catalogue.links, &name)?);
                if on { Action::OpenLink { link } } else { Action::CloseLink { link } }
            }
            Self::Switch { kind: Switch::Signal, name, on } => {
                let names = scenario.signals.iter().map(|signal| &signal.name);
                Action::SetSignal { signal: SignalId(id_of("signal", names, &name)?), on }
            }
            Self::Alarm { at, radius } => {
                Action::Alarm { area: Area::Around(place(at), number(radius)) }
            }
            Self::Blast { at, radius } => {
                Action::blast(place(at), number(radius), Fx::from_num(BLAST_SPEED))
            }
            Self::Layer { name, .. } => {
                let text =
                    toml::to_string(&json!({ "situation": { &name: self.table(scenario)? } }))?;
                let situation = lockstride_scenario::situation(&text, scenario);
                let situation =
                    situation.map_err(|error| anyhow!("{}", error.problems[0].cause))?.into();
                Action::AddSituation {
                    id: SituationId(add(&mut catalogue.situations, &name)),
                    situation,
                }
            }
            Self::Paint { situation, stroke, radius, erase } => {
                let stroke = stroke.into_iter().map(place).collect();
                Action::Paint {
                    situation: layer(&situation)?,
                    stroke,
                    radius: number(radius),
                    erase,
                }
            }
            Self::Assign { situation, agents, assigned: true } => {
                Action::Assign { agents, situation: layer(&situation)? }
            }
            Self::Assign { situation, agents, .. } => {
                Action::Unassign { agents, situation: layer(&situation)? }
            }
        };
        Ok(Command::from(action).skipping_dead())
    }

    /// The `with` table of a new situation, and the key in it that names a signal, if it needs one. By default that
    /// signal has the layer's name.
    fn settings(&self) -> Result<Option<(Value, Option<&'static str>)>> {
        let Self::Layer { name, like, with, .. } = self else { return Ok(None) };
        let table = toml::from_str::<Value>(&format!("with = {{ {with} }}")).ok();
        let mut with = table
            .context("the settings are not like `speed = 3, signal = \"green\"`")?["with"]
            .take();
        let key = match &**like {
            "stay_in" | "traffic_light" => Some("signal"),
            "seat" => Some("until"),
            _ => None,
        };
        if let Some(key) = key.filter(|&key| with.get(key).is_none()) {
            with[key] = json!(name);
        }
        Ok(Some((with, key)))
    }

    /// The signal that a new situation senses.
    pub fn signal(&self) -> Result<Option<String>> {
        Ok(self.settings()?.and_then(|(with, key)| Some(with[key?].as_str()?.to_owned())))
    }

    /// The table of a new situation.
    pub fn table(&self, scenario: &Scenario) -> Result<Option<Value>> {
        let (Self::Layer { like, places, .. }, Some((with, _))) = (self, self.settings()?) else {
            return Ok(None);
        };
        let places = Value::from_iter(places.iter().map(|&point| written(scenario, point)));
        Ok(Some(json!({ "like": like, "with": with, "places": places })))
    }

    /// Its key in an event, and that key's value.
    pub fn event(&self, scenario: &Scenario) -> (&'static str, Value) {
        let at = |point: &Point| written(scenario, *point);
        let either = |is_first: &bool, first, second| if *is_first { first } else { second };
        match self {
            Self::Move { agents, to, queued } => {
                (either(queued, "queue", "move"), json!({ "agents": agents, "goal": at(to) }))
            }
            Self::Approach { agents, target, range } => {
                ("approach", json!({ "agents": agents, "agent": target, "range": range }))
            }
            Self::Stop { agents, firm } => (either(firm, "hold", "stop"), json!(agents)),
            Self::Obstacle { id, corners } => {
                ("add_obstacle", with_rect(json!({ "id": id }), scenario, *corners))
            }
            Self::Demolish { id, .. } => ("remove_obstacle", json!(id)),
            Self::Ground { corners, added } => (
                either(added, "add_ground", "remove_ground"),
                with_rect(json!({}), scenario, *corners),
            ),
            Self::Terrain { name, corners, terrain } => (
                "add_zone",
                with_rect(json!({ "name": name, "terrain": terrain }), scenario, *corners),
            ),
            Self::Link { name, ends: [from, to] } => (
                "add_link",
                json!({ "name": name, "from": at(from), "to": at(to), "time": LINK_TIME, "both_ways": true }),
            ),
            Self::Switch { kind: Switch::Door, name, on } => {
                (either(on, "open_door", "close_door"), json!(name))
            }
            Self::Switch { kind: Switch::Link, name, on } => {
                (either(on, "open_link", "close_link"), json!(name))
            }
            Self::Switch { kind: Switch::Signal, name, on } => {
                ("set_signal", json!({ "signal": name, "on": on }))
            }
            Self::Alarm { at: centre, radius } => {
                ("alarm", json!({ "at": at(centre), "radius": radius }))
            }
            Self::Blast { at: centre, radius } => {
                ("blast", json!({ "at": at(centre), "radius": radius, "speed": BLAST_SPEED }))
            }
            Self::Layer { name, .. } => ("add_situation", json!(name)),
            Self::Paint { situation, stroke, radius, erase } => {
                let stroke = Value::from_iter(stroke.iter().map(at));
                (
                    "paint",
                    json!({ "situation": situation, "stroke": stroke, "radius": radius, "erase": erase }),
                )
            }
            Self::Assign { situation, agents, assigned } => (
                either(assigned, "assign", "unassign"),
                json!({ "situation": situation, "agents": agents }),
            ),
        }
    }

    /// A few words for the list of acts.
    pub fn summary(&self, scenario: &Scenario) -> String {
        let verb = self.event(scenario).0.replace('_', " ");
        match self {
            Self::Move { agents, .. } | Self::Stop { agents, .. } => {
                format!("{verb} {}", counted(agents))
            }
            Self::Approach { agents, target, .. } => {
                format!("{} to {verb} {target}", counted(agents))
            }
            Self::Obstacle { id, .. } | Self::Demolish { id, .. } => format!("{verb} {id}"),
            Self::Terrain { name, .. } | Self::Link { name, .. } | Self::Layer { name, .. } => {
                format!("add {name}")
            }
            Self::Switch { kind: Switch::Signal, name, on } => {
                format!("turn {name} {}", if *on { "on" } else { "off" })
            }
            Self::Switch { name, .. } => format!("{verb} {name}"),
            Self::Paint { situation, erase: true, .. } => format!("erase {situation}"),
            Self::Paint { situation, .. } | Self::Assign { situation, .. } => {
                format!("{verb} {situation}")
            }
            Self::Ground { .. } | Self::Alarm { .. } | Self::Blast { .. } => verb,
        }
    }
}

fn counted(agents: &[AgentId]) -> String {
    if let [only] = agents { format!("agent {only}") } else { format!("{} agents", agents.len()) }
}
