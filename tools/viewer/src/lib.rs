//! What `lockstride view` and `lockstride render` are made of. Only the command line uses this crate, and
//! its interface may change in any release.

mod acts;
mod colours;
mod explain;
mod export;
mod history;
mod overlays;
mod reel;
pub mod render;
mod server;
mod storey;
mod studio;
mod views;

pub use colours::Colouring;
pub use reel::Reel;
pub use server::serve;
pub use storey::Storey;
pub use studio::{Files, Studio};

use lockstride::Vec2;

fn xy(point: Vec2) -> [f32; 2] {
    [point.x.to_num(), point.y.to_num()]
}
