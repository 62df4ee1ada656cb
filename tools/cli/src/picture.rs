//! A run as one picture: the map, every agent's trail, and the bodies where they ended.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use lockstride::{AgentId, Event, Fx, Vec2, World};
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, Transform,
};

const LONGER_SIDE: f32 = 1400.0;
/// Beyond this many points in all, the trails are thinned by half.
const MOST_POINTS: usize = 1_500_000;

pub struct Picture {
    trails: BTreeMap<AgentId, Vec<Vec2>>,
    points: usize,
    every: u32,
}

fn xy(point: Vec2) -> (f32, f32) {
    (point.x.to_num(), point.y.to_num())
}

fn path<'a>(lines: impl IntoIterator<Item = &'a [Vec2]>, closed: bool) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for line in lines {
        for (index, (x, y)) in line.iter().copied().map(xy).enumerate() {
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
        if closed {
            builder.close();
        }
    }
    builder.finish()
}

/// A hue for the way that a trail went, so that opposing streams stand apart.
fn colour(trail: &[Vec2], alpha: f32) -> Color {
    let (x, y) = trail.first().zip(trail.last()).map_or((0.0, 0.0), |(&from, &to)| xy(to - from));
    let channel = |phase: f32| 0.47 + 0.38 * (y.atan2(x) + phase).cos();
    Color::from_rgba(channel(0.0), channel(2.1) * 0.85, channel(4.2), alpha).unwrap_or(Color::BLACK)
}

struct Canvas {
    pixmap: Pixmap,
    transform: Transform,
}

impl Canvas {
    /// North is up.
    fn around(points: impl Iterator<Item = Vec2>) -> Option<Self> {
        let points: Vec<tiny_skia::Point> = points.map(|point| xy(point).into()).collect();
        let bounds = Rect::from_points(&points).or(Rect::from_xywh(0.0, 0.0, 0.0, 0.0))?;
        let margin = 1.0 + bounds.width().max(bounds.height()) / 80.0;
        let bounds = bounds.outset(margin, margin)?;
        let scale = LONGER_SIDE / bounds.width().max(bounds.height());
        let pixmap = Pixmap::new(
            (bounds.width() * scale).ceil() as u32,
            (bounds.height() * scale).ceil() as u32,
        )?;
        Some(Self {
            pixmap,
            transform: Transform::from_row(
                scale,
                0.0,
                0.0,
                -scale,
                -bounds.left() * scale,
                bounds.bottom() * scale,
            ),
        })
    }

    fn fill(&mut self, path: Option<Path>, color: Color) {
        let paint = Paint { shader: tiny_skia::Shader::SolidColor(color), ..Paint::default() };
        path.inspect(|path| {
            self.pixmap.fill_path(path, &paint, FillRule::EvenOdd, self.transform, None)
        });
    }

    fn stroke(&mut self, path: Option<Path>, color: Color, pixels: f32) {
        let paint = Paint { shader: tiny_skia::Shader::SolidColor(color), ..Paint::default() };
        let stroke = Stroke {
            width: pixels,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        path.and_then(|path| path.transform(self.transform)).inspect(|path| {
            self.pixmap.stroke_path(path, &paint, &stroke, Transform::identity(), None)
        });
    }
}

impl Picture {
    pub fn new() -> Self {
        Self { trails: BTreeMap::new(), points: 0, every: 1 }
    }

    pub fn observe(&mut self, world: &World) {
        let ends = world.report().events.iter().filter_map(|event| match event {
            Event::Spawned(agent) | Event::Left(agent) | Event::Removed(agent) => Some(*agent),
            _ => None,
        });
        let is_due = self.trails.is_empty() || world.tick().is_multiple_of(self.every);
        for agent in ends.chain(world.agents().take(if is_due { usize::MAX } else { 0 })) {
            let trail = self.trails.entry(agent.id).or_default();
            if trail.last() != Some(&agent.position) {
                trail.push(agent.position);
                self.points += 1;
            }
        }
        if self.points > MOST_POINTS.max(4 * self.trails.len()) {
            for trail in self.trails.values_mut() {
                *trail = trail.iter().copied().step_by(2).collect();
            }
            (self.points, self.every) =
                (self.trails.values().map(Vec::len).sum(), self.every.saturating_mul(2));
        }
    }

    pub fn png(mut self, world: &World) -> Result<Vec<u8>> {
        world
            .agents()
            .for_each(|agent| self.trails.entry(agent.id).or_default().push(agent.position));
        let scenario = world.scenario();
        let is_open = scenario.map.polygons.is_empty();
        let walls: Vec<[Vec2; 2]> = world.walls().collect();
        let bodies = world.agents().flat_map(|agent| {
            [-agent.radius, agent.radius].map(|r: Fx| agent.position + Vec2 { x: r, y: r })
        });
        let zones = scenario.zones.iter().flat_map(|zone| &zone.outline).filter(|_| is_open);
        let shown = walls
            .iter()
            .flatten()
            .chain(self.trails.values().flatten())
            .chain(zones)
            .copied()
            .chain(bodies);
        let mut canvas = Canvas::around(shown).context("the scene is too large to draw")?;

        let ground = Color::from_rgba8(252, 251, 247, 255);
        canvas.pixmap.fill(if is_open { ground } else { Color::from_rgba8(196, 200, 206, 255) });
        for polygon in &scenario.map.polygons {
            canvas.fill(
                path([&polygon.outline].into_iter().chain(&polygon.holes).map(Vec::as_slice), true),
                ground,
            );
        }
        for zone in &scenario.zones {
            canvas.fill(path([&zone.outline[..]], true), Color::from_rgba8(230, 190, 70, 45));
        }
        let alpha = (6.0 / (self.trails.len() as f32).sqrt()).clamp(0.08, 0.9);
        for trail in self.trails.values() {
            canvas.stroke(path([&trail[..]], false), colour(trail, alpha), 1.0);
        }
        canvas.stroke(
            path(walls.iter().map(|wall| &wall[..]), false),
            Color::from_rgba8(45, 50, 60, 255),
            1.5,
        );
        for agent in world.agents() {
            let ((x, y), radius) =
                (xy(agent.position), agent.radius.to_num::<f32>().max(0.8 / canvas.transform.sx));
            canvas
                .fill(PathBuilder::from_circle(x, y, radius), colour(&self.trails[&agent.id], 1.0));
        }
        Ok(canvas.pixmap.encode_png()?)
    }
}
