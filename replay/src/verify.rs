use lockstride::diagnostics::{Fingerprinter, field_names, locate};
use lockstride::{AgentId, Hash, World};

use crate::bisect::differing_fields;
use crate::format::Checksum;
use crate::log::{Item, damaged};
use crate::{Ending, Error, Log, Player};

/// What a replay of a whole log came to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The last tick that was replayed: the log's last, or that of the mismatch.
    pub tick: u32,
    /// The hash that this build computes for it.
    pub hash: Hash,
    /// None if every hash agrees.
    pub mismatch: Option<Mismatch>,
    /// How the log ends; unknown after a mismatch.
    pub ending: Option<Ending>,
}

/// How a replay differs from its log, at the first tick at which it does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The hash in the log.
    pub recorded: Hash,
    /// The agent that differs, if exactly one does.
    pub agent: Option<AgentId>,
    /// The fields that differ.
    pub fields: Vec<String>,
}

/// Replays a log from its start, and compares every tick's hash and every keyframe.
pub fn verify(log: &mut Log) -> Result<Verdict, Error> {
    verify_with(log, |_| {})
}

/// [`verify`], calling `visit` before each step: to show progress, or to set threads.
pub fn verify_with(log: &mut Log, mut visit: impl FnMut(&mut World)) -> Result<Verdict, Error> {
    let Player { log, mut cursor, mut world, .. } = Player::new(log)?;
    let (mut mismatch, mut ending) = (None, None);
    while mismatch.is_none() && ending.is_none() {
        if world.hash() != cursor.record.hash {
            let mut fingerprinter = Fingerprinter::default();
            let (own, record) = (fingerprinter.take(&world), &cursor.record);
            let fields: Vec<Checksum> = own.fields.iter().copied().map(Checksum::whole).collect();
            let names: Vec<String> = field_names().map(str::to_owned).collect();
            let fields = differing_fields([&log.header.fields, &names], [&record.fields, &fields]);
            mismatch = Some(Mismatch {
                recorded: record.hash,
                agent: locate(own.sums, record.sums),
                fields,
            });
            continue;
        }
        match cursor.next(log)? {
            Item::Tick => {
                visit(&mut world);
                world.step(&cursor.record.commands);
                log.check_step()?;
            }
            Item::Keyframe(block) => {
                let mut recorded = world.clone();
                if recorded.restore(&log.save_at(block)?).is_err()
                    || recorded.hash() != world.hash()
                {
                    return Err(damaged(block.offset, "a keyframe does not match its tick's hash"));
                }
            }
            Item::End(how) => ending = Some(how),
        }
    }
    Ok(Verdict { tick: world.tick(), hash: world.hash(), mismatch, ending })
}
