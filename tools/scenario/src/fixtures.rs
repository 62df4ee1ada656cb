//! The tables of zones, doors and links, in a scenario or in the event that adds one.

use lockstride::{Door, Link, Zone};

use crate::document::Entry;
use crate::names::Names;
use crate::tuning::bits;
use crate::{Problem, schema};

pub(crate) fn zone(
    name: &str,
    table: &schema::Zone,
    entry: &Entry,
    names: &Names,
) -> Result<Zone, Problem> {
    let outline =
        schema::outline(table.rect, table.polygon.as_deref()).map_err(entry.blame("polygon"))?;
    let mut zone = Zone::new(
        name,
        names
            .shape(table.floor.as_ref(), &outline)
            .map_err(|cause| entry.problem(&["floor", "rect", "polygon"], cause))?,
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
    names: &Names,
) -> Result<Door, Problem> {
    let (from, to) = (
        names.place_on(table.floor.as_ref(), &table.from).map_err(entry.blame("from"))?,
        names.place_on(table.floor.as_ref(), &table.to).map_err(entry.blame("to"))?,
    );
    let mut door = Door::new(name, from, to);
    door.open = table.open.unwrap_or(door.open);
    door.pass_layers = bits(entry, "pass_layers", table.pass_layers.as_deref())?.unwrap_or(0);
    Ok(door)
}

pub(crate) fn link(
    name: &str,
    table: &schema::Link,
    entry: &Entry,
    names: &Names,
) -> Result<Link, Problem> {
    if table.name.as_ref().is_some_and(|own| own != name) {
        return Err(entry
            .problem(&["name"], "`name` is for `add_link`; this link has the name of its table"));
    }
    let from = names.place(&table.from).map_err(entry.blame("from"))?;
    let to = names.place(&table.to).map_err(entry.blame("to"))?;
    let mut link =
        Link::new(name, from, to, table.time.fixed("time").map_err(entry.blame("time"))?);
    (link.cost, link.capacity) = (entry.number("cost", table.cost)?, table.capacity);
    link.both_ways = table.both_ways.unwrap_or(link.both_ways);
    link.layers = bits(entry, "layers", table.layers.as_deref())?.unwrap_or(link.layers);
    link.open = table.open.unwrap_or(link.open);
    link.holds = table.holds.unwrap_or(link.holds);
    Ok(link)
}

impl schema::AddZone {
    pub fn compile(&self, entry: &Entry, names: &Names) -> Result<Zone, Problem> {
        let Self { rect, cost, speed_factor, exit, .. } = *self;
        let (polygon, terrain) = (self.polygon.clone(), self.terrain.clone());
        zone(
            &self.name,
            &schema::Zone {
                floor: self.floor.clone(),
                rect,
                polygon,
                cost,
                speed_factor,
                exit,
                terrain,
            },
            entry,
            names,
        )
    }
}

impl schema::AddDoor {
    pub fn compile(&self, entry: &Entry, names: &Names) -> Result<Door, Problem> {
        let (Self { from, to, open, .. }, pass_layers) = (self, self.pass_layers.clone());
        door(
            &self.name,
            &schema::Door {
                floor: self.floor.clone(),
                from: from.clone(),
                to: to.clone(),
                open: *open,
                pass_layers,
            },
            entry,
            names,
        )
    }
}
