//! The stored layout of the structs that can grow.
//!
//! The first list of each is as the struct was first released, and never changes. A new field is one more line under `extensions`,
//! such as `mass = Fx::ONE,`. That value is what every stored file without the field means, so it never
//! changes either, even if the field's default in the API does.

use alloc::vec::Vec;

use serde::Deserialize;

use super::extensible::{Extensible, extensible};
use crate::api::situation::Situation;
use crate::api::{
    Action, Command, Door, Floors, Link, Place, Profile, Scenario, Spawn, TerrainArea, TerrainName,
    TerrainRule, Zone,
};
use crate::base::math::{Fx, Vec2, ratio};

extensible! {
    Scenario as "scenario" {
        seed, tick_rate, origin, map, profiles, zones, doors, schedule via Schedule, [search_budget],
        dense, perception, motions, signals
    }
    extensions {
        terrain = Vec::<TerrainArea>::new(),
        bounds = None::<[Vec2; 2]>,
        floors = Floors::default(),
        links = Vec::<Link>::new(),
    }
}

extensible! {
    Profile as "profile" {
        [name], model, detail, detail_margin, navigation, radius, speed, neighbor_distance,
        max_neighbors, horizon, layers, mask, priority, acceleration, turn_rate, extroversion,
        carefulness, personal_space, crowding, effort, forces, slopes, temper
    }
    extensions {
        reverse_speed = Fx::ZERO,
        mass = Fx::ONE,
        friction = ratio(20, 1),
        traffic = None::<bool>,
        terrain = Vec::<TerrainRule>::new(),
        flying = false,
        yields_to = u32::MAX,
    }
}

extensible! {
    Zone as "zone" { [name], outline, cost, speed_factor }
    extensions {
        exit = false,
        terrain = None::<TerrainName>,
    }
}

extensible! {
    Door as "door" { [name], from, to, open }
    extensions {
        pass_layers = 0u32,
    }
}

extensible! {
    Link as "link" { [name], from, to, time, cost, capacity, both_ways, layers, open, holds }
    extensions {}
}

extensible! {
    TerrainRule as "terrain rule" { [terrain], blocked, cost, speed_factor }
    extensions {}
}

extensible! {
    TerrainArea as "terrain area" { [terrain], polygon }
    extensions {}
}

extensible! {
    Spawn as "spawn" { place, count, profile, goal, on_arrival, radius, speed, tag, [group] }
    extensions {}
}

extensible! {
    Situation as "situation" {
        [name], zone, layer, places, spacing, in_panic, motions, sensors, rules
    }
    extensions {
        once = false,
        patience = None::<Fx>,
    }
}

/// A schedule that is refused by its length, before it takes any memory.
#[derive(Deserialize)]
#[serde(transparent)]
struct Schedule(
    #[serde(
        deserialize_with = "crate::api::bounded::at_most::<{ crate::api::limits::SCHEDULE }, _, _>"
    )]
    Vec<(u32, Command)>,
);

/// Whether format 1 cannot hold a scenario: it has a later command, or an extension that is in use.
pub(super) fn has_extensions(scenario: &Scenario) -> bool {
    fn is_extended(part: &impl Extensible) -> bool {
        !part.extensions().is_empty()
    }
    let is_later = |(_, command): &(u32, Command)| match &command.action {
        Action::Spawn(spawn) => is_extended(spawn) || matches!(spawn.place, Place::Floor(_)),
        Action::AddSituation { situation, .. } => is_extended(&**situation),
        Action::AddProfile { .. }
        | Action::ChangeProfile { .. }
        | Action::Approach { .. }
        | Action::Face { .. }
        | Action::FormationFacing { .. }
        | Action::Impulse { .. }
        | Action::Blast { .. }
        | Action::AddGround { .. }
        | Action::RemoveGround { .. }
        | Action::AddZone { .. }
        | Action::RemoveZone { .. }
        | Action::SetTerrain { .. }
        | Action::AddDoor { .. }
        | Action::AddLink { .. }
        | Action::RemoveLink { .. }
        | Action::OpenLink { .. }
        | Action::CloseLink { .. }
        | Action::EndLink { .. }
        | Action::RemoveDoor { .. } => true,
        _ => false,
    };
    is_extended(scenario)
        || scenario.profiles.iter().any(is_extended)
        || scenario.zones.iter().any(is_extended)
        || scenario.doors.iter().any(is_extended)
        || scenario.schedule.iter().any(is_later)
}

impl Scenario {
    /// The scenario with no extension in any situation. The standard situations have gained some, so this
    /// is what a scene file compiled to in format 1, and what the saves of that time name as their scenario.
    pub(crate) fn with_plain_situations(&self) -> Self {
        let mut plain = self.clone();
        for (_, command) in &mut plain.schedule {
            if let Action::AddSituation { situation, .. } = &mut command.action {
                (situation.once, situation.patience) = (false, None);
            }
        }
        plain
    }
}
