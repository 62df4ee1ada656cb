//! Kinds of ground, and what each kind of agent makes of them.

use alloc::string::String;
use core::fmt;
use core::ops::Deref;

use serde::{Deserialize, Serialize};

use super::error::{Refusal, check_count, check_range};
use super::limits;
use super::scenario::Polygon;
use crate::base::math::Fx;

/// The name of a terrain, such as `water` or `road`. A terrain is only a name: each profile says what it
/// means for its agents.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TerrainName(#[serde(deserialize_with = "super::bounded::name")] String);

impl TerrainName {
    /// The terrain of all ground that has no other.
    pub const GROUND: &str = "ground";

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        check_count("the length of a terrain's name", self.len(), 1..=limits::TERRAIN_NAME)
    }
}

impl<T: Into<String>> From<T> for TerrainName {
    fn from(name: T) -> Self {
        Self(name.into())
    }
}

impl Deref for TerrainName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for TerrainName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What one terrain means for the agents of a [`Profile`](crate::Profile).
///
/// ```
/// use lockstride::math::ratio;
/// use lockstride::{Profile, TerrainRule};
///
/// let mut truck = Profile::new("truck", ratio(1, 1), ratio(8, 1));
/// truck.terrain = vec![
///     TerrainRule::blocked("water"),
///     TerrainRule::new("marsh", ratio(5, 1), ratio(1, 5)),
/// ];
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TerrainRule {
    /// The terrain that the rule is for.
    pub terrain: TerrainName,
    /// Whether the terrain's border is a wall.
    pub blocked: bool,
    /// The path cost of a metre, against 1 on a terrain with no rule. A zone's own cost multiplies it.
    pub cost: Fx,
    /// The factor on the speed of an agent whose centre is on the terrain. A zone's own factor multiplies it.
    pub speed_factor: Fx,
}

impl TerrainRule {
    /// A terrain that can be crossed, at this cost and speed.
    pub fn new(terrain: impl Into<TerrainName>, cost: Fx, speed_factor: Fx) -> Self {
        Self { terrain: terrain.into(), blocked: false, cost, speed_factor }
    }

    /// A terrain that cannot be entered.
    pub fn blocked(terrain: impl Into<TerrainName>) -> Self {
        Self { blocked: true, ..Self::new(terrain, Fx::ONE, Fx::ONE) }
    }

    /// Checks the rules of one profile.
    pub(super) fn check_all(rules: &[Self]) -> Result<(), Refusal> {
        check_count("the number of terrains", rules.len(), 0..=limits::TERRAIN_RULES)?;
        rules.iter().enumerate().try_for_each(|(index, rule)| {
            rule.terrain.check()?;
            check_range("cost", rule.cost, limits::ZONE_COST)?;
            check_range("speed_factor", rule.speed_factor, limits::SPEED_FACTOR)?;
            match rules[..index].iter().any(|earlier| earlier.terrain == rule.terrain) {
                true => Err(Refusal::TerrainTwice(rule.terrain.clone())),
                false => Ok(()),
            }
        })
    }
}

/// A part of the map that has a terrain from the start. Unlike a [`Zone`](crate::Zone) it may have holes,
/// and no event tells who enters it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TerrainArea {
    /// The terrain there.
    pub terrain: TerrainName,
    /// Where that is.
    pub polygon: Polygon,
}

impl TerrainArea {
    /// `polygon`, with this terrain.
    pub fn new(terrain: impl Into<TerrainName>, polygon: Polygon) -> Self {
        Self { terrain: terrain.into(), polygon }
    }
}
