//! An order to get in range of a target: the value of the `approach` column.
//!
//! An approach lends its agent plain orders in turn: `Point` or `Zones` while it walks, `Idle` while it
//! waits for a place, and `Hold` while it stands in range. So routes, steering and the right of way treat
//! it as they treat any other agent.

use alloc::vec::Vec;

use bitflags::bitflags;

use super::target::{Located, Target};
use super::value::{ColumnValue, Packed};
use crate::api::{ObstacleId, ZoneId};
use crate::base::geometry::Point;
use crate::base::randomness::mix;
use crate::base::units::{Length, mm};

/// How far outside its range an agent still counts as in it. Steering cannot close the last
/// millimetres, so without this a range of zero would never be met.
const SLACK: Length = mm(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Approach {
    pub target: Target,
    pub range: Length,
    /// Zero for none, so that an agent inside a zone is in range of it.
    pub min_range: Length,
    /// The gap to the target when the agent began to wait.
    pub waiting_gap: Length,
    pub flags: ApproachFlags,
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct ApproachFlags: u8 {
        /// The order was given in this tick, and the behavior phase has yet to see it.
        const NEW = 1;
        const IN_RANGE = 1 << 1;
        /// The agent's goal is a place in range, and not the target itself.
        const PLACED = 1 << 2;
        /// When the agent last looked for a place, other bodies had taken them all.
        const CROWDED_OUT = 1 << 3;
        /// The agent could not get to its last place, so it draws the next at random.
        const FAILED = 1 << 4;
    }
}

impl Approach {
    pub fn new(target: Target, range: Length, min_range: Length) -> Self {
        Self { target, range, min_range, waiting_gap: 0, flags: ApproachFlags::NEW }
    }

    /// What the command gave, apart from the agent's progress with it.
    pub fn terms(&self) -> (Target, Length, Length) {
        (self.target, self.range, self.min_range)
    }

    /// Whether it has any of `flags`.
    #[inline]
    pub fn is(&self, flags: ApproachFlags) -> bool {
        self.flags.intersects(flags)
    }

    #[inline]
    pub fn is_too_near(&self, gap: Length) -> bool {
        self.min_range != 0 && gap < self.min_range - SLACK
    }

    /// Whether `gap`, between the edges of the body and the target, is within the range.
    #[inline]
    pub fn accepts(&self, gap: Length) -> bool {
        gap <= self.range + SLACK && !self.is_too_near(gap)
    }

    /// Whether a body at `centre` would be in range of `target`.
    #[inline]
    pub fn is_met(&self, target: &Located<'_>, centre: Point, radius: Length) -> bool {
        self.accepts(target.gap(centre, radius)) && target.is_seen_from(centre)
    }
}

/// The stored form: the kind of target or zero for no approach, the flags, and then the numbers.
fn parts(approach: &Option<Approach>) -> ([u8; 2], u64, [Length; 3]) {
    let Some(Approach { target, range, min_range, waiting_gap, flags }) = *approach else {
        return Default::default();
    };
    let (kind, which) = match target {
        Target::Agent(id) => (1, id.into()),
        Target::Obstacle(id) => (2, id.0),
        Target::Zone(id) => (3, id.0.into()),
        Target::Point(point) => (4, point.pack()),
    };
    ([kind, flags.bits()], which, [range, min_range, waiting_gap])
}

impl ColumnValue for Option<Approach> {
    const HASHED_BYTES: Option<usize> = Some(22);

    fn write(values: &[Self], bytes: &mut Vec<u8>) {
        for (head, which, lengths) in values.iter().map(parts) {
            let mut record = [0; 22];
            record[..2].copy_from_slice(&head);
            record[2..10].copy_from_slice(&which.to_le_bytes());
            record[10..].copy_from_slice(lengths.map(Length::to_le_bytes).as_flattened());
            bytes.extend_from_slice(&record);
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let (head, which) = ([u8::read(bytes)?, u8::read(bytes)?], u64::read(bytes)?);
        let lengths @ [range, min_range, waiting_gap] =
            [i32::read(bytes)?, i32::read(bytes)?, i32::read(bytes)?];
        let target = match head[0] {
            1 => Some(Target::Agent(which as u32)),
            2 => Some(Target::Obstacle(ObstacleId(which))),
            3 => Some(Target::Zone(ZoneId(which as u32))),
            4 => Point::unpack(which).map(Target::Point),
            _ => None,
        };
        let flags = ApproachFlags::from_bits(head[1])?;
        let value = target.map(|target| Approach { target, range, min_range, waiting_gap, flags });
        (parts(&value) == (head, which, lengths)).then_some(value)
    }

    fn word(&self) -> u64 {
        let (head, which, lengths) = parts(self);
        let start = mix(u16::from_le_bytes(head).into(), which);
        self.map_or(0, |_| lengths.into_iter().fold(start, |word, part| mix(word, part.pack())))
    }
}
