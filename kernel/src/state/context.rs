//! The inputs that every phase shares.

use super::setup::Setup;
use crate::base::execution::Workers;
use crate::map::Terrain;

/// What a phase reads besides the [`State`](super::State). None of it changes once the tick's
/// commands have been applied.
#[derive(Clone, Copy)]
pub(crate) struct TickContext<'a> {
    pub setup: &'a Setup,
    pub terrain: &'a Terrain,
    pub workers: &'a Workers,
}

/// Lets a phase's input struct, which has a field `context`, be read as its [`TickContext`].
macro_rules! extends_context {
    ($input:ident) => {
        impl<'a> core::ops::Deref for $input<'a> {
            type Target = $crate::state::TickContext<'a>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &self.context
            }
        }
    };
}
pub(crate) use extends_context;
