//! Logs of Lockstride games: recording them, replaying them, and finding where two diverge.
//!
//! ```
//! use lockstride::{Scenario, Spawn, Vec2, World};
//! use lockstride_replay::{Log, Recorder, verify};
//!
//! let mut world = World::new(&Scenario::default())?;
//! let mut recorder = Recorder::new(Vec::new(), &world)?;
//! for tick in 0..100 {
//!     let commands = [Spawn::at(Vec2::new(tick, 0)).goal(Vec2::new(0, 9)).into()];
//!     world.step(&commands);
//!     recorder.record(&world, &commands)?;
//! }
//! let mut log = Log::from_bytes(recorder.finish(&world)?)?;
//! assert!(verify(&mut log)?.mismatch.is_none());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod against;
#[cfg_attr(not(feature = "archive"), path = "no_archive.rs")]
mod archive;
mod bisect;
mod difference;
mod error;
mod format;
#[cfg(feature = "arbitrary")]
mod judge;
mod log;
mod migrate;
mod minimize;
#[cfg(feature = "ggrs")]
pub mod net;
mod player;
mod recorder;
mod summary;
mod verify;

pub use against::{BuildDivergence, bisect_against, probe};
pub use bisect::{Bisection, Cause, Divergence, bisect};
pub use difference::{Difference, FieldDifference};
pub use error::Error;
#[cfg(feature = "arbitrary")]
pub use judge::{Finding, judge};
pub use log::{Ending, Info, Log};
pub use migrate::migrate;
pub use minimize::{breaks_invariant, minimize};
pub use player::{Player, Step};
pub use recorder::Recorder;
pub use summary::summary;
pub use verify::{Mismatch, Verdict, verify, verify_with};
