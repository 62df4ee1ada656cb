use anyhow::{Context, Result};
use lockstride::{Agent, World};
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Shader, Stroke, Transform,
};

use crate::overlays::{self, FLOOR, SOLID};
use crate::{Colouring, Storey};

/// A picture in the world's coordinates.
#[derive(Clone)]
pub(super) struct Canvas {
    pub pixmap: Pixmap,
    pub transform: Transform,
    storey: Storey,
}

pub(super) fn path(
    lines: impl IntoIterator<Item = impl IntoIterator<Item = [f32; 2]>>,
) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for (index, [x, y]) in lines.into_iter().flat_map(|line| line.into_iter().enumerate()) {
        if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
    }
    builder.finish()
}

pub(super) fn rgba([red, green, blue, alpha]: [u8; 4]) -> Color {
    Color::from_rgba8(red, green, blue, alpha)
}

fn paint(color: Color) -> Paint<'static> {
    Paint { shader: Shader::SolidColor(color), ..Paint::default() }
}

impl Canvas {
    /// Shows the world and some more points, with so many pixels on its longer side.
    pub fn around(
        world: &World,
        storey: Storey,
        points: impl Iterator<Item = [f32; 2]>,
        pixels: u32,
    ) -> Result<Self> {
        let [x0, y0, x1, y1] = points.fold(overlays::bounds(world), |[x0, y0, x1, y1], [x, y]| {
            [x0.min(x - 1.0), y0.min(y - 1.0), x1.max(x + 1.0), y1.max(y + 1.0)]
        });
        let scale = pixels as f32 / (x1 - x0).max(y1 - y0);
        let [width, height] = [x1 - x0, y1 - y0].map(|side| ((side * scale).round() as u32).max(1));
        Ok(Self {
            pixmap: Pixmap::new(width, height).context("the picture is too large")?,
            transform: match storey.is_y_down {
                true => Transform::from_row(scale, 0.0, 0.0, scale, -x0 * scale, -y0 * scale),
                false => Transform::from_row(scale, 0.0, 0.0, -scale, -x0 * scale, y1 * scale),
            },
            storey,
        })
    }

    pub fn fill(&mut self, path: Option<Path>, color: Color) {
        path.inspect(|path| {
            self.pixmap.fill_path(path, &paint(color), FillRule::EvenOdd, self.transform, None)
        });
    }

    pub fn stroke(&mut self, path: Option<Path>, color: Color, pixels: f32) {
        let stroke = Stroke {
            width: pixels,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        path.and_then(|path| path.transform(self.transform)).inspect(|path| {
            self.pixmap.stroke_path(path, &paint(color), &stroke, Transform::identity(), None)
        });
    }

    pub fn ground(&mut self, world: &World) {
        self.pixmap.fill(rgba(if world.scenario().map.polygons.is_empty() {
            FLOOR
        } else {
            SOLID
        }));
        for drawing in overlays::ground(world, &self.storey) {
            if drawing.width == 0.0 {
                self.fill(path(drawing.lines), rgba(drawing.colour))
            } else {
                self.stroke(path(drawing.lines), rgba(drawing.colour), drawing.width)
            }
        }
    }

    pub fn body(&mut self, agent: &Agent, color: Color) {
        let Some([x, y]) = self.storey.body(agent) else { return };
        self.fill(
            PathBuilder::from_circle(
                x,
                y,
                agent.radius.to_num::<f32>().max(0.8 / self.transform.sx),
            ),
            color,
        );
    }

    pub fn moment(&mut self, world: &World, colouring: Colouring) {
        self.ground(world);
        let (legend, entries) = colouring.apply(world);
        for (agent, entry) in world.agents().zip(entries) {
            let [red, green, blue] = legend[entry].1;
            self.body(&agent, rgba([red, green, blue, 255]));
        }
    }
}
