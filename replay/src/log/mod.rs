//! Reading a log.

mod cursor;

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use lockstride::{Command, FORMAT_VERSION, Hash, RULES_VERSION, Scenario, World};

pub(crate) use cursor::{Cursor, Item};

use crate::Error;
use crate::archive::Archive;
use crate::format::{Block, Header, Kind, MAGIC, unpack_keyframe};
use std::sync::Arc;

trait Source: Read + Seek + Send + Sync {}
impl<T: Read + Seek + Send + Sync> Source for T {}

/// An open log. Only its header is held in memory.
pub struct Log {
    source: BufReader<Box<dyn Source>>,
    /// Where the source stands, if that is known.
    position: Option<u64>,
    size: u64,
    pub(crate) header: Header,
    scenario: Scenario,
    first_tick: u32,
    /// The offset of the block after the header.
    start: u64,
    /// Listed at the first seek.
    keyframes: Option<Vec<Block>>,
    /// The kernel that replays it, if that is not this build's.
    archive: Option<Arc<Archive>>,
}

/// Which rules a world from a log steps by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rules {
    /// Those of the release that recorded it, if this build has them.
    Recorded,
    /// This build's, to see what the log's commands come to now.
    Current,
}

/// How a log ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The recorder finished it.
    Finished,
    /// The recorder stopped at this byte: it crashed, ran out of space, or is still writing.
    CutShort(u64),
    /// The block at this byte was altered, in this way.
    Damaged(u64, &'static str),
}

/// What a log holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The last whole tick.
    pub last_tick: u32,
    /// Its hash.
    pub last_hash: Hash,
    /// Those that the players gave. The scenario's schedule does not count.
    pub commands: u64,
    /// The ticks at which the whole state is stored.
    pub keyframes: Vec<u32>,
    /// Of the whole log.
    pub bytes: u64,
    /// Of its keyframes.
    pub keyframe_bytes: u64,
    /// Why nothing follows the last tick.
    pub ending: Ending,
}

impl Log {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(File::open(path)?)
    }

    /// Opens a log in memory.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self, Error> {
        Self::new(io::Cursor::new(bytes))
    }

    /// Opens the log that is the whole of `source`.
    pub fn new(mut source: impl Read + Seek + Send + Sync + 'static) -> Result<Self, Error> {
        let size = source.seek(SeekFrom::End(0))?;
        let source = BufReader::with_capacity(1 << 14, Box::new(source) as Box<dyn Source>);
        let (header, scenario, start) =
            (Header::default(), Scenario::default(), MAGIC.len() as u64);
        let mut log = Self {
            source,
            position: None,
            size,
            header,
            scenario,
            first_tick: 0,
            start,
            keyframes: None,
            archive: None,
        };
        let mut magic = [0; MAGIC.len()];
        if size >= start {
            log.read_at(0, &mut magic)?;
        }
        if magic != *MAGIC {
            // With a sound header behind them, these were the right bytes once.
            return Err(if matches!(log.block_at(start), Ok(Some(_))) {
                damaged(0, "its first bytes are wrong")
            } else {
                Error::Foreign
            });
        }
        let block = log.block_at(start)?.filter(|block| block.kind == Kind::Header);
        let block = block.ok_or(damaged(start, "it is cut short within its header"))?;
        let payload = log.payload(block)?;
        if let Some(newer) = Header::format_of(&payload).filter(|&format| format > FORMAT_VERSION) {
            return Err(Error::NewerFormat(newer));
        }
        log.header =
            Header::from_bytes(&payload).ok_or(damaged(start, "its header does not decode"))?;
        log.scenario = Scenario::from_bytes(&log.header.scenario)?;
        (log.first_tick, log.start) = (block.tick, block.end());
        if log.header.rules != RULES_VERSION {
            log.archive = Archive::of(log.header.rules, &log.header.scenario);
        }
        Ok(log)
    }

    /// What the recorded world was made from.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// How its bytes are laid out.
    pub fn format_version(&self) -> u32 {
        self.header.format
    }

    /// The rules under which its hashes were computed.
    pub fn rules_version(&self) -> u32 {
        self.header.rules
    }

    /// Whether this build can replay the game that was recorded. It can if the log has this build's rules
    /// version, or with the feature `archive`, that of any earlier release.
    pub fn can_replay(&self) -> bool {
        self.header.rules == RULES_VERSION || self.archive.is_some()
    }

    /// The tick at which recording began.
    pub fn first_tick(&self) -> u32 {
        self.first_tick
    }

    /// Reads it all, and checks every block. Damage after the first tick is not an error here, but
    /// its [`Ending`].
    pub fn info(&mut self) -> Result<Info, Error> {
        let mut cursor = Cursor::at_first_tick(self)?;
        let (last_tick, last_hash) = (cursor.record.tick, cursor.record.hash);
        let mut info = Info {
            last_tick,
            last_hash,
            commands: 0,
            keyframes: Vec::new(),
            bytes: self.size,
            keyframe_bytes: 0,
            ending: Ending::Finished,
        };
        loop {
            let item = cursor.next(self).and_then(|item| {
                if let Item::Keyframe(block) = item {
                    self.payload(block).map(|_| item)
                } else {
                    Ok(item)
                }
            });
            match item {
                Ok(Item::Tick) => {
                    (info.last_tick, info.last_hash) = (cursor.record.tick, cursor.record.hash);
                    info.commands += cursor.record.commands.len() as u64;
                }
                Ok(Item::Keyframe(block)) => {
                    info.keyframes.push(block.tick);
                    info.keyframe_bytes += block.end() - block.offset;
                }
                Ok(Item::End(ending)) => return Ok(Info { ending, ..info }),
                Err(Error::Damaged { offset, cause }) => {
                    return Ok(Info { ending: Ending::Damaged(offset, cause), ..info });
                }
                Err(other) => return Err(other),
            }
        }
    }

    /// Shows `visit` each tick's number, commands and hash, as far as the log is sound. Nothing is replayed.
    pub fn read_ticks(
        &mut self,
        mut visit: impl FnMut(u32, &[Command], Hash),
    ) -> Result<(), Error> {
        let mut cursor = Cursor::at_first_tick(self)?;
        loop {
            visit(cursor.record.tick, &cursor.record.commands, cursor.record.hash);
            if cursor.next_tick(self)?.is_some() {
                return Ok(());
            }
        }
    }

    /// The recorded world at the last keyframe up to `tick`. Nothing is replayed, so this works
    /// under any rules. If the log [can be replayed](Self::can_replay), the world steps by the
    /// log's rules. To go on under this build's, [load](World::load) its save.
    pub fn keyframe(&mut self, tick: u32) -> Result<World, Error> {
        let block = self.keyframe_up_to(tick)?.ok_or(Error::NoTick(tick))?;
        self.world_at(block, Rules::Recorded)
    }

    pub(crate) fn check_rules(&self) -> Result<(), Error> {
        if self.can_replay() { Ok(()) } else { Err(Error::OtherRules(self.header.rules)) }
    }

    /// Reports a failure of the archived kernel in the step that was just taken.
    pub(crate) fn check_step(&self) -> Result<(), Error> {
        self.archive.as_ref().map_or(Ok(()), |archive| archive.check())
    }

    /// The world of a save, or with none that of tick 0.
    pub(crate) fn world(&self, save: Option<Vec<u8>>, rules: Rules) -> Result<World, Error> {
        Ok(match (&self.archive, save) {
            (Some(archive), save) if rules == Rules::Recorded => {
                archive.world(&self.scenario, save)?
            }
            (_, Some(save)) => World::load(&self.scenario, &save)?,
            (_, None) => World::new(&self.scenario)?,
        })
    }

    pub(crate) fn keyframe_up_to(&mut self, tick: u32) -> Result<Option<Block>, Error> {
        if self.keyframes.is_none() {
            let (mut keyframes, mut offset) = (Vec::new(), self.start);
            // What lies beyond damage is out of reach, and reading on toward it reports that.
            while let Some(block) = self.block_at(offset).or_else(|error| {
                if let Error::Damaged { .. } = error { Ok(None) } else { Err(error) }
            })? {
                keyframes.extend(Some(block).filter(|block| block.kind == Kind::Keyframe));
                offset = block.end();
            }
            self.keyframes = Some(keyframes);
        }
        Ok(self.keyframes.iter().flatten().rfind(|block| block.tick <= tick).copied())
    }

    pub(crate) fn save_at(&mut self, keyframe: Block) -> Result<Vec<u8>, Error> {
        unpack_keyframe(&self.payload(keyframe)?)
            .ok_or(damaged(keyframe.offset, "a keyframe does not unpack, or is larger than 512 MB"))
    }

    pub(crate) fn world_at(&mut self, keyframe: Block, rules: Rules) -> Result<World, Error> {
        let save = self.save_at(keyframe)?;
        let world = self.world(Some(save), rules)?;
        if world.tick() == keyframe.tick {
            Ok(world)
        } else {
            Err(damaged(keyframe.offset, "a keyframe is of another tick"))
        }
    }

    /// The block that starts at `offset`, if all of it is there.
    fn block_at(&mut self, offset: u64) -> Result<Option<Block>, Error> {
        let mut head = [0; Block::HEAD];
        if offset + head.len() as u64 > self.size {
            return Ok(None);
        }
        self.read_at(offset, &mut head)?;
        match Block::from_head(&head, offset) {
            Some(block) => Ok(Some(block).filter(|block| block.end() <= self.size)),
            // After a power cut a file system may leave zeros for what it had not yet written.
            None if self.is_zero_from(offset)? => Ok(None),
            None => Err(damaged(offset, "the checksum of a block's head does not match")),
        }
    }

    fn is_zero_from(&mut self, offset: u64) -> io::Result<bool> {
        self.read_at(offset, &mut [])?;
        self.position = None;
        let mut rest = (&mut self.source).take(self.size - offset).bytes();
        rest.find(|byte| !matches!(byte, Ok(0))).transpose().map(|other| other.is_none())
    }

    fn payload(&mut self, block: Block) -> Result<Vec<u8>, Error> {
        if block.length > Block::MOST {
            return Err(damaged(block.offset, "a block is larger than 512 MB"));
        }
        let mut bytes = vec![0; (block.end() - block.offset) as usize];
        self.read_at(block.offset, &mut bytes)?;
        Block::payload(&bytes)
            .ok_or(damaged(block.offset, "the checksum of a block does not match"))?;
        bytes.truncate(bytes.len() - Block::TAIL);
        bytes.drain(..Block::HEAD);
        Ok(bytes)
    }

    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self.position.take() {
            Some(position) => self.source.seek_relative(offset.wrapping_sub(position) as i64)?,
            None => drop(self.source.seek(SeekFrom::Start(offset))?),
        }
        self.source.read_exact(bytes)?;
        self.position = Some(offset + bytes.len() as u64);
        Ok(())
    }
}

pub(crate) fn damaged(offset: u64, cause: &'static str) -> Error {
    Error::Damaged { offset, cause }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Log")
            .field("first_tick", &self.first_tick)
            .field("size", &self.size)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finished => f.write_str("finished"),
            Self::CutShort(offset) => write!(
                f,
                "cut short at byte {offset}: the recorder crashed, ran out of space, or is still writing"
            ),
            Self::Damaged(offset, cause) => write!(f, "damaged at byte {offset}: {cause}"),
        }
    }
}
