//! Getting the history from another peer, and giving it. A member does that to reach the start of a view. A spectator
//! does it all the time, and so does a player until it has a seat. Where the history will not do, a save is sent.

use lockstride::PlayerId;

use super::Match;
use super::history::Entry;
use super::packet::{Item, Packet, Players, Role, decode};
use super::transfer::{Download, parts_of};
use crate::net::{Game, NetError};

/// About the most bytes of the history in one answer.
const STRETCH: usize = 1 << 15;
/// A peer that has no history takes a save if the match is more than this many seconds old.
const LONGEST_REPLAY: u64 = 10;

/// A save that other peers are fetching.
#[derive(Debug)]
pub(super) struct Offer {
    position: u64,
    bytes: Vec<u8>,
    made_at: u32,
    asked_at: u32,
}

impl Match {
    /// Whom to fetch from, and what. A follower keeps to its source for as long as that is heard and plays in the
    /// group of the highest rank.
    fn next_fetch(&self) -> Option<(PlayerId, Item)> {
        let from = self.history.end();
        let history = |to, ballot| {
            Some(Item::History { from, digest: self.history.digest_at(from)?, to, ballot })
        };
        if let Some(view) = self.roster.decided {
            let holders = self.contacts.among(view.members.without(view.joiners));
            let holders = holders.filter(|(_, status)| {
                status.position > from
                    && [status.promised, status.view.ballot].contains(&view.ballot)
            });
            let (source, _) = holders.max_by_key(|&(player, _)| self.contacts.is_lively(player))?;
            return Some((source, history(view.start, Some(view.ballot))?));
        }
        let follows = matches!(self.roster.role, Role::Following | Role::Applying);
        let members = self
            .contacts
            .among(self.roster.admitted())
            .filter(|(_, status)| follows && status.role == Role::Seated);
        let (source, status) = members.max_by_key(|&(player, status)| {
            let is_lively = self.contacts.is_lively(player) && self.contacts.is_heard_by(player);
            (
                status.view.ballot >= self.history.view.ballot,
                is_lively,
                status.group.rank(),
                self.source == Some(player),
            )
        })?;
        let is_far_behind =
            from == 0 && status.position > LONGEST_REPLAY * u64::from(self.tick_rate);
        Some((
            source,
            if self.needs_save || is_far_behind {
                Item::Save(None)
            } else {
                history(u64::MAX, None)?
            },
        ))
    }

    /// Sends this tick's request, if anything is missing.
    pub(super) fn fetch(&mut self) {
        let next = self.next_fetch();
        self.source = next.map(|(source, _)| source);
        self.download.take_if(|download| Some(download.source) != next.map(|(source, _)| source));
        let Some((source, item)) = next else { return };
        let patience =
            2 + self.contacts.all.get(&source).and_then(|contact| contact.ping()).unwrap_or(0);
        let request = match &mut self.download {
            Some(download) => download.request(self.contacts.now, patience),
            None => Packet::Request(item, vec![0]),
        };
        self.post(source, &request);

        let is_level = self.contacts.status(source).is_some_and(|status| {
            status.view.ballot == self.history.view.ballot
                && status.position
                    < self.playback.position + u64::from(self.tick_rate + 2 * patience)
        });
        if self.roster.role == Role::Following
            && self.roster.players.has(self.roster.own)
            && is_level
            && !self.needs_save
        {
            self.roster.role = Role::Applying;
        }
    }

    /// The length of the history that every member has. No change of view takes any of that back, so it is all
    /// that followers get.
    fn stable_end(&self) -> u64 {
        let view = self.history.view;
        let others = view.members.without(Players(0).with(self.roster.own)).iter();
        let ends = others.map(|member| {
            self.contacts.all.get(&member).map_or(0, |contact| contact.status.position)
        });
        ends.fold(self.history.end(), u64::min).max(view.start + 1)
    }

    pub(super) fn serve(
        &mut self,
        peer: PlayerId,
        item: Item,
        indices: &[u32],
        game: &mut impl Game,
    ) {
        let answers: Vec<Packet> = match item {
            Item::History { from, digest, to, ballot } => {
                let most = match ballot {
                    Some(ballot)
                        if [self.roster.promised, self.history.view.ballot].contains(&ballot)
                            && self.roster.is_member() =>
                    {
                        u64::MAX
                    }
                    None if self.roster.role == Role::Seated => self.stable_end(),
                    _ => return,
                };
                let to = self.history.end_of_stretch(from, to.min(most), STRETCH);
                let bytes = self.history.bytes(from, to).unwrap_or_default();
                if from <= self.history.end() && self.history.digest_at(from) != Some(digest) {
                    vec![Packet::Refusal(item)]
                } else {
                    parts_of(Item::History { from, digest, to, ballot }, bytes, indices).collect()
                }
            }
            Item::Save(_) if self.roster.role != Role::Seated => return,
            Item::Save(position) => match self.offer(position, game) {
                Some(offer) => {
                    parts_of(Item::Save(Some(offer.position)), &offer.bytes, indices).collect()
                }
                None => position.map(|_| Packet::Refusal(item)).into_iter().collect(),
            },
        };
        answers.iter().for_each(|answer| self.post(peer, answer));
    }

    /// The save that was made at `position`, or with none a recent one.
    fn offer(&mut self, position: Option<u64>, game: &mut impl Game) -> Option<&Offer> {
        let now = self.contacts.now;
        let fits = |offer: &Offer| {
            position.map_or(now - offer.made_at < 2 * self.tick_rate, |it| it == offer.position)
        };
        if position.is_none()
            && !self
                .offers
                .iter()
                .any(|offer| fits(offer) || offer.position == self.playback.position)
        {
            let bytes = self.playback.save(&self.history, game)?;
            self.offers.push(Offer {
                position: self.playback.position,
                bytes,
                made_at: now,
                asked_at: now,
            });
        }
        let offer = self.offers.iter_mut().rfind(|offer| position.is_none() || fits(offer))?;
        offer.asked_at = now;
        Some(offer)
    }

    pub(super) fn drop_unwanted_offers(&mut self) {
        self.offers.retain(|offer| self.contacts.now - offer.asked_at < self.contacts.timeout);
    }

    pub(super) fn take_refusal(&mut self, peer: PlayerId, item: Item) {
        if self.source == Some(peer) {
            self.download.take_if(|download| download.item == item);
            if let Item::History { from, digest, ballot: None, .. } = item {
                self.needs_save |=
                    !self.roster.is_member() && self.history.digest_at(from) == Some(digest);
            }
        }
    }

    /// Takes one part of an `item` that has `length` bytes, and uses the item once it is whole.
    pub(super) fn take_part(
        &mut self,
        peer: PlayerId,
        (item, length): (Item, u32),
        (index, bytes): (u32, Vec<u8>),
        game: &mut impl Game,
    ) -> Result<(), NetError> {
        let is_wanted = match (self.next_fetch(), item) {
            (Some((_, Item::Save(_))), Item::Save(_)) => true,
            (
                Some((_, Item::History { ballot: wanted, from: end, .. })),
                Item::History { ballot, to, .. },
            ) => ballot == wanted && to > end,
            _ => false,
        };
        if !is_wanted || self.source != Some(peer) {
            self.download.take_if(|download| download.item == item);
            return Ok(());
        }
        if self.download.is_none() {
            self.download = Download::new(peer, item, length);
        }
        let download = self.download.as_mut().filter(|download| download.item == item);
        let Some(whole) = download.and_then(|download| download.add(index, bytes)) else {
            return Ok(());
        };
        self.download = None;
        match item {
            Item::Save(_) => {
                if let Some(history) = self.playback.load(&whole, game) {
                    (self.history, self.needs_save) = (history, false);
                    self.reports.clear();
                }
            }
            Item::History { from, digest, .. } => {
                // An earlier answer may have brought the first entries already.
                let known = self
                    .history
                    .bytes(from, self.history.end())
                    .filter(|_| self.history.digest_at(from) == Some(digest));
                let mut rest =
                    known.and_then(|known| whole.strip_prefix(known)).unwrap_or_default();
                while !self.roster.is_running(self.history.view)
                    && self.roster.decided.is_none_or(|view| self.history.end() < view.start)
                    && let Some(entry) = decode::<Entry>(&mut rest)
                {
                    self.append(&entry)?;
                }
            }
        }
        Ok(())
    }
}
