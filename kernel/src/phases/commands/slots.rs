//! Hands out the slots of a formation so that paths do not cross.
//!
//! The aim is the least sum of the squared distances. Bodies that then walk straight and arrive together never
//! meet: Turpin, Michael and Kumar, *CAPT: Concurrent Assignment and Planning of Trajectories for Multiple
//! Robots*. Their exact solver takes cubic time, so here a quick guess is improved by exchanges.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Sheets};
use crate::base::randomness::mix;
use crate::base::units::Length;
use crate::state::Agents;

/// Among like agents, the most pairs whose exchange is tried, beyond [`LEAST_TRIES`] for each agent.
const TRIES: usize = 1 << 20;
const LEAST_TRIES: usize = 16;

/// A member's position, and its index in the formation.
type Member = (Point, usize);

/// Exchanges `slots`, one for each of `rows`, among agents of the same profile and radius.
pub(super) fn assign_slots(sheets: Sheets, agents: &Agents, rows: &[usize], slots: &mut [Point]) {
    let kind = |&(_, index): &Member| (agents.profile[rows[index]], agents.radius[rows[index]]);
    let mut all: Vec<Member> =
        rows.iter().map(|&row| sheets.flat(agents.position[row])).zip(0..).collect();
    all.sort_by_key(kind);
    for like in all.chunk_by(|one, other| kind(one) == kind(other)) {
        // A gain has to exceed this, so that rounding breaks no tie, as after a quarter turn of a line.
        let radius = kind(&like[0]).1;
        let mut places: Vec<(Point, Point)> =
            like.iter().map(|it| (sheets.flat(slots[it.1]), slots[it.1])).collect();
        let (mut members, mut theirs) =
            (like.to_vec(), Vec::from_iter(places.iter().map(|it| it.0)));
        let (mut sorted, mut matched) = (members.clone(), theirs.clone());
        match_halves(&mut sorted, &mut matched);
        let margin = i128::from(radius).pow(2) * like.len() as i128;
        if agreement(&sorted, &matched) > agreement(&members, &theirs) + margin {
            (members, theirs) = (sorted, matched);
        }
        exchange(&members, &mut theirs, radius);
        // The slots were matched as seen from above, and now get their floors back.
        let mut matches: Vec<(Point, usize)> =
            theirs.into_iter().zip(members.iter().map(|it| it.1)).collect();
        matches.sort_unstable();
        places.sort_unstable();
        matches.into_iter().zip(places).for_each(|((_, index), (_, slot))| slots[index] = slot);
    }
}

/// A number that rises as the sum of the squared distances from `members` to their `slots` falls.
fn agreement(members: &[Member], slots: &[Point]) -> i128 {
    members.iter().zip(slots).map(|((position, _), &slot)| i128::from(position.dot(slot))).sum()
}

/// Gives the members in one half of the crowd the slots in the same half of the formation, and so on within
/// each half.
fn match_halves(members: &mut [Member], slots: &mut [Point]) {
    if members.len() < 2 {
        return;
    }
    let (size, half) = (Rect::around(slots.iter().copied()).size(), members.len() / 2);
    let key = |Point { x, y }| if size.x >= size.y { (x, y) } else { (y, x) };
    members.sort_unstable_by_key(|&(position, index)| (key(position), index));
    slots.sort_unstable_by_key(|&slot| key(slot));
    match_halves(&mut members[..half], &mut slots[..half]);
    match_halves(&mut members[half..], &mut slots[half..]);
}

/// Exchanges two slots wherever that lowers the sum, by more than the square of `radius`.
fn exchange(members: &[Member], slots: &mut [Point], radius: Length) {
    let (count, mut rounds_in_vain) = (members.len(), 0);
    for round in 0..(LEAST_TRIES + TRIES / count) as u64 {
        // Each round pairs every member with the one that is `stride` farther on. A small formation tries
        // every stride in turn.
        let stride = if count <= (TRIES / 8).isqrt() { round } else { mix(0, round) };
        let stride = (stride % count as u64) as usize;
        rounds_in_vain += 1;
        for (one, other) in (0..count).zip((stride..count).chain(0..stride)) {
            if (members[one].0 - members[other].0).dot(slots[one] - slots[other])
                < -i64::from(radius).pow(2)
            {
                slots.swap(one, other);
                rounds_in_vain = 0;
            }
        }
        if rounds_in_vain > count {
            break;
        }
    }
}
