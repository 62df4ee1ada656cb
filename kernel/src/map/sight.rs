//! Lines of sight, and straight walks.
//!
//! Unless a query says otherwise, each end of a path is on the sheet of its own floor. A line that comes out over or
//! under its end counts as blocked.

use super::terrain::{Terrain, enters};
use crate::base::geometry::{Point, Segment};
use crate::base::units::Length;

impl Terrain {
    /// Whether `path` enters a wall from the walkable side. Coming out of a wall does not count.
    pub fn blocks(&self, path: Segment) -> bool {
        let line = self.floors().unfolded(path);
        self.any_wall_along(line, 0, |wall| enters(line, wall)) || !self.floors().leads_to(path)
    }

    /// Whether `to` is within `range` of `from`, and no wall is between them.
    #[inline]
    pub fn sees(&self, from: Point, to: Point, range: Length) -> bool {
        self.floors().sheets().offset(from, to).within(range)
            && !self.blocks(Segment::new(from, to))
    }

    /// Where `path` first enters a wall from the walkable side, and that wall. These and the path's end are on the
    /// sheet of its start.
    pub fn first_hit(&self, path: Segment) -> Option<(Point, Segment)> {
        let mut first = None;
        self.any_wall_along(path, 0, |wall| {
            if enters(path, wall) {
                let point = path.crossing(wall);
                let hit = ((point - path.a).length_squared(), point, wall);
                first = Some(first.map_or(hit, |first| hit.min(first)));
            }
            false
        });
        first.map(|(_, point, wall)| (point, wall))
    }

    /// Whether a disc of `radius` can slide along `path` without hitting a wall. A disc that starts
    /// too near a wall passes, as long as it gets no nearer.
    #[inline]
    pub fn can_sweep_disc(&self, path: Segment, radius: Length) -> bool {
        self.can_slide(self.floors().unfolded(path), radius) && self.floors().leads_to(path)
    }

    /// The same for a path that may end on any floor. Its end is given on the sheet of its start.
    pub fn can_slide(&self, path: Segment, radius: Length) -> bool {
        let (run, swept) = (path.b - path.a, path.bounds().grown(radius));
        if !self.may_have_walls_in(swept) {
            return true;
        }
        let beside = i64::from(radius) * i64::from(run.length() + 1);
        !self.any_wall_along(path, radius, |wall| {
            let (one, other) = (run.cross(wall.a - path.a), run.cross(wall.b - path.a));
            if one.min(other) > beside || one.max(other) < -beside || !wall.bounds().touches(swept)
            {
                return false;
            }
            let apart =
                |line: Segment, point: Point| (line.nearest(point) - point).length_squared();
            let least = apart(path, wall.a).min(apart(path, wall.b)).min(apart(wall, path.b));
            // The slack, about a tenth of a millimetre, is for sliding along a slanted wall.
            let start = apart(wall, path.a) - 16 * i64::from(radius);
            least < start.min(i64::from(radius).pow(2)) || path.meets(wall)
        })
    }

    /// Whether a disc of `radius` can go straight from `from` to `to`, at no more path cost than by
    /// way of `by`. The last two may be on any sheet.
    pub fn has_shortcut(&self, [from, by, to]: [Point; 3], radius: Length) -> bool {
        let mut corners = [by, to];
        self.floors().lift(from, &mut corners);
        let [by, to] = corners;
        let cost = |a, b| self.travel_cost(Segment::new(a, b));
        self.can_sweep_disc(Segment::new(from, to), radius)
            && (!self.is_weighted() || cost(from, to) <= cost(from, by) + cost(by, to))
    }
}
