//! Finds the pairs of bodies that touch, or could in this tick.

use alloc::vec::Vec;

use crate::geometry::{METRE, Point, Unit};
use crate::navigation::Manner;
use crate::neighbors::{Body, Crowd};
use crate::setup::Setup;

/// Two bodies, of which at least one is awake, as they were before the step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub places: [u32; 2],
    /// From the first to the second.
    pub normal: Unit,
    /// Between their edges along the normal; negative where they overlap.
    pub gap: i32,
    /// Their radii together.
    pub radii: i32,
}

impl Pair {
    /// Whether they are near enough to feel each other.
    #[inline]
    pub fn touches(&self) -> bool {
        self.gap < self.radii / 4
    }

    /// The deepest overlap that contact lets arise.
    #[inline]
    pub fn tolerance(&self) -> i32 {
        (self.radii / 25 * 2).min(METRE / 25)
    }
}

#[inline]
fn reach(body: &Body) -> i32 {
    body.radius + body.stride.max(body.radius / 4)
}

/// A reach, rounded up so that bodies which differ little look equally far.
#[inline]
fn class(reach: i32) -> i32 {
    (reach | (METRE / 8 - 1)) + 1
}

/// Each pair is found by the body of the greater class, or by the earlier one of the same class.
/// So a few large bodies do not make all the small ones look far.
pub(super) fn find(crowd: &Crowd, setup: &Setup, pairs: &mut Vec<Pair>) {
    pairs.clear();
    let least = crowd.bodies.iter().map(|body| class(reach(body))).min().unwrap_or(0);
    for row in crowd.rows().filter(|row| !row.is_empty()) {
        let number = Crowd::row_at(crowd.position(row.start).y);
        let mut above = crowd.row(number + 1);
        for place in row.clone() {
            let (centre, body) = (crowd.position(place), &crowd.bodies[place]);
            let own = class(reach(body));
            let mut offer = |other: usize| {
                let offset = crowd.position(other) - centre;
                if offset.within(2 * own) {
                    let theirs = class(reach(&crowd.bodies[other]));
                    if theirs < own || (theirs == own && place < other) {
                        pairs.extend(pair(crowd, setup, [place, other], offset));
                    }
                }
            };
            if own > least || own > METRE {
                crowd.windows(centre, 2 * own).flatten().for_each(offer);
                continue;
            }
            let is_near =
                |&other: &usize| !Crowd::is_before(centre.x + 2 * own, crowd.position(other).x);
            (place + 1..row.end).take_while(is_near).for_each(&mut offer);
            if Crowd::row_at(centre.y + 2 * own) > number {
                while !above.is_empty()
                    && Crowd::is_before(crowd.position(above.start).x, centre.x - 2 * own)
                {
                    above.start += 1;
                }
                above.clone().take_while(is_near).for_each(offer);
            }
        }
    }
}

#[inline]
fn pair(crowd: &Crowd, setup: &Setup, places: [usize; 2], offset: Point) -> Option<Pair> {
    let [one, other] = places.map(|place| &crowd.bodies[place]);
    let rests = one.manner == Manner::Asleep && other.manner == Manner::Asleep;
    if rests
        || !offset.within(reach(one) + reach(other))
        || !setup.collide(one.profile, other.profile)
    {
        return None;
    }
    let (normal, distance) = if offset == Point::ZERO { (Unit::EAST, 0) } else { offset.polar() };
    let radii = one.radius + other.radius;
    Some(Pair { places: places.map(|place| place as u32), normal, gap: distance - radii, radii })
}
