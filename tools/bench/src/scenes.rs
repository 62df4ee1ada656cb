//! The scenes that are measured.

use std::path::Path;

use anyhow::Result;
use lockstride::math::{Random, ratio};
use lockstride::{
    Floor, FloorId, Fx, Map, OnArrival, Place, Polygon, Ramp, Scenario, Spawn, Vec2, Zone,
};
use lockstride_scenario::Loader;

/// Four square blocks, with one agent to the square metre, that each walk to where the opposite
/// one stood.
pub fn four_groups(agents: u32) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.profiles[0].neighbor_distance = Some(ratio(3, 1));
    let side = (agents / 4).isqrt() as i32;
    let mut random = Random::new(1, 0, 0, 0);
    for centre in
        [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(x, y)| Vec2::new(x * (side + 2), y * (side + 2)))
    {
        for cell in 0..side * side {
            let mut part = |index: i32| {
                ratio(2 * index + 1 - side, 2) + random.between(ratio(-1, 10), ratio(1, 10))
            };
            let offset = Vec2 { x: part(cell / side), y: part(cell % side) };
            scenario.at_tick(0, Spawn::at(offset + centre).goal(offset - centre));
        }
    }
    scenario
}

/// `four-groups-10000` from the data folder, or its like, and a name for it.
pub fn speed_scene(data: &Path) -> Result<(Scenario, &'static str)> {
    let path = data.join("scenes/speed/four-groups-10000.toml");
    Ok(if path.exists() {
        (Loader::new().file(path)?.scenario, "four-groups-10000")
    } else {
        (four_groups(10_000), "four generated groups")
    })
}

/// A street map 256 m square, and a name for it.
pub fn city(data: &Path) -> Result<(Map, &'static str)> {
    city_with_cells(data, Fx::ONE)
}

/// The same map of 256 by 256 cells, each of `size`.
pub fn city_with_cells(data: &Path, size: Fx) -> Result<(Map, &'static str)> {
    if data.join("data/maps/Berlin_1_256.map").exists() {
        let text = format!("map = {{ file = 'data/maps/Berlin_1_256.map', cell_size = {size} }}");
        let scene = Loader::new().text(&text, data)?;
        return Ok((scene.scenario.map, "Berlin_1_256.map"));
    }
    // The blocks are askew, so that their walls are stairs of cells as on a real plan.
    let is_street = |x: u32, y: u32| {
        let (u, v) = (4 * x + y, 4 * y + 256 - x);
        u % 110 < 40 || v % 90 < 35 || Random::new(1, u / 110, v / 90, 0).below(5) == 0
    };
    Ok((Map::from_grid(Vec2::ZERO, size, (256, 256), is_street)?, "a generated city"))
}

/// 10,000 agents walk from all over a [`city`] to one square, and leave there.
pub fn walk_to_square(city: Map) -> Scenario {
    let mut scenario = Scenario::new(city);
    let square = Polygon::rect(Vec2::new(125, 198), Vec2::new(165, 238));
    let square = scenario.add_zone(Zone::new("square", square));
    let spawn = Spawn::new(Place::Anywhere).count(10_000);
    scenario.at_tick(0, spawn.goal(square).on_arrival(OnArrival::Leave));
    scenario
}

/// 10,000 agents leave a tower of ten floors, 64 by 40 m each, down four stairwells with flights 3 m wide.
pub fn tower() -> Result<Scenario> {
    let rect =
        |x0: i32, y0: i32, x1: i32, y1: i32| Polygon::rect(Vec2::new(x0, y0), Vec2::new(x1, y1));
    let cores = [12, 36].into_iter().map(|x| rect(x, 14, x + 16, 26));
    let storey = Map::new([cores.fold(Polygon::new(rect(0, 0, 64, 40)), Polygon::with_hole)]);
    // Where each stairwell meets the wall, where its landing begins and ends, and its lower side.
    let wells = [[0, -4, -7, 5], [0, -4, -7, 28], [64, 68, 71, 5], [64, 68, 71, 28]];
    let landings = Map::new(wells.map(|[_, x0, x1, y]| Polygon::new(rect(x0, y, x1, y + 7))));
    let (mut floors, mut ramps) = (Vec::new(), Vec::new());
    for id in 1..=18 {
        let map = if id % 2 == 0 { &storey } else { &landings };
        floors.push(Floor::new("", Fx::from_num(id * 2), map.clone()));
        for [wall, landing, _, y] in wells {
            let (from, to, y) =
                if id % 2 == 0 { (landing, wall, y + 4) } else { (wall, landing, y) };
            let edge = |x| [Vec2::new(x, y), Vec2::new(x, y + 3)];
            let mut ramp = Ramp::new("", (FloorId(id - 1), edge(from)), (FloorId(id), edge(to)));
            (ramp.speed_up, ramp.speed_down) = (ratio(1, 2), ratio(7, 10));
            ramps.push(ramp);
        }
    }
    let mut scenario = Scenario::new(storey);
    scenario.set_floors(&floors, &ramps)?;
    let exit = scenario.add_zone(Zone::new("exit", rect(20, 0, 44, 2)));
    for floor in (0..=18).step_by(2).map(FloorId) {
        let crowd = Spawn::new(Place::Floor(floor)).count(1000);
        scenario.at_tick(0, crowd.goal(exit).on_arrival(OnArrival::Leave));
    }
    Ok(scenario)
}
