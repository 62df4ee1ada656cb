//! An agent's dealings with a link: the value of the `transit` column.

use alloc::vec::Vec;

use super::value::{ColumnValue, Packed};
use crate::api::LinkId;
use crate::base::geometry::Point;
use crate::base::math::Fx;
use crate::base::randomness::mix;
use crate::map::LinkWay;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transit {
    pub way: LinkWay,
    pub stage: TransitStage,
    /// Before the agent gets on, the ticks that it has queued for. Afterwards, the ticks in this stage.
    pub ticks: u16,
    /// The ticks that the link takes, and the end to land at. They are set as the agent gets on, so that it can
    /// finish whatever becomes of the link.
    pub duration: u16,
    pub exit: Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TransitStage {
    /// The agent's route ends at the link.
    Heading = 1,
    /// It stands, because the link is full.
    Queued,
    /// It is on the link, and lands when its time is up.
    Riding,
    /// It is on the link until a command ends that.
    Held,
    /// It waits for a free place.
    Landing,
}

impl Transit {
    pub fn heading_for(way: LinkWay) -> Self {
        Self { way, stage: TransitStage::Heading, ticks: 0, duration: 0, exit: Point::ZERO }
    }

    #[inline]
    pub fn is_on_link(self) -> bool {
        self.stage >= TransitStage::Riding
    }

    /// How much of the link lies behind an agent that is on it, from 0 to 1.
    pub fn progress(self) -> Fx {
        if self.stage == TransitStage::Landing || self.ticks >= self.duration {
            return Fx::ONE;
        }
        Fx::from_bits(((u32::from(self.ticks) << 16) / u32::from(self.duration)) as i32)
    }
}

/// The stored form: the stage or zero for none, the way and the ticks; then the duration; then the exit.
fn words(transit: &Option<Transit>) -> (u64, u16, u64) {
    transit.map_or_else(Default::default, |Transit { way, stage, ticks, duration, exit }| {
        let head = stage as u64 | (u64::from(way.is_back) << 8) | (u64::from(ticks) << 16);
        (head | (u64::from(way.link.0) << 32), duration, exit.pack())
    })
}

impl ColumnValue for Option<Transit> {
    const HASHED_BYTES: Option<usize> = Some(18);

    fn write(values: &[Self], bytes: &mut Vec<u8>) {
        for (head, duration, exit) in values.iter().map(words) {
            bytes.extend(head.to_le_bytes());
            bytes.extend(duration.to_le_bytes());
            bytes.extend(exit.to_le_bytes());
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        use TransitStage::{Heading, Held, Landing, Queued, Riding};
        let stored @ (head, duration, exit) =
            (u64::read(bytes)?, u16::read(bytes)?, u64::read(bytes)?);
        let stage =
            [Heading, Queued, Riding, Held, Landing].into_iter().find(|&it| it as u8 == head as u8);
        let way = LinkWay { link: LinkId((head >> 32) as u32), is_back: head >> 8 & 1 == 1 };
        let (ticks, exit) = ((head >> 16) as u16, Point::unpack(exit)?);
        let value = stage.map(|stage| Transit { way, stage, ticks, duration, exit });
        (words(&value) == stored).then_some(value)
    }

    fn word(&self) -> u64 {
        let (head, duration, exit) = words(self);
        self.map_or(0, |_| mix(mix(head, duration.into()), exit))
    }
}
