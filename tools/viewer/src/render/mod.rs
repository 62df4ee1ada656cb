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

use crate::{Colouring, Storey, xy};

/// A PNG of the world as it stands, with so many pixels on its longer side.
pub fn moment(world: &World, colouring: Colouring, pixels: u32) -> Result<Vec<u8>> {
    moment_of(world, Storey::new(world, None), colouring, pixels)
}

/// The same for the floors that `storey` shows.
pub fn moment_of(
    world: &World,
    storey: Storey,
    colouring: Colouring,
    pixels: u32,
) -> Result<Vec<u8>> {
    let mut canvas = canvas::Canvas::around(
        world,
        storey,
        world.agents().map(|agent| xy(agent.location.at)),
        pixels,
    )?;
    canvas.moment(world, colouring);
    Ok(canvas.pixmap.encode_png()?)
}
