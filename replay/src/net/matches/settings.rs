//! How a peer takes part in a match, and what it can tell of that.

use std::time::Duration;

use lockstride::PlayerId;

use super::exchange::MOST_AHEAD;
use crate::net::NetError;

/// How one peer takes part in a [`Match`](super::Match). Only `players` and `match_id` have to be the same on all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatchSettings {
    /// How many may play, from 1 to 32.
    pub players: u16,
    /// This peer. Those from `players` up to 255 are spectators.
    pub own: PlayerId,
    /// The ticks between sending a command and applying it; 6 by default. With no `rollback` the match stutters
    /// unless that covers the time that a packet takes one way.
    pub input_delay: u32,
    /// The most ticks that are predicted. The default, 0, is lockstep. With `input_delay` it comes to at most 56.
    pub rollback: u32,
    /// How long a player may be silent before the others go on without it, from 1 s to 10 minutes; 5 s by default.
    pub timeout: Duration,
    /// Packets with another number are ignored, such as those of an earlier match.
    pub match_id: u64,
}

impl MatchSettings {
    /// The defaults, for the peer `own` in a match of `players`.
    pub fn new(players: u16, own: PlayerId) -> Self {
        Self {
            players,
            own,
            input_delay: 6,
            rollback: 0,
            timeout: Duration::from_secs(5),
            match_id: 0,
        }
    }

    pub(super) fn check(&self) -> Result<(), NetError> {
        let need =
            |holds: bool, cause| if holds { Ok(()) } else { Err(NetError::BadSettings(cause)) };
        need((1..=32).contains(&self.players), "a match has from 1 to 32 players")?;
        need(self.own.0 < 256, "a peer's number is below 256")?;
        need(
            self.input_delay.saturating_add(self.rollback) <= MOST_AHEAD,
            "the input delay and the rollback come to at most 56 ticks",
        )?;
        need((1..=600).contains(&self.timeout.as_secs()), "the timeout is from 1 s to 10 minutes")
    }
}

/// What a peer of a [`Match`](super::Match) is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchState {
    /// The match has not started, or this peer has found nobody who plays in it.
    Waiting,
    /// This player's commands are applied.
    Playing,
    /// The players are agreeing on who plays. That takes about two round trips, in which the world stands still.
    Regrouping,
    /// This player is catching up, and will then be let in.
    Joining,
    /// This spectator follows the match.
    Watching,
    /// This player has left, or the others have gone on without it. It can [`rejoin`](super::Match::rejoin).
    Out,
    /// This player has been kicked, and cannot come back.
    Kicked,
}

/// What a peer knows of another, or of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PeerStatus {
    /// Whether it is one of those who play now.
    pub is_playing: bool,
    /// The time for a packet to get there and another back, to about a tick.
    pub ping: Option<Duration>,
    /// The time since it was last heard, which is about a tenth of a second at most while all is well. `None` if it
    /// never was.
    pub silence: Option<Duration>,
}
