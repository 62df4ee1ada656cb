//! The tiles of a layer, in each of Tiled's encodings.

use std::io::Read;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::bufread::{GzDecoder, ZlibDecoder};
use ruzstd::decoding::StreamingDecoder;

use super::element::Element;
use crate::Problem;

/// Over all the layers that are read.
pub(super) const MAX_TILES: u64 = 1 << 24;
/// The bits of a tile's id that do not say how it is flipped.
pub(super) const ID: u32 = (1 << 28) - 1;

/// Keeps the memory for one layer within a few hundred megabytes.
const MAX_RUNS: usize = 1 << 22;

type Run<K> = (K, [i64; 2], [i64; 2]);

/// A whole layer, or a chunk of an infinite one.
pub(super) struct Block<'a> {
    /// In tiles.
    corner: [i32; 2],
    size: [u16; 2],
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

    /// Each run of tiles in a row that have the same `kind` by their global ids, with its first and its last cell.
    pub fn runs<K: PartialEq>(
        &self,
        kind: impl Fn(u32) -> Option<K>,
    ) -> Result<Vec<Run<K>>, Problem> {
        let (mut runs, [left, top]) = (Vec::new(), self.corner.map(i64::from));
        let tiles = if self.count() == 0 { Vec::new() } else { self.tiles()? };
        for (row, tiles) in (top..).zip(tiles.chunks(self.size[0].max(1).into())) {
            let mut column = left;
            for run in tiles.chunk_by(|&one, &next| kind(one) == kind(next)) {
                let last = column + run.len() as i64 - 1;
                runs.extend(kind(run[0]).map(|kind| (kind, [column, row], [last, row])));
                column = last + 1;
            }
            if runs.len() > MAX_RUNS {
                return Err(self
                    .body
                    .problem(format_args!("the layer has more than {MAX_RUNS} runs of tiles")));
            }
        }
        Ok(runs)
    }

    pub fn count(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// The global ids, row by row, with 0 where there is no tile.
    fn tiles(&self) -> Result<Vec<u32>, Problem> {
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
            return Ok(tiles);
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
