use super::{Ending, Log, damaged};
use crate::Error;
use crate::format::{Block, Kind, Record};

/// A place in a log, from which its ticks are read in order. It holds one block at a time.
#[derive(Debug)]
pub(crate) struct Cursor {
    /// The last tick read.
    pub record: Record,
    /// The tick that must come next.
    expected: u64,
    block_offset: u64,
    next_block: u64,
    payload: Vec<u8>,
    used: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Item {
    /// It is in [`Cursor::record`].
    Tick,
    /// Of the last tick. Its payload has not been checked.
    Keyframe(Block),
    End(Ending),
}

impl Cursor {
    fn new(log: &Log, offset: u64, expected: u64) -> Self {
        Self {
            record: Record::new(log.header.fields.len()),
            expected,
            block_offset: offset,
            next_block: offset,
            payload: Vec::new(),
            used: 0,
        }
    }

    /// With the first tick read.
    pub fn at_first_tick(log: &mut Log) -> Result<Self, Error> {
        let mut cursor = Self::new(log, log.start, log.first_tick.into());
        match cursor.next(log)? {
            Item::Tick => Ok(cursor),
            _ => Err(damaged(log.start, "it is cut short before its first tick")),
        }
    }

    /// Before the tick that follows `keyframe`.
    pub fn after(log: &Log, keyframe: Block) -> Self {
        Self::new(log, keyframe.end(), u64::from(keyframe.tick) + 1)
    }

    pub fn next(&mut self, log: &mut Log) -> Result<Item, Error> {
        while self.used == self.payload.len() {
            let Some(block) = log.block_at(self.next_block)? else {
                return Ok(Item::End(Ending::CutShort(self.next_block)));
            };
            if u64::from(block.tick) + u64::from(block.kind != Kind::Ticks) != self.expected {
                return Err(damaged(block.offset, "a block is missing or out of order"));
            }
            match block.kind {
                Kind::Ticks => (self.payload, self.used) = (log.payload(block)?, 0),
                Kind::Keyframe => {
                    self.next_block = block.end();
                    return Ok(Item::Keyframe(block));
                }
                Kind::End if block.end() == log.size => {
                    return log.payload(block).map(|_| Item::End(Ending::Finished));
                }
                Kind::End | Kind::Header => {
                    return Err(damaged(block.end(), "bytes follow its end"));
                }
            }
            (self.block_offset, self.next_block) = (block.offset, block.end());
        }
        let mut rest = &self.payload[self.used..];
        let tick = self.record.read(&mut rest).and_then(|()| self.expected.try_into().ok());
        self.record.tick = tick.ok_or(damaged(self.block_offset, "a tick does not decode"))?;
        (self.used, self.expected) = (self.payload.len() - rest.len(), self.expected + 1);
        Ok(Item::Tick)
    }

    /// Reads the next tick, passing keyframes. At the end of the log, returns how it ends.
    pub fn next_tick(&mut self, log: &mut Log) -> Result<Option<Ending>, Error> {
        loop {
            match self.next(log)? {
                Item::Tick => return Ok(None),
                Item::Keyframe(_) => {}
                Item::End(ending) => return Ok(Some(ending)),
            }
        }
    }

    /// Reads on to the next keyframe, if there is one.
    pub fn next_keyframe(&mut self, log: &mut Log) -> Result<Option<Block>, Error> {
        loop {
            match self.next(log)? {
                Item::Tick => {}
                Item::Keyframe(block) => return Ok(Some(block)),
                Item::End(_) => return Ok(None),
            }
        }
    }
}
