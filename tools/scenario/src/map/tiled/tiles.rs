//! The tiles of a layer, in each of Tiled's encodings.

use std::io::Read;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::bufread::{GzDecoder, ZlibDecoder};
use ruzstd::decoding::StreamingDecoder;

use super::xml::Element;
use crate::Problem;
use crate::number::{Number, Xy};

/// Over all the layers that are read.
pub(super) const MAX_TILES: u64 = 1 << 24;
/// The bits of a tile's id that do not say how it is flipped.
pub(super) const ID: u32 = (1 << 28) - 1;

/// A whole layer, or a chunk of an infinite one.
pub(super) struct Block<'a> {
    /// In tiles.
    pub corner: [i32; 2],
    pub size: [u16; 2],
    data: &'a Element,
    body: &'a Element,
}

impl<'a> Block<'a> {
    pub fn all_of(layer: &'a Element, is_infinite: bool) -> Result<Vec<Self>, Problem> {
        let data =
            layer.all("data").next().ok_or_else(|| layer.problem("the layer has no <data>"))?;
        let block = |frame: &Element, body| {
            Ok(Self {
                corner: [frame.number("x")?.unwrap_or(0), frame.number("y")?.unwrap_or(0)],
                size: [frame.required("width")?, frame.required("height")?],
                data,
                body,
            })
        };
        if is_infinite {
            data.all("chunk").map(|chunk| block(chunk, chunk)).collect()
        } else {
            Ok(vec![block(layer, data)?])
        }
    }

    /// The corner of the tile at `cell` in the map's pixels, given the size of a tile and the offset of the layer.
    pub fn corner_of(&self, cell: [i32; 2], tile: Xy, offset: Xy) -> Xy {
        [0, 1].map(|axis| {
            (Number::from(self.corner[axis]) + cell[axis].into()) * tile[axis] + offset[axis]
        })
    }

    pub fn count(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Row by row, with 0 where there is none.
    pub fn tiles(&self) -> Result<Vec<u32>, Problem> {
        let (count, body) = (self.count() as usize, self.body);
        let tiles: Result<Vec<u32>, Problem> = match self.data.get("encoding") {
            None => body.all("tile").map(|tile| Ok(tile.number("gid")?.unwrap_or(0))).collect(),
            Some("csv") => {
                let cells = body.text.split(|c: char| c == ',' || c.is_whitespace());
                let parse = |cell: &str| {
                    cell.parse()
                        .map_err(|_| body.problem(format_args!("`{cell:.40}` is not a tile's id")))
                };
                cells.filter(|cell| !cell.is_empty()).take(count + 1).map(parse).collect()
            }
            Some("base64") => self
                .unpack()
                .map_err(|cause| body.problem(format_args!("the tiles cannot be read: {cause}"))),
            Some(other) => {
                Err(body.problem(format_args!("the encoding `{other}` is not supported")))
            }
        };
        let ([columns, rows], tiles) = (self.size, tiles?);
        if tiles.len() == count {
            return Ok(tiles.into_iter().map(|tile| tile & ID).collect());
        }
        let amount = if tiles.len() < count { "few" } else { "many" };
        Err(body.problem(format_args!("there are too {amount} tiles for {columns} by {rows}")))
    }

    /// Stops at one tile too many, whatever the data would unpack to.
    fn unpack(&self) -> Result<Vec<u32>, Box<dyn std::error::Error>> {
        let packed =
            BASE64_STANDARD.decode(self.body.text.split_whitespace().collect::<String>())?;
        let reader: Box<dyn Read> = match self.data.get("compression") {
            None => Box::new(&packed[..]),
            Some("zlib") => Box::new(ZlibDecoder::new(&packed[..])),
            Some("gzip") => Box::new(GzDecoder::new(&packed[..])),
            Some("zstd") => Box::new(StreamingDecoder::new(&packed[..])?),
            Some(other) => return Err(format!("the compression `{other}` is not supported").into()),
        };
        let mut bytes = Vec::new();
        reader.take(4 * (self.count() + 1)).read_to_end(&mut bytes)?;
        Ok(bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect())
    }
}
