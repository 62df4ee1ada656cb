//! The `[map]` table, and the files that it names.

mod grid;
mod wkt;

use lockstride::{Fx, Map, Polygon};

use crate::compile::number;
use crate::document::Entry;
use crate::number::{Number, Origin, Xy};
use crate::text::{Folder, Source};
use crate::{Problem, schema};
use grid::Grid;

/// A map in its own coordinates.
pub(crate) enum RawMap {
    Open,
    /// Each an outline and then its holes.
    Polygons(Vec<Vec<Vec<Xy>>>),
    Grid(Grid, Fx),
}

impl RawMap {
    pub fn read(table: &schema::Map, entry: &Entry, folder: &mut Folder) -> Result<Self, Problem> {
        let cell_size = number(entry, "cell_size", table.cell_size)?;
        let map = match (&table.file, &table.wkt) {
            (Some(_), Some(_)) => {
                return Err(entry.problem(&["wkt"], "give either `file` or `wkt`"));
            }
            (None, None) => Self::Open,
            (None, Some(text)) => Self::Polygons(
                wkt::read(&Source::new("", text))
                    .map_err(|problem| entry.problem(&["wkt"], problem.cause))?,
            ),
            (Some(name), None) => match folder.read(name).map_err(entry.blame("file"))? {
                source if grid::is_grid(&source) => {
                    return Ok(Self::Grid(grid::read(&source)?, cell_size.unwrap_or(Fx::ONE)));
                }
                source => Self::Polygons(wkt::read(&source)?),
            },
        };
        Ok(map)
    }

    /// None for open ground, which has no middle.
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
