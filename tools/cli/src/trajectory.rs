//! Trajectories as CSV, or in the text format that PedPy loads.

use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use lockstride::{Agent, AgentState, Event, Fx, Location, Scenario, World};

use crate::files::Output;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    /// Frames are evenly spaced, so it has no rows between samples.
    PedPy,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        let is_text =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt"));
        if is_text { Self::PedPy } else { Self::Csv }
    }
}

pub struct Trajectory {
    out: Output,
    format: Format,
    every: u32,
    /// The last tick at which every agent was written.
    sampled: Option<u32>,
    /// The name of each motion, as a cell.
    actions: Vec<String>,
}

/// A length in a survey's coordinates, to a tenth of a millimetre.
pub struct Metres(pub Fx, pub i64);

impl std::fmt::Display for Metres {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let tenths = ((i128::from(self.0.to_bits()) * 10_000 + (1 << 15)) >> 16)
            + i128::from(self.1) * 10_000;
        write!(
            f,
            "{}{}.{:04}",
            if tenths < 0 { "-" } else { "" },
            tenths.abs() / 10_000,
            tenths.abs() % 10_000
        )
    }
}

pub fn state_name(state: AgentState) -> &'static str {
    match state {
        AgentState::Moving => "moving",
        AgentState::Arrived => "arrived",
        AgentState::Unreachable => "unreachable",
        AgentState::Fallen => "fallen",
        AgentState::OnLink => "on_link",
        _ => "waiting",
    }
}

/// A name as a cell that a spreadsheet takes for text.
fn cell(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if name.contains([',', ';', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", name.replace('"', "\"\""))
    } else {
        format!("{guard}{name}")
    }
}

impl Trajectory {
    pub fn new(
        mut out: Output,
        format: Format,
        every: u32,
        scenario: &Scenario,
    ) -> io::Result<Self> {
        match format {
            Format::Csv => writeln!(out, "tick,id,x,y,radius,state,panic,action,group,floor,z")?,
            Format::PedPy => {
                let rate = f64::from(scenario.tick_rate) / f64::from(every);
                writeln!(out, "# framerate: {rate}\n# id\tframe\tx/m\ty/m\tz/m")?;
            }
        }
        Ok(Self {
            out,
            format,
            every,
            sampled: None,
            actions: scenario.motions.iter().map(|motion| cell(&motion.name)).collect(),
        })
    }

    pub fn observe(&mut self, world: &World) -> io::Result<()> {
        if self.sampled.is_none() || world.tick().is_multiple_of(self.every) {
            self.sample(world)?;
        }
        for event in world.report().events {
            if let Event::Left(agent) | Event::Removed(agent) = event {
                self.row(world, agent, "left")?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self, world: &World) -> Result<()> {
        if self.sampled != Some(world.tick()) {
            self.sample(world)?;
        }
        self.out.keep()
    }

    fn sample(&mut self, world: &World) -> io::Result<()> {
        self.sampled = Some(world.tick());
        world.agents().try_for_each(|agent| self.row(world, &agent, state_name(agent.state)))
    }

    fn row(&mut self, world: &World, agent: &Agent, state: &str) -> io::Result<()> {
        let [east, north] = world.scenario().origin;
        let Location { floor, at, height, .. } = agent.location;
        let (x, y, z) = (Metres(at.x, east), Metres(at.y, north), Metres(height, 0));
        if self.format == Format::PedPy {
            let frame = world.tick().is_multiple_of(self.every).then(|| world.tick() / self.every);
            return frame.map_or(Ok(()), |frame| {
                writeln!(self.out, "{}\t{frame}\t{x}\t{y}\t{z}", agent.id)
            });
        }
        let link = world.link_progress(agent.id).and_then(|ride| world.link(ride.link));
        writeln!(
            self.out,
            "{},{},{x},{y},{},{state},{:.2},{},{},{},{z}",
            world.tick(),
            agent.id,
            Metres(agent.radius, 0),
            agent.panic,
            agent.motion.map_or("", |motion| &self.actions[usize::from(motion.0)]),
            agent.group.and_then(|id| world.group(id)).map_or(String::new(), |status| {
                if status.group.name.is_empty() {
                    status.id.to_string()
                } else {
                    cell(&status.group.name)
                }
            }),
            cell(link.map_or(world.floors().name(floor).unwrap_or_default(), |link| &link.name))
        )
    }
}
