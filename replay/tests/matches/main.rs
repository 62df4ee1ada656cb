//! Matches on a network in memory.
#![cfg(feature = "ggrs")]

mod network;
mod simulator;
mod table;

use std::time::Duration;

use lockstride::math::Random;
use lockstride::{Action, AgentId, Command, PlayerId, Vec2};
use lockstride_replay::net::{Match, MatchSettings, MatchState, NetError, Notice};
use network::Network;
use table::{Table, world};

/// Lockstep, and rollback.
const MODES: [u32; 2] = [0, 12];

fn table(players: u16, rollback: u32, last_tick: u32) -> Table {
    Table::new(Network::new(0, 3), players, rollback, last_tick)
}

fn order(number: u32) -> [Command; 1] {
    [Command::move_to([AgentId(0)], Vec2::new(number % 20, 0)).numbered(number)]
}

#[test]
fn the_survivors_agree_on_the_last_command_of_a_player_whom_only_one_of_them_heard_to_the_end() {
    for (rollback, dying, lost) in
        MODES.into_iter().flat_map(|mode| [(mode, 0, 1), (mode, 2, 3), (mode, 1, 9)])
    {
        let mut table = table(3, rollback, 300);
        table.start(0..4);
        for number in 0..60 {
            if number == 60 - lost {
                table.network.cuts.insert((dying, (dying + 1) % 3), u32::MAX);
            }
            (0..3).for_each(|player| table.game(player).send(&order(number)).unwrap());
            table.run(1);
        }
        table.peers.remove(&dying);
        table.run(150);
        for peer in table.peers.values() {
            let numbers = |player| {
                peer.diary
                    .commands
                    .iter()
                    .map(|each| &each.1)
                    .filter(move |it| it.player.0 == player)
                    .map(|it| it.sequence)
            };
            assert!((0..3).all(|player| player == dying || numbers(player).eq(0..60)));
        }
        let changes = table.finish(|_| {});
        assert!(matches!(changes[0][..], [(player, false, _)] if player == dying), "{changes:?}");
        assert!(changes.iter().all(|theirs| *theirs == changes[0]), "{changes:?}");
    }
}

#[test]
fn a_player_who_is_started_again_gets_a_save_while_the_others_play_on() {
    for rollback in MODES {
        let mut table = table(3, rollback, 700);
        (table.world, table.network.loss) = (world(0, 1500), 10);
        table.start(0..3);
        table.run(60);
        table.peers.remove(&0);
        table.run(400);
        let before = table.game(1).confirmed().tick();
        table.start([0]);
        table.run(120);
        assert!(table.peers[&0].notices.iter().any(|notice| matches!(notice, Notice::Loaded)));
        assert_eq!(table.game(0).state(), MatchState::Playing);
        assert!(table.game(1).confirmed().tick() > before + 80, "{}", table.summary());
        table.game(0).send(&order(7)).unwrap();
        table.run(30);
        assert_eq!(table.peers[&2].diary.commands.len(), 1);
        assert!(table.network.longest > 1000);
        assert!(matches!(table.finish(|_| {})[1][..], [(0, false, _), (0, true, _)]));
    }
}

#[test]
fn a_player_who_was_cut_off_is_told_and_rejoins_with_one_call() {
    for rollback in MODES {
        let mut table = table(3, rollback, 500);
        table.start(0..3);
        table.run(50);
        table.network.isolate(0, 150);
        table.run(45);
        assert!(table.game(1).peer(PlayerId(0)).silence > Some(Duration::from_secs(1)));
        table.run(170);
        assert_eq!(
            [0, 1].map(|peer| table.game(peer).state()),
            [MatchState::Out, MatchState::Playing]
        );
        table.game(0).rejoin();
        assert!(matches!(table.finish(|_| {})[2][..], [(0, false, _), (0, true, _)]));
    }
}

#[test]
fn a_player_who_leaves_and_rejoins_at_once_repeats_no_command() {
    let mut table = table(3, 0, 400);
    table.start(0..3);
    table.run(50);
    table.game(1).send(&order(1)).unwrap();
    table.run(2);
    table.game(1).leave();
    table.game(1).rejoin();
    table.run(200);
    assert_eq!(table.game(1).state(), MatchState::Playing);
    assert_eq!(table.peers[&0].diary.commands.len(), 1);
    table.finish(|_| {});
}

#[test]
fn a_missing_player_is_named_and_can_be_done_without_and_no_spectator_is_waited_for() {
    let mut table = table(3, 0, 300);
    table.start([0, 2]);
    table.run(70);
    assert_eq!((table.game(0).state(), table.game(0).confirmed().tick()), (MatchState::Waiting, 0));
    assert!(
        matches!(&table.peers[&2].notices[..], [Notice::Missing(players)] if *players == [PlayerId(1)])
    );
    table.game(2).start_without_missing();
    table.run(60);
    table.start([1, 5]);
    let changes = table.finish(|_| {});
    assert!(
        changes.iter().all(|changes| matches!(changes[..], [(1, false, 1), (1, true, _)])),
        "{changes:?}"
    );
}

#[test]
fn a_kicked_player_stays_out_and_one_who_leaves_is_not_waited_for() {
    let mut table = table(4, 12, 200);
    table.start(0..4);
    table.run(60);
    assert_eq!(table.game(1).peer(PlayerId(3)).ping, Some(Duration::from_millis(200)));
    table.game(2).kick(PlayerId(0));
    table.game(3).leave();
    table.run(30);
    table.start([0]);
    table.run(60);
    let states = [0, 1, 2, 3].map(|peer| table.game(peer).state());
    assert_eq!(
        states,
        [MatchState::Kicked, MatchState::Playing, MatchState::Playing, MatchState::Out]
    );
    assert!(table.game(1).confirmed().tick() > 95, "{}", table.summary());
    table.peers.retain(|peer, _| [1, 2].contains(peer));
    assert_eq!(table.finish(|_| {})[0].len(), 2);
}

#[test]
fn a_spectator_catches_up_after_a_long_outage_with_no_gap_in_its_log() {
    let mut table = table(2, 0, 900);
    table.start(0..3);
    table.run(50);
    table.network.isolate(2, 450);
    table.game(1).send(&order(1)).unwrap();
    table.run(600);
    assert!(
        table.game(0).confirmed().tick() - table.game(2).confirmed().tick() < 25,
        "{}",
        table.summary()
    );
    assert!(table.peers[&2].notices.is_empty() && table.peers[&2].diary.commands.len() == 1);
    table.finish(|_| {});
}

/// Any `count` ids of 10,000, in any order.
fn some_ids(random: &mut Random, count: usize) -> Vec<AgentId> {
    let mut ids: Vec<_> = (0..10_000).map(|id| (random.bits(), AgentId(id))).collect();
    ids.sort_unstable();
    ids[..count].iter().map(|each| each.1).collect()
}

#[test]
fn an_order_for_any_thousand_takes_at_most_five_ticks_longer_than_one_for_one() {
    let (mut table, mut random) = (table(2, 12, 999), Random::new(0, 0, 0, 0));
    table.start(0..2);
    table.run(40);
    let mut delay = |ids: Vec<AgentId>| {
        let (sent, command) = (
            table.game(0).world().tick(),
            Command::move_to(ids.clone(), Vec2::new(9, 9)).skipping_dead(),
        );
        table.game(0).send(&[command]).unwrap();
        table.run(30);
        let (tick, applied) = table.peers[&1].diary.commands.last().unwrap();
        assert!(
            applied.action.agents().len() == ids.len()
                && ids.iter().all(|id| applied.action.agents().binary_search(id).is_ok())
        );
        tick - sent
    };
    let one = delay(vec![AgentId(5)]);
    // The gaps of the last are the worst case for their code.
    let uneven = (0..1000)
        .map(|index| AgentId(index / 4 * 40 + [0, 8, 16, 24][index as usize % 4]))
        .rev()
        .collect();
    for ids in (0..10).map(|_| some_ids(&mut random, 1000)).chain([uneven]) {
        assert!(delay(ids) <= one + 5);
    }
    assert!(one <= 3);
}

#[test]
fn large_orders_in_an_outage_make_no_large_datagram_and_all_arrive() {
    let (mut table, mut random) = (table(3, 30, 300), Random::new(1, 0, 0, 0));
    table.start(0..4);
    table.run(40);
    table.network.isolate(1, 25);
    for player in [0, 0, 0, 0, 1, 2] {
        let order = Action::Stop { agents: some_ids(&mut random, 1000) };
        table.game(player).send(&[Command::from(order).skipping_dead()]).unwrap();
    }
    table.run(120);
    assert!(
        table.network.longest > 1100
            && table.peers.values().all(|peer| peer.diary.commands.len() == 6)
    );
    assert!(table.finish(|_| {}).iter().all(Vec::is_empty));
}

#[test]
fn peers_that_do_not_start_alike_are_told_and_one_that_differs_later_is_found() {
    let meet = |worlds: [lockstride::World; 2]| {
        let mut peers = [0, 1].map(|own| {
            Match::new(worlds[usize::from(own)].clone(), MatchSettings::new(2, PlayerId(own)))
                .unwrap()
        });
        for own in [0, 1].into_iter().cycle().take(200) {
            peers[own].advance(&mut ())?;
            peers[own]
                .take_packets()
                .iter()
                .for_each(|packet| peers[1 - own].receive(PlayerId(own as u16), &packet.bytes));
        }
        Ok(peers[0].notices())
    };
    let (mut later, mut faulty) = (world(0, 3), world(0, 3));
    later.step(&[]);
    lockstride::diagnostics::inject_fault(&mut faulty, 40, AgentId(1));
    assert_eq!(meet([world(0, 3), world(1, 3)]).err(), Some(NetError::OtherScenario(PlayerId(0))));
    assert_eq!(meet([world(0, 3), later]).err(), Some(NetError::OtherStart(PlayerId(0))));
    assert!(matches!(
        meet([world(0, 3), faulty]).unwrap()[..],
        [Notice::Desync { player: PlayerId(1), tick: 60, .. }]
    ));
    assert!(matches!(
        Match::new(world(0, 1), MatchSettings::new(33, PlayerId(0))),
        Err(NetError::BadSettings(_))
    ));
}
