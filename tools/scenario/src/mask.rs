//! Which pixels of a PNG are marked.

use std::io::Cursor;

use png::{Decoder, Transformations};

const MOST_PIXELS: u64 = 1 << 26;

pub(crate) struct Mask {
    pub columns: usize,
    /// Row by row, in the order of the file.
    pub marked: Vec<bool>,
}

impl Mask {
    /// In a picture with transparent pixels the opaque ones are marked. In any other, all but the white
    /// and the pale.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let damaged = |error| format!("it is not a usable PNG: {error}");
        let mut decoder = Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(damaged)?;
        let (columns, rows) = reader.info().size();
        let size = reader
            .output_buffer_size()
            .filter(|_| u64::from(columns) * u64::from(rows) <= MOST_PIXELS);
        let mut samples = vec![
            0;
            size.ok_or_else(|| format!(
                "it has {columns} by {rows} pixels, but may have {MOST_PIXELS} in all"
            ))?
        ];
        let frame = reader.next_frame(&mut samples).map_err(damaged)?;
        let channels = frame.color_type.samples();
        let (pixels, has_alpha) =
            (samples[..frame.buffer_size()].chunks_exact(channels), channels.is_multiple_of(2));
        let is_cut_out = has_alpha && pixels.clone().any(|pixel| pixel[channels - 1] == 0);
        let colours = channels - usize::from(has_alpha);
        let is_marked = |pixel: &[u8]| {
            if is_cut_out {
                pixel[colours] >= 32
            } else {
                pixel[..colours].iter().any(|&sample| sample < 128)
            }
        };
        Ok(Self { columns: frame.width as usize, marked: pixels.map(is_marked).collect() })
    }
}
