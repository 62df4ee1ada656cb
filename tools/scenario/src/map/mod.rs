//! The `[map]` table, and the files that it names.

mod geojson;
mod grid;
mod json;
mod legend;
mod obj;
mod tiled;
mod wkt;

use lockstride::{Fx, Map, Polygon, TerrainArea};

use crate::document::Entry;
use crate::mask::{Mask, Picture};
use crate::number::{Number, Origin, Xy};
use crate::text::{Content, Folder, Source};
use crate::{Problem, foreign, schema};
use grid::Grid;
use legend::CellTerrains;
use obj::Obj;

/// A map in its own coordinates.
#[derive(Default)]
pub(crate) enum RawMap {
    #[default]
    Open,
    /// Each polygon is an outline followed by its holes.
    Polygons(Vec<Vec<Vec<Xy>>>),
    Grid(Grid, Fx),
    Mesh(Obj),
}

/// What a map file defines besides the walkable area.
#[derive(Default)]
pub(crate) struct MapExtras {
    pub zones: Vec<(String, schema::Zone, Entry)>,
    pub doors: Vec<(String, schema::Door, Entry)>,
    /// Outlines, each with its terrain. A later one lies over an earlier.
    pub terrain: Vec<(String, Vec<Xy>)>,
    /// The tilesets and templates that the map uses, as the scenario would name them.
    pub companions: Vec<String>,
    /// What was passed over.
    pub warnings: Vec<Problem>,
    /// Whether the format's editors draw y downward.
    pub is_y_down: bool,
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
        let is_geojson = matches!(&content, Some(Content::Text(it)) if json::is_json(it) && geojson::is_geojson(it));
        let is_tiled = !is_geojson
            && matches!(&content, Some(Content::Text(source)) if tiled::is_tiled(source));
        let is_png = matches!(content, Some(Content::Png(_)));
        let is_grid = matches!(&content, Some(Content::Text(source)) if grid::is_grid(source));
        let is_obj =
            !is_tiled && matches!(&content, Some(Content::Text(source)) if obj::is_obj(source));
        let stray = [
            ("up", table.up.is_some() && !is_obj, "an OBJ mesh"),
            ("weld", table.weld.is_some() && !is_obj, "an OBJ mesh"),
            ("step", table.step.is_some() && !is_obj, "an OBJ mesh"),
            ("cell_size", table.cell_size.is_some() && is_obj, "a grid or a picture"),
            (
                "terrain",
                table.terrain.is_some() && !(is_png || is_tiled || is_grid),
                "a PNG, a grid or a Tiled map",
            ),
            ("terrain_property", table.terrain_property.is_some() && !is_tiled, "a Tiled map"),
            ("invert", table.invert.is_some() && !is_png, "a PNG"),
            ("shapes", table.shapes.is_some() && !is_tiled, "a Tiled map"),
            ("project", table.project.is_some() && !is_tiled, "a Tiled map"),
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
        let is_y_down =
            is_tiled || is_png || is_grid || (is_obj && table.up != Some(schema::Axis::Z));
        let mut extras = MapExtras { is_y_down, ..MapExtras::default() };
        if table.cell_size.is_some() && !is_y_down {
            let cause = "`cell_size` is passed over: it is for grids, pictures and Tiled maps, and polygons are in metres";
            extras.warnings.push(entry.problem(&["cell_size"], cause));
        }
        let map = match (content, &table.wkt) {
            (None, None) => Self::Open,
            (None, Some(text)) => Self::Polygons(
                wkt::read(&Source::new("", text))
                    .map_err(|problem| entry.problem(&["wkt"], problem.cause))?,
            ),
            (Some(Content::Png(bytes)), _) => {
                Self::Grid(grid_from_png(&bytes, table, entry)?, cell_size)
            }
            (Some(Content::Text(source)), _) if is_tiled => {
                let (rings, extras) = tiled::read(&source, table, entry, folder)?;
                return Ok((Self::Polygons(vec![rings]), MapExtras { is_y_down, ..extras }));
            }
            (Some(Content::Text(source)), _) if is_geojson => {
                Self::Polygons(geojson::read(&source, &mut extras.warnings)?)
            }
            (Some(Content::Text(source)), _) if is_obj => {
                Self::Mesh(Obj::read(source, table.up.unwrap_or(schema::Axis::Y))?)
            }
            (Some(Content::Text(source)), _) if is_grid => {
                Self::Grid(grid::read(&source, table, entry)?, cell_size)
            }
            (Some(Content::Text(source)), _) => Self::Polygons(wkt::read(&source)?),
        };
        if matches!(&map, Self::Polygons(all) if foreign::are_degrees(all.iter().flatten().flatten().copied()))
        {
            let cause =
                "these look like longitudes and latitudes; project the plan to metres, as UTM does";
            return Err(entry.problem(&["wkt", "file"], cause));
        }
        Ok((map, extras))
    }

    /// The origin that recentres the map. `None` for open ground, which has no bounds.
    pub fn origin(&self) -> Option<Origin> {
        match self {
            Self::Open => None,
            Self::Polygons(polygons) => {
                Some(Origin::of(polygons.iter().flatten().flatten().copied()))
            }
            Self::Mesh(mesh) => Some(mesh.origin()),
            Self::Grid(..) => self.extent().map(|corners| Origin::of(corners.into_iter())),
        }
    }

    /// Two opposite corners of a grid, with its solid cells.
    pub fn extent(&self) -> Option<[Xy; 2]> {
        let Self::Grid(grid, size) = self else { return None };
        let far = [grid.columns, grid.rows].map(|cells| {
            Number::from(size.saturating_mul_int(cells.try_into().unwrap_or(i32::MAX)))
        });
        Some([Xy::default(), far])
    }

    /// The areas of terrain: the `outlines` of the map's file, or its cells.
    pub fn terrain(
        &self,
        outlines: &[(String, Vec<Xy>)],
        origin: Origin,
        entry: &Entry,
    ) -> Result<Vec<TerrainArea>, Problem> {
        let mut areas = Vec::new();
        for (terrain, outline) in outlines {
            let outline = origin.places(outline).map_err(entry.blame("file"))?;
            areas.push(TerrainArea::new(terrain, Polygon::new(outline)));
        }
        if let Self::Grid(grid @ Grid { terrains, .. }, size) = self {
            for (index, name) in
                (0..).zip(&terrains.names).filter(|it| terrains.cells.contains(&Some(it.0)))
            {
                let cells = cells_where(grid, *size, origin, entry, |cell| {
                    terrains.cells[cell] == Some(index)
                })?;
                areas.extend(
                    cells.polygons.into_iter().map(|polygon| TerrainArea::new(name, polygon)),
                );
            }
        }
        Ok(areas)
    }

    /// The polygons in the kernel's coordinates. A mesh has none until it is split into floors.
    pub fn place(&self, origin: Origin, entry: &Entry) -> Result<Map, Problem> {
        let blame = |cause: String| entry.problem(&["wkt", "file"], cause);
        match self {
            Self::Open | Self::Mesh(_) => Ok(Map::default()),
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
                cells_where(grid, *size, origin, entry, |cell| grid.walkable[cell])
            }
        }
    }
}

/// The cells of `grid` whose indices pass `test`, as polygons.
fn cells_where(
    grid: &Grid,
    size: Fx,
    origin: Origin,
    entry: &Entry,
    test: impl Fn(usize) -> bool,
) -> Result<Map, Problem> {
    let corner = origin.place(Xy::default()).map_err(entry.blame("file"))?;
    let test = |column: u32, row: u32| test(row as usize * grid.columns as usize + column as usize);
    Map::from_grid(corner, size, (grid.columns, grid.rows), test).map_err(entry.blame("cell_size"))
}

fn grid_from_png(bytes: &[u8], table: &schema::Map, entry: &Entry) -> Result<Grid, Problem> {
    let picture = Picture::decode(bytes).map_err(entry.blame("file"))?;
    let Mask { columns, marked: mut walkable } = Mask::of_walls(&picture);
    walkable.iter_mut().for_each(|cell| *cell = *cell == table.invert.unwrap_or(false));
    let terrains = CellTerrains::read(table.terrain.as_ref(), picture.colours());
    Grid::new(columns as u32, walkable, terrains.map_err(entry.blame("terrain"))?).ok_or_else(
        || {
            entry.problem(
                &["file"],
                "no pixel is walkable: the dark ones are walls, or the pale with `invert`",
            )
        },
    )
}
