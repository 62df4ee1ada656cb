use std::io::{self, Write};

use lockstride::diagnostics::Fingerprinter;
use lockstride::{Command, World};

use crate::format::{Block, Header, Kind, MAGIC, TickWriter, pack_keyframe};

/// Streams a game to a log.
///
/// Each second of game time is written and flushed as one block, so a crash loses at most that.
/// After an error of the writer, nothing more is written, and what came before stays readable.
#[derive(Debug)]
pub struct Recorder<W: Write> {
    /// None after an error.
    writer: Option<W>,
    ticks: TickWriter,
    fingerprinter: Fingerprinter,
    /// The records that are not yet written.
    pending: u32,
    tick: u32,
    last_keyframe: u32,
    keyframe_interval: u32,
}

impl<W: Write> Recorder<W> {
    /// Starts a log at the world's present tick, which need not be 0.
    pub fn new(writer: W, world: &World) -> io::Result<Self> {
        Self::with_header(writer, world, &Header::of(world))
    }

    pub(crate) fn with_header(mut writer: W, world: &World, header: &Header) -> io::Result<Self> {
        writer.write_all(MAGIC)?;
        Block::write(&mut writer, Kind::Header, world.tick(), &header.to_bytes())?;
        let mut recorder = Self {
            writer: Some(writer),
            ticks: TickWriter::default(),
            fingerprinter: Fingerprinter::default(),
            pending: 0,
            tick: world.tick(),
            last_keyframe: world.tick(),
            keyframe_interval: 10 * world.scenario().tick_rate,
        };
        recorder.push(world, &[]);
        recorder.keyframe(world)?;
        Ok(recorder)
    }

    /// Saves the whole state at every multiple of `ticks`, or with 0 only at both ends. The default
    /// is ten seconds. Seeking replays at most this many.
    #[must_use]
    pub fn keyframe_every(mut self, ticks: u32) -> Self {
        self.keyframe_interval = ticks;
        self
    }

    /// Records the step that `world` has just taken with `commands`. Call it after every step.
    pub fn record(&mut self, world: &World, commands: &[Command]) -> io::Result<()> {
        if self.tick.checked_add(1) != Some(world.tick()) {
            let cause = format!(
                "the log is at tick {}, so tick {} cannot come next",
                self.tick,
                world.tick()
            );
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        self.push(world, commands);
        if self.tick.is_multiple_of(self.keyframe_interval) {
            self.keyframe(world)
        } else if self.pending >= world.scenario().tick_rate
            || self.ticks.bytes.len() >= 1 << 20
            || self.writer.is_none()
        {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// Writes the ticks that are held back.
    pub fn flush(&mut self) -> io::Result<()> {
        let (mut payload, pending) =
            (std::mem::take(&mut self.ticks.bytes), std::mem::take(&mut self.pending));
        if pending != 0 {
            self.write(Kind::Ticks, self.tick - (pending - 1), &payload)?;
        }
        payload.clear();
        self.ticks.bytes = payload;
        Ok(())
    }

    /// Ends the log with a keyframe of `world`, and returns the writer. A recorder that is just
    /// dropped leaves every tick readable, in a log that is marked as cut short.
    pub fn finish(mut self, world: &World) -> io::Result<W> {
        if self.last_keyframe != self.tick && world.tick() == self.tick {
            self.keyframe(world)?;
        }
        self.flush()?;
        self.write(Kind::End, self.tick, &[])?;
        self.writer.take().ok_or_else(broken)
    }

    fn push(&mut self, world: &World, commands: &[Command]) {
        self.ticks.push(commands, world.hash(), self.fingerprinter.take(world));
        (self.tick, self.pending) = (world.tick(), self.pending + 1);
    }

    fn keyframe(&mut self, world: &World) -> io::Result<()> {
        self.flush()?;
        self.last_keyframe = self.tick;
        self.write(Kind::Keyframe, self.tick, &pack_keyframe(world)?)
    }

    fn write(&mut self, kind: Kind, tick: u32, payload: &[u8]) -> io::Result<()> {
        Block::write(self.writer.as_mut().ok_or_else(broken)?, kind, tick, payload)
            .inspect_err(|_| self.writer = None)
    }
}

fn broken() -> io::Error {
    io::Error::other("the log ended at an earlier error")
}

impl<W: Write> Drop for Recorder<W> {
    fn drop(&mut self) {
        // There is nobody to tell of a failure, and the log stays readable either way.
        let _ = self.flush();
    }
}

#[cfg(test)]
mod tests {
    use lockstride::{Scenario, Spawn, Vec2};

    use super::*;
    use crate::{Cause, Error, Log, bisect, migrate, verify};

    fn log_with(change: fn(&mut Header)) -> Result<Log, Error> {
        let mut world = World::new(&Scenario::default()).unwrap();
        let mut header = Header::of(&world);
        change(&mut header);
        let mut recorder = Recorder::with_header(Vec::new(), &world, &header).unwrap();
        let commands = [Spawn::at(Vec2::ZERO).goal(Vec2::new(9, 9)).into()];
        for _ in 0..40 {
            world.step(&commands);
            recorder.record(&world, &commands).unwrap();
        }
        Log::from_bytes(recorder.finish(&world).unwrap())
    }

    #[test]
    fn a_log_under_other_rules_opens_is_not_verified_and_migrates() {
        let mut log = log_with(|header| header.rules = 0).unwrap();
        assert_eq!((log.info().unwrap().commands, log.keyframe(40).unwrap().spawned()), (40, 40));
        assert!(matches!(verify(&mut log), Err(Error::OtherRules(0))));
        let mut migrated = Log::from_bytes(migrate(&mut log, Vec::new()).unwrap()).unwrap();
        assert_eq!(
            verify(&mut migrated).map(|verdict| (verdict.tick, verdict.mismatch)).unwrap(),
            (40, None)
        );
        assert_eq!(bisect(&mut [log, migrated]).unwrap().divergence.unwrap().cause, Cause::Rules);
    }

    #[test]
    fn a_log_of_a_later_format_is_refused_by_its_version() {
        assert!(matches!(log_with(|header| header.format = 99), Err(Error::NewerFormat(99))));
    }
}
