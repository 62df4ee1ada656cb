//! Peers that play a small game on a [`Network`].

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lockstride::{Action, Command, PlayerId, Scenario, Spawn, Vec2, World};
use lockstride_replay::net::{Game, Match, MatchSettings, Notice};
use lockstride_replay::{Log, verify};

use crate::network::Network;

/// A game whose state is a digest of all that it has been told. It mixes that into the world, so a peer that hears of
/// anything at another tick has another hash.
#[derive(Default)]
pub struct Diary {
    digest: u64,
    kept: BTreeMap<u32, u64>,
    /// The players' confirmed commands, each with its tick.
    pub commands: Vec<(u32, Command)>,
}

impl Diary {
    fn note(&mut self, word: u64) {
        self.digest = (self.digest.rotate_left(7) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
}

impl Game for Diary {
    fn prepare(&mut self, _: &World, commands: &mut Vec<Command>) {
        commands.iter().for_each(|command| self.note(command.sequence.into()));
        commands.push(Action::Mix { bytes: self.digest.to_le_bytes().into() }.into());
    }

    fn stepped(&mut self, world: &World) {
        self.kept.insert(world.tick(), self.digest);
    }

    fn rewound(&mut self, world: &World) {
        self.digest = self.kept.get(&world.tick()).copied().unwrap_or(0);
    }

    fn confirmed(&mut self, world: &World, commands: &[Command]) {
        self.commands.extend(
            commands[..commands.len() - 1].iter().map(|command| (world.tick(), command.clone())),
        );
    }

    fn player_left(&mut self, _: &World, player: PlayerId) {
        self.note(1 << 40 | u64::from(player.0));
    }

    fn player_joined(&mut self, _: &World, player: PlayerId) {
        self.note(1 << 41 | u64::from(player.0));
    }

    fn state_for_joiner(&mut self, world: &World) -> Option<Vec<u8>> {
        Some(self.kept.get(&world.tick()).unwrap_or(&0).to_le_bytes().into())
    }

    fn load_joined_state(&mut self, world: &World, state: &[u8]) {
        self.digest = u64::from_le_bytes(state.try_into().unwrap());
        self.kept = [(world.tick(), self.digest)].into();
        self.commands.clear();
    }
}

#[derive(Clone, Default)]
struct SharedLog(Arc<Mutex<Vec<u8>>>);

impl Write for SharedLog {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub struct Peer {
    pub game: Match,
    pub diary: Diary,
    pub notices: Vec<Notice>,
    log: SharedLog,
}

impl Peer {
    /// Each player that this peer has seen leave (false) or join (true), with the tick.
    pub fn changes(&self) -> Vec<(u16, bool, u32)> {
        let change = |notice: &Notice| match *notice {
            Notice::Left { player, tick, .. } => Some((player.0, false, tick)),
            Notice::Joined { player, tick, .. } => Some((player.0, true, tick)),
            _ => None,
        };
        self.notices.iter().filter_map(change).collect()
    }
}

pub fn world(seed: u64, agents: u32) -> World {
    let mut scenario = Scenario::default();
    scenario.seed = seed;
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(agents));
    World::new(&scenario).unwrap()
}

pub struct Table {
    pub network: Network,
    pub world: World,
    /// For all, but for `own`.
    pub settings: MatchSettings,
    pub last_tick: u32,
    /// Those who are alive.
    pub peers: BTreeMap<u16, Peer>,
}

impl Table {
    /// Nobody has come yet. The timeout is 60 ticks.
    pub fn new(network: Network, players: u16, rollback: u32, last_tick: u32) -> Self {
        let mut settings = MatchSettings::new(players, PlayerId(0));
        (settings.rollback, settings.timeout) = (rollback, Duration::from_secs(2));
        settings.input_delay = if rollback == 0 { network.delay + network.jitter + 1 } else { 1 };
        Self { network, world: world(0, 3), settings, last_tick, peers: BTreeMap::new() }
    }

    /// Starts these peers afresh.
    pub fn start(&mut self, peers: impl IntoIterator<Item = u16>) {
        for own in peers {
            self.settings.own = PlayerId(own);
            let (mut game, log) = (
                Match::new(self.world.clone(), self.settings.clone()).unwrap(),
                SharedLog::default(),
            );
            game.stop_at(self.last_tick);
            game.record(log.clone());
            self.peers
                .insert(own, Peer { game, diary: Diary::default(), notices: Vec::new(), log });
        }
    }

    pub fn game(&mut self, peer: u16) -> &mut Match {
        &mut self.peers.get_mut(&peer).unwrap().game
    }

    pub fn run(&mut self, ticks: u32) {
        for _ in 0..ticks {
            self.network.now += 1;
            for own in 0..8 {
                let packets = self.network.deliver(own);
                let Some(Peer { game, diary, notices, .. }) = self.peers.get_mut(&own) else {
                    continue;
                };
                packets.iter().for_each(|(from, packet)| game.receive(PlayerId(*from), packet));
                game.advance(diary).unwrap();
                for notice in game.notices() {
                    assert!(
                        !matches!(notice, Notice::Desync { .. } | Notice::Garbled(_)),
                        "peer {own}: {notice:?}"
                    );
                    notices.push(notice);
                }
                game.take_packets()
                    .into_iter()
                    .for_each(|packet| self.network.send(own, packet.to.0, packet.bytes));
            }
        }
    }

    pub fn summary(&self) -> String {
        let line = |(own, peer): (&u16, &Peer)| {
            format!(
                "\n{own}: {:?} at {}, {:?}",
                peer.game.state(),
                peer.game.confirmed().tick(),
                peer.changes()
            )
        };
        self.peers.iter().map(line).collect()
    }

    /// Plays to the last tick, and checks that all have the same hash there, and logs that verify. `each_tick` is
    /// called on the way. Returns the peers' changes.
    pub fn finish(mut self, mut each_tick: impl FnMut(&mut Self)) -> Vec<Vec<(u16, bool, u32)>> {
        let deadline = self.network.now + 4 * self.last_tick;
        while !self.peers.values().all(|peer| peer.game.is_finished()) {
            assert!(self.network.now < deadline, "it hangs: {}", self.summary());
            each_tick(&mut self);
            self.run(1);
        }
        let hashes: Vec<_> = self.peers.values().map(|peer| peer.game.confirmed().hash()).collect();
        assert!(
            hashes.iter().all(|&hash| hash == hashes[0]),
            "the hashes differ: {}",
            self.summary()
        );
        let finish = |peer: Peer| {
            let changes = peer.changes();
            peer.game.finish().unwrap();
            let mut log = Log::new(Cursor::new(peer.log.0.lock().unwrap().clone())).unwrap();
            assert_eq!(verify(&mut log).unwrap().mismatch, None);
            changes
        };
        self.peers.into_values().map(finish).collect()
    }
}
