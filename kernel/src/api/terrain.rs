//! What a kind of agent makes of each kind of ground.

use super::error::{Refusal, check_count, check_range};
use super::ids::TerrainName;
use super::limits;
use crate::base::math::Fx;

impl TerrainName {
    pub(crate) fn check(&self) -> Result<(), Refusal> {
        check_count("the length of a terrain's name", self.len(), 1..=limits::TERRAIN_NAME)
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
#[derive(Clone, Debug, PartialEq, Eq)]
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
