//! The class that holds a world: starting, stepping, saving and recording.

use std::fs::File;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use godot::classes::Engine;
use godot::global::Error;
use godot::prelude::*;
use lockstride::{Action, Command, Scenario, World};
use lockstride_replay::Recorder;
use lockstride_scenario::Loader;

use crate::drawing::Poses;
use crate::map::LockstrideMap;
use crate::signals;
use crate::space::{Space, whole};

/// A deterministic crowd, with no ties to the nodes of a scene.
///
/// Most games use `LockstrideWorld2D` or `LockstrideWorld3D`, which extend it. On its own, call
/// `configure`, add profiles and zones, and call `launch`.
///
/// Points are `Vector2` or `Vector3`, in the scene's global coordinates, and so are lengths and
/// speeds. A goal is a point, a zone's name, or an array of names of which the nearest counts.
/// Commands take effect in the next step. A bad argument is reported as an error, and changes
/// nothing.
#[derive(GodotClass)]
#[class(init, tool, base = Node)]
pub struct LockstrideSimulation {
    base: Base<Node>,
    /// Where between the last two ticks agents are drawn: from 0, before the last step, to 1.
    #[var]
    #[init(val = 1.0)]
    pub interpolation: f64,
    #[init(val = Space::new(1.0, false))]
    pub space: Space,
    pub stage: Stage,
    /// The commands of the next step.
    pub pending: Vec<Command>,
    pub poses: Poses,
    /// Whether a match takes the steps.
    pub is_in_match: bool,
    recorder: Option<Recorder<File>>,
    last_step: Duration,
    last_error: std::cell::RefCell<String>,
}

#[derive(Default)]
pub enum Stage {
    #[default]
    Empty,
    /// Commands become part of the scenario.
    Configured(Box<Scenario>),
    Running(Box<World>),
}

#[godot_api]
impl LockstrideSimulation {
    /// A tick has been taken, and its other signals are out. Game rules belong here.
    #[signal]
    fn stepped(tick: i64);

    /// The world has jumped to a save.
    #[signal]
    fn restored();

    /// `request` is what `spawn` returned.
    #[signal]
    fn agents_spawned(agents: PackedInt32Array, request: i64);

    /// The agent has reached its last goal.
    #[signal]
    fn agent_arrived(agent: i64);

    /// The agent has reached a queued or patrolled goal, and goes on.
    #[signal]
    fn agent_passed_waypoint(agent: i64);

    /// The agent has left the world at its goal.
    #[signal]
    fn agent_left(agent: i64);

    /// A command has removed the agent.
    #[signal]
    fn agent_removed(agent: i64);

    /// No path leads to the agent's goal.
    #[signal]
    fn agent_unreachable(agent: i64);

    /// Firm bodies shut every way, and the agent comes up against `blocker`.
    #[signal]
    fn agent_blocked(agent: i64, blocker: i64);

    /// The agent's position has jumped.
    #[signal]
    fn agent_relocated(agent: i64);

    /// The agent has come into range of its target.
    #[signal]
    fn agent_in_range(agent: i64);

    /// The agent is no longer in range, and goes after its target.
    #[signal]
    fn agent_out_of_range(agent: i64);

    /// The agent's target no longer exists.
    #[signal]
    fn agent_target_gone(agent: i64);

    /// The agent's centre has come into a zone.
    #[signal]
    fn agent_entered_zone(agent: i64, zone: GString);

    /// The agent is no longer in a zone. The name is empty if the zone has been removed.
    #[signal]
    fn agent_left_zone(agent: i64, zone: GString);

    /// The agent has got on to a link.
    #[signal]
    fn agent_entered_link(agent: i64, link: GString);

    /// The agent is no longer on a link. The name is empty if the link has been removed.
    #[signal]
    fn agent_left_link(agent: i64, link: GString);

    /// The agent has fallen, or has got up.
    #[signal]
    fn agent_fall_changed(agent: i64, is_fallen: bool);

    /// The agent has panicked, or has calmed down.
    #[signal]
    fn agent_panic_changed(agent: i64, is_panicked: bool);

    /// The agent has come into a situation of a scenario's text, or is no longer in it.
    #[signal]
    fn agent_situation_changed(agent: i64, situation: i64, is_inside: bool);

    /// The agent is now in this group, or with -1 in none.
    #[signal]
    fn agent_group_changed(agent: i64, group: i64);

    /// The agent has become the leader of its group.
    #[signal]
    fn agent_became_leader(agent: i64, group: i64);

    /// A command has changed nothing, on every peer alike. `request` is what `spawn` returned,
    /// or -1 for other commands.
    #[signal]
    fn command_refused(cause: GString, request: i64);

    /// Drops any world, and begins a new one on `map`, or with null on open ground. Commands from
    /// now until `launch` are part of the scenario.
    #[func]
    fn configure(
        &mut self,
        map: Option<Gd<LockstrideMap>>,
        is_3d: bool,
        units_per_metre: f64,
        #[opt(default = 30)] tick_rate: i64,
        #[opt(default = 0)] random_seed: i64,
    ) -> Error {
        self.begin(is_3d, units_per_metre, || {
            let mut scenario = map.map_or(Ok(Scenario::default()), |it| it.bind().scenario())?;
            scenario.tick_rate = whole("the tick rate", tick_rate)?;
            scenario.seed = random_seed as u64;
            Ok(scenario)
        })
    }

    /// Like `configure`, from the text of a scenario file, or the name of a built-in scene.
    #[func]
    fn configure_from_text(&mut self, text: GString, is_3d: bool, units_per_metre: f64) -> Error {
        self.begin(is_3d, units_per_metre, || {
            let (loader, text) = (Loader::new(), text.to_string());
            let is_name = !text.contains(['=', '[']);
            Ok(if is_name { loader.built_in(&text) } else { loader.text(&text, "") }?.scenario)
        })
    }

    /// Makes the world that has been configured, at tick 0.
    #[func(gd_self)]
    fn launch(this: Gd<Self>) -> Error {
        Self::change(this, |it| {
            let Stage::Configured(scenario) = &it.stage else { bail!("call configure() first") };
            let world = World::new(scenario)?;
            it.poses.reset(&world, &it.space);
            let signals = signals::of_events(&world);
            it.stage = Stage::Running(world.into());
            Ok(signals)
        })
    }

    /// Takes one tick with the commands given since the last, and emits its signals.
    #[func(gd_self)]
    fn step(this: Gd<Self>) -> Error {
        Self::change(this, |it| {
            ensure!(!it.is_in_match, "the session takes the steps of this world");
            let commands = std::mem::take(&mut it.pending);
            it.advance(&commands, |world| _ = world.step(&commands))
        })
    }

    /// Whether `launch` has succeeded.
    #[func]
    fn is_running(&self) -> bool {
        self.world().is_ok()
    }

    /// The number of steps so far.
    #[func]
    fn get_tick(&self) -> i64 {
        self.world().map_or(0, |world| world.tick().into())
    }

    /// The ticks in a second.
    #[func]
    fn get_ticks_per_second(&self) -> i64 {
        self.ask(|world| Ok(world.scenario().tick_rate.into()))
    }

    /// The hash of the whole state. Peers are in step if theirs are equal.
    #[func]
    fn get_hash(&self) -> GString {
        self.ask(|world| Ok(world.hash().to_string().as_str().into()))
    }

    /// The microseconds that the kernel took for the last step, for a profiler. In a session it
    /// is only the time to copy the world.
    #[func]
    fn get_last_step_usec(&self) -> i64 {
        self.last_step.as_micros() as i64
    }

    /// Steps on this many threads. No hash depends on it. Call it before a session starts.
    #[func]
    fn set_threads(&mut self, threads: i64) {
        let done = self.world_mut().map(|world| world.set_threads(threads.max(1) as usize));
        self.or_report(done);
    }

    /// The state without the scenario, and without the commands given since the last step.
    #[func]
    fn save(&self) -> PackedByteArray {
        self.ask(|world| Ok(world.save().into()))
    }

    /// Goes to a save of the same scenario, and drops the commands given since the last step.
    /// Any bytes are safe.
    #[func(gd_self)]
    fn restore(this: Gd<Self>, bytes: PackedByteArray) -> Error {
        Self::change(this, |it| {
            ensure!(!it.is_in_match, "a world in a session cannot be restored");
            ensure!(it.recorder.is_none(), "call stop_recording() first");
            it.jump(|world| Ok(world.restore(bytes.as_slice())?))
        })
    }

    /// Records every step from now on to a log, which the command `lockstride` can verify, view
    /// and compare with a peer's.
    #[func]
    fn record(&mut self, path: GString) -> Error {
        let started = self.end_log().and_then(|()| {
            let settings = Engine::singleton().get_singleton("ProjectSettings");
            let full =
                settings.context("there is no project")?.call("globalize_path", vslice![path]);
            let world = self.world()?;
            let recorder = File::create(full.to_string()).and_then(|it| Recorder::new(it, world));
            self.recorder = Some(recorder.with_context(|| format!("cannot write {path}"))?);
            Ok(())
        });
        self.status(started)
    }

    /// Ends the log.
    #[func]
    fn stop_recording(&mut self) -> Error {
        let ended = self.end_log();
        self.status(ended)
    }

    /// Why the last call that failed did so.
    #[func]
    fn get_last_error(&self) -> GString {
        self.last_error.borrow().as_str().into()
    }
}

impl LockstrideSimulation {
    pub fn world(&self) -> Result<&World> {
        match &self.stage {
            Stage::Running(world) => Ok(world),
            _ => Err(anyhow!("the world has not started")),
        }
    }

    fn world_mut(&mut self) -> Result<&mut World> {
        match &mut self.stage {
            Stage::Running(world) => Ok(world),
            _ => Err(anyhow!("the world has not started")),
        }
    }

    /// The value, or else an error in Godot's log and the type's default.
    pub fn or_report<T: Default>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| {
            godot_error!("Lockstride: {error:#}");
            self.last_error.replace(format!("{error:#}"));
            T::default()
        })
    }

    pub fn status(&self, result: Result<()>) -> Error {
        if self.or_report(result.map(|()| true)) { Error::OK } else { Error::FAILED }
    }

    pub fn ask<T: Default>(&self, question: impl FnOnce(&World) -> Result<T>) -> T {
        self.or_report(self.world().and_then(question))
    }

    /// Queues the action that `make` gives. Returns its index in the step or in the schedule, or -1.
    pub fn push(&mut self, make: impl FnOnce(&Self) -> Result<Action>) -> i64 {
        let index = make(self).and_then(|action| {
            // Units die while orders are under way, which must not cancel the order for the rest.
            let mut command = Command::from(action);
            command.skip_dead = !command.action.agents().is_empty();
            match &mut self.stage {
                Stage::Empty => bail!("the world has not started"),
                Stage::Running(_) => {
                    let index = self.pending.len();
                    self.pending.push(command.numbered(index as u32));
                    Ok(Some(index))
                }
                Stage::Configured(scenario) => Ok(Some(schedule(scenario, command))),
            }
        });
        self.or_report(index).map_or(-1, |index| index as i64)
    }

    /// Does `work`, and then emits its signals. Their handlers can call this object, which is no longer borrowed.
    pub fn change(
        mut this: Gd<Self>,
        work: impl FnOnce(&mut Self) -> Result<Vec<signals::Signal>>,
    ) -> Error {
        let result = work(&mut this.bind_mut());
        let Some(signals) = this.bind().or_report(result.map(Some)) else { return Error::FAILED };
        signals::emit(this.upcast(), signals);
        Error::OK
    }

    /// Goes on to the next tick, which `step` makes with `commands`.
    pub fn advance(
        &mut self,
        commands: &[Command],
        step: impl FnOnce(&mut World),
    ) -> Result<Vec<signals::Signal>> {
        let Stage::Running(world) = &mut self.stage else { bail!("the world has not started") };
        let start = Instant::now();
        step(world);
        self.last_step = start.elapsed();
        self.poses.advance(world, &self.space);
        let mut signals = signals::of_events(world);
        signals.push(("stepped", vec![world.tick().to_variant()]));
        if let Some(Err(error)) = self.recorder.as_mut().map(|it| it.record(world, commands)) {
            self.recorder = None;
            self.status(Err(error).context("the log has ended"));
        }
        Ok(signals)
    }

    /// Goes to the state that `load` makes, which ends any log.
    pub fn jump(
        &mut self,
        load: impl FnOnce(&mut World) -> Result<()>,
    ) -> Result<Vec<signals::Signal>> {
        let ended = self.end_log();
        self.status(ended);
        let Stage::Running(world) = &mut self.stage else { bail!("the world has not started") };
        load(world)?;
        self.pending.clear();
        self.poses.reset(world, &self.space);
        Ok(vec![("restored", Vec::new())])
    }

    fn begin(
        &mut self,
        is_3d: bool,
        units_per_metre: f64,
        make: impl FnOnce() -> Result<Scenario>,
    ) -> Error {
        let begun = make().and_then(|scenario| {
            ensure!(!self.is_in_match, "the world is in a session");
            ensure!(units_per_metre > 0.0, "there must be more than 0 units in a metre");
            self.end_log()?;
            self.space =
                Space { floors: scenario.floors.clone(), ..Space::new(units_per_metre, is_3d) };
            (self.stage, self.poses) = (Stage::Configured(scenario.into()), Poses::default());
            self.pending.clear();
            Ok(())
        });
        self.status(begun)
    }

    fn end_log(&mut self) -> Result<()> {
        let Some(recorder) = self.recorder.take() else { return Ok(()) };
        recorder.finish(self.world()?).map(drop).context("the log could not be ended")
    }
}

/// Makes a command part of a scenario. What has a name goes in its list, where a patch of the game finds it again.
fn schedule(scenario: &mut Scenario, command: Command) -> usize {
    let index = scenario.schedule.len();
    match command.action {
        Action::AddProfile { profile } => scenario.profiles.push(*profile),
        Action::ChangeProfile { id, profile } => scenario.profiles[usize::from(id.0)] = *profile,
        Action::AddZone { zone, .. } => scenario.zones.push(*zone),
        Action::AddDoor { door, .. } => scenario.doors.push(*door),
        Action::AddLink { link, .. } => scenario.links.push(*link),
        _ => scenario.at_tick(0, command),
    }
    index
}
