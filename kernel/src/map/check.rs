//! The checks of a command that need only the scenario and the map, and so can precede its tick.

use super::terrain::Terrain;
use crate::api::{
    Action, ApproachTarget, Area, Goal, Group, Place, ProfileId, Refusal, Scenario, Spawn,
    check_count, check_optional, check_outline, check_points, check_range, limits,
};
use crate::base::math::{Fx, Vec2};

/// The valid ids of groups and situations. The bindings use `u32::MAX` for none.
const IDS: core::ops::RangeInclusive<u32> = 0..=u32::MAX - 1;

/// Checks an action's numbers and points, and its references to the scenario. References to the
/// state, such as agent ids, are checked when the command is applied. `profiles` is how many there are.
pub(crate) fn check_action(
    action: &Action,
    scenario: &Scenario,
    terrain: &Terrain,
    profiles: usize,
) -> Result<(), Refusal> {
    let checker = CommandChecker { scenario, terrain };
    match action {
        Action::Spawn(spawn) => checker.spawn(spawn, profiles),
        Action::Teleport { to, .. } => checker.place(*to),
        Action::SetSpeed { speed, .. } => check_range("speed", *speed, limits::SPEED),
        Action::SetRadius { radius, .. } => check_range("radius", *radius, limits::RADIUS),
        Action::SetProfile { profile, .. } => check_profile(*profile, profiles),
        Action::AddProfile { profile } => profile.check(),
        Action::ChangeProfile { id, profile } => check_profile(*id, profiles).and(profile.check()),
        Action::Move { goal, .. } | Action::Queue { goal, .. } => checker.goal(goal),
        Action::Formation { to, .. } => checker.goal(&Goal::Point(*to)),
        Action::FormationFacing { to, facing, .. } => {
            checker.goal(&Goal::Point(*to)).and(check_direction(*facing))
        }
        Action::Face { direction, .. } => check_direction(*direction),
        Action::Approach { agents, target, range, min_range } => {
            check_range("range", *range, limits::RANGE)?;
            check_range("min_range", *min_range, Fx::ZERO..=*range)?;
            match *target {
                ApproachTarget::Agent(id) if agents.contains(&id) => {
                    Err(Refusal::ApproachesItself(id))
                }
                ApproachTarget::Agent(_) | ApproachTarget::Obstacle(_) => Ok(()),
                ApproachTarget::Zone(zone) => scenario.check_zone(zone),
                ApproachTarget::Point(point) => checker.goal(&Goal::Point(point)),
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
            goals.iter().try_for_each(|goal| checker.goal(goal))
        }
        Action::Follow { agents, leader } if agents.contains(leader) => {
            Err(Refusal::FollowsItself(*leader))
        }
        Action::Drive { velocity, .. } => check_range("speed", velocity.length(), limits::SPEED),
        Action::AddObstacle { outline, .. } => check_outline(outline),
        Action::OpenDoor { door } | Action::CloseDoor { door } => {
            scenario.doors.get(door.0 as usize).map(drop).ok_or(Refusal::NoDoor(*door))
        }
        Action::Alarm { area: Area::Around(centre, radius) } => check_points([centre])
            .and(check_range("radius", *radius, Fx::ZERO..=limits::COORDINATE)),
        Action::Alarm { area: Area::Zone(zone) } => scenario.check_zone(*zone),
        Action::SetPanic { panic, .. } => check_range("panic", *panic, limits::SHARE),
        Action::AddSituation { id, situation } => {
            check_range("id", id.0, IDS)?;
            situation.check(scenario)?;
            let off_map =
                situation.places.iter().find(|&&place| !terrain.is_near_map(place.into()));
            off_map.map_or(Ok(()), |&place| Err(Refusal::InsideWall(place)))
        }
        Action::Paint { stroke, radius, .. } => {
            check_count("the number of points", stroke.len(), 1..=limits::POLYGON_VERTICES)
                .and(check_points(stroke))
                .and(check_range("radius", *radius, limits::NEIGHBOR_DISTANCE))
        }
        Action::FormGroup { id, group, .. } => {
            check_range("id", id.0, IDS).and_then(|()| check_group(group, scenario, terrain))
        }
        Action::SetMood { emotion, domination, .. } => check_optional(
            "emotion",
            *emotion,
            limits::SHARE,
        )
        .and(check_optional("domination", *domination, limits::SHARE)),
        Action::SetObserver { at, .. } => check_points([at]),
        Action::SetSignal { signal, .. } => scenario.check_signal(*signal),
        Action::RemoveSituation { .. }
        | Action::Assign { .. }
        | Action::Unassign { .. }
        | Action::JoinGroup { .. }
        | Action::LeaveGroup { .. }
        | Action::DissolveGroup { .. }
        | Action::RemoveObserver { .. }
        | Action::Alarm { area: Area::Everywhere }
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

pub(crate) fn check_group(
    group: &Group,
    scenario: &Scenario,
    terrain: &Terrain,
) -> Result<(), Refusal> {
    check_count("the number of goals", group.visits.len(), 0..=limits::QUEUED_GOALS)?;
    check_range("dominance", group.dominance, limits::SHARE)?;
    check_range("patience", group.patience, limits::TIMER)?;
    group.visits.iter().try_for_each(|visit| {
        CommandChecker { scenario, terrain }.goal(&visit.goal).and(check_range(
            "interest",
            visit.interest,
            limits::TIMER,
        ))
    })
}

fn check_direction(direction: Vec2) -> Result<(), Refusal> {
    let most = limits::COORDINATE * 2;
    [direction.x, direction.y]
        .into_iter()
        .try_for_each(|part| check_range("a direction", part, -most..=most))?;
    if direction == Vec2::ZERO { Err(Refusal::NoDirection) } else { Ok(()) }
}

fn check_profile(id: ProfileId, profiles: usize) -> Result<(), Refusal> {
    if usize::from(id.0) < profiles { Ok(()) } else { Err(Refusal::NoProfile(id)) }
}

struct CommandChecker<'a> {
    scenario: &'a Scenario,
    terrain: &'a Terrain,
}

impl CommandChecker<'_> {
    fn spawn(&self, spawn: &Spawn, profiles: usize) -> Result<(), Refusal> {
        check_range("count", spawn.count, 0..=limits::AGENTS)?;
        check_profile(spawn.profile, profiles)?;
        spawn.radius.map_or(Ok(()), |radius| check_range("radius", radius, limits::RADIUS))?;
        spawn.speed.map_or(Ok(()), |speed| check_range("speed", speed, limits::SPEED))?;
        match spawn.place {
            Place::At(point) => self.place(point)?,
            Place::Zone(zone) => self.scenario.check_zone(zone)?,
            Place::Anywhere if self.scenario.map.polygons.is_empty() => {
                return Err(Refusal::NoPlace);
            }
            Place::Anywhere => {}
        }
        spawn.goal.iter().try_for_each(|goal| self.goal(goal))
    }

    /// Checks a point at which an agent is to be put.
    fn place(&self, point: Vec2) -> Result<(), Refusal> {
        check_points([&point])?;
        if self.terrain.is_near_map(point.into()) {
            Ok(())
        } else {
            Err(Refusal::InsideWall(point))
        }
    }

    fn goal(&self, goal: &Goal) -> Result<(), Refusal> {
        match goal {
            Goal::Point(point) if self.terrain.bounds().contains((*point).into()) => Ok(()),
            Goal::Point(point) => Err(Refusal::GoalOffMap(*point)),
            Goal::Zone(zone) => self.scenario.check_zone(*zone),
            Goal::Nearest(zones) => {
                check_count("the number of zones", zones.len(), 1..=limits::QUEUED_GOALS)?;
                zones.iter().try_for_each(|&zone| self.scenario.check_zone(zone))
            }
        }
    }
}
