//! Grid maps in the format of the Moving AI benchmarks.

use super::legend::CellTerrains;
use crate::document::Entry;
use crate::schema::Words;
use crate::text::Source;
use crate::{Problem, schema};

pub(crate) struct Grid {
    pub columns: u32,
    pub rows: u32,
    /// Row by row.
    pub walkable: Vec<bool>,
    pub terrains: CellTerrains,
}

impl Grid {
    /// A cell that has a terrain is ground, whatever `walkable` says. `None` if no cell is.
    pub(super) fn new(
        columns: u32,
        mut walkable: Vec<bool>,
        terrains: CellTerrains,
    ) -> Option<Self> {
        walkable
            .iter_mut()
            .zip(&terrains.cells)
            .for_each(|(cell, terrain)| *cell |= terrain.is_some());
        let rows = walkable.len().checked_div(columns as usize)? as u32;
        walkable.contains(&true).then_some(Self { columns, rows, walkable, terrains })
    }
}

pub(super) fn is_grid(source: &Source) -> bool {
    let first = source.text.split_whitespace().next().unwrap_or_default();
    ["type", "height", "width"].iter().any(|word| first.eq_ignore_ascii_case(word))
}

pub(super) fn read(source: &Source, table: &schema::Map, entry: &Entry) -> Result<Grid, Problem> {
    let at = |line: &str, cause: String| source.problem(source.offset_of(line), cause);
    let end = |cause: String| source.problem(source.text.trim_end().len(), cause);
    let mut lines = source.text.lines().map(str::trim).filter(|line| !line.is_empty());
    let (mut columns, mut rows) = (None, None);
    let (columns, rows): (u32, u32) = loop {
        let line = lines.next().ok_or_else(|| end("the line `map` is missing".into()))?;
        let (word, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let size = || {
            value.trim().parse().map_err(|_| at(line, format!("the {word} must be a whole number")))
        };
        match word.to_lowercase().as_str() {
            "type" => {}
            "width" => columns = Some(size()?),
            "height" => rows = Some(size()?),
            "map" => {
                break columns.zip(rows).ok_or_else(|| {
                    at(line, "`width` and `height` must come before `map`".into())
                })?;
            }
            _ => return Err(at(line, "expected `type`, `height`, `width` or `map`".into())),
        }
    };

    let named =
        Vec::from_iter(table.terrain.iter().flat_map(|it| it.values()).flat_map(Words::all));
    let is_known = |cell: char| {
        ".GS@OTW".contains(cell) || (cell.is_ascii() && named.iter().any(|it| it.starts_with(cell)))
    };
    let mut letters = Vec::new();
    for row in 0..rows {
        let line = lines
            .next()
            .ok_or_else(|| end(format!("the map has {row} rows, but its height is {rows}")))?;
        if let Some(other) = line.chars().find(|&cell| !is_known(cell)) {
            return Err(at(
                line,
                format!(
                    "{other:?} is no kind of cell: . G and S are walkable, @ O T and W are not, \
                     and any other letter needs a terrain"
                ),
            ));
        } else if line.len() != columns as usize {
            return Err(at(
                line,
                format!("the row has {} cells, but the width is {columns}", line.len()),
            ));
        }
        letters.extend(line.bytes());
    }
    if let Some(line) = lines.next() {
        return Err(at(line, format!("the map has more rows than its height, {rows}")));
    }
    let terrains = CellTerrains::read(table.terrain.as_ref(), letters.iter().copied().map(Some));
    let walkable = letters.iter().map(|cell| b".GS".contains(cell)).collect();
    Grid::new(columns, walkable, terrains.map_err(entry.blame("terrain"))?)
        .ok_or_else(|| end("no cell is walkable".into()))
}
