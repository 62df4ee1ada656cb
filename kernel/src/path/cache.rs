//! The caches of all classes of body, and how they are kept in step with the state.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::panic::AssertUnwindSafe;

use spin::mutex::SpinMutex;

use super::class::{ClassCache, Meshes};
use super::destination::Destination;
use super::field::GoalField;
use super::mesh::CellShape;
use super::view::{PathView, SearchScratch};
use crate::base::geometry::Rect;
use crate::map::{BodyClass, Terrains};
use crate::state::{Build, Globals, GoalKey};

/// The most classes whose meshes are kept for queries alone.
const QUERIED_CLASSES: usize = 16;

/// All of a world's path-finding data. It can be rebuilt from the map and the state.
#[derive(Debug, Default)]
pub(crate) struct PathCache {
    /// A query cannot borrow the world mutably, and yet keeps the mesh that it has built. A tick takes no lock.
    meshes: AssertUnwindSafe<SpinMutex<BTreeMap<BodyClass, Meshes>>>,
    classes: BTreeMap<BodyClass, ClassCache>,
    scratch: SearchScratch,
}

impl PathCache {
    /// The view of one class. Whatever the view builds stays in the cache.
    pub fn view<'a>(&'a mut self, terrains: &'a Terrains, class: BodyClass) -> PathView<'a> {
        let meshes = self.meshes.get_mut().entry(class).or_default();
        let cache = self.classes.entry(class).or_default();
        PathView::new(terrains.of_class(class), class, meshes, cache, &mut self.scratch)
    }

    /// Runs `ask` on a temporary view, for a query. The mesh of this `shape` stays in the cache, and whatever else the
    /// view builds is dropped.
    pub fn query<T>(
        &self,
        terrains: &Terrains,
        (class, shape): (BodyClass, CellShape),
        ask: impl FnOnce(PathView<'_>) -> T,
    ) -> T {
        let (terrain, mut all) = (terrains.of_class(class), self.meshes.lock());
        if !all.contains_key(&class) && all.len() >= self.classes.len() + QUERIED_CLASSES {
            let unused = all.keys().copied().find(|class| !self.classes.contains_key(class));
            unused.map(|class| all.remove(&class));
        }
        let kept = all.entry(class).or_default();
        kept.get(terrain, class, shape);
        let mut meshes = kept.only(shape);
        drop(all);
        let mut cache = self.classes.get(&class).map(ClassCache::without_goals).unwrap_or_default();
        ask(PathView::new(terrain, class, &mut meshes, &mut cache, &mut SearchScratch::default()))
    }

    /// A flow field that has been built. After [`sync_fields`](Self::sync_fields), the built fields
    /// are exactly those that the state lists.
    #[inline]
    pub fn field(&self, key: GoalKey) -> Option<&GoalField> {
        self.classes.get(&key.class)?.fields.get(&key.path_goal).map(Arc::as_ref)
    }

    /// Builds the flow fields that the state lists, and drops all others but those that are being built.
    pub fn sync_fields(&mut self, terrains: &Terrains, globals: &Globals) {
        for (&class, cache) in &mut self.classes {
            let key = |path_goal| GoalKey { path_goal, class };
            cache.fields.retain(|&goal, field| {
                let is_listed = globals.fields.contains(&key(goal));
                cache.unlisted_fields.extend((!is_listed).then(|| (goal, field.clone())));
                is_listed
            });
            cache.unlisted_fields.retain(|&goal, _| {
                let is_wanted =
                    globals.fields.contains(&key(goal)) && !cache.fields.contains_key(&goal);
                is_wanted || globals.builds.has(Build::Field(key(goal)))
            });
        }
        for &GoalKey { path_goal, class } in &*globals.fields {
            let mut view = self.view(terrains, class);
            view.field(Destination {
                path_goal,
                zone_sets: &globals.zone_sets,
                terrain: view.terrain,
            });
        }
    }

    /// Bounds memory: once more than `most` searches or trees are cached, drops those that the state does not list.
    pub fn trim(&mut self, globals: &Globals, most: usize) {
        let count = |classes: &BTreeMap<_, ClassCache>| {
            let of = |length: fn(&ClassCache) -> usize| classes.values().map(length).sum::<usize>();
            of(|cache| cache.searches.len()).max(of(|cache| cache.trees.len()))
        };
        if count(&self.classes) <= most {
            return;
        }
        for (&class, cache) in &mut self.classes {
            let key = |path_goal| GoalKey { path_goal, class };
            cache.trees.retain(|&goal, _| globals.trees.contains_key(&key(goal)));
            cache
                .searches
                .retain(|&(goal, _), _| globals.searches.iter().any(|it| it.key == key(goal)));
        }
        // One listed goal has a search on each island that agents seek it from.
        if count(&self.classes) > 2 * most.max(globals.trees.len()) {
            self.classes.values_mut().for_each(|cache| cache.searches.clear());
        }
    }

    /// A cache for a clone of the world. It shares the meshes, roadmaps, fields and trees, and starts with no
    /// searches.
    pub fn fork(&self) -> Self {
        let mut fork = Self::default();
        fork.meshes.get_mut().clone_from(&self.meshes.lock());
        fork.classes.extend(self.classes.iter().map(|(&class, cache)| (class, cache.fork())));
        fork
    }

    /// Takes the flow fields of `source`, which must have the same map.
    pub fn copy_fields(&mut self, source: &Self) {
        for ClassCache { fields, unlisted_fields, .. } in self.classes.values_mut() {
            // A rollback may have gone back to before a field was finished.
            unlisted_fields.append(fields);
        }
        for (&class, theirs) in &source.classes {
            self.classes.entry(class).or_default().fields.clone_from(&theirs.fields);
        }
    }

    /// Drops what an edit of the map within `changed` makes out of date.
    pub fn invalidate(&mut self, changed: &[Rect]) {
        if !changed.is_empty() {
            self.meshes.get_mut().values_mut().for_each(|meshes| meshes.invalidate(changed));
            self.classes.values_mut().for_each(ClassCache::invalidate);
        }
    }

    /// Drops all of each class that means one thing in the `old` terrains and another in the `new`.
    pub fn renumber(&mut self, old: &Terrains, new: &Terrains) {
        self.meshes.get_mut().retain(|&class, _| old.agree_on(new, class));
        self.classes.retain(|&class, _| old.agree_on(new, class));
    }

    /// Drops all that depends on a goal. This is needed when a zone, or the numbering of zone sets, changes.
    pub fn forget_goals(&mut self) {
        self.classes.values_mut().for_each(ClassCache::forget_goals);
    }
}
