//! What the page can do to a run. Each act is a command, and can be written as an event of a scenario.

use anyhow::{Context, Result};
use lockstride::{
    Action, AgentId, Area, Command, DoorId, FloorId, Fx, Location, ObstacleId, OnArrival, Polygon,
    Scenario, SignalId, SituationId, Vec2, World,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Storey;

type Point = [f64; 2];

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Act {
    Move {
        agents: Vec<AgentId>,
        to: Point,
    },
    Stop {
        agents: Vec<AgentId>,
    },
    Obstacle {
        id: ObstacleId,
        corners: [Point; 2],
    },
    Door {
        id: DoorId,
        open: bool,
    },
    Signal {
        id: SignalId,
        on: bool,
    },
    Alarm {
        at: Point,
        radius: f64,
    },
    /// A new situation: a standard one, the inside of its `with` table, and its places.
    Layer {
        id: SituationId,
        name: String,
        like: String,
        with: String,
        places: Vec<Point>,
    },
    Paint {
        situation: SituationId,
        stroke: Vec<Point>,
        radius: f64,
        erase: bool,
    },
    Assign {
        situation: SituationId,
        agents: Vec<AgentId>,
        assigned: bool,
    },
}

fn place([x, y]: Point) -> Vec2 {
    Vec2::new(x, y)
}

/// In the coordinates of the scenario's file, which come back to the same bits, and its floor's name unless that is
/// the ground.
fn spot(scenario: &Scenario, place: Vec2) -> (Point, Option<&str>) {
    let Location { floor, at, .. } = scenario.floors.locate(place);
    let [x, y] = scenario.origin.map(|part| part as f64);
    let name = scenario.floors.name(floor).filter(|_| floor != FloorId::GROUND);
    ([at.x.to_num::<f64>() + x, at.y.to_num::<f64>() + y], name)
}

/// A place as a scenario's file has it.
pub(crate) fn written(scenario: &Scenario, place: Vec2) -> Value {
    match spot(scenario, place) {
        (at, None) => json!(at),
        (at, Some(floor)) => json!({ "floor": floor, "at": at }),
    }
}

impl Act {
    /// Turns the points that were drawn into places, all on the floor that the first is on.
    pub fn lay_on(&mut self, storey: &Storey, world: &World) -> Result<()> {
        let points = match self {
            Self::Move { to: at, .. } | Self::Alarm { at, .. } => std::slice::from_mut(at),
            Self::Obstacle { corners, .. } => corners,
            Self::Layer { places: points, .. } | Self::Paint { stroke: points, .. } => points,
            _ => return Ok(()),
        };
        let Some(&first) = points.first() else { return Ok(()) };
        let floor = storey.floor_at(world, place(first));
        for point in points {
            let laid = world.floors().place(floor, place(*point));
            let laid = laid.context("that is too far off the map")?;
            *point = [laid.x.to_num(), laid.y.to_num()];
        }
        Ok(())
    }

    pub fn command(&self, scenario: &Scenario) -> Result<Command> {
        let action = match self.clone() {
            Self::Move { agents, to } => {
                Action::Move { agents, goal: place(to).into(), on_arrival: OnArrival::Stay }
            }
            Self::Stop { agents } => Action::Stop { agents },
            Self::Obstacle { id, corners: [a, b] } => {
                Action::AddObstacle { id, outline: Polygon::rect(place(a), place(b)) }
            }
            Self::Door { id, open: true } => Action::OpenDoor { door: id },
            Self::Door { id, open: false } => Action::CloseDoor { door: id },
            Self::Signal { id, on } => Action::SetSignal { signal: id, on },
            Self::Alarm { at, radius } => {
                Action::Alarm { area: Area::Around(place(at), Fx::saturating_from_num(radius)) }
            }
            Self::Layer { id, name, .. } => {
                let text =
                    toml::to_string(&json!({ "situation": { name: self.table(scenario)? } }))?;
                Action::AddSituation {
                    id,
                    situation: lockstride_scenario::situation(&text, scenario)
                        .map_err(|error| anyhow::anyhow!("{}", error.problems[0].cause))?
                        .into(),
                }
            }
            Self::Paint { situation, stroke, radius, erase } => Action::Paint {
                situation,
                stroke: stroke.into_iter().map(place).collect(),
                radius: Fx::saturating_from_num(radius),
                erase,
            },
            Self::Assign { situation, agents, assigned: true } => {
                Action::Assign { agents, situation }
            }
            Self::Assign { situation, agents, assigned: false } => {
                Action::Unassign { agents, situation }
            }
        };
        Ok(Command::from(action).skipping_dead())
    }

    /// The table of a new situation.
    pub fn table(&self, scenario: &Scenario) -> Result<Option<Value>> {
        let Self::Layer { like, with, places, .. } = self else { return Ok(None) };
        let mut table: Value = toml::from_str(&format!("with = {{ {with} }}"))
            .ok()
            .context("the settings are not like `speed = 3, signal = \"green\"`")?;
        (table["like"], table["places"]) =
            (json!(like), places.iter().map(|&point| written(scenario, place(point))).collect());
        Ok(Some(table))
    }

    /// Its key in an event, unless it is kept in a situation's table or its picture.
    pub fn event(
        &self,
        scenario: &Scenario,
        name_of: impl Fn(SituationId) -> String,
    ) -> Option<Value> {
        let at = |point: &Point| written(scenario, place(*point));
        Some(match self {
            Self::Move { agents, to } => json!({ "move": { "agents": agents, "goal": at(to) } }),
            Self::Stop { agents } => json!({ "stop": agents }),
            Self::Obstacle { id, corners: [a, b] } => {
                let [(a, floor), (b, _)] = [a, b].map(|&corner| spot(scenario, place(corner)));
                let mut obstacle = json!({ "id": id, "rect": ([a, b].concat()) });
                floor.inspect(|floor| obstacle["floor"] = json!(floor));
                json!({ "add_obstacle": obstacle })
            }
            Self::Door { id, open } => {
                json!({ if *open { "open_door" } else { "close_door" }: scenario.doors.get(id.0 as usize)?.name })
            }
            Self::Signal { id, on } => {
                json!({ "set_signal": { "signal": scenario.signals.get(id.0 as usize)?.name, "on": on } })
            }
            Self::Alarm { at: centre, radius } => {
                json!({ "alarm": { "at": at(centre), "radius": radius } })
            }
            Self::Assign { situation, agents, assigned } => {
                json!({ if *assigned { "assign" } else { "unassign" }: { "situation": name_of(*situation), "agents": agents } })
            }
            Self::Layer { .. } | Self::Paint { .. } => return None,
        })
    }
}
