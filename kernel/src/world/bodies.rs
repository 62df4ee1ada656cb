//! The host's spatial queries about agents.

use alloc::boxed::Box;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::World;
use crate::api::{Agent, AgentId, FloorId, Location, ZoneId};
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::math::{Fx, Vec2};
use crate::base::units::{Length, METRE};
use crate::spatial::{BodyTree, LayerFilter, distance_squared};

/// The agents of a world by position, perhaps only some of them: see [`World::bodies`].
///
/// Distances are between centres, except in a cast. Walls hide nobody. Of two agents at one distance, the
/// lower id comes first.
///
/// Floors hide nobody either: a distance is the straight line, with the heights of its ends, and a box reaches
/// through all floors. Only a cast follows the ground, as [`World::cast_ray`] does.
#[derive(Clone, Copy, Debug)]
pub struct Bodies<'a> {
    world: &'a World,
    layers: LayerFilter,
    /// The row that is left out.
    except: Option<usize>,
    floor: Option<FloorId>,
}

/// An agent, and the one that is nearest to it: see [`Bodies::nearest_to_each`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearestPair {
    /// The agent that seeks.
    pub seeker: AgentId,
    /// The nearest other agent among the bodies.
    pub nearest: AgentId,
}

/// Where a ray or a swept disc first touches an agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BodyHit {
    /// The agent that was hit.
    pub agent: Agent,
    /// Where the end of the ray, or the centre of the disc, then is.
    pub point: Vec2,
    /// The unit vector from the agent's centre toward `point`; zero if they are the same.
    pub normal: Vec2,
    /// From the start, in metres.
    pub distance: Fx,
}

impl World {
    /// A spatial index of the agents. The first query after a tick builds it, and all later ones share it.
    ///
    /// ```
    /// use lockstride::{Fx, Profile, Scenario, Spawn, Vec2, World};
    ///
    /// const RED: u32 = 1 << 1;
    /// let (mut scenario, mut red) = (Scenario::default(), Profile::default());
    /// (red.name, red.layers) = ("red".into(), RED);
    /// let red = scenario.add_profile(red);
    /// scenario.at_tick(0, Spawn::at(Vec2::new(1, 0)));
    /// scenario.at_tick(0, Spawn::at(Vec2::new(5, 0)).profile(red));
    ///
    /// let world = World::new(&scenario)?;
    /// let target = world.bodies().on_layers(RED).nearest(Vec2::ZERO, Fx::MAX);
    /// assert_eq!(target.unwrap().position, Vec2::new(5, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bodies(&self) -> Bodies<'_> {
        Bodies { world: self, layers: LayerFilter::ALL, except: None, floor: None }
    }

    pub(super) fn drop_index(&mut self) {
        self.index = OnceBox::new();
    }
}

/// The square of `range`, which no distance is within if it is negative.
fn squared(range: Fx) -> Option<u64> {
    // The largest range stands for none, since a query's point can be farther than that.
    let square = |raw: u64| if range == Fx::MAX { u64::MAX } else { raw * raw };
    u64::try_from(range.to_bits()).ok().map(square)
}

impl<'a> Bodies<'a> {
    /// Only the agents whose profile is on one of `layers`, a bit each. This replaces earlier layers.
    #[must_use]
    pub fn on_layers(self, layers: u32) -> Self {
        Self { layers: LayerFilter::any_of(layers), ..self }
    }

    /// All but `agent`, such as the one who asks. This replaces an earlier exception.
    #[must_use]
    pub fn except(self, agent: AgentId) -> Self {
        Self { except: self.world.state.agents.find(agent), ..self }
    }

    /// Only the agents on one floor or ramp. This replaces an earlier one.
    #[must_use]
    pub fn on_floor(self, floor: FloorId) -> Self {
        Self { floor: Some(floor), ..self }
    }

    /// The agent nearest to `point`, if one is within `range`. [`Fx::MAX`] sets no limit.
    pub fn nearest(self, point: Vec2, range: Fx) -> Option<Agent> {
        self.nearest_where(point, squared(range)?, |_| true)
    }

    /// Up to `count` of the agents within `range` of `point`, the nearest first.
    pub fn k_nearest(self, point: Vec2, count: usize, range: Fx) -> Vec<Agent> {
        let Some(limit) = squared(range).filter(|_| count != 0) else { return Vec::new() };
        let mut found = BinaryHeap::new();
        self.by_distance(point, limit, |distance, row| {
            found.extend((distance <= limit && self.takes(row)).then_some((distance, row)));
            if found.len() > count {
                found.pop();
            }
            found.peek().filter(|_| found.len() == count).map_or(limit, |&(farthest, _)| farthest)
        });
        found.into_sorted_vec().into_iter().map(|(_, row)| self.agent(row)).collect()
    }

    /// Pairs each agent on one of the layers `seekers` with the nearest other among these bodies, by rising id
    /// of the seeker. A seeker with none within `range` is left out. This is much quicker than asking for
    /// each.
    pub fn nearest_to_each(self, seekers: u32, range: Fx) -> Vec<NearestPair> {
        let (ids, seekers) = (&self.world.state.agents.id, LayerFilter::any_of(seekers));
        let Some(limit) = squared(range) else { return Vec::new() };
        if !self.world.floors().is_flat() || self.floor.is_some() {
            let mut rows = Vec::new();
            self.tree().filtered(seekers, |_| true, |row| rows.push(row));
            rows.sort_unstable();
            let nearest = |row: usize| {
                let position = self.world.state.agents.position[row].into();
                let nearest = self.nearest_where(position, limit, |it| it != row)?.id;
                Some(NearestPair { seeker: AgentId(ids[row]), nearest })
            };
            return rows.into_iter().filter_map(nearest).collect();
        }
        let nearest = self.tree().nearest_to_each(seekers, self.layers, self.except, limit);
        let pairs = ids.iter().zip(nearest);
        pairs
            .filter_map(|(&id, row)| {
                Some(NearestPair { seeker: AgentId(id), nearest: AgentId(*ids.get(row as usize)?) })
            })
            .collect()
    }

    /// The agents within `radius` of `centre`, by rising id.
    pub fn in_circle(self, centre: Vec2, radius: Fx) -> impl Iterator<Item = Agent> + use<'a> {
        let mut rows = Vec::new();
        if let Ok(limit) = u64::try_from(radius.to_bits()).map(|raw| raw * raw) {
            self.by_distance(centre, limit, |distance, row| {
                rows.extend((distance <= limit).then_some(row));
                limit
            });
        }
        self.by_id(rows)
    }

    /// The agents in the box between two opposite corners, by rising id.
    pub fn in_box(self, a: Vec2, b: Vec2) -> impl Iterator<Item = Agent> + use<'a> {
        let [a, b] = [a, b].map(|corner| Rect::at(self.world.floors().locate(corner).at.into()));
        self.by_id(self.rows_in(a.union(b)))
    }

    /// The agents in a zone, by rising id.
    pub fn in_zone(self, zone: ZoneId) -> impl Iterator<Item = Agent> + use<'a> {
        let (zones, mut rows) = (self.world.terrains.plain().zones(), Vec::new());
        let sheets = self.world.floors().sheets();
        if let Some(zone) = zones.find(zone) {
            rows = self.rows_in(sheets.box_onto(sheets.flat(zone.bounds.min), zone.bounds));
            rows.retain(|&row| zone.contains(self.world.state.agents.position[row]));
        }
        self.by_id(rows)
    }

    /// The first body that the segment between `from` and `to` touches. One that holds `from` is hit at
    /// once. For walls, see [`World::cast_ray`].
    pub fn cast_ray(self, from: Vec2, to: Vec2) -> Option<BodyHit> {
        self.cast_disc(from, to, Fx::ZERO)
    }

    /// The first body that a disc touches on its way from `from` to `to`. `radius` is clamped to between 0
    /// and 1,000 m.
    pub fn cast_disc(self, from: Vec2, to: Vec2, radius: Fx) -> Option<BodyHit> {
        let (agents, tree, path) =
            (&self.world.state.agents, self.tree(), self.world.ray(from, to));
        let (floors, sheets) = (self.world.floors(), self.world.floors().sheets());
        let centre = |row: usize| sheets.onto(path.a, agents.position[row]);
        let radius = radius.to_bits().clamp(0, 1000 * METRE);
        let length = (path.b - path.a).length_squared().isqrt();
        let mut first = None;
        let is_near = |rect: Rect| {
            path.touches(rect.shifted(sheets.shift_of(path.a)).grown(radius + tree.largest_radius))
        };
        tree.filtered(self.layers, is_near, |row| {
            let entry = entry_along(path, length, centre(row), radius + agents.radius[row]);
            let is_level = |&entry: &i64| {
                let point = floors.end_of(path.a, path.at(entry, length.max(1)));
                floors.leads_to(Segment::new(point, agents.position[row]))
            };
            let hit = entry.filter(|_| self.takes(row)).filter(is_level).map(|entry| (entry, row));
            first = first.into_iter().chain(hit).min();
        });
        first.map(|(entry, row)| {
            let point = path.at(entry, length.max(1));
            let normal = (point - centre(row)).direction().into();
            BodyHit {
                agent: self.agent(row),
                point: floors.end_of(path.a, point).into(),
                normal,
                distance: Fx::from_bits(entry as i32),
            }
        })
    }

    /// The nearest agent whose row `accept` takes, of those within the squared distance `limit`.
    pub(super) fn nearest_where(
        self,
        point: Vec2,
        limit: u64,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Option<Agent> {
        let mut best = (limit, usize::MAX);
        self.by_distance(point, limit, |distance, row| {
            if (distance, row) < best && self.takes(row) && accept(row) {
                best = (distance, row);
            }
            best.0
        });
        (best.1 != usize::MAX).then(|| self.agent(best.1))
    }

    /// [`BodyTree::by_distance`], with the heights in each squared distance. That may then be beyond the limit.
    #[inline]
    fn by_distance(self, point: Vec2, limit: u64, mut visit: impl FnMut(u64, usize) -> u64) {
        let Location { at, height, .. } = self.world.floors().locate(point);
        self.tree().by_distance(at.into(), limit, self.layers, |across, row| {
            let rise = u64::from(self.location(row).height.to_bits().abs_diff(height.to_bits()));
            visit(across.saturating_add(rise * rise), row)
        });
    }

    #[inline]
    fn location(self, row: usize) -> Location {
        self.world.floors().locate(self.world.state.agents.position[row].into())
    }

    /// Whether `row` passes the filters that the tree does not know.
    #[inline]
    fn takes(self, row: usize) -> bool {
        Some(row) != self.except && self.floor.is_none_or(|floor| self.location(row).floor == floor)
    }

    fn tree(self) -> &'a BodyTree {
        let World { index, setup, state, .. } = self.world;
        index.get_or_init(|| Box::new(BodyTree::new(setup, &state.agents)))
    }

    fn agent(self, row: usize) -> Agent {
        Agent::at(self.world.floors(), &self.world.state.agents, row)
    }

    fn rows_in(self, rect: Rect) -> Vec<usize> {
        let mut rows = Vec::new();
        self.tree().filtered(self.layers, |bounds| bounds.touches(rect), |row| rows.push(row));
        rows
    }

    fn by_id(self, mut rows: Vec<usize>) -> impl Iterator<Item = Agent> + use<'a> {
        rows.sort_unstable();
        rows.into_iter().filter(move |&row| self.takes(row)).map(move |row| self.agent(row))
    }
}

/// How far along `path`, which has this raw `length`, a point first comes within `reach` of `centre`.
fn entry_along(path: Segment, length: i64, centre: Point, reach: Length) -> Option<i64> {
    if distance_squared(path.a, centre) <= (reach as u64).pow(2) {
        return Some(0);
    }
    let (run, offset) = (path.b - path.a, centre - path.a);
    let (along, beside) = (run.dot(offset).checked_div(length)?, run.cross(offset) / length);
    let half_chord = (i64::from(reach).pow(2) - beside.pow(2)).checked_isqrt()?;
    Some((along - half_chord).max(0)).filter(|&entry| along > 0 && entry <= length)
}
