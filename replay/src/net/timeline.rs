//! The frames that are not yet confirmed, and the worlds to go back to.

use std::collections::{BTreeSet, VecDeque};

use lockstride::{Command, PlayerId, World};

use super::Game;
use super::streams::Messages;
use super::wire::Message;

/// One frame. Those before everybody has greeted, and after the last tick, take no step.
#[derive(Debug, Default)]
pub(super) struct Moment {
    pub has_stepped: bool,
    /// As the players sent them, and as the game had them applied.
    sent: Vec<Command>,
    pub applied: Vec<Command>,
    /// All but commands.
    pub messages: Vec<(PlayerId, Message)>,
    /// The players who were gone in the last step.
    pub absent: BTreeSet<PlayerId>,
    /// After it, if the session can roll back.
    world: Option<World>,
}

#[derive(Debug)]
pub(super) struct Timeline {
    world: World,
    /// The last confirmed, and then the predicted.
    moments: VecDeque<Moment>,
    /// The moment that the next frame follows. Those after it are kept as long as they may turn out right.
    pub cursor: usize,
    spare: Vec<Moment>,
    rolls_back: bool,
    /// Whether it takes a step again even with the same commands.
    pub is_thorough: bool,
    pub last_tick: u32,
    pub rollbacks: u64,
}

impl Timeline {
    pub fn new(world: World, rolls_back: bool) -> Self {
        Self {
            moments: [Moment { world: rolls_back.then(|| world.clone()), ..Moment::default() }]
                .into(),
            world,
            cursor: 0,
            spare: Vec::new(),
            rolls_back,
            is_thorough: false,
            last_tick: u32::MAX,
            rollbacks: 0,
        }
    }

    /// Starts afresh from another world, in which the players of `absent` are gone.
    pub fn replace(&mut self, world: World, absent: BTreeSet<PlayerId>) {
        *self = Self {
            last_tick: self.last_tick,
            rollbacks: self.rollbacks,
            ..Self::new(world, self.rolls_back)
        };
        self.moments[0].absent = absent;
    }

    /// At the newest frame.
    pub fn newest(&self) -> &World {
        &self.world
    }

    fn world_at(&self, index: usize) -> &World {
        self.moments[index].world.as_ref().unwrap_or(&self.world)
    }

    /// At the cursor.
    pub fn current(&self) -> &World {
        self.world_at(self.cursor)
    }

    pub fn confirmed(&self) -> (&Moment, &World) {
        (&self.moments[0], self.world_at(0))
    }

    /// Confirms the first predicted moment, which must not be beyond the cursor.
    pub fn confirm(&mut self) {
        self.spare.extend(self.moments.pop_front());
        self.cursor -= 1;
    }

    /// Takes the frame after the cursor, with its `messages` unless the game has not begun.
    pub fn advance(
        &mut self,
        messages: Option<&Messages>,
        absent: &BTreeSet<PlayerId>,
        game: &mut impl Game,
    ) {
        let mut moment = self.spare.pop().unwrap_or_default();
        moment.has_stepped = messages.is_some() && self.current().tick() < self.last_tick;
        moment.absent.clone_from(if moment.has_stepped {
            absent
        } else {
            &self.moments[self.cursor].absent
        });
        moment.sent.clear();
        moment.messages.clear();
        for &(player, ref bytes) in messages.into_iter().flatten() {
            match Message::parse(bytes) {
                Message::Commands(commands) => {
                    moment.sent.extend(commands.into_iter().map(|command| command.by(player)))
                }
                other => moment.messages.push((player, other)),
            }
        }
        self.cursor += 1;
        if let Some(known) = self.moments.get_mut(self.cursor) {
            // Most wrong predictions are of a hash, or of a part of a long command. They change no tick.
            if !self.is_thorough
                && (known.has_stepped, &known.sent, &known.absent)
                    == (moment.has_stepped, &moment.sent, &moment.absent)
            {
                std::mem::swap(&mut known.world, &mut moment.world);
                std::mem::swap(&mut known.applied, &mut moment.applied);
                self.spare.push(std::mem::replace(known, moment));
                return;
            }
            self.spare.extend(self.moments.drain(self.cursor..));
            if let Some(before) = self.moments[self.cursor - 1]
                .world
                .as_ref()
                .filter(|before| before.tick() != self.world.tick())
            {
                self.world.clone_from(before);
                self.rollbacks += 1;
                game.rewound(&self.world);
            }
        }
        moment.applied.clone_from(&moment.sent);
        if moment.has_stepped {
            let before = &self.moments[self.cursor - 1].absent;
            absent.difference(before).for_each(|&player| game.player_left(&self.world, player));
            before.difference(absent).for_each(|&player| game.player_joined(&self.world, player));
            game.prepare(&self.world, &mut moment.applied);
            self.world.step(&moment.applied);
            game.stepped(&self.world);
        }
        match &mut moment.world {
            Some(kept) => kept.clone_from(&self.world),
            None => moment.world = self.rolls_back.then(|| self.world.clone()),
        }
        self.moments.push_back(moment);
    }
}
