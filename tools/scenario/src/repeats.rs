//! The keys `every` and `until` of an event.

use lockstride::Command;

use crate::document::Entry;
use crate::{Problem, schema};

/// Commands with their ticks.
type Schedule = Vec<(u32, Command)>;

/// How often a command is given again after its tick, and the ticks from one time to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Repeats {
    count: u32,
    every: u32,
}

/// The most memory, about, that the repeats of one scene may take. A few lines could otherwise ask for more than
/// any machine has.
const MOST_REPEATED_BYTES: usize = 256 << 20;

impl Repeats {
    pub fn of(event: &schema::Event, entry: &Entry) -> Result<Self, Problem> {
        let first = event.spawn.as_ref().and_then(|spawn| spawn.tick).unwrap_or(event.tick);
        match (event.every, event.until) {
            (None, None) => Ok(Self::default()),
            (Some(0), _) => Err(entry.problem(&["every"], "every is 0, but must be at least 1")),
            (Some(every), Some(until)) if until >= first => {
                Ok(Self { count: (until - first) / every, every })
            }
            (Some(_), Some(until)) => Err(entry.problem(
                &["until"],
                format_args!("until is {until}, but the event's first tick is {first}"),
            )),
            _ => {
                Err(entry.problem(&["every", "until"], "give both `every` and `until`, or neither"))
            }
        }
    }
}

/// Puts the repeats of each of `commands` right after it. `tables` has one item for each. Returns the schedule, and
/// the entry that each command of it comes from.
pub(crate) fn repeat(
    tables: impl Iterator<Item = (Entry, Repeats)>,
    commands: Schedule,
) -> Result<(Schedule, Vec<Entry>), Problem> {
    let (mut schedule, mut entries, mut room) = (Vec::new(), Vec::new(), MOST_REPEATED_BYTES);
    for ((entry, repeats), (tick, command)) in tables.zip(commands) {
        if repeats.count != 0 {
            // A number that takes one byte encoded takes about four in memory.
            let mut encoded = Vec::new();
            Command::encode(std::slice::from_ref(&command), &mut encoded);
            let bytes = size_of::<(u32, Command, Entry)>() + 4 * encoded.len();
            room = room.checked_sub(bytes.saturating_mul(repeats.count as usize)).ok_or_else(
                || {
                    let cause = format_args!(
                        "the repeated events take more than {} MB",
                        MOST_REPEATED_BYTES >> 20
                    );
                    entry.problem(&["every", "until"], cause)
                },
            )?;
        }
        let times = repeats.count as usize + 1;
        let ticks = (0..=repeats.count).map(|time| tick.saturating_add(time * repeats.every));
        schedule.extend(ticks.zip(std::iter::repeat_n(command, times)));
        entries.extend(std::iter::repeat_n(entry, times));
    }
    Ok((schedule, entries))
}
