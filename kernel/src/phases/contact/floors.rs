//! The pairs of bodies that could touch across a seam between floors.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Unit};
use crate::phases::shared::{ContactPairs, spacing};
use crate::spatial::{ASLEEP, BodyImage, FALLEN, NeighborGrid};
use crate::state::Setup;

/// Fills `pairs`. Each is found by a body and an image, and names the two bodies themselves, so that their own steps
/// are held to it. `found` is a scratch buffer.
pub(super) fn find_pairs_over_seams(
    grid: &NeighborGrid,
    setup: &Setup,
    found: &mut Vec<([u32; 2], Point)>,
    pairs: &mut ContactPairs,
) {
    found.clear();
    for &BodyImage { image, sorted_indices: [_, real], .. } in &grid.images.all {
        let (body, flags) = (&grid.bodies[real as usize], grid.records[real as usize][3]);
        let is_at_seam = |point: Point, reach| (image.seam.nearest(point) - point).within(reach);
        let widest = body.reach() + grid.sizes.most_reach + 8;
        if image.square > i64::from(widest).pow(2) {
            continue;
        }
        for other in grid.windows(image.point, widest).flatten().filter(|&it| !grid.is_image(it)) {
            let (there, theirs) = (grid.position(other), grid.records[other][3]);
            let (offset, reach) =
                (there - image.point, body.reach() + grid.bodies[other].reach() + 8);
            if offset.within(reach)
                && is_at_seam(there, reach)
                && (flags & theirs & ASLEEP) | ((flags | theirs) & FALLEN) == 0
                && setup.collide(body.profile, grid.bodies[other].profile)
            {
                let other = other as u32;
                found.push(if real < other {
                    ([real, other], offset)
                } else {
                    ([other, real], Point::ZERO - offset)
                });
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    pairs.reset(found.len());
    for &([one, other], offset) in &*found {
        let (normal, distance) =
            if offset == Point::ZERO { (Unit::EAST, 0) } else { offset.polar() };
        let radii = grid.bodies[one as usize].radius + grid.bodies[other as usize].radius;
        pairs.push(
            [one as i32, other as i32, normal.to_word(), spacing(distance - radii, radii)],
            -1,
        );
    }
    pairs.pad(0);
}
