//! Keeps the state's lists of the searches, trees and flow fields that have been paid for.
//!
//! Only the first agent to use a search, tree or field is charged for it. The lists are bounded,
//! and so bound the memory of the [`PathCache`](crate::path::PathCache).

use alloc::collections::BTreeMap;

use crate::api::limits;
use crate::base::clock::Clock;
use crate::base::units::METRE;
use crate::map::Terrains;
use crate::path::Mesh;
use crate::state::{Globals, GoalKey, NavFlags, SearchCharge, State};

/// The most labels that all shared searches may hold together, and likewise all flow fields. One
/// search or field holds up to one label for each portal of its mesh.
const MAX_LABELS: usize = 2_000_000;
/// The most shared searches that are listed at once, however small the mesh.
const MAX_SEARCHES: usize = 64;
/// For how many seconds an unused roadmap tree is safe from being dropped from a full list.
const TREE_LIFETIME: u32 = 2;

/// How many searches or fields over `mesh` may be listed at once.
fn capacity(mesh: &Mesh, most: usize) -> usize {
    (MAX_LABELS / mesh.portal_count.max(1)).clamp(4, most)
}

/// How many searches over `mesh` may be listed at once.
pub(super) fn searches_on(mesh: &Mesh) -> usize {
    capacity(mesh, MAX_SEARCHES)
}

/// Lists a shared search, which has weighed ways up to the raw length `reach`, as the most recently used. Drops the
/// least recently used that no longer fit. Returns the part of `charge.work` that had not been paid for before.
pub(super) fn list_search(
    globals: &mut Globals,
    charge: SearchCharge,
    reach: i64,
    capacity: usize,
) -> u32 {
    let (paid, reaches) = (&mut *globals.searches, &mut *globals.search_reaches);
    let earlier = paid.iter().rposition(|earlier| earlier.key == charge.key);
    let before = earlier.map_or(0, |index| paid.remove(index).work);
    paid.push(SearchCharge::new(charge.key, charge.work.max(before)));
    let farthest = reaches.entry(charge.key).or_default();
    *farthest = (reach / i64::from(METRE) + 1).clamp((*farthest).into(), u32::MAX.into()) as u32;
    for dropped in paid.drain(..paid.len().saturating_sub(capacity)) {
        reaches.remove(&dropped.key);
    }
    charge.work.saturating_sub(before)
}

/// Lists a roadmap tree as used in this tick. Returns whether it is new, or `None` if the list is
/// full.
pub(super) fn list_tree(state: &mut State, clock: Clock, key: GoalKey) -> Option<bool> {
    let (tick, paid) = (state.tick, &mut state.globals.trees);
    let is_full = |paid: &BTreeMap<GoalKey, u32>| {
        paid.len() >= limits::TREES as usize && !paid.contains_key(&key)
    };
    if is_full(paid) {
        paid.retain(|_, used| tick.wrapping_sub(*used) < TREE_LIFETIME * clock.rate as u32);
    }
    (!is_full(paid)).then(|| paid.insert(key, tick).is_none())
}

/// Whether one more flow field over `mesh` can be listed.
///
/// A full list first drops the fields that no agent follows. That takes a pass over all agents, so
/// `is_pruned` limits it to once a tick.
pub(super) fn make_room_for_field(
    State { agents, globals, .. }: &mut State,
    terrains: &Terrains,
    mesh: &Mesh,
    is_pruned: &mut bool,
) -> bool {
    let capacity = capacity(mesh, limits::FIELDS as usize);
    if globals.fields.len() >= capacity && !core::mem::replace(is_pruned, true) {
        let following = (0..agents.len()).filter(|&row| {
            agents.is(row, NavFlags::IN_FIELD) && !agents.is(row, NavFlags::SETTLED)
        });
        let listed = core::mem::take(&mut *globals.fields);
        let keys = following.map(|row| GoalKey::of(terrains, agents, row));
        globals.fields.extend(keys.filter(|key| listed.contains(key)));
    }
    globals.fields.len() < capacity
}
