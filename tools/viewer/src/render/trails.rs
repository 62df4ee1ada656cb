//! A run as one picture: the map, every agent's trail, and the bodies where they ended.

use std::collections::BTreeMap;

use anyhow::Result;
use lockstride::{AgentId, Event, Location, World};
use tiny_skia::Color;

use super::canvas::{Canvas, path, rgba};
use crate::colours::Rgb;
use crate::{Colouring, Storey, xy};

/// Beyond this many points in all, the trails are thinned by half.
const MOST_POINTS: usize = 1_500_000;

/// Where an agent was, and its colour then.
type Point = (Location, Option<Rgb>);

/// Gathers where everybody has been.
pub struct Trails {
    trails: BTreeMap<AgentId, Vec<Point>>,
    /// With none, a trail has the colour of its course.
    colouring: Option<Colouring>,
    points: usize,
    every: u32,
}

/// Its `own` colour, or else a hue for the way that a trail went, so that opposing streams stand apart.
fn colour(trail: &[Point], own: Option<Rgb>, alpha: f32) -> Color {
    if let Some([red, green, blue]) = own {
        return rgba([red, green, blue, (alpha * 255.0) as u8]);
    }
    let [x, y] =
        trail.first().zip(trail.last()).map_or([0.0; 2], |(from, to)| xy(to.0.at - from.0.at));
    let channel = |phase: f32| 0.47 + 0.38 * (y.atan2(x) + phase).cos();
    Color::from_rgba(channel(0.0), channel(2.1) * 0.85, channel(4.2), alpha).unwrap_or(Color::BLACK)
}

impl Default for Trails {
    fn default() -> Self {
        Self { trails: BTreeMap::new(), colouring: None, points: 0, every: 1 }
    }
}

impl Trails {
    /// Each stretch has the colour that its agent had there.
    pub fn coloured(colouring: Colouring) -> Self {
        Self { colouring: Some(colouring), ..Self::default() }
    }

    /// Each agent with its colour.
    fn agents(&self, world: &World) -> Vec<(lockstride::Agent, Option<Rgb>)> {
        let colours = self.colouring.map(|it| it.apply(world));
        let colour =
            |index: usize| colours.as_ref().map(|(legend, entries)| legend[entries[index]].1);
        world.agents().enumerate().map(|(index, agent)| (agent, colour(index))).collect()
    }

    /// Takes in one tick.
    pub fn observe(&mut self, world: &World) {
        let ends = world.report().events.iter().filter_map(|event| match event {
            Event::Spawned(agent) | Event::Left(agent) | Event::Removed(agent) => Some(*agent),
            _ => None,
        });
        let is_due = self.trails.is_empty() || world.tick().is_multiple_of(self.every);
        let due = if is_due { self.agents(world) } else { Vec::new() };
        for (agent, colour) in ends.map(|agent| (agent, None)).chain(due) {
            let trail = self.trails.entry(agent.id).or_default();
            let point = (agent.location, colour.or(trail.last().and_then(|it| it.1)));
            if trail.last() != Some(&point) {
                trail.push(point);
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

    /// With the map and the bodies of `world`, and so many pixels on its longer side.
    pub fn png(self, world: &World, pixels: u32) -> Result<Vec<u8>> {
        self.png_of(world, &Storey::new(world, None), pixels)
    }

    /// The same for the floors that `storey` shows.
    pub fn png_of(mut self, world: &World, storey: &Storey, pixels: u32) -> Result<Vec<u8>> {
        let agents = self.agents(world);
        agents.iter().for_each(|(agent, own)| {
            self.trails.entry(agent.id).or_default().push((agent.location, *own))
        });
        let mut canvas = Canvas::around(
            world,
            storey.clone(),
            self.trails.values().flatten().map(|it| xy(it.0.at)),
            pixels,
        )?;
        canvas.ground(world);
        let alpha = (6.0 / (self.trails.len() as f32).sqrt()).clamp(0.08, 0.9);
        for trail in self.trails.values() {
            for piece in trail.split(|it| !storey.shows(it.0.floor)) {
                let mut start = 0_usize;
                for stretch in piece.chunk_by(|one, next| one.1 == next.1) {
                    let points = &piece[start.saturating_sub(1)..start + stretch.len()];
                    canvas.stroke(
                        path([points.iter().map(|it| xy(it.0.at))]),
                        colour(trail, stretch[0].1, alpha),
                        1.0,
                    );
                    start += stretch.len();
                }
            }
        }
        agents.iter().for_each(|(agent, own)| {
            canvas.body(agent, colour(&self.trails[&agent.id], *own, 1.0))
        });
        Ok(canvas.pixmap.encode_png()?)
    }
}
