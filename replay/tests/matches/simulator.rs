//! Matches that are drawn from seeds, on networks that misbehave, with players who die and come back.
//!
//! `MATCHES=1000` plays that many, and `SEED=17` plays only that one.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use lockstride::{Action, AgentId, Command, Vec2};
use lockstride_replay::net::MatchState;

use crate::network::Network;
use crate::table::Table;

/// Faults begin only before this tick.
const STORM: u32 = 450;

/// Has each player send something now and then, with a number that no other command has.
fn give_orders(table: &mut Table, count: &mut u32) {
    for (&own, peer) in table.peers.range_mut(..table.settings.players) {
        let network = &mut table.network;
        let command = match network.below(200) {
            0..=9 => {
                Command::move_to([AgentId(network.below(3))], Vec2::new(network.below(20), own))
            }
            10 => Action::Mix {
                bytes: (0..network.below(2500)).map(|_| network.random.bits() as u8).collect(),
            }
            .into(),
            _ => continue,
        };
        *count += 1;
        peer.game.send(&[command.numbered(*count)]).unwrap();
    }
}

/// Brings about one fault. `returns` has the tick at which each dead peer is started again.
fn cause_a_fault(table: &mut Table, peers: u16, returns: &mut BTreeMap<u16, u32>) {
    let network = &mut table.network;
    let (one, other, ticks) = (
        network.below(peers.into()) as u16,
        network.below(peers.into()) as u16,
        network.below(150),
    );
    // A match is over once nobody is left who plays in it.
    let is_outlived = table.peers.iter().any(|(&own, peer)| {
        own != one
            && peer.game.state() == MatchState::Playing
            && peer.game.peer(lockstride::PlayerId(one)).is_playing
    });
    match network.below(6) {
        0 | 1 => _ = network.cuts.insert((one, other), network.now + ticks),
        2 => network.isolate(one, ticks),
        3 if is_outlived => {
            table.peers.get_mut(&one).into_iter().for_each(|peer| peer.game.leave())
        }
        _ if is_outlived && table.peers.remove(&one).is_some() => {
            returns.extend((network.below(4) != 0).then_some((one, network.now + ticks)));
        }
        _ => {}
    }
}

/// Returns the bytes that were sent, which tell one run from another, and how often a player left or joined.
fn play(seed: u64) -> (usize, usize) {
    let mut network = Network::new(seed, 1);
    (network.delay, network.jitter) = (1 + network.below(4), network.below(5));
    (network.loss, network.doubles, network.garbage) =
        (network.below(26).into(), network.below(10).into(), network.below(3).into());
    let (players, rollback) = (2 + network.below(5) as u16, [0, 12][seed as usize % 2]);
    let (peers, calm) = (players + network.below(2) as u16, 20 + network.below(150));
    let (mut table, mut returns, mut count, mut bytes) =
        (Table::new(network, players, rollback, 1200), BTreeMap::new(), 0, 0);
    table.start(0..peers);
    let changes = table.finish(|table| {
        if table.network.now < STORM && table.network.below(calm) == 0 {
            cause_a_fault(table, peers, &mut returns);
        }
        let due: Vec<u16> = returns
            .iter()
            .filter(|each| *each.1 == table.network.now)
            .map(|each| *each.0)
            .collect();
        table.start(due);
        if table.network.now % 100 == 99 {
            for peer in table.peers.values_mut() {
                peer.game.rejoin();
                peer.game.start_without_missing();
                let numbers: Vec<_> = peer
                    .diary
                    .commands
                    .iter()
                    .map(|(_, command)| (command.player, command.sequence))
                    .collect();
                let mut last = BTreeMap::new();
                assert!(
                    numbers
                        .iter()
                        .all(|&(player, number)| last.insert(player, number) < Some(number)),
                    "a command is repeated"
                );
            }
        }
        give_orders(table, &mut count);
        bytes = table.network.bytes_sent;
    });
    (bytes, changes[0].len())
}

#[test]
fn no_match_panics_desyncs_or_hangs() {
    let number = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let seeds = number("SEED").map_or(0..number("MATCHES").unwrap_or(40), |seed| seed..seed + 1);
    let results: Vec<_> =
        seeds.map(|seed| catch_unwind(|| play(seed).1).map_err(|_| seed)).collect();
    let failed: Vec<_> = results.iter().filter_map(|result| result.err()).collect();
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    let changes: usize = results.iter().flatten().sum();
    println!(
        "{} matches, in which the first peer saw {changes} players leave or join",
        results.len()
    );
    assert!(results.len() == 1 || changes > results.len());
}

#[test]
fn a_seed_gives_the_same_match_every_time() {
    assert_eq!(play(5), play(5));
    assert_ne!(play(5), play(7));
}
