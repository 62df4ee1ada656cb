//! What a world is made from: plain data, the same on every peer.

mod dense;
mod floors;
mod motion;
mod perception;
mod situations;

pub use dense::Dense;
pub use motion::Motion;
pub use perception::Perception;

use alloc::vec::Vec;

use super::command::{Action, Command};
use super::error::{Part, Refusal, ScenarioError, check_count, check_points, check_range};
use super::fixtures::{Door, Zone};
use super::floors::Floors;
use super::ids::{DoorId, LinkId, MotionId, ProfileId, SignalId, SituationId, ZoneId};
use super::limits;
use super::link::Link;
use super::map::{Map, TerrainArea, check_polygons};
use super::profile::Profile;
use super::situation::{Signal, Situation};
use crate::base::geometry::shapes::Shape;
use crate::base::math::Vec2;

/// Everything that is known before the first tick.
///
/// Start from [`Scenario::default`], which is open ground with one default profile.
///
/// ```
/// use lockstride::math::ratio;
/// use lockstride::{Action, Door, Map, OnArrival, Place, Polygon, Profile, Scenario, Spawn};
/// use lockstride::{Vec2, World, Zone};
///
/// let rect = |x0, x1| Polygon::rect(Vec2::new(x0, 0), Vec2::new(x1, 4));
/// let mut scenario = Scenario::new(Map::new([Polygon::new(rect(0, 20))]));
/// let knight = scenario.add_profile(Profile::new("knight", ratio(4, 10), ratio(3, 1)));
/// let yard = scenario.add_zone(Zone::new("yard", rect(0, 6)));
/// let road = scenario.add_zone(Zone::new("road", rect(18, 20)));
/// let gate = scenario.add_door(Door::new("gate", Vec2::new(10, 0), Vec2::new(10, 4)));
///
/// let sortie = Spawn::new(Place::Zone(yard)).count(8).profile(knight);
/// scenario.at_tick(0, sortie.goal(road).on_arrival(OnArrival::Leave));
/// scenario.at_tick(600, Action::CloseDoor { door: gate });
///
/// let mut world = World::new(&scenario)?;
/// while !world.is_finished() {
///     world.step(&[]);
/// }
/// assert_eq!((world.agents().len(), world.is_open(gate)), (0, Some(false)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// The seed of every random number.
    pub seed: u64,
    /// Ticks a second; 30 by default.
    pub tick_rate: u32,
    /// What tools add to a position, in whole metres, to get back to a survey's coordinates.
    /// The kernel only carries it.
    pub origin: [i64; 2],
    /// Where agents can walk.
    pub map: Map,
    /// The kinds of agent.
    pub profiles: Vec<Profile>,
    /// Named areas.
    pub zones: Vec<Zone>,
    /// Walls that commands can open and shut.
    pub doors: Vec<Door>,
    /// Commands and their ticks. Those of tick 0 set the world up.
    pub schedule: Vec<(u32, Command)>,
    /// The path-finding that one tick may do, in mesh edges visited; orders beyond it wait for
    /// the next tick. By default the number of agents, and at least 8,192.
    pub search_budget: Option<u32>,
    /// How dense crowds move.
    pub dense: Dense,
    /// How far agents see and hear.
    pub perception: Perception,
    /// The motions that agents can perform. By default standing, five walks and six turns on the
    /// spot.
    pub motions: Vec<Motion>,
    /// On/off values that situations can sense and commands can set.
    pub signals: Vec<Signal>,
    /// The terrain that the map starts with. Where areas overlap the last counts, and a zone's terrain lies
    /// over them all.
    pub terrain: Vec<TerrainArea>,
    /// Two opposite corners of a box that the map's bounds take in, besides the map itself. Ground can be
    /// added, goals can lie and flyers can fly only within the bounds.
    pub bounds: Option<[Vec2; 2]>,
    /// The floors over and under the map, and the ramps between them.
    pub floors: Floors,
    /// Jumps, ladders, lifts and teleporters.
    pub links: Vec<Link>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            seed: 0,
            tick_rate: 30,
            origin: [0, 0],
            map: Map::default(),
            profiles: alloc::vec![Profile::default()],
            zones: Vec::new(),
            doors: Vec::new(),
            schedule: Vec::new(),
            search_budget: None,
            dense: Dense::default(),
            perception: Perception::default(),
            motions: Motion::defaults(),
            signals: Vec::new(),
            terrain: Vec::new(),
            bounds: None,
            floors: Floors::default(),
            links: Vec::new(),
        }
    }
}

impl Scenario {
    /// The default scenario on `map`.
    pub fn new(map: Map) -> Self {
        Self { map, ..Self::default() }
    }

    /// Appends a profile.
    pub fn add_profile(&mut self, profile: Profile) -> ProfileId {
        self.profiles.push(profile);
        ProfileId((self.profiles.len() - 1) as u16)
    }

    /// Appends a zone.
    pub fn add_zone(&mut self, zone: Zone) -> ZoneId {
        self.zones.push(zone);
        ZoneId((self.zones.len() - 1) as u32)
    }

    /// Appends a door.
    pub fn add_door(&mut self, door: Door) -> DoorId {
        self.doors.push(door);
        DoorId((self.doors.len() - 1) as u32)
    }

    /// Appends a link.
    pub fn add_link(&mut self, link: Link) -> LinkId {
        self.links.push(link);
        LinkId((self.links.len() - 1) as u32)
    }

    /// Appends a motion.
    pub fn add_motion(&mut self, motion: Motion) -> MotionId {
        self.motions.push(motion);
        MotionId((self.motions.len() - 1) as u16)
    }

    /// Appends a signal.
    pub fn add_signal(&mut self, signal: Signal) -> SignalId {
        self.signals.push(signal);
        SignalId((self.signals.len() - 1) as u32)
    }

    /// Schedules a situation for tick 0, under the id after the highest that is scheduled.
    pub fn add_situation(&mut self, situation: Situation) -> SituationId {
        let following = self.schedule.iter().filter_map(|(_, command)| match command.action {
            Action::AddSituation { id, .. } => Some(id.0.saturating_add(1)),
            _ => None,
        });
        let id = SituationId(following.max().unwrap_or(0));
        self.at_tick(0, Action::AddSituation { id, situation: situation.into() });
        id
    }

    /// Schedules a command for a tick; tick 0 is part of making the world.
    pub fn at_tick(&mut self, tick: u32, command: impl Into<Command>) {
        self.schedule.push((tick, command.into()));
    }

    pub(crate) fn check_signal(&self, signal: SignalId) -> Result<(), Refusal> {
        self.signals.get(signal.0 as usize).map(drop).ok_or(Refusal::NoSignal(signal))
    }

    pub(crate) fn check_motions(&self, motions: &[MotionId]) -> Result<(), Refusal> {
        check_count("the number of actions", motions.len(), 0..=limits::MOTIONS)?;
        let unknown = motions.iter().find(|motion| usize::from(motion.0) >= self.motions.len());
        unknown.map_or(Ok(()), |&motion| Err(Refusal::NoMotion(motion)))
    }

    /// Checks that the map has not outgrown the box that the floors were laid out for.
    fn check_floors(&self) -> Result<(), Refusal> {
        let Some(bounds) = self.floors.bounds() else { return Ok(()) };
        let outlines = self.map.polygons.iter().flat_map(|polygon| &polygon.outline);
        match outlines.chain(self.bounds.iter().flatten()).find(|&&it| !bounds.contains(it.into()))
        {
            Some(&corner) => Err(Refusal::OutOfBounds(corner)),
            None if self.map.polygons.is_empty() => Err(Refusal::Degenerate),
            None => check_polygons(self.floors.polygons().iter()),
        }
    }

    /// The walkable area of all floors, each on its sheet.
    pub(crate) fn shapes(&self) -> Vec<Shape> {
        let (mut shapes, others) = (self.map.shapes(), self.floors.polygons());
        if !others.is_empty() {
            shapes.extend(Map::new(others).shapes());
        }
        shapes
    }

    /// Checks everything but the schedule, whose commands are checked against the terrain.
    pub(crate) fn check(&self) -> Result<(), ScenarioError> {
        let at = |part| move |cause| ScenarioError { part, cause };
        check_range("tick_rate", self.tick_rate, limits::TICK_RATE)
            .and(check_count("the number of profiles", self.profiles.len(), 1..=limits::PROFILES))
            .and(check_count("the number of actions", self.motions.len(), 2..=limits::MOTIONS))
            .and(check_count("the number of zones", self.zones.len(), 0..=limits::ZONES))
            .and(check_count("the number of doors", self.doors.len(), 0..=limits::DOORS))
            .and(check_count("the number of links", self.links.len(), 0..=limits::LINKS))
            .and(check_count("the number of signals", self.signals.len(), 0..=limits::SIGNALS))
            .and(check_count(
                "the number of spawns and events",
                self.schedule.len(),
                0..=limits::SCHEDULE,
            ))
            .and(check_range("search_budget", self.search_budget.unwrap_or(1), 1..=u32::MAX))
            .map_err(at(Part::Settings))?;
        check_polygons(self.map.polygons.iter())
            .and(check_points(self.bounds.iter().flatten()))
            .and_then(|()| self.check_floors())
            .map_err(at(Part::Map))?;
        (self.terrain.iter().try_for_each(|area| {
            area.terrain.check().and(self.floors.check_shape(&area.polygon.outline))
        }))
        .and_then(|()| check_polygons(self.terrain.iter().map(|area| &area.polygon)))
        .map_err(at(Part::Terrain))?;
        self.dense.check().map_err(at(Part::Dense))?;
        self.perception.check().map_err(at(Part::Perception))?;
        for (id, profile) in (0..).zip(&self.profiles) {
            profile.check().map_err(at(Part::Profile(ProfileId(id))))?;
        }
        for (id, zone) in (0..).zip(&self.zones) {
            zone.check()
                .and(self.floors.check_shape(&zone.outline))
                .map_err(at(Part::Zone(ZoneId(id))))?;
        }
        for (id, motion) in (0..).zip(&self.motions) {
            motion.check(self).map_err(at(Part::Motion(MotionId(id))))?;
        }
        for (id, signal) in (0..).zip(&self.signals) {
            signal.check().map_err(at(Part::Signal(SignalId(id))))?;
        }
        for (id, door) in (0..).zip(&self.doors) {
            door.check()
                .and(self.floors.check_shape(&[door.from, door.to]))
                .map_err(at(Part::Door(DoorId(id))))?;
        }
        for (id, link) in (0..).zip(&self.links) {
            link.check().map_err(at(Part::Link(LinkId(id))))?;
        }
        Ok(())
    }
}

/// What a command or a save may refer to: the scenario's items, but for the zones, which come and go.
#[derive(Clone, Copy)]
pub(crate) struct Defined<'a> {
    pub scenario: &'a Scenario,
    pub has_zone: &'a dyn Fn(ZoneId) -> bool,
}

impl Defined<'_> {
    pub fn check_zone(&self, zone: ZoneId) -> Result<(), Refusal> {
        if (self.has_zone)(zone) { Ok(()) } else { Err(Refusal::NoZone(zone)) }
    }
}
