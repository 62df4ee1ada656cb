//! Where a map narrows: doorways, and the mouths of corridors.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::terrain::Terrain;
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::units::{Length, mm};

/// Two lines whose midpoints are this near, with no wall between, count as one portal. The two
/// faces of a doorway in a thick wall are an example.
const SAME: Length = mm(1050);

/// The lines across the map's narrowings: from each corner that juts into the walkable area, the
/// shortest line to a wall, if it is no longer than `widest`. A line within [`SAME`] of one of
/// `doors`, or of a shorter line, is left out.
pub(super) fn narrows(terrain: &Terrain, widest: Length, doors: &[Segment]) -> Vec<Segment> {
    let corners = terrain
        .linked_walls_in(terrain.bounds(), 0)
        .into_iter()
        .filter(|wall| wall.line.side(wall.next) < 0);
    let mut lines: Vec<Segment> =
        corners.filter_map(|wall| across(terrain, wall.line.b, widest)).collect();
    lines.sort_unstable_by_key(|&line| ((line.b - line.a).length_squared(), line));

    let mut middles = BTreeMap::<(i32, i32), Vec<Point>>::new();
    lines.retain(|&line| {
        let middle = line.a.midpoint(line.b);
        let is_same = |other: Point| terrain.sees(middle, other, SAME);
        let (x, y) = (middle.x / SAME, middle.y / SAME);
        let around =
            (0..9).filter_map(|index| middles.get(&(x + index % 3 - 1, y + index / 3 - 1)));
        let is_new = !around.flatten().copied().any(is_same)
            && !doors.iter().any(|door| is_same(door.a.midpoint(door.b)));
        if is_new {
            middles.entry((x, y)).or_default().push(middle);
        }
        is_new
    });
    lines
}

/// The shortest line from `corner` to a wall that spans a narrowing. A line does so if it crosses
/// walkable ground, and the circle that has it as a diameter holds no wall.
fn across(terrain: &Terrain, corner: Point, widest: Length) -> Option<Segment> {
    let mut ends = Vec::new();
    terrain.walls_near(Rect::at(corner).grown(widest), |wall| {
        let end = wall.nearest(corner);
        if (end - corner).within(widest) && !(end - corner).within(mm(20)) {
            ends.push(((end - corner).length_squared(), end));
        }
    });
    ends.sort_unstable();
    ends.into_iter().map(|(_, end)| Segment::new(corner, end)).find(|line| {
        let middle = line.a.midpoint(line.b);
        !terrain.has_wall_within(middle, (line.b - line.a).length() / 2 - mm(1))
            && terrain.is_walkable(middle)
    })
}
