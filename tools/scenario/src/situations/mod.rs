//! The `[action]`, `[signal]` and `[situation]` tables.

mod rules;
pub(crate) mod schema;
mod templates;

use std::collections::BTreeMap;

use lockstride::situation::{Layer, Signal, Situation, Value};
use lockstride::{Action, Fx, Motion, Scenario, SituationId, Vec2, limits};

use crate::document::{self, Document, Entry};
use crate::error::{Problems, keep_ok};
use crate::mask::Mask;
use crate::names::{Names, numbered};
use crate::text::Folder;
use crate::{Error, Problem};
use rules::Scope;
use templates::Templates;

type Named<T> = Vec<(String, T, Entry)>;

/// The tables, with every template filled in.
pub(crate) struct Tables {
    /// Indexed by `MotionId`. A default action has a table only if the file changes it.
    actions: Vec<(String, Vec<(schema::Action, Entry)>)>,
    signals: Named<schema::Signal>,
    situations: Named<SituationTables>,
}

struct SituationTables {
    table: schema::Situation,
    sensors: Named<schema::Sensor>,
    rules: Vec<(schema::Rule, Entry)>,
}

/// Where the parts came from that [`Tables::compile`] adds to a scenario.
pub(crate) struct Sources {
    pub motions: Vec<Entry>,
    pub signals: Vec<Entry>,
    pub schedule: Vec<Entry>,
}

impl Tables {
    pub fn read(
        document: &Document,
        root: &mut document::Value<'_>,
        problems: &mut Problems,
    ) -> Self {
        let is_template = |(_, table): &(String, document::Value<'_>)| {
            table.get_ref().get("template").and_then(|flag| flag.get_ref().as_bool()) == Some(true)
        };
        let (own, placed): (Vec<_>, Vec<_>) = keep_ok(document.tables(root, "situation"), problems)
            .into_iter()
            .partition(is_template);
        let mut situations = Vec::new();
        let mut changes =
            keep_ok(document.named(&mut templates::standard(&(0..0)), "action"), problems);
        if !placed.is_empty() {
            let templates = Templates::new(document, own.into_iter());
            for (name, table) in placed {
                let Some(mut table) = problems.note(templates.expand(document, table)) else {
                    continue;
                };
                let sensors = keep_ok(document.named(&mut table, "sensor"), problems);
                let rules = keep_ok(document.listed(&mut table, "rule"), problems);
                situations.extend(problems.note(document.read(table)).map(|(table, entry)| {
                    (name, SituationTables { table, sensors, rules }, entry)
                }));
            }
        }
        changes.extend(keep_ok(document.named(root, "action"), problems));
        let mut actions: Vec<_> = Scenario::default()
            .motions
            .into_iter()
            .map(|motion| (motion.name, Vec::new()))
            .collect();
        for (name, table, entry) in changes.into_iter().take(2 * limits::MOTIONS as usize) {
            match actions.iter_mut().find(|(other, _)| *other == name) {
                Some((_, tables)) => tables.push((table, entry)),
                None => actions.push((name, vec![(table, entry)])),
            }
        }
        Self { actions, signals: keep_ok(document.named(root, "signal"), problems), situations }
    }

    /// The ids of the actions, the signals and the situations.
    pub fn ids(&self) -> [BTreeMap<String, u32>; 3] {
        [
            self.actions.iter().map(|(name, _)| name.clone()).zip(0..).collect(),
            numbered(&self.signals),
            numbered(&self.situations),
        ]
    }

    /// Adds the actions, signals and situations to a scenario whose schedule is still empty, and
    /// stores the situations' definitions in `names`.
    pub fn compile(
        self,
        scenario: &mut Scenario,
        names: &mut Names,
        folder: &mut Folder,
        top: &Entry,
        problems: &mut Problems,
    ) -> Sources {
        let mut sources =
            Sources { motions: Vec::new(), signals: Vec::new(), schedule: Vec::new() };
        for (id, (name, tables)) in self.actions.iter().enumerate() {
            if id == scenario.motions.len() {
                scenario.add_motion(Motion::new(name, Fx::ONE));
            }
            keep_ok(
                tables.iter().map(|(table, entry)| {
                    apply_action_table(&mut scenario.motions[id], table, entry, names)
                }),
                problems,
            );
            sources.motions.push(tables.last().map_or(top, |(_, entry)| entry).clone());
        }
        for (name, table, entry) in self.signals {
            let mut signal = Signal::new(name, table.on.unwrap_or(false));
            signal.cycle = table.cycle.and_then(|cycle| {
                problems.note(cycle.fixed("cycle").map_err(entry.blame("cycle")))
            });
            scenario.add_signal(signal);
            sources.signals.push(entry);
        }
        for (id, (name, written, entry)) in (0..).map(SituationId).zip(self.situations) {
            let situation = problems
                .note(written.compile(&name, &entry, names, folder))
                .unwrap_or_else(|| Situation::new(name));
            if written.table.active.unwrap_or(true) {
                scenario
                    .at_tick(0, Action::AddSituation { id, situation: situation.clone().into() });
                sources.schedule.push(entry);
            }
            names.situation_definitions.push(situation);
        }
        sources
    }
}

/// The one situation of a document, for a scenario that is compiled already.
pub(crate) fn compile_single(document: &Document, scenario: &Scenario) -> Result<Situation, Error> {
    let mut problems = Problems::default();
    let mut tables = Tables::read(document, &mut document.root()?, &mut problems);
    problems.check()?;
    let (name, written, entry) = tables
        .situations
        .pop()
        .ok_or_else(|| document.absent_entry().problem(&[], "there is no situation"))?;
    Ok(written.compile(&name, &entry, &Names::of(scenario), &mut Folder::Nowhere)?)
}

fn apply_action_table(
    motion: &mut Motion,
    table: &schema::Action,
    entry: &Entry,
    names: &Names,
) -> Result<(), Problem> {
    if let Some(displacement) = table.r#move {
        let [x, y] = displacement.fixed("move").map_err(entry.blame("move"))?;
        motion.displacement = Vec2 { x, y };
    }
    motion.turn = entry.number("turn", table.turn)?.unwrap_or(motion.turn);
    motion.duration = entry.number("duration", table.duration)?.unwrap_or(motion.duration);
    motion.everywhere = table.everywhere.unwrap_or(motion.everywhere);
    motion.clip = table.clip.clone().unwrap_or_else(|| motion.clip.clone());
    for (key, written, list) in
        [("after", &table.after, &mut motion.after), ("next", &table.next, &mut motion.next)]
    {
        if let Some(written) = written {
            *list = names.motions(written).map_err(entry.blame(key))?;
        }
    }
    Ok(())
}

impl SituationTables {
    fn compile(
        &self,
        name: &str,
        entry: &Entry,
        names: &Names,
        folder: &mut Folder,
    ) -> Result<Situation, Problem> {
        let (table, mut situation, mut scope) =
            (&self.table, Situation::new(name), Scope::new(names));
        situation.zone = table
            .zone
            .as_ref()
            .map(|zone| names.zone(zone))
            .transpose()
            .map_err(entry.blame("zone"))?;
        if let Some(table) = &table.layer {
            situation.layer = layer(table, names, folder).map_err(entry.blame("layer"))?;
        }
        let places = table.places.iter().map(|spot| names.place(spot));
        situation.places = places.collect::<Result<_, _>>().map_err(entry.blame("places"))?;
        situation.spacing = entry.number("spacing", table.spacing)?.unwrap_or(situation.spacing);
        (situation.in_panic, situation.once) = (table.in_panic, table.once);
        situation.patience = entry.number("patience", table.patience)?;
        situation.motions = names.motions(&table.actions).map_err(entry.blame("actions"))?;

        scope
            .declare(table.memory.iter(), limits::MEMORY, Value::Memory)
            .map_err(|cause| entry.problem(&["memory"], format_args!("memory: {cause}")))?;
        scope
            .declare(table.timers.iter(), limits::TIMERS, Value::Timer)
            .map_err(|cause| entry.problem(&["timers"], format_args!("timers: {cause}")))?;
        let sensors = self.sensors.iter().map(|(name, ..)| name);
        scope
            .declare(sensors, limits::RULES as u8, Value::Sensor)
            .map_err(|cause| entry.problem(&["sensor"], format_args!("sensors: {cause}")))?;
        for (_, table, entry) in &self.sensors {
            let keys = ["doing", "empty", "proximity", "signal", "agent"];
            situation.add_sensor(scope.sensor(table).map_err(|cause| entry.problem(&keys, cause))?);
        }
        for (table, entry) in &self.rules {
            situation.rules.push(scope.rule(table, entry, !self.table.places.is_empty())?);
        }
        Ok(situation)
    }
}

fn layer(table: &schema::Layer, names: &Names, folder: &mut Folder) -> Result<Layer, String> {
    let corner =
        table.corner.clone().or(table.file.as_ref().map(|_| crate::number::Xy::default().into()));
    let corner = corner.map_or(Ok(Vec2::ZERO), |corner| names.place(&corner))?;
    let cell_size =
        table.cell_size.map_or(Ok(Layer::default().cell_size()), |size| size.fixed("cell_size"))?;
    let mut layer = Layer::new(corner, cell_size);
    if let Some(file) = &table.file {
        let mask =
            Mask::of_paint(&folder.bytes(file)?).map_err(|cause| format!("{file}: {cause}"))?;
        let painted = mask
            .marked
            .iter()
            .enumerate()
            .filter(|&(_, &marked)| marked != table.invert.unwrap_or(false));
        painted.for_each(|(index, _)| {
            layer.set([index % mask.columns, index / mask.columns].map(|part| part as i32), true)
        });
    }
    Ok(layer)
}
