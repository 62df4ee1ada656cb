//! The target of an approach, and the distance to it.

use alloc::vec::Vec;

use super::Agents;
use crate::api::{AgentId, ApproachTarget, Floors, ObstacleId, ZoneId};
use crate::base::geometry::{Point, Segment, polygon};
use crate::base::units::{Length, mm};
use crate::map::{Terrain, Terrains, ZoneShape};

/// An [`ApproachTarget`] in raw units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target {
    Agent(u32),
    Obstacle(ObstacleId),
    Zone(ZoneId),
    Point(Point),
}

/// A target as it is now.
#[derive(Clone, Copy)]
pub(crate) struct Located<'a> {
    pub outline: Outline<'a>,
    /// The radius of a target that is an agent, and otherwise zero.
    pub radius: Length,
    pub velocity: Point,
    /// Its walls hide the target from the agent that approaches. Nothing hides a flyer, or is hidden from one.
    pub sight: &'a Terrain,
    pub floors: &'a Floors,
}

#[derive(Clone, Copy)]
pub(crate) enum Outline<'a> {
    /// A point, or the centre of a body.
    Centre(Point),
    /// Each with the walkable side on its left.
    Rings(&'a [Vec<Point>]),
    Zone(&'a ZoneShape),
}

impl Target {
    pub fn exists(self, terrain: &Terrain, agents: &Agents) -> bool {
        match self {
            Self::Agent(id) => agents.find(AgentId(id)).is_some(),
            Self::Obstacle(id) => terrain.obstacle(id).is_some(),
            Self::Zone(id) => terrain.zones().find(id).is_some(),
            Self::Point(_) => true,
        }
    }

    /// The target as the agent at `seeker` sees it. `None` if it no longer exists.
    #[inline(always)]
    pub fn locate<'a>(
        self,
        terrains: &'a Terrains,
        agents: &Agents,
        seeker: usize,
    ) -> Option<Located<'a>> {
        let (terrain, sky) = (terrains.plain(), |row: usize| {
            Some(terrains.of(agents.profile[row])).filter(|terrain| terrain.mobility().flies)
        });
        let (sight, floors) = (sky(seeker).unwrap_or(terrain), terrain.floors());
        let outline = match self {
            Self::Agent(id) => {
                let row = agents.find(AgentId(id))?;
                return Some(Located {
                    outline: Outline::Centre(agents.position[row]),
                    radius: agents.radius[row],
                    velocity: agents.velocity[row],
                    sight: sky(row).unwrap_or(sight),
                    floors,
                });
            }
            Self::Obstacle(id) => Outline::Rings(terrain.obstacle(id)?),
            Self::Zone(id) => Outline::Zone(terrain.zones().find(id)?),
            Self::Point(point) => Outline::Centre(point),
        };
        Some(Located { outline, radius: 0, velocity: Point::ZERO, sight, floors })
    }
}

impl Located<'_> {
    /// The point of the outline that is nearest to `from` as seen from above, on its own sheet.
    #[inline(always)]
    pub fn nearest(&self, from: Point) -> Point {
        if let Outline::Centre(centre) = self.outline { centre } else { self.nearest_on_edge(from) }
    }

    fn nearest_on_edge(&self, from: Point) -> Point {
        let onto = |corner: Point| self.floors.sheets().onto(corner, from);
        match self.outline {
            Outline::Centre(centre) => centre,
            Outline::Rings(rings) => polygon::nearest_on(
                rings.iter().flat_map(|ring| polygon::edges(ring)),
                onto(rings[0][0]),
            ),
            Outline::Zone(zone) => zone.nearest(onto(zone.bounds.min)),
        }
    }

    /// The offset from `from` to that point. It is very long if the point is over or under it, unless either flies.
    #[inline(always)]
    pub fn offset(&self, from: Point) -> Point {
        match self.sight.mobility().flies {
            true => self.floors.sheets().offset(from, self.nearest(from)),
            false => self.floors.beside(from, self.nearest(from)) - from,
        }
    }

    /// The distance from the edge of a body to that of the target.
    #[inline]
    pub fn gap(&self, centre: Point, radius: Length) -> Length {
        self.offset(centre).length() - self.radius - radius
    }

    /// Whether no wall is between `from` and the nearest point of the target. That point may be on a wall
    /// itself, so the line stops 2 cm short of it.
    pub fn is_seen_from(&self, from: Point) -> bool {
        let offset = self.offset(from);
        let end = from + offset - offset.capped(mm(20));
        self.floors.sheets().are_one(from, end)
            && !self.sight.blocks(Segment::new(from, self.sight.floors().end_of(from, end)))
            && (self.sight.mobility().flies
                || self.floors.leads_to(Segment::new(from, self.nearest(from))))
    }
}

impl From<ApproachTarget> for Target {
    fn from(target: ApproachTarget) -> Self {
        match target {
            ApproachTarget::Agent(id) => Self::Agent(id.0),
            ApproachTarget::Obstacle(id) => Self::Obstacle(id),
            ApproachTarget::Zone(id) => Self::Zone(id),
            ApproachTarget::Point(point) => Self::Point(point.into()),
        }
    }
}

impl From<Target> for ApproachTarget {
    fn from(target: Target) -> Self {
        match target {
            Target::Agent(id) => Self::Agent(AgentId(id)),
            Target::Obstacle(id) => Self::Obstacle(id),
            Target::Zone(id) => Self::Zone(id),
            Target::Point(point) => Self::Point(point.into()),
        }
    }
}
