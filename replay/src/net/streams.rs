//! Puts each player's stream together from ggrs's inputs, some of which are predictions, and cuts it into
//! messages.

use std::collections::VecDeque;

use ggrs::InputStatus;
use lockstride::PlayerId;

use super::NetError;
use super::wire::{Greeting, Input, Message, take_message};

/// The messages that end in one frame, as bytes, each with its sender.
pub(super) type Messages = Vec<(PlayerId, Vec<u8>)>;

/// How far one player's stream has been read.
#[derive(Clone, Copy, Debug, Default)]
struct Reader {
    /// In bytes from its start.
    read: usize,
    received: usize,
    has_greeted: bool,
}

#[derive(Debug)]
pub(super) struct Streams {
    /// In the order of ggrs's handles.
    players: Vec<PlayerId>,
    /// What each stream has to begin with, if anything.
    greeting: Option<Greeting>,
    /// Each player's bytes, and how many have been dropped before them.
    bytes: Vec<(Vec<u8>, usize)>,
    /// After the last confirmed frame, and after each predicted one.
    readers: VecDeque<Vec<Reader>>,
}

impl Streams {
    pub fn new(players: Vec<PlayerId>, greeting: Option<Greeting>) -> Self {
        let reader = Reader { has_greeted: greeting.is_none(), ..Reader::default() };
        let (bytes, readers) =
            (vec![Default::default(); players.len()], [vec![reader; players.len()]].into());
        Self { players, greeting, bytes, readers }
    }

    /// Makes the first predicted frame final.
    pub fn confirm(&mut self) {
        self.readers.pop_front();
        for ((bytes, dropped), reader) in self.bytes.iter_mut().zip(&self.readers[0]) {
            bytes.drain(..reader.read - std::mem::replace(dropped, reader.read));
        }
    }

    /// Takes the inputs of the frame that follows the first `kept` predicted ones, and forgets any later.
    /// Returns the messages that are then whole, or `None` until the frame after everybody has greeted.
    pub fn read(
        &mut self,
        kept: usize,
        inputs: &[(Input, InputStatus)],
    ) -> Result<Option<Messages>, NetError> {
        self.readers.truncate(kept + 1);
        let (mut readers, mut messages) = (self.readers[kept].clone(), Vec::new());
        let has_begun = readers.iter().all(|reader| reader.has_greeted);
        let each = readers.iter_mut().zip(&mut self.bytes).zip(inputs);
        for (&player, ((reader, (bytes, dropped)), (input, status))) in
            self.players.iter().zip(each)
        {
            bytes.truncate(reader.received - *dropped);
            if *status == InputStatus::Disconnected {
                reader.has_greeted = true;
                continue;
            }
            bytes.extend(input.bytes());
            let mut rest = &bytes[reader.read - *dropped..];
            while (has_begun || !reader.has_greeted)
                && let Some(message) = take_message(&mut rest)
            {
                match self.greeting.filter(|_| !reader.has_greeted) {
                    Some(ours) => {
                        reader.has_greeted = compare(ours, message, player).map(|()| true)?
                    }
                    None => messages.push((player, message.to_vec())),
                }
            }
            reader.received = *dropped + bytes.len();
            reader.read = reader.received - rest.len();
        }
        self.readers.push_back(readers);
        Ok(has_begun.then_some(messages))
    }
}

fn compare(ours: Greeting, message: &[u8], player: PlayerId) -> Result<(), NetError> {
    match Message::parse(message) {
        Message::Greeting(theirs) if theirs == ours => Ok(()),
        Message::Greeting(theirs) if theirs.versions == ours.versions => {
            let is_same_scenario = theirs.scenario == ours.scenario;
            Err(if is_same_scenario {
                NetError::OtherStart(player)
            } else {
                NetError::OtherScenario(player)
            })
        }
        _ => Err(NetError::OtherRules(player)),
    }
}
