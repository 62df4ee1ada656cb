//! A scene and what was done to it, as a scenario with a picture for each painted layer.

use anyhow::{Context, Result, ensure};
use lockstride::situation::Layer;
use lockstride::{Fx, Vec2, World};
use lockstride_scenario::Scene;
use serde_json::{Value, json};

use crate::acts::{Act, written};

const MOST_PIXELS: i64 = 1 << 26;

/// The paint is as it stands in `world`, and is there from the start. Other acts keep their ticks.
pub(crate) fn scenario(
    scene: &Scene,
    acts: &[(u32, Act)],
    world: &World,
) -> Result<Vec<(String, Vec<u8>)>> {
    let (mut files, scenario) = (scene.bundle()?, world.scenario());
    let mut root: Value = toml::from_slice(&files[0].1)?;
    let name_of = |wanted| {
        let added = acts.iter().find_map(|(_, act)| match act {
            Act::Layer { id, name, .. } if *id == wanted => Some(name),
            _ => None,
        });
        added
            .or(scene.situations.get(wanted.0 as usize).map(|situation| &situation.name))
            .cloned()
            .unwrap_or_default()
    };
    let mut events = root["event"].as_array().cloned().unwrap_or_default();
    for (tick, act) in acts {
        if let (Act::Layer { name, .. }, Some(table)) = (act, act.table(scenario)?) {
            root["situation"][name] = table;
        }
        if let Some(mut event) = act.event(scenario, name_of) {
            (event["tick"], event["skip_dead"]) = (json!(tick), json!(true));
            events.push(event);
        }
    }
    for (id, situation) in world.situations() {
        if acts
            .iter()
            .any(|(_, act)| matches!(act, Act::Paint { situation, .. } if *situation == id))
        {
            let mut name = format!("layer-{id}.png");
            while files.iter().any(|(other, _)| *other == name) {
                name.insert(0, '_');
            }
            let (corner, bytes) = picture(&situation.layer)
                .with_context(|| format!("the layer `{}`", situation.name))?;
            root["situation"][&situation.name]["layer"] = json!({ "file": name, "corner": written(scenario, corner), "cell_size": situation.layer.cell_size().to_num::<f64>() });
            files.push((name, bytes));
        }
    }
    if !events.is_empty() {
        root["event"] = events.into();
    }
    files[0].1 = toml::to_string(&root)?.into_bytes();
    Ok(files)
}

/// Where its first pixel lies, and a PNG that is black where the paint is.
fn picture(layer: &Layer) -> Result<(Vec2, Vec<u8>)> {
    let [first, last] = [i32::min, i32::max].map(|pick| {
        layer.cells().reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])]).unwrap_or_default()
    });
    let [columns, rows] = [0, 1].map(|axis| i64::from(last[axis]) - i64::from(first[axis]) + 1);
    ensure!(
        columns.saturating_mul(rows) <= MOST_PIXELS,
        "it would be {columns} by {rows} pixels, which is too many"
    );
    let (mut pixels, mut bytes) = (vec![255; (columns * rows) as usize], Vec::new());
    layer.cells().for_each(|[column, row]| {
        pixels[(row - first[1]) as usize * columns as usize + (column - first[0]) as usize] = 0
    });
    let mut writer = png::Encoder::new(&mut bytes, columns as u32, rows as u32).write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    let [x, y] = first.map(|cells| Fx::saturating_mul_int(layer.cell_size(), cells));
    Ok((layer.corner() + Vec2 { x, y }, bytes))
}
