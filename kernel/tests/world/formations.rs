use lockstride::{Action, AgentOrder, Spawn};

use super::*;

/// A block of `side` by `side` that faces east, with its middle at (15, 20).
fn block(map: Map, side: u32) -> Game {
    let mut scenario = rts(map);
    let offset = |index: u32| 1.5 * (f64::from(index) - f64::from(side - 1) / 2.0);
    for unit in 0..side * side {
        scenario.at_tick(0, Spawn::at(xy(15.0 + offset(unit / side), 20.0 + offset(unit % side))));
    }
    Game::new(&scenario)
}

fn slot(game: &Game, id: AgentId) -> Vec2 {
    let AgentOrder::Formation { slot, .. } = game.world.orders(id).unwrap().current else {
        panic!()
    };
    slot
}

#[test]
fn a_block_that_turns_about_marches_off_without_anybody_crossing() {
    let mut game = block(Map::default(), 4);
    let before: Vec<_> = game.world.agents().collect();
    game.order(Action::FormationFacing {
        agents: ids(0..16),
        to: xy(-5.0, 20.0),
        facing: xy(-1.0, 0.0),
    });
    assert!(game.finish(7.0, |_| {}) < 5.8);
    for (before, after) in before.iter().zip(game.world.agents()) {
        assert!((before.position - after.position).distance(xy(20.0, 0.0)) < 0.05);
        assert_eq!(after.facing, xy(-1.0, 0.0));
    }
}

#[test]
fn no_exchange_of_two_slots_would_shorten_the_walks() {
    let mut game = block(Map::default(), 7);
    let from: Vec<_> = game.world.agents().map(|agent| agent.position).collect();
    game.order(Action::FormationFacing {
        agents: ids(0..49),
        to: xy(15.0, 40.0),
        facing: xy(-1.0, 2.0),
    });
    let to: Vec<_> = ids(0..49).into_iter().map(|id| slot(&game, id)).collect();
    for (one, other) in (0..49).flat_map(|one| (0..one).map(move |other| (one, other))) {
        assert!((from[one] - from[other]).dot(to[one] - to[other]) > -0.2);
    }
    game.finish(10.0, |_| {});
}

#[test]
fn slots_stay_on_the_near_side_of_a_wall_and_a_pillar_moves_only_its_own() {
    let mut game = block(field_with(&[[2.0, 31.0, 79.0, 31.5], [48.3, 28.3, 48.7, 28.7]]), 5);
    game.order(Action::Formation { agents: ids(0..25), to: xy(50.0, 30.0) });
    let slots: Vec<_> = ids(0..25).into_iter().map(|id| slot(&game, id)).collect();
    assert!(slots.iter().all(|slot| slot.y < 31 && slot.distance(xy(50.0, 30.0)) < 6));
    assert!((0..25).all(|one| (0..one).all(|other| slots[one].distance(slots[other]) > 0.79)));
    assert!(slots.contains(&xy(47.0, 27.0)), "the slot behind the pillar has moved");
    game.finish(20.0, |_| {});
}

#[test]
fn a_formation_closes_up_again_after_a_choke() {
    let mut game = block(choke(1.8), 4);
    game.order(Action::Formation { agents: ids(0..16), to: xy(74.0, 20.0) });
    let mut length = Fx::ZERO;
    game.finish(40.0, |world| {
        let xs = || world.agents().map(|agent| agent.position.x);
        if xs().all(|x| x < 65) {
            length = xs().max().unwrap() - xs().min().unwrap();
        }
    });
    assert!(length < 6.5, "a block of 4.5 m is {length} m long");
}
