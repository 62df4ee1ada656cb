//! The `[map]` table, and the files that it names.

mod grid;
mod tiled;
mod wkt;

use lockstride::{Fx, Map, Polygon};

use crate::document::Entry;
use crate::mask::Mask;
use crate::number::{Number, Origin, Xy};
use crate::text::{Content, Folder, Source};
use crate::{Problem, schema};
use grid::Grid;

/// A map in its own coordinates.
pub(crate) enum RawMap {
    Open,
    /// Each polygon is an outline followed by its holes.
    Polygons(Vec<Vec<Vec<Xy>>>),
    Grid(Grid, Fx),
}

/// What a map file defines besides the walkable area.
#[derive(Default)]
pub(crate) struct MapExtras {
    pub zones: Vec<(String, schema::Zone, Entry)>,
    pub doors: Vec<(String, schema::Door, Entry)>,
    /// The tilesets and templates that the map uses, as the scenario would name them.
    pub companions: Vec<String>,
}

impl RawMap {
    pub fn read(
        table: &schema::Map,
        entry: &Entry,
        folder: &mut Folder,
    ) -> Result<(Self, MapExtras), Problem> {
        let cell_size = entry.number("cell_size", table.cell_size)?.unwrap_or(Fx::ONE);
        let content = match (&table.file, &table.wkt) {
            (Some(_), Some(_)) => {
                return Err(entry.problem(&["wkt"], "give either `file` or `wkt`"));
            }
            (Some(name), None) => Some(folder.content(name).map_err(entry.blame("file"))?),
            (None, _) => None,
        };
        let is_tiled = matches!(&content, Some(Content::Text(source)) if tiled::is_tiled(source));
        let is_png = matches!(content, Some(Content::Png(_)));
        let stray = [
            ("invert", table.invert.is_some() && !is_png, "a PNG"),
            ("layer", table.layer.is_some() && !is_tiled, "a Tiled map"),
            ("property", table.property.is_some() && !is_tiled, "a Tiled map"),
            ("obstacles", table.obstacles.is_some() && !is_tiled, "a Tiled map"),
            ("zones", table.zones.is_some() && !is_tiled, "a Tiled map"),
            ("doors", table.doors.is_some() && !is_tiled, "a Tiled map"),
        ];
        if let Some((key, _, kind)) = stray.into_iter().find(|&(_, is_stray, _)| is_stray) {
            return Err(
                entry.problem(&[key], format_args!("`{key}` is for {kind}, and this map is none"))
            );
        }
        let map = match (content, &table.wkt) {
            (None, None) => Self::Open,
            (None, Some(text)) => Self::Polygons(
                wkt::read(&Source::new("", text))
                    .map_err(|problem| entry.problem(&["wkt"], problem.cause))?,
            ),
            (Some(Content::Png(bytes)), _) => Self::Grid(
                grid_from_png(&bytes, table.invert.unwrap_or(false))
                    .map_err(entry.blame("file"))?,
                cell_size,
            ),
            (Some(Content::Text(source)), _) if is_tiled => {
                let (rings, extras) = tiled::read(&source, table, entry, folder)?;
                return Ok((Self::Polygons(vec![rings]), extras));
            }
            (Some(Content::Text(source)), _) if grid::is_grid(&source) => {
                Self::Grid(grid::read(&source)?, cell_size)
            }
            (Some(Content::Text(source)), _) => Self::Polygons(wkt::read(&source)?),
        };
        Ok((map, MapExtras::default()))
    }

    /// The origin that recentres the map. `None` for open ground, which has no bounds.
    pub fn origin(&self) -> Option<Origin> {
        match self {
            Self::Open => None,
            Self::Polygons(polygons) => {
                Some(Origin::of(polygons.iter().flatten().flatten().copied()))
            }
            Self::Grid(grid, size) => {
                let far = [grid.columns, grid.rows].map(|cells| {
                    Number::from(size.saturating_mul_int(cells.try_into().unwrap_or(i32::MAX)))
                });
                Some(Origin::of([[Number::default(); 2], far].into_iter()))
            }
        }
    }

    pub fn place(&self, origin: Origin, entry: &Entry) -> Result<Map, Problem> {
        let blame = |cause: String| entry.problem(&["wkt", "file"], cause);
        match self {
            Self::Open => Ok(Map::default()),
            Self::Polygons(polygons) => {
                let polygon = |rings: &Vec<Vec<Xy>>| {
                    rings[1..]
                        .iter()
                        .try_fold(Polygon::new(origin.places(&rings[0])?), |polygon, hole| {
                            Ok(polygon.with_hole(origin.places(hole)?))
                        })
                };
                polygons
                    .iter()
                    .map(polygon)
                    .collect::<Result<Vec<_>, String>>()
                    .map(Map::new)
                    .map_err(blame)
            }
            Self::Grid(grid, size) => {
                let corner = origin.place([Number::default(); 2]).map_err(blame)?;
                let walkable = |column: u32, row: u32| {
                    grid.walkable[row as usize * grid.columns as usize + column as usize]
                };
                Map::from_grid(corner, *size, (grid.columns, grid.rows), walkable)
                    .map_err(entry.blame("cell_size"))
            }
        }
    }
}

fn grid_from_png(bytes: &[u8], invert: bool) -> Result<Grid, String> {
    let Mask { columns, marked: mut walkable } = Mask::of_walls(bytes)?;
    walkable.iter_mut().for_each(|cell| *cell = *cell == invert);
    if !walkable.contains(&true) {
        return Err(
            "no pixel is walkable: the dark ones are walls, or the pale with `invert`".into()
        );
    }
    Ok(Grid { columns: columns as u32, rows: (walkable.len() / columns) as u32, walkable })
}
