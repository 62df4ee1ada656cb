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
use lockstride_replay::net::ggrs::{GgrsEvent, PlayerType, SessionBuilder};
use lockstride_replay::net::{Config, Notice, Session};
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
    /// Those who watch, through the first player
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
    /// Start from a save, as every peer must when one joins late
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

    fn connect(&self) -> Result<Session<SocketAddr>> {
        let own = self
            .players
            .iter()
            .chain(&self.spectators)
            .nth(self.me)
            .context("--me is not one of the peers")?;
        let socket =
            Socket::bind((self.bind, own.port()).into(), self.delay.into(), self.loss.into())?;
        let world = self.world()?;
        let (window, input_delay) = if self.rollback { (16, 2) } else { (0, 12) };
        let mut builder = SessionBuilder::<Config<SocketAddr>>::new()
            .with_num_players(self.players.len())?
            .with_fps(TICK_RATE as usize)?
            .with_max_prediction_window(window)
            .with_input_delay(input_delay)
            .with_disconnect_timeout(Duration::from_secs(10));
        if self.me >= self.players.len() {
            let builder = builder.with_max_prediction_window(64).with_catchup_speed(3)?;
            return Ok(Session::spectator(
                builder.start_spectator_session(self.players[0], socket),
                world,
            ));
        }
        for (handle, &address) in self.players.iter().enumerate() {
            builder = builder.add_player(
                if handle == self.me { PlayerType::Local } else { PlayerType::Remote(address) },
                handle,
            )?;
        }
        for (handle, &address) in
            (self.players.len()..).zip(&self.spectators).filter(|_| self.me == 0)
        {
            builder = builder.add_player(PlayerType::Spectator(address), handle)?;
        }
        Ok(Session::players(builder.start_p2p_session(socket)?, world))
    }

    /// Returns whether it stayed in step.
    fn play(&self) -> Result<bool> {
        let (mut session, player) = (self.connect()?, PlayerId(self.me as u16));
        ensure!(session.world().tick() <= self.ticks, "the save is past tick {}", self.ticks);
        session.stop_at(self.ticks);
        if let Some(path) = &self.record {
            session.record(
                File::create(path).with_context(|| format!("cannot write {}", path.display()))?,
            )?;
        }
        let (mut is_in_step, mut due, mut leaving) = (true, Instant::now(), None);
        for frame in 0.. {
            if self.me < self.players.len() {
                session.send(player, &rules::play(session.world(), player, frame))?;
            }
            session.advance(&mut Referee)?;
            for notice in session.notices() {
                if let Notice::Desync { player, tick, .. } = notice {
                    println!("desync with player {player} by tick {tick}");
                    is_in_step = false;
                }
                match notice {
                    Notice::Network(GgrsEvent::Disconnected { addr }) => {
                        ensure!(self.me < self.players.len(), "the host at {addr} has gone");
                        eprintln!("{addr} has gone");
                    }
                    Notice::RecordingFailed(error) => eprintln!("the log ends here: {error}"),
                    _ => {}
                }
            }
            // The others may still need this peer's last packets.
            if (session.is_finished() || !is_in_step)
                && *leaving.get_or_insert(frame + 2 * TICK_RATE) == frame
            {
                break;
            }
            let pace = (100 + 3 * session.frames_ahead().clamp(-10, 10)) as u32;
            due = (due + Duration::from_secs(1) / TICK_RATE * pace / 100).max(Instant::now());
            while Instant::now() < due {
                std::thread::sleep(Duration::from_millis(2));
                session.poll();
            }
        }
        let (rollbacks, world) = (session.rollbacks(), session.finish()?);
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
