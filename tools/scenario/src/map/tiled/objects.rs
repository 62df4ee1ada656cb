//! The shapes of an object layer, in the map's pixels.

use lockstride::math::Angle;

use super::xml::Element;
use crate::Problem;
use crate::number::{Number, Xy};
use crate::schema::corners;

const ELLIPSE_CORNERS: u32 = 24;

/// An object, and the one in its template that gives what it leaves out.
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    pub own: &'a Element,
    pub template: Option<&'a Element>,
}

pub(super) enum Shape {
    Area(Vec<Xy>),
    /// The corners of a rectangle, and whether its first side is the longer.
    Rect(Vec<Xy>, bool),
    Line(Vec<Xy>),
    Point(Xy),
}

impl<'a> Object<'a> {
    fn both(self) -> impl Iterator<Item = &'a Element> {
        [self.own].into_iter().chain(self.template)
    }

    pub fn get(self, key: &str) -> Option<&'a str> {
        self.both().find_map(|element| element.get(key))
    }

    pub fn name(self) -> String {
        self.get("name").map_or_else(
            || format!("object-{}", self.own.get("id").unwrap_or_default()),
            str::to_owned,
        )
    }

    pub fn class(self) -> Option<&'a str> {
        self.get("class").or_else(|| self.get("type"))
    }

    pub fn property(self, name: &str) -> Option<&'a Element> {
        self.both().find_map(|element| element.property(name))
    }

    fn number(self, key: &str) -> Result<Number, Problem> {
        let holder = self.both().find(|element| element.get(key).is_some());
        Ok(holder.unwrap_or(self.own).number(key)?.unwrap_or_default())
    }

    /// `alignment` says which point of a tile object its position is, such as `bottomleft`.
    pub fn shape(self, offset: Xy, alignment: &str) -> Result<Shape, Problem> {
        let (at, zero) =
            ([self.number("x")? + offset[0], self.number("y")? + offset[1]], Number::default());
        let [width, height] = [self.number("width")?, self.number("height")?];
        let (sin, cos) = self.number("rotation")?.angle().sin_cos();
        let (sin, cos) = (Number::from(sin), Number::from(cos));
        let place = |[x, y]: Xy| [at[0] + x * cos - y * sin, at[1] + x * sin + y * cos];
        let kinds = ["polygon", "polyline", "ellipse", "point"];
        let kind = self
            .both()
            .flat_map(|element| &element.children)
            .find(|child| kinds.contains(&child.name.as_str()));
        Ok(match kind.map(|kind| (kind.name.as_str(), kind)) {
            Some(("polygon", kind)) => {
                Shape::Area(points(kind, 3)?.into_iter().map(place).collect())
            }
            Some(("polyline", kind)) => {
                Shape::Line(points(kind, 2)?.into_iter().map(place).collect())
            }
            _ if width == zero || height == zero => match place([width, height]) {
                end if end == at => Shape::Point(at),
                end => Shape::Line(vec![at, end]),
            },
            Some(("point", _)) => Shape::Point(at),
            Some(_) => {
                let corner = |index: u32| {
                    let (sin, cos) = Angle::from_bits(u32::MAX / ELLIPSE_CORNERS * index).sin_cos();
                    place(
                        [(width, cos), (height, sin)]
                            .map(|(size, part)| (size + size * part.into()).half()),
                    )
                };
                Shape::Area((0..ELLIPSE_CORNERS).map(corner).collect())
            }
            None => {
                let start = |size: Number, near: &str, far: &str| match self.get("gid") {
                    Some(_) if alignment.contains(far) => zero - size,
                    Some(_) if !alignment.contains(near) => zero - size.half(),
                    _ => zero,
                };
                let [x, y] = [start(width, "left", "right"), start(height, "top", "bottom")];
                Shape::Rect(
                    corners([x, y], [x + width, y + height]).into_iter().map(place).collect(),
                    width >= height,
                )
            }
        })
    }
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
