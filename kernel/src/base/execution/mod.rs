//! How a tick is carried out. Nothing here can change a result.

#[cfg(feature = "threads")]
mod pool;
mod simd;

pub use simd::Simd;

use alloc::vec::Vec;

use fearless_simd::Level;

/// Pieces of work that can be done in any order, and at once.
pub(crate) trait Jobs: ExactSizeIterator<Item: Send> {}

impl<I: ExactSizeIterator<Item: Send>> Jobs for I {}

#[derive(Clone, Debug)]
pub(crate) struct Workers {
    /// `None` is scalar.
    pub level: Option<Level>,
    #[cfg(feature = "threads")]
    pool: Option<alloc::sync::Arc<pool::Pool>>,
    /// The threads that work on this tick besides the caller's.
    helpers: usize,
    /// Whether even a handful of agents are shared out, so that a small game tests the threads.
    pub is_eager: bool,
}

/// The most agents that a thread takes at a time.
pub(crate) const JOB_SIZE: usize = 512;

/// With fewer agents for each, a thread costs more than it saves.
#[cfg(feature = "threads")]
const AGENTS_EACH: usize = 512;

impl Workers {
    pub fn new() -> Self {
        Self {
            level: Simd::Auto.level(),
            #[cfg(feature = "threads")]
            pool: None,
            helpers: 0,
            is_eager: false,
        }
    }

    /// Returns what is then in use: the best there is, if `simd` is not available.
    pub fn set_simd(&mut self, simd: Simd) -> Simd {
        let best = Simd::available().last().unwrap_or(Simd::Scalar);
        let simd = Simd::available().find(|&available| available == simd).unwrap_or(best);
        self.level = simd.level();
        simd
    }

    /// Returns how many are then in use.
    #[cfg(feature = "threads")]
    pub fn set_threads(&mut self, threads: usize) -> usize {
        // The caller's thread works too.
        self.pool = (threads > 1).then(|| pool::Pool::new(threads.min(256) - 1)).flatten();
        self.pool.as_ref().map_or(1, |pool| pool.len() + 1)
    }

    /// Gets as many threads ready as a tick of so many agents can use, until the result is dropped.
    #[cfg(feature = "threads")]
    pub fn begin_tick(&mut self, agents: usize) -> impl Sized + use<> {
        let wanted =
            if self.is_eager { usize::MAX } else { (agents / AGENTS_EACH).saturating_sub(1) };
        self.helpers = self.pool.as_ref().map_or(0, |pool| pool.len().min(wanted));
        self.pool
            .as_ref()
            .filter(|_| self.helpers != 0 && !self.is_eager)
            .map(|pool| pool.keep_awake(self.helpers))
    }

    /// Does each job. Every thread has one of `tools` to itself, which must not carry anything from one
    /// job's result into another's.
    pub fn each_with<T: Default + Send, J: Jobs>(
        &self,
        tools: &mut Vec<T>,
        jobs: J,
        work: impl Fn(&mut T, J::Item) + Sync,
    ) {
        let helpers = self.helpers.min(jobs.len().saturating_sub(1));
        if tools.len() <= helpers {
            tools.resize_with(helpers + 1, T::default);
        }
        #[cfg(feature = "threads")]
        if let Some(pool) = self.pool.as_ref().filter(|_| helpers != 0) {
            return pool.share(&mut tools[..=helpers], jobs, work);
        }
        jobs.for_each(|job| work(&mut tools[0], job));
    }

    pub fn each<J: Jobs>(&self, jobs: J, work: impl Fn(J::Item) + Sync) {
        self.each_with(&mut Vec::new(), jobs, |(), job| work(job));
    }

    /// Those that work on this tick.
    pub fn threads(&self) -> usize {
        self.helpers + 1
    }

    /// The agents that a thread takes at a time.
    pub fn job_size(&self) -> usize {
        if self.is_eager { 11 } else { JOB_SIZE }
    }

    /// Calls `work` on parts of `items` that cover them, with the index at which each starts.
    pub fn split<T: Send>(&self, items: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
        let job_size = self.job_size();
        self.each(items.chunks_mut(job_size).enumerate(), |(part, items)| {
            work(part * job_size, items)
        });
    }
}

/// `items`, in pieces of these lengths.
pub(crate) fn split_by_lengths<T: Send>(
    mut items: &mut [T],
    lengths: impl Jobs<Item = usize>,
) -> impl Jobs<Item = &mut [T]> {
    lengths.map(move |length| items.split_off_mut(..length).unwrap_or_default())
}

/// Runs `$work` with `$lanes` bound to the widest [`Lanes`](crate::base::lanes::Lanes) of `$workers`. All that it
/// calls with them must be `#[inline(always)]`.
macro_rules! in_lanes {
    ($workers:expr, $lanes:ident => $work:expr) => {
        match $workers.level {
            Some(level) => fearless_simd::dispatch!(level, simd => {
                let $lanes = $crate::base::lanes::vector::zeros(simd);
                $work
            }),
            None => {
                let $lanes = 0i32;
                $work
            }
        }
    };
}

pub(crate) use in_lanes;

/// Makes a buffer with an item for each agent `length` long. It grows by an eighth, not by doubling.
pub(crate) fn resize_buffer<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    make_room(buffer, length);
    buffer.resize(length, T::default());
}

pub(crate) fn make_room<T>(buffer: &mut Vec<T>, length: usize) {
    if buffer.capacity() < length {
        buffer.reserve_exact(length.max(buffer.len() + buffer.len() / 8 + 16) - buffer.len());
    }
}
