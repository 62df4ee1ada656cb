//! Objects, and their shapes in the screen's pixels.

use lockstride::math::Angle;

use super::element::Element;
use super::layout::{Layout, add, turned};
use super::tilesets::Tile;
use crate::Problem;
use crate::number::{Number, Xy};
use crate::schema::corners;

const ELLIPSE_CORNERS: u32 = 24;

/// An object, and what gives all that it leaves out: its template, then its tile, then its class.
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    pub own: &'a Element,
    pub template: Option<&'a Element>,
    pub tile: Option<Tile<'a>>,
    pub defaults: Option<&'a Element>,
}

#[derive(Clone)]
pub(super) enum Shape {
    Area(Vec<Xy>),
    /// The corners of a rectangle, and whether its first side is the longer.
    Rect(Vec<Xy>, bool),
    Line(Vec<Xy>),
    Point(Xy),
}

impl<'a> Object<'a> {
    pub fn plain(own: &'a Element) -> Self {
        Self { own, template: None, tile: None, defaults: None }
    }

    fn both(self) -> impl Iterator<Item = &'a Element> {
        [self.own].into_iter().chain(self.template)
    }

    pub fn get(self, key: &str) -> Option<&'a str> {
        self.both().find_map(|element| element.get(key))
    }

    /// All objects of a template have its name, so only the first keeps that as it is.
    pub fn name(self, is_taken: impl Fn(&str) -> bool) -> String {
        match self.get("name") {
            Some(name) if self.own.get("name").is_some() || !is_taken(name) => name.to_owned(),
            stem => {
                format!("{}-{}", stem.unwrap_or("object"), self.own.get("id").unwrap_or_default())
            }
        }
    }

    fn with_tile(self) -> impl Iterator<Item = &'a Element> {
        self.both().chain(self.tile.and_then(|tile| tile.own))
    }

    pub fn class(self) -> Option<&'a str> {
        self.with_tile().find_map(Element::class)
    }

    pub fn property(self, name: &str) -> Option<&'a Element> {
        self.with_tile().chain(self.defaults).find_map(|element| element.property(name))
    }

    pub fn is_text(self) -> bool {
        self.both().any(|element| element.all("text").next().is_some())
    }

    fn number(self, key: &str) -> Result<Number, Problem> {
        let holder = self.both().find(|element| element.get(key).is_some());
        Ok(holder.unwrap_or(self.own).number(key)?.unwrap_or_default())
    }

    /// What takes an offset on the screen from the object's position to its place, in a layer with this `offset`.
    pub fn placing(self, layout: Layout, offset: Xy) -> Result<impl Fn(Xy) -> Xy, Problem> {
        let at = add(layout.screen_of_object([self.number("x")?, self.number("y")?]), offset);
        let rotation = self.number("rotation")?;
        Ok(move |point| add(at, turned(point, rotation)))
    }

    /// The top left corner of a tile object's picture, from the object's position, and the picture's size.
    pub fn picture(self, layout: Layout) -> Result<[Xy; 2], Problem> {
        let (mut size, zero) = ([self.number("width")?, self.number("height")?], Number::default());
        let mut shift = Xy::default();
        if let Some(tile) = self.tile {
            let offset = tile.offset()?;
            if size.contains(&zero) || offset != shift {
                let own = tile.size()?;
                size = [0, 1].map(|axis| if size[axis] == zero { own[axis] } else { size[axis] });
                shift = tile.scaling(size)?(offset);
            }
        }
        let alignment = self.tile.and_then(|tile| tile.tileset.get("objectalignment"));
        let default = if layout.is_isometric() { "bottom" } else { "bottomleft" };
        let alignment = alignment.filter(|&word| word != "unspecified").unwrap_or(default);
        let start = |size: Number, near: &str, far: &str| match () {
            () if alignment.contains(far) => zero - size,
            () if alignment.contains(near) => zero,
            () => zero - size.half(),
        };
        Ok([add([start(size[0], "left", "right"), start(size[1], "top", "bottom")], shift), size])
    }

    pub fn shape(self, layout: Layout, offset: Xy) -> Result<Shape, Problem> {
        let (place, zero) = (self.placing(layout, offset)?, Xy::default());
        let kinds = ["polygon", "polyline", "ellipse", "capsule", "point"];
        let kind =
            self.both().flat_map(|it| &it.children).find(|it| kinds.contains(&it.name.as_str()));
        let is_picture = kind.is_none() && self.get("gid").is_some();
        let [corner, size @ [width, height]] = if is_picture {
            self.picture(layout)?
        } else {
            [zero, [self.number("width")?, self.number("height")?]]
        };
        let shape = match kind.map(|kind| (kind.name.as_str(), kind)) {
            Some(("polygon", kind)) => Shape::Area(points(kind, 3)?),
            Some(("polyline", kind)) => Shape::Line(points(kind, 2)?),
            _ if size == zero => Shape::Point(zero),
            _ if size.contains(&zero[0]) => Shape::Line(vec![zero, size]),
            Some(("point", _)) => Shape::Point(zero),
            Some(("ellipse", _)) => Shape::Area(ellipse(size).collect()),
            Some(_) => {
                // Half a circle at each end.
                let side = width.min(height);
                let (circle, quarter) =
                    (Vec::from_iter(ellipse([side; 2])), ELLIPSE_CORNERS as usize / 4);
                let far = size.map(|it| it - side);
                let centres =
                    [far, [zero[0], far[1]], zero, [far[0], zero[1]]].into_iter().enumerate();
                let arc = |(index, centre)| {
                    circle
                        .iter()
                        .cycle()
                        .skip(index * quarter)
                        .take(quarter + 1)
                        .map(move |&it| add(it, centre))
                };
                Shape::Area(centres.flat_map(arc).collect())
            }
            None => Shape::Rect(corners(corner, add(corner, size)), width >= height),
        };
        // A picture stands upright, also on an isometric map.
        Ok(shape
            .map(|point| place(if is_picture { point } else { layout.screen_of_object(point) })))
    }
}

/// The corners of the ellipse in a box of this size.
fn ellipse([width, height]: Xy) -> impl Iterator<Item = Xy> {
    (0..ELLIPSE_CORNERS).map(move |index| {
        let (sin, cos) = Angle::from_bits(u32::MAX / ELLIPSE_CORNERS * index).sin_cos();
        [(width, cos), (height, sin)].map(|(size, part)| (size + size * part.into()).half())
    })
}

fn points(shape: &Element, least: usize) -> Result<Vec<Xy>, Problem> {
    let point = |pair: &str| {
        let (x, y) =
            pair.split_once(',').ok_or_else(|| format!("`{pair:.40}` is not a point like 3,4"))?;
        Ok([x.parse()?, y.parse()?])
    };
    let most = lockstride::limits::POLYGON_VERTICES as usize;
    let pairs = shape.get("points").unwrap_or_default().split_whitespace().take(most + 1);
    match pairs.map(point).collect::<Result<Vec<Xy>, String>>() {
        Ok(points) if (least..=most).contains(&points.len()) => Ok(points),
        Ok(_) => {
            Err(shape.problem(format_args!("a {} has from {least} to {most} points", shape.name)))
        }
        Err(cause) => Err(shape.problem(cause)),
    }
}

impl Shape {
    pub fn map(mut self, to: impl Fn(Xy) -> Xy) -> Self {
        let points = match &mut self {
            Self::Area(points) | Self::Rect(points, _) | Self::Line(points) => points,
            Self::Point(point) => std::slice::from_mut(point),
        };
        points.iter_mut().for_each(|point| *point = to(*point));
        self
    }

    /// The ground that it covers. A line is `2 · margin` thick, and a point as wide.
    pub fn areas(self, margin: Number) -> Vec<Vec<Xy>> {
        match self {
            Self::Area(ring) | Self::Rect(ring, _) => vec![ring],
            Self::Point([x, y]) => {
                vec![corners([x - margin, y - margin], [x + margin, y + margin])]
            }
            Self::Line(points) => {
                points.windows(2).map(|leg| swept(leg[0], leg[1], margin)).collect()
            }
        }
    }

    /// The line of a door: a line's ends, or the long way through the middle of a rectangle.
    pub fn ends(&self) -> Option<[Xy; 2]> {
        let middle = |a: Xy, b: Xy| [(a[0] + b[0]).half(), (a[1] + b[1]).half()];
        match self {
            Self::Line(points) => points[..].try_into().ok(),
            Self::Rect(ring, true) => Some([middle(ring[3], ring[0]), middle(ring[1], ring[2])]),
            Self::Rect(ring, false) => Some([middle(ring[0], ring[1]), middle(ring[2], ring[3])]),
            Self::Area(_) | Self::Point(_) => None,
        }
    }
}

/// What a square covers on its way between two points.
fn swept(a: Xy, b: Xy, margin: Number) -> Vec<Xy> {
    let ([x0, y0], [x1, y1], x) = (a.min(b), a.max(b), margin);
    let y = if y0 <= y1 { margin } else { Number::default() - margin };
    vec![
        [x0 - x, y0 + y],
        [x0 - x, y0 - y],
        [x0 + x, y0 - y],
        [x1 + x, y1 - y],
        [x1 + x, y1 + y],
        [x1 - x, y1 + y],
    ]
}
