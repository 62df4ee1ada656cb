//! Steps the world through the history, and through the frames that are only predicted.

use std::collections::BTreeSet;

use lockstride::{Hash, PlayerId, World};
use serde::{Deserialize, Serialize};

use super::history::{Entry, History};
use super::packet::{Players, View, decode, encode};
use super::transfer::MOST_BYTES;
use crate::Recorder;
use crate::net::ledger::{Ledger, Sink};
use crate::net::streams::Messages;
use crate::net::timeline::Timeline;
use crate::net::wire::unpack;
use crate::net::{Game, Notice};

/// All that a peer needs to go on from one position of the history.
#[derive(Serialize, Deserialize)]
struct Save {
    position: u64,
    digest: u64,
    view: View,
    absent: Players,
    hashes: [u8; 32],
    world: Vec<u8>,
    game: Vec<u8>,
}

pub(super) struct Playback {
    pub timeline: Timeline,
    pub ledger: Ledger<()>,
    /// The position of the next entry to play, and the view there.
    pub position: u64,
    view: View,
    players: Players,
    /// Where a log goes that has not begun. It begins with the next tick, since a save may come before that.
    pub sink: Option<Sink>,
}

impl Playback {
    pub fn new(world: World, view: View, rolls_back: bool) -> Self {
        let (players, timeline) = (view.members, Timeline::new(world, rolls_back));
        Self {
            timeline,
            ledger: Ledger::new(players.iter().count()),
            position: 0,
            view,
            players,
            sink: None,
        }
    }

    pub fn absent_from(&self, view: View) -> BTreeSet<PlayerId> {
        self.players.without(view.members).iter().collect()
    }

    /// Plays up to the position `target`. Beyond the end of the history, frames come from `predicted`.
    pub fn play<'a>(
        &mut self,
        history: &History,
        predicted: impl Iterator<Item = &'a Messages>,
        target: u64,
        game: &mut impl Game,
    ) {
        self.timeline.cursor = 0;
        while let Some(entry) = history.get(self.position).filter(|_| self.position < target) {
            self.position += 1;
            match entry {
                Entry::View(view) => self.view = view,
                Entry::Frame(messages) => {
                    self.begin_log();
                    let known = messages
                        .into_iter()
                        .filter(|(player, _)| self.players.has(*player))
                        .collect();
                    self.timeline.advance(Some(&known), &self.absent_from(self.view), game);
                    self.ledger.confirm(&mut self.timeline, game);
                }
            }
        }
        let absent = self.absent_from(self.view);
        for messages in predicted.take(target.saturating_sub(history.end()) as usize) {
            self.timeline.advance(Some(messages), &absent, game);
        }
    }

    pub fn begin_log(&mut self) {
        match self.sink.take().map(|sink| Recorder::new(sink, self.timeline.confirmed().1)) {
            Some(Ok(recorder)) => self.ledger.recorder = Some(recorder),
            Some(Err(error)) => self.ledger.notices.push(Notice::RecordingFailed(error)),
            None => {}
        }
    }

    /// A save at the present position. `None` if the game is not ready.
    pub fn save(&self, history: &History, game: &mut impl Game) -> Option<Vec<u8>> {
        let (moment, world) = self.timeline.confirmed();
        let save = Save {
            game: game.state_for_joiner(world)?,
            position: self.position,
            digest: history.digest_at(self.position)?,
            view: self.view,
            absent: moment.absent.iter().copied().collect(),
            hashes: self.ledger.history.0,
            world: world.save(),
        };
        Some(lz4_flex::compress_prepend_size(&encode(&save)))
    }

    /// Goes on from another peer's save, and returns the history that starts there. `None` if it is damaged.
    pub fn load(&mut self, bytes: &[u8], game: &mut impl Game) -> Option<History> {
        let save: Save = decode(&mut &unpack(bytes, 4 * MOST_BYTES)?[..])
            .filter(|save: &Save| save.position < 1 << 48)?;
        let mut world = self.timeline.confirmed().1.clone();
        world.restore(&save.world).ok()?;
        if let Err(error) = self.ledger.end_log(self.timeline.confirmed().1) {
            self.ledger.notices.push(Notice::RecordingFailed(error));
        }
        game.load_joined_state(&world, &save.game);
        (self.position, self.view) = (save.position, save.view);
        (self.ledger.history, self.ledger.absent) =
            (Hash(save.hashes), save.absent.iter().collect());
        self.ledger.own = [(world.tick(), self.ledger.history)].into();
        self.ledger.compared.fill(None);
        self.ledger.notices.push(Notice::Loaded);
        self.timeline.replace(world, save.absent.iter().collect());
        Some(History::new(save.position, save.digest, save.view))
    }
}
