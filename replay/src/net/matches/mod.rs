//! A match that outlasts its players' connections.
//!
//! The players agree on a [`history`] of frames. Within one view, which is one set of players, its frames come from a
//! ggrs session: the [`exchange`]. The [`roster`] changes the view when a player goes or comes. [`playback`] steps the
//! world through the history, and whoever lacks a part of it [fetches](catching_up) that.

mod catching_up;
mod contacts;
mod controls;
mod exchange;
mod history;
mod packet;
mod playback;
mod roster;
mod settings;
mod transfer;

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use catching_up::Offer;
use contacts::Contacts;
use exchange::Exchange;
use history::{Entry, History};
use lockstride::{Command, Hash, PlayerId, World};
pub use packet::MAX_PACKET_BYTES;
use packet::{Packet, Players, Role, Status, Unreadable, View, digest, encode, seal};
use playback::Playback;
use roster::Roster;
pub use settings::{MatchSettings, MatchState, PeerStatus};
use transfer::Download;

use super::wire::Message;
use super::{Game, NetError, Notice};

/// The most confirmed ticks that one call plays to catch up, besides those that were predicted.
const CATCH_UP: u64 = 8;
/// The most packets that are kept between two calls to `advance`.
const INBOX: usize = 1 << 14;

/// A world that several peers play in, in lockstep or with rollback. The game carries its packets, over anything
/// that delivers some of them.
///
/// When a player drops out, the others agree on its last command and play on. A match that is made while the others
/// are already playing joins them: a save travels, and nobody has to stop for it.
///
/// ```
/// use lockstride::{PlayerId, Scenario, Spawn, Vec2, World};
/// use lockstride_replay::net::{Match, MatchSettings};
///
/// let world = World::new(&Scenario::default())?;
/// let peer = |own| Match::new(world.clone(), MatchSettings::new(2, PlayerId(own)));
/// let mut peers = [peer(0)?, peer(1)?];
/// peers[1].send(&[Spawn::at(Vec2::ZERO).count(5).into()])?;
/// for _ in 0..60 {
///     for own in [0, 1] {
///         peers[own].advance(&mut ())?;
///         for packet in peers[own].take_packets() {
///             peers[usize::from(packet.to.0)].receive(PlayerId(own as u16), &packet.bytes);
///         }
///     }
/// }
/// assert_eq!(peers[0].world().agents().len(), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Match {
    settings: MatchSettings,
    tick_rate: u32,
    /// See [`Status::origin`].
    origin: [u64; 2],
    contacts: Contacts,
    roster: Roster,
    history: History,
    /// `None` unless this player adds frames to the history.
    exchange: Option<Exchange>,
    playback: Playback,
    /// This player's messages that are not yet in the history. A new view sends them again.
    unconfirmed: VecDeque<Vec<u8>>,
    /// Whether another member is ahead, so that the next call sends two frames.
    is_behind: bool,
    /// Others' reports of ticks that this peer has yet to get to.
    reports: BTreeMap<PlayerId, (u32, Hash)>,
    /// The peer that this one fetches from, and what is on its way from there.
    source: Option<PlayerId>,
    download: Option<Download>,
    /// Whether this peer's history is of no use to it, since its source has another.
    needs_save: bool,
    offers: Vec<Offer>,
    inbox: Vec<(PlayerId, Result<Packet, Unreadable>)>,
    outbox: Vec<OutgoingPacket>,
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match")
            .field("settings", &self.settings)
            .field("state", &self.state())
            .field("tick", &self.world().tick())
            .finish_non_exhaustive()
    }
}

/// A packet for the game to carry to another peer of a [`Match`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutgoingPacket {
    /// The peer that it is for.
    pub to: PlayerId,
    /// What that peer gives to [`Match::receive`]: at most [`MAX_PACKET_BYTES`] bytes.
    pub bytes: Vec<u8>,
}

impl Match {
    /// A peer that starts from `world`. It takes no step until all players have shown the same rules, scenario
    /// and state. If the match is under way, any world of the same scenario will do.
    pub fn new(world: World, settings: MatchSettings) -> Result<Self, NetError> {
        settings.check()?;
        let (tick_rate, players) =
            (world.scenario().tick_rate, (0..settings.players).map(PlayerId).collect::<Players>());
        let origin = [
            digest(settings.players.into(), &world.scenario().to_bytes()),
            digest(0, &world.hash().0),
        ];
        let (view, timeout) =
            (View { members: players, ..View::default() }, settings.timeout * tick_rate);
        Ok(Self {
            tick_rate,
            origin,
            contacts: Contacts { now: 0, timeout: timeout.as_secs() as u32, all: BTreeMap::new() },
            roster: Roster::new(settings.own, players),
            history: History::new(0, origin[1], view),
            exchange: None,
            playback: Playback::new(world, view, settings.rollback != 0),
            unconfirmed: VecDeque::new(),
            is_behind: false,
            reports: BTreeMap::new(),
            source: None,
            download: None,
            needs_save: false,
            offers: Vec::new(),
            inbox: Vec::new(),
            outbox: Vec::new(),
            settings,
        })
    }

    /// Hands over a packet that has come from a peer. Any bytes are safe. It is read in the next
    /// [`advance`](Self::advance).
    pub fn receive(&mut self, from: PlayerId, packet: &[u8]) {
        let packet = Packet::read(self.settings.match_id, packet);
        let is_peer = from != self.settings.own && from.0 < 256;
        if is_peer && self.inbox.len() < INBOX && !matches!(packet, Err(Unreadable::Garbage)) {
            self.inbox.push((from, packet));
        }
    }

    /// The packets to send. They may be lost, doubled or reordered.
    pub fn take_packets(&mut self) -> Vec<OutgoingPacket> {
        std::mem::take(&mut self.outbox)
    }

    fn post(&mut self, to: PlayerId, packet: &Packet) {
        self.outbox
            .push(OutgoingPacket { to, bytes: seal(self.settings.match_id, &encode(packet)) });
    }

    /// Sends commands from this player. They are applied together and once, in the tick in which their last byte
    /// travels: 127 bytes go with each tick. Those that are not yet confirmed when the player is
    /// [`Out`](MatchState::Out) are dropped.
    pub fn send(&mut self, commands: &[Command]) -> Result<(), NetError> {
        let mut bytes = VecDeque::new();
        if !self.roster.players.has(self.settings.own) {
            return Err(NetError::NotLocal(self.settings.own));
        } else if commands.is_empty() {
            return Ok(());
        } else if !Message::Commands(commands.to_vec()).write(&mut bytes) {
            return Err(NetError::TooLarge);
        }
        self.exchange.iter_mut().for_each(|exchange| exchange.outbox.extend(&bytes));
        self.unconfirmed.push_back(bytes.into());
        Ok(())
    }

    /// Call it once for each tick of real time, which is also how the match tells the time. The world may take no
    /// step, while it waits for others, or several, in a rollback or to catch up.
    pub fn advance(&mut self, game: &mut impl Game) -> Result<(), NetError> {
        self.contacts.now += 1;
        for (from, packet) in std::mem::take(&mut self.inbox) {
            self.handle(from, packet, game)?;
        }
        self.roster.update(&self.contacts, self.history.view, self.history.end());
        if let Some(view) = self.roster.decided.filter(|view| view.start == self.history.end()) {
            self.append(&Entry::View(view))?;
        }
        self.exchange_frames()?;
        self.fetch();
        self.play(game);
        self.send_statuses();
        self.drop_unwanted_offers();
        if self.contacts.now == self.contacts.timeout && self.roster.role == Role::Waiting {
            self.playback.ledger.notices.push(Notice::Missing(self.missing()));
        }
        Ok(())
    }

    fn handle(
        &mut self,
        from: PlayerId,
        packet: Result<Packet, Unreadable>,
        game: &mut impl Game,
    ) -> Result<(), NetError> {
        // A peer that does not fit is an error only for one that is yet to start. It cannot end a running match.
        let is_starting =
            self.history.end() == 0 && self.source.is_none() && self.roster.admitted().has(from);
        let misfit = |error| if is_starting { Err(error) } else { Ok(()) };
        match packet {
            Err(_) => misfit(NetError::OtherRules(from))?,
            Ok(Packet::Status(status)) if status.origin[0] != self.origin[0] => {
                misfit(NetError::OtherScenario(from))?
            }
            Ok(Packet::Status(status))
                if status.origin != self.origin
                    && [status.role, self.roster.role] == [Role::Waiting; 2] =>
            {
                misfit(NetError::OtherStart(from))?
            }
            Ok(Packet::Status(status)) => self.take_status(from, status),
            Ok(Packet::Inputs(inputs)) => {
                self.exchange.iter_mut().for_each(|it| it.receive(from, inputs.clone()))
            }
            Ok(_) if self.roster.kicked.has(from) => {}
            Ok(Packet::Request(item, indices)) => self.serve(from, item, &indices, game),
            Ok(Packet::Part { item, length, index, bytes }) => {
                self.take_part(from, (item, length), (index, bytes), game)?
            }
            Ok(Packet::Refusal(item)) => self.take_refusal(from, item),
        }
        Ok(())
    }

    fn take_status(&mut self, from: PlayerId, status: Status) {
        let (view, report, frames) = (status.view, status.report, status.frames);
        let is_fellow = status.role == Role::Seated
            && view == self.history.view
            && self.roster.players.has(from);
        if self.contacts.note(from, status) && is_fellow {
            if let Some((tick, hash)) = report {
                self.reports.entry(from).or_insert((tick, Hash(hash)));
            }
            // So every member keeps up with the one whose clock is fastest.
            let on_the_way = self.contacts.all[&from].ping().unwrap_or(0) / 2;
            self.is_behind |= self.exchange.as_ref().is_some_and(|own| {
                i64::from(frames) + i64::from(on_the_way) > i64::from(own.frames()) + 1
            });
        }
    }

    /// Adds to the history. If that is the view that this player has agreed to, it takes its seat.
    fn append(&mut self, entry: &Entry) -> Result<(), NetError> {
        let own = self.settings.own;
        self.history.push(entry);
        self.roster.grew_at = self.contacts.now;
        if let Entry::View(_) = entry {
            // They may be of ticks that their senders have played without this peer.
            self.reports.clear();
        }
        match entry {
            Entry::Frame(messages) if self.roster.role == Role::Seated => {
                messages
                    .iter()
                    .filter(|message| message.0 == own)
                    .for_each(|_| drop(self.unconfirmed.pop_front()));
            }
            &Entry::View(view)
                if view.ballot == self.roster.promised
                    && view.members.has(own)
                    && self.roster.role != Role::Following =>
            {
                let mut exchange = Exchange::new(view, own)?;
                exchange.outbox.extend(self.unconfirmed.iter().flatten());
                self.exchange = Some(exchange);
                self.roster.take_seat(self.contacts.now);
            }
            _ => {}
        }
        Ok(())
    }

    fn exchange_frames(&mut self) -> Result<(), NetError> {
        if self.roster.role == Role::Out {
            self.unconfirmed.clear();
        }
        self.exchange.take_if(|_| !self.roster.is_running(self.history.view));
        let most_ahead = (self.settings.input_delay + self.settings.rollback).max(1);
        for _ in 0..=u8::from(std::mem::take(&mut self.is_behind)) {
            let confirmed =
                self.exchange.as_mut().map(|exchange| exchange.advance(most_ahead)).transpose()?;
            confirmed
                .into_iter()
                .flatten()
                .try_for_each(|messages| self.append(&Entry::Frame(messages)))?;
        }
        let inputs: Vec<_> = self.exchange.iter().flat_map(Exchange::inputs).collect();
        inputs.into_iter().for_each(|(to, inputs)| self.post(to, &Packet::Inputs(inputs)));
        Ok(())
    }

    fn play(&mut self, game: &mut impl Game) {
        let (position, end) = (self.playback.position, self.history.end());
        let target = match &self.exchange {
            Some(exchange) => {
                let newest = end
                    + if self.settings.rollback == 0 { 0 } else { exchange.predicted.len() as u64 };
                let due = (end + exchange.predicted.len() as u64)
                    .saturating_sub(self.settings.input_delay.into());
                due.min(newest).min(position + CATCH_UP + u64::from(self.settings.rollback))
            }
            // A follower's frames come in bursts, so it hurries only while it has more than a third of a second of them.
            None => end.min(
                position + (1 + 3 * (end - position) / u64::from(self.tick_rate)).min(CATCH_UP),
            ),
        };
        self.playback.play(
            &self.history,
            self.exchange.iter().flat_map(|it| &it.predicted),
            target,
            game,
        );

        let tick = self.confirmed().tick();
        for (&player, &(tick, hash)) in self.reports.iter().filter(|(_, report)| report.0 <= tick) {
            self.playback.ledger.compare(player, tick, hash);
        }
        self.reports.retain(|_, report| report.0 > tick);
    }

    /// Tells every player, and each spectator that is heard, how things stand: ten times a second, or at every tick
    /// while they change.
    fn send_statuses(&mut self) {
        let (Roster { role, decided, proposal, promised, group, kicked, is_impatient, .. }, now) =
            (&self.roster, self.contacts.now);
        let is_changing = self.roster.is_member() && *promised > self.history.view.ballot;
        if !is_changing && !now.is_multiple_of(self.tick_rate.div_ceil(10)) {
            return;
        }
        let status = Status {
            time: now,
            echo: None,
            origin: self.origin,
            role: *role,
            view: self.history.view,
            decided: *decided,
            proposal: *proposal,
            promised: *promised,
            position: self.history.end(),
            frames: self.exchange.as_ref().map_or(0, Exchange::frames),
            hears: self.contacts.among(self.roster.players).map(|(player, _)| player).collect(),
            group: *group,
            kicked: *kicked,
            is_impatient: *is_impatient,
            report: self.playback.ledger.own.back().map(|&(tick, hash)| (tick, hash.0)),
        };
        let (own, players) = (self.settings.own, self.roster.players);
        let spectators = self
            .contacts
            .all
            .keys()
            .copied()
            .filter(|&peer| !players.has(peer) && self.contacts.status(peer).is_some());
        for peer in
            players.iter().filter(|&player| player != own).chain(spectators).collect::<Vec<_>>()
        {
            self.post(
                peer,
                &Packet::Status(Status { echo: self.contacts.echo(peer), ..status.clone() }),
            );
        }
    }
}
