//! The caches of all classes of body, and how they are kept in step with the state.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use super::class::ClassCache;
use super::destination::Destination;
use super::field::GoalField;
use super::view::{PathView, SearchScratch};
use crate::base::geometry::Rect;
use crate::map::{BodyClass, Terrain};
use crate::state::{Globals, GoalKey, SearchKey};

/// All of a world's path-finding data. It can be rebuilt from the terrain and the state.
#[derive(Debug, Default)]
pub(crate) struct PathCache {
    classes: BTreeMap<BodyClass, ClassCache>,
    scratch: SearchScratch,
}

impl PathCache {
    /// The view of one class. Whatever the view builds stays in the cache.
    pub fn view<'a>(&'a mut self, terrain: &'a Terrain, class: BodyClass) -> PathView<'a> {
        PathView::new(terrain, class, self.classes.entry(class).or_default(), &mut self.scratch)
    }

    /// Runs `ask` on a temporary view, for queries that must not change the world. Whatever the
    /// view builds is dropped.
    pub fn query<T>(
        &self,
        terrain: &Terrain,
        class: BodyClass,
        ask: impl FnOnce(PathView<'_>) -> T,
    ) -> T {
        let mut cache = self.classes.get(&class).map(ClassCache::without_goals).unwrap_or_default();
        ask(PathView::new(terrain, class, &mut cache, &mut SearchScratch::default()))
    }

    /// A flow field that has been built. After [`sync_fields`](Self::sync_fields), the built fields
    /// are exactly those that the state lists.
    #[inline]
    pub fn field(&self, key: GoalKey) -> Option<&GoalField> {
        self.classes.get(&key.class)?.fields.get(&key.path_goal).map(Arc::as_ref)
    }

    /// Builds the flow fields that the state lists, and drops all others.
    pub fn sync_fields(&mut self, terrain: &Terrain, globals: &Globals) {
        for (&class, cache) in &mut self.classes {
            cache
                .fields
                .retain(|&path_goal, _| globals.fields.contains(&GoalKey { path_goal, class }));
        }
        for key in &*globals.fields {
            let destination =
                Destination { path_goal: key.path_goal, zone_sets: &globals.zone_sets, terrain };
            self.view(terrain, key.class).field(destination);
        }
    }

    /// Bounds memory: once more searches or trees are cached than the state lists, drops the
    /// unlisted ones.
    pub fn trim(&mut self, globals: &Globals) {
        let count = |of: fn(&ClassCache) -> usize| self.classes.values().map(of).sum::<usize>();
        if count(|cache| cache.searches.len()) <= globals.searches.len()
            && count(|cache| cache.trees.len()) <= globals.trees.len()
        {
            return;
        }
        for (&class, cache) in &mut self.classes {
            cache
                .trees
                .retain(|&path_goal, _| globals.trees.contains_key(&GoalKey { path_goal, class }));
            cache.searches.retain(|&(path_goal, island), _| {
                globals
                    .searches
                    .iter()
                    .any(|charge| charge.key == SearchKey { path_goal, class, island })
            });
        }
    }

    /// A cache for a clone of the world. It shares the meshes, roadmaps, fields and trees, which
    /// are immutable, and starts with no searches.
    pub fn fork(&self) -> Self {
        let mut fork = Self::default();
        fork.classes.extend(self.classes.iter().map(|(&class, cache)| (class, cache.fork())));
        fork
    }

    /// Replaces this cache's flow fields with those of `source`, which must have the same terrain.
    pub fn copy_fields(&mut self, source: &Self) {
        self.classes.values_mut().for_each(|cache| cache.fields.clear());
        for (&class, theirs) in &source.classes {
            let ours = self.classes.entry(class).or_default();
            ours.field_mesh.clone_from(&theirs.field_mesh);
            ours.fields.clone_from(&theirs.fields);
        }
    }

    /// Drops what a change of the terrain within `changed` makes out of date.
    pub fn invalidate(&mut self, changed: Rect) {
        self.classes.values_mut().for_each(|cache| cache.invalidate(changed));
    }

    /// Drops all that depends on a goal. This is needed when the numbering of zone sets changes.
    pub fn forget_goals(&mut self) {
        self.classes.values_mut().for_each(ClassCache::forget_goals);
    }
}
