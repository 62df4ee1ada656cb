//! Finds the pairs of bodies that touch, or could in this tick.

use alloc::vec::Vec;
use core::ops::Range;

use crate::geometry::{METRE, Point, Unit};
use crate::navigation::Manner;
use crate::neighbors::Crowd;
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
        self.gap < self.radii >> 2
    }

    /// The deepest overlap that contact lets arise.
    #[inline]
    pub fn tolerance(&self) -> i32 {
        ((self.radii * 5) >> 6).min(METRE / 25)
    }
}

/// A reach, rounded up so that bodies which differ little look equally far.
#[inline]
fn class(reach: i32) -> i32 {
    ((reach - 1) | (METRE / 16 - 1)) + 1
}

/// Pairs of places that are near, before the exact test.
#[derive(Debug, Default)]
pub(super) struct Finder {
    near: Vec<[u32; 2]>,
    len: usize,
}

impl Finder {
    /// Each pair is found by the body of the greater class, or by the earlier one of the same class.
    /// So a few large bodies do not make all the small ones look far.
    pub fn find(&mut self, crowd: &Crowd, setup: &Setup, pairs: &mut Vec<Pair>) {
        pairs.clear();
        let least = crowd.bodies.iter().map(|body| class(body.reach)).min().unwrap_or(0);
        for number in crowd.row_numbers() {
            self.len = 0;
            for place in crowd.row(number) {
                let (centre, own) = (crowd.position(place), class(crowd.bodies[place].reach));
                let (left, right) = (centre.x - 2 * own, centre.x + 2 * own);
                let first =
                    if own > least { Crowd::row_at(centre.y - 2 * own) } else { number + 1 };
                if own == least {
                    self.scan(
                        crowd,
                        place,
                        place + 1..crowd.between(number, right, right).end,
                        2 * own,
                    );
                }
                for other in first..Crowd::row_at(centre.y + 2 * own) + 1 {
                    self.scan(crowd, place, crowd.between(other, left, right), 2 * own);
                }
            }
            pairs.extend(
                self.near[..self.len].iter().filter_map(|&places| pair(crowd, setup, places)),
            );
        }
    }

    /// Half of the candidates pass, so this does without a branch on it.
    #[inline(always)]
    fn scan(&mut self, crowd: &Crowd, place: usize, others: Range<usize>, distance: i32) {
        if self.near.len() < self.len + others.len() {
            self.near.resize(2 * (self.len + others.len()), [0; 2]);
        }
        let (centre, near, mut len) = (crowd.position(place), &mut self.near[..], self.len);
        for (record, other) in
            crowd.records.get(others.clone()).unwrap_or_default().iter().zip(others.start as u32..)
        {
            near[len] = [place as u32, other];
            len += usize::from((Point::new(record[0], record[1]) - centre).within(distance));
        }
        self.len = len;
    }
}

#[inline(always)]
fn pair(crowd: &Crowd, setup: &Setup, places: [u32; 2]) -> Option<Pair> {
    let [first, second] = places.map(|place| place as usize);
    let (one, other, offset) = (
        &crowd.bodies[first],
        &crowd.bodies[second],
        crowd.position(second) - crowd.position(first),
    );
    let is_ours = (class(other.reach), first) < (class(one.reach), second);
    let rests = (one.manner == Manner::Asleep) & (other.manner == Manner::Asleep);
    let lies = (one.manner == Manner::Fallen) | (other.manner == Manner::Fallen);
    if !is_ours | rests | lies | !offset.within(one.reach + other.reach)
        || !setup.collide(one.profile, other.profile)
    {
        return None;
    }
    let (normal, distance) = if offset == Point::ZERO { (Unit::EAST, 0) } else { offset.polar() };
    let radii = one.radius + other.radius;
    Some(Pair { places, normal, gap: distance - radii, radii })
}
