//! The checks of a command that need only the scenario and the map, and so can precede its tick.

use alloc::collections::BTreeSet;

use super::terrain::TOLERANCE;
use super::terrains::Terrains;
use crate::api::situation::Situation;
use crate::api::{
    Action, ApproachTarget, Area, Defined, DoorId, Goal, Group, Link, LinkId, Place, ProfileId,
    Refusal, Scenario, Spawn, TerrainName, ZoneId, check_count, check_optional, check_outline,
    check_points, check_range, limits,
};
use crate::base::geometry::{Point, Rect};
use crate::base::math::{Fx, Vec2};

/// The valid ids of groups and situations. The bindings use `u32::MAX` for none.
const IDS: core::ops::RangeInclusive<u32> = 0..=u32::MAX - 1;

/// What a scenario's schedule may bring about. A scheduled command may count on it when the world is made, and
/// is checked against what there really is when its tick comes.
#[derive(Default)]
pub(crate) struct Promised {
    profiles: usize,
    zones: BTreeSet<ZoneId>,
    doors: BTreeSet<DoorId>,
    links: BTreeSet<LinkId>,
    /// Whether a body may come to be where the map has no ground now.
    has_more_room: bool,
}

impl Promised {
    pub fn by(scenario: &Scenario) -> Self {
        let mut promised = Self::default();
        for (_, command) in &scenario.schedule {
            match &command.action {
                Action::AddProfile { profile } => {
                    promised.profiles += 1;
                    promised.has_more_room |= profile.flying;
                }
                Action::ChangeProfile { profile, .. } => promised.has_more_room |= profile.flying,
                Action::AddZone { id, .. } => _ = promised.zones.insert(*id),
                Action::AddDoor { id, .. } => _ = promised.doors.insert(*id),
                Action::AddLink { id, .. } => _ = promised.links.insert(*id),
                Action::AddGround { .. } => promised.has_more_room = true,
                _ => {}
            }
        }
        promised
    }

    /// Counts on every id below `slots`, as a save may: it can name a zone that has since been removed.
    pub fn zones_below(slots: u32) -> Self {
        Self { zones: (0..slots).map(ZoneId).collect(), ..Self::default() }
    }
}

/// Checks numbers and points, and references to the scenario and the map. References to the rest of the state,
/// such as agent ids, are checked when the command is applied.
#[derive(Clone, Copy)]
pub(crate) struct CommandChecker<'a> {
    pub scenario: &'a Scenario,
    pub terrains: &'a Terrains,
    pub promised: &'a Promised,
}

impl CommandChecker<'_> {
    pub fn action(&self, action: &Action) -> Result<(), Refusal> {
        self.values(action)?;
        self.scenario.floors.check_shape(match action {
            Action::AddObstacle { outline, .. }
            | Action::RemoveGround { outline, .. }
            | Action::Paint { stroke: outline, .. } => outline,
            Action::AddZone { zone, .. } => &zone.outline,
            Action::AddDoor { door, .. } => {
                return self.scenario.floors.check_shape(&[door.from, door.to]);
            }
            _ => &[],
        })
    }

    fn values(&self, action: &Action) -> Result<(), Refusal> {
        match action {
            Action::Spawn(spawn) => self.spawn(spawn),
            Action::Teleport { to, .. } => self.place(*to, None),
            Action::SetSpeed { speed, .. } => check_range("speed", *speed, limits::SPEED),
            Action::SetRadius { radius, .. } => check_range("radius", *radius, limits::RADIUS),
            Action::SetProfile { profile, .. } => self.profile(*profile),
            Action::AddProfile { profile } => profile.check(),
            Action::ChangeProfile { id, profile } => self.profile(*id).and(profile.check()),
            Action::Move { goal, .. } | Action::Queue { goal, .. } => self.goal(goal),
            Action::Formation { to, .. } => self.goal(&Goal::Point(*to)),
            Action::FormationFacing { to, facing, .. } => {
                self.goal(&Goal::Point(*to)).and(check_direction(*facing))
            }
            Action::Face { direction, .. } => check_direction(*direction),
            Action::Approach { agents, target, range, min_range } => {
                check_range("range", *range, limits::APPROACH_RANGE)?;
                check_range("min_range", *min_range, Fx::ZERO..=*range)?;
                match *target {
                    ApproachTarget::Agent(id) if agents.contains(&id) => {
                        Err(Refusal::ApproachesItself(id))
                    }
                    ApproachTarget::Agent(_) | ApproachTarget::Obstacle(_) => Ok(()),
                    ApproachTarget::Zone(zone) => self.zone(zone),
                    ApproachTarget::Point(point) => self.goal(&Goal::Point(point)),
                }
            }
            Action::Impulse { velocity, .. } => {
                check_range("speed", velocity.length(), limits::IMPULSE)
            }
            Action::Blast { at, radius, speed } => check_points([at])
                .and(check_range("radius", *radius, Fx::ZERO..=limits::COORDINATE))
                .and(check_range("speed", *speed, limits::IMPULSE)),
            Action::Patrol { goals, .. } => {
                check_count("the number of goals", goals.len(), 1..=limits::QUEUED_GOALS)?;
                goals.iter().try_for_each(|goal| self.goal(goal))
            }
            Action::Follow { agents, leader } if agents.contains(leader) => {
                Err(Refusal::FollowsItself(*leader))
            }
            Action::Drive { velocity, .. } => {
                check_range("speed", velocity.length(), limits::SPEED)
            }
            Action::AddObstacle { outline, .. } => check_outline(outline),
            Action::OpenDoor { door }
            | Action::CloseDoor { door }
            | Action::RemoveDoor { id: door } => {
                let exists = self.terrains.plain().shared.doors.contains_key(door);
                if exists || self.promised.doors.contains(door) {
                    Ok(())
                } else {
                    Err(Refusal::NoDoor(*door))
                }
            }
            Action::AddDoor { id, door } => {
                check_range("id", id.0, 0..=limits::DOORS - 1).and(door.check())
            }
            Action::AddLink { id, link } => {
                check_range("id", id.0, 0..=limits::LINKS - 1).and_then(|()| self.link(link))
            }
            Action::OpenLink { link }
            | Action::CloseLink { link }
            | Action::RemoveLink { id: link } => {
                let exists = self.terrains.plain().shared.links.contains_key(link);
                if exists || self.promised.links.contains(link) {
                    Ok(())
                } else {
                    Err(Refusal::NoLink(*link))
                }
            }
            Action::AddZone { id, zone } => {
                check_range("id", id.0, 0..=limits::ZONES - 1).and(zone.check())
            }
            Action::RemoveZone { id } => self.zone(*id),
            Action::SetTerrain { zone, terrain } => {
                self.zone(*zone).and(terrain.iter().try_for_each(TerrainName::check))
            }
            Action::AddGround { outline } => self.ground(outline, true),
            Action::RemoveGround { outline, .. } => self.ground(outline, false),
            Action::Alarm { area: Area::Around(centre, radius) } => check_points([centre])
                .and(check_range("radius", *radius, Fx::ZERO..=limits::COORDINATE)),
            Action::Alarm { area: Area::Zone(zone) } => self.zone(*zone),
            Action::SetPanic { panic, .. } => check_range("panic", *panic, limits::SHARE),
            Action::AddSituation { id, situation } => {
                check_range("id", id.0, IDS)?;
                self.situation(situation)?;
                situation.places.iter().try_for_each(|&place| self.place(place, None))
            }
            Action::Paint { stroke, radius, .. } => {
                check_count("the number of points", stroke.len(), 1..=limits::POLYGON_VERTICES)
                    .and(check_points(stroke))
                    .and(check_range("radius", *radius, limits::NEIGHBOR_DISTANCE))
            }
            Action::FormGroup { id, group, .. } => {
                check_range("id", id.0, IDS).and_then(|()| self.group(group))
            }
            Action::SetMood { emotion, domination, .. } => check_optional(
                "emotion",
                *emotion,
                limits::SHARE,
            )
            .and(check_optional("domination", *domination, limits::SHARE)),
            Action::SetObserver { at, .. } => check_points([at]),
            Action::SetSignal { signal, .. } => self.scenario.check_signal(*signal),
            Action::RemoveSituation { .. }
            | Action::Assign { .. }
            | Action::Unassign { .. }
            | Action::JoinGroup { .. }
            | Action::LeaveGroup { .. }
            | Action::DissolveGroup { .. }
            | Action::RemoveObserver { .. }
            | Action::Alarm { area: Area::Everywhere }
            | Action::EndLink { .. }
            | Action::Fell { .. }
            | Action::Raise { .. }
            | Action::Remove { .. }
            | Action::Stop { .. }
            | Action::Hold { .. }
            | Action::SetTag { .. }
            | Action::Follow { .. }
            | Action::RemoveObstacle { .. }
            | Action::Mix { .. } => Ok(()),
        }
    }

    pub fn group(&self, group: &Group) -> Result<(), Refusal> {
        check_count("the number of goals", group.visits.len(), 0..=limits::QUEUED_GOALS)?;
        check_range("dominance", group.dominance, limits::SHARE)?;
        check_range("patience", group.patience, limits::TIMER)?;
        group.visits.iter().try_for_each(|visit| {
            self.goal(&visit.goal).and(check_range("interest", visit.interest, limits::TIMER))
        })
    }

    pub fn link(&self, link: &Link) -> Result<(), Refusal> {
        link.check()?;
        [link.from, link.to].into_iter().try_for_each(|end| self.place(end, None))
    }

    fn situation(&self, situation: &Situation) -> Result<(), Refusal> {
        situation.check(Defined { scenario: self.scenario, has_zone: &|id| self.zone(id).is_ok() })
    }

    pub fn zone(&self, id: ZoneId) -> Result<(), Refusal> {
        let exists = self.terrains.plain().zones().find(id).is_some();
        if exists || self.promised.zones.contains(&id) { Ok(()) } else { Err(Refusal::NoZone(id)) }
    }

    fn profile(&self, id: ProfileId) -> Result<(), Refusal> {
        let count = self.terrains.profiles() + self.promised.profiles;
        if usize::from(id.0) < count { Ok(()) } else { Err(Refusal::NoProfile(id)) }
    }

    /// Ground that `is_added` has to lie within the bounds. Ground that is removed has to reach into them.
    fn ground(&self, outline: &[Vec2], is_added: bool) -> Result<(), Refusal> {
        check_outline(outline)?;
        let (bounds, corners) = (
            self.terrains.plain().bounds_at(outline[0].into()),
            outline.iter().map(|&it| Point::from(it)),
        );
        let outside = corners.clone().find(|&corner| !bounds.contains(corner));
        match outside.filter(|_| is_added || !bounds.touches(Rect::around(corners))) {
            Some(corner) => Err(Refusal::OutOfBounds(corner.into())),
            None => Ok(()),
        }
    }

    fn spawn(&self, spawn: &Spawn) -> Result<(), Refusal> {
        check_range("count", spawn.count, 0..=limits::AGENTS)?;
        self.profile(spawn.profile)?;
        spawn.radius.map_or(Ok(()), |radius| check_range("radius", radius, limits::RADIUS))?;
        spawn.speed.map_or(Ok(()), |speed| check_range("speed", speed, limits::SPEED))?;
        match spawn.place {
            Place::At(point) => self.place(point, Some(spawn.profile))?,
            Place::Zone(zone) => self.zone(zone)?,
            Place::Floor(floor) if self.scenario.floors.name(floor).is_none() => {
                return Err(Refusal::NoFloor(floor));
            }
            Place::Anywhere | Place::Floor(_) if self.scenario.map.polygons.is_empty() => {
                return Err(Refusal::NoPlace);
            }
            Place::Anywhere | Place::Floor(_) => {}
        }
        spawn.goal.iter().try_for_each(|goal| self.goal(goal))
    }

    /// Checks a point at which an agent of `profile` is to be put, or with `None` one of any profile.
    pub fn place(&self, point: Vec2, profile: Option<ProfileId>) -> Result<(), Refusal> {
        check_points([&point])?;
        let (terrains, at) = (self.terrains, Point::from(point));
        let is_on_map =
            match profile.map(|id| id.0).filter(|&id| usize::from(id) < terrains.profiles()) {
                _ if self.promised.has_more_room => {
                    terrains.plain().bounds_at(at).grown(TOLERANCE).contains(at)
                }
                Some(profile) => terrains.of(profile).is_near_ground(at),
                None => terrains.iter().any(|terrain| terrain.is_near_ground(at)),
            };
        if is_on_map { Ok(()) } else { Err(Refusal::InsideWall(point)) }
    }

    fn goal(&self, goal: &Goal) -> Result<(), Refusal> {
        match goal {
            Goal::Point(point) if self.terrains.plain().is_in_bounds((*point).into()) => Ok(()),
            Goal::Point(point) => Err(Refusal::GoalOffMap(*point)),
            Goal::Zone(zone) => self.zone(*zone),
            Goal::Nearest(zones) => {
                check_count("the number of zones", zones.len(), 1..=limits::QUEUED_GOALS)?;
                zones.iter().try_for_each(|&zone| self.zone(zone))
            }
        }
    }
}

fn check_direction(direction: Vec2) -> Result<(), Refusal> {
    let most = limits::COORDINATE * 2;
    [direction.x, direction.y]
        .into_iter()
        .try_for_each(|part| check_range("a direction", part, -most..=most))?;
    if direction == Vec2::ZERO { Err(Refusal::NoDirection) } else { Ok(()) }
}
