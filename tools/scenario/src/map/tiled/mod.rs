//! Maps as the Tiled editor saves them.
//!
//! The `tiled` crate would unpack a layer without a bound, index past a short one, and tell no lines; it
//! also lacks the XML encoding, and takes zstd from C. So the tree is walked here.

mod companions;
mod objects;
mod terrain;
mod tiles;
mod xml;

use std::collections::{BTreeMap, BTreeSet};

use lockstride::math::ratio;
use lockstride::{Fx, limits};

use super::MapExtras;
use crate::Problem;
use crate::document::Entry;
use crate::error::unknown;
use crate::number::{Exactly, Number, Xy};
use crate::schema::{self, Words, corners};
use crate::text::{Folder, Source};
use companions::Companions;
use objects::{Object, Shape};
use tiles::{Block, MAX_TILES};
use xml::Element;

/// Whether a file is a Tiled map. JSON counts too, so that its error can name the format.
pub(super) fn is_tiled(source: &Source) -> bool {
    source.text.trim_start().starts_with(['<', '{'])
}

fn is_xml(source: &Source) -> bool {
    source.text.trim_start().starts_with('<')
}

#[derive(Clone, Copy)]
enum Role {
    Obstacle,
    Zone,
    Door,
}

/// The roles in the order of the keys `obstacles`, `zones` and `doors`.
const ROLES: [Role; 3] = [Role::Obstacle, Role::Zone, Role::Door];
/// Half the thickness of a wall that is drawn as a line, in metres.
const LINE_MARGIN: Fx = ratio(1, 20);

struct Layer<'a> {
    element: &'a Element,
    /// The layer's name, and the names of the groups that contain it.
    names: Vec<&'a str>,
    /// In pixels.
    offset: Xy,
}

struct MapReader<'a> {
    map: &'a Element,
    table: &'a schema::Map,
    entry: &'a Entry,
    layers: Vec<Layer<'a>>,
    companions: Companions<'a>,
    /// In pixels.
    tile: Xy,
    /// A tile's width in metres.
    cell_size: Number,
    /// In pixels.
    walls: Vec<Vec<Xy>>,
    corners: usize,
}

/// The ground as an outline and its holes, in metres.
pub(super) fn read(
    source: &Source,
    table: &schema::Map,
    entry: &Entry,
    folder: &mut Folder,
) -> Result<(Vec<Vec<Xy>>, MapExtras), Problem> {
    if !is_xml(source) {
        return Err(source.problem(0, "a map in JSON is not supported; save it as TMX or WKT"));
    }
    let map = &Element::parse(source, "map")?;
    if let Some(other) = map.get("orientation").filter(|&word| word != "orthogonal") {
        return Err(map.problem(format_args!(
            "the orientation `{other}` is not supported, only `orthogonal`"
        )));
    }
    let (tile, cell_size) = (
        [map.required("tilewidth")?, map.required("tileheight")?],
        table.cell_size.unwrap_or(1.into()),
    );
    if tile.iter().any(|&side| side < Number::from(1)) {
        return Err(map.problem("a tile must be at least one pixel wide and high"));
    } else if cell_size < (*limits::GRID_CELL.start()).into() {
        return Err(entry.problem(
            &["cell_size"],
            format_args!("cell_size is {cell_size}, but must be at least 0.01"),
        ));
    }
    let mut layers = Vec::new();
    flatten(map, &[], Xy::default(), &mut layers)?;
    let companions = Companions::new(folder, table.file.as_deref().unwrap_or_default());
    let mut reader = MapReader {
        map,
        table,
        entry,
        layers,
        companions,
        tile,
        cell_size,
        walls: Vec::new(),
        corners: 0,
    };
    let outline = reader.tiles()?;
    let mut extras = reader.objects(&Entry::of_file(source.clone()))?;
    extras.terrain = reader.terrain()?;
    if reader.walls.is_empty()
        && extras.terrain.is_empty()
        && table.layer.is_none()
        && table.property.is_none()
    {
        let names: Vec<&str> = reader
            .layers_of("layer")
            .filter_map(|layer| layer.element.get("name"))
            .take(30)
            .collect();
        return Err(entry.problem(&["file"], format_args!(
            "nothing on this map blocks; name a tile `property`, or a `layer` of: {}; or write `layer = []`",
            names.join(", ")
        )));
    }
    let rings =
        [&outline].into_iter().chain(&reader.walls).map(|ring| reader.in_metres(ring)).collect();
    extras.companions = reader.companions.paths;
    Ok((rings, extras))
}

fn flatten<'a>(
    group: &'a Element,
    names: &[&'a str],
    offset: Xy,
    layers: &mut Vec<Layer<'a>>,
) -> Result<(), Problem> {
    for element in &group.children {
        let shift = |key| element.number::<Number>(key).map(Option::unwrap_or_default);
        let offset = [offset[0] + shift("offsetx")?, offset[1] + shift("offsety")?];
        let names = || names.iter().copied().chain(element.get("name")).collect::<Vec<_>>();
        match element.name.as_str() {
            "group" => flatten(element, &names(), offset, layers)?,
            "layer" | "objectgroup" => layers.push(Layer { element, names: names(), offset }),
            _ => {}
        }
    }
    Ok(())
}

fn is_among(wanted: &[impl AsRef<str>], names: &[&str]) -> bool {
    wanted.iter().any(|wanted| {
        names.iter().any(|name| name.to_lowercase() == wanted.as_ref().trim().to_lowercase())
    })
}

impl<'a> MapReader<'a> {
    fn layers_of(&self, kind: &'static str) -> impl Iterator<Item = &Layer<'a>> {
        self.layers.iter().filter(move |layer| layer.element.name == kind)
    }

    fn in_metres(&self, points: &[Xy]) -> Vec<Xy> {
        points
            .iter()
            .map(|point| point.map(|part| part.scaled(self.cell_size, self.tile[0])))
            .collect()
    }

    /// Fails on a name in `key` that the map does not have.
    fn check_names(
        &self,
        key: &str,
        kind: &str,
        wanted: Option<&Words>,
        known: &BTreeSet<&str>,
    ) -> Result<(), Problem> {
        let names = Vec::from_iter(known.iter().copied());
        let missing =
            wanted.into_iter().flat_map(Words::all).find(|name| !is_among(&[name], &names));
        missing.map_or(Ok(()), |name| {
            Err(self.entry.problem(&[key], unknown(kind, name, names.clone())))
        })
    }

    fn add_walls(&mut self, walls: Vec<Vec<Xy>>, element: &Element) -> Result<(), Problem> {
        self.corners += walls.iter().map(Vec::len).sum::<usize>();
        self.walls.extend(walls);
        if self.corners > limits::MAP_VERTICES as usize {
            return Err(element
                .problem(format_args!("the map has more than {} corners", limits::MAP_VERTICES)));
        }
        Ok(())
    }

    /// Makes a wall of each run of blocking tiles, and returns the map's outline.
    fn tiles(&mut self) -> Result<Vec<Xy>, Problem> {
        let known = self.layers_of("layer").flat_map(|layer| layer.names.iter().copied()).collect();
        self.check_names("layer", "tile layer", self.table.layer.as_ref(), &known)?;
        let solid = match &self.table.property {
            Some(name) => {
                let tiles = self.companions.tiles_with(self.map, name, Element::is_true)?;
                let tiles = tiles.map_err(self.entry.blame("property"))?.into_iter();
                tiles.filter_map(|(id, is_solid)| is_solid.then_some(id)).collect()
            }
            None => BTreeSet::new(),
        };
        let (is_infinite, tile) = (self.map.get("infinite") == Some("1"), self.tile);
        let wanted = self.table.layer.as_ref().map_or(&[][..], Words::all);
        let layers: Vec<_> = self
            .layers_of("layer")
            .map(|layer| (layer.element, layer.offset, is_among(wanted, &layer.names)))
            .collect();
        let (mut count, mut bounds) = (0, None::<[Xy; 2]>);
        for (element, offset, is_wall) in layers {
            if !is_wall && solid.is_empty() && !is_infinite {
                continue;
            }
            for block in
                Block::all_of(element, is_infinite)?.iter().filter(|block| block.count() != 0)
            {
                count += block.count();
                if count > MAX_TILES {
                    return Err(element
                        .problem(format_args!("the layers have more than {MAX_TILES} tiles")));
                }
                let at = |cell| block.corner_of(cell, tile, offset);
                let blocks = |id: &u32| *id != 0 && (is_wall || solid.contains(id));
                for (row, tiles) in (0..).zip(block.tiles()?.chunks(block.size[0].into())) {
                    let (mut column, mut walls) = (0, Vec::new());
                    for run in tiles.chunk_by(|a, b| (*a == 0, blocks(a)) == (*b == 0, blocks(b))) {
                        let (from, to) =
                            (at([column, row]), at([column + run.len() as i32, row + 1]));
                        column += run.len() as i32;
                        walls.extend(blocks(&run[0]).then(|| corners(from, to)));
                        if run[0] != 0 {
                            let [min, max] = bounds.unwrap_or([from, to]);
                            bounds = Some([
                                [0, 1].map(|axis| min[axis].min(from[axis])),
                                [0, 1].map(|axis| max[axis].max(to[axis])),
                            ]);
                        }
                    }
                    self.add_walls(walls, element)?;
                }
            }
        }
        let [min, max] = match bounds {
            Some(bounds) if is_infinite => bounds,
            _ => [
                Xy::default(),
                [tile[0] * self.map.required("width")?, tile[1] * self.map.required("height")?],
            ],
        };
        Ok(corners(min, max))
    }

    /// Makes walls of the obstacles, and returns the zones and the doors.
    fn objects(&mut self, file: &Entry) -> Result<MapExtras, Problem> {
        let keys = [
            ("obstacles", &self.table.obstacles),
            ("zones", &self.table.zones),
            ("doors", &self.table.doors),
        ];
        let wanted = keys.map(|(key, words)| match words {
            Some(words) => words.all().to_vec(),
            None => vec![key.to_owned(), key.trim_end_matches('s').to_owned()],
        });
        let tilesets =
            self.map.all("tileset").map(|tileset| Ok((tileset.required("firstgid")?, tileset)));
        let tilesets = tilesets.collect::<Result<BTreeMap<u32, &Element>, Problem>>()?;
        let layers: Vec<_> = self
            .layers_of("objectgroup")
            .map(|layer| (layer.element, layer.offset, layer.names.clone()))
            .collect();
        let mut known: BTreeSet<String> =
            layers.iter().flat_map(|(.., names)| names).map(|&name| name.to_owned()).collect();
        let mut extras = MapExtras::default();
        for (layer, offset, names) in layers {
            let layer_role = wanted.iter().position(|wanted| is_among(wanted, &names));
            for own in layer.all("object") {
                self.companions.fetch(own, "template", "template")?;
                let class = self.companions.object(own).class();
                known.extend(class.map(str::to_owned));
                let role = wanted.iter().position(|wanted| is_among(wanted, class.as_slice()));
                let Some(role) = role.or(layer_role) else { continue };
                let alignment = self.companions.alignment(&tilesets, own.number("gid")?);
                let (object, entry) = (self.companions.object(own), file.at(own.offset));
                let shape = object.shape(offset, &alignment)?;
                match ROLES[role] {
                    Role::Obstacle => self.add_walls(
                        shape.areas(Number::from(LINE_MARGIN).scaled(self.tile[0], self.cell_size)),
                        own,
                    )?,
                    Role::Zone => {
                        extras.zones.push((object.name(), self.zone(object, shape)?, entry))
                    }
                    Role::Door => {
                        extras.doors.push((object.name(), self.door(object, &shape)?, entry))
                    }
                }
            }
        }
        let known = known.iter().map(String::as_str).collect();
        for (key, words) in keys {
            self.check_names(key, "object layer or class", words.as_ref(), &known)?;
        }
        Ok(extras)
    }

    fn zone(&self, object: Object<'_>, shape: Shape) -> Result<schema::Zone, Problem> {
        if matches!(shape, Shape::Line(_)) {
            return Err(object.own.problem("a zone must be an area or a point, not a line"));
        }
        let outline = self.in_metres(&shape.areas(self.tile[0].half()).concat());
        let number =
            |name| object.property(name).map(|property| property.required("value")).transpose();
        Ok(schema::Zone {
            floor: None,
            rect: None,
            polygon: Some(outline.into_iter().map(Exactly).collect()),
            cost: number("cost")?,
            speed_factor: number("speed_factor")?,
            exit: object.property("exit").map(|property| property.required("value")).transpose()?,
            terrain: object.property("terrain").map(|property| property.value().to_owned()),
        })
    }

    fn door(&self, object: Object<'_>, shape: &Shape) -> Result<schema::Door, Problem> {
        let ends = shape.ends().ok_or_else(|| {
            object.own.problem("a door must be a rectangle, or a line of two points")
        })?;
        let ends = self.in_metres(&ends);
        let layers = |property: &Element| {
            let words = property.value().split([',', ' ']).filter(|word| !word.is_empty());
            let layers: Result<_, _> = words.map(str::parse).collect();
            layers.map_err(|_| property.problem("pass_layers must be numbers of layers, like 1, 4"))
        };
        Ok(schema::Door {
            pass_layers: object.property("pass_layers").map(layers).transpose()?,
            floor: None,
            from: ends[0].into(),
            to: ends[1].into(),
            open: object.property("open").map(Element::is_true),
        })
    }
}
