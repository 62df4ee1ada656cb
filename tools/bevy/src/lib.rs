//! Deterministic crowds for lockstep and rollback games in Bevy.
//!
//! Add [`LockstridePlugin`], and spawn a [`Crowd`] or insert a [`GlobalCrowd`]. Each agent then has an entity with an
//! [`Agent`] and an interpolated `Transform`, and each event is a [`CrowdMessage`].
//!
//! Each release of the plug-in is for one version of Bevy. This one is for Bevy 0.19.
//!
//! ```
//! use bevy::prelude::*;
//! use bevy_lockstride::lockstride::{self, Scenario, Spawn, World};
//! use bevy_lockstride::{Crowd, GlobalCrowd, LockstridePlugin};
//!
//! let mut crowd = Crowd::new(World::new(&Scenario::default())?);
//! crowd.push(Spawn::at(lockstride::Vec2::ZERO).count(50).goal(lockstride::Vec2::new(20, 0)));
//! App::new()
//!     .add_plugins((MinimalPlugins, LockstridePlugin::default()))
//!     .insert_resource(Time::<Fixed>::from_hz(30.0))
//!     .insert_resource(GlobalCrowd(crowd))
//!     .update();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agents;
mod asset;
mod crowd;
#[cfg(feature = "gizmos")]
mod gizmos;
#[cfg(feature = "ggrs")]
mod rollback;
mod space;
mod transforms;

use bevy::ecs::intern::Interned;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;

pub use agents::{Agent, AgentEntities, AgentGoal, CrowdMessage, KeepEntity, SpawnAgent};
pub use asset::{CrowdScenario, ScenarioAsset};
pub use crowd::{Crowd, GlobalCrowd};
#[cfg(feature = "gizmos")]
pub use gizmos::{CrowdGizmos, LockstrideGizmosPlugin};
pub use lockstride;
#[cfg(feature = "ggrs")]
pub use rollback::LockstrideGgrsPlugin;
pub use space::CrowdSpace;

/// Steps every crowd once each time that its schedule runs. Add it after `AssetPlugin`, if the app has that.
#[derive(Clone, Debug)]
pub struct LockstridePlugin {
    schedule: Interned<dyn ScheduleLabel>,
}

/// The plug-in's systems, in their order. All but the last run in its schedule.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LockstrideSystems {
    /// Turns new, changed and despawned entities into commands. Push the game's own before this.
    Input,
    /// Takes one tick.
    Step,
    /// Gives agents their entities, and writes the messages. Read the tick's results after this.
    Output,
    /// Sets each agent's `Transform`, in `PostUpdate` before transforms are propagated.
    Interpolate,
}

impl Default for LockstridePlugin {
    fn default() -> Self {
        Self { schedule: FixedUpdate.intern() }
    }
}

impl LockstridePlugin {
    /// Steps in `schedule`, which should run at the scenario's tick rate. The default is `FixedUpdate`.
    #[must_use]
    pub fn in_schedule(mut self, schedule: impl ScheduleLabel) -> Self {
        self.schedule = schedule.intern();
        self
    }
}

impl Plugin for LockstridePlugin {
    fn build(&self, app: &mut App) {
        use LockstrideSystems::{Input, Interpolate, Output, Step};
        let fixed = [
            FixedFirst.intern(),
            FixedPreUpdate.intern(),
            FixedUpdate.intern(),
            FixedPostUpdate.intern(),
            FixedLast.intern(),
        ];
        let is_fixed = fixed.contains(&self.schedule);
        app.init_resource::<AgentEntities>()
            .insert_resource(transforms::Pacing::new(is_fixed))
            .add_message::<CrowdMessage>()
            .add_observer(agents::note_despawned)
            .configure_sets(self.schedule, (Input, Step, Output).chain())
            .add_systems(
                self.schedule,
                (
                    agents::read_entities.in_set(Input),
                    crowd::step.in_set(Step),
                    agents::write_entities.in_set(Output),
                ),
            )
            .configure_sets(PostUpdate, Interpolate.before(TransformSystems::Propagate))
            .add_systems(
                PostUpdate,
                (agents::catch_up, transforms::interpolate).chain().in_set(Interpolate),
            );
        if app.world().contains_resource::<AssetServer>() {
            app.init_asset::<ScenarioAsset>()
                .register_asset_loader(asset::ScenarioLoader)
                .add_systems(PreUpdate, asset::make_crowds);
        }
    }
}
