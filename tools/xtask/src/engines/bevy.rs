//! The Bevy plug-in, with no window.

use anyhow::Result;

use super::{judge_hall, plug_in};
use crate::{output, run};

pub fn hall() -> Result<String> {
    run(&mut plug_in("bevy", "build --features ggrs --example hall"))?;
    judge_hall("bevy", |log| output(plug_in("bevy", "run --features ggrs --example hall").arg(log)))
}

pub fn tests() -> Result<String> {
    run(&mut plug_in("bevy", "test --features ggrs"))?;
    Ok("the sync test passes, as do the tests of entities and assets".into())
}
