//! Which floors are shown, and how places and drawn points turn into each other.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use lockstride::{Agent, FloorId, Floors, Vec2, World};

use crate::xy;

/// The level as seen from above: all of it, or one floor with the ramps that meet it.
#[derive(Clone)]
pub struct Storey {
    floors: Floors,
    only: Option<(FloorId, BTreeSet<FloorId>)>,
    pub(crate) is_y_down: bool,
}

impl Storey {
    /// The floor or the ramp with this name, or with none all of them.
    pub fn named(world: &World, name: Option<&str>) -> Result<Self> {
        let floors = world.floors();
        let find = |name| {
            let known =
                || floors.ids().filter_map(|id| floors.name(id)).collect::<Vec<_>>().join(", ");
            floors
                .find(name)
                .with_context(|| format!("there is no floor `{name}`, only: {}", known()))
        };
        Ok(Self::new(world, name.map(find).transpose()?))
    }

    pub(crate) fn new(world: &World, only: Option<FloorId>) -> Self {
        let floors = world.floors().clone();
        let with_ramps = |floor| {
            let sides = floors.seams().map(|sides| sides.map(|ends| floors.locate(ends[0]).floor));
            let met = sides.filter(|sides| sides.contains(&floor)).flatten();
            (floor, met.filter(|&other| floors.is_ramp(other)).chain([floor]).collect())
        };
        Self { only: only.map(with_ramps), floors, is_y_down: false }
    }

    /// The same, drawn with y downward or upward. By default it is upward.
    #[must_use]
    pub fn with_y_down(self, is_y_down: bool) -> Self {
        Self { is_y_down, ..self }
    }

    pub(crate) fn shows(&self, floor: FloorId) -> bool {
        self.only.as_ref().is_none_or(|(_, shown)| shown.contains(&floor))
    }

    pub(crate) fn shows_place(&self, place: Vec2) -> bool {
        self.only.is_none() || self.shows(self.floors.locate(place).floor)
    }

    /// Where an agent is drawn, if it is.
    pub(crate) fn body(&self, agent: &Agent) -> Option<[f32; 2]> {
        self.shows(agent.location.floor).then(|| xy(agent.location.at))
    }

    /// Where a place is drawn.
    pub(crate) fn point(&self, place: Vec2) -> [f32; 2] {
        xy(self.floors.locate(place).at)
    }

    /// The places that are drawn at `at`, one for each shown floor.
    pub(crate) fn places(&self, at: Vec2) -> impl Iterator<Item = Vec2> {
        let shown = self.floors.ids().filter(|&floor| self.shows(floor));
        shown.filter_map(move |floor| {
            self.floors.place(floor, at).filter(|&place| self.floors.locate(place).floor == floor)
        })
    }

    /// The floor that a click at `at` means: the highest of those shown that has ground there.
    pub(crate) fn floor_at(&self, world: &World, at: Vec2) -> FloorId {
        let there = self.places(at).filter(|&place| world.is_walkable(place));
        let highest = there.map(|place| self.floors.locate(place)).max_by_key(|it| it.height);
        highest.map(|it| it.floor).or(self.only.as_ref().map(|it| it.0)).unwrap_or_default()
    }
}
