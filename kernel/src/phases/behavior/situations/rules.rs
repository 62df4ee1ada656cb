//! One agent in one situation: its sensors, its memory and its rules.

use super::index::SituationIndex;
use crate::api::SignalId;
use crate::api::situation::{Effect, Reading, Sensor, Situation, Target, Value, Whom};
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::math::{Fx, saturate};
use crate::base::randomness::Purpose;
use crate::base::units::{Length, METRE};
use crate::map::Terrain;
use crate::state::{
    BehaviorSet, Claim, NavFlags, Order, Setup, SituationState, State, TickContext,
};

/// Whether a signal is on: as a command last set it, or else by the scenario's initial value and
/// cycle.
pub(crate) fn is_on(setup: &Setup, state: &State, id: SignalId) -> bool {
    let signal = &setup.scenario.signals[id.0 as usize];
    state.globals.signals.get(&id).copied().unwrap_or_else(|| {
        let [first, second] =
            signal.cycle.unwrap_or_default().map(|seconds| setup.clock.ticks_in_seconds(seconds));
        signal.on ^ state.tick.checked_rem(first + second).is_some_and(|phase| phase >= first)
    })
}

/// Evaluates one situation's rules for the agent at `row`.
pub(super) struct RuleEvaluator<'a> {
    setup: &'a Setup,
    terrain: &'a Terrain,
    state: &'a State,
    index: &'a mut SituationIndex,
    row: usize,
    position: Point,
    situation: &'a Situation,
    role: SituationState,
}

impl<'a> RuleEvaluator<'a> {
    pub fn new(
        context: TickContext<'a>,
        state: &'a State,
        index: &'a mut SituationIndex,
        row: usize,
        role: SituationState,
    ) -> Self {
        let (setup, terrain) = (context.setup, context.terrain_of(&state.agents, row));
        let (position, situation) =
            (state.agents.position[row], &state.globals.situations[&role.situation]);
        Self { setup, terrain, state, index, row, position, situation, role }
    }

    /// Runs the rules in order, and returns the agent's new situation state.
    pub fn follow_rules(mut self) -> SituationState {
        let (agents, situation) = (&self.state.agents, self.situation);
        (self.role.rules, self.role.kinds, self.role.suppressed) = Default::default();
        let own = agents.own_order(self.row).0;
        // No rule applies under the agent's own `Hold` or `Drive`, or in panic unless the situation
        // allows for that. The agent also gives up its place.
        if matches!(own, Order::Hold | Order::Drive { .. })
            || (agents.panic.get(self.row).grips && !situation.in_panic)
        {
            return SituationState { place: None, ..self.role };
        }
        let is_released = agents.is_released(self.row, self.role.situation);
        self.role.place = self.role.place.filter(|_| !is_released);
        for (index, rule) in situation.rules.iter().enumerate() {
            if !(is_released && rule.holds_the_agent())
                && rule
                    .conditions
                    .iter()
                    .all(|condition| condition.accepts(self.read(condition.value())))
            {
                rule.effects.iter().for_each(|&effect| self.carry_out(effect));
                self.role.rules |= 1 << index;
                self.role.kinds = rule
                    .behaviors
                    .iter()
                    .map(|behavior| behavior.kind())
                    .fold(self.role.kinds, BehaviorSet::with);
                self.role.suppressed =
                    rule.suppresses.iter().copied().fold(self.role.suppressed, BehaviorSet::with);
            }
        }
        self.role
    }

    /// A random value from `least` to `most`. The same agent, situation and arguments give the same
    /// value.
    fn draw(&self, tick: u32, purpose: Purpose, draw: u8, [least, most]: [Fx; 2]) -> Fx {
        let key = (u64::from(self.role.situation.0) << 8) | u64::from(draw);
        self.setup
            .random
            .keyed_draws(key, tick, self.state.agents.id[self.row], purpose)
            .between(least, most)
    }

    fn read(&mut self, value: Value) -> Fx {
        let (tick, role, rate) = (self.state.tick, &self.role, self.setup.clock.rate);
        let seconds = |ticks: u32| saturate((i64::from(ticks) << 16) / i64::from(rate));
        match value {
            Value::Sensor(index) => self.sense(self.situation.sensors[usize::from(index)]),
            Value::Memory(index) => role.memory[usize::from(index)],
            Value::Timer(index) => seconds(role.timers[usize::from(index)].saturating_sub(tick)),
            Value::Time => seconds(tick - role.since),
            Value::Luck => self.draw(role.since, Purpose::Luck, 0, [Fx::ZERO, Fx::ONE - Fx::DELTA]),
            Value::Placed => role.place.is_some().into(),
            Value::Rank => self.rank().map_or(Fx::NEG_ONE, Fx::saturating_from_num),
            Value::Resting => self.state.agents.is(self.row, NavFlags::SETTLED).into(),
            Value::Panic => self.state.agents.panic.get(self.row).level().to_fx(),
        }
    }

    /// How many agents are in line before this one, if it is in line.
    fn rank(&self) -> Option<usize> {
        let ticket = self.role.place.filter(|claim| matches!(claim, Claim::Ticket(..)))?;
        Some(self.index.rank(self.role.situation, ticket))
    }

    fn sense(&mut self, sensor: Sensor) -> Fx {
        let (agents, row) = (&self.state.agents, self.row);
        match sensor {
            Sensor::Signal(signal) => is_on(self.setup, self.state, signal).into(),
            Sensor::Proximity(target) => self.locate(target).map_or(Fx::MAX, |point| {
                Fx::from_bits(self.setup.floors().distance(self.position, point))
            }),
            Sensor::Empty(Target::Zone(zone), _) => {
                let Some(region) = self.terrain.zones().find(zone) else { return true.into() };
                self.index
                    .rows_in(agents, region.bounds)
                    .all(|other| other == row || !region.contains(agents.position[other]))
                    .into()
            }
            Sensor::Empty(target, radius) => self
                .locate(target)
                .is_some_and(|point| self.others_near(point, radius.to_bits()).next().is_none())
                .into(),
            Sensor::Agent(whom, reading) => {
                let Some(other) = self.find(whom) else {
                    return if reading == Reading::Distance { Fx::MAX } else { Fx::ZERO };
                };
                let (floors, there) = (self.setup.floors(), agents.position[other]);
                let (back, across) = floors.sheets().offset(there, self.position).polar();
                let distance =
                    if floors.is_flat() { across } else { floors.distance(there, self.position) };
                match reading {
                    Reading::Distance => Fx::from_bits(distance),
                    Reading::Speed => Fx::from_bits(agents.velocity[other].length()),
                    Reading::Facing => agents.facing[other].cos(back).to_fx(),
                    Reading::Panic => agents.panic.get(other).level().to_fx(),
                    Reading::Doing(motion) => (agents.act.get(other).motion == Some(motion)).into(),
                }
            }
        }
    }

    fn others_near(&mut self, point: Point, radius: Length) -> impl Iterator<Item = usize> {
        let (agents, row) = (&self.state.agents, self.row);
        self.index
            .rows_in(agents, Rect::at(point).grown(radius))
            .filter(move |&other| other != row && (agents.position[other] - point).within(radius))
    }

    /// The row of the other agent that `whom` names. `Nearest` considers only agents in this
    /// situation and within earshot.
    fn find(&mut self, whom: Whom) -> Option<usize> {
        let (agents, position, situation) =
            (&self.state.agents, self.position, self.role.situation);
        match whom {
            Whom::Id(id) => agents.find(id).filter(|&other| other != self.row),
            Whom::Nearest => self
                .others_near(position, self.setup.scenario.perception.earshot.to_bits())
                .filter(|&other| {
                    agents.situation_states(other).iter().any(|role| role.situation == situation)
                })
                .min_by_key(|&other| ((agents.position[other] - position).length_squared(), other)),
        }
    }

    /// The point that `target` stands for, for this agent in this tick, if there is one.
    pub fn locate(&mut self, target: Target) -> Option<Point> {
        let (agents, places) = (&self.state.agents, &self.situation.places);
        let legs = || places.windows(2).map(|leg| Segment::new(leg[0].into(), leg[1].into()));
        let last = places.last().map(|&place| Point::from(place));
        match target {
            Target::Point(point) => Some(point.into()),
            Target::Zone(zone) => {
                let zone = self.terrain.zones().find(zone)?;
                Some(
                    zone.nearest(self.setup.floors().sheets().onto(zone.bounds.min, self.position)),
                )
            }
            Target::Front => places.first().map(|&place| place.into()),
            Target::Centre => self.index.centre(agents, self.role.situation),
            Target::Agent(whom) => self.find(whom).map(|other| agents.position[other]),
            Target::Place => {
                if let Claim::Seat(seat) = self.role.place? {
                    return Some(places[usize::from(seat)].into());
                }
                // A line runs along the polyline of `places`, with its agents `spacing` apart.
                let mut back = self.rank()? as i64 * i64::from(self.situation.spacing.to_bits());
                let spot = legs().find_map(|leg| {
                    let length = i64::from((leg.b - leg.a).length());
                    back -= length;
                    (back < 0).then(|| leg.at(back + length, length))
                });
                spot.or(last)
            }
            Target::Path => self.next_on_path(legs()).or(last),
        }
    }

    /// Where the agent heads next on the path of these `legs`. `None` once it is near the end of the last.
    fn next_on_path(&self, legs: impl Iterator<Item = Segment> + Clone) -> Option<Point> {
        let (agents, last) = (&self.state.agents, legs.clone().last()?.b);
        let end_of = |leg: Segment| self.abreast_of(leg).filter(|_| leg.b != last).unwrap_or(leg.b);
        // An agent within 2 m of being level with a corner goes on to the next leg, so that
        // a crowd need not pass over the corner in single file.
        let is_ahead =
            |leg: &Segment| (leg.b - leg.a).direction().along(leg.b - self.position) > 2 * METRE;
        let distance =
            |leg: &Segment| (leg.nearest(self.position) - self.position).length_squared();
        let (nearest, _) = legs.clone().enumerate().min_by_key(|(_, leg)| distance(leg))?;
        // After a sharp turn, an earlier leg may still be the nearest. So an agent keeps to the leg that it is on,
        // unless it has finished a ring, and starts again.
        let is_ring = legs.clone().count() > 2 && legs.clone().next()?.a == last;
        let is_on = |&leg: &Segment| {
            agents.is_diverted(self.row)
                && agents.goal[self.row] == end_of(leg)
                && (!is_ring || leg.b != last || is_ahead(&leg))
        };
        let beyond = legs.clone().skip(nearest).position(|leg| is_on(&leg)).unwrap_or(0);
        legs.skip(nearest + beyond).find(is_ahead).map(end_of)
    }

    /// The end of `leg`, shifted sideways by the agent's own offset from the leg, rounded to 2 m.
    /// `None` if that point is outside the situation or not walkable.
    fn abreast_of(&self, leg: Segment) -> Option<Point> {
        let left = (leg.b - leg.a).direction().left();
        let point = leg.b
            + left.times(
                (left.along(self.position - leg.b).clamp(-64 * METRE, 64 * METRE) + METRE)
                    & -(2 * METRE),
            );
        Some(point).filter(|&point| {
            self.situation.covers(self.terrain.zones(), point) && self.terrain.is_walkable(point)
        })
    }

    fn carry_out(&mut self, effect: Effect) {
        let (tick, agents) = (self.state.tick, &self.state.agents);
        match effect {
            Effect::Set(index, value) => self.role.memory[usize::from(index)] = value,
            Effect::Add(index, value) => {
                let cell = &mut self.role.memory[usize::from(index)];
                *cell = cell.saturating_add(value);
            }
            Effect::Start(index, range) => {
                let ticks = self.setup.clock.ticks_in_seconds(self.draw(
                    tick,
                    Purpose::Timer,
                    index,
                    range,
                ));
                self.role.timers[usize::from(index)] = tick.saturating_add(ticks);
            }
            Effect::Release => self.role.place = None,
            Effect::Claim | Effect::Queue => {
                // An agent holds at most one place across all its situations.
                let mut others = agents
                    .situation_states(self.row)
                    .iter()
                    .filter(|role| role.situation != self.role.situation);
                if self.role.place.is_none() && others.all(|role| role.place.is_none()) {
                    self.role.place = if effect == Effect::Queue {
                        Some(Claim::Ticket(tick, agents.id[self.row]))
                    } else {
                        self.free_seat()
                    };
                    self.role
                        .place
                        .into_iter()
                        .for_each(|claim| self.index.claim(self.role.situation, claim));
                }
            }
        }
    }

    /// The nearest seat that is unclaimed and has no other agent at rest on it.
    fn free_seat(&mut self) -> Option<Claim> {
        let (agents, situation, id) = (&self.state.agents, self.situation, self.role.situation);
        if self.index.seats_taken(id) >= situation.places.len() {
            return None;
        }
        let mut best = (i64::MAX, None);
        for (seat, place) in
            (0..).map(Claim::Seat).zip(situation.places.iter().map(|&place| Point::from(place)))
        {
            let (apart, radius) =
                ((place - self.position).length_squared(), agents.radius[self.row]);
            if apart < best.0
                && !self.index.is_claimed(id, seat)
                && !self.others_near(place, radius).any(|other| agents.is(other, NavFlags::SETTLED))
            {
                best = (apart, Some(seat));
            }
        }
        best.1
    }
}
