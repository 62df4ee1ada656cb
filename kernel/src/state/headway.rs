//! The watchdog's record of an agent's progress along its route: the value of the `headway` column.

use bytemuck::NoUninit;

use super::value::Packed;
use crate::api::Model;
use crate::base::units::Length;

/// The least that was ever left of an agent's route, and for how long that has not fallen.
///
/// The low byte counts *strikes*: the watchdog's looks in a row that found no progress. The bits above
/// hold one more than the length in 1/256 m, or zero if none has been measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, NoUninit)]
#[repr(transparent)]
pub(crate) struct Headway(u32);

impl Headway {
    /// The strikes at which an agent leaves its flow field or roadmap for the mesh.
    pub const ON_MESH: u8 = 2;
    /// The most strikes of an agent that waits for one of higher rank.
    pub const OUTRANKED: u8 = 2;
    /// The strikes from which an agent has those in its way go to a refuge, even where it is not narrow.
    pub const INSISTING: u8 = 4;
    /// The strikes from which an agent walks straight on, and avoids only walls. Avoiding each other can
    /// keep agents circling.
    pub const HEEDLESS: u8 = 8;
    /// The strikes at which an agent loses its right of way.
    pub const DEMOTION: u8 = 10;

    /// The strikes from which ORCA steers in place of `model`. The priority rules can circle an
    /// obstacle, and a few fixed motions do not fit every gap. The other models get longer, since
    /// standing in a crowd is part of what they model.
    #[inline(always)]
    pub fn patience_of(model: Model) -> u8 {
        match model {
            Model::Actions | Model::Priority | Model::Turning => 1,
            Model::None => u8::MAX,
            _ => 6,
        }
    }

    pub fn new(least: i64, strikes: u8) -> Self {
        Self(((least >> 8).min(0xFF_FFFE) as u32 + 1) << 8).with_strikes(strikes)
    }

    #[inline(always)]
    pub fn strikes(self) -> u8 {
        self.0 as u8
    }

    pub fn with_strikes(self, strikes: u8) -> Self {
        Self((self.0 & !0xFF) | u32::from(strikes))
    }

    /// This record for a route that cannot be compared with the last.
    pub fn unmeasured(self) -> Self {
        Self(self.0 & 0xFF)
    }

    /// This record for a route whose end has moved, so that it is `longer` by a raw length.
    pub fn shifted(self, longer: i64) -> Self {
        let least = (self.0 >> 8).checked_sub(1).map(|least| i64::from(least) << 8);
        least.map_or(self, |least| Self::new((least + longer + 128).max(0), self.strikes()))
    }

    /// Whether a route with `left` to go is shorter than ever by `margin`. `None` if none has been
    /// measured.
    pub fn is_beaten_by(self, left: i64, margin: Length) -> Option<bool> {
        let least = i64::from((self.0 >> 8).checked_sub(1)?) << 8;
        // A route too long for the record is given the benefit of the doubt.
        Some(left + i64::from(margin) <= least || least >= 0xFF_FFFE << 8)
    }
}

impl Packed for Headway {
    #[inline]
    fn pack(self) -> u64 {
        self.0.into()
    }
    fn unpack(word: u64) -> Option<Self> {
        word.try_into().ok().map(Self)
    }
    fn memory(values: &[Self]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(values))
    }
}
