//! Debug drawing.

use bevy::color::palettes::css;
use bevy::prelude::*;
use lockstride::ProfileId;

use crate::crowd::Crowds;
use crate::{Agent, LockstrideSystems};

/// Draws every crowd, as [`CrowdGizmos`] says.
///
/// Make it with `default()`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LockstrideGizmosPlugin;

/// What is drawn. Change it in the `GizmoConfigStore`.
#[derive(GizmoConfigGroup, Reflect, Clone, Debug)]
#[non_exhaustive]
pub struct CrowdGizmos {
    /// Walls, obstacles and shut doors; on by default.
    pub walls: bool,
    /// Zones and links; on by default.
    pub fixtures: bool,
    /// Each body, and the way that it faces; on by default.
    pub bodies: bool,
    /// Each agent's route.
    pub routes: bool,
    /// The navigation mesh of the profile with this index.
    pub mesh: Option<u16>,
}

impl Default for CrowdGizmos {
    fn default() -> Self {
        Self { walls: true, fixtures: true, bodies: true, routes: false, mesh: None }
    }
}

impl Plugin for LockstrideGizmosPlugin {
    fn build(&self, app: &mut App) {
        app.init_gizmo_group::<CrowdGizmos>()
            .add_systems(PostUpdate, draw.after(LockstrideSystems::Interpolate));
    }
}

fn draw(mut gizmos: Gizmos<CrowdGizmos>, crowds: Crowds, agents: Query<(&Agent, &Transform)>) {
    let shown = gizmos.config_ext.clone();
    for (entity, crowd) in crowds.iter() {
        let world = crowd.world();
        let mut line = |places: &[lockstride::Vec2], is_closed: bool, colour: Srgba| {
            let closing = places.first().filter(|_| is_closed);
            gizmos.linestrip(places.iter().chain(closing).map(|&it| crowd.point(it)), colour);
        };
        if let Some(map) = shown.mesh.and_then(|profile| world.map_for(ProfileId(profile))) {
            map.mesh_cells().iter().for_each(|cell| line(cell, true, css::TEAL));
        }
        if shown.walls {
            world.walls().for_each(|wall| line(&wall, false, css::ORANGE_RED));
        }
        if shown.fixtures {
            world.zones().for_each(|(_, zone)| line(&zone.outline, true, css::GOLD));
            world.links().for_each(|(_, link)| line(&[link.from, link.to], false, css::ORCHID));
        }
        for (agent, transform) in agents.iter().filter(|(agent, _)| agent.crowd() == entity) {
            let (centre, space) = (transform.translation, crowd.space());
            if shown.routes {
                let corners = world.route(agent.id).map(|it| crowd.point(it));
                gizmos.linestrip([centre].into_iter().chain(corners), css::LIME.with_alpha(0.3));
            }
            if shown.bodies {
                let (radius, facing) = (space.length(agent.radius), agent.facing);
                gizmos
                    .circle(Isometry3d::new(centre, space.ground()), radius, Color::WHITE)
                    .resolution(12);
                let way = space.ground() * Vec3::new(facing.x.to_num(), facing.y.to_num(), 0.0);
                gizmos.ray(centre, way * radius, Color::WHITE);
            }
        }
    }
}
