//! Thresholds on the `frustration` and `stall` columns, which several phases compare with.

/// The frustration (44%) of an agent that moves well below its preferred speed.
pub(crate) const HINDERED: u16 = 0x7000;

/// The frustration (78%) of an agent that has hardly moved for most of a second.
pub(crate) const STUCK: u16 = 0xC800;

/// How long an agent waits behind others before it counts as stalled.
pub(crate) const STALL_MS: i32 = 3000;
