//! Queries about agents. None changes the world, and each has the same answer on
//! every peer.

use super::World;
use crate::api::{Agent, AgentId, AgentState, ZoneId, limits};
use crate::base::geometry::{CoarseVelocity, Point, Rect, Segment, Unit};
use crate::base::math::{Fx, Vec2};
use crate::state::{NavFlags, Order, SituationState, TourStep};

/// Where a ray meets a wall, an obstacle or a shut door.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WallHit {
    /// The point of the wall that was hit.
    pub point: Vec2,
    /// The wall's unit normal, toward the walkable side.
    pub normal: Vec2,
    /// From the start of the ray, in metres.
    pub distance: Fx,
}

/// Clamps a query's point, which may be any value, to 64 m beyond the coordinate limit, so that the
/// geometry cannot overflow.
pub(super) fn clamp_to_world(point: Vec2) -> Point {
    Rect::at(Point::ZERO).grown(limits::COORDINATE.to_bits() + (64 << 16)).clamp(point.into())
}

/// The part of a query's ray that is in the world. It is cut short, since clamping its end would turn it.
fn clip_to_world(from: Vec2, to: Vec2) -> Segment {
    let (start, edge) = (clamp_to_world(from), clamp_to_world(Vec2::new(Fx::MAX, 0)).x);
    let run = [(to.x, start.x), (to.y, start.y)]
        .map(|(to, from)| i64::from(to.to_bits()) - i64::from(from));
    let room = |from: i32, run: i64| (i64::from(edge) - i64::from(from) * run.signum(), run.abs());
    let (part, whole) = [room(start.x, run[0]), room(start.y, run[1])]
        .into_iter()
        .fold((1, 1), |a, b| if b.1 != 0 && b.0 * a.1 < a.0 * b.1 { b } else { a });
    Segment::new(
        start,
        start + Point::new((run[0] * part / whole) as i32, (run[1] * part / whole) as i32),
    )
}

impl World {
    /// The ray of a query, on the sheet of its start.
    pub(super) fn ray(&self, from: Vec2, to: Vec2) -> Segment {
        let shift = self.floors().sheets().shift_of(clamp_to_world(from));
        clip_to_world(from, self.floors().locate(to).at + shift.into())
    }

    /// Every agent, by rising id.
    pub fn agents(&self) -> impl ExactSizeIterator<Item = Agent> + '_ {
        (0..self.state.agents.len()).map(|row| Agent::at(self.floors(), &self.state.agents, row))
    }

    /// One agent, if it is in the world.
    pub fn agent(&self, id: AgentId) -> Option<Agent> {
        self.state.agents.find(id).map(|row| Agent::at(self.floors(), &self.state.agents, row))
    }

    /// How many agents have ever been spawned. This is the id that the next one gets.
    pub fn spawned(&self) -> u32 {
        *self.state.globals.next_id
    }

    /// Whether every agent is at its goal or has none, and nothing is scheduled or timed any more.
    pub fn is_finished(&self) -> bool {
        let agents = &self.state.agents;
        let is_done = |row: usize| match agents.state[row] {
            AgentState::Arrived => true,
            AgentState::Idle => agents.is(row, NavFlags::SETTLED),
            _ => agents.order[row] == Order::Drive { velocity: CoarseVelocity::ZERO },
        };
        // The rules of a situation that has just been entered have yet to act.
        let is_timed = |role: &SituationState| {
            role.since == self.state.tick || role.timers.iter().any(|&end| end > self.state.tick)
        };
        let has_timer = |row: usize| agents.situation_states(row).iter().any(is_timed);
        let is_touring = |row: usize| {
            agents
                .member
                .get(row)
                .and_then(|member| member.progress)
                .is_some_and(|progress| progress.step != TourStep::Done)
        };
        self.state.tick >= self.setup.last_scheduled_tick()
            && !agents.shove.is_used()
            && (0..agents.len()).all(|row| {
                is_done(row)
                    && agents.gaze.get(row) == Unit::NONE
                    && agents.grace[row] == 0
                    && !has_timer(row)
                    && !is_touring(row)
            })
    }

    /// The agents whose centres are within `radius` of `centre`, by rising id.
    pub fn agents_in_circle(&self, centre: Vec2, radius: Fx) -> impl Iterator<Item = Agent> {
        self.bodies().in_circle(centre, radius)
    }

    /// The agents whose centres are in the box between two opposite corners, by rising id.
    pub fn agents_in_box(&self, a: Vec2, b: Vec2) -> impl Iterator<Item = Agent> {
        self.bodies().in_box(a, b)
    }

    /// The agents whose centres are in a zone, by rising id.
    pub fn agents_in_zone(&self, zone: ZoneId) -> impl Iterator<Item = Agent> {
        self.bodies().in_zone(zone)
    }

    /// The agent with its centre nearest to `point`, of those that `accept` takes. The lower id
    /// wins a tie. `accept` is asked about every nearer agent, so where layers can tell the agents apart,
    /// [`bodies`](Self::bodies) is quicker.
    ///
    /// ```
    /// use lockstride::{Scenario, Spawn, Vec2, World};
    ///
    /// const ENEMY: u64 = 1;
    /// let mut world = World::new(&Scenario::default())?;
    /// world.step(&[Spawn::at(Vec2::new(1, 0)).into(), Spawn::at(Vec2::new(5, 0)).tag(ENEMY).into()]);
    /// let target = world.nearest_agent(Vec2::ZERO, |agent| agent.tag == ENEMY);
    /// assert_eq!(target.unwrap().position, Vec2::new(5, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nearest_agent(
        &self,
        point: Vec2,
        mut accept: impl FnMut(&Agent) -> bool,
    ) -> Option<Agent> {
        self.bodies().nearest_where(point, u64::MAX, |row| {
            accept(&Agent::at(self.floors(), &self.state.agents, row))
        })
    }

    /// The corners that an agent is going to pass, as far as it has planned.
    pub fn route(&self, id: AgentId) -> impl Iterator<Item = Vec2> {
        let agents = &self.state.agents;
        let row = agents.find(id).filter(|&row| {
            agents.order[row].has_goal() && !agents.is(row, NavFlags::SETTLED | NavFlags::UNPLANNED)
        });
        let floors = self.floors();
        row.into_iter().flat_map(move |row| {
            agents.corners_ahead(row).scan(agents.position[row], move |from, to| {
                *from = floors.end_of_route(*from, [to].into_iter());
                Some((*from).into())
            })
        })
    }
}
