//! Shows the agents that share a goal the quickest way there, after Treuille, Cooper and Popović,
//! *Continuum Crowds*.
//!
//! Streams take turns, and a turn is two searches in different ticks. The first finds the members whose
//! shortest way is held up. The second, if there are any, finds the quickest way for those.

use alloc::vec::Vec;

use super::{TrafficIndex, TrafficMap, heeds_traffic};
use crate::base::geometry::{Point, Rect};
use crate::base::units::Length;
use crate::path::{CELL, Destination, MarchGoal, PathCache, Start};
use crate::state::{
    ANCHOR, Advice, AdviceFlags, Agents, DenseGrid, Globals, LOOSE, NavFlags, Order, PathGoal,
    State, Stream, StreamGoal, StreamQueue, TickContext, packed_radius,
};

/// The fewest members for which a stream is worth a search.
const MIN_MEMBERS: u32 = 8;
/// Goal points are gathered in blocks that are 2 to this power cells wide.
const BLOCK_SHIFT: u32 = 3;
/// A tick pays for this many nodes of a search, and one more for each [`AGENTS_TO_A_NODE`] agents.
const NODES_A_TICK: u32 = 256;
const AGENTS_TO_A_NODE: u32 = 64;
/// An agent looks for another way if it would lose this much on the shortest, and keeps to the other way
/// while it would lose [`STILL_DELAYED`].
const DELAYED: u32 = CELL / 2;
const STILL_DELAYED: u32 = CELL / 8;
/// Within this many cells of the huddle at a goal point, an agent takes its own route to arrive.
const LAST_CELLS: i32 = 4;
/// How many cells on an agent's target is.
const TARGET_CELLS: u32 = 4;

/// Scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct StreamRouter {
    /// Each stream with the number of its members.
    census: Vec<(Stream, u32)>,
    /// The rows that the search is for.
    starts: Vec<(u32, Start)>,
    goals: Vec<Point>,
}

/// The stream of an agent with a goal of its own.
#[inline]
fn stream_of(
    context: TickContext<'_>,
    grid: DenseGrid,
    agents: &Agents,
    row: usize,
) -> Option<Stream> {
    let goal = match agents.order[row] {
        Order::Zones { set, .. } => StreamGoal::Zones(set),
        Order::Point { .. } => {
            let within = (1 << BLOCK_SHIFT) - 1;
            StreamGoal::Block(grid.key_at(agents.goal[row]) & !(within * 0x1_0001))
        }
        _ => return None,
    };
    Some(Stream { goal, class: agents.class(context.terrains, row) })
}

/// Whether the agent may be sent another way. One that goes room by room takes only the doors that it knows.
/// One that veers keeps to that: the quickest ways of two crowds that meet are mirror images, and meet again.
#[inline]
fn can_be_rerouted(context: TickContext<'_>, agents: &Agents, row: usize) -> bool {
    agents.advice.get(row).veer == 0
        && heeds_traffic(context, agents, row)
        && !agents.is(row, NavFlags::MESH_ONLY)
        && (!context.setup.needs_rooms || !context.setup.temper(agents.profile[row]).finds_way())
}

impl StreamRouter {
    /// Queues all streams anew once each has had its turn, if there is a delay anywhere.
    pub fn renew_queue(&mut self, context: TickContext<'_>, state: &mut State) {
        let (agents, Globals { traffic, streams, .. }) = (&state.agents, &mut state.globals);
        if traffic.cells.iter().all(|cell| cell.delay == 0) {
            if !streams.is_default() {
                **streams = StreamQueue::default();
            }
            return;
        } else if !streams.waiting.is_empty() {
            return;
        }
        let grid = DenseGrid::new(traffic.cell_size);
        self.census.clear();
        for row in (0..agents.len()).filter(|&row| can_be_rerouted(context, agents, row)) {
            match (stream_of(context, grid, agents, row), self.census.last_mut()) {
                (Some(stream), Some((last, members))) if stream == *last => *members += 1,
                (stream, _) => self.census.extend(stream.map(|stream| (stream, 1))),
            }
        }
        self.census.sort_unstable_by_key(|&(stream, _)| stream);
        let large = (self.census.chunk_by(|one, other| one.0 == other.0))
            .filter(|runs| runs.iter().map(|run| run.1).sum::<u32>() >= MIN_MEMBERS);
        streams.waiting.extend(large.map(|runs| runs[0].0));
    }

    /// Makes the next search, if the earlier ones have been paid for.
    pub fn serve(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        index: &TrafficIndex,
    ) {
        let queue = &state.globals.streams;
        let Some(&stream) = queue.waiting.last().filter(|_| state.tick >= queue.paid_at) else {
            return;
        };
        let is_assessed = queue.is_assessed;
        let (work, any_is_delayed) = self.search(context, state, paths, index, stream);
        let rate = NODES_A_TICK + state.agents.len() as u32 / AGENTS_TO_A_NODE;
        let queue = &mut *state.globals.streams;
        queue.paid_at = state.tick.saturating_add(work.div_ceil(rate));
        queue.is_assessed = any_is_delayed && !is_assessed;
        if !queue.is_assessed {
            queue.waiting.pop();
        }
    }

    /// Makes the search that `stream` is due for, and updates its members' advice. Returns the work, and
    /// whether any of them is delayed.
    fn search(
        &mut self,
        context: TickContext<'_>,
        State { agents, globals, .. }: &mut State,
        paths: &mut PathCache,
        index: &TrafficIndex,
        stream: Stream,
    ) -> (u32, bool) {
        let (traffic, terrain) =
            (TrafficMap::new(&globals.traffic, index), context.terrains.of_class(stream.class));
        let (grid, is_assessed) = (traffic.grid, globals.streams.is_assessed);
        let mut march = paths.view(context.terrains, stream.class).march(grid);
        let mut huddle_area = 0;
        self.starts.clear();
        self.goals.clear();
        let is_member = |&row: &usize| {
            (!is_assessed || agents.advice.get(row).is(AdviceFlags::DELAYED))
                && stream_of(context, grid, agents, row) == Some(stream)
        };
        for row in (0..agents.len()).filter(is_member) {
            if agents.is(row, NavFlags::REACHED) || !globals.queues.is_empty() {
                huddle_area += i64::from(agents.radius[row]).pow(2);
            }
            if !can_be_rerouted(context, agents, row) {
                continue;
            }
            if self.goals.last() != Some(&agents.goal[row]) {
                self.goals.push(agents.goal[row]);
            }
            self.starts.extend(march.start_at(agents.position[row]).map(|it| (row as u32, it)));
        }
        let destination = |set| Destination {
            path_goal: PathGoal::Zones(set),
            zone_sets: &globals.zone_sets,
            terrain,
        };
        let goal = match stream.goal {
            StreamGoal::Zones(set) => MarchGoal::Zones(destination(set)),
            StreamGoal::Block(_) => MarchGoal::Points(&self.goals),
        };
        let last_stretch = last_stretch(&goal, packed_radius(huddle_area, LOOSE), grid.size);
        let delay = |key| traffic.cell(key).delay;
        // Finding the members, and their acting on the advice, are charged too.
        let overhead = agents.len() as u32 / 16 + self.starts.len() as u32 / 2;
        let work = march.run(goal, is_assessed, delay) + overhead;
        let mut any_is_delayed = false;
        for &(row, start) in &self.starts {
            let (row, way) = (row as usize, march.way_from(start));
            let advice = agents.advice.get(row);
            let least_wait = if advice.is(AdviceFlags::FOLLOWED) { STILL_DELAYED } else { DELAYED };
            let advice = match way {
                Some(way) if is_assessed => {
                    let target = march.point_along(start, TARGET_CELLS);
                    Advice {
                        target: [target.x, target.y]
                            .map(|part: Length| ((part + (1 << (ANCHOR - 1))) >> ANCHOR) as i16),
                        heading: [way.heading.x, way.heading.y].map(|part| (part / 129) as i8),
                        ..advice.with(AdviceFlags::DELAYED, false).with(AdviceFlags::FRESH, true)
                    }
                }
                Some(way) if way.wait >= least_wait && way.length > last_stretch => {
                    advice.with(AdviceFlags::DELAYED, true)
                }
                _ => advice.with(AdviceFlags::DELAYED, false),
            };
            any_is_delayed |= advice.is(AdviceFlags::DELAYED);
            agents.advice.set(row, advice);
        }
        (work, any_is_delayed)
    }
}

/// How near to `goal` an agent takes its own route, which it needs to arrive. `huddle` is the radius of
/// the agents that stand there.
fn last_stretch(goal: &MarchGoal<'_>, huddle: Length, cell_size: Length) -> Length {
    match *goal {
        MarchGoal::Zones(Destination { path_goal: PathGoal::Zones(set), zone_sets, terrain }) => {
            let widths =
                zone_sets[set as usize].iter().map(|&zone| terrain.zones().get(zone).thickness);
            (huddle - widths.max().unwrap_or(0)).max(0) + cell_size
        }
        MarchGoal::Points(points @ [_, ..]) => {
            let spread = Rect::around(points.iter().copied()).size();
            huddle + spread.x.max(spread.y) + LAST_CELLS * cell_size
        }
        _ => 0,
    }
}
