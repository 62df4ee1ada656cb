//! Carries out an edit of the map, and finds room for the bodies that it hits. If there is none, the map stays as it
//! was.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::CommandApplier;
use super::spoil::Effect;
use crate::api::{Door, DoorId, ObstacleId, Refusal, Zone, ZoneId};
use crate::base::geometry::{Point, Rect};
use crate::map::{GroundEdit, MapChanges, Obstacle, Terrains};
use crate::spatial::Disc;
use crate::state::NavFlags;

/// One value of the map's state. With `None`, the state has no entry there.
pub(super) enum Entry {
    Obstacle(ObstacleId, Option<Arc<Obstacle>>),
    Ground(u64, Option<Arc<GroundEdit>>),
    Zone(ZoneId, Option<Arc<Option<Zone>>>),
    Door(DoorId, Option<Arc<Option<Door>>>),
    /// The counts of turns of all doors, of which this one's differs.
    Turns(DoorId, Vec<u32>),
}

pub(super) struct Edit {
    /// The values that the state is to get, and once it has them those that it had.
    pub entries: Vec<Entry>,
    /// The box around all that changes.
    pub area: Rect,
    pub effect: Effect,
    /// Whether bodies that are left with no ground under their centres are removed, and not moved.
    pub removes_bodies: bool,
}

impl Edit {
    pub fn new(entries: impl IntoIterator<Item = Entry>, area: Rect, effect: Effect) -> Self {
        Self { entries: entries.into_iter().collect(), area, effect, removes_bodies: false }
    }

    fn adds_or_removes_door(&self) -> bool {
        self.entries.iter().any(|entry| matches!(entry, Entry::Door(..)))
    }
}

/// What the path cache has to be told after a [swap](CommandApplier::swap).
struct Swapped {
    changed: Vec<Rect>,
    /// The terrains as they were numbered before, if that may have changed.
    numbering: Option<Terrains>,
}

/// What becomes of a body that an edit hits.
struct Escape {
    row: usize,
    /// The position that has been reserved for it.
    place: Point,
    /// Whether the edit has left it no way to get there.
    must_jump: bool,
}

impl CommandApplier<'_> {
    pub(super) fn edit_map(&mut self, mut edit: Edit) -> Result<(), Refusal> {
        let changes_rooms = edit.adds_or_removes_door()
            || edit.entries.iter().any(|entry| matches!(entry, Entry::Ground(..)));
        let knows_rooms =
            changes_rooms && self.old_rooms.is_none() && self.state.agents.mind.is_used();
        let old_rooms = knows_rooms.then(|| self.terrains.plain().rooms().clone());
        self.placer.forget_rings();

        let mut swapped = self.swap(&mut edit);
        let (lost, hit) = self.bodies_hit_by(&edit);
        let mut escapes = Vec::new();
        if hit.is_empty() {
            self.tell_paths(&swapped);
        } else {
            // Where a body comes out depends on the mesh as it was.
            self.swap(&mut edit);
            let mesh_of = |&row| {
                self.paths.view(self.terrains, self.state.agents.class(self.terrains, row)).mesh()
            };
            let meshes: Vec<_> = hit.iter().map(mesh_of).collect();
            swapped = self.swap(&mut edit);
            self.tell_paths(&swapped);
            let ways_out = hit
                .iter()
                .zip(&meshes)
                .map(|(&row, old)| self.way_out(row, old, edit.area))
                .collect();
            escapes = self.find_escapes(&hit, ways_out).inspect_err(|_| {
                let undone = self.swap(&mut edit);
                self.tell_paths(&undone);
            })?;
        }

        self.old_rooms = self.old_rooms.take().or(old_rooms);
        swapped.numbering.inspect(|old| self.forget_renumbered_classes(old));
        lost.into_iter().for_each(|row| self.remove(row));
        for Escape { row, place, must_jump } in escapes {
            self.stay_or_jump(row, place, must_jump);
        }
        if !swapped.changed.is_empty() {
            self.spoil_paths(edit.area, edit.effect);
        }
        Ok(())
    }

    /// Exchanges the entries of `edit` with the state's, and has the terrains follow. Doing so again undoes it.
    fn swap(&mut self, edit: &mut Edit) -> Swapped {
        let (globals, mut changes) = (&mut self.state.globals, MapChanges::default());
        for entry in &mut edit.entries {
            match entry {
                Entry::Obstacle(id, value) => {
                    *value = globals.layout.obstacles.set(id.0, value.take());
                    changes.obstacles.insert(*id)
                }
                Entry::Ground(key, value) => {
                    *value = globals.layout.ground.set(*key, value.take());
                    changes.ground.insert(*key)
                }
                Entry::Zone(id, value) => {
                    *value = globals.layout.zones.set(id.0.into(), value.take());
                    changes.zones.insert(*id)
                }
                Entry::Door(id, value) => {
                    *value = globals.layout.doors.set(id.0.into(), value.take());
                    changes.doors.insert(*id)
                }
                Entry::Turns(id, turns) => {
                    core::mem::swap(turns, &mut globals.fixtures.turns);
                    changes.doors.insert(*id)
                }
            };
        }
        let changed = self.terrains.follow(globals.map(&self.setup.scenario), &changes);
        let numbering = edit.adds_or_removes_door().then(|| self.terrains.clone());
        if numbering.is_some() {
            self.terrains.set_profiles(&self.setup.profiles);
        }
        Swapped { changed, numbering }
    }

    fn tell_paths(&mut self, Swapped { changed, numbering }: &Swapped) {
        numbering.iter().for_each(|old| self.paths.renumber(old, self.terrains));
        self.paths.invalidate(changed);
    }

    /// The rows of the bodies that `edit` removes, and of those that it leaves in a wall.
    fn bodies_hit_by(&self, edit: &Edit) -> (Vec<usize>, Vec<usize>) {
        let agents = &self.state.agents;
        let floors = self.setup.floors();
        let count = if edit.effect.may_close() { agents.len() } else { 0 };
        let bodies = agents.position[..count].iter().zip(&*agents.radius).enumerate();
        let near = bodies.filter(|&(_, (&position, &radius))| {
            let area = edit.area.grown(radius);
            area.contains(position)
                || (!floors.is_flat()
                    && area.contains(floors.sheets().onto(area.min.midpoint(area.max), position)))
        });
        let hit = near
            .map(|(row, _)| row)
            .filter(|&row| !agents.is(row, NavFlags::GONE) && self.is_in_wall(row));
        hit.partition(|&row| {
            edit.removes_bodies
                && !self.terrains.of(agents.profile[row]).is_walkable(agents.position[row])
        })
    }

    /// Reserves a position for each body at `rows`: near its way out if it needs one, or else near where it is.
    fn find_escapes(
        &mut self,
        rows: &[usize],
        ways_out: Vec<Option<Point>>,
    ) -> Result<Vec<Escape>, Refusal> {
        let sought = |(&row, way_out): (&usize, &Option<Point>)| {
            let disc = Disc::of(&self.state.agents, row);
            Disc { centre: way_out.unwrap_or(disc.centre), ..disc }
        };
        let discs: Vec<Disc> = rows.iter().zip(&ways_out).map(sought).collect();
        let each = rows.iter().zip(self.find_room(rows, &discs)?).zip(ways_out);
        Ok(each
            .map(|((&row, place), way_out)| Escape { row, place, must_jump: way_out.is_some() })
            .collect())
    }
}
