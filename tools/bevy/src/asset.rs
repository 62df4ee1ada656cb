//! Scenario files as assets.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::mpsc;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AssetPath, LoadContext};
use bevy::prelude::*;
use lockstride::Scenario;
use lockstride_scenario::Loader;

use crate::{Crowd, CrowdSpace};

/// A scenario file, compiled with the maps and lists that it names. Load one whose name ends in `.crowd.toml`, or
/// any other by this type.
#[derive(Asset, TypePath, Clone, Debug, Deref)]
#[non_exhaustive]
pub struct ScenarioAsset {
    /// What the file compiles to.
    pub scenario: Scenario,
}

impl ScenarioAsset {
    /// The asset of a scenario that was made in code.
    pub fn new(scenario: Scenario) -> Self {
        Self { scenario }
    }
}

/// Becomes a [`Crowd`] on the same entity once the scenario has loaded.
///
/// Loading takes longer on one machine than on another, so start a session only when the crowd is there.
#[derive(Component, Clone, Debug)]
pub struct CrowdScenario {
    handle: Handle<ScenarioAsset>,
    space: CrowdSpace,
}

impl CrowdScenario {
    /// A crowd that is placed in the scene by `space`.
    pub fn new(handle: Handle<ScenarioAsset>, space: CrowdSpace) -> Self {
        Self { handle, space }
    }
}

#[derive(TypePath)]
pub(crate) struct ScenarioLoader;

impl AssetLoader for ScenarioLoader {
    type Asset = ScenarioAsset;
    type Settings = ();
    type Error = BevyError;

    /// The compiler cannot wait for a file. So it runs again whenever it has asked for one that has not been read.
    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<ScenarioAsset> {
        let (main, mut bytes) = (context.path().path().to_owned(), Vec::new());
        reader.read_to_end(&mut bytes).await?;
        let mut files =
            BTreeMap::<PathBuf, Result<Vec<u8>, String>>::from([(main.clone(), Ok(bytes))]);
        loop {
            let ((ask, asked), known) = (mpsc::channel(), files.clone());
            let loader = Loader::new().thorough().reading_with(move |path| {
                let file = known.get(path).cloned().unwrap_or_else(|| {
                    _ = ask.send(path.to_owned());
                    Err(String::new())
                });
                file.map_err(io::Error::other)
            });
            let scene = loader.file(&main).map(|scene| scene.scenario);
            let wanted = Vec::from_iter(asked.try_iter());
            if wanted.is_empty() {
                return Ok(ScenarioAsset::new(scene?));
            }
            for path in wanted {
                let root = AssetPath::from("").with_source(context.path().source().clone_owned());
                let bytes = context.read_asset_bytes(root.resolve(&path.clone().into())).await;
                files.insert(path, bytes.map_err(|error| error.to_string()));
            }
        }
    }

    fn extensions(&self) -> &[&str] {
        &["crowd.toml"]
    }
}

pub(crate) fn make_crowds(
    mut commands: Commands,
    waiting: Query<(Entity, &CrowdScenario)>,
    scenarios: Res<Assets<ScenarioAsset>>,
) {
    for (entity, CrowdScenario { handle, space }) in &waiting {
        let Some(scenario) = scenarios.get(handle) else { continue };
        commands.entity(entity).remove::<CrowdScenario>();
        match lockstride::World::new(scenario) {
            Ok(world) => _ = commands.entity(entity).insert(Crowd::new(world).with_space(*space)),
            Err(error) => error!("the scenario of {entity} cannot be used: {error}"),
        }
    }
}
