//! How a tick's work is spread over threads and SIMD lanes. Nothing here can change a result.

mod buffers;
#[cfg(feature = "threads")]
mod pool;
mod simd;

pub use simd::Simd;

pub(crate) use buffers::{PerJob, make_room, resize_buffer};

use alloc::vec::Vec;

use fearless_simd::Level;

/// Pieces of work that can be done in any order, and in parallel.
pub(crate) trait Jobs: ExactSizeIterator<Item: Send> {}

impl<I: ExactSizeIterator<Item: Send>> Jobs for I {}

/// The threads and the instruction set that step a world.
#[derive(Clone, Debug)]
pub(crate) struct Workers {
    /// The instruction set in use. `None` is scalar.
    pub level: Option<Level>,
    #[cfg(feature = "threads")]
    pool: Option<alloc::sync::Arc<pool::Pool>>,
    /// The threads that work on this tick besides the caller's.
    helpers: usize,
    /// Whether to split even a handful of agents between threads, so that a small world tests the
    /// parallel code.
    pub is_eager: bool,
}

/// The most agents in one job.
pub(crate) const JOB_SIZE: usize = 512;

/// The fewest agents per thread. With fewer, a thread costs more than it saves.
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

    /// Selects `simd`, or the best available instruction set if `simd` is not available. Returns
    /// the one selected.
    pub fn set_simd(&mut self, simd: Simd) -> Simd {
        let best = Simd::available().last().unwrap_or(Simd::Scalar);
        let simd = Simd::available().find(|&available| available == simd).unwrap_or(best);
        self.level = simd.level();
        simd
    }

    /// Sets the number of threads, at most 256. Returns how many are in use, the caller's included.
    #[cfg(feature = "threads")]
    pub fn set_threads(&mut self, threads: usize) -> usize {
        // The caller's thread works too.
        self.pool = (threads > 1).then(|| pool::Pool::new(threads.min(256) - 1)).flatten();
        self.pool.as_ref().map_or(1, |pool| pool.len() + 1)
    }

    /// Chooses how many threads a tick with this many `agents` uses, and keeps them awake until the
    /// returned guard is dropped.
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

    /// Calls `work` on each job. `scratch` holds one scratch value per thread. Which thread gets
    /// which job varies, so nothing that one job leaves in the scratch may affect another's result.
    pub fn each_with<T: Default + Send, J: Jobs>(
        &self,
        scratch: &mut Vec<T>,
        jobs: J,
        work: impl Fn(&mut T, J::Item) + Sync,
    ) {
        let helpers = self.helpers.min(jobs.len().saturating_sub(1));
        if scratch.len() <= helpers {
            scratch.resize_with(helpers + 1, T::default);
        }
        #[cfg(feature = "threads")]
        if let Some(pool) = self.pool.as_ref().filter(|_| helpers != 0) {
            return pool.share(&mut scratch[..=helpers], jobs, work);
        }
        jobs.for_each(|job| work(&mut scratch[0], job));
    }

    /// Calls `work` on each job, with no scratch.
    pub fn each<J: Jobs>(&self, jobs: J, work: impl Fn(J::Item) + Sync) {
        self.each_with(&mut Vec::new(), jobs, |(), job| work(job));
    }

    /// The number of threads that work on this tick, the caller's included.
    pub fn threads(&self) -> usize {
        self.helpers + 1
    }

    /// The number of agents in one job. It is small in eager mode, so that small worlds split too.
    pub fn job_size(&self) -> usize {
        if self.is_eager { 11 } else { JOB_SIZE }
    }

    /// Calls `work` on each job-sized slice of `items`, with the index at which the slice starts.
    pub fn split<T: Send>(&self, items: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
        let job_size = self.job_size();
        self.each(items.chunks_mut(job_size).enumerate(), |(part, items)| {
            work(part * job_size, items)
        });
    }
}

/// Splits `items` into consecutive slices of the given `lengths`.
pub(crate) fn split_by_lengths<T: Send>(
    mut items: &mut [T],
    lengths: impl Jobs<Item = usize>,
) -> impl Jobs<Item = &mut [T]> {
    lengths.map(move |length| items.split_off_mut(..length).unwrap_or_default())
}

/// Runs `$work` with `$lanes` bound to the widest [`Lanes`](crate::base::lanes::Lanes) of
/// `$workers`. Every function that `$work` passes lanes to must be `#[inline(always)]`.
macro_rules! in_lanes {
    ($workers:expr, $lanes:ident => $work:expr) => {
        match $workers.level {
            Some(level) => fearless_simd::dispatch!(level, simd => {
                let $lanes = $crate::base::lanes::vector::Vector::zeros(simd);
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

/// Runs `$work`, a plain loop that the compiler vectorizes, with AVX2 if `$workers` may use that. All that it
/// calls must be `#[inline(always)]`.
///
/// Unlike [`in_lanes`], it is compiled only twice: for AVX2, and for the build's own target. Other
/// instruction sets do too little for such loops to be worth their build time.
macro_rules! auto_vectorized {
    ($workers:expr, $work:expr) => {{
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let result = match $workers.level.and_then(|level| level.as_avx2()) {
            Some(avx2) => fearless_simd::Simd::vectorize(
                avx2,
                #[inline(always)]
                || $work,
            ),
            None => $work,
        };
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let (_, result) = (&$workers, $work);
        result
    }};
}
pub(crate) use auto_vectorized;
