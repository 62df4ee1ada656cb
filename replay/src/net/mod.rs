//! A world that is shared through [`ggrs`]: lockstep or rollback, with spectators.
//!
//! A [`Match`] runs over any transport, and goes on when players drop out and come back. It is the one to use.
//!
//! A [`Session`] follows a ggrs session that the game has built itself, with [`Config`]. A
//! prediction window of zero is lockstep. A player's handle is its [`PlayerId`].
//!
//! ```
//! use lockstride::{PlayerId, Scenario, Spawn, Vec2, World};
//! use lockstride_replay::net::{Config, Session, ggrs::SessionBuilder};
//!
//! let ggrs = SessionBuilder::<Config<()>>::new().start_synctest_session()?;
//! let mut session = Session::sync_test(ggrs, World::new(&Scenario::default())?);
//! session.send(PlayerId(1), &[Spawn::at(Vec2::ZERO).count(5).into()])?;
//! for _ in 0..30 {
//!     session.advance(&mut ())?;
//! }
//! assert_eq!(session.world().agents().len(), 5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod id_sets;
mod ledger;
mod matches;
mod session;
mod streams;
mod timeline;
mod wire;

use std::marker::PhantomData;

pub use ggrs;
use lockstride::{Command, PlayerId, World};
pub use matches::{MAX_PACKET_BYTES, Match, MatchSettings, MatchState, OutgoingPacket, PeerStatus};
pub use session::Session;
use thiserror::Error;
pub use wire::Input;

/// What names a peer on the game's socket, such as [`SocketAddr`](std::net::SocketAddr).
pub trait Address: Clone + Eq + std::hash::Hash + std::fmt::Debug + Send + Sync + 'static {}

impl<A: Clone + Eq + std::hash::Hash + std::fmt::Debug + Send + Sync + 'static> Address for A {}

/// The types of a ggrs session that carries commands.
#[derive(Debug)]
pub struct Config<A>(PhantomData<A>);

impl<A: Address> ggrs::Config for Config<A> {
    type Input = Input;
    type InputPredictor = ggrs::PredictDefault;
    /// The session keeps the worlds itself, so as to reuse their memory.
    type State = ();
    type Address = A;
}

/// The rest of the game. `()` is one that has no state of its own.
///
/// All but [`confirmed`](Self::confirmed) may be called for a tick that is later taken back.
#[allow(unused_variables, reason = "the defaults do nothing")]
pub trait Game {
    /// Before each step: drop commands for what is not the player's own, or add those of an AI and an
    /// [`Action::Mix`](lockstride::Action::Mix). It must do the same on every peer.
    fn prepare(&mut self, world: &World, commands: &mut Vec<Command>) {}

    /// After each step: advance the game's own state, and keep it under the world's tick.
    fn stepped(&mut self, world: &World) {}

    /// The world has gone back: go back to what was kept under its tick.
    fn rewound(&mut self, world: &World) {}

    /// Once for each tick, in order, when it is final.
    fn confirmed(&mut self, world: &World, commands: &[Command]) {}

    /// Before [`prepare`](Self::prepare), and at the same tick on every peer: `player` is gone, and sends no
    /// more commands. An AI can take over.
    fn player_left(&mut self, world: &World, player: PlayerId) {}

    /// Likewise: `player`, who had left, plays from this tick on.
    fn player_joined(&mut self, world: &World, player: PlayerId) {}

    /// The game's own state as it was kept under the world's tick, for a peer that joins a [`Match`]. With
    /// `None` the game is asked again later.
    fn state_for_joiner(&mut self, world: &World) -> Option<Vec<u8>> {
        Some(Vec::new())
    }

    /// The world has been replaced by another peer's, and `state` is what that peer's
    /// [`state_for_joiner`](Self::state_for_joiner) gave.
    fn load_joined_state(&mut self, world: &World, state: &[u8]) {}
}

impl Game for () {}

/// Something that the game should know. The session goes on.
#[derive(Debug)]
#[non_exhaustive]
pub enum Notice<A: Address = ()> {
    /// A player's hash of some confirmed tick was not ours. It is told once for each player. Go on for a
    /// moment, so that the others learn of it too, and then give the logs to [`bisect`](crate::bisect).
    #[non_exhaustive]
    Desync {
        /// Whose.
        player: PlayerId,
        /// The tick that was compared. They diverged in the second up to it.
        tick: u32,
    },
    /// A player sent something that does not decode. Every peer passes over it.
    Garbled(PlayerId),
    /// The log could not be written, and ends here.
    RecordingFailed(std::io::Error),
    /// From ggrs: a peer has connected or gone, say.
    Network(ggrs::GgrsEvent<Config<A>>),
    /// A player has left, as [`Game::player_left`] was told. In a [`Match`] the player can
    /// [rejoin](Match::rejoin).
    #[non_exhaustive]
    Left {
        /// Who.
        player: PlayerId,
        /// The first tick without that player.
        tick: u32,
    },
    /// A player is back, as [`Game::player_joined`] was told.
    #[non_exhaustive]
    Joined {
        /// Who.
        player: PlayerId,
        /// The first tick with that player.
        tick: u32,
    },
    /// A match has waited a whole timeout for these players to come. Go on waiting, or
    /// [start without them](Match::start_without_missing).
    Missing(Vec<PlayerId>),
    /// The world has been replaced by a save from another peer. A log that had begun has ended.
    Loaded,
}

/// Why a session cannot go on, or a command cannot be sent.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum NetError {
    /// The player's build computes or encodes differently.
    #[error("player {0} has another rules or format version")]
    OtherRules(PlayerId),
    /// The player's world was made from something else.
    #[error("player {0} has another scenario")]
    OtherScenario(PlayerId),
    /// The player starts from another save.
    #[error("player {0} starts from another tick or state")]
    OtherStart(PlayerId),
    /// Commands were to be sent for a player who is not on this peer.
    #[error("player {0} is not a local player")]
    NotLocal(PlayerId),
    /// The commands of one call come to 16 MB, or are more than a tick takes.
    #[error("the commands are too large to send")]
    TooLarge,
    /// Peers disagree on when a player dropped out, and ggrs took back a tick that it had confirmed.
    #[error("a confirmed tick was taken back")]
    Unconfirmed,
    /// From ggrs: a sync test has failed, say.
    #[error(transparent)]
    Ggrs(#[from] ggrs::GgrsError),
    /// A player has dropped out of a [`Session`] with several other peers. ggrs cannot make those agree on that
    /// player's last command, but a [`Match`] can.
    #[error("player {0} has dropped out, and the others cannot agree on the last command")]
    PlayerLost(PlayerId),
    /// One of a match's [`MatchSettings`] is out of range.
    #[error("{0}")]
    BadSettings(&'static str),
}

/// The commands in a player's stream. It is for the fuzzer, and no part of the API.
#[doc(hidden)]
#[cfg(feature = "arbitrary")]
pub fn commands_in(mut stream: &[u8]) -> Vec<Command> {
    let messages = std::iter::from_fn(|| wire::take_message(&mut stream).map(wire::Message::parse));
    messages
        .flat_map(|message| {
            if let wire::Message::Commands(commands) = message { commands } else { Vec::new() }
        })
        .collect()
}
