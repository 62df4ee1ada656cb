//! One of Tiled's files as a tree that knows its lines.

use std::fmt::Display;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Problem;
use crate::map::json::is_json;
use crate::text::Source;

const MOST_NESTING: usize = 64;
const MOST_ELEMENTS: usize = 1 << 21;
const MOST_ATTRIBUTES: usize = 64;

pub(super) struct Element {
    pub name: String,
    pub text: String,
    pub children: Vec<Self>,
    pub offset: usize,
    pub attributes: Vec<(String, String)>,
    pub source: Source,
}

impl Element {
    pub fn new(name: &str, source: &Source, offset: usize) -> Self {
        let (text, children, attributes) = Default::default();
        Self { name: name.to_owned(), text, children, offset, attributes, source: source.clone() }
    }

    pub fn without_children(&self) -> Self {
        Self {
            attributes: self.attributes.clone(),
            ..Self::new(&self.name, &self.source, self.offset)
        }
    }

    /// The root, which must have this name, of a file in XML or JSON.
    pub fn parse(source: &Source, root: &str) -> Result<Self, Problem> {
        if is_json(source) {
            return Self::parse_json(source, root);
        }
        let (mut reader, mut open, mut weight) =
            (Reader::from_str(&source.text), Vec::<Self>::new(), 0);
        loop {
            let offset = reader.buffer_position() as usize;
            let fail = |cause: &dyn Display| source.problem(offset, cause);
            let invalid =
                |cause: &dyn Display| fail(&format_args!("this is not valid XML: {cause}"));
            let event = reader.read_event().map_err(|cause| invalid(&cause))?;
            if let Event::Start(tag) | Event::Empty(tag) = &event {
                let element = Self::of(tag, source, offset).map_err(|cause| invalid(&cause))?;
                weight += 1 + element.attributes.len() / 2;
                if open.len() == MOST_NESTING {
                    return Err(fail(&format_args!(
                        "elements are nested more than {MOST_NESTING} deep"
                    )));
                } else if weight > MOST_ELEMENTS {
                    return Err(fail(
                        &"the file has too many elements; save its tile layers as CSV or Base64",
                    ));
                } else if open.is_empty() && element.name != root {
                    return Err(fail(&format_args!("expected <{root}>, found <{}>", element.name)));
                }
                open.push(element);
            }
            match (event, open.last_mut()) {
                (Event::Text(text), Some(parent)) => parent.text.push_str(text.trim()),
                (Event::CData(text), Some(parent)) => parent.text.push_str(text.trim()),
                (Event::End(_) | Event::Empty(_), _) => match (open.pop(), open.last_mut()) {
                    (Some(done), None) => return Ok(done),
                    (done, parent) => parent
                        .into_iter()
                        .zip(done)
                        .for_each(|(parent, done)| parent.children.push(done)),
                },
                (Event::Eof, parent) => {
                    let name = parent.map_or(root, |parent| &parent.name);
                    return Err(fail(&format_args!("the file ends before </{name}>")));
                }
                _ => {}
            }
        }
    }

    fn of(tag: &BytesStart<'_>, source: &Source, offset: usize) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().take(MOST_ATTRIBUTES) {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            attributes.push((attribute.key.0.to_owned(), value.trim().to_owned()));
        }
        attributes.shrink_to_fit();
        Ok(Self { attributes, ..Self::new(tag.name().0, source, offset) })
    }

    pub fn problem(&self, cause: impl Display) -> Problem {
        self.source.problem(self.offset, cause)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name == key);
        found.map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
    }

    pub fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>, Problem> {
        let parse = |text: &str| {
            text.parse().map_err(|_| {
                self.problem(format_args!("{key} is `{text}`, which is not a usable number"))
            })
        };
        self.get(key).map(parse).transpose()
    }

    pub fn required<T: FromStr>(&self, key: &str) -> Result<T, Problem> {
        self.number(key)?.ok_or_else(|| self.problem(format_args!("<{}> has no {key}", self.name)))
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Tiled 1.9 calls it `class`, and other versions `type`.
    pub fn class(&self) -> Option<&str> {
        self.get("class").or_else(|| self.get("type"))
    }

    /// One of Tiled's custom properties.
    pub fn property(&self, name: &str) -> Option<&Self> {
        self.properties()
            .find(|property| property.get("name").is_some_and(|own| own.eq_ignore_ascii_case(name)))
    }

    /// The text of a property.
    pub fn value(&self) -> &str {
        self.get("value").unwrap_or(&self.text)
    }

    pub fn properties(&self) -> impl Iterator<Item = &Self> {
        self.all("properties").flat_map(|list| list.all("property"))
    }

    /// Whether a property says yes.
    pub fn is_true(&self) -> bool {
        // A number or a truth that is left out is 0 or false.
        let is_typed = matches!(self.get("type"), Some("bool" | "int" | "float"));
        let value = Some(self.value()).filter(|it| !(is_typed && it.is_empty())).unwrap_or("0");
        !["false", "0", "no"].iter().any(|no| value.eq_ignore_ascii_case(no))
    }
}
