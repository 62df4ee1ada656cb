//! How a [`Trial`](super::Trial) is drawn. A roll of zero always gives the plainest choice, so that a fuzzer's
//! short input makes a small game.

mod fights;
mod floors;
mod groups;
mod models;
mod profiles;
mod situations;
mod terrain;
mod tight;
mod traffic;

use alloc::vec::Vec;

use crate::api::{
    Action, AgentId, Command, Door, DoorId, FloorId, Floors, Goal, Map, ObstacleId, OnArrival,
    Place, PlayerId, Polygon, Profile, ProfileId, Scenario, Spawn, Zone, ZoneId,
};
use crate::base::geometry::{Point, Rect};
use crate::base::math::{Angle, Fx, Vec2, ratio};
use crate::world::World;

/// Which of the features that came after the first release a game may have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extras {
    None,
    /// It has terrain and edits of the map, and no others.
    Terrain,
    /// It has floors, ramps and links, and half of the time terrain.
    Floors,
    /// All but floors.
    All,
    AllOnFloors,
}

/// Draws a random scenario, and commands for it, from a source of small numbers.
pub(super) struct Generator<'a> {
    /// The source: each call gives a number below its argument.
    roll: &'a mut dyn FnMut(u32) -> u32,
    /// The map is a square with this corner and this side.
    corner: Vec2,
    side: Fx,
    /// The radius of the commonest body. The map is in proportion to it.
    unit: Fx,
    /// How many profiles, zones, doors and agents there are so far.
    counts: [u32; 4],
    /// Each has a copy of the square.
    floors: Floors,
}

impl<'a> Generator<'a> {
    pub fn new(roll: &'a mut dyn FnMut(u32) -> u32) -> Self {
        Self {
            roll,
            corner: Vec2::ZERO,
            side: Fx::ZERO,
            unit: Fx::ZERO,
            counts: [0; 4],
            floors: Floors::default(),
        }
    }

    fn below(&mut self, bound: u32) -> u32 {
        (self.roll)(bound.max(1))
    }

    fn one_in(&mut self, many: u32) -> bool {
        self.below(many) == many - 1
    }

    fn pick<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.below(N as u32) as usize]
    }

    fn several<T>(
        &mut self,
        least: u32,
        most: u32,
        mut draw: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..least + self.below(most - least + 1)).map(|_| draw(self)).collect()
    }

    /// An index below one of the counts, or now and then just past it.
    fn index(&mut self, kind: usize) -> u32 {
        if self.one_in(40) { self.counts[kind] } else { self.below(self.counts[kind]) }
    }

    /// Often on a coarse lattice, so that things coincide and line up exactly.
    fn point(&mut self) -> Vec2 {
        let steps = self.pick([16, 1 << 14]);
        let mut part = || self.side * ratio(self.below(steps + 1) as i32, steps as i32);
        let spot = Vec2 { x: part(), y: part() } + self.corner;
        self.on_some_floor(spot)
    }

    /// The place of `spot` on one of the floors, and rarely on a ramp.
    fn on_some_floor(&mut self, spot: Vec2) -> Vec2 {
        if self.floors.is_flat() {
            return spot;
        }
        let floors = self.floors.ids().filter(|&id| !self.floors.is_ramp(id)).count();
        let count = if self.one_in(20) { self.floors.ids().len() } else { floors };
        let floor = FloorId(self.below(count as u32));
        self.floors.place(floor, spot).unwrap_or(spot)
    }

    /// A door between two points of one floor.
    fn door(&mut self) -> Door {
        let (from, to) = (self.point(), self.point());
        Door::new("", from, self.floors.sheets().onto(from.into(), to.into()).into())
    }

    /// A point for a command: rarely, anywhere at all.
    fn target(&mut self) -> Vec2 {
        let extremes = [Fx::MIN, Fx::MAX, ratio(8000, 1), ratio(-8000, 1)];
        if self.one_in(50) {
            Vec2 { x: self.pick(extremes), y: self.pick(extremes) }
        } else {
            self.point()
        }
    }

    /// A box, or a ring of corners round a point that may cross itself.
    fn shape(&mut self) -> Vec<Vec2> {
        let (centre, size) = (self.point(), self.side / self.pick([8, 16, 5]));
        if !self.one_in(2) {
            return Polygon::rect(
                centre,
                centre + Vec2 { x: size, y: size / self.pick([1, 2, 40]) },
            );
        }
        let mut angle = Angle::ZERO;
        self.several(3, 6, |generator| {
            angle = angle + Angle::from_degrees(ratio(30 + generator.below(120) as i32, 1));
            centre + angle.direction() * (size / generator.pick([1, 2, 3]))
        })
    }

    fn map(&mut self) -> Map {
        let whole = Polygon::new(Polygon::rect(
            self.corner,
            self.corner + Vec2 { x: self.side, y: self.side },
        ));
        match self.below(4) {
            0 => Map::default(),
            1 => Map::new([self
                .several(0, 10, Self::shape)
                .into_iter()
                .fold(whole, Polygon::with_hole)]),
            kind => {
                // Scattered blocks, or rooms with gaps in their walls.
                let is_wall = |generator: &mut Self, x: u32, y: u32| {
                    if kind == 2 {
                        generator.one_in(6)
                    } else {
                        (x % 5 == 4 || y % 5 == 4) && !generator.one_in(4)
                    }
                };
                Map::from_grid(self.corner, self.side / 14, (14, 14), |x, y| !is_wall(self, x, y))
                    .unwrap_or_default()
            }
        }
    }

    fn radius(&mut self) -> Fx {
        (self.unit
            * self.pick([
                ratio(1, 1),
                ratio(1, 1),
                ratio(4, 5),
                ratio(2, 5),
                ratio(3, 2),
                ratio(4, 1),
            ]))
        .clamp(ratio(1, 10), ratio(4, 1))
    }

    fn speed(&mut self) -> Fx {
        (self.unit * self.pick([6, 3, 12, 80])).min(ratio(24, 1))
    }

    fn profile(&mut self) -> Profile {
        let mut profile = Profile::new("", self.radius(), self.speed());
        if self.one_in(3) {
            profile.speed = *profile.speed.end() / 2..=*profile.speed.end();
            profile.max_neighbors = self.pick([10, 0, 3, 14, 32]);
            profile.horizon = self.pick([ratio(2, 1), ratio(1, 10), ratio(30, 1)]);
            profile.neighbor_distance = self.pick([None, Some(Fx::ZERO), Some(ratio(60, 1))]);
        }
        if self.one_in(3) {
            (profile.layers, profile.mask) = (self.pick([1, 2, 3]), self.pick([u32::MAX, 1, 2, 0]));
        }
        profile.priority = self.pick([0, 0, 1, 255]);
        profile.acceleration = self.one_in(4).then(|| *profile.speed.end() * self.pick([1, 4, 30]));
        profile.turn_rate = self.one_in(4).then(|| ratio(self.pick([360, 90, 7200]), 1));
        profile
    }

    fn zone(&mut self) -> Zone {
        let mut zone = Zone::new("", self.shape());
        if self.one_in(3) {
            zone.cost = self.pick([ratio(1, 1), ratio(5, 1), ratio(1, 2), ratio(100, 1)]);
            zone.speed_factor = self.pick([ratio(1, 1), ratio(1, 2), ratio(4, 1)]);
        }
        zone
    }

    fn goal(&mut self) -> Goal {
        match self.below(if self.counts[1] == 0 { 1 } else { 5 }) {
            3 => Goal::Zone(ZoneId(self.index(1))),
            4 => Goal::Nearest(self.several(1, 3, |generator| ZoneId(generator.index(1)))),
            _ => Goal::Point(self.target()),
        }
    }

    /// A run of consecutive ids, of which some may name no agent.
    fn agents(&mut self) -> Vec<AgentId> {
        let first = self.index(3);
        (first..first + self.pick([1, 3, 20])).map(AgentId).collect()
    }

    /// Adds an action to any tick but those of the last two seconds.
    fn insert(&mut self, action: Action, scenario: &Scenario, ticks: &mut [Vec<Command>]) {
        let tick = self.below(ticks.len() as u32 - 2 * scenario.tick_rate);
        ticks[tick as usize].push(Command::from(action).skipping_dead());
    }

    fn on_arrival(&mut self) -> OnArrival {
        if self.one_in(4) { OnArrival::Leave } else { OnArrival::Stay }
    }

    fn spawn(&mut self) -> Action {
        let places =
            [Place::At(self.target()), Place::Zone(ZoneId(self.index(1))), Place::Anywhere];
        let mut spawn = Spawn::new(self.pick(places))
            .count(self.pick([1, 2, 5, 18]))
            .profile(ProfileId(self.index(0) as u16));
        if spawn.place == Place::Anywhere && !self.floors.is_flat() && self.one_in(2) {
            spawn.place = Place::Floor(FloorId(self.below(4)));
        }
        (spawn.goal, spawn.on_arrival) =
            ((!self.one_in(4)).then(|| self.goal()), self.on_arrival());
        self.counts[3] += spawn.count / 2 + 1;
        Action::Spawn(spawn)
    }

    fn action(&mut self) -> Action {
        let agent = AgentId(self.index(3));
        let agents: Vec<AgentId> =
            (agent.0..agent.0 + self.pick([1, 3, 8, 20])).map(AgentId).collect();
        match self.below(24) {
            0..=2 => self.spawn(),
            3..=5 => Action::Move { agents, goal: self.goal(), on_arrival: self.on_arrival() },
            6 => Action::Queue { agents, goal: self.goal(), on_arrival: self.on_arrival() },
            7 => Action::Patrol { agents, goals: self.several(0, 3, Self::goal) },
            8 => Action::Follow { agents, leader: AgentId(self.index(3)) },
            9 => Action::Formation { agents, to: self.target() },
            10 => Action::Drive {
                agent,
                velocity: Angle::from_bits(self.below(16) << 28).direction() * self.speed(),
            },
            11 => Action::Remove { agents: alloc::vec![agent] },
            12 => Action::Teleport { agent, to: self.target() },
            13 => Action::Stop { agents },
            14 => Action::Hold { agents },
            15 => Action::SetSpeed { agents, speed: self.speed() * self.pick([1, 1, 0, -1]) },
            16 => Action::SetRadius {
                agents: alloc::vec![agent],
                radius: self.radius() * self.pick([1, 1, 1, 40]),
            },
            17 => Action::SetProfile { agents, profile: ProfileId(self.index(0) as u16) },
            18 | 19 => {
                Action::AddObstacle { id: ObstacleId(self.below(6).into()), outline: self.shape() }
            }
            20 => Action::RemoveObstacle { id: ObstacleId(self.below(6).into()) },
            21 => Action::OpenDoor { door: DoorId(self.index(2)) },
            22 => Action::CloseDoor { door: DoorId(self.index(2)) },
            _ if self.one_in(2) => Action::SetTag { agent, tag: self.below(u32::MAX).into() },
            _ => Action::Mix { bytes: self.several(0, 4, |generator| generator.below(256) as u8) },
        }
    }

    fn command(&mut self) -> Command {
        let mut command =
            Command::from(self.action()).by(PlayerId(self.below(3) as u16)).numbered(self.below(2));
        command.skip_dead = !self.one_in(5);
        command
    }

    /// A scenario, and the commands of each tick.
    pub fn game(mut self, extras: Extras) -> (Scenario, Vec<Vec<Command>>) {
        self.unit = self.pick([ratio(1, 4), ratio(1, 4), ratio(1, 10), ratio(1, 2), ratio(2, 1)]);
        self.side = self.unit * self.pick([84, 56, 140]);
        self.corner = self.pick([Vec2::ZERO, Vec2::new(-7, -3), Vec2::new(7500, -7900)]);
        let mut scenario = Scenario::new(self.map());
        if extras == Extras::Floors || extras == Extras::AllOnFloors {
            self.add_floors(&mut scenario);
        }
        let has_all = matches!(extras, Extras::All | Extras::AllOnFloors);
        (scenario.seed, scenario.tick_rate) =
            (self.below(1000).into(), self.pick([30, 10, 20, 60, 120]));
        scenario.search_budget = self.pick([None, None, Some(200)]);
        scenario.profiles = self.several(1, 3, Self::profile);

        scenario.zones = self.several(0, 3, Self::zone);
        scenario.doors = self.several(0, 2, Self::door);
        let mut ticks = self.orders(&scenario, 0);

        // The models come last, so that a seed keeps its map and its orders when one is added.
        self.add_models(&mut scenario, &mut ticks);
        self.add_situations(&mut scenario, &mut ticks);
        self.add_groups(&mut scenario, &mut ticks);
        self.add_detail(&mut scenario, &mut ticks);
        if has_all {
            self.add_upgrades(&scenario, &mut ticks);
            self.add_fights(&mut scenario, &mut ticks);
            self.add_traffic(&mut scenario, &mut ticks);
            self.add_ways_out(&mut scenario, &mut ticks);
        }
        if extras == Extras::Terrain || (extras != Extras::None && self.one_in(2)) {
            self.add_terrain(&mut scenario, &mut ticks);
        }
        if extras == Extras::Floors || (has_all && self.one_in(2)) {
            self.add_links(&scenario, &mut ticks);
        }
        (scenario, ticks)
    }

    /// The commands of each tick for a given scenario, or none if the kernel refuses that.
    pub fn commands_for(mut self, scenario: &Scenario) -> Vec<Vec<Command>> {
        let Ok(world) = World::new(scenario) else { return Vec::new() };
        let places = world.walls().flatten().chain(world.agents().map(|agent| agent.position));
        let places = places.map(|place| scenario.floors.locate(place).at);
        self.floors = scenario.floors.clone();
        let bounds = Rect::around(places.map(Point::from));
        let bounds = if bounds == Rect::EMPTY { Rect::at(Point::ZERO) } else { bounds };
        self.unit = scenario.profiles[0].radius;
        self.corner = bounds.min.into();
        self.side = Fx::from_bits(bounds.size().x.max(bounds.size().y)).max(self.unit * 56);
        let mut ticks = self.orders(scenario, world.spawned());
        self.add_incidents(scenario, &mut ticks);
        ticks
    }

    /// The commands of each tick, where `agents` are there at the start. The last two seconds have none.
    fn orders(&mut self, scenario: &Scenario, agents: u32) -> Vec<Vec<Command>> {
        self.counts = [
            scenario.profiles.len() as u32,
            scenario.zones.len() as u32,
            scenario.doors.len() as u32,
            agents,
        ];
        let mut ticks = alloc::vec![self.several(1, 4, |generator| generator.spawn().into())];
        for _ in 0..self.below(24) {
            ticks.resize(ticks.len() + self.pick([0, 1, 5, 25]), Vec::new());
            ticks.push(self.several(1, 3, Self::command));
        }
        ticks.resize(ticks.len() + 2 * scenario.tick_rate as usize + 2, Vec::new());
        ticks
    }
}
