//! `info` and `dump`.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use lockstride::diagnostics::{agent_fields, global_fields};
use lockstride::{AgentId, RULES_VERSION, World};
use lockstride_replay::{Ending, Player};
use serde_json::{Map, Value, json};

use crate::files::open_log;
use crate::trajectory::{Metres, state_name};
use crate::{Engine, Status, print};

#[derive(Args)]
pub struct Info {
    /// The log
    log: PathBuf,
    /// Print it as one JSON object
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn execute(self) -> Result<Status> {
        let mut log = open_log(&self.log)?;
        let info = log.info().with_context(|| self.log.display().to_string())?;
        let agents = log.keyframe(log.first_tick()).ok().map(|world| world.agents().len());
        let scenario = log.scenario();
        let json = json!({
            "format_version": log.format_version(),
            "rules_version": log.rules_version(),
            "seed": scenario.seed,
            "tick_rate": scenario.tick_rate,
            "first_tick": log.first_tick(),
            "last_tick": info.last_tick,
            "ticks": info.last_tick - log.first_tick(),
            "hash": info.last_hash.to_string(),
            "agents": agents,
            "commands": info.commands,
            "scheduled": scenario.schedule.len(),
            "keyframes": info.keyframes.len(),
            "bytes": info.bytes,
            "keyframe_bytes": info.keyframe_bytes,
            "finished": info.ending == Ending::Finished,
            "ending": info.ending.to_string(),
        });
        let line = |(key, value): (&String, &Value)| {
            format!(
                "{:16}{}\n",
                key.replace('_', " "),
                value.as_str().map_or(value.to_string(), str::to_owned)
            )
        };
        print(
            self.json,
            &json,
            &json.as_object().into_iter().flatten().map(line).collect::<String>(),
        )?;
        if !log.can_replay() {
            eprintln!(
                "note: this build has rules version {RULES_VERSION}, so it cannot verify the log"
            );
        }
        Ok(if matches!(info.ending, Ending::Damaged(..)) {
            Status::BadInput
        } else {
            Status::Success
        })
    }
}

#[derive(Args)]
pub struct Dump {
    /// The log
    log: PathBuf,
    /// The tick [default: the last]
    #[arg(long, value_name = "N")]
    tick: Option<u32>,
    /// Only this agent; repeatable
    #[arg(long, value_name = "ID")]
    agent: Vec<u32>,
    /// Print it as one JSON object
    #[arg(long)]
    json: bool,
}

impl Dump {
    pub fn execute(self, engine: Engine) -> Result<Status> {
        let (name, mut log) = (|| self.log.display().to_string(), open_log(&self.log)?);
        let tick = self
            .tick
            .map_or_else(|| log.info().map(|info| info.last_tick), Ok)
            .with_context(name)?;
        if !log.can_replay() {
            let world = log.keyframe(tick).with_context(name)?;
            if world.tick() != tick {
                eprintln!(
                    "note: a log under other rules cannot be replayed, so this is its keyframe of tick {}",
                    world.tick()
                );
            }
            return self.show(&world).map(|()| Status::Success);
        }
        let mut player = Player::new(&mut log).with_context(name)?;
        engine.apply(player.world_mut());
        player.seek(tick).with_context(name)?;
        self.show(player.world())?;
        if player.world().hash() == player.recorded() {
            return Ok(Status::Success);
        }
        eprintln!(
            "{}: this is the replayed state; the log has another hash for it, {}",
            name(),
            player.recorded()
        );
        Ok(Status::Diverged)
    }

    fn show(&self, world: &World) -> Result<()> {
        let object = |fields: &[(&str, String)]| -> Map<String, Value> {
            fields.iter().map(|(name, value)| (name.to_string(), value.as_str().into())).collect()
        };
        let (globals, origin) = (global_fields(world), world.scenario().origin);
        let mut text = format!("tick {}\nhash {}\n", world.tick(), world.hash());
        if origin != [0, 0] {
            writeln!(text, "origin {origin:?}, which the fields' coordinates are relative to")?;
        }
        globals.iter().try_for_each(|(name, value)| writeln!(text, "{name} {value}"))?;
        let ids: Vec<AgentId> = if self.agent.is_empty() {
            world.agents().map(|agent| agent.id).collect()
        } else {
            self.agent.iter().copied().map(AgentId).collect()
        };
        let mut agents = Vec::new();
        for id in ids {
            let (agent, fields) = world
                .agent(id)
                .zip(agent_fields(world, id))
                .with_context(|| format!("there is no agent {id} at tick {}", world.tick()))?;
            writeln!(text, "\nagent {id}")?;
            fields[1..]
                .iter()
                .try_for_each(|(name, value)| writeln!(text, "  {name:14}{value}"))?;
            let [x, y] =
                [Metres(agent.location.at.x, origin[0]), Metres(agent.location.at.y, origin[1])]
                    .map(|metres| metres.to_string().parse::<f64>().ok());
            let (floor, z) =
                (world.floors().name(agent.location.floor), agent.location.height.to_num::<f64>());
            agents.push(json!({ "id": id, "x": x, "y": y, "z": z, "floor": floor, "state": state_name(agent.state), "fields": object(&fields) }));
        }
        let json = json!({ "tick": world.tick(), "hash": world.hash().to_string(), "origin": origin, "fields": object(&globals), "agents": agents });
        Ok(print(self.json, &json, &text)?)
    }
}
