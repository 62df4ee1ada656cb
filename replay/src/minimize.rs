//! Shrinks a log while it still fails: fewer ticks, fewer commands, fewer agents.

use lockstride::diagnostics::{Checker, Violation};
use lockstride::{Action, AgentId, ApproachTarget, Command, Event, Place, Scenario, World};

use crate::log::Rules;
use crate::{Error, Log, Player, Recorder};

/// The first broken invariant in a replay of a log's commands, and its tick.
pub fn breaks_invariant(log: &mut Log) -> Result<Option<(u32, Violation)>, Error> {
    let (mut player, mut checker, mut found) =
        (Player::under(log, Rules::Current)?, Checker::default(), None);
    while found.is_none()
        && player
            .step_with(|world, commands| found = checker.step(world, commands).err())?
            .is_some()
    {}
    Ok(found.map(|violation| (player.world().tick(), violation)))
}

/// A log that is as small as could be found and for which `fails` still holds.
///
/// `fails` is given the bytes of each candidate, freshly recorded by this build. Agents keep their
/// ids if the failure depends on them.
pub fn minimize(
    log: &mut Log,
    fails: impl FnMut(&[u8]) -> Result<bool, Error>,
) -> Result<Vec<u8>, Error> {
    let mut player = Player::under(log, Rules::Current)?;
    let (scenario, first_tick) = (player.world().scenario().clone(), player.world().tick());
    let start = (first_tick != 0).then(|| player.world().save());
    let mut case =
        Case { scenario, start, commands: Vec::new(), first_tick, last_tick: first_tick };
    while let Some(step) = player.step()? {
        case.last_tick = step.world.tick();
        case.commands.extend(step.commands.iter().map(|command| (case.last_tick, command.clone())));
    }
    let mut search = Search { case: case.clone(), bytes: Vec::new(), fails };
    if !search.attempt(case)? {
        return Err(Error::DoesNotFail);
    }
    for _ in 0..2 {
        search.shorten()?;
        search.drop_commands()?;
        search.drop_agents()?;
    }
    search.shorten()?;
    Ok(search.bytes)
}

type Timeline = Vec<(u32, Command)>;

#[derive(Clone)]
struct Case {
    scenario: Scenario,
    /// The save that a log from mid-game starts with. It ties the scenario down.
    start: Option<Vec<u8>>,
    commands: Timeline,
    first_tick: u32,
    last_tick: u32,
}

impl Case {
    fn world(&self) -> Option<World> {
        self.start.as_ref().map_or_else(
            || World::new(&self.scenario).ok(),
            |save| World::load(&self.scenario, save).ok(),
        )
    }

    /// Steps to the end, showing each tick to `visit`.
    fn run(
        &self,
        world: &mut World,
        mut visit: impl FnMut(&World, &[Command]) -> Option<()>,
    ) -> Option<()> {
        while world.tick() < self.last_tick {
            let due = self.commands.iter().filter(|(tick, _)| *tick == world.tick() + 1);
            let commands: Vec<Command> = due.map(|(_, command)| command.clone()).collect();
            world.step(&commands);
            visit(world, &commands)?;
        }
        Some(())
    }

    fn record(&self) -> Option<Vec<u8>> {
        let mut world = self.world()?;
        let mut recorder = Recorder::new(Vec::new(), &world).ok()?;
        self.run(&mut world, |world, commands| recorder.record(world, commands).ok())?;
        recorder.finish(&world).ok()
    }

    /// With `agents`, which are there at the start, removed at once.
    fn without(&self, agents: Vec<AgentId>) -> Self {
        let (mut case, remove) =
            (self.clone(), Command::from(Action::Remove { agents }).skipping_dead());
        if self.start.is_some() {
            case.commands.insert(0, (self.first_tick + 1, remove))
        } else {
            case.scenario.at_tick(0, remove)
        }
        case
    }

    /// With a spawn for each agent that is there at tick 0 and none for those removed by then.
    fn renumbered(&self) -> Option<Self> {
        let (world, mut case) = (self.world().filter(|_| self.start.is_none())?, self.clone());
        let is_setup = |&(tick, ref command): &(u32, Command)| {
            tick == 0 && matches!(command.action, Action::Spawn(_) | Action::Remove { .. })
        };
        let spawns = self.scenario.schedule.iter().filter(|entry| is_setup(entry)).flat_map(
            |(_, command)| match &command.action {
                Action::Spawn(spawn) => vec![spawn; spawn.count as usize],
                _ => Vec::new(),
            },
        );
        let placed =
            world.report().events.iter().filter_map(|event| {
                if let Event::Spawned(agent) = event { Some(agent) } else { None }
            });
        let kept: Vec<_> =
            spawns.zip(placed).filter(|(_, agent)| world.agent(agent.id).is_some()).collect();
        let renumber = |id: &mut AgentId| {
            id.0 = match kept.binary_search_by_key(id, |(_, agent)| agent.id) {
                Ok(index) => index as u32,
                Err(_) => {
                    id.0.checked_sub(world.spawned())
                        .map_or(u32::MAX, |later| later + kept.len() as u32)
                }
            }
        };
        case.scenario.schedule.retain(|entry| !is_setup(entry));
        for (_, command) in case.scenario.schedule.iter_mut().chain(&mut case.commands) {
            command.action.agents_mut().iter_mut().for_each(renumber);
            if let Action::Follow { leader: other, .. }
            | Action::Approach { target: ApproachTarget::Agent(other), .. } = &mut command.action
            {
                renumber(other);
            }
        }
        let single = kept.iter().map(|&(spawn, agent)| {
            let mut spawn = spawn.clone().count(1).speed(agent.speed);
            spawn.place = Place::At(agent.position);
            (0, spawn.into())
        });
        case.scenario.schedule.splice(..0, single);
        Some(case)
    }
}

struct Search<F> {
    /// The smallest that has failed, and its log.
    case: Case,
    bytes: Vec<u8>,
    fails: F,
}

impl<F: FnMut(&[u8]) -> Result<bool, Error>> Search<F> {
    /// Keeps `case` if it fails.
    fn attempt(&mut self, case: Case) -> Result<bool, Error> {
        let Some(bytes) = case.record() else { return Ok(false) };
        let fails = (self.fails)(&bytes)?;
        if fails {
            (self.case, self.bytes) = (case, bytes);
        }
        Ok(fails)
    }

    fn shorten(&mut self) -> Result<(), Error> {
        let mut least = self.case.first_tick;
        while least < self.case.last_tick {
            let last_tick = least.midpoint(self.case.last_tick);
            let mut case = Case { last_tick, ..self.case.clone() };
            case.commands.retain(|&(tick, _)| tick <= last_tick);
            if !self.attempt(case)? {
                least = last_tick + 1;
            }
        }
        Ok(())
    }

    /// Delta debugging: drops runs of `items`, long ones first, while `build` of the rest fails.
    fn thin<T: Clone>(
        &mut self,
        mut items: Vec<T>,
        build: impl Fn(&[T]) -> Case,
    ) -> Result<(), Error> {
        let mut run = items.len();
        while run > 0 {
            let mut start = 0;
            while start < items.len() {
                let rest = [&items[..start], items.get(start + run..).unwrap_or_default()].concat();
                if self.attempt(build(&rest))? { items = rest } else { start += run }
            }
            run = if run == 1 { 0 } else { run.div_ceil(2) };
        }
        Ok(())
    }

    fn drop_commands(&mut self) -> Result<(), Error> {
        let timelines: [fn(&mut Case) -> &mut Timeline; 2] =
            [|case| &mut case.commands, |case| &mut case.scenario.schedule];
        for timeline in timelines.into_iter().take(if self.case.start.is_some() { 1 } else { 2 }) {
            let mut base = self.case.clone();
            self.thin(std::mem::take(timeline(&mut base)), |rest| {
                let mut case = base.clone();
                *timeline(&mut case) = rest.to_vec();
                case
            })?;
            for index in 0..timeline(&mut self.case).len() {
                loop {
                    let mut case = self.case.clone();
                    match &mut timeline(&mut case)[index].1.action {
                        Action::Spawn(spawn) if spawn.count > 1 => spawn.count /= 2,
                        _ => break,
                    }
                    if !self.attempt(case)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn drop_agents(&mut self) -> Result<(), Error> {
        let base = self.case.clone();
        let all: Vec<AgentId> =
            base.world().iter().flat_map(World::agents).map(|agent| agent.id).collect();
        self.thin(all.clone(), |rest| {
            base.without(all.iter().copied().filter(|id| rest.binary_search(id).is_err()).collect())
        })?;
        self.case.renumbered().map_or(Ok(()), |case| self.attempt(case).map(drop))
    }
}
