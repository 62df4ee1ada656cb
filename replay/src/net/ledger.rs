//! What is done with confirmed ticks: they are recorded, and their hashes are compared.

use std::collections::{BTreeSet, VecDeque};
use std::io::Write;

use lockstride::{Hash, PlayerId, World};

use super::Notice;
use super::timeline::Moment;
use super::wire::Message;
use crate::Recorder;

/// How many of its own reports a peer keeps for others' to be compared with.
const REPORTS: usize = 4096;

pub(super) struct Ledger<A: super::Address> {
    pub recorder: Option<Recorder<Box<dyn Write + Send + Sync>>>,
    pub notices: Vec<Notice<A>>,
    /// The exclusive or of every confirmed tick's hash. This is what peers compare: two worlds that
    /// differ can become equal again before the next report, while the games round them do not.
    history: Hash,
    own: VecDeque<(u32, Hash)>,
    /// For each player, the last tick that has been compared; the largest number once it has gone.
    pub compared: Vec<Option<u32>>,
    diverged: BTreeSet<PlayerId>,
}

impl<A: super::Address> Ledger<A> {
    pub fn new(players: usize) -> Self {
        Self {
            recorder: None,
            notices: Vec::new(),
            history: Hash([0; 32]),
            own: VecDeque::new(),
            compared: vec![None; players],
            diverged: BTreeSet::new(),
        }
    }

    /// Takes in a confirmed frame. Returns a hash to tell the others, once a second and at the last tick.
    pub fn enter(&mut self, moment: &Moment, world: &World, last_tick: u32) -> Option<(u32, Hash)> {
        if moment.has_stepped {
            self.history.0.iter_mut().zip(world.hash().0).for_each(|(all, byte)| *all ^= byte);
        }
        if moment.has_stepped
            && let Some(Err(error)) =
                self.recorder.as_mut().map(|recorder| recorder.record(world, &moment.applied))
        {
            self.recorder = None;
            self.notices.push(Notice::RecordingFailed(error));
        }
        for (player, message) in &moment.messages {
            let &Message::Report(tick, hash) = message else {
                self.notices.push(Notice::Garbled(*player));
                continue;
            };
            self.compared[usize::from(player.0)] = Some(tick);
            let differs =
                self.own.iter().rfind(|own| own.0 == tick).is_some_and(|own| own.1 != hash);
            if differs && self.diverged.insert(*player) {
                self.notices.push(Notice::Desync { player: *player, tick });
            }
        }
        moment.gone.iter().for_each(|player| self.compared[usize::from(player.0)] = Some(u32::MAX));

        let (tick, is_told) =
            (world.tick(), self.own.back().is_some_and(|own| own.0 == world.tick()));
        let is_due = tick == last_tick
            || (moment.has_stepped && tick.is_multiple_of(world.scenario().tick_rate));
        (is_due && !is_told).then(|| {
            self.own.drain(..self.own.len().saturating_sub(REPORTS));
            self.own.push_back((tick, self.history));
            (tick, self.history)
        })
    }
}
