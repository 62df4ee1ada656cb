//! The scenes that ship inside the library.

use crate::error::unknown;
use crate::{Error, Problem};

/// A scene that needs no files.
#[derive(Debug)]
pub struct BuiltIn {
    name: &'static str,
    /// `scene.toml` first.
    files: &'static [(&'static str, &'static str)],
}

macro_rules! scenes {
    ($($name:literal $(+ $file:literal)*,)*) => {
        &[$(BuiltIn {
            name: $name,
            files: &[
                ("scene.toml", include_str!(concat!("../scenes/", $name, ".toml"))),
                $(($file, include_str!(concat!("../scenes/", $file))),)*
            ],
        },)*]
    };
}

const SCENES: &[BuiltIn] = scenes! {
    "plaza" + "plaza.wkt",
    "ring" + "ring.csv",
    "gate",
    "warren" + "warren.map",
    "siege",
    "guards" + "guards.csv",
    "battle",
    "colony" + "colony.map",
    "tower",
    "castle",
    "lighthouse" + "lighthouse.obj",
    "crossing",
    "four-groups",
    "four-groups-l",
    "four-groups-xl",
    "dominance",
    "avoid-or-join",
    "lanes",
    "queue",
    "pushing",
    "panic",
    "impatience",
    "evacuation" + "evacuation.wkt",
    "squeeze",
    "overtake",
    "square",
    "obstacle-hall",
    "street",
    "theater",
    "field",
    "sociogram",
    "museum",
    "level-of-detail",
    "festival",
};

impl BuiltIn {
    /// Every one. The first is the demonstration.
    pub fn all() -> &'static [Self] {
        SCENES
    }

    /// The one of this name.
    pub fn named(name: &str) -> Result<&'static Self, Error> {
        let cause = || {
            Problem::in_file(name, unknown("built-in scene", name, SCENES.iter().map(Self::name)))
        };
        Ok(SCENES.iter().find(|scene| scene.name == name).ok_or_else(cause)?)
    }

    /// What it is called.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it shows, in a line.
    pub fn summary(&self) -> &'static str {
        self.text().lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The names and texts of its files, `scene.toml` first.
    pub fn files(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.files.iter().copied()
    }

    pub(crate) fn text(&self) -> &'static str {
        self.files[0].1
    }
}
