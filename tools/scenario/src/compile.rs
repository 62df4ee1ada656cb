//! From the tables of a file to a [`Scenario`].

use std::collections::BTreeSet;
use std::sync::Arc;

use lockstride::{Action, Group, GroupId, Profile, Scenario};
use serde::de::DeserializeOwned;

use crate::document::{Document, Entry, Value, take};
use crate::error::{Problems, keep_ok};
use crate::events::{self, TimedCommand};
use crate::fixtures::{door, link, zone};
use crate::level::RawLevel;
use crate::names::{Names, numbered};
use crate::number::Origin;
use crate::scene::Origins;
use crate::text::Folder;
use crate::{Error, Problem, Scene, schema, situations, tuning};

pub(crate) fn compile(document: &Arc<Document>, mut folder: Folder) -> Result<Scene, Error> {
    let (mut root, mut problems) = (document.root()?, Problems::default());
    let top = document.absent_entry();
    let (map, map_entry) = table::<schema::Map>(document, &mut root, "map", &mut problems);
    let floors = keep_ok(document.named::<schema::Map>(&mut root, "floor"), &mut problems);
    let ramps = keep_ok(document.named::<schema::Ramp>(&mut root, "ramp"), &mut problems);
    let links = keep_ok(document.named::<schema::Link>(&mut root, "link"), &mut problems);
    let (dense, dense_entry) = table::<schema::Dense>(document, &mut root, "dense", &mut problems);
    let (perception, perception_entry) = table(document, &mut root, "perception", &mut problems);
    let mut profiles =
        keep_ok(document.named::<schema::Profile>(&mut root, "profile"), &mut problems);
    let zones = keep_ok(document.named::<schema::Zone>(&mut root, "zone"), &mut problems);
    let doors = keep_ok(document.named::<schema::Door>(&mut root, "door"), &mut problems);
    let situation_tables = situations::Tables::read(document, &mut root, &mut problems);
    let groups = keep_ok(document.named::<schema::Group>(&mut root, "group"), &mut problems);
    let spawns = keep_ok(document.listed::<schema::Spawn>(&mut root, "spawn"), &mut problems);
    // An event has room for every command, so it is too large to copy from list to list.
    let events = keep_ok(document.listed::<Box<schema::Event>>(&mut root, "event"), &mut problems);
    let settings = problems.note(document.read::<schema::Settings>(root));
    let (settings, settings_entry) =
        settings.unwrap_or_else(|| (schema::Settings::default(), top.clone()));
    let (level, extras) =
        RawLevel::read((map, map_entry.clone()), floors, ramps, &mut folder, &mut problems);
    let zones = join("zone", extras.zones, zones, &mut problems);
    let doors = join("door", extras.doors, doors, &mut problems);
    let timed = events::timeline(spawns, events, &mut folder, &mut problems);
    problems.check()?;

    // A spawn that names no profile gets profile 0, so `default` goes first.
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
    let [motions, signals, situations] = situation_tables.ids();
    let mut names = Names {
        motions,
        signals,
        situations,
        situation_definitions: Vec::new(),
        groups: numbered(&groups),
        group_definitions: Vec::new(),
        floors: Default::default(),
        links: numbered(&links),
        origin: level.origin().unwrap_or_else(|| {
            Origin::of(corners.chain(timed.iter().flat_map(TimedCommand::points)))
        }),
        profiles: numbered(&profiles),
        profile_definitions: Vec::new(),
        zones: numbered(&zones),
        doors: numbered(&doors),
    };
    timed.iter().for_each(|timed| timed.declare(&mut names));

    let mut scenario = Scenario::default();
    scenario.origin = names.origin.0;
    // Without its floors, each place on them would be reported too.
    level.compile(&mut scenario, &mut names, timed.iter().any(TimedCommand::adds_ground))?;
    scenario.seed = settings.seed.unwrap_or(scenario.seed);
    scenario.tick_rate = settings.tick_rate.unwrap_or(scenario.tick_rate);
    scenario.search_budget = settings.search_budget;
    scenario.profiles = keep_ok(
        profiles.iter().map(|(name, table, entry)| {
            document.recover(tuning::profile(name, table, entry), Profile::default)
        }),
        &mut problems,
    );
    names.profile_definitions.clone_from(&scenario.profiles);
    scenario.dense = problems.note(tuning::dense(&dense, &dense_entry)).unwrap_or_default();
    scenario.perception =
        problems.note(tuning::perception(&perception, &perception_entry)).unwrap_or_default();
    scenario.zones = keep_ok(
        zones.iter().map(|(name, table, entry)| zone(name, table, entry, &names)),
        &mut problems,
    );
    scenario.doors = keep_ok(
        doors.iter().map(|(name, table, entry)| door(name, table, entry, &names)),
        &mut problems,
    );
    scenario.links = keep_ok(
        links.iter().map(|(name, table, entry)| link(name, table, entry, &names)),
        &mut problems,
    );
    let mut sources =
        situation_tables.compile(&mut scenario, &mut names, &mut folder, &top, &mut problems);
    for (id, (name, table, entry)) in (0..).map(GroupId).zip(groups) {
        let group = problems
            .note(tuning::group(&name, &table, &entry, &names))
            .unwrap_or_else(|| Group::new(name));
        if table.active.unwrap_or(true) {
            scenario.at_tick(
                0,
                Action::FormGroup { id, group: group.clone().into(), agents: Vec::new() },
            );
            sources.schedule.push(entry);
        }
        names.group_definitions.push(group);
    }
    let commands = keep_ok(
        timed
            .iter()
            .map(|timed| document.recover(timed.compile(&names), events::placeholder_command)),
        &mut problems,
    );
    let tables = timed.into_iter().map(|timed| (timed.entry, timed.repeats));
    let (schedule, scheduled) =
        problems.note(crate::repeats::repeat(tables, commands)).unwrap_or_default();
    problems.check()?;
    scenario.schedule.extend(schedule);

    let origins = Origins {
        settings: settings_entry,
        map: map_entry,
        dense: dense_entry,
        perception: perception_entry,
        profiles: entries(profiles),
        zones: entries(zones),
        doors: entries(doors),
        links: entries(links),
        motions: sources.motions,
        signals: sources.signals,
        schedule: sources.schedule.into_iter().chain(scheduled).collect(),
    };
    let mut passed_over = problems.warnings;
    passed_over.extend(settings.ticks.and_then(|ticks| too_late(&scenario, &origins, ticks)));
    Ok(Scene {
        is_y_down: extras.is_y_down,
        passed_over,
        scenario,
        ticks: settings.ticks,
        files: folder.files().to_vec(),
        situations: names.situation_definitions,
        groups: names.group_definitions,
        origins,
        companions: extras.companions,
        document: document.clone(),
        folder,
    })
}

/// A warning for the first spawn or event that a run of `ticks` never gets to.
fn too_late(scenario: &Scenario, origins: &Origins, ticks: u32) -> Option<Problem> {
    let mut previous = None;
    // The repeats of an event follow it in the schedule, and may well outlast the run.
    let firsts = scenario
        .schedule
        .iter()
        .zip(&origins.schedule)
        .filter(|(_, entry)| previous.replace(entry.offset) != Some(entry.offset));
    let late = Vec::from_iter(firsts.filter(|((tick, _), _)| *tick > ticks));
    let &((tick, _), entry) = late.first()?;
    let more =
        if late.len() > 1 { format!(", nor do {} more", late.len() - 1) } else { String::new() };
    Some(entry.problem(
        &["tick"],
        format_args!(
            "the run ends at `ticks` = {ticks}, so this at tick {tick} never happens{more}"
        ),
    ))
}

/// Reads an optional table, or gives its default if it is absent or wrong.
fn table<T: DeserializeOwned + Default>(
    document: &Document,
    root: &mut Value<'_>,
    key: &str,
    problems: &mut Problems,
) -> (T, Entry) {
    let read = take(root, key).and_then(|table| problems.note(document.read(table)));
    read.unwrap_or_else(|| (T::default(), document.absent_entry()))
}

/// Appends the scenario's zones or doors to the map's, and reports each name that is used twice.
fn join<T>(
    kind: &str,
    mut all: Vec<(String, T, Entry)>,
    more: Vec<(String, T, Entry)>,
    problems: &mut Problems,
) -> Vec<(String, T, Entry)> {
    all.extend(more);
    let mut names = BTreeSet::new();
    let twice = all.iter().filter(|(name, ..)| !names.insert(name));
    keep_ok::<()>(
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
