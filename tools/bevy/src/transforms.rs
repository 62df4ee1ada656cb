//! Draws agents between their last two ticks.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::crowd::Crowds;
use crate::{Agent, AgentEntities};

/// Tells how far the time is between two ticks.
#[derive(Resource)]
pub(crate) struct Pacing {
    /// Whether the crowds step in a fixed schedule, whose clock knows that.
    is_fixed: bool,
    /// For each crowd, the tick that was last drawn, and the ticks of real time since that one began.
    clocks: BTreeMap<Entity, (u32, f32)>,
}

impl Pacing {
    pub fn new(is_fixed: bool) -> Self {
        Self { is_fixed, clocks: BTreeMap::new() }
    }
}

pub(crate) fn interpolate(
    crowds: Crowds,
    entities: Res<AgentEntities>,
    (time, fixed): (Res<Time>, Res<Time<Fixed>>),
    mut pacing: ResMut<Pacing>,
    mut transforms: Query<&mut Transform, With<Agent>>,
) {
    pacing.clocks.retain(|&entity, _| entities.roster(entity).is_some());
    for (entity, crowd) in crowds.iter() {
        let (tick, rate) = (crowd.world().tick(), crowd.world().scenario().tick_rate as f32);
        let alpha = if pacing.is_fixed {
            if (fixed.timestep().as_secs_f32() * rate - 1.0).abs() > 0.01 {
                warn_once!(
                    "the crowd runs at the wrong speed: insert Time::<Fixed>::from_hz({rate:?})"
                );
            }
            fixed.overstep_fraction()
        } else {
            let (drawn, since) = pacing.clocks.entry(entity).or_insert((tick, 1.0));
            let steps = tick.abs_diff(std::mem::replace(drawn, tick)) as f32;
            *since = (*since + time.delta_secs() * rate - steps).clamp(0.0, 1.0);
            *since
        };
        let mut living = entities.roster(entity).map_or(&[][..], |it| &it.living).iter().peekable();
        for (agent, translation, rotation) in
            crowd.poses(if crowd.is_paused() { 1.0 } else { alpha })
        {
            while living.next_if(|it| it.0 < agent.id).is_some() {}
            let entity = living.next_if(|it| it.0 == agent.id);
            if let Some(mut transform) = entity.and_then(|it| transforms.get_mut(it.1).ok()) {
                let scale = transform.scale;
                transform.set_if_neq(Transform { translation, rotation, scale });
            }
        }
    }
}
