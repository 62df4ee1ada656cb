//! Rollback under `bevy_ggrs`.

use bevy::prelude::*;
use bevy_ggrs::{GgrsSchedule, RollbackApp};

use crate::{Crowd, GlobalCrowd, LockstridePlugin};

/// In place of [`LockstridePlugin`], after `GgrsPlugin`: steps in `GgrsSchedule`, rolls every crowd back, and makes
/// its hash part of the checksum. The session is the game's own. Set `RollbackFrameRate` to the tick rate.
///
/// Turn the players' inputs into [commands](Crowd::push) before [`Input`](crate::LockstrideSystems::Input). Agents'
/// entities only show the crowd: give them no `Rollback`, and do not despawn them.
///
/// Make it with `default()`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LockstrideGgrsPlugin;

impl Plugin for LockstrideGgrsPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(LockstridePlugin::default().in_schedule(GgrsSchedule))
            .require_rollback::<Crowd>()
            .rollback_component_with_clone::<Crowd>()
            .rollback_resource_with_clone::<GlobalCrowd>()
            .checksum_component::<Crowd>(|crowd| crowd.world().hash().short())
            .checksum_resource::<GlobalCrowd>(|crowd| crowd.world().hash().short());
    }
}
