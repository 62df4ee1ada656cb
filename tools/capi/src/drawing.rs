//! Lines and cells for debug drawing. Their points are places, so with floors draw them through `ls_floors_locate`.

use lockstride::{Fx, NavigationField, Polygon, Vec2, World};

use crate::border::{LsStatus, Result, fill, guard_list, points};
use crate::handles::LsWorld;
use crate::maps::map_for;
use crate::queries::{ask, found};
use crate::types::{LsGoal, LsPoint, one_goal};

/// What `ls_world_lines` draws.
#[repr(C)]
pub enum LsOverlay {
    /// The convex cells of the profile's navigation mesh.
    LsOverlayMesh,
    /// The edges of the profile's roadmap.
    LsOverlayRoadmap,
    /// The walkable ground, as commands have left it.
    LsOverlayGround,
    /// By their ids, as are the next three.
    LsOverlayObstacles,
    LsOverlayZones,
    LsOverlayDoors,
    LsOverlayLinks,
    LsOverlayRooms,
    /// The doors and narrowings that lead out of each room, by the room's index.
    LsOverlayPortals,
    /// The contours of dense crowds.
    LsOverlayCrowds,
}

/// One line of a drawing.
#[repr(C)]
pub struct LsLine {
    pub from: LsPoint,
    pub to: LsPoint,
    /// The id or the index of what it belongs to. The lines of one thing are consecutive.
    pub item: u64,
}

/// The agents in one cell of the grid of dense crowds.
#[repr(C)]
pub struct LsGridCell {
    /// The lowest corner.
    pub corner: LsPoint,
    /// The mean velocity that they prefer.
    pub preferred_velocity: LsPoint,
    pub size: f64,
    /// Agents per walkable square metre.
    pub density: f64,
    pub members: u32,
    pub reserved: u32,
}

#[derive(Default)]
struct Drawing(Vec<LsLine>);

impl Drawing {
    fn line(&mut self, item: impl Into<u64>, [from, to]: [Vec2; 2]) {
        self.0.push(LsLine { from: from.into(), to: to.into(), item: item.into() });
    }

    fn ring(&mut self, item: impl Into<u64> + Copy, ring: &[Vec2]) {
        ring.iter()
            .zip(ring.iter().cycle().skip(1))
            .for_each(|(&from, &to)| self.line(item, [from, to]));
    }

    fn rings(&mut self, rings: impl IntoIterator<Item = Vec<Vec2>>) {
        (0_u64..).zip(rings).for_each(|(item, ring)| self.ring(item, &ring));
    }

    fn polygons(&mut self, polygons: impl IntoIterator<Item = Polygon>) {
        for (item, polygon) in (0_u64..).zip(polygons) {
            [&polygon.outline]
                .into_iter()
                .chain(&polygon.holes)
                .for_each(|ring| self.ring(item, ring));
        }
    }

    fn of(world: &World, overlay: u32, profile: u32) -> Result<Self> {
        let (mut all, is) = (Self::default(), |kind: LsOverlay| overlay == kind as u32);
        if is(LsOverlay::LsOverlayMesh) {
            all.rings(map_for(world, profile, 0.0)?.mesh_cells());
        } else if is(LsOverlay::LsOverlayRoadmap) {
            (0_u64..)
                .zip(map_for(world, profile, 0.0)?.roadmap())
                .for_each(|(item, ends)| all.line(item, ends));
        } else if is(LsOverlay::LsOverlayGround) {
            all.polygons(world.ground());
        } else if is(LsOverlay::LsOverlayObstacles) {
            world
                .obstacles()
                .for_each(|(id, rings)| rings.iter().for_each(|ring| all.ring(id.0, ring)));
        } else if is(LsOverlay::LsOverlayZones) {
            world.zones().for_each(|(id, zone)| all.ring(id.0, &zone.outline));
        } else if is(LsOverlay::LsOverlayDoors) {
            world.doors().for_each(|(id, door)| all.line(id.0, [door.from, door.to]));
        } else if is(LsOverlay::LsOverlayLinks) {
            world.links().for_each(|(id, link)| all.line(id.0, [link.from, link.to]));
        } else if is(LsOverlay::LsOverlayRooms) {
            all.polygons(world.rooms().into_iter().map(|room| room.floor));
        } else if is(LsOverlay::LsOverlayPortals) {
            for (item, room) in (0_u64..).zip(world.rooms()) {
                room.portals.iter().for_each(|portal| all.line(item, portal.ends));
            }
        } else if is(LsOverlay::LsOverlayCrowds) {
            all.rings(world.crowds().map(|crowd| crowd.contour));
        } else {
            return Err(
                LsStatus::LsBadArgument.because(format_args!("there is no overlay {overlay}"))
            );
        }
        Ok(all)
    }
}

/// The lines of an `LsOverlay`. Only a mesh and a roadmap depend on the profile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_lines(
    world: LsWorld,
    overlay: u32,
    profile: u32,
    out: *mut LsLine,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| fill(Drawing::of(world, overlay, profile)?.0, (out, capacity, count)))
    })
}

/// The occupied cells of the grid of dense crowds. A cell that walls cut apart comes once for each piece.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_grid(
    world: LsWorld,
    out: *mut LsGridCell,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let cells = world.grid().into_iter().map(|cell| {
                let [size, density] = [cell.size, cell.density].map(Fx::to_num);
                let (corner, preferred_velocity) =
                    (cell.corner.into(), cell.preferred_velocity.into());
                LsGridCell {
                    corner,
                    preferred_velocity,
                    size,
                    density,
                    members: cell.members,
                    reserved: 0,
                }
            });
            fill(cells, (out, capacity, count))
        })
    })
}

unsafe fn field(
    world: &World,
    (profile, radius): (u32, f64),
    goal: *const LsGoal,
    choices: u32,
) -> Result<NavigationField> {
    found(map_for(world, profile, radius)?.field(&one_goal(goal, choices)?), "such zone")
}

/// The edges of the cells of a profile's flow field to a goal. Each call searches the whole map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_field_lines(
    world: LsWorld,
    profile: u32,
    goal: *const LsGoal,
    choices: u32,
    radius: f64,
    out: *mut LsLine,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let mut drawing = Drawing::default();
            drawing.rings(field(world, (profile, radius), goal, choices)?.cells());
            fill(drawing.0, (out, capacity, count))
        })
    })
}

/// That field's direction at each of some points. It is zero at the goal, and where no path leads there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_field_directions(
    world: LsWorld,
    profile: u32,
    goal: *const LsGoal,
    choices: u32,
    radius: f64,
    at: *const LsPoint,
    length: u32,
    out: *mut LsPoint,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let field = field(world, (profile, radius), goal, choices)?;
            let direction = |point| field.direction(point).unwrap_or(Vec2::ZERO).into();
            fill(points(at, length)?.into_iter().map(direction), (out, capacity, count))
        })
    })
}
