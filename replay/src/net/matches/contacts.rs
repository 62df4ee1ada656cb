//! What a peer has last heard from each of the others.

use std::collections::BTreeMap;

use lockstride::PlayerId;

use super::packet::{Players, Status};

#[derive(Debug)]
pub(super) struct Contact {
    pub status: Status,
    /// When that came, by this peer's clock.
    pub heard_at: u32,
    /// The smoothed round trip, in sixteenths of a tick.
    round_trip: Option<u32>,
}

impl Contact {
    /// The round trip, in ticks.
    pub fn ping(&self) -> Option<u32> {
        self.round_trip.map(|time| (time + 8) / 16)
    }
}

#[derive(Debug)]
pub(super) struct Contacts {
    /// This peer's clock: the number of calls to `advance`.
    pub now: u32,
    /// The ticks of silence after which a peer counts as gone.
    pub timeout: u32,
    pub all: BTreeMap<PlayerId, Contact>,
}

impl Contacts {
    /// Keeps a status unless a later one has overtaken it. After a silence any will do, since the peer may have
    /// been started again. Returns whether it was kept.
    pub fn note(&mut self, from: PlayerId, status: Status) -> bool {
        let before = self.all.get(&from);
        if before.is_some_and(|old| {
            status.time <= old.status.time && self.now - old.heard_at < self.timeout / 4
        }) {
            return false;
        }
        let sample = status
            .echo
            .and_then(|echo| self.now.checked_sub(echo))
            .map(|time| 16 * time.min(self.timeout));
        let round_trip = match (before.and_then(|old| old.round_trip), sample) {
            (Some(old), Some(new)) => Some((3 * old + new) / 4),
            (old, new) => new.or(old),
        };
        self.all.insert(from, Contact { status, heard_at: self.now, round_trip });
        true
    }

    /// The ticks since `peer` was last heard, if it ever was.
    pub fn silence(&self, peer: PlayerId) -> Option<u32> {
        self.all.get(&peer).map(|contact| self.now - contact.heard_at)
    }

    /// The status of `peer`, unless it counts as gone.
    pub fn status(&self, peer: PlayerId) -> Option<&Status> {
        self.all
            .get(&peer)
            .filter(|contact| self.now - contact.heard_at < self.timeout)
            .map(|contact| &contact.status)
    }

    /// The statuses of those of `players` who are heard.
    pub fn among(&self, players: Players) -> impl Iterator<Item = (PlayerId, &Status)> + Clone {
        players.iter().filter_map(|player| Some((player, self.status(player)?)))
    }

    /// Whether `peer` has lately had a status from this one.
    pub fn is_heard_by(&self, peer: PlayerId) -> bool {
        self.status(peer).is_some_and(|status| status.echo.is_some())
    }

    /// The time of the last status from `peer` plus its age, if that came lately.
    pub fn echo(&self, peer: PlayerId) -> Option<u32> {
        let contact = self.all.get(&peer).filter(|_| self.is_lively(peer))?;
        Some(contact.status.time.saturating_add(self.now - contact.heard_at))
    }

    /// Whether `peer` has been heard within a quarter of the timeout.
    pub fn is_lively(&self, peer: PlayerId) -> bool {
        self.silence(peer).is_some_and(|ticks| ticks <= self.timeout / 4)
    }
}
