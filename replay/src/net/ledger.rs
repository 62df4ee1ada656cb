//! What is done with confirmed ticks: the game is told of them, they are recorded, and their hashes are compared.

use std::collections::{BTreeSet, VecDeque};
use std::io::{self, Write};

use lockstride::{Hash, PlayerId, World};

use super::timeline::Timeline;
use super::wire::Message;
use super::{Address, Game, Notice};
use crate::Recorder;

/// How many of its own reports a peer keeps for others' to be compared with.
const REPORTS: usize = 4096;

pub(super) type Sink = Box<dyn Write + Send + Sync>;

pub(super) struct Ledger<A: Address> {
    pub recorder: Option<Recorder<Sink>>,
    pub notices: Vec<Notice<A>>,
    /// The exclusive or of every confirmed tick's hash. This is what peers compare: two worlds that
    /// differ can become equal again before the next report, while the games round them do not.
    pub history: Hash,
    pub own: VecDeque<(u32, Hash)>,
    /// For each player, the last tick that has been compared.
    pub compared: Vec<Option<u32>>,
    /// As last told.
    pub absent: BTreeSet<PlayerId>,
    diverged: BTreeSet<PlayerId>,
}

impl<A: Address> Ledger<A> {
    pub fn new(players: usize) -> Self {
        Self {
            recorder: None,
            notices: Vec::new(),
            history: Hash([0; 32]),
            own: VecDeque::new(),
            compared: vec![None; players],
            absent: BTreeSet::new(),
            diverged: BTreeSet::new(),
        }
    }

    /// Confirms the timeline's next frame. Returns a hash to tell the others, once a second and at the last tick.
    pub fn confirm(
        &mut self,
        timeline: &mut Timeline,
        game: &mut impl Game,
    ) -> Option<(u32, Hash)> {
        timeline.confirm();
        let (moment, world) = timeline.confirmed();
        let tick = world.tick();
        if moment.has_stepped {
            self.history.0.iter_mut().zip(world.hash().0).for_each(|(all, byte)| *all ^= byte);
            if let Some(Err(error)) =
                self.recorder.as_mut().map(|log| log.record(world, &moment.applied))
            {
                self.recorder = None;
                self.notices.push(Notice::RecordingFailed(error));
            }
            self.notices.extend(
                moment.absent.difference(&self.absent).map(|&player| Notice::Left { player, tick }),
            );
            self.notices.extend(
                self.absent
                    .difference(&moment.absent)
                    .map(|&player| Notice::Joined { player, tick }),
            );
            self.absent.clone_from(&moment.absent);
            game.confirmed(world, &moment.applied);
        }
        for &(player, ref message) in &moment.messages {
            match *message {
                Message::Report(tick, hash) => self.compare(player, tick, hash),
                _ => self.notices.push(Notice::Garbled(player)),
            }
        }

        let is_told = self.own.back().is_some_and(|own| own.0 == tick);
        let is_due = tick == timeline.last_tick
            || (moment.has_stepped && tick.is_multiple_of(world.scenario().tick_rate));
        (is_due && !is_told).then(|| {
            self.own.drain(..self.own.len().saturating_sub(REPORTS));
            self.own.push_back((tick, self.history));
            (tick, self.history)
        })
    }

    /// Compares a player's report with this peer's own.
    pub fn compare(&mut self, player: PlayerId, tick: u32, hash: Hash) {
        self.compared[usize::from(player.0)] = Some(tick);
        let differs = self.own.iter().rfind(|own| own.0 == tick).is_some_and(|own| own.1 != hash);
        if differs && self.diverged.insert(player) {
            self.notices.push(Notice::Desync { player, tick });
        }
    }

    /// Whether `tick` has been compared with every player who is not `absent`.
    pub fn has_compared(&self, tick: u32, absent: &BTreeSet<PlayerId>) -> bool {
        let mut each = (0..).map(PlayerId).zip(&self.compared);
        each.all(|(player, &compared)| compared >= Some(tick) || absent.contains(&player))
    }

    /// Ends the log, if there is one, at the confirmed `world`.
    pub fn end_log(&mut self, world: &World) -> io::Result<()> {
        self.recorder.take().map_or(Ok(()), |recorder| recorder.finish(world).map(drop))
    }
}
