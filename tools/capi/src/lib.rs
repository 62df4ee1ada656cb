//! Lockstride for C, and through that for C# and JavaScript. `include/lockstride.h` is generated from this.
//!
//! # Safety
//!
//! Every function has the same contract: a pointer that is not null is valid for the count beside it, or
//! for one value, or up to its terminating zero. Nothing else is trusted.
#![allow(
    unsafe_op_in_unsafe_fn,
    clippy::missing_safety_doc,
    reason = "one contract holds for every function"
)]
#![allow(clippy::enum_variant_names, reason = "C has no namespaces")]

mod bodies;
mod border;
mod commands;
mod drawing;
mod edits;
mod fights;
mod floors;
mod handles;
mod links;
mod maps;
mod matches;
mod orders;
mod patches;
mod profiles;
mod queries;
mod receipts;
mod scenario;
mod terrain;
mod types;
mod waiting;
#[cfg(target_family = "wasm")]
mod wasm;
mod world;

// C# and JavaScript lay these structs out by hand.
const _: () = {
    assert!(size_of::<bodies::LsBodyFilter>() == 16);
    assert!(size_of::<floors::LsRamp>() == 104);
    assert!(size_of::<matches::LsMatchSettings>() == 48);
    assert!(size_of::<matches::LsMatchStatus>() == 32);
    assert!(size_of::<matches::LsNotice>() == 24);
    assert!(size_of::<matches::LsPeer>() == 24);
    assert!(size_of::<orders::LsOrder>() == 104);
};
