//! Matching the items of two scenarios by name.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Display;

use crate::api::situation::Signal;
use crate::api::{CarryOverError, Change, Door, Link, Motion, Profile, ScenarioItem, Zone};
use crate::format::Extensible;

pub(super) trait Named {
    const ITEM: fn(String) -> ScenarioItem;
    fn name(&self) -> &str;
    /// The names of the fields in which `other` differs.
    fn changed_fields(&self, other: &Self) -> Vec<&'static str>;
}

macro_rules! named {
    ($($kind:ident by $compare:expr;)*) => {$(
        impl Named for $kind {
            const ITEM: fn(String) -> ScenarioItem = ScenarioItem::$kind;

            fn name(&self) -> &str {
                &self.name
            }

            fn changed_fields(&self, other: &Self) -> Vec<&'static str> {
                $compare(self, other)
            }
        }
    )*};
}

named! {
    Profile by Extensible::differences;
    Zone by Extensible::differences;
    Door by Extensible::differences;
    Link by Extensible::differences;
    Signal by whole;
    Motion by whole;
}

/// Compares items whose fields are not told apart.
fn whole<T: PartialEq>(old: &T, new: &T) -> Vec<&'static str> {
    (old != new).then_some("definition").into_iter().collect()
}

/// For each old id of one kind of item, its new id, or the item if it is gone.
pub(super) struct IdMap(BTreeMap<u32, Result<u32, ScenarioItem>>);

impl IdMap {
    /// Matches two lists, and reports how they differ. Items that share a name are matched in their order.
    pub fn of<T: Named>(old: &[T], new: &[T], changes: &mut Vec<Change>) -> Self {
        let ids = match_names(old.iter().map(T::name).collect(), new.iter().map(T::name).collect());
        let (item, mut is_added) =
            (|one: &T| T::ITEM(one.name().into()), alloc::vec![true; new.len()]);
        for ((from, one), &id) in (0..).zip(old).zip(&ids) {
            let Some(to) = id else {
                changes.push(Change::Removed(item(one)));
                continue;
            };
            is_added[to as usize] = false;
            let fields = one.changed_fields(&new[to as usize]);
            if !fields.is_empty() {
                changes.push(Change::Changed { item: item(one), fields });
            }
            if from != to {
                changes.push(Change::Renumbered { item: item(one), from, to });
            }
        }
        let added = new.iter().zip(is_added).filter(|&(_, is_added)| is_added);
        changes.extend(added.map(|(one, _)| Change::Added(item(one))));
        Self((0..).zip(old.iter().zip(ids).map(|(one, id)| id.ok_or_else(|| item(one)))).collect())
    }

    pub fn set(&mut self, old: u32, new: u32) {
        self.0.insert(old, Ok(new));
    }

    /// The new id, unless the item is gone.
    pub fn get(&self, old: u32) -> Option<u32> {
        self.0.get(&old)?.as_ref().ok().copied()
    }

    /// The new id of an item that `user` cannot do without.
    pub fn need(&self, old: u32, user: &dyn Display) -> Result<u32, CarryOverError> {
        (self.0.get(&old).cloned().unwrap_or(Ok(old)))
            .map_err(|item| CarryOverError::Missing { item, user: user.to_string() })
    }
}

/// For each old name, its index among the new ones.
pub(super) fn match_names(old: Vec<&str>, new: Vec<&str>) -> Vec<Option<u32>> {
    let mut unmatched = BTreeMap::<&str, VecDeque<u32>>::new();
    (0..).zip(new).for_each(|(id, name)| unmatched.entry(name).or_default().push_back(id));
    old.into_iter().map(|name| unmatched.get_mut(name)?.pop_front()).collect()
}
