//! Turns scenario files, with their maps and agent lists, into a
//! [`Scenario`](lockstride::Scenario).
//!
//! Each number is converted once, from its text to fixed point, so every platform compiles the same
//! bytes. `docs/scenarios.md` describes the formats.
//!
//! ```
//! let scene = lockstride_scenario::Loader::new().set("seed=7").built_in("plaza")?;
//! let mut world = scene.world()?;
//! world.step(&[]);
//! # Ok::<(), lockstride_scenario::Error>(())
//! ```

mod agents;
mod built_in;
mod bundle;
mod check;
mod columns;
mod compile;
mod document;
mod error;
mod events;
mod fixtures;
mod foreign;
#[cfg(feature = "schema")]
mod json_schema;
#[cfg(feature = "schema")]
mod json_types;
mod level;
mod loader;
mod map;
mod mask;
mod names;
mod number;
mod places;
mod placing;
mod repeats;
mod scene;
mod schema;
mod situations;
mod text;
mod tuning;

pub use built_in::BuiltIn;
pub use error::{Error, Problem};
#[cfg(feature = "schema")]
pub use json_schema::json_schema;
pub use loader::{Loader, situation};
pub use scene::Scene;
