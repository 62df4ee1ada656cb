use std::io::Write;

use crate::log::Rules;
use crate::{Error, Log, Player, Recorder};

/// Replays a log's commands under this build's rules, into a new log on `writer`.
///
/// The game that comes out is not the one that was played: under other rules agents take other
/// ways, and later commands may find them elsewhere.
pub fn migrate<W: Write>(log: &mut Log, writer: W) -> Result<W, Error> {
    let mut player = Player::under(log, Rules::Current)?;
    let mut recorder = Recorder::new(writer, player.world())?;
    while let Some(step) = player.step()? {
        recorder.record(step.world, step.commands)?;
    }
    Ok(recorder.finish(player.world())?)
}
