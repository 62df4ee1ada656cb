//! Everything that one tick hands to the next.
//!
//! The state is declared once, here. The hash, saves and field-by-field reports all walk this
//! declaration, so a new field cannot be left out of one of them. Logs hold the names of the
//! columns and globals, so those stay as released.

mod agents;
mod approach;
mod awake;
mod behaviors;
mod census;
mod column;
mod context;
mod corners;
mod declare;
mod digests;
mod flow;
mod frustration;
mod group;
mod headway;
mod helm;
mod hindrance;
mod knowledge;
mod order;
mod panic;
mod searches;
mod setup;
mod situation;
mod sparse;
mod speed;
mod steering_memory;
mod target;
mod tracked;
mod traffic;
mod transit;
mod transitions;
mod validate;
mod value;
mod zone_sets;

pub(crate) use approach::{Approach, ApproachFlags};
pub(crate) use behaviors::ActiveBehaviors;
pub(crate) use census::{GoalCensus, GoalTally, LOOSE, TIGHT, packed_radius};
pub(crate) use context::{TickContext, extends_context};
pub(crate) use corners::RouteCorners;
pub(crate) use digests::ColumnHasher;
pub(crate) use flow::{DenseCell, DenseCluster, DenseFlow};
pub(crate) use frustration::{HINDERED, STALL_MS, STUCK};
pub(crate) use group::{GroupState, Membership, TourProgress, TourStep};
pub(crate) use headway::Headway;
pub(crate) use helm::Helm;
pub(crate) use hindrance::Hindrance;
pub(crate) use knowledge::{Knowledge, PortalChoice};
pub(crate) use order::{ANCHOR, NavFlags, Order, OrderQueue, PathGoal, anchor_at};
pub(crate) use panic::{PANIC_PERIOD_MS, Panic};
pub(crate) use searches::{Build, Builds, EDIT_BATCH, GoalKey, SearchCharge};
pub(crate) use setup::{
    CompiledMotion, CompiledProfile, CrowdingParams, DenseGrid, EffortWeights, ForceParams,
    MEDIUM_QUEUE, ProfileEdits, Setup, default_neighbor_distance, personality, scale_speed,
};
pub(crate) use situation::{BehaviorSet, Claim, MotionState, SituationState, SuspendedOrder};
pub(crate) use speed::{speed_here, speed_in_panic};
pub(crate) use steering_memory::{Halt, SteeringMemory};
pub(crate) use target::{Located, Outline, Target};
pub(crate) use traffic::{
    Advice, AdviceFlags, Stream, StreamGoal, StreamQueue, Traffic, TrafficCell,
};
pub(crate) use transit::{Transit, TransitStage};
pub(crate) use transitions::{
    UNTIL_RAISED, add_member, alarm, align_route, begin_grace, begin_order, begin_yield, depart,
    drop_extras, elect_leader, end_press, end_yield, enter_situation, forget_releases,
    initial_state, is_slight_move, knock_down, leave_link, leave_situation, leave_tour,
    lose_target, raise, release_from, resume_order, rise_timeout, send_to_visit, set_in_range,
    set_panic, shift_goal, track_goal, wait_for_place,
};

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::api::situation::Situation;
use crate::api::{
    AgentId, AgentState, Goal, GroupId, LoadError, ObserverId, OnArrival, Scenario, SignalId,
    SituationId,
};
use crate::base::execution::{Workers, make_room};
use crate::base::geometry::{Point, Unit};
use crate::base::units::{Length, Speed};
use crate::format::{Extensible, Extensions, codec};
use crate::map::{Fixtures, Layout, MapState};
use column::{Column, Digestible};
use declare::{bytes_of, columns, globals, remove_rows};
use sparse::Sparse;
use tracked::{Hashed, Tracked};
use value::ColumnValue;
use zone_sets::ZoneSets;

columns! {
    /// The [`AgentId`]. Rows are sorted by id.
    id: u32,
    /// An index into the scenario's profiles.
    profile: u16,
    /// The radius of the body.
    radius: Length,
    /// The agent's own walking speed, before panic, zones and situations scale it.
    speed: Speed,
    /// The centre of the body, in raw lengths.
    position: Point,
    /// The velocity of the last tick, in 1/65,536 m/s.
    velocity: Point,
    /// The direction that the body faces.
    facing: Unit,
    /// The status that the API reports: idle, moving, arrived and so on.
    state: AgentState,
    /// The order being carried out. It is a situation's while `errand` is set.
    order: Order,
    /// The point that the order refers to: a destination, a formation slot, the followed leader's
    /// position, or the spot to stand on. Unused by [`Order::Zones`].
    goal: Point,
    /// The tick at which the order began. The older order has the right of way, so this is reset
    /// when the agent loses its turn, or is woken by a press.
    since: u32,
    /// The navigation flags: the status of the agent's route and of its arrival.
    course: NavFlags,
    /// The corner of the route that the agent heads for. It and the `route` are on the sheet of `position`.
    waypoint: Point,
    /// The share of its preferred speed that the agent has recently failed to achieve along its
    /// preferred direction, in 1/65,536. See [`HINDERED`] and [`STUCK`].
    frustration: u16,
    /// Ticks for which the agent has been [`STUCK`], up to [`STALL_MS`].
    stall: u16,
    /// The right-of-way rank that the agent inherits while another presses it; zero if none does.
    press_rank: u64,
    /// The direction in which a pressed agent gives way; [`Unit::NONE`] if it is not pressed, or
    /// only passes the rank on.
    press_way: Unit,
    /// Ticks until the press on the agent ends.
    press_ticks: u16,
    /// Ticks left to ease out of an overlap that a command made; zero if there is none. At 1 the
    /// time is up, and the agent is moved to a free spot.
    grace: u8,
    ;
    /// The host's own number for the agent. This column and those below are [`Sparse`].
    tag: u64,
    /// The corners of the route after the waypoint, last first.
    route: RouteCorners,
    /// What the agent's steering model carries over from the last tick.
    gait: SteeringMemory,
    /// The timer of a fallen agent, in ticks; zero while it stands, [`UNTIL_RAISED`] if only a command
    /// raises it. In the last [`rise_timeout`] ticks it gets up as soon as no body is on it. At 1
    /// it gets up anyway, moved to a free spot.
    down: u16,
    /// The level of panic, and whether the agent counts as panicked.
    panic: Panic,
    /// The agent's knowledge of rooms and doors, for wayfinding.
    mind: Knowledge,
    /// The portal between rooms that wayfinding has chosen.
    way: PortalChoice,
    /// One more than the id of the leader that the agent follows through the building; zero for
    /// none.
    guide: u32,
    /// The agent's state in each situation that it is in, by rising situation id.
    roles: Vec<SituationState>,
    /// The agent's own order, suspended while a situation gives it another.
    errand: Option<SuspendedOrder>,
    /// The motion (animation step) that the agent is performing.
    act: MotionState,
    /// The agent's group, with its mood and its progress on the group's tour.
    member: Option<Membership>,
    /// The agents that this one is in a meeting with, by rising id. Only higher ids than its own
    /// are listed, so each pair is stored once.
    met: Vec<u32>,
    /// The level of detail: how many of its profile's distance bands the agent is beyond, measured
    /// from the nearest observer. Zero is full detail.
    band: u8,
    ;
    // Format 1 ends here. A new column goes last, since the fingerprints in logs go by position.
    /// The watchdog's record of the agent's progress along its route.
    headway: Headway,
    /// What other bodies have done to the agent's route.
    hindrance: Hindrance,
    /// The target and the ranges of an agent that approaches. `order` is then the one that this lends.
    approach: Option<Approach>,
    /// The direction to turn to once the agent stands; [`Unit::NONE`] if there is none.
    gaze: Unit,
    /// A number that the members of one formation share; zero for none.
    formation: u32,
    /// What is left of the velocity at which the body was thrown, in 1/65,536 m/s.
    shove: Point,
    /// Which way an agent with a turn rate is turning, and since when.
    helm: Helm,
    /// The way round the traffic that the agent has been shown.
    advice: Advice,
    /// What a panicking agent flees from, if it knows.
    threat: Option<Point>,
    /// The ids of the situations that have let the agent go and will not hold it again, rising.
    released_by: Vec<u32>,
    /// How a member of a flock turns off its route, toward its place in the flock; [`Unit::NONE`] if it does
    /// not.
    flock_turn: Unit,
    /// The link that the agent heads for, or is on.
    transit: Option<Transit>,
}

globals! {
    /// The id that the next agent to spawn gets.
    next_id: u32,
    /// Which doors are open.
    fixtures: Fixtures,
    /// The orders that agents go on to after the present one.
    queues: BTreeMap<AgentId, OrderQueue>,
    /// Every set of zones that has been a goal. Orders refer to a set by its index here.
    zone_sets: ZoneSets,
    /// The work charged so far for each shared mesh search, least recently used first.
    searches: Vec<SearchCharge>,
    /// The flow fields whose building has been charged to the search budget.
    fields: BTreeSet<GoalKey>,
    /// The roadmap trees that have been charged to the budget, each with the tick of its last use.
    trees: BTreeMap<GoalKey, u32>,
    /// The agent id at which route planning resumes after the search budget has run out.
    planning_cursor: u32,
    /// The dense cells and clusters, as the dense phase last computed them.
    flow: DenseFlow,
    /// The definition of every situation that exists now.
    situations: BTreeMap<SituationId, Arc<Situation>>,
    /// The signals that a command has set, with their values.
    signals: BTreeMap<SignalId, bool>,
    /// Every group, with its leader and the progress of its tour.
    groups: BTreeMap<GroupId, GroupState>,
    /// The position of each observer, from which levels of detail are measured.
    observers: BTreeMap<ObserverId, Point>,
    /// The hash of the bytes that the host mixed into this tick.
    host: Option<[u8; 32]>,
    ;
    // Format 1 ends here. A new global goes last.
    /// The profiles that commands have changed or added. The [`Setup`] is compiled with them.
    profiles: ProfileEdits,
    /// A digest of the firm bodies as they stood when the blocked agents last tried for a way past.
    firm_digest: u64,
    /// Where crowds are, how slow they are and where they head, as last surveyed.
    traffic: Traffic,
    /// The streams that have yet to be shown the way round that traffic.
    streams: StreamQueue,
    /// The obstacles, ground, zones, doors and links that commands have added or removed.
    layout: Layout,
    /// For each of `searches`, how far from its goal it has reached, in metres. An edit beyond does not spoil it.
    search_reaches: BTreeMap<GoalKey, u32>,
    /// The flow fields and roadmaps that are being built.
    builds: Builds,
}

impl Globals {
    pub fn map<'a>(&'a self, scenario: &'a Scenario) -> MapState<'a> {
        MapState { scenario, fixtures: &self.fixtures, layout: &self.layout }
    }

    /// Forgets every search, field and tree that has been paid for, or is being built.
    pub fn forget_paths(&mut self) {
        self.searches.clear();
        self.search_reaches.clear();
        self.fields.clear();
        self.trees.clear();
        self.builds.pending.clear();
    }

    /// The order to go to `goal`, and the value for the `goal` column. A set of zones that is new
    /// is added to `zone_sets`.
    pub fn order_for(&mut self, goal: &Goal, on_arrival: OnArrival) -> (Order, Point) {
        let leave = on_arrival == OnArrival::Leave;
        let mut sorted;
        let zones = match goal {
            Goal::Point(point) => return (Order::Point { leave }, (*point).into()),
            Goal::Zone(zone) => core::slice::from_ref(zone),
            Goal::Nearest(zones) => {
                sorted = zones.clone();
                sorted.sort_unstable();
                sorted.dedup();
                &sorted
            }
        };
        let set =
            self.zone_sets.number_of(zones).unwrap_or_else(|| self.zone_sets.add(zones.to_vec()));
        (Order::Zones { set, leave }, Point::ZERO)
    }
}

/// Reads each column as one 64-bit word for each agent.
pub(crate) trait ColumnVisitor {
    /// Visits one column. A sparse column's default value is the word zero, and the column yields
    /// no words while it is unused.
    fn column(&mut self, name: &str, words: impl Iterator<Item = u64>);
}

/// All that is hashed and saved. With the scenario, it determines every later tick.
#[derive(Debug, Default)]
pub(crate) struct State {
    /// Steps taken.
    pub tick: u32,
    pub agents: Agents,
    pub globals: Globals,
}

impl State {
    /// Rehashes the columns and globals that may have changed. `scratch` holds one hasher for each
    /// thread.
    pub fn refresh_digests(&mut self, workers: &Workers, scratch: &mut Vec<ColumnHasher>) {
        // Short columns fill the lanes only together. Long ones go one by one, which takes less memory.
        let is_short = workers.threads() == 1 && self.agents.len() <= 1 << 15;
        let together = if is_short { Agents::NAMES.len() } else { 1 };
        let mut columns = self.agents.columns();
        let mut stale = 0;
        for index in 0..columns.len() {
            if columns[index].is_stale() {
                columns.swap(stale, index);
                stale += 1;
            }
        }
        workers.each_with(scratch, columns[..stale].chunks_mut(together), |hasher, columns| {
            hasher.refresh(workers.level, columns)
        });
        self.globals.refresh_digests(&mut scratch[0].bytes);
    }

    /// The digest of each column, and then of each global; `None` where it is out of date.
    pub fn known_digests(&self) -> impl Iterator<Item = Option<&[u8; 32]>> {
        self.agents.known_digests().chain(self.globals.known_digests())
    }

    /// Passes on the digests that make up the state's hash, which must be up to date: those of format 1,
    /// and then each extension that is in use, behind its name.
    pub fn hash_into(&self, hasher: &mut blake3::Hasher) {
        let (columns, globals) = (self.agents.extensions(), self.globals.extensions());
        let (old_columns, old_globals) =
            (Agents::NAMES.len() - columns.len(), Globals::NAMES.len() - globals.len());
        let old = (self.agents.known_digests().take(old_columns))
            .chain(self.globals.known_digests().take(old_globals));
        old.flatten().for_each(|digest| _ = hasher.update(digest));
        let new = (self.agents.known_digests().skip(old_columns))
            .chain(self.globals.known_digests().skip(old_globals));
        for ((name, is_used), digest) in columns.into_iter().chain(globals).zip(new) {
            if is_used && let Some(digest) = digest {
                hasher.update(&[name.len() as u8]).update(name.as_bytes()).update(digest);
            }
        }
    }

    /// Whether format 1 cannot hold this state.
    pub fn has_extensions(&self) -> bool {
        let mut all = self.agents.extensions().into_iter().chain(self.globals.extensions());
        all.any(|(_, is_used)| is_used)
            || self.globals.situations.values().any(|situation| !situation.extensions().is_empty())
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        let mut extensions = Extensions::default();
        bytes.extend(self.tick.to_le_bytes());
        self.agents.write(bytes, &mut extensions);
        self.globals.write(bytes, &mut extensions);
        if !extensions.is_empty() {
            codec::encode(&extensions, bytes);
        }
    }

    /// Decodes what [`write`](Self::write) wrote. The result still has to pass
    /// [`validate`](Self::validate).
    pub fn read(mut bytes: &[u8]) -> Result<Self, LoadError> {
        const DAMAGED: LoadError = LoadError::Damaged("its agents do not decode");
        let bytes = &mut bytes;
        let (tick, mut agents) =
            (u32::read(bytes).ok_or(DAMAGED)?, Agents::read(bytes).ok_or(DAMAGED)?);
        let mut globals = Globals::read(bytes)?;
        if !bytes.is_empty() {
            let mut extensions: Extensions = codec::decode_all(bytes)?;
            agents.read_extensions(&mut extensions).ok_or(DAMAGED)?;
            globals.read_extensions(&mut extensions)?;
            extensions.finish("state")?;
        }
        Ok(Self { tick, agents, globals })
    }
}

impl Clone for State {
    fn clone(&self) -> Self {
        Self { tick: self.tick, agents: self.agents.clone(), globals: self.globals.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.tick = source.tick;
        self.agents.clone_from(&source.agents);
        self.globals.clone_from(&source.globals);
    }
}
