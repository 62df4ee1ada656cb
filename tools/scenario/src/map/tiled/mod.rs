//! Maps as the Tiled editor saves them.
//!
//! The `tiled` crate would unpack a layer without a bound, index past a short one, and tell no lines; it
//! also lacks the XML encoding, and takes zstd from C. So the tree is walked here.

mod collision;
mod companions;
mod element;
mod from_json;
mod layout;
mod objects;
mod terrain;
mod tiles;
mod tilesets;
mod walls;

use std::collections::BTreeSet;

use lockstride::math::ratio;
use lockstride::{Fx, limits};

use super::MapExtras;
use crate::Problem;
use crate::document::Entry;
use crate::error::{MAX_PROBLEMS, unknown};
use crate::number::{Exactly, Number, Xy};
use crate::schema::{self, Words};
use crate::text::{Folder, Source};
use companions::Companions;
use element::Element;
use layout::Layout;
use objects::{Object, Shape};

/// Whether a file that is no GeoJSON is a Tiled map.
pub(super) fn is_tiled(source: &Source) -> bool {
    source.text.trim_start().starts_with(['<', '{'])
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
    /// The names and the classes of the groups that contain the layer, and then its own. The last that matches counts.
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
    layout: Layout,
    /// A tile's width in metres.
    cell_size: Number,
    /// In ground pixels.
    walls: Vec<Vec<Xy>>,
    corners: usize,
    warnings: Vec<Problem>,
}

/// The ground as an outline and its holes, in metres.
pub(super) fn read(
    source: &Source,
    table: &schema::Map,
    entry: &Entry,
    folder: &mut Folder,
) -> Result<(Vec<Vec<Xy>>, MapExtras), Problem> {
    let map = &Element::parse(source, "map")?;
    let (layout, cell_size) = (Layout::of_map(map)?, table.cell_size.unwrap_or(1.into()));
    if cell_size < (*limits::GRID_CELL.start()).into() {
        return Err(entry.problem(
            &["cell_size"],
            format_args!("cell_size is {cell_size}, but must be at least 0.01"),
        ));
    }
    let mut layers = Vec::new();
    flatten(map, &[], Xy::default(), &mut layers)?;
    let mut companions = Companions::new(folder, table.file.as_deref().unwrap_or_default());
    if let Some(project) = &table.project {
        companions.fetch_project(project, entry.blame("project"))?;
    }
    let mut reader = MapReader {
        map,
        table,
        entry,
        layers,
        companions,
        layout,
        cell_size,
        walls: Vec::new(),
        corners: 0,
        warnings: Vec::new(),
    };
    let border = reader.tiles()?;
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
            "nothing on this map blocks; set `shapes`, or name a tile `property`, or a `layer` of: {}; or write `layer = []`",
            names.join(", ")
        )));
    }
    let rings = border.iter().chain(&reader.walls).map(|ring| reader.in_metres(ring)).collect();
    (extras.companions, extras.warnings) = (reader.companions.paths, reader.warnings);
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
        let names = || {
            names
                .iter()
                .copied()
                .chain(element.get("name"))
                .chain(element.get("class"))
                .collect::<Vec<_>>()
        };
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
            .map(|point| point.map(|part| part.scaled(self.cell_size, self.layout.tile[0])))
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

    /// Makes walls of shapes on the screen.
    fn add_shapes(&mut self, shapes: Vec<Shape>, element: &Element) -> Result<(), Problem> {
        let margin = Number::from(LINE_MARGIN).scaled(self.layout.tile[0], self.cell_size);
        let walls = shapes.into_iter().flat_map(|shape| self.on_ground(shape).areas(margin));
        self.add_walls(walls.collect(), element)
    }

    fn on_ground(&self, shape: Shape) -> Shape {
        shape.map(|point| self.layout.ground_of_screen(point))
    }

    fn is_infinite(&self) -> bool {
        matches!(self.map.get("infinite"), Some("1" | "true"))
    }

    /// Keeps a warning, unless one has said the same of an earlier line.
    fn warn(&mut self, warning: Option<Problem>) {
        let is_new = |new: &Problem| self.warnings.iter().all(|old| old.cause != new.cause);
        let warning = warning.filter(|it| self.warnings.len() < MAX_PROBLEMS && is_new(it));
        self.warnings.extend(warning);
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
        let layers: Vec<_> = self
            .layers_of("objectgroup")
            .map(|layer| (layer.element, layer.offset, layer.names.clone()))
            .collect();
        let mut known: BTreeSet<String> =
            layers.iter().flat_map(|(.., names)| names).map(|&name| name.to_owned()).collect();
        let mut extras = MapExtras::default();
        for (layer, offset, names) in layers {
            let layer_role = names
                .iter()
                .rev()
                .find_map(|&name| wanted.iter().position(|it| is_among(it, &[name])));
            for own in layer.all("object") {
                let unread = self.companions.fetch_object(self.map, own)?.err();
                self.warn(unread.map(|it| Problem {
                    cause: it.cause + "; its tiles give objects no class, size or offset",
                    ..it
                }));
                let (object, layout) = (self.companions.object(self.map, own)?, self.layout);
                known.extend(object.class().map(str::to_owned));
                let role =
                    wanted.iter().position(|wanted| is_among(wanted, object.class().as_slice()));
                let by_shapes = || {
                    if self.table.shapes == Some(true) {
                        object.tile_shapes(layout, offset)
                    } else {
                        Ok(None)
                    }
                };
                let (shape, entry) = (|| object.shape(layout, offset), file.at(own.offset));
                let doubt = || self.companions.doubt(own, object.class());
                let solid = object
                    .tile
                    .and(self.table.property.as_ref())
                    .and_then(|it| object.property(it));
                let by_property = solid.is_some_and(Element::is_true).then_some(Role::Obstacle);
                let (walls, warning) =
                    match role.or(layer_role).map(|role| ROLES[role]).or(by_property) {
                        None if self.takes_all_shapes() => (by_shapes()?.unwrap_or_default(), None),
                        None => continue,
                        Some(_) if object.is_text() => {
                            (Vec::new(), Some(own.problem("text is passed over")))
                        }
                        Some(Role::Obstacle) => {
                            (by_shapes()?.map_or_else(|| shape().map(|it| vec![it]), Ok)?, None)
                        }
                        Some(Role::Zone) => {
                            let name =
                                object.name(|name| extras.zones.iter().any(|it| it.0 == name));
                            extras.zones.push((
                                name,
                                self.zone(object, self.on_ground(shape()?))?,
                                entry,
                            ));
                            (Vec::new(), doubt())
                        }
                        Some(Role::Door) => {
                            let name =
                                object.name(|name| extras.doors.iter().any(|it| it.0 == name));
                            extras.doors.push((
                                name,
                                self.door(object, &self.on_ground(shape()?))?,
                                entry,
                            ));
                            (Vec::new(), doubt())
                        }
                    };
                self.add_shapes(walls, own)?;
                self.warn(warning);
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
        let outline = self.in_metres(&shape.areas(self.layout.tile[0].half()).concat());
        let number =
            |name| object.property(name).map(|property| property.required("value")).transpose();
        Ok(schema::Zone {
            floor: None,
            rect: None,
            polygon: Some(outline.into_iter().map(Exactly).collect()),
            cost: number("cost")?,
            speed_factor: number("speed_factor")?,
            exit: object.property("exit").map(Element::is_true),
            terrain: object
                .property("terrain")
                .map(|it| it.value().to_owned())
                .filter(|it| !it.is_empty()),
        })
    }

    fn door(&self, object: Object<'_>, shape: &Shape) -> Result<schema::Door, Problem> {
        let ends = shape.ends().ok_or_else(|| {
            object.own.problem("a door must be a rectangle, or a line of two points")
        })?;
        let ends = self.in_metres(&ends);
        let layers = |property: &Element| {
            let items = [property].into_iter().chain(property.all("item"));
            let words =
                items.flat_map(|it| it.value().split([',', ' '])).filter(|it| !it.is_empty());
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
