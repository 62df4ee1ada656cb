//! `dodgy_2d`, set up as well as we know how: a flat grid, the nearest neighbours only, and no
//! allocation of ours in a tick.

use std::borrow::Cow;

use anyhow::{Context, Result};
use dodgy_2d::{Agent, AvoidanceOptions, Vec2};
use lockstride::World;

pub struct Dodgy {
    agents: Vec<Agent>,
    /// For each agent, its goal and its speed.
    orders: Vec<(Vec2, f32)>,
    velocities: Vec<Vec2>,
    /// For each cell of the grid, where its agents start in `sorted`.
    starts: Vec<usize>,
    sorted: Vec<(Vec2, usize)>,
    range: f32,
    max_neighbors: usize,
    options: AvoidanceOptions,
    tick: f32,
}

impl Dodgy {
    /// The agents of a world on open ground, with its first profile's parameters.
    pub fn new(world: &World) -> Result<Self> {
        let float = |point: lockstride::Vec2| Vec2::new(point.x.to_num(), point.y.to_num());
        let profile = &world.scenario().profiles[0];
        let agent = |agent: lockstride::Agent| Agent {
            position: float(agent.position),
            velocity: Vec2::ZERO,
            radius: agent.radius.to_num(),
            avoidance_responsibility: 1.0,
        };
        let order = |agent: lockstride::Agent| {
            (float(world.route(agent.id).last().unwrap_or(agent.position)), agent.speed.to_num())
        };
        Ok(Self {
            agents: world.agents().map(agent).collect(),
            orders: world.agents().map(order).collect(),
            velocities: vec![Vec2::ZERO; world.agents().len()],
            starts: Vec::new(),
            sorted: vec![(Vec2::ZERO, 0); world.agents().len()],
            range: profile
                .neighbor_distance
                .context("the scene must give neighbor_distance")?
                .to_num(),
            max_neighbors: profile.max_neighbors as usize,
            options: AvoidanceOptions {
                obstacle_margin: 0.0,
                time_horizon: profile.horizon.to_num(),
                obstacle_time_horizon: 1.0,
            },
            tick: 1.0 / world.scenario().tick_rate as f32,
        })
    }

    /// How many agents are within 0.5 m of their goals, as ours must be to have arrived.
    pub fn arrived(&self) -> usize {
        let each = self.agents.iter().zip(&self.orders);
        each.filter(|(agent, (goal, _))| agent.position.distance(*goal) <= 0.5).count()
    }

    pub fn step(&mut self) {
        let positions = || self.agents.iter().map(|agent| agent.position);
        // A border of empty cells spares the search its bounds checks.
        let corner = positions().fold(Vec2::MAX, Vec2::min) - 1.5 * self.range;
        let cells = ((positions().fold(Vec2::MIN, Vec2::max) - corner) / self.range).as_uvec2() + 2;
        let (columns, range) = (cells.x as usize, self.range);
        let cell = |position: Vec2| {
            ((position.y - corner.y) / range) as usize * columns
                + ((position.x - corner.x) / range) as usize
        };
        self.starts.clear();
        self.starts.resize(columns * cells.y as usize + 1, 0);
        positions().for_each(|position| self.starts[cell(position)] += 1);
        (1..self.starts.len()).for_each(|index| self.starts[index] += self.starts[index - 1]);
        for (index, position) in positions().enumerate() {
            self.starts[cell(position)] -= 1;
            self.sorted[self.starts[cell(position)]] = (position, index);
        }

        let (mut near, mut neighbors) =
            (Vec::with_capacity(256), Vec::with_capacity(self.max_neighbors));
        for &(position, index) in &self.sorted {
            near.clear();
            for middle in [cell(position) - columns, cell(position), cell(position) + columns] {
                let run = self.sorted[self.starts[middle - 1]..self.starts[middle + 2]].iter();
                let measured = run.map(|&(there, other)| (there.distance_squared(position), other));
                near.extend(
                    measured.filter(|&(square, other)| square < range * range && other != index),
                );
            }
            if near.len() > self.max_neighbors {
                near.select_nth_unstable_by_key(self.max_neighbors, |&(square, _)| {
                    square.to_bits()
                });
                near.truncate(self.max_neighbors);
            }
            neighbors.clear();
            neighbors.extend(near.iter().map(|&(_, other)| Cow::Borrowed(&self.agents[other])));
            let (goal, speed) = self.orders[index];
            let wish = ((goal - position) / self.tick).clamp_length_max(speed);
            self.velocities[index] = self.agents[index].compute_avoiding_velocity(
                &neighbors,
                &[],
                wish,
                speed,
                self.tick,
                &self.options,
            );
        }
        for (agent, &velocity) in self.agents.iter_mut().zip(&self.velocities) {
            agent.velocity = velocity;
            agent.position += velocity * self.tick;
        }
    }
}
