use std::io;

use lockstride::{LoadError, RULES_VERSION, ScenarioError};
use thiserror::Error;

/// Why a log could not be used. A divergence is never an error.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The bytes are something else.
    #[error("this is not a Lockstride log")]
    Foreign,
    /// A later release wrote it.
    #[error("the log has format version {0}, which is newer than this build reads")]
    NewerFormat(u32),
    /// Bytes were altered, or the log ends before its first keyframe.
    #[error("the log is damaged at byte {offset}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// Where the block starts.
        offset: u64,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// It was recorded under rules that this build does not have: those of a later release, or of an
    /// earlier one without the feature `archive`.
    #[error(
        "the log was recorded under rules version {0}, and this build has version {RULES_VERSION} and no archived kernel for that one; `lockstride migrate` replays its commands into a new log"
    )]
    OtherRules(u32),
    /// Its scenario or a keyframe is refused by the kernel.
    #[error("the log's world cannot be loaded: {0}")]
    Load(#[from] LoadError),
    /// It does not cover a tick.
    #[error("the log has no tick {0}")]
    NoTick(u32),
    /// One of the logs to compare could not be read.
    #[error("log {index}: {cause}")]
    #[non_exhaustive]
    InLog {
        /// Its place among them, from 0.
        index: usize,
        /// Why not.
        cause: Box<Error>,
    },
    /// The logs to compare have no tick in common.
    #[error("the logs have no tick in common")]
    NoOverlap,
    /// What was to be minimized does not fail.
    #[error("the log does not fail, so there is nothing to keep while shrinking it")]
    DoesNotFail,
    /// The other build did not answer as [`probe`](crate::probe) does.
    #[error("the other build {0}")]
    OtherBuild(String),
    /// The kernel of the release that recorded the log has failed, for instance for want of memory.
    #[error("the archived kernel of rules version {rules} failed: {cause}")]
    #[non_exhaustive]
    ArchivedKernel {
        /// Its rules version.
        rules: u32,
        /// What it, or the interpreter, reported.
        cause: String,
    },
}

impl From<ScenarioError> for Error {
    fn from(error: ScenarioError) -> Self {
        Self::Load(error.into())
    }
}
