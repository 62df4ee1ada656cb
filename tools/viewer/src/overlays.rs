//! What is drawn under the agents, as lines and polygons for the page and for pictures alike.

use lockstride::situation::Layer;
use lockstride::{
    AgentId, AgentState, FloorId, Fx, Goal, Link, Polygon, ProfileId, TerrainName, Vec2, World,
};
use serde::Serialize;

use crate::acts::label;
use crate::colours::kind;
use crate::{Storey, xy};

pub(crate) const FLOOR: [u8; 4] = [252, 251, 247, 255];
pub(crate) const SOLID: [u8; 4] = [196, 200, 206, 255];

#[derive(Serialize)]
pub(crate) struct Drawing<Point = [f32; 2]> {
    pub colour: [u8; 4],
    /// In pixels. With zero the lines are rings, and are filled.
    pub width: f32,
    pub lines: Vec<Vec<Point>>,
    /// What the page's key calls it, if it is in the key.
    pub label: String,
}

impl Sketch {
    fn called(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }
}

/// A drawing whose points are still places.
type Sketch = Drawing<Vec2>;

/// Keeps the lines that have an end on a shown floor, and lays them over one another.
fn project(sketches: Vec<Sketch>, storey: &Storey) -> Vec<Drawing> {
    let is_shown = |line: &Vec<Vec2>| line.iter().take(2).any(|&place| storey.shows_place(place));
    let flat = |line: Vec<Vec2>| line.into_iter().map(|place| storey.point(place)).collect();
    let all = sketches.into_iter().map(|Sketch { colour, width, lines, label }| Drawing {
        label,
        colour,
        width,
        lines: lines.into_iter().filter(is_shown).map(flat).collect(),
    });
    all.filter(|drawing| !drawing.lines.is_empty()).collect()
}

fn drawing<L: IntoIterator<Item = Vec2>>(
    colour: [u8; 4],
    width: f32,
    lines: impl IntoIterator<Item = L>,
) -> Sketch {
    Drawing {
        label: String::new(),
        colour,
        width,
        lines: lines.into_iter().map(|line| line.into_iter().collect()).collect(),
    }
}

fn closed(ring: Vec<Vec2>) -> impl Iterator<Item = Vec2> {
    ring.first().copied().into_iter().chain(ring.into_iter().rev())
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = Vec<Vec2>> {
    [&polygon.outline].into_iter().chain(&polygon.holes).cloned()
}

fn tint(index: usize, alpha: u8) -> [u8; 4] {
    let [red, green, blue] = kind(index);
    [red, green, blue, alpha]
}

fn arrow(from: Vec2, run: Vec2) -> [Vec2; 5] {
    let (tip, barb) = (from + run, Vec2 { x: -run.y, y: run.x } * (Fx::ONE / 6));
    let neck = from + run * (Fx::ONE * 2 / 3);
    [from, tip, neck + barb, tip, neck - barb]
}

/// A rectangle for each run of painted cells in a row.
fn runs(layer: &Layer) -> Vec<Vec<Vec2>> {
    let mut cells: Vec<_> = layer.cells().map(|[column, row]| (row, column)).collect();
    cells.sort_unstable();
    let at = |(row, column): (i32, i32), more: i32| {
        layer.corner()
            + Vec2 {
                x: layer.cell_size().saturating_mul_int(column.saturating_add(more)),
                y: layer.cell_size().saturating_mul_int(row.saturating_add(more)),
            }
    };
    cells
        .chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1)
        .map(|run| Polygon::rect(at(run[0], 0), at(run[run.len() - 1], 1)))
        .collect()
}

/// A colour for a terrain. Only the commonest names have one that suits them.
fn terrain_colour(name: &str) -> [u8; 4] {
    match name {
        TerrainName::GROUND => FLOOR,
        "water" => [150, 195, 235, 255],
        "marsh" | "swamp" | "forest" => [175, 200, 160, 255],
        "road" | "bridge" => [215, 195, 160, 255],
        _ => tint(name.bytes().map(usize::from).sum(), 90),
    }
}

/// The floors from the lowest up. Each lets those under it show through, and ramps have a colour of their own.
fn floors(world: &World) -> Vec<Sketch> {
    let is_open = world.scenario().map.polygons.is_empty();
    let mut ground = if is_open { Vec::new() } else { world.ground() };
    let location = |polygon: &Polygon| world.floors().locate(polygon.outline[0]);
    ground.sort_by_key(|polygon| location(polygon).height);
    let tinted = ground.iter().filter_map(|polygon| {
        let (colour, label) = match location(polygon).floor {
            FloorId::GROUND => return None,
            floor if world.floors().is_ramp(floor) => ([235, 175, 110, 90], "ramp"),
            _ => ([120, 160, 215, 45], "another floor"),
        };
        Some(drawing(colour, 0.0, rings(polygon)).called(label))
    });
    ground.iter().map(|polygon| drawing(FLOOR, 0.0, rings(polygon))).chain(tinted).collect()
}

/// A line for each link with a mark at each end, and a head where one can land.
fn links(world: &World, storey: &Storey) -> Vec<Drawing> {
    let shown = |link: &Link| storey.shows_place(link.from) || storey.shows_place(link.to);
    let lines = |link: &Link| {
        let [from, to] = [link.from, link.to].map(|end| world.floors().locate(end).at);
        let mark = |at: Vec2, size| closed(Polygon::rect(at - size, at + size)).collect();
        let head = |from: Vec2, to: Vec2| {
            let (run, length) = (to - from, to.distance(from).max(Fx::ONE));
            let run = run * (Fx::ONE / length);
            arrow(to - run, run).to_vec()
        };
        let mut lines = vec![vec![from, to], head(from, to)];
        lines.extend([from, to].map(|end| mark(end, Vec2::new(0.2, 0.2))));
        lines.extend(link.both_ways.then(|| head(to, from)));
        lines.into_iter().map(|line| line.into_iter().map(xy).collect())
    };
    let kind = |(open, colour)| {
        let links = world.links().map(|it| it.1).filter(|link| link.open == open && shown(link));
        Drawing {
            colour,
            width: 2.0,
            lines: links.flat_map(lines).collect(),
            label: if open { "link" } else { "shut link" }.into(),
        }
    };
    [(true, [120, 70, 160, 255]), (false, [200, 40, 70, 140])].map(kind).into()
}

/// The map, its terrain, the zones, the situations, the walls and the links, from the bottom up.
pub(crate) fn ground(world: &World, storey: &Storey) -> Vec<Drawing> {
    let (scenario, mut all) = (world.scenario(), floors(world));
    for area in &scenario.terrain {
        all.push(
            drawing(terrain_colour(&area.terrain), 0.0, rings(&area.polygon))
                .called(&*area.terrain),
        );
    }
    for (_, zone) in world.zones() {
        let plain = if zone.cost > 1 { [90, 90, 100, 40] } else { [230, 190, 70, 28] };
        all.push(
            drawing(
                zone.terrain.as_deref().map_or(plain, terrain_colour),
                0.0,
                [zone.outline.clone()],
            )
            .called(zone.terrain.as_deref().unwrap_or(if zone.cost > 1 {
                "costly zone"
            } else {
                "zone"
            })),
        );
    }
    for (id, situation) in world.situations() {
        let (colour, mark) = (|alpha| tint(id.0 as usize + 2, alpha), Vec2::new(0.12, 0.12));
        all.push(
            drawing(colour(70), 0.0, runs(&situation.layer)).called(label(&situation.name, id.0)),
        );
        all.push(
            drawing(
                colour(150),
                1.0,
                situation
                    .zone
                    .and_then(|zone| world.zone(zone))
                    .map(|zone| closed(zone.outline.clone())),
            )
            .called(label(&situation.name, id.0)),
        );
        all.push(drawing(
            colour(200),
            1.0,
            situation.places.iter().map(|&place| closed(Polygon::rect(place - mark, place + mark))),
        ));
    }
    all.extend(world.obstacles().map(|(_, rings)| drawing(SOLID, 0.0, rings)));
    all.push(drawing([190, 130, 60, 200], 1.0, world.floors().seams().flatten()));
    all.push(drawing([45, 50, 60, 255], 1.5, world.walls()));
    for (open, colour) in [(true, [0, 158, 115, 160]), (false, [200, 40, 70, 255])] {
        let doors = world.doors().filter(|&(id, _)| world.is_open(id) == Some(open));
        all.push(
            drawing(colour, 3.0, doors.map(|(_, door)| [door.from, door.to])).called(if open {
                "open door"
            } else {
                "shut door"
            }),
        );
    }
    let cross =
        |(_, at): (_, Vec2)| [Vec2::new(1, 0), Vec2::new(0, 1)].map(|arm| [at - arm, at + arm]);
    all.push(drawing([20, 20, 20, 255], 3.0, world.observers().flat_map(cross)).called("observer"));
    let mut all = project(all, storey);
    all.extend(links(world, storey));
    all.retain(|drawing| !drawing.lines.is_empty());
    all
}

/// The profile, the radius and the goal that overlays are for: those of `agent`, or of the first agent that has a goal.
pub(crate) fn subject(world: &World, agent: Option<AgentId>) -> (ProfileId, Fx, Option<Goal>) {
    let own = agent.and_then(|id| world.agent(id));
    match own.or_else(|| world.agents().take(1000).find(|it| world.goal(it.id).is_some())) {
        Some(agent) => (agent.profile, agent.radius, world.goal(agent.id)),
        None => (ProfileId(0), world.profiles()[0].radius, None),
    }
}

/// The routes that agents have chosen, and the agents who are held up.
fn traffic(world: &World) -> Vec<Sketch> {
    let under_way =
        || world.agents().filter(|it| matches!(it.state, AgentState::Moving | AgentState::Waiting));
    let routes = under_way().step_by(world.agents().len() / 2000 + 1);
    let held = under_way().filter(|it| it.velocity.length() < it.speed / 3).map(|it| {
        let size = Vec2 { x: it.radius * 2, y: it.radius * 2 };
        vec![it.position - size, it.position + size]
    });
    vec![
        drawing(
            [0, 114, 178, 60],
            1.0,
            routes.map(|it| [it.position].into_iter().chain(world.route(it.id))),
        )
        .called("route"),
        drawing([200, 40, 70, 200], 2.0, held).called("held up"),
    ]
}

/// One overlay, for the body and the goal of `agent`.
pub(crate) fn overlay(
    world: &World,
    storey: &Storey,
    name: &str,
    agent: Option<AgentId>,
) -> Option<Vec<Drawing>> {
    let (profile, radius, goal) = subject(world, agent);
    let map = world.map_for(profile)?.with_radius(radius);
    let sketches = match name {
        "mesh" => vec![
            drawing([0, 114, 178, 110], 1.0, map.mesh_cells().into_iter().map(closed))
                .called("cell of the mesh"),
        ],
        "roadmap" => vec![drawing([120, 70, 160, 70], 1.0, map.roadmap()).called("roadmap")],
        "traffic" => traffic(world),
        "field" => {
            let Some(field) = goal.and_then(|goal| map.field(&goal)) else {
                return Some(Vec::new());
            };
            let [x0, y0, x1, y1] = bounds(world);
            let step = ((x1 - x0) * (y1 - y0) / 5000.0).sqrt().max(0.5);
            let along = |from: f32, to: f32| {
                (0..((to - from) / step) as u16)
                    .map(move |index| from + step * (f32::from(index) + 0.5))
            };
            let points = along(x0, x1).flat_map(|x| along(y0, y1).map(move |y| Vec2::new(x, y)));
            let arrows = points.flat_map(|at| storey.places(at)).filter_map(|point| {
                Some(arrow(point, field.direction(point)? * Fx::saturating_from_num(step * 0.6)))
            });
            vec![
                drawing([0, 158, 115, 50], 1.0, field.cells().into_iter().map(closed)),
                drawing([0, 120, 90, 200], 1.0, arrows).called("way to the goal"),
            ]
        }
        "rooms" => {
            let rooms = world.rooms();
            let floors = rooms
                .iter()
                .enumerate()
                .map(|(index, room)| drawing(tint(index, 45), 0.0, rings(&room.floor)));
            floors
                .chain([drawing(
                    [213, 94, 0, 255],
                    2.5,
                    rooms.iter().flat_map(|room| &room.portals).map(|portal| portal.ends),
                )
                .called("portal between rooms")])
                .collect()
        }
        "dense" => {
            let cells: Vec<_> = world
                .grid()
                .into_iter()
                .filter_map(|cell| {
                    Some((cell.corner, Vec2 { x: cell.size, y: cell.size }, cell.flow?))
                })
                .collect();
            vec![
                drawing(
                    [213, 94, 0, 110],
                    1.0,
                    cells
                        .iter()
                        .map(|&(corner, size, _)| closed(Polygon::rect(corner, corner + size))),
                )
                .called("dense cell"),
                drawing([200, 40, 70, 255], 2.0, world.crowds().map(|crowd| closed(crowd.contour)))
                    .called("dense crowd"),
                drawing(
                    [20, 20, 20, 255],
                    1.5,
                    cells
                        .iter()
                        .map(|&(corner, size, flow)| arrow(corner + size * (Fx::ONE / 2), flow)),
                )
                .called("its flow"),
            ]
        }
        _ => return None,
    };
    Some(project(sketches, storey))
}

/// The box round the map, or on open ground round all that the scenario names.
pub(crate) fn bounds(world: &World) -> [f32; 4] {
    let scenario = world.scenario();
    let mut points: Vec<Vec2> = world.walls().flatten().collect();
    points.extend(scenario.bounds.into_iter().flatten());
    if scenario.map.polygons.is_empty() {
        points.extend(scenario.zones.iter().flat_map(|zone| zone.outline.iter().copied()));
        let goal = |agent| {
            world
                .goal(agent)
                .and_then(|goal| if let Goal::Point(point) = goal { Some(point) } else { None })
        };
        points.extend(
            world.agents().flat_map(|agent| [agent.position].into_iter().chain(goal(agent.id))),
        );
    }
    let points =
        if points.is_empty() { vec![Vec2::new(-10, -10), Vec2::new(10, 10)] } else { points };
    let [x0, y0, x1, y1] = points
        .into_iter()
        .map(|place| xy(world.floors().locate(place).at))
        .fold([f32::MAX, f32::MAX, f32::MIN, f32::MIN], |[x0, y0, x1, y1], [x, y]| {
            [x0.min(x), y0.min(y), x1.max(x), y1.max(y)]
        });
    let margin = 1.0 + (x1 - x0).max(y1 - y0) / 60.0;
    [x0 - margin, y0 - margin, x1 + margin, y1 + margin]
}
