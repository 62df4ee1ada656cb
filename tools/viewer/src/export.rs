//! A scene and what was done to it, as a scenario that plays as the run did.

use anyhow::Result;
use lockstride::World;
use lockstride_scenario::Scene;
use serde_json::{Value, json};

use crate::acts::Act;
use crate::history::Step;

/// How long a scene with `ticks` goes on after the last act, at least, in seconds.
const AFTERMATH: u32 = 60;

/// Each act becomes an event at its tick. `world` is the run at the tick that is shown.
pub(crate) fn scenario(
    scene: &Scene,
    steps: &[Step],
    world: &World,
) -> Result<Vec<(String, Vec<u8>)>> {
    let (mut files, scenario) = (scene.bundle()?, world.scenario());
    let mut root: Value = toml::from_slice(&files[0].1)?;
    for signal in &scenario.signals[scene.scenario.signals.len()..] {
        root["signal"][&signal.name] = json!({ "on": signal.on });
    }
    let mut events = root["event"].as_array().cloned().unwrap_or_default();
    for (tick, act) in steps.iter().flat_map(|step| step.acts.iter().map(|act| (step.tick, act))) {
        if let (Act::Layer { name, .. }, Some(mut table)) = (act, act.table(scenario)?) {
            table["active"] = json!(false);
            root["situation"][name] = table;
        }
        let (key, value) = act.event(scenario);
        events.push(json!({ "tick": tick, "skip_dead": true, key: value }));
    }
    if !events.is_empty() {
        root["event"] = events.into();
    }
    if let Some(ticks) = scene.ticks {
        let ends =
            steps.iter().map(|step| step.tick.saturating_add(AFTERMATH * scenario.tick_rate));
        root["ticks"] = ends.fold(ticks.max(world.tick()), u32::max).into();
    }
    files[0].1 = toml::to_string(&root)?.into_bytes();
    Ok(files)
}
