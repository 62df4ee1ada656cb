//! The walls at the seams between floors.
//!
//! Each floor is stored as a closed shape, so it has a wall along each of its seams. Where both sides of a seam can
//! be walked, that wall is taken out, and a body sees the walls of the floor beyond in place of any of its own.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::Terrain;
use crate::api::{SEAM_SLACK, Seam};
use crate::base::geometry::{Point, Rect, Segment, Unit};
use crate::base::units::Length;
use crate::map::walls::Wall;

/// A piece of a wall or of a seam that is shorter than this is left over from rounding.
pub(super) const CRUMB: Length = 4 * SEAM_SLACK;
/// The most seams, one behind another, through which walls are seen.
const DEEPEST: usize = 3;

/// Where the seams are open to one way of getting about.
#[derive(Debug, Default)]
pub(in crate::map) struct SeamWalls {
    /// By the index of the seam.
    pub(super) sides: Vec<Side>,
    /// The walls of the ground that lie along an opening, each with what is left of it.
    cut: BTreeMap<Segment, Vec<Segment>>,
}

#[derive(Debug, Default)]
pub(super) struct Side {
    pub openings: Vec<Opening>,
    /// Where ground has been added beyond the seam, so that no wall of the floor's own shuts it.
    pub bars: Vec<Segment>,
}

/// A stretch of a seam that bodies can cross. Their floor is on its left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Opening {
    pub line: Segment,
    pub forward: Unit,
}

/// The sheets that a look has come through, by their shifts from the first.
#[derive(Clone, Copy, Default)]
struct Trail {
    shifts: [Point; DEEPEST + 1],
    last: usize,
}

impl Trail {
    /// The trail that goes on through `seam`, unless that leads back or too far.
    fn through(mut self, seam: &Seam) -> Option<Self> {
        let shift = self.shifts[self.last] + seam.shift;
        if self.last == DEEPEST || self.shifts[..self.last].contains(&shift) {
            return None;
        }
        self.last += 1;
        self.shifts[self.last] = shift;
        Some(self)
    }
}

impl Opening {
    fn new(line: Segment) -> Self {
        Self { line, forward: (line.b - line.a).direction() }
    }

    /// The part of `line` that is abreast of the opening, or up to `margin` past its ends.
    fn abreast(self, line: Segment, margin: Length) -> Option<Segment> {
        let (run, extra) = (self.line.b - self.line.a, self.forward.times(margin));
        let (start, end, left) =
            (self.line.a - extra, self.line.b + extra, Point::new(-run.y, run.x));
        line.left_of(Segment::new(start, start - left))?.left_of(Segment::new(end, end + left))
    }

    /// The opening's line, moved `depth` toward its own floor.
    fn at_depth(self, depth: Length) -> Segment {
        self.line.shifted(self.forward.left().times(depth))
    }

    /// The part of `line` that is on the opening or before it.
    fn before(self, line: Segment) -> Option<Segment> {
        line.left_of(self.at_depth(-SEAM_SLACK))
    }

    /// The part of a wall of the other floor that is on the opening or beyond it, unless that is a crumb.
    pub(super) fn beyond(self, wall: Segment) -> Option<Segment> {
        wall.left_of(self.at_depth(SEAM_SLACK).reversed()).filter(|it| !(it.b - it.a).within(CRUMB))
    }

    /// The part of a wall of its own floor that is past the opening's line by more than rounding.
    pub(super) fn behind(self, wall: Segment) -> Option<Segment> {
        wall.left_of(self.at_depth(-2 * SEAM_SLACK).reversed())
    }

    /// The part of a wall of its own floor that lies under or over the floor beyond.
    fn hidden(self, wall: Segment) -> Option<Segment> {
        self.abreast(self.behind(wall)?, -CRUMB)
    }

    /// The part of `wall` that runs along the opening.
    fn covered(self, wall: Segment) -> Option<Segment> {
        let is_on = |end: Point| (self.line.nearest(end) - end).within(SEAM_SLACK);
        let is_along = |part: &Segment| self.forward.along(part.b - part.a) > 0;
        self.abreast(wall, 0).filter(|part| is_along(part) && is_on(part.a) && is_on(part.b))
    }
}

/// What is left of `wall` without its `part`.
pub(super) fn without(wall: Segment, part: Option<Segment>) -> impl Iterator<Item = Segment> {
    let rest = |part: Segment| {
        let ends = [Segment::new(wall.a, part.a), Segment::new(part.b, wall.b)];
        ends.map(|end| Some(end).filter(|end| !(end.b - end.a).within(CRUMB)))
    };
    part.map_or([Some(wall), None], rest).into_iter().flatten()
}

/// Whether `test` holds for a part of `wall` that none of `openings` hides.
fn any_unhidden(
    wall: Segment,
    openings: &[Option<Opening>],
    test: &mut dyn FnMut(Segment) -> bool,
) -> bool {
    let [Some(first), rest @ ..] = openings else { return test(wall) };
    without(wall, first.hidden(wall)).any(|part| any_unhidden(part, rest, test))
}

impl SeamWalls {
    /// Finds the openings of `terrain`, from the walls that each floor has by itself.
    pub fn of(terrain: &Terrain) -> Self {
        let mut walls = Self::default();
        for seam in terrain.floors().all_seams().iter().step_by(2) {
            walls.sides.extend(sides_of(terrain, seam));
        }
        for &opening in walls.sides.iter().flat_map(|side| &side.openings) {
            let mut found = Vec::new();
            terrain.any_ground_wall_along(opening.line, SEAM_SLACK, &mut |wall| {
                found.extend(opening.covered(wall).map(|_| wall));
                false
            });
            for wall in found {
                let parts = walls.cut.entry(wall).or_insert_with(|| alloc::vec![wall]);
                *parts = parts.iter().flat_map(|&it| without(it, opening.covered(it))).collect();
            }
        }
        walls
    }

    /// Whether a change of the walls within `rect` may make these out of date.
    pub fn depend_on(&self, terrain: &Terrain, rect: Rect) -> bool {
        let rect = rect.grown(CRUMB);
        terrain.has_seam_in(rect) || self.cut.keys().any(|wall| wall.touches(rect))
    }

    /// What is left of a wall of the ground.
    pub(super) fn left_of<'a>(&'a self, wall: &'a Segment) -> &'a [Segment] {
        self.cut.get(wall).map_or(core::slice::from_ref(wall), Vec::as_slice)
    }

    /// `walls`, which are those of the ground, without the parts along openings.
    pub fn opened(&self, walls: impl Iterator<Item = Segment>) -> Vec<Segment> {
        let mut opened = Vec::new();
        walls.for_each(|wall| opened.extend(self.left_of(&wall)));
        let bars = self.sides.iter().flat_map(|side| &side.bars);
        opened.extend(bars.flat_map(|&bar| [bar, bar.reversed()]));
        opened
    }
}

/// The two sides of a seam. It is cut wherever a wall meets it, and each stretch is then open or shut as a whole.
fn sides_of(terrain: &Terrain, &Seam { line, shift }: &Seam) -> [Side; 2] {
    let (run, mut stops) = (line.b - line.a, alloc::vec![line.a, line.b]);
    for shift in [Point::ZERO, shift] {
        let mut stop_at = |wall: Segment| {
            let wall = wall.shifted(Point::ZERO - shift);
            let crossing = line.meets(wall).then(|| line.crossing(wall));
            let near =
                [wall.a, wall.b].into_iter().filter(|&it| (line.nearest(it) - it).within(CRUMB));
            let is_between =
                |&stop: &Point| !(stop - line.a).within(CRUMB) && !(stop - line.b).within(CRUMB);
            stops.extend(near.map(|end| line.nearest(end)).chain(crossing).filter(is_between));
            false
        };
        terrain.any_ground_wall_along(line.shifted(shift), CRUMB, &mut stop_at);
        terrain.any_fixture_wall_along(line.shifted(shift), CRUMB, &mut stop_at);
    }
    stops.sort_unstable_by_key(|&stop| (run.dot(stop - line.a), stop));
    stops.dedup_by(|next, kept| (*next - *kept).within(CRUMB));

    let (aside, mut sides) =
        (run.direction().left().times(SEAM_SLACK), [Side::default(), Side::default()]);
    let mut openings = Vec::<Segment>::new();
    for part in stops.windows(2).map(|ends| Segment::new(ends[0], ends[1])) {
        let middle = line.nearest(part.a.midpoint(part.b));
        let before = [middle + aside, middle + shift - aside];
        let goes_on = [middle - aside, middle + shift + aside].map(|it| terrain.has_ground_at(it));
        if goes_on == [false; 2] && before.iter().all(|&it| terrain.is_walkable_on_sheet(it)) {
            match openings.last_mut().filter(|last| last.b == part.a) {
                Some(last) => last.b = part.b,
                None => openings.push(part),
            }
        }
        sides[0].bars.extend(goes_on[0].then_some(part));
        sides[1].bars.extend(goes_on[1].then_some(part.reversed().shifted(shift)));
    }
    sides[0].openings.extend(openings.iter().map(|&it| Opening::new(it)));
    sides[1].openings.extend(openings.iter().map(|it| Opening::new(it.reversed().shifted(shift))));
    sides
}

impl Terrain {
    /// The openings of the seams that touch `rect`, sorted.
    pub fn openings_in(&self, rect: Rect) -> Vec<Opening> {
        let mut openings = Vec::new();
        self.floors().seams_near(rect, |seam, _| openings.extend(&self.seams.sides[seam].openings));
        openings.sort_unstable_by_key(|opening: &Opening| opening.line);
        openings.dedup_by_key(|opening| opening.line);
        openings
    }

    /// Whether `point` is on an opening, but for rounding.
    pub(in crate::map) fn is_on_opening(&self, point: Point) -> bool {
        let mut is_on = false;
        self.floors().seams_near(Rect::at(point).grown(SEAM_SLACK), |seam, _| {
            let mut openings = self.seams.sides[seam].openings.iter();
            is_on |= openings.any(|it| (it.line.nearest(point) - point).within(SEAM_SLACK));
        });
        is_on
    }

    /// Whether a seam may touch `rect`.
    #[inline(never)]
    pub(super) fn has_seam_in(&self, rect: Rect) -> bool {
        let mut is_near = false;
        self.floors().seams_near(rect, |_, _| is_near = true);
        is_near
    }

    /// [`walls_near`](Self::walls_near), where a seam touches `rect`.
    #[inline(never)]
    pub(super) fn walls_near_seams(&self, rect: Rect, visit: &mut dyn FnMut(Segment)) {
        let (centre, size) = (rect.min.midpoint(rect.max), rect.size());
        let (spot, margin) = (Segment::new(centre, centre), size.x.max(size.y) / 2 + 1);
        self.any_wall_in_view(spot, margin, Trail::default(), &mut |wall| {
            if wall.bounds().touches(rect) {
                visit(wall);
            }
            false
        });
    }

    /// [`any_wall_along`](Self::any_wall_along), if a seam is near `path`.
    #[inline(never)]
    pub(in crate::map) fn any_wall_over_seams(
        &self,
        path: Segment,
        margin: Length,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> Option<bool> {
        let (mut is_near, margin) = (false, margin + SEAM_SLACK);
        self.floors().seams_along(path, margin, |_, _| is_near = true);
        if is_near && path.a == path.b {
            return Some(self.any_wall_seen_from(path.a, margin, test));
        }
        let on_stretch = |(stretch, shift): (Segment, Point)| {
            // `test` knows only the whole path, which may pass over or under this stretch's walls elsewhere.
            self.any_wall_in_view(stretch, margin, Trail::default(), &mut |wall| {
                stretch.is_within(margin, wall) && test(wall.shifted(Point::ZERO - shift))
            })
        };
        is_near.then(|| self.floors().stretches(path).any(on_stretch))
    }

    /// Whether `test` holds for a wall that is seen from `path`, which crosses no seam. At least those within
    /// `margin` are tested, each on the sheet of the path.
    fn any_wall_in_view(
        &self,
        path: Segment,
        margin: Length,
        trail: Trail,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> bool {
        let (mut faced, mut count, mut found, mut last) = ([None; 4], 0, false, usize::MAX);
        self.floors().seams_along(path, margin, |index, seam| {
            if found || core::mem::replace(&mut last, index) == index {
                return;
            }
            let Side { openings, bars } = &self.seams.sides[index];
            found = bars.iter().any(|&bar| test(bar) || test(bar.reversed()));
            for &opening in openings {
                let near = opening.before(path).and_then(|part| opening.abreast(part, margin));
                let Some(near) = near.filter(|it| it.is_within(margin / 2 * 3, opening.line))
                else {
                    continue;
                };
                // A path that comes from behind the opening, as across the well of a spiral, meets the walls there.
                let hides = opening.abreast(near, 0).is_some() && opening.hidden(path).is_none();
                if count < faced.len() && hides {
                    (faced[count], count) = (Some(opening), count + 1);
                }
                let (rect, back) = (near.bounds().grown(margin), Point::ZERO - seam.shift);
                let mut test = |wall: Segment| {
                    let part = opening.beyond(wall.shifted(back));
                    part.is_some_and(|part| part.bounds().touches(rect) && test(part))
                };
                found = found
                    || trail.through(seam).is_some_and(|trail| {
                        self.any_wall_in_view(near.shifted(seam.shift), margin, trail, &mut test)
                    });
            }
        });
        found
            || self.any_ground_wall_along(path, margin, &mut |wall| {
                self.seams.left_of(&wall).iter().any(|&part| any_unhidden(part, &faced, test))
            })
            || self
                .any_fixture_wall_along(path, margin, &mut |wall| any_unhidden(wall, &faced, test))
    }

    /// The walls that touch `rect`, sorted, each with the one that follows it. Of the floors beyond the seams, it
    /// gives the parts of walls that are within `reach` of a seam.
    pub fn linked_walls_in(&self, rect: Rect, reach: Length) -> Vec<Wall> {
        let mut walls = self.linked_walls_in_view(rect, reach, Trail::default());
        walls.retain(|wall| wall.line.touches(rect));
        walls.sort_unstable();
        walls.dedup();
        walls
    }

    fn linked_walls_in_view(&self, rect: Rect, reach: Length, trail: Trail) -> Vec<Wall> {
        let (ground, mut walls) =
            (self.linked_ground_walls_in(rect), self.linked_fixture_walls_in(rect));
        if self.floors().is_flat() {
            walls.extend(ground);
            return walls;
        }
        // A wall that ends at a seam counts as standing free, whatever follows it on the other floor.
        let part_of = |wall: Wall, line: Segment| {
            let goes_on = line.b == wall.line.b && !self.is_on_opening(line.b);
            Wall { line, next: if goes_on { wall.next } else { line.a } }
        };
        for wall in ground {
            walls.extend(self.seams.left_of(&wall.line).iter().map(|&part| part_of(wall, part)));
        }
        let mut seams = Vec::new();
        self.floors().seams_near(rect.grown(2 * reach), |index, _| seams.push(index));
        seams.sort_unstable();
        seams.dedup();
        for (seam, side) in
            seams.into_iter().map(|it| (&self.floors().all_seams()[it], &self.seams.sides[it]))
        {
            walls.extend(
                side.bars.iter().flat_map(|bar| Vec::from_iter(Wall::of_ring(&[bar.a, bar.b]))),
            );
            let (Some(trail), back) = (trail.through(seam), Point::ZERO - seam.shift) else {
                continue;
            };
            for opening in &side.openings {
                let around = opening.line.bounds().grown(2 * reach).shifted(seam.shift);
                for Wall { line, next } in self.linked_walls_in_view(around, reach, trail) {
                    let wall = Wall { line: line.shifted(back), next: next + back };
                    let near = wall.line.left_of(opening.at_depth(-reach));
                    let part = near.and_then(|it| opening.beyond(opening.abreast(it, reach)?));
                    walls.extend(part.map(|part| part_of(wall, part)));
                }
            }
        }
        walls
    }
}
