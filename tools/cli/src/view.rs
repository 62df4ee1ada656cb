//! `view`.

use std::io::Write;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use lockstride_scenario::BuiltIn;
use lockstride_viewer::{Files, Studio, serve};

use crate::files::{Output, check_distinct};
use crate::source::{Changes, Orientation, is_log};
use crate::{Engine, Status, bisect, print};

#[derive(Args)]
pub struct View {
    /// A scene, a log, or two logs [default: the demonstration]
    #[arg(num_args = 0..=2, value_name = "SCENE | LOG")]
    sources: Vec<PathBuf>,
    /// The port on 127.0.0.1; 0 for any
    #[arg(long, default_value_t = 0, value_name = "N")]
    port: u16,
    /// Do not open the browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    orientation: Orientation,
    #[command(flatten)]
    changes: Changes,
}

fn save(inputs: &[PathBuf], files: Files) -> Result<()> {
    check_distinct(inputs, &files.iter().map(|(path, _)| path.as_path()).collect::<Vec<_>>())?;
    let draft = |(path, bytes): &(PathBuf, Vec<u8>)| {
        path.parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .with_context(|| format!("cannot make the folder of {}", path.display()))?;
        let mut out = Output::create(path)?;
        out.write_all(bytes)?;
        Ok(out)
    };
    files.iter().map(draft).collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Output::keep)
}

impl View {
    pub fn execute(mut self, engine: Engine) -> Result<Status> {
        if self.sources.is_empty() {
            self.sources.push(BuiltIn::all()[0].name().into());
        }
        ensure!(
            self.sources.len() == 1 || self.sources.iter().all(|path| is_log(path)),
            "only logs can be compared"
        );
        let (mut inputs, mut opened) = (self.sources.clone(), Vec::new());
        for path in &self.sources {
            // What is wrong with a log that is there is told on the page as well.
            opened.push(match self.changes.reel(path, engine) {
                Err(error) if !(is_log(path) && path.is_file()) => return Err(error),
                result => result
                    .inspect(|(_, scene)| {
                        inputs.extend(scene.iter().flat_map(|scene| scene.files.clone()))
                    })
                    .inspect_err(|error| eprintln!("error: {error:#}")),
            });
        }
        let (is_pair, mut studio) =
            (opened.iter().flatten().count() == 2, Studio::new(move |files| save(&inputs, files)));
        for (path, result) in self.sources.iter().zip(opened) {
            match result {
                Ok((reel, scene)) => studio.open(path.display().to_string(), reel, scene),
                Err(error) => studio.complain(&error),
            }
        }
        self.orientation.is_y_down().inspect(|&is_y_down| studio.set_y_down(is_y_down));
        Changes::shadowed(&self.sources[0])
            .inspect(|notice| studio.complain(&anyhow::anyhow!("{notice}")));
        match is_pair.then(|| bisect::report(&self.sources)) {
            Some(Ok((json, text))) => studio.compare(&json, &text),
            Some(Err(error)) => studio.complain(&error),
            None => {}
        }

        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port))
            .with_context(|| format!("cannot listen on port {}", self.port))?;
        let address = format!("http://{}/", listener.local_addr()?);
        print(false, &serde_json::Value::Null, &address)?;
        if !self.no_open {
            std::thread::spawn(move || {
                open::that(&address)
                    .map_err(|error| eprintln!("warning: no browser was opened: {error}"))
            });
        }
        serve(listener, studio).map(|()| Status::Success)
    }
}
