use std::collections::HashMap;

use anyhow::Result;
use gif::{DisposalMethod, Encoder, Frame, Repeat};
use lockstride::World;

use super::canvas::Canvas;
use crate::{Colouring, Storey};

/// The index of a pixel that is as it was in the frame before.
const UNCHANGED: u8 = 255;
/// Colours that differ by less than this, squared, share an index. Fewer make a smaller file.
const LIKENESS: i32 = 900;

/// An animated GIF. Each frame has its own palette, and only the pixels that have changed.
pub struct Film {
    canvas: Canvas,
    colouring: Colouring,
    encoder: Encoder<Vec<u8>>,
    shown: Vec<[u8; 3]>,
}

impl Film {
    /// With the view of `world`, and so many pixels on its longer side.
    pub fn new(world: &World, colouring: Colouring, pixels: u32) -> Result<Self> {
        Self::of(world, Storey::new(world, None), colouring, pixels)
    }

    /// The same for the floors that `storey` shows.
    pub fn of(world: &World, storey: Storey, colouring: Colouring, pixels: u32) -> Result<Self> {
        let canvas = Canvas::around(world, storey, std::iter::empty(), pixels)?;
        let mut encoder = Encoder::new(
            Vec::new(),
            canvas.pixmap.width().try_into()?,
            canvas.pixmap.height().try_into()?,
            &[],
        )?;
        encoder.set_repeat(Repeat::Infinite)?;
        Ok(Self { canvas, colouring, encoder, shown: Vec::new() })
    }

    /// Adds a frame, which lasts a twentieth of a second.
    pub fn observe(&mut self, world: &World) -> Result<()> {
        self.canvas.moment(world, self.colouring);
        let pixels: Vec<[u8; 3]> = self
            .canvas
            .pixmap
            .pixels()
            .iter()
            .map(|pixel| [pixel.red(), pixel.green(), pixel.blue()])
            .collect();
        let is_new = |index: usize| self.shown.get(index) != Some(&pixels[index]);
        let mut counts = HashMap::<_, u32>::new();
        (0..pixels.len())
            .filter(|&index| is_new(index))
            .for_each(|index| *counts.entry(pixels[index]).or_default() += 1);
        let mut commonest: Vec<_> =
            counts.into_iter().map(|(colour, count)| (std::cmp::Reverse(count), colour)).collect();
        commonest.sort_unstable();

        // The commonest colours are kept exactly, or bodies would leave a trace on the ground.
        let (mut palette, mut indices) = (Vec::<[u8; 3]>::new(), HashMap::new());
        for (rank, (_, colour)) in commonest.into_iter().enumerate() {
            let apart = |other: &[u8; 3]| {
                (0..3)
                    .map(|part| (i32::from(other[part]) - i32::from(colour[part])).pow(2))
                    .sum::<i32>()
            };
            let nearest = palette.iter().map(apart).zip(0..UNCHANGED).min();
            let kept = nearest.filter(|&(apart, _)| {
                (apart < LIKENESS && rank >= 24) || palette.len() == usize::from(UNCHANGED)
            });
            indices.insert(
                colour,
                kept.map_or_else(
                    || {
                        palette.push(colour);
                        (palette.len() - 1) as u8
                    },
                    |(_, index)| index,
                ),
            );
        }
        palette.resize(256, [0; 3]);
        let buffer: Vec<u8> = (0..pixels.len())
            .map(|index| if is_new(index) { indices[&pixels[index]] } else { UNCHANGED })
            .collect();
        let (width, height) =
            (self.canvas.pixmap.width() as u16, self.canvas.pixmap.height() as u16);
        self.encoder.write_frame(&Frame {
            delay: 5,
            dispose: DisposalMethod::Keep,
            ..Frame::from_palette_pixels(width, height, buffer, palette.concat(), Some(UNCHANGED))
        })?;
        self.shown = pixels;
        Ok(())
    }

    /// The file.
    pub fn gif(self) -> Result<Vec<u8>> {
        Ok(self.encoder.into_inner()?)
    }
}
