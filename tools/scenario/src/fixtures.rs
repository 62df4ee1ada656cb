//! The tables of zones and doors, in a scenario or in the event that adds one.

use lockstride::{Door, Zone};

use crate::document::Entry;
use crate::number::Origin;
use crate::tuning::bits;
use crate::{Problem, schema};

pub(crate) fn zone(
    name: &str,
    table: &schema::Zone,
    entry: &Entry,
    origin: Origin,
) -> Result<Zone, Problem> {
    let outline =
        schema::outline(table.rect, table.polygon.as_deref()).map_err(entry.blame("polygon"))?;
    let mut zone = Zone::new(
        name,
        origin.places(&outline).map_err(|cause| entry.problem(&["rect", "polygon"], cause))?,
    );
    zone.cost = entry.number("cost", table.cost)?.unwrap_or(zone.cost);
    zone.speed_factor =
        entry.number("speed_factor", table.speed_factor)?.unwrap_or(zone.speed_factor);
    zone.exit = table.exit.unwrap_or(zone.exit);
    zone.terrain = table.terrain.clone().map(Into::into);
    Ok(zone)
}

pub(crate) fn door(
    name: &str,
    table: &schema::Door,
    entry: &Entry,
    origin: Origin,
) -> Result<Door, Problem> {
    let (from, to) = (
        origin.place(table.from.0).map_err(entry.blame("from"))?,
        origin.place(table.to.0).map_err(entry.blame("to"))?,
    );
    let mut door = Door::new(name, from, to);
    door.open = table.open.unwrap_or(door.open);
    door.pass_layers = bits(entry, "pass_layers", table.pass_layers.as_deref())?.unwrap_or(0);
    Ok(door)
}

impl schema::AddZone {
    pub fn compile(&self, entry: &Entry, origin: Origin) -> Result<Zone, Problem> {
        let Self { rect, cost, speed_factor, exit, .. } = *self;
        let (polygon, terrain) = (self.polygon.clone(), self.terrain.clone());
        zone(
            &self.name,
            &schema::Zone { rect, polygon, cost, speed_factor, exit, terrain },
            entry,
            origin,
        )
    }
}

impl schema::AddDoor {
    pub fn compile(&self, entry: &Entry, origin: Origin) -> Result<Door, Problem> {
        let (Self { from, to, open, .. }, pass_layers) = (self, self.pass_layers.clone());
        door(
            &self.name,
            &schema::Door { from: *from, to: *to, open: *open, pass_layers },
            entry,
            origin,
        )
    }
}
