//! Dense crowds: the traits, the grid and the crowds as they are queried.

use lockstride::{Action, Door, DoorId, Profile, Spawn};

use super::*;

fn dense(mut scenario: Scenario) -> Scenario {
    scenario.dense.enabled = true;
    scenario.dense.cell_size = Some(fx(2.0));
    scenario
}

/// Agents on a lattice of 2/3 m: nine to a cell.
fn fill(scenario: &mut Scenario, [x, y]: [f64; 2], [columns, rows]: [u32; 2], goal: Option<Vec2>) {
    for index in 0..columns * rows {
        let at = xy(
            x + (f64::from(index % columns) + 0.5) / 1.5,
            y + (f64::from(index / columns) + 0.5) / 1.5,
        );
        let mut spawn = Spawn::at(at);
        spawn.goal = goal.map(|offset| (at + offset).into());
        scenario.at_tick(0, spawn);
    }
}

#[test]
fn traits_follow_the_papers_matrix_unless_they_are_given() {
    let mut scenario = Scenario::default();
    let cases = [
        (3.0, 10, 2.0, 0.25, 1.4),
        (15.0, 10, 30.0, 0.8, 1.4),
        (28.0, 32, 25.0, 1.5, 1.7),
        (60.0, 0, 0.1, 4.0, 24.0),
    ];
    for (index, &(distance, neighbors, horizon, radius, speed)) in (0..).zip(&cases) {
        let mut profile = Profile::new("", fx(radius), fx(speed));
        (profile.neighbor_distance, profile.max_neighbors, profile.horizon) =
            (Some(fx(distance)), neighbors, fx(horizon));
        let id = scenario.add_profile(profile);
        scenario.at_tick(0, Spawn::at(Vec2::new(20 * index, 0)).profile(id));
    }
    scenario.profiles[0] = scenario.profiles[1].clone();
    scenario.profiles[0].extroversion = Some(fx(0.75));
    scenario.at_tick(0, Spawn::at(xy(0.0, 50.0)));
    let world = World::new(&scenario).unwrap();
    for (id, (distance, neighbors, horizon, radius, speed)) in (0..).zip(cases) {
        let scaled = [
            (distance - 15.0) / 13.5,
            (f64::from(neighbors) - 10.0) / 49.5,
            (horizon - 30.0) / 14.5,
            (radius - 0.8) / 0.85,
            (speed - 1.4) / 0.5,
        ];
        let by = |row: [f64; 5]| {
            (row.iter().zip(scaled).map(|(a, b)| a * b).sum::<f64>()
                / row.iter().map(|a| a.abs()).sum::<f64>())
            .clamp(-1.0, 1.0)
        };
        let found = world.personality(AgentId(id)).unwrap();
        assert!(
            (found.extroversion.to_num::<f64>() - by([0.0, -0.04, 0.04, 0.75, 0.66])).abs() < 0.002
        );
        assert!(
            (found.carefulness.to_num::<f64>() - by([0.14, 0.5, 0.8, 0.15, -0.19])).abs() < 0.002
        );
    }
    let [derived, given] = [0, 4].map(|id| world.personality(AgentId(id)).unwrap());
    assert_eq!((given.extroversion, given.carefulness), (fx(0.75), derived.carefulness));
}

#[test]
fn a_cell_has_its_agents_means_and_counts_only_walkable_ground() {
    let mut scenario = dense(Scenario::new(Map::new([Polygon::new(rect(0.0, 0.0, 60.0, 3.5))])));
    fill(&mut scenario, [0.0, 0.0], [3, 5], Some(xy(50.0, 0.0)));
    scenario.at_tick(0, Spawn::at(xy(9.0, 1.0)));
    let world = World::new(&scenario).unwrap();
    let grid = world.grid();
    let facts: Vec<_> = grid
        .iter()
        .map(|cell| (cell.corner, cell.members, cell.walkable, cell.density, cell.crowd))
        .collect();
    assert_eq!(
        facts,
        [
            (xy(0.0, 0.0), 9, fx(1.0), fx(2.25), Some(0)),
            (xy(8.0, 0.0), 1, fx(1.0), fx(0.25), None),
            (xy(0.0, 2.0), 6, fx(0.75), fx(2.0), Some(0)),
        ]
    );
    assert!((grid[2].cover.to_num::<f64>() - 2.0 * std::f64::consts::PI / 16.0).abs() < 0.001);
    assert!(grid[0].preferred_velocity.distance(xy(1.4, 0.0)) < 0.01);
    assert!(grid[0].flow.unwrap().distance(xy(1.4, 0.0)) < 0.01);
    assert_eq!(grid[0].personality, world.personality(AgentId(0)).unwrap());
}

#[test]
fn a_shut_door_parts_a_crowd_whether_it_runs_between_cells_or_through_them() {
    for x in [4.0, 4.0 + 2.0 / 3.0] {
        let mut scenario =
            dense(Scenario::new(Map::new([Polygon::new(rect(0.0, 0.0, 10.0, 4.0))])));
        scenario.add_door(Door::new("", xy(x, 0.0), xy(x, 4.0)));
        fill(&mut scenario, [0.0, 0.0], [15, 6], None);
        let mut game = Game::new(&scenario);
        let members =
            |game: &Game| game.world.crowds().map(|crowd| crowd.members).collect::<Vec<_>>();
        game.run(1.0);
        assert_eq!(members(&game), [90]);
        game.order(Action::CloseDoor { door: DoorId(0) });
        game.run(1.0);
        let west = (x * 9.0).round() as u32;
        assert_eq!(members(&game), [west, 90 - west]);
        for (crowd, side) in game.world.crowds().zip([-1, 1]) {
            assert!(crowd.contour.iter().all(|corner| (corner.x - fx(x)).signum() == side));
        }
        game.order(Action::Remove { agents: ids(0..90) });
        game.run(0.2);
        assert_eq!(game.world.crowds().len(), 0);
    }
}

#[test]
fn sparse_agents_move_exactly_as_without_the_dense_phase() {
    let mut scenario = Scenario::default();
    for (from, to) in [(-5.0, 5.0), (5.0, -5.0)] {
        (0..3).for_each(|y| {
            scenario.at_tick(0, Spawn::at(xy(from, 30.0 + f64::from(y))).goal(xy(to, 31.0)))
        });
    }
    fill(&mut scenario, [0.0, 0.0], [9, 9], Some(xy(-20.0, 0.0)));
    fill(&mut scenario, [-7.0, 0.0], [9, 9], Some(xy(20.0, 0.0)));
    let [plain, with] = [scenario.clone(), dense(scenario)].map(|scenario| {
        let mut game = Game::new(&scenario);
        game.run(6.0);
        game.world.agents().collect::<Vec<_>>()
    });
    assert_eq!(plain[..6], with[..6]);
    assert_ne!(plain[6..], with[6..]);
}

#[test]
fn the_flow_does_not_compress_a_full_cell_unless_the_penalty_is_off() {
    let speeds = |incompressibility: f64| {
        let mut scenario = dense(Scenario::default());
        (scenario.dense.max_cover, scenario.dense.incompressibility) =
            (fx(0.4), fx(incompressibility));
        fill(&mut scenario, [0.0, 0.0], [12, 3], Some(xy(90.0, 0.0)));
        fill(&mut scenario, [8.0, 0.0], [18, 3], None);
        // These walk away from the standing ones, which no penalty hinders.
        fill(&mut scenario, [20.0, 0.0], [12, 3], Some(xy(90.0, 0.0)));
        let grid = World::new(&scenario).unwrap().grid();
        [0, 6, 13].map(|cell| (grid[cell].flow.unwrap().x.to_num::<f64>() * 10.0).round())
    };
    assert_eq!(speeds(0.0), [14.0, 0.0, 14.0]);
    assert_eq!(speeds(32.0), [0.0, 0.0, 14.0]);
}

#[test]
fn the_careful_go_in_when_their_goal_is_in_a_crowd_or_walls_leave_no_way_round() {
    for (map, goal) in [
        (Map::default(), xy(3.0, 3.0)),
        (Map::new([Polygon::new(rect(-20.0, 0.0, 20.0, 6.0))]), xy(15.0, 3.0)),
    ] {
        let mut scenario = dense(Scenario::new(map));
        (scenario.profiles[0].extroversion, scenario.profiles[0].carefulness) =
            (Some(fx(-1.0)), Some(fx(1.0)));
        scenario.at_tick(0, Spawn::at(xy(-15.0, 3.0)).goal(goal));
        fill(&mut scenario, [0.0, 0.0], [9, 9], None);
        Game::new(&scenario).finish(90.0, |world| {
            let walker = world.agent(AgentId(0)).unwrap().position;
            assert!(walker.x > -3 || (walker.y - fx(3.0)).abs() < 0.2, "it turned at {walker}");
        });
    }
}
