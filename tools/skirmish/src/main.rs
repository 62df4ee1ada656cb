//! A small game for scripted players, one process each. `docs/multiplayer.md` walks through it.

mod rules;
mod socket;

use std::fs::File;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};
use lockstride::{AgentId, PlayerId, World};
use lockstride_replay::net::ggrs::SessionBuilder;
use lockstride_replay::net::{Config, Match, MatchSettings, MatchState, Notice, Session};
use rules::{Referee, TICK_RATE};
use socket::Socket;

#[derive(Parser)]
#[command(about = "A small game over UDP, for scripted players")]
enum Task {
    /// Play, or watch
    Peer(Box<Peer>),
    /// Run a built-in scene to its end in ggrs's sync test
    SyncTest { scene: String },
}

#[derive(Args)]
struct Peer {
    /// Every player's address, in order: IP:PORT, or a port on loopback
    #[arg(long, required = true, value_delimiter = ',', value_parser = address)]
    players: Vec<SocketAddr>,
    /// Those who watch
    #[arg(long, value_delimiter = ',', value_parser = address)]
    spectators: Vec<SocketAddr>,
    /// Which of all those this is, from 0
    #[arg(long)]
    me: usize,
    /// The address to listen on
    #[arg(long, default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
    /// Predict and roll back, in place of waiting
    #[arg(long)]
    rollback: bool,
    /// The tick to stop at
    #[arg(long, default_value_t = 3000)]
    ticks: u32,
    /// Write a log
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Start without the players who have not come within five seconds. They can join later
    #[arg(long)]
    impatient: bool,
    /// Start from a save, as every peer then must
    #[arg(long, value_name = "FILE")]
    load: Option<PathBuf>,
    /// Write a save at the end
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Hold packets back by about this many milliseconds
    #[arg(long, default_value_t = 0)]
    delay: u16,
    /// Lose this percentage of them
    #[arg(long, default_value_t = 0)]
    loss: u8,
    /// Desync on purpose
    #[arg(long, num_args = 2, value_names = ["TICK", "AGENT"])]
    inject_fault: Vec<u32>,
}

fn address(text: &str) -> Result<SocketAddr, std::net::AddrParseError> {
    text.parse().map(|port| (Ipv4Addr::LOCALHOST, port).into()).or_else(|_| text.parse())
}

impl Peer {
    fn world(&self) -> Result<World> {
        let mut world = World::new(&rules::scenario())?;
        if let Some(path) = &self.load {
            world.restore(
                &std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?,
            )?;
        }
        if let [tick, agent] = self.inject_fault[..] {
            lockstride::diagnostics::inject_fault(&mut world, tick, AgentId(agent));
        }
        Ok(world)
    }

    fn connect(&self) -> Result<(Match, Socket)> {
        let peers: Vec<SocketAddr> = self.players.iter().chain(&self.spectators).copied().collect();
        let port = peers.get(self.me).context("--me is not one of the peers")?.port();
        let socket =
            Socket::bind((self.bind, port).into(), peers, self.delay.into(), self.loss.into())?;

        let mut settings =
            MatchSettings::new(self.players.len().try_into()?, PlayerId(self.me.try_into()?));
        (settings.input_delay, settings.rollback) = if self.rollback { (2, 16) } else { (12, 0) };
        let mut game = Match::new(self.world()?, settings)?;
        ensure!(game.world().tick() <= self.ticks, "the save is past tick {}", self.ticks);
        game.stop_at(self.ticks);
        if let Some(path) = &self.record {
            game.record(
                File::create(path).with_context(|| format!("cannot write {}", path.display()))?,
            );
        }
        Ok((game, socket))
    }

    /// Does one tick of real time. Returns whether all are still in step.
    fn tick(&self, game: &mut Match, socket: &mut Socket, frame: u32) -> Result<bool> {
        let (player, mut is_in_step) = (PlayerId(self.me as u16), true);
        for (from, packet) in socket.receive() {
            game.receive(from, &packet);
        }
        match game.state() {
            MatchState::Playing => game.send(&rules::play(game.world(), player, frame))?,
            MatchState::Out => game.rejoin(),
            _ => {}
        }
        game.advance(&mut Referee)?;
        for packet in game.take_packets() {
            socket.send(packet.to, packet.bytes);
        }
        for notice in game.notices() {
            match notice {
                Notice::Desync { player, tick, .. } => {
                    println!("desync with player {player} by tick {tick}");
                    is_in_step = false;
                }
                Notice::Left { player, tick, .. } => {
                    println!("player {player} left at tick {tick}")
                }
                Notice::Joined { player, tick, .. } => {
                    println!("player {player} joined at tick {tick}")
                }
                Notice::Missing(_) if self.impatient => game.start_without_missing(),
                Notice::Missing(players) => eprintln!("waiting for {players:?}"),
                Notice::RecordingFailed(error) => eprintln!("the log ends here: {error}"),
                _ => {}
            }
        }
        Ok(is_in_step)
    }

    /// Returns whether it stayed in step.
    fn play(&self) -> Result<bool> {
        let (mut game, mut socket) = self.connect()?;
        let (mut is_in_step, mut due, mut leaving) = (true, Instant::now(), None);
        for frame in 0.. {
            is_in_step &= self.tick(&mut game, &mut socket, frame)?;
            // The others may still need this peer's last packets.
            if (game.is_finished() || !is_in_step)
                && *leaving.get_or_insert(frame + 2 * TICK_RATE) == frame
            {
                break;
            }
            due = (due + Duration::from_secs(1) / TICK_RATE).max(Instant::now());
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        let (rollbacks, world) = (game.rollbacks(), game.finish()?);
        if let Some(path) = &self.save {
            std::fs::write(path, world.save())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        println!("tick {} hash {} rollbacks {rollbacks}", world.tick(), world.hash());
        Ok(is_in_step)
    }
}

fn sync_test(name: &str) -> Result<bool> {
    let scene = lockstride_scenario::Loader::new().built_in(name)?;
    let mut session = Session::sync_test(
        SessionBuilder::<Config<()>>::new().with_check_distance(4).start_synctest_session()?,
        scene.world()?,
    );
    while !session.world().is_finished()
        && scene.ticks.is_none_or(|ticks| session.world().tick() < ticks)
    {
        session.advance(&mut ())?;
    }
    println!(
        "tick {} hash {} rollbacks {}",
        session.world().tick(),
        session.world().hash(),
        session.rollbacks()
    );
    Ok(true)
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Peer(peer) => peer.play(),
        Task::SyncTest { scene } => sync_test(&scene),
    };
    ExitCode::from(result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            2
        },
        |is_in_step| u8::from(!is_in_step),
    ))
}
