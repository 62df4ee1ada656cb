//! What takes too long to build in one tick.

use alloc::sync::Arc;

use crate::map::Terrain;

/// Something that is built a slice at a time, and is the same however it was sliced.
pub(super) trait Gradual: Clone {
    /// The work that it has taken so far, in the unit of the search budget.
    fn work(&self) -> u32;

    fn is_whole(&self) -> bool;

    /// Goes on until it is whole, or has taken more work than `most`.
    fn build(&mut self, terrain: &Terrain, most: u32);

    /// Builds with up to `most` work in all. If that is enough to finish, returns the work that it takes. The
    /// answer does not depend on how far it had been built.
    fn finish_within(this: &mut Arc<Self>, terrain: &Terrain, most: u32) -> Option<u32> {
        if !this.is_whole() {
            Arc::make_mut(this).build(terrain, most);
        }
        Some(this.work()).filter(|&work| this.is_whole() && work <= most)
    }
}
