//! Which pixels of a PNG are marked.

use std::io::Cursor;

use png::{Decoder, Transformations};

const MOST_PIXELS: u64 = 1 << 26;
/// No deflate stream unpacks to more than this many times its size.
const BEST_COMPRESSION: u64 = 1032;

pub(crate) struct Mask {
    pub columns: usize,
    /// Row by row, in the order of the file.
    pub marked: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shade {
    Clear,
    Dark,
    Pale,
}

impl Mask {
    /// In a picture with transparent pixels the opaque ones are marked. In any other, all but the white
    /// and the pale.
    pub fn of_paint(bytes: &[u8]) -> Result<Self, String> {
        let (columns, shades) = shades(bytes)?;
        Ok(Self::marking(columns, &shades, shades.contains(&Shade::Clear)))
    }

    /// The same, but a plan that has both dark and pale on a transparent ground keeps its pale floor.
    pub fn of_walls(bytes: &[u8]) -> Result<Self, String> {
        let (columns, shades) = shades(bytes)?;
        let is_stencil = shades.contains(&Shade::Clear) && !shades.contains(&Shade::Dark);
        Ok(Self::marking(columns, &shades, is_stencil))
    }

    fn marking(columns: usize, shades: &[Shade], with_pale: bool) -> Self {
        let is_marked =
            |&shade: &Shade| shade == Shade::Dark || (with_pale && shade == Shade::Pale);
        Self { columns, marked: shades.iter().map(is_marked).collect() }
    }
}

/// The width, and each pixel.
fn shades(bytes: &[u8]) -> Result<(usize, Vec<Shade>), String> {
    let damaged = |error| format!("it is not a usable PNG: {error}");
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (columns, rows) = reader.info().size();
    let count = u64::from(columns) * u64::from(rows);
    let size = reader.output_buffer_size().filter(|_| count <= MOST_PIXELS).ok_or_else(|| {
        format!("it has {columns} by {rows} pixels, but may have {MOST_PIXELS} in all")
    })?;
    if count * reader.info().bits_per_pixel() as u64 / 8 > BEST_COMPRESSION * bytes.len() as u64 {
        return Err(format!("it is too short for its {columns} by {rows} pixels"));
    }
    let mut samples = vec![0; size];
    let frame = reader.next_frame(&mut samples).map_err(damaged)?;
    let channels = frame.color_type.samples();
    let (pixels, has_alpha) =
        (samples[..frame.buffer_size()].chunks_exact(channels), channels.is_multiple_of(2));
    let is_cut_out = has_alpha && pixels.clone().any(|pixel| pixel[channels - 1] == 0);
    let colours = channels - usize::from(has_alpha);
    let shade = |pixel: &[u8]| {
        if is_cut_out && pixel[colours] < 32 {
            Shade::Clear
        } else if pixel[..colours].iter().any(|&sample| sample < 128) {
            Shade::Dark
        } else {
            Shade::Pale
        }
    };
    Ok((frame.width as usize, pixels.map(shade).collect()))
}
