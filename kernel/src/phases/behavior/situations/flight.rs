//! Where an agent flees that panics with no order: to a way out if it knows one, and otherwise out of the
//! threatened room and away from the threat. Like a situation, the flight lends the agent its orders.

use alloc::vec::Vec;

use crate::api::{Goal, ZoneId};
use crate::base::clock::is_due;
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::randomness::Purpose;
use crate::base::units::{Length, METRE};
use crate::map::{Clearance, Passage, Rooms, Terrain};
use crate::state::{
    ActiveBehaviors, Agents, NavFlags, Order, PANIC_PERIOD_MS, State, SuspendedOrder, TickContext,
};

/// An agent this far from the threat flees no farther. Being in another room is worth as much again.
const SAFE: Length = 30 * METRE;
/// The lengths of the runs that an agent considers in each direction. It takes the first that is open.
const RUNS: [Length; 3] = [10 * METRE, 5 * METRE, 2 * METRE];
/// An agent chooses its next spot once it is this near to the last.
const NEAR: Length = 3 * METRE / 2;

pub(super) enum Flight {
    /// Keep to the order that the flight has lent.
    Onward,
    /// Go there, and leave the world.
    Out(Goal),
    To(Point),
}

/// Whether the agent panics, and has nothing else to do.
#[inline]
pub(super) fn flees(agents: &Agents, row: usize) -> bool {
    agents.panic.get(row).grips
        && agents.own_order(row).0 == Order::Idle
        && agents.approach.get(row).is_none()
        && agents.speed[row] != 0
}

/// What the agent does in its panic. `None` if it does not flee, or is as safe as it can get.
pub(super) fn choose(context: TickContext<'_>, state: &mut State, row: usize) -> Option<Flight> {
    let (setup, agents) = (context.setup, &mut state.agents);
    if !flees(agents, row) {
        return None;
    }
    let is_fleeing = agents.errand.get(row).is_some_and(|own| own.until == SuspendedOrder::FLEEING);
    let is_done = matches!(agents.order[row], Order::Point { .. })
        && (agents.is(
            row,
            NavFlags::SETTLED | NavFlags::REACHED | NavFlags::CUT_OFF | NavFlags::DEMOTED,
        ) || (agents.goal[row] - agents.position[row]).within(NEAR));
    let is_turn = is_due(state.tick, agents.id[row], setup.clock.period_of_ms(PANIC_PERIOD_MS));
    if !is_turn || (is_fleeing && !is_done) {
        return is_fleeing.then_some(Flight::Onward);
    }
    // With no threat to name, the agent flees from where its panic began.
    let threat = agents.threat.get(row).unwrap_or(agents.position[row]);
    agents.threat.set(row, Some(threat));
    let rooms = context.terrain.rooms();
    let runner = Runner { context, state, rooms, row, threat };
    let room = rooms.at(state.agents.position[row])?;
    let exits = runner.known_exits(room);
    if exits.is_empty() {
        runner.safer_spot(room).map(Flight::To)
    } else {
        Some(Flight::Out(Goal::Nearest(exits)))
    }
}

struct Runner<'a> {
    context: TickContext<'a>,
    state: &'a State,
    rooms: &'a Rooms,
    row: usize,
    threat: Point,
}

impl Runner<'_> {
    fn terrain(&self) -> &Terrain {
        self.context.terrain_of(&self.state.agents, self.row)
    }

    /// The passages out of `room` that are open, and wide enough.
    fn passages(&self, room: u32) -> impl Iterator<Item = Passage> {
        self.rooms.exits(room).iter().copied().filter(|&passage| {
            let portal = self.rooms.portal(passage);
            portal.width >= 2 * Clearance::of(self.state.agents.radius[self.row]).mesh()
                && portal.door.is_none_or(|door| !self.terrain().is_shut(door))
        })
    }

    /// The ways out that can be reached from `start` through rooms that the agent knows.
    fn known_exits(&self, start: u32) -> Vec<ZoneId> {
        let (setup, agents) = (self.context.setup, &self.state.agents);
        let exits = &self.terrain().zones().exits;
        if exits.is_empty() {
            return Vec::new();
        }
        let knows = |room: u32| {
            !setup.temper(agents.profile[self.row]).finds_way()
                || agents.mind.values().get(self.row).is_some_and(|mind| mind.knows(room))
        };
        let (mut reached, mut next) = (alloc::vec![start], 0);
        let mut is_reached = alloc::vec![false; self.rooms.shapes.len()];
        is_reached[start as usize] = true;
        while let Some(&room) = reached.get(next) {
            next += 1;
            for beyond in self.passages(room).map(|passage| self.rooms.beyond(passage)) {
                if knows(beyond) && !core::mem::replace(&mut is_reached[beyond as usize], true) {
                    reached.push(beyond);
                }
            }
        }
        let is_in = |zone, room| self.rooms.distance_to(zone, room, self.threat).is_some();
        exits
            .iter()
            .copied()
            .filter(|&zone| reached.iter().any(|&room| is_in(zone, room)))
            .collect()
    }

    fn distance(&self, from: Point, to: Point) -> Length {
        self.context.setup.floors().distance(from, to)
    }

    fn safety(&self, spot: Point) -> Length {
        let is_elsewhere = self.rooms.at(spot) != self.rooms.at(self.threat);
        self.distance(spot, self.threat).min(SAFE) + if is_elsewhere { SAFE } else { 0 }
    }

    /// The end of the longest of the [`RUNS`] that is open.
    fn run(&self, from: Point, heading: Unit) -> Option<Point> {
        let (terrain, agents) = (self.terrain(), &self.state.agents);
        let behaviors = ActiveBehaviors::of(self.state, self.row);
        RUNS.into_iter()
            .map(|length| terrain.floors().end_of(from, from + heading.times(length)))
            .find(|&end| {
                terrain.is_in_bounds(end)
                    && terrain.can_sweep_disc(
                        Segment::new(from, end),
                        Clearance::of(agents.radius[self.row]).hard(),
                    )
                    && !behaviors.is_fenced(terrain.zones(), agents.position[self.row], end)
            })
    }

    /// A spot in the agent's `room` or just beyond it that is safer by a metre at least. Each metre of the walk
    /// there counts half a metre against it.
    fn safer_spot(&self, room: u32) -> Option<Point> {
        let (agents, setup) = (&self.state.agents, self.context.setup);
        let position = agents.position[self.row];
        let mut random = setup.random.draws(self.state.tick, agents.id[self.row], Purpose::Flight);
        let (least, mut best) = (self.safety(position) + METRE, None);
        let mut consider = |from: Point, heading: Unit| {
            if let Some(spot) = self.run(from, heading).filter(|&spot| self.safety(spot) >= least) {
                let walk =
                    i64::from(self.distance(position, from)) + i64::from(self.distance(from, spot));
                best = best.max(Some((i64::from(self.safety(spot)) - walk / 2, spot)));
            }
        };
        (0..8).for_each(|_| consider(position, random.angle().into()));
        for passage in self.passages(room) {
            let forward = self.rooms.forward(passage);
            let threshold = self.rooms.middle(passage.reversed()) + forward.times(METRE / 2);
            for _ in 0..4 {
                let heading = Unit::from(random.angle());
                consider(
                    threshold,
                    if forward.along(heading.point()) < 0 { -heading } else { heading },
                );
            }
        }
        best.map(|(_, spot)| spot)
    }
}
