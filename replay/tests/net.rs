//! Sessions over a network in memory, on which a packet takes some frames.
#![cfg(feature = "ggrs")]

use std::sync::{Arc, Mutex};

use lockstride::{Action, AgentId, Command, PlayerId, Scenario, Spawn, Vec2, World};
use lockstride_replay::net::ggrs::{Message, NonBlockingSocket, PlayerType, SessionBuilder};
use lockstride_replay::net::{Config, Game, NetError, Notice, Session};

const DELAY: u32 = 3;

/// The frame, and each packet with the frame at which it arrives, its sender and its receiver.
type Network = Arc<Mutex<(u32, Vec<(u32, usize, usize, Message)>)>>;

struct Socket(usize, Network);

impl NonBlockingSocket<usize> for Socket {
    fn send_to(&mut self, message: &Message, &to: &usize) {
        let (now, packets) = &mut *self.1.lock().unwrap();
        packets.push((*now + DELAY, self.0, to, message.clone()));
    }

    fn receive_all_messages(&mut self) -> Vec<(usize, Message)> {
        let (now, packets) = &mut *self.1.lock().unwrap();
        packets
            .extract_if(.., |packet| packet.0 <= *now && packet.2 == self.0)
            .map(|packet| (packet.1, packet.3))
            .collect()
    }
}

/// A game whose state is the list of the ticks that it has stepped.
#[derive(Default)]
struct Diary {
    ticks: Vec<u32>,
    commands: Vec<Command>,
}

impl Game for Diary {
    fn stepped(&mut self, world: &World) {
        self.ticks.push(world.tick());
    }

    fn rewound(&mut self, world: &World) {
        self.ticks.retain(|&tick| tick <= world.tick());
    }

    fn confirmed(&mut self, _: &World, commands: &[Command]) {
        self.commands.extend_from_slice(commands);
    }
}

struct Match {
    network: Network,
    peers: Vec<(Session<usize>, Diary)>,
}

impl Match {
    /// The last world is a spectator's.
    fn new(worlds: Vec<World>, window: usize, sparse: bool, last_tick: u32) -> Self {
        let (network, players) = (Network::default(), worlds.len() - 1);
        let start = |(own, world): (usize, World)| {
            let builder = SessionBuilder::<Config<usize>>::new()
                .with_num_players(players)
                .unwrap()
                .with_max_prediction_window(window)
                .with_sparse_saving_mode(sparse)
                .with_input_delay(if window == 0 { 4 * DELAY as usize } else { 1 });
            let (socket, others) =
                (Socket(own, network.clone()), 0..players + usize::from(own == 0));
            let kind = |peer| {
                if peer == own {
                    PlayerType::Local
                } else if peer == players {
                    PlayerType::Spectator(peer)
                } else {
                    PlayerType::Remote(peer)
                }
            };
            let mut session = if own == players {
                Session::spectator(
                    builder.with_max_prediction_window(64).start_spectator_session(0, socket),
                    world,
                )
            } else {
                Session::players(
                    others
                        .fold(builder, |builder, peer| {
                            builder.add_player(kind(peer), peer).unwrap()
                        })
                        .start_p2p_session(socket)
                        .unwrap(),
                    world,
                )
            };
            session.stop_at(last_tick);
            (session, Diary::default())
        };
        Self { peers: worlds.into_iter().enumerate().map(start).collect(), network }
    }

    fn frame(&mut self) -> Result<(), NetError> {
        // ggrs sends a packet again by the clock.
        std::thread::sleep(std::time::Duration::from_millis(1));
        self.network.lock().unwrap().0 += 1;
        self.peers.iter_mut().try_for_each(|(session, diary)| session.advance(diary))
    }

    /// Returns each peer's desyncs.
    fn finish(&mut self) -> Result<Vec<Vec<(u16, u32)>>, NetError> {
        while !self.peers.iter().all(|(session, _)| session.is_finished()) {
            let ticks: Vec<_> = self
                .peers
                .iter()
                .map(|(session, _)| [session.confirmed().tick(), session.world().tick()])
                .collect();
            assert!(self.network.lock().unwrap().0 < 5000, "stuck at {ticks:?}");
            self.frame()?;
        }
        let desync = |notice| {
            if let Notice::Desync { player, tick, .. } = notice {
                Some((player.0, tick))
            } else {
                None
            }
        };
        Ok(self
            .peers
            .iter_mut()
            .map(|(session, _)| session.notices().into_iter().filter_map(desync).collect())
            .collect())
    }
}

fn world(seed: u64) -> World {
    let mut scenario = Scenario::default();
    scenario.seed = seed;
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(20).goal(Vec2::new(20, 0)));
    World::new(&scenario).unwrap()
}

#[test]
fn commands_of_any_size_arrive_once_as_their_senders_and_a_rollback_is_no_desync() {
    let mut random = lockstride::math::Random::new(0, 0, 0, 0);
    let noise =
        Command::from(Action::Mix { bytes: (0..5000).map(|_| random.bits() as u8).collect() });
    let army = Command::move_to((0..100_000).map(AgentId).collect::<Vec<_>>(), Vec2::new(0, 9))
        .skipping_dead();
    let spawn = Command::from(Spawn::at(Vec2::new(5, 5)));
    for (window, sparse) in [(0, false), (8, false), (8, true)] {
        let mut game = Match::new(vec![world(0); 3], window, sparse, 120);
        game.peers[0].0.send(PlayerId(0), std::slice::from_ref(&noise)).unwrap();
        while game.peers[1].0.world().tick() < 60 {
            game.frame().unwrap();
        }
        game.peers[1].0.send(PlayerId(1), &[spawn.clone(), army.clone()]).unwrap();
        assert_eq!(game.peers[1].0.send(PlayerId(0), &[]), Err(NetError::NotLocal(PlayerId(0))));
        assert_eq!(game.finish().unwrap(), [[]; 3]);
        for (session, diary) in &game.peers {
            assert!(
                diary.commands
                    == [noise.clone(), spawn.clone().by(PlayerId(1)), army.clone().by(PlayerId(1))]
            );
            assert!(diary.ticks.iter().copied().eq(1..=120));
            assert_eq!(
                (session.confirmed().hash(), session.world().spawned()),
                (game.peers[0].0.world().hash(), 21)
            );
        }
        assert_eq!(game.peers[0].0.rollbacks() != 0, window != 0);
    }
}

#[test]
fn peers_that_do_not_start_alike_take_no_step() {
    let mut later = world(0);
    later.step(&[]);
    for (other, expected) in [
        (world(1), NetError::OtherScenario(PlayerId(1))),
        (later, NetError::OtherStart(PlayerId(1))),
    ] {
        let mut game = Match::new(vec![world(0), other, world(0)], 8, false, 60);
        assert_eq!(game.finish(), Err(expected));
        assert!(game.peers.iter().all(|(_, diary)| diary.ticks.is_empty()));
    }
}

#[test]
fn a_late_joiner_starts_from_a_save_and_everybody_learns_of_a_desync() {
    let mut first = Match::new(vec![world(0); 3], 8, false, 45);
    first.finish().unwrap();
    let mut joiner =
        World::load(world(0).scenario(), &first.peers[0].0.confirmed().save()).unwrap();
    lockstride::diagnostics::inject_fault(&mut joiner, 70, AgentId(19));
    let mut worlds: Vec<World> =
        first.peers.into_iter().map(|(session, _)| session.finish().unwrap()).collect();
    worlds.insert(2, joiner);
    assert_eq!(
        Match::new(worlds, 8, false, 120).finish().unwrap(),
        [vec![(2, 90)], vec![(2, 90)], vec![(0, 90), (1, 90)], vec![(2, 90)]]
    );
}

#[test]
fn a_desync_that_is_over_before_the_next_report_is_still_told() {
    let mut scenario = Scenario::default();
    scenario.at_tick(0, Spawn::at(Vec2::ZERO));
    scenario.at_tick(45, Action::Remove { agents: vec![AgentId(0)] });
    let mut worlds = vec![World::new(&scenario).unwrap(); 3];
    lockstride::diagnostics::inject_fault(&mut worlds[1], 40, AgentId(0));
    let mut game = Match::new(worlds, 8, false, 90);
    assert_eq!(game.finish().unwrap(), [[(1, 60)], [(0, 60)], [(1, 60)]]);
    assert_eq!(game.peers[0].0.confirmed().hash(), game.peers[1].0.confirmed().hash());
}

#[test]
fn the_sync_test_catches_a_game_that_does_not_roll_back() {
    struct Forgetful(u8);

    impl Game for Forgetful {
        fn prepare(&mut self, _: &World, commands: &mut Vec<Command>) {
            self.0 += 1;
            commands.push(Action::Mix { bytes: vec![self.0] }.into());
        }
    }

    let mut session = Session::sync_test(
        SessionBuilder::<Config<()>>::new().start_synctest_session().unwrap(),
        world(0),
    );
    let mut game = Forgetful(0);
    assert!(matches!((0..20).try_for_each(|_| session.advance(&mut game)), Err(NetError::Ggrs(_))));
}

#[test]
fn a_drop_out_ends_a_session_of_three_with_an_error_and_one_of_two_goes_on() {
    let play = |(players, window)| {
        let mut game = Match::new(vec![world(0); players + 1], window, false, 150);
        while game.peers[0].0.world().tick() < 60 {
            game.frame().unwrap();
        }
        // The last packets of player 1 reach only player 0.
        for _ in 0..5 {
            game.peers[1].0.send(PlayerId(1), &[Spawn::at(Vec2::ZERO).into()]).unwrap();
            game.frame().unwrap();
            game.network.lock().unwrap().1.retain(|packet| (packet.1, packet.2) != (1, 2));
        }
        game.peers.truncate(players);
        game.peers.remove(1);
        let outcome = game.finish();
        if players == 2 {
            assert_eq!(outcome, Ok(vec![vec![]]));
        } else {
            assert_eq!(outcome, Err(NetError::PlayerLost(PlayerId(1))));
            let [one, other] = [0, 1].map(|peer| &game.peers[peer].1.commands);
            assert!(one.starts_with(other) || other.starts_with(one));
        }
    };
    // Each waits two seconds for ggrs's timeout.
    std::thread::scope(|scope| {
        [(2, 0), (2, 8), (3, 0), (3, 8)]
            .into_iter()
            .for_each(|case| _ = scope.spawn(move || play(case)))
    });
}
