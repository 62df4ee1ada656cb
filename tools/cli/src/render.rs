//! `render`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};
use lockstride::World;
use lockstride_viewer::render::{self, Density, Film, Trails};
use lockstride_viewer::{Colouring, Storey};

use crate::files::{Output, check_distinct};
use crate::source::{Changes, Orientation, longest_run};
use crate::{Engine, Status};

#[derive(Args)]
pub struct Render {
    /// A scenario file, a built-in scene, or a log
    #[arg(value_name = "SCENE | LOG")]
    source: PathBuf,
    /// FILE.png, or FILE.gif for an animation
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What a PNG shows [default: trails, or with --tick a moment]
    #[arg(long)]
    kind: Option<Kind>,
    /// The first tick
    #[arg(long, value_name = "TICK")]
    from: Option<u32>,
    /// The last tick [default: the end of the run]
    #[arg(long, value_name = "TICK")]
    to: Option<u32>,
    /// The moment to show
    #[arg(long, value_name = "TICK", conflicts_with = "to")]
    tick: Option<u32>,
    /// Ticks between a GIF's frames [default: a fifth of a second]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    every: Option<u32>,
    /// Pixels on the longer side [default: 1400, or 640 for a GIF]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(16..=8192))]
    size: Option<u32>,
    /// profile, state, group, panic, density, heading or detail
    #[arg(long, visible_alias = "color", value_name = "BY")]
    colour: Option<Colouring>,
    /// One floor, with the ramps that meet it [default: all, as seen from above]
    #[arg(long, value_name = "NAME")]
    floor: Option<String>,
    #[command(flatten)]
    orientation: Orientation,
    #[command(flatten)]
    changes: Changes,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Moment,
    Trails,
    Density,
}

impl Render {
    pub fn execute(self, engine: Engine) -> Result<Status> {
        let is_gif = match self.output.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "gif" || extension == "png" => extension == "gif",
            _ => bail!("{}: the name must end in .png or .gif", self.output.display()),
        };
        ensure!(
            !is_gif || self.kind.is_none_or(|kind| kind == Kind::Moment),
            "a GIF is made of moments; trails and density are for a PNG"
        );
        let (mut reel, scene) = self.changes.reel(&self.source, engine)?;
        check_distinct(
            &scene.as_ref().map_or(vec![self.source.clone()], |scene| scene.files.clone()),
            &[&self.output],
        )?;
        reel.warning().inspect(|warning| eprintln!("warning: {warning}"));
        let (first, mut out) = (reel.world().tick(), Output::create(&self.output)?);
        let (from, to) = (
            self.from.unwrap_or(first),
            self.to
                .or(self.tick)
                .or(reel.end())
                .or(scene.as_ref().map(longest_run))
                .unwrap_or(first),
        );
        let last = reel.end().unwrap_or(to);
        ensure!(
            first <= from && from <= to && to <= last,
            "the run goes from tick {first} to {last}, which does not hold {from} to {to}"
        );
        let (colouring, size) = (
            self.colour.unwrap_or(Colouring::for_world(reel.world())),
            self.size.unwrap_or(if is_gif { 640 } else { 1400 }),
        );
        let is_y_down =
            self.orientation.is_y_down().unwrap_or(scene.as_ref().is_some_and(|it| it.is_y_down));
        let storey = Storey::named(reel.world(), self.floor.as_deref())?.with_y_down(is_y_down);
        let mut film =
            is_gif.then(|| Film::of(reel.world(), storey.clone(), colouring, size)).transpose()?;
        let every = self.every.unwrap_or(reel.world().scenario().tick_rate / 5);
        let kind = self.kind.unwrap_or(if is_gif || self.tick.is_some() {
            Kind::Moment
        } else {
            Kind::Trails
        });
        let ends_early = |world: &World| {
            self.to.or(self.tick).is_none() && scene.is_some() && world.is_finished()
        };

        let (mut trails, mut density) = (
            self.colour.map_or_else(Trails::default, Trails::coloured),
            Density::of(storey.clone()),
        );
        for tick in self.tick.filter(|_| kind == Kind::Moment && !is_gif).unwrap_or(from)..=to {
            reel.seek(tick, None)?;
            match (kind, &mut film) {
                (Kind::Trails, _) => trails.observe(reel.world()),
                (Kind::Density, _) => density.observe(reel.world()),
                (Kind::Moment, Some(film)) if (tick - from).is_multiple_of(every) => {
                    film.observe(reel.world())?
                }
                (Kind::Moment, _) => {}
            }
            if ends_early(reel.world()) {
                break;
            }
        }
        out.write_all(&match (kind, film) {
            (_, Some(film)) => film.gif()?,
            (Kind::Moment, _) => render::moment_of(reel.world(), storey, colouring, size)?,
            (Kind::Trails, _) => trails.png_of(reel.world(), &storey, size)?,
            (Kind::Density, _) => {
                let (png, most) = density.png(reel.world(), size)?;
                println!("The darkest red is a mean of {most:.2} agents to the square metre.");
                png
            }
        })?;
        out.keep().map(|()| Status::Success)
    }
}
