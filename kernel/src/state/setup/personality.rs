//! Extroversion and carefulness, derived from the steering parameters as in section 3.1 of *A
//! Hybrid Framework for Heterogeneous Crowd Simulation*.

use super::profile::CompiledProfile;
use crate::api::Profile;
use crate::base::math::Fx;
use crate::base::units::{Length, METRE, Speed};

/// The paper's matrix, in hundredths. Its columns are the neighbour distance, the number of
/// neighbours, the horizon, the radius and the speed.
const MATRIX: [[i64; 5]; 2] = [[0, -4, 4, 75, 66], [14, 50, 80, 15, -19]];
/// Each parameter is normalised as (value − centre) / spread. Both tables are in hundredths.
const CENTRES: [i64; 5] = [1500, 1000, 3000, 80, 140];
const SPREADS: [i64; 5] = [1350, 4950, 1450, 85, 50];

/// A profile's traits as linear functions of what differs between its agents.
#[derive(Debug)]
pub(crate) struct PersonalityModel {
    /// For each trait, in 2⁻³²: its base, and its slopes by the neighbour distance, the radius and
    /// the speed.
    lines: [[i64; 4]; 2],
}

impl PersonalityModel {
    pub fn of(profile: &Profile) -> Self {
        let line = |row: [i64; 5], given: Option<Fx>| {
            if let Some(value) = given {
                return [i64::from(value.to_bits()) << 16, 0, 0, 0];
            }
            // This brings a trait to ±1 when every parameter is one spread from its centre.
            let scale: i64 = row.iter().map(|weight| weight.abs()).sum();
            let slopes: [i64; 5] =
                core::array::from_fn(|k| ((row[k] * 100) << 16) / (SPREADS[k] * scale));
            let shared =
                [0, i64::from(profile.max_neighbors) << 16, profile.horizon.to_bits().into(), 0, 0];
            let base = (0..5).map(|k| slopes[k] * (shared[k] - (CENTRES[k] << 16) / 100)).sum();
            [base, slopes[0], slopes[3], slopes[4]]
        };
        Self {
            lines: [line(MATRIX[0], profile.extroversion), line(MATRIX[1], profile.carefulness)],
        }
    }
}

/// An agent's extroversion and carefulness, from −1 to 1 in 1/65,536.
#[inline]
pub(crate) fn personality(compiled: &CompiledProfile, radius: Length, speed: Speed) -> [i32; 2] {
    let own = [compiled.neighbor_distance(radius, speed), radius, speed].map(i64::from);
    compiled.personality.lines.map(|[base, by_distance, by_radius, by_speed]| {
        let value = base + by_distance * own[0] + by_radius * own[1] + by_speed * own[2];
        ((value >> 16) as i32).clamp(-METRE, METRE)
    })
}
