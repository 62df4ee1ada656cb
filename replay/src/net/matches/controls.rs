//! What a game can ask of a match, and tell it, besides sending commands and packets.

use std::io::{self, Write};
use std::time::Duration;

use lockstride::{PlayerId, World};

use super::packet::Role;
use super::{Match, MatchState, PeerStatus};
use crate::net::Notice;

impl Match {
    /// What this peer is doing.
    pub fn state(&self) -> MatchState {
        match self.roster.role {
            Role::Out if self.roster.kicked.has(self.settings.own) => MatchState::Kicked,
            Role::Out => MatchState::Out,
            Role::Seated if self.exchange.is_some() => MatchState::Playing,
            Role::Seated => MatchState::Regrouping,
            Role::Waiting => MatchState::Waiting,
            _ if self.source.is_none() => MatchState::Waiting,
            _ if self.roster.players.has(self.settings.own) => MatchState::Joining,
            _ => MatchState::Watching,
        }
    }

    /// What this peer knows of `peer`. A player whose `silence` grows is the one that everybody waits for.
    pub fn peer(&self, peer: PlayerId) -> PeerStatus {
        let (time, is_own) =
            (|ticks| Duration::from_secs(1) * ticks / self.tick_rate, peer == self.settings.own);
        let own = is_own.then_some(0);
        PeerStatus {
            is_playing: self.history.end() != 0
                && self.history.view.members.has(peer)
                && (!is_own || self.roster.role == Role::Seated),
            ping: own.or_else(|| self.contacts.all.get(&peer)?.ping()).map(time),
            silence: own.or(self.contacts.silence(peer)).map(time),
        }
    }

    /// The players that the start is waiting for. Spectators never hold it up.
    pub fn missing(&self) -> Vec<PlayerId> {
        let missing = self.roster.admitted().without(self.roster.group).iter();
        missing.filter(|_| self.roster.role == Role::Waiting).collect()
    }

    /// Starts the match with the players who are there. The others count as having left, and can join later.
    pub fn start_without_missing(&mut self) {
        self.roster.is_impatient = true;
    }

    /// Puts a player out of the match for good. Any player may do that, so the game decides who gets to.
    pub fn kick(&mut self, player: PlayerId) {
        if self.roster.is_member() && self.roster.players.has(player) {
            self.roster.kicked = self.roster.kicked.with(player);
        }
    }

    /// Leaves the match, so that the others need not wait for the timeout. Go on calling
    /// [`advance`](Self::advance) for a moment, so that they hear of it.
    pub fn leave(&mut self) {
        self.roster.stand_down(Role::Out);
        self.exchange = None;
        // The others may yet apply some of them, so they must not be sent again after a `rejoin`.
        self.unconfirmed.clear();
    }

    /// Joins the others again, after being [`Out`](MatchState::Out).
    pub fn rejoin(&mut self) {
        if self.state() == MatchState::Out {
            self.roster.stand_down(Role::Following);
        }
    }

    /// What has come up since the last call.
    pub fn notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.playback.ledger.notices)
    }

    /// The newest world, to draw. With rollback it may rest on a prediction.
    pub fn world(&self) -> &World {
        self.playback.timeline.newest()
    }

    /// The world at the last tick that is final.
    pub fn confirmed(&self) -> &World {
        self.playback.timeline.confirmed().1
    }

    /// How often the world has gone back.
    pub fn rollbacks(&self) -> u64 {
        self.playback.timeline.rollbacks
    }

    /// Records the confirmed ticks from the next on, until the end or until a save is [`Loaded`](Notice::Loaded).
    /// A failure to write is a [notice](Notice::RecordingFailed).
    pub fn record(&mut self, writer: impl Write + Send + Sync + 'static) {
        self.playback.sink = Some(Box::new(writer));
    }

    /// Takes no step after `tick`, and drops later commands. Every peer must name the same, before it gets there.
    pub fn stop_at(&mut self, tick: u32) {
        self.playback.timeline.last_tick = tick;
    }

    /// Whether that tick is confirmed, and compared with every player's. Others may still wait for this peer's
    /// packets, so [`advance`](Self::advance) for another second before going.
    pub fn is_finished(&self) -> bool {
        let (last, mut spared) =
            (self.playback.timeline.last_tick, self.playback.absent_from(self.history.view));
        spared.insert(self.settings.own);
        self.confirmed().tick() >= last && self.playback.ledger.has_compared(last, &spared)
    }

    /// Ends the log, and returns the confirmed world.
    pub fn finish(mut self) -> io::Result<World> {
        let world = self.confirmed().clone();
        self.playback.begin_log();
        self.playback.ledger.end_log(&world)?;
        Ok(world)
    }
}
