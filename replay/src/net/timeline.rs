//! The frames that are not yet confirmed, and the worlds to go back to.

use std::collections::VecDeque;

use ggrs::{Frame, InputStatus};
use lockstride::{Command, PlayerId, World};

use super::wire::{Greeting, Input, Message};
use super::{Game, NetError};

/// How far one player's stream has been read.
#[derive(Clone, Copy, Debug, Default)]
struct Reader {
    /// In bytes from its start.
    read: usize,
    received: usize,
    has_greeted: bool,
}

/// One frame of ggrs. Those before everybody has greeted, and after the last tick, take no step.
#[derive(Debug, Default)]
pub(super) struct Moment {
    readers: Vec<Reader>,
    pub has_stepped: bool,
    /// As the players sent them, and as the game had them applied.
    sent: Vec<Command>,
    pub applied: Vec<Command>,
    /// All but commands.
    pub messages: Vec<(PlayerId, Message)>,
    pub gone: Vec<PlayerId>,
    /// After it, if the session can roll back.
    world: Option<World>,
}

#[derive(Debug)]
pub(super) struct Timeline {
    world: World,
    greeting: Greeting,
    /// The last confirmed, and then the predicted.
    moments: VecDeque<Moment>,
    /// How many frames are confirmed.
    confirmed: Frame,
    /// The moment that ggrs is at. Those after it are kept as long as they may turn out right.
    cursor: usize,
    /// Each player's bytes, and how many have been dropped before them.
    streams: Vec<(Vec<u8>, usize)>,
    spare: Vec<Moment>,
    rolls_back: bool,
    /// Whether it takes a step again even with the same commands.
    pub is_thorough: bool,
    pub last_tick: u32,
    pub rollbacks: u64,
}

impl Timeline {
    pub fn new(world: World, players: usize, rolls_back: bool) -> Self {
        let first = Moment {
            readers: vec![Reader::default(); players],
            world: rolls_back.then(|| world.clone()),
            ..Moment::default()
        };
        Self {
            greeting: Greeting::of(&world),
            world,
            moments: [first].into(),
            confirmed: 0,
            cursor: 0,
            streams: vec![Default::default(); players],
            spare: Vec::new(),
            rolls_back,
            is_thorough: false,
            last_tick: u32::MAX,
            rollbacks: 0,
        }
    }

    pub fn greeting(&self) -> Greeting {
        self.greeting
    }

    /// At the newest frame.
    pub fn newest(&self) -> &World {
        &self.world
    }

    fn world_at(&self, index: usize) -> &World {
        self.moments[index].world.as_ref().unwrap_or(&self.world)
    }

    /// At the frame that ggrs is at.
    pub fn current(&self) -> &World {
        self.world_at(self.cursor)
    }

    pub fn confirmed(&self) -> (&Moment, &World) {
        (&self.moments[0], self.world_at(0))
    }

    pub fn rewind(&mut self, frame: Frame) -> Result<(), NetError> {
        self.cursor = usize::try_from(frame - self.confirmed)
            .ok()
            .filter(|&index| index < self.moments.len())
            .ok_or(NetError::Unconfirmed)?;
        Ok(())
    }

    /// Confirms one more frame, if `frames` are confirmed.
    pub fn confirm(&mut self, frames: Frame) -> bool {
        let is_due = self.confirmed < frames && self.cursor > 0;
        if is_due {
            self.spare.extend(self.moments.pop_front());
            (self.confirmed, self.cursor) = (self.confirmed + 1, self.cursor - 1);
            for ((bytes, dropped), reader) in self.streams.iter_mut().zip(&self.moments[0].readers)
            {
                bytes.drain(..reader.read - std::mem::replace(dropped, reader.read));
            }
        }
        is_due
    }

    pub fn advance(
        &mut self,
        inputs: &[(Input, InputStatus)],
        game: &mut impl Game,
    ) -> Result<(), NetError> {
        let mut moment = self.spare.pop().unwrap_or_default();
        self.read(inputs, &mut moment)?;
        self.cursor += 1;
        if let Some(known) = self.moments.get_mut(self.cursor) {
            // Most wrong predictions are of a hash, or of a part of a long command. They change no tick.
            if !self.is_thorough
                && (known.has_stepped, &known.sent) == (moment.has_stepped, &moment.sent)
            {
                std::mem::swap(&mut known.world, &mut moment.world);
                std::mem::swap(&mut known.applied, &mut moment.applied);
                self.spare.push(std::mem::replace(known, moment));
                return Ok(());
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
            game.prepare(&self.world, &mut moment.applied);
            self.world.step(&moment.applied);
            game.stepped(&self.world);
        }
        match &mut moment.world {
            Some(kept) => kept.clone_from(&self.world),
            None => moment.world = self.rolls_back.then(|| self.world.clone()),
        }
        self.moments.push_back(moment);
        Ok(())
    }

    /// Adds a frame's inputs to the streams, and reads the messages that are then whole.
    fn read(
        &mut self,
        inputs: &[(Input, InputStatus)],
        moment: &mut Moment,
    ) -> Result<(), NetError> {
        let before = &self.moments[self.cursor].readers;
        let has_begun = before.iter().all(|reader| reader.has_greeted);
        moment.has_stepped = has_begun && self.current().tick() < self.last_tick;
        moment.readers.clone_from(before);
        moment.sent.clear();
        moment.messages.clear();
        moment.gone.clear();
        for (player, ((reader, (bytes, dropped)), (input, status))) in
            (0..).map(PlayerId).zip(moment.readers.iter_mut().zip(&mut self.streams).zip(inputs))
        {
            bytes.truncate(reader.received - *dropped);
            if *status == InputStatus::Disconnected {
                reader.has_greeted = true;
                moment.gone.push(player);
                continue;
            }
            bytes.extend(input.bytes());
            let mut rest = &bytes[reader.read - *dropped..];
            while (has_begun || !reader.has_greeted)
                && let Some(message) = Message::read(&mut rest)
            {
                match message {
                    Message::Greeting(theirs) if !reader.has_greeted => {
                        reader.has_greeted =
                            compare(self.greeting, theirs, player).map(|()| true)?
                    }
                    _ if !reader.has_greeted => return Err(NetError::OtherRules(player)),
                    Message::Commands(commands) => {
                        moment.sent.extend(commands.into_iter().map(|command| command.by(player)))
                    }
                    other => moment.messages.push((player, other)),
                }
            }
            reader.received = *dropped + bytes.len();
            reader.read = reader.received - rest.len();
        }
        Ok(())
    }
}

fn compare(ours: Greeting, theirs: Greeting, player: PlayerId) -> Result<(), NetError> {
    if ours.versions != theirs.versions {
        Err(NetError::OtherRules(player))
    } else if ours.scenario != theirs.scenario {
        Err(NetError::OtherScenario(player))
    } else if ours != theirs {
        Err(NetError::OtherStart(player))
    } else {
        Ok(())
    }
}
