//! Tiled's JSON formats, as the elements of its XML formats.

use super::element::Element;
use crate::Problem;
use crate::map::json::Json;
use crate::text::Source;

impl Element {
    /// A map, a tileset or a template, as `root` says.
    pub fn parse_json(source: &Source, root: &str) -> Result<Self, Problem> {
        let element = Self::of_object(root, Json::root(source)?)?;
        match element.get("type").filter(|&kind| kind != root) {
            Some(other) => {
                Err(element.problem(format_args!("expected a Tiled {root}, found a {other}")))
            }
            None => Ok(element),
        }
    }

    fn of_object(name: &str, object: Json) -> Result<Self, Problem> {
        let (mut element, members) =
            (Self::new(name, object.source, object.offset()), object.members()?);
        let empty = |name: &str, value: Json| Self::new(name, value.source, value.offset());
        let each = |name, list: Json| -> Result<Vec<_>, _> {
            list.items()?.into_iter().map(|item| Self::of_object(name, item)).collect()
        };
        // XML has the encoding on <data>, around the chunks.
        let mut data = empty("data", object);
        for (key, &value) in &members {
            match &**key {
                "layers" => element
                    .children
                    .extend(each("layer", value)?.into_iter().map(Self::named_by_type)),
                "objects" | "tilesets" | "tiles" => {
                    element.children.extend(each(key.trim_end_matches('s'), value)?)
                }
                "object" | "objectgroup" | "tileset" | "tileoffset" | "grid" => {
                    element.children.push(Self::of_object(key, value)?);
                }
                "ellipse" | "capsule" | "point" | "text" if value.text != "false" => {
                    element.children.push(empty(key, value))
                }
                "polygon" | "polyline" => {
                    let pair = |it: &Self| {
                        format!(
                            "{},{}",
                            it.get("x").unwrap_or_default(),
                            it.get("y").unwrap_or_default()
                        )
                    };
                    let points = Vec::from_iter(each("point", value)?.iter().map(pair)).join(" ");
                    element.children.push(empty(key, value).with("points", points));
                }
                "properties" => {
                    element
                        .children
                        .push(Self { children: each("property", value)?, ..empty(key, value) });
                }
                "value" if value.text.starts_with('[') && name == "property" => {
                    element.children.extend(each("item", value)?)
                }
                "chunks" => data.children = each("chunk", value)?,
                "data" => {
                    let holder = if name == "chunk" { &mut element } else { &mut data };
                    holder.text = value
                        .word()
                        .unwrap_or_else(|| value.text.trim_matches(['[', ']']).to_owned());
                    holder.offset = value.offset();
                }
                _ => element
                    .attributes
                    .extend(value.word().map(|word| (key.clone(), word.trim().to_owned()))),
            }
        }
        if element.get("type") == Some("tilelayer") {
            let [encoding, compression] = [("encoding", "csv"), ("compression", "")]
                .map(|(key, default)| element.get(key).unwrap_or(default).to_owned());
            element.children.push(data.with("encoding", encoding).with("compression", compression));
        }
        Ok(element)
    }

    fn named_by_type(mut self) -> Self {
        self.name = self.get("type").unwrap_or_default().replace("tilelayer", "layer");
        self
    }

    fn with(mut self, key: &str, value: String) -> Self {
        self.attributes.push((key.to_owned(), value));
        self
    }

    /// The classes of a project file, each with the defaults of its members as its properties.
    pub fn classes_of_project(source: &Source) -> Result<Vec<Self>, Problem> {
        let (root, mut classes) = (Json::root(source)?, Vec::new());
        for kind in root.members()?.get("propertyTypes").map_or(Ok(Vec::new()), |it| it.items())? {
            let (mut class, mut list) =
                (Self::of_object("class", kind)?, Self::new("properties", source, kind.offset()));
            for member in kind.members()?.get("members").map_or(Ok(Vec::new()), |it| it.items())? {
                list.children.push(Self::of_object("property", member)?);
            }
            class.children.push(list);
            classes.push(class);
        }
        Ok(classes)
    }
}
