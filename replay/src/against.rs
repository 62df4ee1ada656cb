//! Comparing this build with another one, over one log's commands.
//!
//! The other build runs [`probe`] in a process of its own, and prints lines of tab-separated text.
//! It is run twice: for every tick's checksums, and then for what each phase of one tick changes.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::{self, Stdio};

use lockstride::diagnostics::{
    Fingerprinter, agent_fields, field_names, global_fields, phase_output,
};
use lockstride::{AgentId, RULES_VERSION, World};

use crate::difference::ABSENT;
use crate::log::Rules;
use crate::{Difference, Error, FieldDifference, Log, Player};

const GREETING: &str = "lockstride-probe";
/// In place of a phase: the state before the tick, or at the first tick of the log.
const START: &str = "start";

/// Where another build first computes something else than this one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildDivergence {
    /// The tick.
    pub tick: u32,
    /// The [name](lockstride::Phase::name) of the phase; `start` if the worlds differ when made.
    pub phase: String,
    /// What differs when that phase ends, by rising id, with this build's value first. Empty if the
    /// builds hold the same values and only hash them differently.
    pub fields: Vec<FieldDifference>,
}

/// Values by agent and field.
type Values = BTreeMap<(Option<AgentId>, String), String>;

/// Replays a log's commands, whatever its hashes, and prints what [`bisect_against`] reads: every
/// tick in short, or one `tick` in full. `prepare` is called on the world first.
pub fn probe(
    log: &mut Log,
    tick: Option<u32>,
    prepare: impl FnOnce(&mut World),
    out: &mut impl Write,
) -> Result<(), Error> {
    let mut player = Player::under(log, Rules::Current)?;
    prepare(player.world_mut());
    writeln!(out, "{GREETING}\t{RULES_VERSION}\t{}", field_names().collect::<Vec<_>>().join("\t"))?;
    let Some(tick) = tick else {
        let mut fingerprinter = Fingerprinter::default();
        loop {
            writeln!(out, "{}", brief(player.world(), &mut fingerprinter).join("\t"))?;
            if player.step()?.is_none() {
                return Ok(());
            }
        }
    };
    for (phase, changes) in trace(&mut player, tick)? {
        for ((agent, field), value) in changes {
            writeln!(
                out,
                "{phase}\t{}\t{field}\t{value}",
                agent.map_or(String::new(), |id| id.to_string())
            )?;
        }
    }
    Ok(())
}

/// The tick, the hash, and each field's checksum.
fn brief(world: &World, fingerprinter: &mut Fingerprinter) -> Vec<String> {
    let checksums = fingerprinter
        .take(world)
        .fields
        .iter()
        .map(|&bytes| format!("{:08x}", u32::from_be_bytes(bytes)));
    [world.tick().to_string(), world.hash().to_string()].into_iter().chain(checksums).collect()
}

/// The state before `tick`, and then what each of its phases changes or hands on.
fn trace(player: &mut Player<'_>, tick: u32) -> Result<Vec<(String, Values)>, Error> {
    let values = |world: &World| -> Values {
        let agents = world
            .agents()
            .map(|agent| (Some(agent.id), agent_fields(world, agent.id).unwrap_or_default()));
        let all = agents.chain([(None, global_fields(world))]);
        all.flat_map(|(agent, fields)| {
            fields.into_iter().map(move |(field, value)| ((agent, field.to_owned()), value))
        })
        .collect()
    };
    while player.world.tick() + 1 < tick {
        player.step()?.ok_or(Error::NoTick(tick))?;
    }
    let mut before = values(player.world());
    let mut phases = vec![(START.to_owned(), before.clone())];
    if player.world.tick() < tick {
        let step = player.step_with(|world, commands| {
            world.step_observed(commands, |phase, world| {
                let now = values(world);
                let gone = before
                    .keys()
                    .filter(|key| !now.contains_key(key))
                    .map(|key| (key.clone(), ABSENT.to_owned()));
                let changed = now
                    .iter()
                    .filter(|&(key, value)| before.get(key) != Some(value))
                    .map(|(key, value)| (key.clone(), value.clone()));
                let output = phase_output(world, phase)
                    .into_iter()
                    .map(|(id, field, value)| ((Some(id), field.to_owned()), value));
                phases.push((phase.name().to_owned(), gone.chain(changed).chain(output).collect()));
                before = now;
            });
        });
        step?.ok_or(Error::NoTick(tick))?;
    }
    Ok(phases)
}

/// Finds where another build first departs from this one on a log's commands. The log's own hashes
/// play no part. `command` gives the process that runs the other build's [`probe`] with that tick.
pub fn bisect_against(
    log: &mut Log,
    mut command: impl FnMut(Option<u32>) -> process::Command,
) -> Result<Option<BuildDivergence>, Error> {
    let Some(tick) = first_differing_tick(log, Other::start(command(None))?)? else {
        return Ok(None);
    };
    let (mut other, mut theirs) =
        (Other::start(command(Some(tick)))?, BTreeMap::<String, Values>::new());
    while let Some(line) = other.line()? {
        let [phase, agent, field, value] = <[String; 4]>::try_from(line)
            .map_err(|_| Error::OtherBuild("printed a line of the wrong shape".into()))?;
        theirs.entry(phase).or_default().insert((agent.parse().ok().map(AgentId), field), value);
    }
    // A field that only one of the builds has is no difference.
    let is_shared = |field: &str| {
        field_names().any(|own| own == field) == other.fields.iter().any(|name| name == field)
    };
    let (mut states, mut last) = ([Values::new(), Values::new()], START.to_owned());
    for (phase, own) in trace(&mut Player::under(log, Rules::Current)?, tick)? {
        let changes = [own, theirs.remove(&phase).unwrap_or_default()];
        let touched: std::collections::BTreeSet<_> =
            changes.iter().flat_map(Values::keys).cloned().collect();
        states.iter_mut().zip(changes).for_each(|(state, changes)| state.extend(changes));
        let differing =
            touched.into_iter().filter(|(_, field)| is_shared(field)).filter_map(|key| {
                let values = states
                    .each_ref()
                    .map(|state| state.get(&key).map_or(ABSENT, String::as_str).to_owned());
                (values[0] != values[1]).then_some(FieldDifference {
                    agent: key.0,
                    field: key.1,
                    values,
                })
            });
        let fields: Vec<_> = differing.take(Difference::MOST).collect();
        if !fields.is_empty() {
            return Ok(Some(BuildDivergence { tick, phase, fields }));
        }
        last = phase;
    }
    Ok(Some(BuildDivergence { tick, phase: last, fields: Vec::new() }))
}

fn first_differing_tick(log: &mut Log, mut other: Other) -> Result<Option<u32>, Error> {
    let (mut player, mut fingerprinter) =
        (Player::under(log, Rules::Current)?, Fingerprinter::default());
    // The hash covers the rules version, so across versions only the fields can be compared.
    let fields = field_names().enumerate().filter_map(|(own, name)| {
        Some((own + 2, other.fields.iter().position(|theirs| theirs == name)? + 2))
    });
    let columns: Vec<(usize, usize)> = fields
        .chain([(0, 0)])
        .chain((other.rules == RULES_VERSION.to_string()).then_some((1, 1)))
        .collect();
    loop {
        let tick = player.world.tick();
        let theirs = other
            .line()?
            .ok_or_else(|| Error::OtherBuild(format!("stopped before tick {tick}")))?;
        let own = brief(player.world(), &mut fingerprinter);
        if columns.iter().any(|&(here, there)| own.get(here) != theirs.get(there)) {
            return Ok(Some(tick));
        } else if player.step()?.is_none() {
            return Ok(None);
        }
    }
}

/// A running probe. It is killed when dropped.
struct Other {
    child: process::Child,
    output: BufReader<process::ChildStdout>,
    rules: String,
    fields: Vec<String>,
}

impl Other {
    fn start(mut command: process::Command) -> Result<Self, Error> {
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
        let mut child =
            child.map_err(|cause| Error::OtherBuild(format!("could not be started: {cause}")))?;
        let output = BufReader::new(
            child.stdout.take().ok_or_else(|| Error::OtherBuild("has no output".into()))?,
        );
        let mut other = Self { child, output, rules: String::new(), fields: Vec::new() };
        match other.line()?.as_deref() {
            Some([greeting, rules, fields @ ..]) if greeting == GREETING => {
                (other.rules, other.fields) = (rules.clone(), fields.to_vec())
            }
            _ => return Err(Error::OtherBuild("did not answer as `lockstride probe` does".into())),
        }
        Ok(other)
    }

    fn line(&mut self) -> Result<Option<Vec<String>>, Error> {
        let mut line = String::new();
        if self.output.read_line(&mut line)? != 0 && line.ends_with('\n') {
            return Ok(Some(
                line.trim_end_matches(['\r', '\n']).split('\t').map(str::to_owned).collect(),
            ));
        }
        match self.child.wait()? {
            status if status.success() => Ok(None),
            status => Err(Error::OtherBuild(format!("failed ({status})"))),
        }
    }
}

impl Drop for Other {
    fn drop(&mut self) {
        // It may have ended already, which is as good.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
