//! From the tables of a file to a [`Scenario`].

use std::collections::BTreeSet;
use std::sync::Arc;

use lockstride::{Action, Door, Group, GroupId, Profile, Scenario, Zone};
use serde::de::DeserializeOwned;

use crate::document::{Document, Entry, Value, take};
use crate::error::{Problems, keep};
use crate::events::{self, Timed};
use crate::map::{Fittings, RawMap};
use crate::names::{Names, numbered};
use crate::number::Origin;
use crate::scene::Origins;
use crate::text::Folder;
use crate::{Error, Problem, Scene, schema, situations, tuning};

pub(crate) fn compile(document: &Arc<Document>, mut folder: Folder) -> Result<Scene, Error> {
    let (mut root, mut problems) = (document.root()?, Problems::default());
    let top = document.nowhere();
    let (map, map_entry) = table::<schema::Map>(document, &mut root, "map", &mut problems);
    let (dense, dense_entry) = table::<schema::Dense>(document, &mut root, "dense", &mut problems);
    let (perception, perception_entry) = table(document, &mut root, "perception", &mut problems);
    let mut profiles = keep(document.named::<schema::Profile>(&mut root, "profile"), &mut problems);
    let zones = keep(document.named::<schema::Zone>(&mut root, "zone"), &mut problems);
    let doors = keep(document.named::<schema::Door>(&mut root, "door"), &mut problems);
    let staging = situations::Tables::read(document, &mut root, &mut problems);
    let groups = keep(document.named::<schema::Group>(&mut root, "group"), &mut problems);
    let spawns = keep(document.listed::<schema::Spawn>(&mut root, "spawn"), &mut problems);
    let events = keep(document.listed::<schema::Event>(&mut root, "event"), &mut problems);
    let settings = problems.note(document.read::<schema::Settings>(root));
    let (settings, settings_entry) =
        settings.unwrap_or_else(|| (schema::Settings::default(), top.clone()));
    let (map, fittings) = problems
        .note(RawMap::read(&map, &map_entry, &mut folder))
        .unwrap_or((RawMap::Open, Fittings::default()));
    let zones = join("zone", fittings.zones, zones, &mut problems);
    let doors = join("door", fittings.doors, doors, &mut problems);
    let timed = events::timeline(spawns, events, &mut folder, &mut problems);
    problems.check()?;

    // A spawn that names no profile gets the first.
    let default = profiles
        .iter()
        .position(|(name, ..)| name == "default")
        .map(|index| profiles.remove(index));
    profiles.insert(
        0,
        default.unwrap_or_else(|| ("default".into(), schema::Profile::default(), top.clone())),
    );
    let corners = zones.iter().flat_map(|(_, zone, _)| {
        schema::outline(zone.rect, zone.polygon.as_deref()).unwrap_or_default()
    });
    let [motions, signals, situations] = staging.ids();
    let mut names = Names {
        motions,
        signals,
        situations,
        definitions: Vec::new(),
        groups: numbered(&groups),
        parties: Vec::new(),
        origin: map
            .origin()
            .unwrap_or_else(|| Origin::of(corners.chain(timed.iter().flat_map(Timed::points)))),
        profiles: numbered(&profiles),
        zones: numbered(&zones),
        doors: numbered(&doors),
    };

    let mut scenario =
        Scenario::new(problems.note(map.place(names.origin, &map_entry)).unwrap_or_default());
    scenario.seed = settings.seed.unwrap_or(scenario.seed);
    scenario.tick_rate = settings.tick_rate.unwrap_or(scenario.tick_rate);
    (scenario.search_budget, scenario.origin) = (settings.search_budget, names.origin.0);
    scenario.profiles = keep(
        profiles.iter().map(|(name, table, entry)| {
            document.excuse(tuning::profile(name, table, entry), Profile::default)
        }),
        &mut problems,
    );
    scenario.dense = problems.note(tuning::dense(&dense, &dense_entry)).unwrap_or_default();
    scenario.perception =
        problems.note(tuning::perception(&perception, &perception_entry)).unwrap_or_default();
    scenario.zones = keep(
        zones.iter().map(|(name, table, entry)| zone(name, table, entry, names.origin)),
        &mut problems,
    );
    scenario.doors = keep(
        doors.iter().map(|(name, table, entry)| door(name, table, entry, names.origin)),
        &mut problems,
    );
    let mut staged = staging.compile(&mut scenario, &mut names, &mut folder, &top, &mut problems);
    for (id, (name, table, entry)) in (0..).map(GroupId).zip(groups) {
        let group = problems
            .note(tuning::group(&name, &table, &entry, &names))
            .unwrap_or_else(|| Group::new(name));
        if table.active.unwrap_or(true) {
            scenario.at_tick(
                0,
                Action::FormGroup { id, group: group.clone().into(), agents: Vec::new() },
            );
            staged.schedule.push(entry);
        }
        names.parties.push(group);
    }
    scenario.schedule.extend(keep(
        timed.iter().map(|timed| document.excuse(timed.compile(&names), events::no_command)),
        &mut problems,
    ));
    problems.check()?;

    let origins = Origins {
        settings: settings_entry,
        map: map_entry,
        dense: dense_entry,
        perception: perception_entry,
        profiles: entries(profiles),
        zones: entries(zones),
        doors: entries(doors),
        motions: staged.motions,
        signals: staged.signals,
        schedule: staged
            .schedule
            .into_iter()
            .chain(timed.into_iter().map(|timed| timed.entry))
            .collect(),
    };
    Ok(Scene {
        scenario,
        ticks: settings.ticks,
        files: folder.files().to_vec(),
        situations: names.definitions,
        groups: names.parties,
        origins,
        companions: fittings.companions,
        document: document.clone(),
        folder,
    })
}

/// A table that may be left out.
fn table<T: DeserializeOwned + Default>(
    document: &Document,
    root: &mut Value<'_>,
    key: &str,
    problems: &mut Problems,
) -> (T, Entry) {
    let read = take(root, key).and_then(|table| problems.note(document.read(table)));
    read.unwrap_or_else(|| (T::default(), document.nowhere()))
}

/// Those of the map, and then those of the scenario.
fn join<T>(
    kind: &str,
    mut all: Vec<(String, T, Entry)>,
    more: Vec<(String, T, Entry)>,
    problems: &mut Problems,
) -> Vec<(String, T, Entry)> {
    all.extend(more);
    let mut names = BTreeSet::new();
    let twice = all.iter().filter(|(name, ..)| !names.insert(name));
    keep::<()>(
        twice.map(|(name, _, entry)| {
            Err(entry.problem(&[], format_args!("the map has a {kind} named `{name}` already")))
        }),
        problems,
    );
    all
}

fn entries<T>(tables: Vec<(String, T, Entry)>) -> Vec<Entry> {
    tables.into_iter().map(|(.., entry)| entry).collect()
}

fn zone(name: &str, table: &schema::Zone, entry: &Entry, origin: Origin) -> Result<Zone, Problem> {
    let outline =
        schema::outline(table.rect, table.polygon.as_deref()).map_err(entry.blame("polygon"))?;
    let mut zone = Zone::new(
        name,
        origin.places(&outline).map_err(|cause| entry.problem(&["rect", "polygon"], cause))?,
    );
    zone.cost = entry.number("cost", table.cost)?.unwrap_or(zone.cost);
    zone.speed_factor =
        entry.number("speed_factor", table.speed_factor)?.unwrap_or(zone.speed_factor);
    Ok(zone)
}

fn door(name: &str, table: &schema::Door, entry: &Entry, origin: Origin) -> Result<Door, Problem> {
    let (from, to) = (
        origin.place(table.from.0).map_err(entry.blame("from"))?,
        origin.place(table.to.0).map_err(entry.blame("to"))?,
    );
    let mut door = Door::new(name, from, to);
    door.open = table.open.unwrap_or(door.open);
    Ok(door)
}
