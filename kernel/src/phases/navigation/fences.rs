//! Leads a route round the zones that a situation has an agent keep out of.
//!
//! Such zones differ from agent to agent and from tick to tick, so the mesh knows nothing of them. A route that
//! crosses one is mended by A* over the nearby corners of the zones and the walls.

use alloc::vec::Vec;

use super::request::{Request, Route};
use crate::api::situation::BehaviorKind;
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::units::{Length, METRE};
use crate::map::ZoneShape;
use crate::state::{ActiveBehaviors, Hindrance, NavFlags};

/// The corners of walls are considered up to this far from the zone that is in the way.
const WALL_RANGE: Length = 8 * METRE;
/// The most corners that one search considers: the nearest.
const MOST_CORNERS: usize = 64;

/// A point that a detour may turn at, or where it may meet the route again.
struct Node {
    point: Point,
    /// For a point of the route, its index there and the length of the rest.
    rejoins: Option<(usize, i64)>,
    /// The length of the best known way here, and the node before on that way.
    reached: Option<(i64, usize)>,
    is_closed: bool,
}

impl Request<'_> {
    /// Mends [`Planner::corners`](super::request::Planner::corners), which `route` describes. `None` if they
    /// cross no forbidden zone, or no way leads round within the situation's area. The agent then waits at the
    /// zone's edge.
    pub(super) fn round_fences(&mut self, route: Route) -> Option<Route> {
        let is_free = matches!(route.hindrance, Hindrance::None | Hindrance::Detour);
        if !is_free || self.last_forbidden_leg().is_none() {
            return None;
        }
        let (before, mut flags) = (self.planner.corners.clone(), route.flags);
        if flags.contains(NavFlags::PARTIAL)
            && self.state.agents.way.get(self.row).ahead().is_none()
        {
            flags = self.whole_route();
        }
        let corners = match self.last_forbidden_leg() {
            Some(leg) => self.way_round(leg),
            None => Some(self.planner.corners.clone()),
        };
        let route = corners
            .is_some()
            .then_some(Route { flags: flags - NavFlags::IN_FIELD, hindrance: Hindrance::Detour });
        self.planner.corners = corners.unwrap_or(before);
        route
    }

    /// The index of the last corner that the route gets to through a forbidden zone.
    fn last_forbidden_leg(&self) -> Option<usize> {
        let behaviors = ActiveBehaviors::of(self.state, self.row);
        if !behaviors.has(BehaviorKind::KeepOut) {
            return None;
        }
        let corners = &self.planner.corners;
        (0..corners.len()).rfind(|&index| {
            let from = index.checked_sub(1).map_or(self.position, |before| corners[before]);
            let mut zones = behaviors.forbidden_zones(self.terrain.zones(), self.position);
            zones.any(|(zone, _)| zone.is_crossed_by(Segment::new(from, corners[index])))
        })
    }

    /// The whole route by a way that meets the present one again at the corner `first`, or soon after.
    fn way_round(&mut self, first: usize) -> Option<Vec<Point>> {
        let (terrain, behaviors) = (self.terrain, ActiveBehaviors::of(self.state, self.row));
        let forbidden: Vec<_> = behaviors.forbidden_zones(terrain.zones(), self.position).collect();
        let (route, radius) = (&self.planner.corners, self.radius);
        let is_forbidden = |point: Point| forbidden.iter().any(|(zone, _)| zone.contains(point));
        if is_forbidden(route[first]) {
            return None;
        }
        // Outside a situation's area its rules would lapse, and the agent would turn back.
        let is_in_force = |point: Point| {
            let here = forbidden
                .iter()
                .filter(|(_, situation)| situation.covers(terrain.zones(), self.position));
            here.into_iter().all(|(_, situation)| situation.covers(terrain.zones(), point))
        };
        let mut turns = Vec::new();
        for (zone, _) in &forbidden {
            turns.extend(corners_of(zone, radius));
            terrain.walls_near(zone.bounds.grown(WALL_RANGE), |wall| {
                let along = (wall.b - wall.a).direction();
                turns.push(
                    wall.b
                        + (along.point() + along.left().point()).direction().times(radius / 2 * 3),
                );
                turns.push(
                    wall.a
                        + (along.left().point() - along.point()).direction().times(radius / 2 * 3),
                );
            });
        }
        let mut work = 8 + turns.len() as u32 / 4;
        turns.sort_unstable_by_key(|&point| ((point - self.position).length_squared(), point));
        turns.dedup();
        let is_usable = |&point: &Point| {
            is_in_force(point)
                && !is_forbidden(point)
                && terrain.is_walkable(point)
                && !terrain.has_wall_within(point, self.class.clearance.soft())
        };
        let node = |point, rejoins| Node { point, rejoins, reached: None, is_closed: false };
        let mut nodes = alloc::vec![Node { reached: Some((0, 0)), ..node(self.position, None) }];
        nodes.extend(
            turns.into_iter().filter(is_usable).take(MOST_CORNERS).map(|point| node(point, None)),
        );
        nodes.extend((first..route.len()).take(3).map(|index| {
            let rest =
                route[index..].windows(2).map(|leg| i64::from((leg[1] - leg[0]).length())).sum();
            node(route[index], Some((index, rest)))
        }));

        let bodies = self.planner.firm.seen_by(self.context, &self.state.agents, self.row);
        let last = search(&mut nodes, route[route.len() - 1], |leg| {
            work += 1;
            !forbidden.iter().any(|(zone, _)| zone.is_crossed_by(leg))
                && terrain.can_sweep_disc(leg, self.class.clearance.hard())
                && bodies.is_clear(leg)
        });
        let corners = last.and_then(|last| {
            let back = core::iter::successors(Some(last), |&index| Some(nodes[index].reached?.1));
            let mut corners: Vec<Point> =
                back.take_while(|&index| index != 0).map(|index| nodes[index].point).collect();
            corners.reverse();
            corners.extend(&route[nodes[last].rejoins?.0 + 1..]);
            Some(corners)
        });
        self.charge(work);
        corners
    }
}

/// Two points outside each corner of a zone, one off each of its edges, at a distance for a body of `radius`.
fn corners_of(zone: &ZoneShape, radius: Length) -> impl Iterator<Item = Point> {
    zone.border.iter().flat_map(move |edge| {
        let along: Unit = (edge.b - edge.a).direction();
        let outward = (-along.left()).times(radius);
        [edge.a + outward - along.times(radius), edge.b + outward + along.times(radius)]
    })
}

/// A* from the first of `nodes` toward `end`. Returns the index of the node at which it meets the route.
fn search(
    nodes: &mut [Node],
    end: Point,
    mut is_open: impl FnMut(Segment) -> bool,
) -> Option<usize> {
    loop {
        let estimate = |(index, node): (usize, &Node)| {
            let rest =
                node.rejoins.map_or_else(|| (end - node.point).length().into(), |(_, rest)| rest);
            node.reached
                .filter(|_| !node.is_closed)
                .map(|(length, _)| (length + rest, index, length))
        };
        let (_, index, length) = nodes.iter().enumerate().filter_map(estimate).min()?;
        if nodes[index].rejoins.is_some() {
            return Some(index);
        }
        nodes[index].is_closed = true;
        let from = nodes[index].point;
        for node in nodes.iter_mut().filter(|node| !node.is_closed) {
            let length = length + i64::from((node.point - from).length());
            if node.reached.is_none_or(|(known, _)| length < known)
                && is_open(Segment::new(from, node.point))
            {
                node.reached = Some((length, index));
            }
        }
    }
}
