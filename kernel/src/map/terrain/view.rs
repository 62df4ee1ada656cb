//! The walls that are seen from one spot near a seam.
//!
//! Each opening is a window. Through it the spot sees the floor beyond, and not whatever of its own floor lies over
//! or under that. So the nearest wall that is seen changes smoothly as a body moves, even where a spiral comes
//! round to within a body's radius of itself.

use alloc::vec::Vec;

use super::Terrain;
use super::seams::{CRUMB, Opening, without};
use crate::base::geometry::{Point, Segment};
use crate::base::units::Length;

/// The most seams, one behind another, that a spot sees through.
const DEEPEST: u32 = 8;

/// An opening, with an eye on its left.
#[derive(Clone, Copy, PartialEq)]
struct Window {
    eye: Point,
    opening: Opening,
}

impl Window {
    /// The part of `line` between the rays from the eye through the ends of the opening.
    fn framed(self, line: Segment) -> Option<Segment> {
        let Segment { a, b } = self.opening.line;
        line.left_of(Segment::new(self.eye, a))?.left_of(Segment::new(b, self.eye))
    }

    /// The part of a line on the floor beyond that is seen through the window.
    fn shown(self, line: Segment) -> Option<Segment> {
        self.framed(self.opening.beyond(line)?).filter(|it| !(it.b - it.a).within(CRUMB))
    }

    /// The part of a line on the eye's floor that the window hides.
    fn hidden(self, line: Segment) -> Option<Segment> {
        self.framed(self.opening.behind(line)?)
    }
}

/// Whether `test` holds for a part of `line` that none of `windows` hides. Each comes with the shift of its seam.
fn any_unhidden(
    line: Segment,
    windows: &[(Window, Point)],
    test: &mut dyn FnMut(Segment) -> bool,
) -> bool {
    let mut hidden = windows.iter().enumerate().map(|(index, it)| (index, it.0.hidden(line)));
    let Some((index, part)) = hidden.find(|(_, part)| part.is_some()) else { return test(line) };
    without(line, part).any(|rest| any_unhidden(rest, &windows[index + 1..], test))
}

impl Terrain {
    /// Whether `test` holds for a wall that is seen from `spot`. At least those within `reach` are tested, each on
    /// the sheet of the spot.
    #[inline(never)]
    pub(super) fn any_wall_seen_from(
        &self,
        spot: Point,
        reach: Length,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> bool {
        // From on an opening a window has no frame, so the eye steps back onto its own floor.
        let steps = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];
        let mut beside = steps.into_iter().map(|(x, y)| spot + Point::new(x * CRUMB, y * CRUMB));
        let is_inside = |&eye: &Point| self.is_walkable_on_sheet(eye) && !self.is_on_opening(eye);
        let eye = self.is_on_opening(spot).then(|| beside.find(is_inside)).flatten();
        self.any_wall_through(None, eye.unwrap_or(spot), reach + 2 * CRUMB, DEEPEST, test)
    }

    /// The same for an `eye` that looks onto its sheet through `entry`, and may look through `depth` more seams.
    fn any_wall_through(
        &self,
        entry: Option<Window>,
        eye: Point,
        reach: Length,
        depth: u32,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> bool {
        let shown = |line: Segment| entry.map_or(Some(line), |entry| entry.shown(line));
        let (spot, mut windows, mut bars) = (Segment::new(eye, eye), Vec::new(), Vec::new());
        self.floors().seams_along(spot, reach, |index, seam| {
            let side = &self.seams.sides[index];
            bars.extend(side.bars.iter().flat_map(|&bar| [bar, bar.reversed()]));
            for &opening @ Opening { line, .. } in &side.openings {
                let window = (Window { eye, opening }, seam.shift);
                if line.side(eye) > 0
                    && (line.nearest(eye) - eye).within(reach)
                    && shown(line).is_some()
                    && !windows.contains(&window)
                {
                    windows.push(window);
                }
            }
        });
        let any_seen = |line: Segment, test: &mut dyn FnMut(Segment) -> bool| {
            shown(line).is_some_and(|part| any_unhidden(part, &windows, test))
        };
        let is_beyond = |&(Window { opening, .. }, shift): &(Window, Point)| {
            any_seen(opening.line, &mut |part| {
                let (eye, line) = (eye + shift, part.shifted(shift));
                let entry = Window { eye, opening: Opening { line, ..opening } };
                self.any_wall_through(Some(entry), eye, reach, depth - 1, &mut |wall| {
                    test(wall.shifted(Point::ZERO - shift))
                })
            })
        };
        (depth > 0 && windows.iter().any(is_beyond))
            || bars.iter().any(|&bar| any_seen(bar, test))
            || self.any_ground_wall_along(spot, reach, &mut |wall| {
                self.seams.left_of(&wall).iter().any(|&part| any_seen(part, test))
            })
            || self.any_fixture_wall_along(spot, reach, &mut |wall| any_seen(wall, test))
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::base::geometry::polygon;
    use crate::base::math::{Angle, Fx, Random, Vec2, ratio};
    use crate::base::units::{METRE, mm};
    use crate::map::Terrains;
    use crate::{NavMesh, Scenario, UpAxis};

    #[test]
    fn on_a_spiral_the_nearest_wall_is_never_one_of_another_turn() {
        for seed in 0..40 {
            let mut random = Random::new(seed, 0, 0, 0);
            let mut below = |limit: u32| random.below(limit.into()) as u32;
            let (per_turn, inner) = ([8, 12, 20, 36][seed as usize % 4], 1 + below(3));
            let (lane, start) = (1 + below(3), below(90));
            let at = |step: u32, radius: Fx| {
                let degrees = (start + 360 / per_turn * step) % 360;
                Angle::from_degrees(Fx::from_num(degrees)).direction() * radius
            };
            let height = |step: u32| ratio(3 * step as i32, per_turn as i32);
            let radii = [0, 1, 2].map(|edge| Fx::from_num(inner + edge * lane));
            let spoke = |step| radii.map(|it| at(step, it)).map(|it| [it.x, it.y, height(step)]);
            // Faces come in a drawn order, so that the seams are crooked.
            let firsts = (0..4 * per_turn).flat_map(|step| [3 * step, 3 * step + 1]);
            let mut faces: Vec<_> = firsts.map(|it| vec![it, it + 1, it + 4, it + 3]).collect();
            faces.sort_by_cached_key(|_| below(1000));
            let vertices = (0..=4 * per_turn).flat_map(spoke).collect();
            let mut scenario = Scenario::default();
            scenario.set_nav_mesh(&NavMesh::new(vertices, faces, UpAxis::Z)).unwrap();
            let terrains = Terrains::new(&scenario).unwrap();

            let ring = |radius| Vec::from_iter((0..per_turn).map(|it| at(it, radius).into()));
            let rails: [Vec<Point>; 2] = [radii[0], radii[2]].map(ring);
            for _ in 0..500 {
                // A third of the spots are on a spoke, where a seam may be, and some of those on a vertex.
                let step = per_turn + below(2 * per_turn);
                let radius = radii[0] + ratio((lane * (1 + below(15))) as i32, 8);
                let share = ratio((below(150) as i32 - 50).max(0), 100);
                let spot: Vec2 =
                    at(step, radius) * (Fx::ONE - share) + at(step + 1, radius) * share;
                let distance = |from: Point, wall: Segment| (wall.nearest(from) - from).length();
                let edges = rails.iter().flat_map(|ring| polygon::edges(ring));
                let expected = edges.map(|edge| distance(spot.into(), edge)).min().unwrap();

                let place = scenario.floors.place_near(spot, height(step)).into();
                let mut nearest = Length::MAX;
                terrains.of(0).walls_around(place, 4 * METRE, |wall| {
                    nearest = nearest.min(distance(place, wall));
                });
                assert!((nearest - expected).abs() < mm(3), "{seed}: {spot} {nearest} {expected}");
            }
        }
    }
}
