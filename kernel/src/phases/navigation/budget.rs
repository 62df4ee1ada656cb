//! Keeps the state's lists of the searches, trees and flow fields that have been paid for.
//!
//! Only the first agent to use a search, tree or field is charged for it. The lists are bounded,
//! and so bound the memory of the [`PathCache`].

use alloc::collections::BTreeMap;

use crate::api::limits;
use crate::base::clock::Clock;
use crate::map::Terrain;
use crate::path::{Destination, Mesh, PathCache};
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
    (MAX_LABELS / mesh.portals.len().max(1)).clamp(4, most)
}

/// Lists a shared search as the most recently used, and drops the least recently used searches that
/// no longer fit. Returns the part of `charge.work` that had not been paid for before.
pub(super) fn list_search(globals: &mut Globals, mesh: &Mesh, charge: SearchCharge) -> u32 {
    let paid = &mut *globals.searches;
    let earlier = paid.iter().rposition(|earlier| earlier.key == charge.key);
    let before = earlier.map_or(0, |index| paid.remove(index).work);
    paid.push(SearchCharge { work: charge.work.max(before), ..charge });
    paid.drain(..paid.len().saturating_sub(capacity(mesh, MAX_SEARCHES)));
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

/// Lists and builds a flow field, unless it is listed already or the list is full. Returns the
/// work.
///
/// A full list first drops the fields that no agent follows. That takes a pass over all agents, so
/// `is_pruned` limits it to once a tick.
pub(super) fn list_field(
    state: &mut State,
    paths: &mut PathCache,
    terrain: &Terrain,
    key: GoalKey,
    is_pruned: &mut bool,
) -> u32 {
    let (agents, globals) = (&state.agents, &mut state.globals);
    if globals.fields.contains(&key) {
        return 0;
    }
    let capacity = capacity(&paths.view(terrain, key.class).field_mesh(), limits::FIELDS as usize);
    if globals.fields.len() >= capacity && !core::mem::replace(is_pruned, true) {
        let following = (0..agents.len()).filter(|&row| {
            agents.is(row, NavFlags::IN_FIELD) && !agents.is(row, NavFlags::SETTLED)
        });
        let listed = core::mem::take(&mut *globals.fields);
        let keys = following.map(|row| GoalKey::of(agents, row));
        globals.fields.extend(keys.filter(|key| listed.contains(key)));
        paths.sync_fields(terrain, globals);
    }
    if globals.fields.len() >= capacity {
        return 0;
    }
    globals.fields.insert(key);
    let destination =
        Destination { path_goal: key.path_goal, zone_sets: &globals.zone_sets, terrain };
    paths.view(terrain, key.class).field(destination).work()
}
