//! The `[map]`, `[floor.NAME]` and `[ramp.NAME]` tables, which together make the level.

use lockstride::{Floor, FloorId, Fx, Part, Ramp, Refusal, Scenario, Vec2};

use crate::document::Entry;
use crate::error::{Problems, keep_ok, unknown};
use crate::map::{MapExtras, RawMap};
use crate::names::Names;
use crate::number::{Exactly, Origin, Xy};
use crate::places::Level;
use crate::schema::{self, RampSpeed};
use crate::text::Folder;
use crate::{Error, Problem};

const GROUND: &str = "ground";

/// A table with its name, and where it was written.
pub(crate) type Named<T> = (String, T, Entry);

/// The level in its own coordinates.
pub(crate) struct RawLevel {
    /// The ground first.
    floors: Vec<(Named<schema::Map>, RawMap)>,
    ramps: Vec<Named<schema::Ramp>>,
    /// For each floor, the outlines of its terrain.
    terrain: Vec<Vec<(String, Vec<Xy>)>>,
}

impl RawLevel {
    /// Reads the files of all floors. Also returns the zones, doors and companions that those bring.
    pub fn read(
        (map, entry): (schema::Map, Entry),
        floors: Vec<Named<schema::Map>>,
        ramps: Vec<Named<schema::Ramp>>,
        folder: &mut Folder,
        problems: &mut Problems,
    ) -> (Self, MapExtras) {
        let (mut level, mut all) =
            (Self { floors: Vec::new(), ramps, terrain: Vec::new() }, MapExtras::default());
        for (name, table, entry) in [(GROUND.to_owned(), map, entry)].into_iter().chain(floors) {
            let (map, mut extras) =
                problems.note(RawMap::read(&table, &entry, folder)).unwrap_or_default();
            let floor = || Some(Level::Name(name.clone()));
            extras.zones.iter_mut().for_each(|(_, zone, _)| zone.floor = floor());
            extras.doors.iter_mut().for_each(|(_, door, _)| door.floor = floor());
            all.zones.append(&mut extras.zones);
            all.doors.append(&mut extras.doors);
            extras.companions.retain(|path| !all.companions.contains(path));
            all.companions.append(&mut extras.companions);
            all.is_y_down |= extras.is_y_down;
            problems.warnings.append(&mut extras.warnings);
            level.terrain.push(extras.terrain);
            level.floors.push(((name, table, entry), map));
        }
        problems.note(level.check());
        (level, all)
    }

    /// Refuses the tables that do not go together.
    fn check(&self) -> Result<(), Problem> {
        let ((_, table, entry), ground) = &self.floors[0];
        if table.height.is_some() {
            return Err(
                entry.problem(&["height"], "the ground is at height 0; `height` is for a [floor]")
            );
        }
        let floors = self.floors[1..].iter().map(|((name, _, entry), _)| (name, entry));
        let mut names = vec![GROUND];
        for (name, entry) in floors.chain(self.ramps.iter().map(|(name, _, entry)| (name, entry))) {
            let cause = match ground {
                RawMap::Open if table.file.is_none() && table.wkt.is_none() => {
                    "floors and ramps need a [map]"
                }
                RawMap::Mesh(_) => "the mesh in [map] has its own floors and ramps",
                _ if names.contains(&name.as_str()) => {
                    "a floor has this name already; [map] is `ground`"
                }
                _ => "",
            };
            if !cause.is_empty() {
                return Err(entry.problem(&[], cause));
            }
            names.push(name);
        }
        self.floors[1..].iter().try_for_each(|((_, table, entry), map)| match map {
            RawMap::Mesh(_) => {
                Err(entry.problem(&["file"], "a mesh is a whole level, so it belongs in [map]"))
            }
            _ if table.file.is_none() && table.wkt.is_none() => {
                Err(entry.problem(&[], "a floor needs `file` or `wkt`"))
            }
            _ if table.height.is_none() => Err(entry.problem(&[], "a floor needs a `height`")),
            _ => Ok(()),
        })
    }

    /// The origin that recentres the ground. `None` for open ground, which has no bounds.
    pub fn origin(&self) -> Option<Origin> {
        self.floors[0].1.origin()
    }

    /// Where each floor and each ramp was written, by id.
    pub fn entries(&self) -> Vec<Entry> {
        let floors = self.floors.iter().map(|((.., entry), _)| entry);
        floors.chain(self.ramps.iter().map(|(.., entry)| entry)).cloned().collect()
    }

    /// Sets the map, the bounds, the floors and the terrain of `scenario`, which has its origin, and gives `names` the
    /// floors. If the scene `digs`, the bounds take in the solid cells of its grids.
    pub fn compile(
        &self,
        scenario: &mut Scenario,
        names: &mut Names,
        digs: bool,
    ) -> Result<(), Error> {
        let (origin, mut problems) = (names.origin, Problems::default());
        let (mut floors, mut corners) = (Vec::new(), Vec::new());
        for ((name, table, entry), map) in &self.floors {
            let height = problems.note(entry.number("height", table.height)).flatten();
            let polygons = problems.note(map.place(origin, entry)).unwrap_or_default();
            floors.push(Floor::new(name, height.unwrap_or_default(), polygons));
            // Only a scene that digs gets the bounds of its grid, since they are part of its digest, which the saves of
            // earlier releases name.
            let bounds = (table.bounds.map(|Exactly([x0, y0, x1, y1])| [[x0, y0], [x1, y1]]))
                .or_else(|| map.extent().filter(|_| digs));
            let bounds = bounds.map(|it| origin.places(&it).map_err(entry.blame("bounds")));
            corners.extend(bounds.and_then(|it| problems.note(it)).unwrap_or_default());
        }
        let extreme = |pick: fn(Fx, Fx) -> Fx| {
            corners
                .iter()
                .copied()
                .reduce(|one, other| Vec2 { x: pick(one.x, other.x), y: pick(one.y, other.y) })
        };
        scenario.bounds = extreme(Fx::min).zip(extreme(Fx::max)).map(Into::into);
        let ramps = keep_ok(self.ramps.iter().map(|it| self.ramp(it, origin)), &mut problems);
        scenario.map = floors.remove(0).map;
        problems.check()?;

        match &self.floors[0] {
            ((_, table, entry), RawMap::Mesh(mesh)) => mesh.set(scenario, table, entry)?,
            _ => scenario.set_floors(&floors, &ramps).map_err(|error| {
                let id = if let Part::Floor(id) = error.part { id.0 as usize } else { 0 };
                blame(&self.entries()[id], origin, &error.cause)
            })?,
        }
        names.floors = scenario.floors.clone();
        for (id, (((.., entry), map), outlines)) in (0..).zip(self.floors.iter().zip(&self.terrain))
        {
            for mut area in map.terrain(outlines, origin, entry)? {
                area.polygon =
                    names.polygon_on(FloorId(id), &area.polygon).map_err(entry.blame("file"))?;
                scenario.terrain.push(area);
            }
        }
        Ok(())
    }

    fn ramp(
        &self,
        (name, table, entry): &Named<schema::Ramp>,
        origin: Origin,
    ) -> Result<Ramp, Problem> {
        let known = || self.floors.iter().map(|((name, ..), _)| name.as_str());
        let end = |schema::RampEnd { floor, edge }: &schema::RampEnd| -> Result<_, String> {
            let floor = floor.as_deref().unwrap_or(GROUND);
            let id = known()
                .position(|name| name == floor)
                .ok_or_else(|| unknown("floor", floor, known()))?;
            let [a, b] = edge[..] else {
                return Err(format!("an edge has 2 points, not {}", edge.len()));
            };
            Ok((FloorId(id as u32), [origin.place(a.0)?, origin.place(b.0)?]))
        };
        let from = end(&table.from).map_err(entry.blame("from"))?;
        let mut ramp = Ramp::new(name, from, end(&table.to).map_err(entry.blame("to"))?);
        let (up, down) = match table.speed_factor {
            Some(RampSpeed::Each { up, down }) => (up, down),
            Some(RampSpeed::Both(factor)) => (Some(factor), Some(factor)),
            None => (None, None),
        };
        ramp.speed_up = entry.number("speed_factor", up)?.unwrap_or(ramp.speed_up);
        ramp.speed_down = entry.number("speed_factor", down)?.unwrap_or(ramp.speed_down);
        Ok(ramp)
    }
}

/// The kernel's refusal of a floor or a ramp as a problem, with any point in the file's own coordinates.
fn blame(entry: &Entry, Origin(origin): Origin, cause: &Refusal) -> Problem {
    match *cause {
        Refusal::OutOfRange { key, .. } => entry.problem(&[key], cause),
        Refusal::OffBorder(point) | Refusal::EdgeTaken(point) => {
            let [x, y] = [(point.x, 0), (point.y, 1)]
                .map(|(it, axis)| it.to_num::<f64>() + origin[axis] as f64);
            entry.problem(
                &[],
                cause.to_string().replace(&point.to_string(), &format!("({x:.2}, {y:.2})")),
            )
        }
        _ => entry.problem(&["wkt", "file"], cause),
    }
}
