//! A run as one picture: the map, every agent's trail, and the bodies where they ended.

use std::collections::BTreeMap;

use anyhow::Result;
use lockstride::{AgentId, Event, Location, World};
use tiny_skia::Color;

use super::canvas::{Canvas, path};
use crate::{Storey, xy};

/// Beyond this many points in all, the trails are thinned by half.
const MOST_POINTS: usize = 1_500_000;

/// Gathers where everybody has been.
pub struct Trails {
    trails: BTreeMap<AgentId, Vec<Location>>,
    points: usize,
    every: u32,
}

/// A hue for the way that a trail went, so that opposing streams stand apart.
fn colour(trail: &[Location], alpha: f32) -> Color {
    let [x, y] = trail.first().zip(trail.last()).map_or([0.0; 2], |(from, to)| xy(to.at - from.at));
    let channel = |phase: f32| 0.47 + 0.38 * (y.atan2(x) + phase).cos();
    Color::from_rgba(channel(0.0), channel(2.1) * 0.85, channel(4.2), alpha).unwrap_or(Color::BLACK)
}

impl Default for Trails {
    fn default() -> Self {
        Self { trails: BTreeMap::new(), points: 0, every: 1 }
    }
}

impl Trails {
    /// Takes in one tick.
    pub fn observe(&mut self, world: &World) {
        let ends = world.report().events.iter().filter_map(|event| match event {
            Event::Spawned(agent) | Event::Left(agent) | Event::Removed(agent) => Some(*agent),
            _ => None,
        });
        let is_due = self.trails.is_empty() || world.tick().is_multiple_of(self.every);
        for agent in ends.chain(world.agents().take(if is_due { usize::MAX } else { 0 })) {
            let trail = self.trails.entry(agent.id).or_default();
            if trail.last() != Some(&agent.location) {
                trail.push(agent.location);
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
        world
            .agents()
            .for_each(|agent| self.trails.entry(agent.id).or_default().push(agent.location));
        let mut canvas = Canvas::around(
            world,
            storey.clone(),
            self.trails.values().flatten().map(|it| xy(it.at)),
            pixels,
        )?;
        canvas.ground(world);
        let alpha = (6.0 / (self.trails.len() as f32).sqrt()).clamp(0.08, 0.9);
        for trail in self.trails.values() {
            let pieces = trail.split(|it| !storey.shows(it.floor));
            canvas.stroke(
                path(pieces.map(|piece| piece.iter().map(|it| xy(it.at)))),
                colour(trail, alpha),
                1.0,
            );
        }
        world.agents().for_each(|agent| canvas.body(&agent, colour(&self.trails[&agent.id], 1.0)));
        Ok(canvas.pixmap.encode_png()?)
    }
}
