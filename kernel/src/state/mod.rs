//! Everything that one tick hands to the next.
//!
//! It is declared once, here. The hash, saves and field-by-field reports all walk this
//! declaration, so a new field cannot be left out of one of them.

mod agents;
mod behaviors;
mod census;
mod context;
mod corners;
mod declare;
mod flow;
mod frustration;
mod group;
mod knowledge;
mod order;
mod panic;
mod searches;
mod setup;
mod situation;
mod sparse;
mod speed;
mod steering_memory;
mod tracked;
mod transitions;
mod validate;
mod value;
mod zone_sets;

pub(crate) use behaviors::ActiveBehaviors;
pub(crate) use census::{GoalCensus, GoalTally, LOOSE, TIGHT, spread};
pub(crate) use context::{TickContext, extends_context};
pub(crate) use corners::RouteCorners;
pub(crate) use flow::{DenseCell, DenseCluster, DenseFlow};
pub(crate) use frustration::{HINDERED, STALL_MS, STUCK};
pub(crate) use group::{GroupState, Membership, TourProgress, TourStep};
pub(crate) use knowledge::{Knowledge, PortalChoice};
pub(crate) use order::{ANCHOR, NavFlags, Order, OrderQueue, PathGoal, anchor_at};
pub(crate) use panic::{PANIC_PERIOD_MS, Panic};
pub(crate) use searches::{GoalKey, SearchCharge, SearchKey};
pub(crate) use setup::{
    CompiledMotion, CompiledProfile, CrowdingParams, DenseGrid, EffortWeights, ForceParams,
    MEDIUM_QUEUE, Setup, personality, scale_speed,
};
pub(crate) use situation::{BehaviorSet, Claim, MotionState, SituationState, SuspendedOrder};
pub(crate) use speed::{speed_here, speed_in_panic};
pub(crate) use steering_memory::{Halt, SteeringMemory};
pub(crate) use transitions::{
    FOR_GOOD, add_member, alarm, begin_grace, begin_order, depart, elect_leader, end_press,
    enter_situation, fell, leave_situation, leave_tour, raise, resume_order, rise_timeout,
    send_to_visit, set_panic,
};
pub(crate) use value::Packed;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::api::situation::Situation;
use crate::api::{
    AgentId, AgentState, Goal, GroupId, LoadError, ObserverId, OnArrival, SignalId, SituationId,
};
use crate::base::execution::{Workers, make_room};
use crate::base::geometry::{Point, Unit};
use crate::base::units::{Length, Speed};
use crate::format::codec;
use crate::map::MapEdits;
use declare::{bytes_of, columns, globals, remove_rows};
use sparse::Sparse;
use tracked::{Column, Digestible, Tracked};
use value::ColumnValue;
use zone_sets::ZoneSets;

columns! {
    id: u32,
    profile: u16,
    radius: Length,
    speed: Speed,
    position: Point,
    velocity: Point,
    facing: Unit,
    state: AgentState,
    order: Order,
    goal: Point,
    /// The tick of the order. The older one has the right of way.
    since: u32,
    course: NavFlags,
    /// The corner that the agent heads for.
    waypoint: Point,
    /// The share of its wish that it has lately failed to make good, in 1/65,536.
    frustration: u16,
    /// Ticks for which it has had the right of way and got nowhere.
    stall: u16,
    /// The rank of whoever presses on it, which it takes on meanwhile; zero if nobody does.
    press_rank: u64,
    /// The way it gives; none if it only passes the rank on.
    press_way: Unit,
    press_ticks: u16,
    /// Ticks left to ease out of an overlap that a command made.
    grace: u8,
    ;
    /// The host's own number.
    tag: u64,
    /// The corners after the waypoint.
    route: RouteCorners,
    gait: SteeringMemory,
    /// While it lies on the ground, the ticks until it gets up whoever stands on it.
    down: u16,
    panic: Panic,
    mind: Knowledge,
    way: PortalChoice,
    /// One more than the id of the leader whom it follows through the building.
    guide: u32,
    /// By rising situation.
    roles: Vec<SituationState>,
    errand: Option<SuspendedOrder>,
    act: MotionState,
    member: Option<Membership>,
    /// The higher ids that it is in a meeting with, rising.
    met: Vec<u32>,
    /// How many of its profile's bands of detail it is beyond.
    band: u8,
}

globals! {
    next_id: u32,
    fixtures: MapEdits,
    /// The goals that agents go on to after the present one.
    queues: BTreeMap<AgentId, OrderQueue>,
    /// Every set of zones that has been a goal.
    zone_sets: ZoneSets,
    /// What has been spent on each shared search, oldest first.
    searches: Vec<SearchCharge>,
    /// The navigation fields that have been paid for.
    fields: BTreeSet<GoalKey>,
    /// The trees on roadmaps that have been paid for, each with the tick of its last use.
    trees: BTreeMap<GoalKey, u32>,
    /// The id at which planning goes on when the budget ran out.
    planning_cursor: u32,
    flow: DenseFlow,
    situations: BTreeMap<SituationId, Arc<Situation>>,
    /// Those that a command has set.
    signals: BTreeMap<SignalId, bool>,
    groups: BTreeMap<GroupId, GroupState>,
    observers: BTreeMap<ObserverId, Point>,
    /// The hash of the bytes that the host mixed into this tick.
    host: Option<[u8; 32]>,
}

impl Globals {
    /// The order to go to `goal`, with the value of the goal column.
    pub fn order_for(&mut self, goal: &Goal, on_arrival: OnArrival) -> (Order, Point) {
        let leave = on_arrival == OnArrival::Leave;
        let sorted;
        let zones = match goal {
            Goal::Point(point) => return (Order::Point { leave }, (*point).into()),
            Goal::Zone(zone) => core::slice::from_ref(zone),
            Goal::Nearest(zones) => {
                sorted = Vec::from_iter(zones.iter().copied().collect::<BTreeSet<_>>());
                &sorted
            }
        };
        let set =
            self.zone_sets.number_of(zones).unwrap_or_else(|| self.zone_sets.add(zones.to_vec()));
        (Order::Zones { set, leave }, Point::ZERO)
    }
}

/// Reads columns as plain numbers.
pub(crate) trait ColumnVisitor {
    /// A sparse column's default is the word zero, and it has no words while it is not in use.
    fn column(&mut self, name: &str, words: impl Iterator<Item = u64>);
}

#[derive(Debug, Default)]
pub(crate) struct State {
    /// Steps taken.
    pub tick: u32,
    pub agents: Agents,
    pub globals: Globals,
}

impl State {
    /// Hashes what may have changed. There is one `scratch` for each thread.
    pub fn refresh_digests(&mut self, workers: &Workers, scratch: &mut Vec<Vec<u8>>) {
        let mut columns = self.agents.columns();
        let mut stale = 0;
        for index in 0..columns.len() {
            if columns[index].is_stale() {
                columns.swap(stale, index);
                stale += 1;
            }
        }
        workers.each_with(scratch, columns[..stale].iter_mut(), |scratch, column| {
            column.refresh(scratch)
        });
        self.globals.refresh_digests(&mut scratch[0]);
    }

    /// The hash of each column, and then of each global, where it is up to date.
    pub fn known_digests(&self) -> impl Iterator<Item = Option<&[u8; 32]>> {
        self.agents.known_digests().chain(self.globals.known_digests())
    }

    pub fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.tick.to_le_bytes());
        self.agents.write(bytes);
        self.globals.write(bytes);
    }

    pub fn read(mut bytes: &[u8]) -> Result<Self, LoadError> {
        const DAMAGED: LoadError = LoadError::Damaged("its agents do not decode");
        let bytes = &mut bytes;
        let (tick, agents) =
            (u32::read(bytes).ok_or(DAMAGED)?, Agents::read(bytes).ok_or(DAMAGED)?);
        let globals = Globals::read(bytes)?;
        codec::decode_all::<()>(bytes)?;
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
