//! Which pixels of a PNG are marked.

use std::io::Cursor;

use png::{Decoder, Transformations};

const MOST_PIXELS: u64 = 1 << 26;
/// No deflate stream unpacks to more than this many times its size.
const BEST_COMPRESSION: u64 = 1032;

/// A pixel that is less opaque than this counts as transparent.
const FAINTEST: u32 = 32;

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
        let picture = Picture::decode(bytes)?;
        let shades = picture.shades();
        Ok(Self::marking(picture.columns, &shades, shades.contains(&Shade::Clear)))
    }

    /// The same, but a plan that has both dark and pale on a transparent ground keeps its pale floor.
    pub fn of_walls(picture: &Picture) -> Self {
        let shades = picture.shades();
        let is_stencil = shades.contains(&Shade::Clear) && !shades.contains(&Shade::Dark);
        Self::marking(picture.columns, &shades, is_stencil)
    }

    fn marking(columns: usize, shades: &[Shade], with_pale: bool) -> Self {
        let is_marked =
            |&shade: &Shade| shade == Shade::Dark || (with_pale && shade == Shade::Pale);
        Self { columns, marked: shades.iter().map(is_marked).collect() }
    }
}

/// The pixels of a PNG, with eight bits to a sample.
pub(crate) struct Picture {
    columns: usize,
    channels: usize,
    samples: Vec<u8>,
}

impl Picture {
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |error| {
            crate::foreign::refusal(bytes).unwrap_or(format!("it is not a usable PNG: {error}"))
        };
        let mut decoder = Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(damaged)?;
        let (columns, rows) = reader.info().size();
        let count = u64::from(columns) * u64::from(rows);
        let size =
            reader.output_buffer_size().filter(|_| count <= MOST_PIXELS).ok_or_else(|| {
                format!("it has {columns} by {rows} pixels, but may have {MOST_PIXELS} in all")
            })?;
        if count * reader.info().bits_per_pixel() as u64 / 8 > BEST_COMPRESSION * bytes.len() as u64
        {
            return Err(format!("it is too short for its {columns} by {rows} pixels"));
        }
        let mut samples = vec![0; size];
        let frame = reader.next_frame(&mut samples).map_err(damaged)?;
        samples.truncate(frame.buffer_size());
        Ok(Self { columns: frame.width as usize, channels: frame.color_type.samples(), samples })
    }

    /// The red, green and blue of each pixel, row by row, and how opaque it is beside the most opaque, up to 255.
    fn pixels(&self) -> impl Iterator<Item = ([u8; 3], u32)> {
        let (pixels, has_alpha) =
            (self.samples.chunks_exact(self.channels), self.channels.is_multiple_of(2));
        let alpha =
            move |pixel: &[u8]| if has_alpha { u32::from(pixel[pixel.len() - 1]) } else { 255 };
        let most = pixels.clone().map(alpha).fold(1, u32::max);
        pixels.map(move |pixel| {
            let colour = if let [red, green, blue, ..] = *pixel {
                [red, green, blue]
            } else {
                [pixel[0]; 3]
            };
            (colour, alpha(pixel) * 255 / most)
        })
    }

    /// The colour of each pixel, row by row. `None` for one that is cut out.
    pub fn colours(&self) -> impl Iterator<Item = Option<[u8; 3]>> {
        self.pixels().map(|(colour, alpha)| (alpha >= FAINTEST).then_some(colour))
    }

    /// Each pixel as it looks on white.
    fn shades(&self) -> Vec<Shade> {
        let shade = |(colour, alpha): ([u8; 3], u32)| match colour.iter().min() {
            _ if alpha < FAINTEST => Shade::Clear,
            Some(&darkest) if u32::from(255 - darkest) * alpha >= 128 * 255 => Shade::Dark,
            _ => Shade::Pale,
        };
        self.pixels().map(shade).collect()
    }
}
