use lockstride::{Command, Hash, World};

use crate::format::Block;
use crate::log::Rules;
use crate::log::{Cursor, damaged};
use crate::{Ending, Error, Log};

/// Replays a log: a world that is stepped with the recorded commands.
///
/// A log of an earlier release plays under that release's rules, with the same hashes, positions and
/// events. So do clones of its world.
///
/// ```
/// # use lockstride_replay::{Log, Player, Recorder};
/// # let mut world = lockstride::World::new(&Default::default())?;
/// # let mut recorder = Recorder::new(Vec::new(), &world)?;
/// # for _ in 0..100 {
/// #     world.step(&[]);
/// #     recorder.record(&world, &[])?;
/// # }
/// # let bytes = recorder.finish(&world)?;
/// let mut log = Log::from_bytes(bytes)?;
/// let mut player = Player::new(&mut log)?;
/// player.seek(60)?;
/// while player.step()?.is_some() {
///     assert_eq!(player.world().hash(), player.recorded());
/// }
/// assert_eq!(player.world().tick(), 100);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Player<'a> {
    pub(crate) log: &'a mut Log,
    pub(crate) cursor: Cursor,
    pub(crate) world: World,
    ending: Option<Ending>,
}

/// A tick that was replayed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The world after it.
    pub world: &'a World,
    /// What it was stepped with.
    pub commands: &'a [Command],
    /// The hash that the log has for it.
    pub recorded: Hash,
}

impl<'a> Player<'a> {
    /// A player at the log's first tick. Tick 0 is built from the scenario, not from a keyframe.
    pub fn new(log: &'a mut Log) -> Result<Self, Error> {
        log.check_rules()?;
        Self::under(log, Rules::Recorded)
    }

    pub(crate) fn under(log: &'a mut Log, rules: Rules) -> Result<Self, Error> {
        let cursor = Cursor::at_first_tick(log)?;
        let world = if log.first_tick() == 0 {
            log.world(None, rules)?
        } else {
            let keyframe = Cursor::at_first_tick(log)?
                .next_keyframe(log)?
                .filter(|block| block.tick == log.first_tick());
            log.world_at(
                keyframe.ok_or(damaged(0, "it is cut short within its first keyframe"))?,
                rules,
            )?
        };
        Ok(Self { log, cursor, world, ending: None })
    }

    pub(crate) fn at_keyframe(log: &'a mut Log, keyframe: Block) -> Result<Self, Error> {
        let (world, mut cursor) =
            (log.world_at(keyframe, Rules::Recorded)?, Cursor::after(log, keyframe));
        cursor.record.hash = world.hash();
        Ok(Self { log, cursor, world, ending: None })
    }

    /// The world as replayed so far.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The same, to set its threads or instructions. Stepping it would spoil the replay.
    pub fn world_mut(&mut self) -> &mut World {
        &mut self.world
    }

    /// The hash that the log has for the world's tick.
    pub fn recorded(&self) -> Hash {
        self.cursor.record.hash
    }

    /// How the log ends, once [`step`](Self::step) has come to that.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// Replays the next tick, if there is one.
    pub fn step(&mut self) -> Result<Option<Step<'_>>, Error> {
        self.step_with(|world, commands| {
            world.step(commands);
        })
    }

    /// The same, with `step` in place of [`World::step`]: to time or to check it.
    pub fn step_with(
        &mut self,
        step: impl FnOnce(&mut World, &[Command]),
    ) -> Result<Option<Step<'_>>, Error> {
        self.ending = self.cursor.next_tick(self.log)?;
        if self.ending.is_some() {
            return Ok(None);
        }
        let record = &self.cursor.record;
        step(&mut self.world, &record.commands);
        self.log.check_step()?;
        Ok(Some(Step { world: &self.world, commands: &record.commands, recorded: record.hash }))
    }

    /// Goes to `tick`, in either direction, by way of the last keyframe up to it.
    pub fn seek(&mut self, tick: u32) -> Result<(), Error> {
        let keyframe = self.log.keyframe_up_to(tick)?;
        if let Some(keyframe) =
            keyframe.filter(|keyframe| !(keyframe.tick..=tick).contains(&self.world.tick()))
        {
            self.world.restore(&self.log.save_at(keyframe)?)?;
            (self.cursor, self.ending) = (Cursor::after(self.log, keyframe), None);
            self.cursor.record.hash = self.world.hash();
        }
        while self.world.tick() < tick && self.step()?.is_some() {}
        if self.world.tick() == tick { Ok(()) } else { Err(Error::NoTick(tick)) }
    }
}
