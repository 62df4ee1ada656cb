//! `scenes` and `new`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use lockstride_scenario::BuiltIn;
use serde_json::{Value, json};

use crate::files::Output;
use crate::{Status, print};

#[derive(Args)]
pub struct List {
    /// Print them as JSON
    #[arg(long)]
    json: bool,
}

impl List {
    pub fn execute(self) -> Result<Status> {
        let scenes = BuiltIn::all().iter();
        let width = scenes.clone().map(|scene| scene.name().len()).max().unwrap_or(0);
        let json: Value = scenes
            .clone()
            .map(|scene| json!({ "name": scene.name(), "summary": scene.summary() }))
            .collect();
        print(
            self.json,
            &json,
            &scenes
                .map(|scene| format!("{:width$}  {}\n", scene.name(), scene.summary()))
                .collect::<String>(),
        )?;
        Ok(Status::Success)
    }
}

#[derive(Args)]
pub struct New {
    /// A built-in scene
    name: String,
    /// The folder to put its files in
    dir: PathBuf,
}

impl New {
    pub fn execute(self) -> Result<Status> {
        let files = BuiltIn::named(&self.name)?
            .files()
            .map(|(name, text)| (self.dir.join(name), text))
            .collect::<Vec<_>>();
        if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            bail!("{}: it exists already, and will not be overwritten", path.display());
        }
        std::fs::create_dir_all(&self.dir)
            .with_context(|| format!("cannot make the folder {}", self.dir.display()))?;
        for (path, text) in &files {
            let mut out = Output::create(path)?;
            out.write_all(text.as_bytes())?;
            out.keep()?;
        }
        print(false, &Value::Null, &files[0].0.display().to_string())?;
        Ok(Status::Success)
    }
}
