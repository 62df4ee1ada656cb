//! The inputs that every phase shares.

use super::Agents;
use super::order::Order;
use super::setup::Setup;
use crate::base::execution::Workers;
use crate::base::geometry::Point;
use crate::base::math::Fx;
use crate::map::{Terrain, Terrains};

/// What a phase reads besides the [`State`](super::State). None of it changes once the tick's
/// commands have been applied.
#[derive(Clone, Copy)]
pub(crate) struct TickContext<'a> {
    pub setup: &'a Setup,
    pub terrains: &'a Terrains,
    /// The [plain](Terrains::plain) terrain, which is for zones, rooms and lines of sight. Where a body can go is
    /// told by [`terrain_of`](Self::terrain_of).
    pub terrain: &'a Terrain,
    pub workers: &'a Workers,
}

impl<'a> TickContext<'a> {
    pub fn new(setup: &'a Setup, terrains: &'a Terrains, workers: &'a Workers) -> Self {
        Self { setup, terrains, terrain: terrains.plain(), workers }
    }

    /// The map as the agent at `row` meets it.
    #[inline]
    pub fn terrain_of(&self, agents: &Agents, row: usize) -> &'a Terrain {
        self.terrains.of(agents.profile[row])
    }

    /// The factor that a ramp puts on the speed of the agent at `row`, for the way that it wants to go.
    #[inline]
    pub fn ramp_factor(&self, agents: &Agents, row: usize) -> Fx {
        let (floors, position) = (self.terrain_of(agents, row).floors(), agents.position[row]);
        match agents.order[row] {
            _ if !floors.changes_speed() => Fx::ONE,
            Order::Drive { velocity } => floors.speed_factor(position, velocity.raw()),
            _ => floors.speed_factor(position, agents.waypoint[row] - position),
        }
    }

    /// The factor that the zones and the terrain at `point` put on the speed of an agent of `profile`.
    #[inline]
    pub fn speed_factor(&self, profile: u16, point: Point) -> Fx {
        let profile = self.setup.profile(profile);
        let factor = if profile.flies { Fx::ONE } else { self.terrain.zones().speed_factor(point) };
        if profile.terrain_speeds.is_empty() {
            return factor;
        }
        let here = self.terrain.terrain_at(point);
        let rule = profile.terrain_speeds.iter().find(|(terrain, _)| **terrain == *here);
        rule.map_or(factor, |&(_, own)| factor * own)
    }
}

/// Lets a phase's input struct, which has a field `context`, be read as its [`TickContext`].
macro_rules! extends_context {
    ($input:ident) => {
        impl<'a> core::ops::Deref for $input<'a> {
            type Target = $crate::state::TickContext<'a>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &self.context
            }
        }
    };
}
pub(crate) use extends_context;
