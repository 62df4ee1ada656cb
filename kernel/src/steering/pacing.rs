//! The speed that an agent wishes for in a crowd: equation 5 of Ji and Han.

use crate::geometry::{METRE, Point};
use crate::navigation::Wish;
use crate::neighbors::{Crowd, FALLEN};
use crate::{Fx, Model, Profile};

/// A profile's [`Crowding`](crate::Crowding), in raw numbers.
#[derive(Debug)]
pub(crate) struct Pacing {
    min_density: Option<i32>,
    max_density: Option<i32>,
    min_speed: i32,
}

impl Pacing {
    pub fn of(profile: &Profile) -> Option<Self> {
        let crowding = &profile.crowding;
        crowding.density_speed.unwrap_or(profile.model == Model::LeastEffort).then(|| Self {
            min_density: crowding.min_density.map(Fx::to_bits),
            max_density: crowding.max_density.map(Fx::to_bits),
            min_speed: crowding.min_speed.to_bits(),
        })
    }

    /// The pace of the body at `place`. Its `neighbors` are all who are within `range`, or else the
    /// nearest `count`.
    #[inline]
    pub(super) fn pace(
        &self,
        crowd: &Crowd,
        (place, wish): (usize, &Wish),
        (range, count): (i32, i32),
        neighbors: impl Iterator<Item = usize> + Clone,
    ) -> i32 {
        if wish.pace <= self.min_speed || count == 0 {
            return wish.pace;
        }
        // In 1/256 m.
        let offset = |other: usize| {
            let offset = crowd.position(other) - crowd.position(place);
            Point::new(offset.x >> 8, offset.y >> 8)
        };
        let mut nearest = neighbors.take(count as usize);
        let sight = nearest
            .clone()
            .nth(count as usize - 1)
            .map_or(range >> 8, |last| offset(last).length());
        let sight = i64::from(sight.max(1));

        let inverse = (1 << 24) / sight;
        // Each counts by how far ahead it is, and less toward the edge of sight, so nobody comes
        // into the sum with a jump. Over the half disc that weight has a mean of 2³²/24.
        let weight = |other: usize| {
            let ahead = (i64::from(wish.heading.along(offset(other)).max(0)) * inverse) >> 16;
            let inside = (256
                - ((offset(other).length_squared() * inverse) >> 16) * inverse / (1 << 24))
                .max(0);
            (ahead * inside).pow(2) * i64::from(crowd.records[other][3] & FALLEN == 0)
        };
        let sum: i64 = nearest.clone().map(weight).sum();
        if sum == 0 {
            return wish.pace;
        }
        let density = sum * 48 * 113 / (355 * sight * sight);

        // At this density bodies like its own would cover all the ground.
        let solid = || {
            (i64::from(METRE) << 24) * 113 / 355 / i64::from(crowd.bodies[place].radius >> 4).pow(2)
        };
        let least = self.min_density.map_or_else(|| solid() * 15 / 100, i64::from);
        let most = self.max_density.map_or_else(|| solid() * 70 / 100, i64::from);
        if density <= least {
            wish.pace
        } else if density < most {
            wish.pace
                - (i64::from(wish.pace - self.min_speed) * (density - least) / (most - least))
                    as i32
        } else {
            let (total, seen) = nearest
                .by_ref()
                .filter(|&other| weight(other) != 0)
                .fold((0, 0), |(total, seen), other| {
                    (total + crowd.velocity(other).length(), seen + 1)
                });
            (total / seen).clamp(self.min_speed, wish.pace)
        }
    }
}
