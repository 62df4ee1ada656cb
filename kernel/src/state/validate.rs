//! Checks of a loaded state. A save may come from another player, so it has to pass these before it
//! is stepped.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::State;
use super::approach::Approach;
use super::group::{GroupState, Membership, TourProgress};
use super::knowledge::PortalChoice;
use super::order::{NavFlags, Order, PathGoal, anchor_at};
use super::searches::{Build, GoalKey};
use super::setup::Setup;
use super::situation::{Claim, MotionState, SituationState};
use super::target::Target;
use super::traffic::{Stream, StreamGoal};
use crate::api::{Defined, LoadError, Scenario, ZoneId, limits};
use crate::base::geometry::{Point, Rect, Unit, are_tangled, polygon};
use crate::base::math::Fx;
use crate::base::units::UNIT;
use crate::map::{CommandChecker, GroundEdit, MapState, Promised, Terrains};

fn need(holds: bool, flaw: &'static str) -> Result<(), LoadError> {
    if holds { Ok(()) } else { Err(LoadError::Damaged(flaw)) }
}

fn fits(point: &Point, limit: i32) -> bool {
    point.x.unsigned_abs().max(point.y.unsigned_abs()) <= limit as u32
}

fn is_place(point: &Point) -> bool {
    fits(point, limits::COORDINATE.to_bits())
}

/// Whether `rings` could be what an outline that passed its checks covers.
fn is_region(rings: &[Vec<Point>]) -> bool {
    let edges = || rings.iter().flat_map(|ring| polygon::edges(ring));
    // Rounding may add corners where the outline crossed itself.
    (1..=8 * limits::POLYGON_VERTICES as usize).contains(&edges().count())
        && rings.iter().all(|ring| ring.len() >= 3 && ring.iter().all(is_place))
        && edges().all(|edge| edge.a != edge.b)
        && !are_tangled(edges(), 0)
}

impl State {
    /// Checks the state of the map, which must hold before [`Terrains`] within `bounds` follow it.
    pub fn validate_map(&self, scenario: &Scenario, bounds: Rect) -> Result<(), LoadError> {
        let map @ MapState { fixtures, layout, .. } = self.globals.map(scenario);
        need(
            fixtures.obstacles.len().min(layout.obstacles.len()) == 0
                && map.obstacles().count() <= limits::OBSTACLES as usize
                && map.obstacles().all(|(_, obstacle)| is_region(&obstacle.rings)),
            "an obstacle is invalid",
        )?;
        let is_edit = |(key, edit): (u64, &Arc<GroundEdit>)| {
            let is_within = || edit.rings.iter().flatten().all(|&corner| bounds.contains(corner));
            key < 1 << 62 && is_region(&edit.rings) && (!edit.is_added || is_within())
        };
        need(
            layout.ground.len() <= limits::GROUND_EDITS as usize
                && layout.ground.iter().all(is_edit),
            "an edit of the ground is invalid",
        )?;
        need(
            layout.zones.iter().all(|(id, zone)| {
                id < u64::from(limits::ZONES) && Option::iter(zone).all(|zone| zone.check().is_ok())
            }),
            "a zone is invalid",
        )?;
        need(
            layout.links.iter().all(|(id, link)| {
                id < u64::from(limits::LINKS) && Option::iter(link).all(|link| link.check().is_ok())
            }),
            "a link is invalid",
        )?;
        let doors = fixtures.turns.len();
        need(
            (scenario.doors.len()..=limits::DOORS as usize).contains(&doors)
                && (doors == scenario.doors.len() || layout.doors.get(doors as u64 - 1).is_some())
                && layout.doors.iter().all(|(id, door)| {
                    id < doors as u64 && Option::iter(door).all(|door| door.check().is_ok())
                }),
            "the doors are not the scenario's",
        )
    }

    /// Checks the profile edits, which must hold before a [`Setup`] is compiled with them.
    pub fn validate_profiles(&self, scenario: &Scenario) -> Result<(), LoadError> {
        let mut count = scenario.profiles.len();
        for (id, profile) in self.globals.profiles.iter().map(|(id, one)| (usize::from(id.0), one))
        {
            if id > count || id >= limits::PROFILES as usize || profile.check().is_err() {
                return Err(LoadError::Damaged("a changed profile is invalid"));
            }
            count = count.max(id + 1);
        }
        Ok(())
    }

    /// Checks the ranges and references that a tick relies on.
    pub fn validate(&self, setup: &Setup, terrains: &Terrains) -> Result<(), LoadError> {
        let (agents, globals, scenario) = (&self.agents, &self.globals, &*setup.scenario);
        let promised = &Promised::zones_below(globals.map(scenario).zone_slots());
        let checker = CommandChecker { scenario, terrains, promised };
        let is_unit = |unit: &Unit| unit.point().within(UNIT + 16);
        let top_speed = limits::SPEED.end().to_bits();
        let is_order = |order: &Order| match *order {
            Order::Zones { set, .. } => (set as usize) < globals.zone_sets.len(),
            Order::Drive { velocity } => velocity.raw().within(top_speed + 256),
            Order::Formation { anchor, .. } => is_place(&anchor_at(anchor)),
            _ => true,
        };

        let ids = agents.id.iter().chain([&*globals.next_id]);
        need(
            ids.is_sorted_by(|a, b| a < b) && agents.len() <= limits::AGENTS as usize,
            "ids are out of order",
        )?;
        need(
            agents.profile.iter().all(|&id| usize::from(id) < setup.profiles.len()),
            "a profile is unknown",
        )?;
        need(
            agents.radius.iter().all(|&raw| limits::RADIUS.contains(&Fx::from_bits(raw))),
            "a radius is out of range",
        )?;
        need(
            agents.speed.iter().all(|raw| (0..=top_speed).contains(raw)),
            "a speed is out of range",
        )?;
        let is_velocity =
            |velocity: &Point| fits(velocity, 2 * top_speed) && velocity.within(top_speed / 8 * 9);
        need(agents.velocity.iter().all(is_velocity), "a velocity is out of range")?;
        need(
            agents.facing.iter().chain(&*agents.press_way).chain(agents.gaze.values()).all(is_unit)
                && agents.flock_turn.values().iter().all(is_unit)
                && agents.gait.values().iter().all(|gait| is_unit(&gait.heading)),
            "a direction is too long",
        )?;

        let fastest = limits::IMPULSE_SPEED.to_bits() / 64 * 65;
        need(
            agents.shove.values().iter().all(|shove| fits(shove, fastest) && shove.within(fastest)),
            "a shove is out of range",
        )?;
        let is_approach = |(row, approach): (usize, &Option<Approach>)| {
            approach.is_none_or(|Approach { target, range, min_range, .. }| {
                use Order::{Hold, Idle, Point, Zones};
                limits::APPROACH_RANGE.contains(&Fx::from_bits(range))
                    && (0..=range).contains(&min_range)
                    && matches!(
                        agents.own_order(row).0,
                        Idle | Hold | Point { leave: false } | Zones { leave: false, .. }
                    )
                    && match target {
                        Target::Zone(zone) => checker.zone(zone).is_ok(),
                        Target::Point(point) => is_place(&point),
                        Target::Agent(_) | Target::Obstacle(_) => true,
                    }
            })
        };
        need(
            agents.approach.values().iter().enumerate().all(is_approach),
            "an approach is invalid",
        )?;

        let flow = &globals.flow;
        need(
            flow.has_valid_indices()
                && flow.corners.iter().all(is_place)
                && flow.clusters.iter().all(|cluster| is_velocity(&cluster.velocity))
                && flow.cells.iter().all(|cell| fits(&cell.velocity.raw(), top_speed / 8 * 9)),
            "a dense crowd is invalid",
        )?;

        let is_stream = |stream: &Stream| {
            terrains.has_class(stream.class)
                && !matches!(stream.goal, StreamGoal::Zones(set) if set as usize >= globals.zone_sets.len())
        };
        need(
            (0..=limits::CELL_SIZE.end().to_bits()).contains(&globals.traffic.cell_size)
                && globals.streams.waiting.iter().all(is_stream)
                && agents.advice.values().iter().all(|advice| is_place(&advice.target())),
            "the traffic is invalid",
        )?;

        need(
            (0..agents.len()).all(|row| {
                agents.is(row, NavFlags::YIELDING) == agents.hindrance.get(row).winner().is_some()
            }),
            "an agent yields to nobody",
        )?;

        let portals = || terrains.plain().rooms().portals.len();
        let is_way = |&way: &PortalChoice| {
            let passage =
                if let PortalChoice::Past(passage) = way { Some(passage) } else { way.ahead() };
            passage.is_none_or(|passage| (passage.portal() as usize) < portals())
        };
        need(agents.way.values().iter().all(is_way), "a portal is unknown")?;
        need(
            agents.mind.values().iter().all(|mind| mind.doors.is_sorted_by(|a, b| a.0 < b.0)),
            "the doors that an agent knows are out of order",
        )?;

        let queued = || globals.queues.values().flat_map(|queue| &queue.next);
        need(
            agents.order.iter().chain(queued().map(|(order, _)| order)).all(is_order),
            "an order is invalid",
        )?;
        need(
            queued().all(|(order, _)| matches!(order, Order::Point { .. } | Order::Zones { .. })),
            "a queue is invalid",
        )?;
        let mut places = [&agents.position, &agents.goal, &agents.waypoint]
            .into_iter()
            .flat_map(|column| column.iter())
            .chain(agents.route.values().iter().flat_map(|corners| corners.iter()))
            .chain(agents.threat.values().iter().flatten())
            .chain(agents.transit.values().iter().flatten().map(|transit| &transit.exit))
            .chain(queued().map(|(_, goal)| goal));
        need(places.all(is_place), "a coordinate is out of range")?;

        let is_field = |key: &GoalKey| {
            terrains.has_class(key.class)
                && match key.path_goal {
                    PathGoal::Point(goal) => is_place(&goal),
                    PathGoal::Zones(set) => (set as usize) < globals.zone_sets.len(),
                    PathGoal::Obstacle(_) => false,
                }
        };
        need(
            globals.fields.len() <= limits::FIELDS as usize && globals.fields.iter().all(is_field),
            "a navigation field is invalid",
        )?;
        need(
            globals.trees.len() <= limits::TREES as usize && globals.trees.keys().all(is_field),
            "a roadmap's tree is invalid",
        )?;
        let is_build = |(build, _): &(Build, u32)| match build {
            Build::Field(key) => is_field(key),
            Build::Roadmap(class) => terrains.has_class(*class),
        };
        let pending = &globals.builds.pending;
        need(
            pending.len() <= 2 * limits::FIELDS as usize && pending.iter().all(is_build),
            "a field or a roadmap that is being built is invalid",
        )?;
        let is_search =
            |key: &GoalKey| matches!(key.path_goal, PathGoal::Obstacle(_)) || is_field(key);
        need(globals.search_reaches.keys().all(is_search), "a search is invalid")?;

        let is_progress = |party: &GroupState, progress: TourProgress| {
            usize::from(progress.visit) < party.interests.len().max(1)
        };
        let is_party = |party: &GroupState| {
            checker.group(&party.group).is_ok()
                && party.interests.len() == party.group.visits.len()
                && is_progress(party, party.progress)
                && party.interests.iter().all(|&interest| interest >= 0)
        };
        need(globals.groups.values().all(is_party), "a group is invalid")?;
        let is_member = |member: &Membership| {
            [member.emotion, member.domination].iter().all(|share| limits::SHARE.contains(share))
                && globals.groups.get(&member.group).is_some_and(|party| {
                    member.progress.is_none_or(|progress| is_progress(party, progress))
                })
        };
        need(
            agents.member.values().iter().flatten().all(is_member),
            "a member of a group is invalid",
        )?;
        need(
            globals.observers.len() <= limits::OBSERVERS as usize
                && globals.observers.values().all(is_place),
            "an observer is invalid",
        )?;
        let is_band = |(&band, &profile): (&u8, &u16)| {
            usize::from(band) <= setup.profiles[usize::from(profile)].detail.len()
        };
        need(
            agents.band.values().iter().zip(&*agents.profile).all(is_band),
            "a band of detail is unknown",
        )?;

        let mut errands = agents.errand.values().iter().flatten();
        need(
            errands.all(|errand| is_order(&errand.order) && is_place(&errand.goal)),
            "a suspended order is invalid",
        )?;
        let is_act = |act: &MotionState| {
            scenario.check_motions(act.motion.as_slice()).is_ok()
                && act.velocity.raw().within(top_speed + 256)
        };
        need(agents.act.values().iter().all(is_act), "an action is invalid")?;
        let defined = Defined { scenario, has_zone: &|zone| checker.zone(zone).is_ok() };
        need(
            globals.situations.values().all(|situation| situation.check(defined).is_ok()),
            "a situation is invalid",
        )?;
        let is_role = |role: &SituationState| {
            globals.situations.get(&role.situation).is_some_and(|situation| {
                role.since <= self.tick
                    && match role.place {
                        Some(Claim::Seat(seat)) => usize::from(seat) < situation.places.len(),
                        _ => true,
                    }
            })
        };
        need(
            agents.roles.values().iter().all(|roles| {
                roles.is_sorted_by(|a, b| a.situation < b.situation) && roles.iter().all(is_role)
            }),
            "an agent's state in a situation is invalid",
        )?;

        let is_set = |set: &Vec<ZoneId>| {
            !set.is_empty() && set.iter().all(|&zone| checker.zone(zone).is_ok())
        };
        need(globals.zone_sets.iter().all(is_set), "a zone is unknown")
    }
}
