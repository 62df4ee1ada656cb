//! The kernel's oracles, and one more: a replay against its record.

use lockstride::World;
use lockstride::diagnostics::{Failure, Trial};
use thiserror::Error;

use crate::{Error, Log, Recorder, verify};

/// What [`judge`] has found.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum Finding {
    /// One of the kernel's own oracles failed.
    #[error(transparent)]
    Kernel(#[from] Failure),
    /// At this tick, the replay left the record.
    #[error("tick {0}: the replay differs from the record")]
    Replay(u32),
    /// The record could not be written, or read again.
    #[error(transparent)]
    Log(#[from] Error),
}

/// [Runs](Trial::run) a trial while recording it, and then replays the record.
///
/// `log` is then a log up to the tick that failed, or to the one before a panic. It is empty if the
/// scenario is refused.
///
/// ```
/// use lockstride::diagnostics::Trial;
///
/// let mut log = Vec::new();
/// if let Err(finding) = lockstride_replay::judge(&Trial::from_seed(1), &mut log) {
///     std::fs::write("failure.log", log)?;
///     panic!("{finding}");
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn judge(trial: &Trial, log: &mut Vec<u8>) -> Result<(), Finding> {
    log.clear();
    let Some(world) = record(trial, log)? else { return Ok(()) };
    let verdict = verify(&mut Log::from_bytes(log.clone())?)?;
    if verdict.mismatch.is_none() && verdict.hash == world.hash() {
        Ok(())
    } else {
        Err(Finding::Replay(verdict.tick))
    }
}

fn record(trial: &Trial, log: &mut Vec<u8>) -> Result<Option<World>, Finding> {
    let (mut writer, mut recorder) = (Some(log), None);
    let world = trial.run_observed(|world, commands| {
        recorder = match recorder.take() {
            None => {
                writer.take().map(|writer| Ok(Recorder::new(writer, world)?.keyframe_every(64)))
            }
            Some(Ok(mut recorder)) => {
                Some(Recorder::record(&mut recorder, world, commands).map(|()| recorder))
            }
            failed => failed,
        }
    })?;
    let Some((recorder, world)) = recorder.zip(world) else { return Ok(None) };
    recorder.and_then(|recorder| recorder.finish(&world)).map_err(Error::from)?;
    Ok(Some(world))
}
