//! Tilesets, templates and the project's classes, which may be in files of their own.

use std::collections::{BTreeMap, BTreeSet};

use super::element::Element;
use super::objects::Object;
use super::tiles::ID;
use super::tilesets::Tile;
use crate::Problem;
use crate::error::unknown;
use crate::text::{Folder, Source, bare_name};

/// Reads each file once, and only when something in it is needed.
pub(super) struct Companions<'a> {
    folder: &'a mut Folder,
    /// The folder of the map, as the scenario wrote it.
    prefix: &'a str,
    /// By the path from there.
    roots: BTreeMap<String, Element>,
    /// `None` unless the scenario says which project the map is of.
    classes: Option<Vec<Element>>,
    pub paths: Vec<String>,
}

fn folder_of(path: &str) -> &str {
    &path[..path.len() - bare_name(path).len()]
}

impl<'a> Companions<'a> {
    pub fn new(folder: &'a mut Folder, map: &'a str) -> Self {
        Self {
            folder,
            prefix: folder_of(map),
            roots: BTreeMap::new(),
            classes: None,
            paths: Vec::new(),
        }
    }

    /// If a file is not at `path`, it may lie beside the map.
    fn read(&mut self, path: &str) -> Result<Source, String> {
        let beside = format!("{}{}", self.prefix, bare_name(path));
        let mut read = |path: &str| self.folder.read(path).map(|source| (path.to_owned(), source));
        let (path, source) = read(path).or_else(|cause| read(&beside).map_err(|_| cause))?;
        if !self.paths.iter().any(|known| {
            bare_name(known) == bare_name(&path)
                && self.folder.read(known).is_ok_and(|it| it.text == source.text)
        }) {
            self.paths.push(path);
        }
        Ok(source)
    }

    /// Reads the classes of a project file. An empty path says that there are none.
    pub fn fetch_project(
        &mut self,
        path: &str,
        blame: impl Fn(String) -> Problem,
    ) -> Result<(), Problem> {
        let source = (!path.is_empty()).then(|| self.read(path).map_err(blame)).transpose()?;
        self.classes = Some(source.map_or(Ok(Vec::new()), |it| Element::classes_of_project(&it))?);
        Ok(())
    }

    /// Reads the file that `key` names, if it names one. `element` is of a file in the folder `base`.
    fn fetch(
        &mut self,
        base: &str,
        element: &Element,
        key: &str,
        root: &str,
    ) -> Result<(), Problem> {
        // Tiled's own tiles for automapping have such a path, and no file.
        let name = element.get(key).filter(|name| !name.starts_with(":/"));
        let name = name.map(|name| format!("{base}{name}"));
        if let Some(name) = name.filter(|name| !self.roots.contains_key(name)) {
            let source = self
                .read(&format!("{}{name}", self.prefix))
                .map_err(|cause| element.problem(cause))?;
            self.roots.insert(name, Element::parse(&source, root)?);
        }
        Ok(())
    }

    fn root(&self, base: &str, element: &Element, key: &str) -> Option<&Element> {
        self.roots.get(&format!("{base}{}", element.get(key)?))
    }

    pub fn fetch_tilesets(&mut self, map: &Element) -> Result<(), Problem> {
        map.all("tileset").try_for_each(|tileset| self.fetch("", tileset, "source", "tileset"))
    }

    /// Reads an object's template and its tile's tileset. A tileset that cannot be read is the inner error.
    pub fn fetch_object(
        &mut self,
        map: &Element,
        own: &Element,
    ) -> Result<Result<(), Problem>, Problem> {
        self.fetch("", own, "template", "template")?;
        let Some((base, file, gid)) = self.gid_of(map, own)? else { return Ok(Ok(())) };
        let tileset = tileset_of(file, gid)?.map(|(_, tileset)| tileset.without_children());
        let base = base.to_owned();
        Ok(tileset.map_or(Ok(()), |tileset| self.fetch(&base, &tileset, "source", "tileset")))
    }

    /// The global id of an object's tile, with the file whose tilesets it counts in, and that file's folder.
    fn gid_of<'b>(
        &'b self,
        map: &'b Element,
        own: &'b Element,
    ) -> Result<Option<(&'b str, &'b Element, u32)>, Problem> {
        if let Some(gid) = own.number("gid")? {
            return Ok(Some(("", map, gid)));
        }
        let Some(template) = self.root("", own, "template") else { return Ok(None) };
        let gid = template.all("object").next().map_or(Ok(None), |it| it.number("gid"))?;
        Ok(gid.map(|gid| (folder_of(own.get("template").unwrap_or_default()), template, gid)))
    }

    /// A tile of a map or a template in the folder `base`, if its tileset has been fetched.
    pub fn tile<'b>(
        &'b self,
        base: &str,
        file: &'b Element,
        gid: u32,
    ) -> Result<Option<Tile<'b>>, Problem> {
        let Some((first, entry)) = tileset_of(file, gid)? else { return Ok(None) };
        let tileset = if entry.get("source").is_some() {
            self.root(base, entry, "source")
        } else {
            Some(entry)
        };
        let id = ((gid & ID) - first).to_string();
        Ok(tileset.map(|tileset| Tile {
            tileset,
            own: tileset.all("tile").find(|it| it.get("id") == Some(&id)),
            gid,
        }))
    }

    /// An object with all that it inherits from, as far as that has been fetched.
    pub fn object<'b>(&'b self, map: &'b Element, own: &'b Element) -> Result<Object<'b>, Problem> {
        let template = self.root("", own, "template").and_then(|root| root.all("object").next());
        let tile = self
            .gid_of(map, own)?
            .map_or(Ok(None), |(base, file, gid)| self.tile(base, file, gid))?;
        let object = Object { template, tile, ..Object::plain(own) };
        Ok(Object { defaults: self.class(object.class()), ..object })
    }

    fn class(&self, name: Option<&str>) -> Option<&Element> {
        self.classes.iter().flatten().find(|class| name.is_some() && class.get("name") == name)
    }

    /// A warning if `element` has a class whose properties cannot be known.
    pub fn doubt(&self, element: &Element, class: Option<&str>) -> Option<Problem> {
        let class = class.filter(|_| self.classes.is_none())?;
        Some(element.problem(format_args!(
            "properties from the class `{class}` are not in the map; name the .tiled-project file as `project`, \
             or write `project = \"\"` if the class has none"
        )))
    }

    /// What `read` makes of a property, for the id of each tile that has it. If no tile has it, the reason.
    pub fn tiles_with<T>(
        &mut self,
        map: &Element,
        (name, read): (&str, impl Fn(&Element) -> T),
        warnings: &mut Vec<Problem>,
    ) -> Result<Result<BTreeMap<u32, T>, String>, Problem> {
        self.fetch_tilesets(map)?;
        let (mut values, mut known, mut has_doubts) = (BTreeMap::new(), BTreeSet::new(), false);
        for tileset in map.all("tileset") {
            let first: u32 = tileset.required("firstgid")?;
            for tile in self.root("", tileset, "source").unwrap_or(tileset).all("tile") {
                let holders = || [tile].into_iter().chain(self.class(tile.class()));
                known.extend(
                    holders().flat_map(Element::properties).filter_map(|it| it.get("name")),
                );
                if let Some(property) = holders().find_map(|it| it.property(name)) {
                    values.insert(first.saturating_add(tile.required("id")?), read(property));
                } else if let Some(doubt) = self.doubt(tile, tile.class()).filter(|_| !has_doubts) {
                    warnings.push(doubt);
                    has_doubts = true;
                }
            }
        }
        let hint = if has_doubts {
            ". If a class gives it, name the .tiled-project file as `project`"
        } else {
            ""
        };
        Ok(if values.is_empty() {
            Err(unknown("tile property", name, known) + hint)
        } else {
            Ok(values)
        })
    }
}

/// The entry of the tileset that has a global id, with its first id.
fn tileset_of(file: &Element, gid: u32) -> Result<Option<(u32, &Element)>, Problem> {
    let all = file.all("tileset").map(|it| Ok((it.required("firstgid")?, it)));
    let all: Vec<(u32, &Element)> = all.collect::<Result<_, Problem>>()?;
    Ok(all.into_iter().filter(|it| it.0 <= gid & ID).max_by_key(|it| it.0))
}
