//! Tilesets and templates, which may be in files of their own.

use std::collections::{BTreeMap, BTreeSet};

use super::objects::Object;
use super::xml::Element;
use crate::Problem;
use crate::error::unknown;
use crate::text::{Folder, bare_name};

/// Reads each file once, and only when something in it is needed.
pub(super) struct Companions<'a> {
    folder: &'a mut Folder,
    /// Of the map, as the scenario wrote it.
    prefix: &'a str,
    roots: BTreeMap<String, Element>,
    pub paths: Vec<String>,
}

impl<'a> Companions<'a> {
    pub fn new(folder: &'a mut Folder, map: &'a str) -> Self {
        let prefix = &map[..map.len() - bare_name(map).len()];
        Self { folder, prefix, roots: BTreeMap::new(), paths: Vec::new() }
    }

    /// Reads the file that `key` names, if it names one. If it is not where it was, it may lie beside the map.
    pub fn fetch(&mut self, element: &Element, key: &str, root: &str) -> Result<(), Problem> {
        let Some(name) = element.get(key).filter(|&name| !self.roots.contains_key(name)) else {
            return Ok(());
        };
        let mut read = |name: &str| {
            let path = format!("{}{name}", self.prefix);
            self.folder.read(&path).map(|source| (path, source))
        };
        let found = read(name).or_else(|cause| read(bare_name(name)).map_err(|_| cause));
        let (path, source) = found.map_err(|cause| element.problem(cause))?;
        if !super::is_xml(&source) {
            return Err(
                element.problem(format_args!("{name} is not XML; save the {root} in that format"))
            );
        }
        self.roots.insert(name.to_owned(), Element::parse(&source, root)?);
        self.paths.push(path);
        Ok(())
    }

    /// The root of a file that was fetched.
    fn root(&self, element: &Element, key: &str) -> Option<&Element> {
        self.roots.get(element.get(key)?)
    }

    /// An object with its template, if that was fetched.
    pub fn object<'b>(&'b self, own: &'b Element) -> Object<'b> {
        Object {
            own,
            template: self.root(own, "template").and_then(|root| root.all("object").next()),
        }
    }

    /// What `read` makes of a property, for the id of each tile that has it. If no tile has it, the reason.
    pub fn tiles_with<T>(
        &mut self,
        map: &Element,
        name: &str,
        read: impl Fn(&Element) -> T,
    ) -> Result<Result<BTreeMap<u32, T>, String>, Problem> {
        map.all("tileset").try_for_each(|tileset| self.fetch(tileset, "source", "tileset"))?;
        let (mut values, mut known) = (BTreeMap::new(), BTreeSet::new());
        for tileset in map.all("tileset") {
            let first: u32 = tileset.required("firstgid")?;
            for tile in self.root(tileset, "source").unwrap_or(tileset).all("tile") {
                known.extend(tile.properties().filter_map(|property| property.get("name")));
                if let Some(property) = tile.property(name) {
                    values.insert(first.saturating_add(tile.required("id")?), read(property));
                }
            }
        }
        Ok(if values.is_empty() { Err(unknown("tile property", name, known)) } else { Ok(values) })
    }

    /// Which point of a tile object its position is. Tiled's default holds if the tileset is missing.
    pub fn alignment(&mut self, tilesets: &BTreeMap<u32, &Element>, id: Option<u32>) -> String {
        let tileset = id.and_then(|id| tilesets.range(..=id & super::tiles::ID).next_back());
        let alignment = tileset.and_then(|(_, &tileset)| {
            self.fetch(tileset, "source", "tileset").ok()?;
            self.root(tileset, "source").unwrap_or(tileset).get("objectalignment")
        });
        alignment.filter(|&word| word != "unspecified").unwrap_or("bottomleft").to_owned()
    }
}
