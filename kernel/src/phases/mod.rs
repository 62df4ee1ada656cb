//! The phases of a tick, which `world/tick.rs` runs in this order:
//!
//! | Phase | Reads | Produces |
//! |---|---|---|
//! | [`commands`] | this tick's commands | spawns, orders, doors and obstacles |
//! | [`behavior`] | groups, situations and timers | each agent's current goal |
//! | [`navigation`] | goals | routes, and a preferred motion for each agent |
//! | [`dense`] | preferred motions in crowded cells | preferred motions that follow the crowd's flow |
//! | [`neighbors`] | positions | the bodies sorted by position, and the walls near each |
//! | [`steering`] | preferred motions and neighbours | the step that each body tries |
//! | [`contact`] | those steps | positions that respect bodies and walls, and the touching pairs |
//! | [`reaction`] | the pairs | who gives way, falls, panics and has arrived |
//! | [`digest`] | the state | the tick's hash |
//!
//! No phase calls another. What one hands to the next is declared in [`shared`].

pub(crate) mod behavior;
pub(crate) mod commands;
pub(crate) mod contact;
pub(crate) mod dense;
pub(crate) mod digest;
pub(crate) mod navigation;
pub(crate) mod neighbors;
pub(crate) mod reaction;
pub(crate) mod shared;
pub(crate) mod steering;
