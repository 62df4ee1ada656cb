//! Carries the zones and doors that commands have added, changed or removed over to another scenario.

use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::Serialize;

use super::matching::{IdMap, Named};
use crate::api::Change;
use crate::map::DigestMap;

/// Renumbers the `edits` of a list of `old_count` items, for one of `new_count`. `ids` has the new ids of the old list,
/// and gets those of the edits.
///
/// An item of the scenario that a command has changed or removed stays so. One that the new scenario lacks keeps its
/// id, unless that is taken, and otherwise gets the next free one.
pub(super) fn renumber_edits<T: Named + Serialize + PartialEq>(
    edits: &DigestMap<Option<T>>,
    ids: &mut IdMap,
    [old_count, new_count]: [usize; 2],
    changes: &mut Vec<Change>,
) -> DigestMap<Option<T>> {
    let (mut renumbered, mut next_free) = (DigestMap::default(), new_count as u32);
    for (from, edit) in edits.iter().map(|(id, edit)| (id as u32, edit)) {
        let to = ids.get(from).filter(|_| (from as usize) < old_count).unwrap_or_else(|| {
            let to = from.max(next_free);
            next_free = to + 1;
            ids.set(from, to);
            let moved = Option::as_ref(edit).filter(|_| to != from);
            changes.extend(moved.map(|it| Change::Renumbered {
                item: T::ITEM(it.name().into()),
                from,
                to,
            }));
            to
        });
        renumbered.set(to.into(), Some(Arc::clone(edit)));
    }
    renumbered
}
