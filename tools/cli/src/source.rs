//! From a word on the command line to a scene or a log.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::Args;
use lockstride_scenario::{BuiltIn, Error, Loader, Scene};
use lockstride_viewer::Reel;

use crate::Engine;
use crate::files::open_log;

/// How long a scene without `ticks` may run after its last event, in seconds.
const DEFAULT_DURATION: u32 = 600;

#[derive(Args)]
pub struct Changes {
    /// Use this seed
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    seed: Option<u64>,
    /// Replace a key of the scenario, as in profile.default.speed=2; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

#[derive(Args)]
pub struct Orientation {
    /// Draw y downward [default: as the editors of the scene's map do; for a log, upward]
    #[arg(long)]
    y_down: bool,
    /// Draw y upward
    #[arg(long, conflicts_with = "y_down")]
    y_up: bool,
}

impl Orientation {
    /// `None` if neither was asked for.
    pub fn is_y_down(&self) -> Option<bool> {
        (self.y_down || self.y_up).then_some(self.y_down)
    }
}

pub fn longest_run(scene: &Scene) -> u32 {
    let scheduled = scene.scenario.schedule.iter().map(|&(tick, _)| tick).max().unwrap_or(0);
    scene.ticks.unwrap_or(
        scheduled.saturating_add(DEFAULT_DURATION.saturating_mul(scene.scenario.tick_rate)),
    )
}

/// By its name, or else by its first bytes.
pub fn is_log(path: &Path) -> bool {
    let mut start = [0; 4];
    path.extension().is_some_and(|extension| extension == "log")
        || (path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"LKST")
}

impl Changes {
    /// A file, a folder with a `scene.toml`, or a built-in scene.
    pub fn load(&self, scene: &Path) -> Result<Scene, Error> {
        let scene = self.load_with(Loader::new(), scene)?;
        scene.passed_over.iter().for_each(|problem| eprintln!("warning: {problem}"));
        Ok(scene)
    }

    pub fn load_with(&self, loader: Loader, scene: &Path) -> Result<Scene, Error> {
        let loader = self
            .set
            .iter()
            .cloned()
            .chain(self.seed.map(|seed| format!("seed={seed}")))
            .fold(loader, Loader::set);
        let is_bare = scene.extension().is_none() && scene.components().count() == 1;
        let name = scene
            .to_str()
            .filter(|name| is_bare && !name.ends_with(['/', '\\']) && !scene.is_file());
        Ok(match name {
            Some(name) if BuiltIn::named(name).is_ok() || !scene.exists() => {
                Self::shadowed(scene).inspect(|notice| eprintln!("warning: {notice}"));
                loader.built_in(name)?
            }
            _ if scene.is_dir() => loader.file(scene.join("scene.toml"))?,
            _ => loader.file(scene)?,
        })
    }

    /// A notice if `scene` names both a built-in scene, which is taken, and a folder with a scenario.
    pub fn shadowed(scene: &Path) -> Option<String> {
        let name = scene
            .to_str()
            .filter(|name| BuiltIn::named(name).is_ok() && scene.join("scene.toml").is_file())?;
        Some(format!("`{name}` is the built-in scene; for the folder of that name, write ./{name}"))
    }

    /// A log, or a scene and its run.
    pub fn reel(&self, path: &Path, engine: Engine) -> Result<(Reel, Option<Scene>)> {
        if is_log(path) {
            ensure!(
                self.seed.is_none() && self.set.is_empty(),
                "--seed and --set are for scenes, not for logs"
            );
            return Ok((
                Reel::of_log(open_log(path)?).with_context(|| path.display().to_string())?,
                None,
            ));
        }
        let scene = self.load(path)?;
        let mut world = scene.world()?;
        engine.apply(&mut world);
        Ok((Reel::of_world(world).lasting(longest_run(&scene)), Some(scene)))
    }
}
