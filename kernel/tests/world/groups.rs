use lockstride::{Action, Group, GroupId, OnArrival, Spawn};

use crate::*;

const GROUPS: [GroupId; 2] = [GroupId(0), GroupId(1)];

/// Idle members of two groups, each with its x, group, emotion and domination. The first round of
/// meetings has been held.
fn meet(seed: u64, members: &[(f64, usize, f64, f64)], adjust: impl Fn(&mut Group)) -> Game {
    let mut scenario = Scenario::default();
    scenario.seed = seed;
    for id in GROUPS {
        let mut group = Group::new("");
        adjust(&mut group);
        scenario.at_tick(0, Action::FormGroup { id, group: group.into(), agents: Vec::new() });
    }
    for (id, &(x, group, emotion, domination)) in (0..).zip(members) {
        scenario.at_tick(0, Spawn::at(xy(x, 0.0)).speed(Fx::ZERO).group(GROUPS[group]));
        scenario.at_tick(
            0,
            Action::SetMood {
                agents: ids(id..id + 1),
                emotion: Some(fx(emotion)),
                domination: Some(fx(domination)),
            },
        );
    }
    let mut game = Game::new(&scenario);
    game.events.clear();
    game.run(0.2);
    game
}

fn emotions(game: &Game) -> Vec<f64> {
    game.world.agents().map(|agent| game.world.mood(agent.id).unwrap().emotion.to_num()).collect()
}

#[test]
fn the_relation_is_the_mean_emotion_of_those_who_have_more() {
    let game = meet(
        0,
        &[
            (0.0, 0, 0.5, 0.5),
            (5.0, 1, 0.25, 0.5),
            (10.0, 1, 0.5, 0.5),
            (15.0, 1, 0.75, 0.5),
            (20.0, 1, 1.0, 0.5),
        ],
        |_| {},
    );
    assert_eq!(
        GROUPS.map(|group| game.world.relation(AgentId(0), group)),
        [Some(Fx::ZERO), Some(fx(0.875))]
    );
}

#[test]
fn those_who_meet_share_the_higher_emotion_whichever_comes_first() {
    // The one in the middle meets both. The two at the ends get only what it had before.
    let members =
        [(0.0, 0, 0.75, 0.5), (0.9, 0, 0.5, 1.0), (1.8, 0, 0.25, 0.5), (9.0, 0, 0.125, 0.5)];
    assert_eq!(emotions(&meet(0, &members, |_| {})), [0.75, 0.75, 0.5, 0.125]);
    let reversed: Vec<_> = members.into_iter().rev().collect();
    assert_eq!(emotions(&meet(0, &reversed, |_| {})), [0.125, 0.5, 0.75, 0.75]);
}

#[test]
fn of_two_dominant_ones_either_may_lose_emotion_and_only_once_a_meeting() {
    let mut losses = [0; 2];
    for seed in 0..40 {
        let mut game = meet(seed, &[(0.0, 0, 0.5, 0.9), (0.9, 1, 0.75, 0.8)], |_| {});
        let after = emotions(&game);
        losses
            [[[0.25, 0.75], [0.5, 0.375]].iter().position(|outcome| after == outcome).unwrap()] +=
            1;
        let mut part_by = |x: f64| {
            for x in [x, 0.9] {
                game.order(Action::Teleport { agent: AgentId(1), to: xy(x, 0.0) });
                game.run(0.5);
            }
            emotions(&game)
        };
        assert_eq!(part_by(1.3), after);
        assert_ne!(part_by(5.0), after);
    }
    assert!(losses.iter().all(|&count| count > 10), "{losses:?}");
}

#[test]
fn an_agent_changes_group_only_for_a_higher_relation_above_nine_tenths() {
    let changes = |own: f64, other: f64, closed: bool| {
        let game = meet(
            0,
            &[(0.0, 0, 0.5, 0.5), (0.9, 1, 0.25, 0.5), (10.0, 0, own, 0.5), (20.0, 1, other, 0.5)],
            |group| group.closed = closed,
        );
        assert_eq!(
            game.count(&Event::ChangedGroup(AgentId(0), Some(GROUPS[1]))) == 1,
            game.agent(0).group == Some(GROUPS[1])
        );
        game.agent(0).group == Some(GROUPS[1])
    };
    assert_eq!(
        [
            changes(0.75, 0.91, false),
            changes(0.75, 0.89, false),
            changes(0.95, 0.91, false),
            changes(0.75, 0.91, true)
        ],
        [true, false, false, false]
    );
}

#[test]
fn a_convert_takes_over_with_fresh_interests_or_else_adopts_the_leaders_and_loses_domination() {
    let convert = |domination: f64| {
        let tour = |group: &mut Group| {
            *group = group.clone().visit(xy(0.0, 50.0), fx(10.0)).visit(xy(9.0, 50.0), fx(20.0))
        };
        let game = meet(
            0,
            &[(0.0, 0, 0.5, domination), (20.0, 1, 1.0, 0.625), (0.9, 1, 0.25, 0.25)],
            tour,
        );
        let group = game.world.group(GROUPS[1]).unwrap();
        assert_eq!(
            game.count(&Event::NewLeader(AgentId(0), group.id)) == 1,
            group.leader == Some(AgentId(0))
        );
        (
            group.leader.unwrap().0,
            group.interests.to_vec(),
            game.world.mood(AgentId(0)).unwrap().domination.to_num::<f64>(),
        )
    };
    let (leader, interests, domination) = convert(0.625);
    assert!(leader == 1 && interests == [10, 20] && (domination - 0.5).abs() < 1e-4);
    let (leader, interests, domination) = convert(0.6875);
    assert!(
        leader == 0
            && domination == 0.6875
            && interests[0] != 10
            && (fx(10.0)..=fx(30.0)).contains(&interests[1])
    );
}

/// A slow and two fast members tour two goals in the second of two rooms, and leave.
fn tour(flocking: bool) -> Game {
    let mut scenario = two_rooms(3.0, 2.0);
    let mut group = Group::new("").visit(xy(20.0, 5.0), fx(3.0)).visit(xy(14.0, 9.0), Fx::ZERO);
    (group.flocking, group.on_arrival, group.patience) = (flocking, OnArrival::Leave, fx(20.0));
    for (y, speed) in [(4.0, 0.7), (5.0, 2.0), (6.0, 2.0)] {
        scenario.at_tick(0, Spawn::at(xy(1.0, y)).speed(fx(speed)));
    }
    scenario
        .at_tick(0, Action::FormGroup { id: GROUPS[0], group: group.into(), agents: ids(0..3) });
    Game::new(&scenario)
}

#[test]
fn a_flock_walks_together_and_moves_on_when_all_have_had_their_look() {
    let outcome = |flocking| {
        let (mut game, mut widest, mut arrivals) = (tour(flocking), 0.0_f64, [0.0; 3]);
        let mut departure = None;
        game.finish(90.0, |world| {
            let now = f64::from(world.tick()) / 30.0;
            if let [slow, fast, _] = world.agents().collect::<Vec<_>>()[..] {
                widest = widest.max(slow.position.distance(fast.position).to_num());
            }
            for event in world.report().events {
                if let Event::Arrived(id) = event
                    && arrivals[id.0 as usize] == 0.0
                {
                    arrivals[id.0 as usize] = now;
                }
            }
            if world.route(AgentId(1)).last() == Some(xy(14.0, 9.0)) {
                departure.get_or_insert(now);
            }
        });
        assert_eq!(game.world.agents().len(), 0);
        (widest, arrivals, departure.unwrap())
    };
    let (widest, arrivals, departure) = outcome(true);
    assert!(
        widest < 2.5
            && (3.0..3.6).contains(&(departure - arrivals.into_iter().fold(0.0, f64::max))),
        "{widest} {arrivals:?} {departure}"
    );
    let (widest, arrivals, departure) = outcome(false);
    assert!(
        widest > 10.0 && (3.0..3.6).contains(&(departure - arrivals[1])) && departure < arrivals[0]
    );
}

#[test]
fn a_member_who_is_removed_fallen_shut_out_or_called_away_does_not_hold_the_group() {
    let wall = Action::AddObstacle { id: Default::default(), outline: rect(10.5, 0.0, 11.5, 10.0) };
    let slowed = Action::SetSpeed { agents: ids(0..1), speed: fx(0.01) };
    for (mishap, seconds) in [
        (Action::Remove { agents: ids(0..1) }, 15.0),
        (Action::Fell { agents: ids(0..1) }, 9.0),
        (wall, 15.0),
        (Action::Stop { agents: ids(0..1) }, 15.0),
        (slowed, 30.0),
    ] {
        let mut game = tour(true);
        for id in 1..3 {
            game.order(Action::Teleport { agent: AgentId(id), to: xy(19.9, 5.0) });
        }
        game.order(mishap.clone());
        game.run(seconds);
        assert!(
            game.world.agent(AgentId(1)).is_none_or(|agent| agent.position.x < 18)
                || game.world.group(GROUPS[0]).unwrap().visit == Some(1),
            "{mishap:?}"
        );
    }
}

#[test]
fn a_group_gets_a_new_leader_when_it_loses_one_and_ends_when_dissolved() {
    let mut game = tour(true);
    game.order(Action::SetMood { agents: ids(2..3), emotion: None, domination: Some(fx(0.6)) });
    game.order(Action::LeaveGroup { agents: ids(0..1) });
    game.run(0.3);
    game.order(Action::DissolveGroup { id: GROUPS[0] });
    let told: Vec<_> = game
        .events
        .iter()
        .filter(|event| matches!(event, Event::NewLeader(..) | Event::ChangedGroup(_, None)))
        .cloned()
        .collect();
    let [leads, leaves] = [
        |id| Event::NewLeader(AgentId(id), GROUPS[0]),
        |id| Event::ChangedGroup(AgentId(id), None),
    ];
    assert_eq!(told, [leads(0), leaves(0), leads(2), leaves(1), leaves(2)]);
    assert_eq!(game.world.groups().len(), 0);
}
