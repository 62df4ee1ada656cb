use lockstride::{Action, Model, ObstacleId, Profile, Spawn, WaitReason};

use super::*;

/// A map of 1 m tiles, of which those marked `.` are walkable. The first line is at y = 0.
fn tiles(lines: &[&str]) -> Scenario {
    let size = (lines[0].len() as u32, lines.len() as u32);
    let is_free = |x: u32, y: u32| lines[y as usize].as_bytes()[x as usize] == b'.';
    let mut scenario = Scenario::new(Map::from_grid(Vec2::ZERO, Fx::ONE, size, is_free).unwrap());
    scenario.profiles[0].radius = fx(0.35);
    scenario
}

const BENDS: [&str; 7] = [
    "...######......",
    "......###......",
    "...##.###......",
    "#####.####.####",
    "#####......####",
    "###############",
    "###############",
];

#[test]
fn of_two_who_meet_round_a_bend_the_lower_priority_backs_out_and_says_for_whom() {
    for winner in [0, 1] {
        let mut scenario = tiles(&BENDS);
        let mut officer = scenario.profiles[0].clone();
        (officer.name, officer.priority) = ("officer".into(), 1);
        let officer = scenario.add_profile(officer);
        let ends = [xy(0.5, 1.5), xy(12.5, 1.5)];
        for id in [0, 1] {
            let spawn = Spawn::at(ends[id]).goal(ends[1 - id]);
            scenario.at_tick(0, if id == winner { spawn.profile(officer) } else { spawn });
        }
        let [winner, loser] = [winner, 1 - winner].map(|id| AgentId(id as u32));
        let (mut has_said_so, mut least) = (false, Fx::MAX);
        Game::new(&scenario).finish(30.0, |world| {
            let [ours, theirs] = [loser, winner].map(|id| world.agent(id).unwrap());
            has_said_so |= ours.velocity.length() > 1
                && world.wait_reason(loser) == Some(WaitReason::Turn(winner));
            let goal = world.goal(winner).unwrap();
            let left = world.find_path(theirs.position, &goal, theirs.radius).unwrap().length;
            least = least.min(left);
            assert!(left - least < 0.3, "the winner backs off at {}", theirs.position);
        });
        assert!(has_said_so);
    }
}

#[test]
fn files_that_meet_in_a_bent_passage_get_through_with_every_model() {
    use Model::*;
    for model in [Orca, Forces, LeastEffort, Actions, Priority, Turning, None] {
        let mut scenario = tiles(&BENDS);
        scenario.profiles[0].model = model;
        let ends = [xy(1.0, 1.5), xy(13.0, 1.5)];
        for side in [0, 1] {
            scenario.at_tick(0, Spawn::at(ends[side]).count(3).goal(ends[1 - side]));
        }
        Game::new(&scenario).finish(120.0, |_| {});
    }
}

#[test]
fn two_change_places_in_a_dead_end_by_way_of_a_side_branch() {
    let mut scenario = tiles(&["............", "##.#########", "##.#########"]);
    scenario.at_tick(0, Spawn::at(xy(9.5, 0.5)).goal(xy(9.5, 0.5)));
    scenario.at_tick(0, Spawn::at(xy(5.5, 0.5)).goal(xy(11.5, 0.5)));
    let mut game = Game::new(&scenario);
    game.finish(60.0, |_| {});
    assert!(game.distance(0, 9.5, 0.5) <= 0.5 && game.distance(1, 11.5, 0.5) <= 0.5);
}

#[test]
fn a_body_that_cannot_leave_a_gap_is_gone_round() {
    // The large body fits only the crossing at (4, 3).
    let mut scenario = tiles(&["........", ".######.", ".##..##.", "........"]);
    scenario.profiles[0].radius = fx(0.3);
    scenario.at_tick(0, Spawn::at(xy(4.0, 3.0)).radius(fx(0.98)));
    scenario.at_tick(0, Spawn::at(xy(1.5, 3.5)).goal(xy(6.5, 3.5)));
    Game::new(&scenario).finish(25.0, |_| {});
}

#[test]
fn one_who_passes_through_others_is_not_caught_by_a_corner_in_a_tight_passage() {
    let mut scenario = tiles(&[".........", ".#.#.#.#.", "........."]);
    scenario.tick_rate = 10;
    scenario.profiles[0] = Profile::new("", fx(0.476), fx(5.0));
    scenario.profiles[0].model = Model::None;
    for (x, y) in (0..9).flat_map(|x| [(f64::from(x), 0.5), (f64::from(x), 2.5)]) {
        scenario.at_tick(0, Spawn::at(xy(x + 0.5, y)).goal(xy(8.5 - x, 3.0 - y)));
    }
    Game::new(&scenario).finish(6.0, |_| {});
}

#[test]
fn a_body_under_a_new_building_does_not_come_out_in_the_pocket_that_it_seals() {
    // The building fills the mouth of an alcove, whose ground is the nearest to the body.
    let mut scenario = tiles(&[
        "###..###", "###..###", "........", "........", "........", "........", "........",
    ]);
    scenario.at_tick(0, Spawn::at(xy(4.0, 2.2)));
    let building = Action::AddObstacle { id: ObstacleId(0), outline: rect(2.0, 2.0, 6.0, 5.0) };
    let mut game = Game::new(&scenario);
    game.order(building.clone());
    assert!(game.agent(0).position.y > 2);

    // One whose goal is in the alcove comes out there.
    let mut game = Game::new(&scenario);
    game.step(&[Command::move_to([AgentId(0)], xy(4.0, 0.5)), building.into()]);
    game.finish(3.0, |_| {});
}
