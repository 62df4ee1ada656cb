//! Everything that one tick hands to the next.
//!
//! It is declared once, here. The hash, saves and field-by-field reports all walk this
//! declaration, so a new field cannot be left out of one of them.

mod corners;
mod declare;
mod field;
mod flow;
mod gait;
mod mind;
mod order;
mod party;
mod role;
mod sparse;
mod tracked;
mod validate;
mod zone_sets;

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

pub(crate) use corners::Corners;
use declare::{bytes_of, columns, globals, remove};
use field::Field;
pub(crate) use field::{Packed, mix};
pub(crate) use flow::{DenseCell, Flow, Throng};
pub(crate) use gait::{Gait, Rule};
pub(crate) use mind::{Mind, Panic, Way};
pub(crate) use order::{ANCHOR, Aim, COARSE, Course, Order, anchor_at, coarse};
pub(crate) use party::{Member, Party, Progress, Step};
pub(crate) use role::{Act, Claim, Errand, Kinds, Role};
use sparse::Sparse;
use tracked::{Column, Digestible, Tracked};
use zone_sets::ZoneSets;

use crate::execution::{Workers, make_room};
use crate::geometry::{Point, Unit};
use crate::navigation::{FieldKey, Purchase};
use crate::situation::Situation;
use crate::{
    AgentId, AgentState, Goal, GroupId, LoadError, ObserverId, ObstacleId, OnArrival, SignalId,
    SituationId, codec,
};

columns! {
    id: u32,
    profile: u16,
    radius: i32,
    speed: i32,
    position: Point,
    velocity: Point,
    facing: Unit,
    state: AgentState,
    order: Order,
    goal: Point,
    /// The tick of the order. The older one has the right of way.
    since: u32,
    course: Course,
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
    route: Corners,
    gait: Gait,
    /// While it lies on the ground, the ticks until it gets up whoever stands on it.
    down: u16,
    panic: Panic,
    mind: Mind,
    way: Way,
    /// One more than the id of the leader whom it follows through the building.
    guide: u32,
    /// By rising situation.
    roles: Vec<Role>,
    errand: Option<Errand>,
    act: Act,
    member: Option<Member>,
    /// The higher ids that it is in a meeting with, rising.
    met: Vec<u32>,
    /// How many of its profile's bands of detail it is beyond.
    band: u8,
}

globals! {
    next_id: u32,
    fixtures: Fixtures,
    /// The goals that agents go on to after the present one.
    queues: BTreeMap<AgentId, Queue>,
    /// Every set of zones that has been a goal.
    zone_sets: ZoneSets,
    /// What has been spent on each shared search, oldest first.
    searches: Vec<Purchase>,
    /// The navigation fields that have been paid for.
    fields: BTreeSet<FieldKey>,
    /// The trees on roadmaps that have been paid for, each with the tick of its last use.
    trees: BTreeMap<FieldKey, u32>,
    /// The id at which planning goes on when the budget ran out.
    planning_cursor: u32,
    flow: Flow,
    situations: BTreeMap<SituationId, Arc<Situation>>,
    /// Those that a command has set.
    signals: BTreeMap<SignalId, bool>,
    groups: BTreeMap<GroupId, Party>,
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

/// What commands have done to the map.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fixtures {
    pub obstacles: BTreeMap<ObstacleId, Obstacle>,
    /// For each door, how often it has been shut or opened, counting from open.
    pub turns: Vec<u32>,
}

impl Fixtures {
    pub fn is_open(&self, door: usize) -> bool {
        self.turns[door].is_multiple_of(2)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Obstacle {
    /// With the walkable side on their left.
    pub rings: Arc<[Vec<Point>]>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Queue {
    /// Orders, each with its goal.
    pub next: VecDeque<(Order, Point)>,
    /// Whether a goal that is reached goes to the back.
    pub patrol: bool,
}

/// Reads columns as plain numbers.
pub(crate) trait Words {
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

impl Agents {
    #[inline]
    pub fn len(&self) -> usize {
        self.id.len()
    }

    /// The row of a living agent.
    pub fn find(&self, id: AgentId) -> Option<usize> {
        self.id.binary_search(&id.0).ok().filter(|&row| !self.is(row, Course::GONE))
    }

    /// Whether the agent has any of `flags`.
    #[inline]
    pub fn is(&self, row: usize, flags: Course) -> bool {
        self.course[row].intersects(flags)
    }

    #[inline]
    pub fn mark(&mut self, row: usize, flags: Course) {
        self.course.set(row, self.course[row] | flags);
    }

    #[inline]
    pub fn unmark(&mut self, row: usize, flags: Course) {
        self.course.set(row, self.course[row] - flags);
    }

    /// Where the agent is to end up.
    #[inline]
    pub fn aim(&self, row: usize) -> Aim {
        match self.order[row] {
            Order::Zones { set, .. } => Aim::Zones(set),
            _ => Aim::Point(self.goal[row]),
        }
    }

    /// Whether the waypoint is the end of the whole way.
    #[inline]
    pub fn is_on_last_leg(&self, row: usize) -> bool {
        !self.is(row, Course::UNPLANNED | Course::PARTIAL) && self.route_of(row).is_empty()
    }

    #[inline]
    pub fn route_of(&self, row: usize) -> &[Point] {
        self.route.values().get(row).map_or(&[], |corners| corners)
    }

    /// Where the route ends, as far as it is planned.
    #[inline]
    pub fn route_end(&self, row: usize) -> Point {
        self.route_of(row).first().copied().unwrap_or(self.waypoint[row])
    }

    #[inline]
    pub fn is_down(&self, row: usize) -> bool {
        self.down.get(row) != 0
    }

    #[inline]
    pub fn roles_of(&self, row: usize) -> &[Role] {
        self.roles.values().get(row).map_or(&[], Vec::as_slice)
    }

    /// Whether its order is a situation's, and not its own.
    #[inline]
    pub fn is_diverted(&self, row: usize) -> bool {
        self.errand.get(row).is_some()
    }

    /// Whether others cannot make it give way.
    #[inline]
    pub fn is_firm(&self, row: usize) -> bool {
        self.order[row].is_firm(self.speed[row])
    }
}
