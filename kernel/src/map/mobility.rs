//! The ways of getting about.

use alloc::vec::Vec;

use crate::api::{Profile, TerrainName};
use crate::base::math::Fx;

/// All that the map means to a profile's paths, whatever its radius. Profiles that agree on it share a
/// [`Terrain`](super::Terrain). The default walks on all ground at the same cost, and passes no shut door.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mobility {
    pub flies: bool,
    /// Those of the profile's layers that some door lets through, or that some link is kept for.
    pub(super) gate_layers: u32,
    /// The terrains that cannot be entered, sorted.
    blocked: Vec<TerrainName>,
    /// The terrains whose cost is not one, sorted.
    costs: Vec<(TerrainName, Fx)>,
}

impl Mobility {
    /// `gate_layers` are all the layers that doors and links tell bodies apart by.
    pub(super) fn of(profile: &Profile, gate_layers: u32) -> Self {
        if profile.flying {
            return Self { flies: true, ..Self::default() };
        }
        let mut mobility = Self { gate_layers: profile.layers & gate_layers, ..Self::default() };
        for rule in &profile.terrain {
            if rule.blocked {
                mobility.blocked.push(rule.terrain.clone());
            } else if rule.cost != 1 {
                mobility.costs.push((rule.terrain.clone(), rule.cost));
            }
        }
        mobility.blocked.sort();
        mobility.costs.sort();
        mobility
    }

    pub(super) fn is_ever_blocked(&self) -> bool {
        !self.blocked.is_empty()
    }

    pub(super) fn is_blocked_by(&self, terrain: &str) -> bool {
        self.blocked.iter().any(|name| **name == *terrain)
    }

    #[inline]
    pub(super) fn has_costs(&self) -> bool {
        !self.costs.is_empty()
    }

    pub(super) fn cost_of(&self, terrain: &str) -> Fx {
        self.costs.iter().find(|(name, _)| **name == *terrain).map_or(Fx::ONE, |&(_, cost)| cost)
    }

    /// The cost of the cheapest terrain.
    pub(super) fn least_cost(&self) -> Fx {
        self.costs.iter().map(|&(_, cost)| cost).fold(Fx::ONE, Fx::min)
    }
}
