//! From two or more logs to the first tick at which they differ, and why.
//!
//! The logs are read side by side, a block at a time. Only the stretch from the last keyframe to
//! the divergence is replayed.

use lockstride::diagnostics::locate;
use lockstride::{Action, AgentId, Command, Scenario, World};

use crate::format::{Block, Checksum, Record};
use crate::log::Rules;
use crate::log::{Cursor, Item};
use crate::{Difference, Ending, Error, Log, Player};

/// What comparing logs came to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bisection {
    /// The first and the last tick that was compared.
    pub compared: [u32; 2],
    /// None if they agree wherever they overlap.
    pub divergence: Option<Divergence>,
    /// For each log that was read to its end, its last tick and how it ends.
    pub endings: Vec<Option<(u32, Ending)>>,
}

/// The first tick at which two logs differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Divergence {
    /// Its number.
    pub tick: u32,
    /// Whether the tick before it agreed. If not, one log begins here, and the cause may be earlier.
    pub is_exact: bool,
    /// What kind of thing differs.
    pub cause: Cause,
    /// The two logs that the rest is about, as indices.
    pub logs: [usize; 2],
    /// The agent that differs, if exactly one does.
    pub agent: Option<AgentId>,
    /// The fields of the state that differ, or the parts of the scenario.
    pub fields: Vec<String>,
    /// The tick's commands that only the one log has, and those that only the other has. If just
    /// their order differs, all of them.
    pub commands: [Vec<Command>; 2],
    /// For every log, whether this build gets its hash from its commands. None if it cannot tell.
    pub reproduced: Vec<Option<bool>>,
    /// The two states at the next keyframe that both logs have.
    pub keyframe: Option<Difference>,
}

/// Why logs differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The peers began from different scenarios.
    Scenario,
    /// They ran different rules versions.
    Rules,
    /// They applied different commands: the netcode is at fault.
    Input,
    /// The same input gave different states: a build, or the machine it ran on, is at fault.
    State,
    /// The bytes that the game mixed in differ: its own state diverged.
    Host,
}

impl Cause {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scenario => "scenario",
            Self::Rules => "rules",
            Self::Input => "input",
            Self::State => "state",
            Self::Host => "host",
        }
    }
}

/// One log, as far as it has been read.
struct Side<'a> {
    log: &'a mut Log,
    cursor: Cursor,
    /// The last one before the cursor's tick.
    keyframe: Option<Block>,
    ending: Option<Ending>,
}

/// Compares logs wherever two of them overlap. If damage is met first, the error is an
/// [`Error::InLog`].
///
/// ```
/// use lockstride::diagnostics::inject_fault;
/// use lockstride::{AgentId, Scenario, Spawn, Vec2, World};
/// use lockstride_replay::{Log, Recorder, bisect};
///
/// let mut scenario = Scenario::default();
/// scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(10).goal(Vec2::new(20, 0)));
/// let mut peers = [World::new(&scenario)?, World::new(&scenario)?];
/// inject_fault(&mut peers[1], 42, AgentId(7));
/// let mut logs = Vec::new();
/// for mut world in peers {
///     let mut recorder = Recorder::new(Vec::new(), &world)?;
///     for _ in 0..60 {
///         world.step(&[]);
///         recorder.record(&world, &[])?;
///     }
///     logs.push(Log::from_bytes(recorder.finish(&world)?)?);
/// }
/// let found = bisect(&mut logs)?.divergence.unwrap();
/// assert_eq!((found.tick, found.agent), (42, Some(AgentId(7))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn bisect(logs: &mut [Log]) -> Result<Bisection, Error> {
    let within = |index| move |cause| Error::InLog { index, cause: Box::new(cause) };
    let mut sides = Vec::new();
    for (index, log) in logs.iter_mut().enumerate() {
        let cursor = Cursor::at_first_tick(log).map_err(within(index))?;
        sides.push(Side { log, cursor, keyframe: None, ending: None });
    }
    let (mut compared, mut divergence, mut present) = (None, None, Vec::new());
    while let Some(tick) = sides.iter().filter(|side| side.ending.is_none()).map(Side::tick).min() {
        present.clear();
        present.extend(
            (0..sides.len())
                .filter(|&index| sides[index].ending.is_none() && sides[index].tick() == tick),
        );
        if let [first, ref others @ ..] = present[..]
            && !others.is_empty()
        {
            compared = Some([compared.map_or(tick, |[from, _]: [u32; 2]| from), tick]);
            if let Some((other, cause)) =
                others.iter().find_map(|&other| Some((other, cause(&sides[first], &sides[other])?)))
            {
                divergence = Some(explain(&mut sides, [first, other], cause));
                break;
            }
        }
        for &index in &present {
            sides[index].advance().map_err(within(index))?;
        }
    }
    let endings =
        sides.iter().map(|side| side.ending.map(|ending| (side.tick(), ending))).collect();
    Ok(Bisection { compared: compared.ok_or(Error::NoOverlap)?, divergence, endings })
}

impl Side<'_> {
    fn tick(&self) -> u32 {
        self.cursor.record.tick
    }

    fn fields_differing_from(&self, other: &Self) -> Vec<String> {
        let names = [&self.log.header.fields[..], &other.log.header.fields];
        differing_fields(names, [&self.cursor.record.fields, &other.cursor.record.fields])
    }

    fn is_at_start(&self) -> bool {
        self.tick() == self.log.first_tick()
    }

    fn advance(&mut self) -> Result<(), Error> {
        loop {
            match self.cursor.next(self.log)? {
                Item::Tick => return Ok(()),
                Item::Keyframe(block) => self.keyframe = Some(block),
                Item::End(ending) => {
                    self.ending = Some(ending);
                    return Ok(());
                }
            }
        }
    }

    /// This build's world at the tick before the cursor's.
    fn replay(&mut self) -> Option<World> {
        let tick = self.tick();
        let mut player = Player::at_keyframe(self.log, self.keyframe?).ok()?;
        while player.world.tick() + 1 < tick {
            player.step().ok()??;
        }
        Some(player.world)
    }
}

fn is_mix(command: &&Command) -> bool {
    matches!(command.action, Action::Mix { .. })
}

fn cause(one: &Side<'_>, other: &Side<'_>) -> Option<Cause> {
    let (a, b) = (&one.cursor.record, &other.cursor.record);
    // A log does not hold the commands that led to its first tick.
    let is_first = one.is_at_start() || other.is_at_start();
    let orders = |record| Record::commands_where(record, |command| !is_mix(command));
    if is_first && one.log.rules_version() != other.log.rules_version() {
        Some(Cause::Rules)
    } else if is_first && one.log.scenario() != other.log.scenario() {
        Some(Cause::Scenario)
    } else if !is_first && orders(a).ne(orders(b)) {
        Some(Cause::Input)
    } else if a.hash == b.hash {
        None
    } else if one.fields_differing_from(other) == ["host"] {
        Some(Cause::Host)
    } else {
        Some(Cause::State)
    }
}

impl Record {
    fn commands_where(&self, keep: fn(&&Command) -> bool) -> impl Iterator<Item = &Command> {
        self.commands.iter().filter(keep)
    }
}

fn explain(sides: &mut [Side<'_>], logs: [usize; 2], cause: Cause) -> Divergence {
    let [one, other] = logs.map(|index| &sides[index]);
    let (a, b) = (&one.cursor.record, &other.cursor.record);
    let mut divergence = Divergence {
        tick: a.tick,
        is_exact: a.tick == 0 || !(one.is_at_start() || other.is_at_start()),
        cause,
        logs,
        agent: None,
        fields: Vec::new(),
        commands: Default::default(),
        reproduced: vec![None; sides.len()],
        keyframe: None,
    };
    match cause {
        Cause::Rules => {}
        Cause::Scenario => {
            divergence.fields = differing_parts(one.log.scenario(), other.log.scenario())
        }
        Cause::Input | Cause::State | Cause::Host => {
            divergence.agent = locate(a.sums, b.sums);
            divergence.fields = one.fields_differing_from(other);
            if cause != Cause::State && divergence.is_exact {
                let keep = if cause == Cause::Host {
                    is_mix
                } else {
                    |command: &&Command| !is_mix(command)
                };
                divergence.commands =
                    unshared([a, b].map(|record| record.commands_where(keep).cloned().collect()));
            }
            divergence.reproduced = reproduce(sides, divergence.tick);
            if cause != Cause::Host {
                divergence.keyframe = next_difference(sides, logs);
            }
        }
    }
    divergence
}

/// The fields whose checksums differ. They are matched by name, since a later release may have more.
pub(crate) fn differing_fields(names: [&[String]; 2], checksums: [&[Checksum]; 2]) -> Vec<String> {
    let [ones, others] = [0, 1].map(|side| names[side].iter().zip(checksums[side]));
    let differs = |&(name, one): &(&String, &Checksum)| {
        others.clone().any(|(theirs, other)| theirs == name && one.differs_from(*other))
    };
    ones.filter(differs).map(|(name, _)| name.clone()).collect()
}

fn differing_parts(a: &Scenario, b: &Scenario) -> Vec<String> {
    macro_rules! parts {
        ($($part:ident)*) => { [$((a.$part != b.$part).then(|| stringify!($part).to_owned()),)*] };
    }
    parts!(seed tick_rate origin map profiles zones doors schedule search_budget dense perception motions signals)
        .into_iter()
        .flatten()
        .collect()
}

fn unshared(all: [Vec<Command>; 2]) -> [Vec<Command>; 2] {
    let [mut one, mut other] = all.clone();
    one.retain(|command| {
        other.iter().position(|twin| twin == command).map(|twin| other.remove(twin)).is_none()
    });
    if one.is_empty() && other.is_empty() { all } else { [one, other] }
}

/// The logs agree up to the tick before, so one replay serves them all.
fn reproduce(sides: &mut [Side<'_>], tick: u32) -> Vec<Option<bool>> {
    let is_comparable = |side: &Side<'_>| {
        side.ending.is_none() && side.tick() == tick && side.log.check_rules().is_ok()
    };
    let before = sides.iter_mut().filter(|side| is_comparable(side)).find_map(Side::replay);
    let verdict = |side: &Side<'_>| {
        let record = &side.cursor.record;
        let hash = match &before {
            _ if tick == 0 => side.log.world(None, Rules::Recorded).ok()?.hash(),
            Some(before) if !side.is_at_start() => before.clone().step(&record.commands).hash,
            _ => return None,
        };
        Some(hash == record.hash)
    };
    sides.iter().map(|side| is_comparable(side).then(|| verdict(side))?).collect()
}

/// The divergence stands without this, so damage beyond it is no error.
fn next_difference(sides: &mut [Side<'_>], logs: [usize; 2]) -> Option<Difference> {
    let mut next = |which: usize| {
        let side = &mut sides[logs[which]];
        side.cursor.next_keyframe(side.log).ok()?
    };
    let mut keyframes = [next(0)?, next(1)?];
    while keyframes[0].tick != keyframes[1].tick {
        let behind = usize::from(keyframes[1].tick < keyframes[0].tick);
        keyframes[behind] = next(behind)?;
    }
    let [one, other] =
        [0, 1].map(|which| sides[logs[which]].log.world_at(keyframes[which], Rules::Recorded).ok());
    Some(Difference::between(&one?, &other?))
}
