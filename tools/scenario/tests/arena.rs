//! Walks against the optimal lengths of a Moving AI benchmark, which is not part of this repository.

use lockstride::{Command, Spawn, Vec2};
use lockstride_scenario::Loader;

#[test]
#[ignore = "needs MAPS, a folder with arena.map and arena.map.scen"]
fn a_lone_agent_walks_no_row_much_longer_than_its_listed_length() {
    let folder = std::env::var("MAPS").unwrap();
    let empty = Loader::new().text("map.file = 'arena.map'", &folder).unwrap().world().unwrap();
    let rows = std::fs::read_to_string(format!("{folder}/arena.map.scen")).unwrap();
    assert!(rows.lines().count() > 100);
    for row in rows.lines().skip(1) {
        let numbers: Vec<f64> =
            row.split_whitespace().skip(4).map(|word| word.parse().unwrap()).collect();
        let [start, goal] = [0, 2].map(|at| Vec2::new(numbers[at] + 0.5, numbers[at + 1] + 0.5));
        let (mut world, mut walked) = (empty.clone(), 0.0);
        world.step(&[Command::from(Spawn::at(start).goal(goal))]);
        let mut before = start;
        while before.distance(goal) > 0.01 && world.tick() < 9000 {
            let now = world.agents().next().unwrap().position;
            (before, walked) = (now, walked + now.distance(before).to_num::<f64>());
            world.step(&[]);
        }
        assert!(world.is_finished() && walked <= numbers[4] * 1.05 + 0.5, "{walked} m for {row}");
    }
}
