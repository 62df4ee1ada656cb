//! Pictures of a run, with no browser.

mod canvas;
mod density;
mod film;
mod trails;

use anyhow::Result;
pub use density::Density;
pub use film::Film;
use lockstride::World;
pub use trails::Trails;

use crate::{Colouring, xy};

/// A PNG of the world as it stands, with so many pixels on its longer side.
pub fn moment(world: &World, colouring: Colouring, pixels: u32) -> Result<Vec<u8>> {
    let mut canvas =
        canvas::Canvas::around(world, world.agents().map(|agent| xy(agent.position)), pixels)?;
    canvas.moment(world, colouring);
    Ok(canvas.pixmap.encode_png()?)
}
