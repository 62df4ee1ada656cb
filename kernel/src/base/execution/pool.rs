//! The thread pool. A phase lasts only a few microseconds longer than waking a thread takes, so the
//! threads spin while they wait within a tick, and sleep between ticks.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::hint::spin_loop;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::Mutex;

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use super::Jobs;

#[derive(Debug)]
pub(super) struct Pool {
    threads: ThreadPool,
    watch: Arc<Activity>,
}

/// Counters that tell the threads when to spin. They affect only speed: rayon runs every job
/// whatever they hold.
#[derive(Debug, Default)]
struct Activity {
    /// The ticks in progress. Clones of a world share the pool.
    ticks: AtomicUsize,
    /// The threads that have yet to finish the spin loop of [`Pool::keep_awake`].
    watchers: AtomicUsize,
}

/// Keeps threads awake until it is dropped.
pub(super) struct KeepAwake(Arc<Activity>);

impl Drop for KeepAwake {
    fn drop(&mut self) {
        self.0.ticks.fetch_sub(1, Relaxed);
    }
}

/// A value with a cache line to itself, to avoid false sharing.
#[repr(align(128))]
struct CachePadded<T>(T);

/// One round of a busy wait: spins at first, and later yields the core to other threads.
fn wait(spins: &mut u32) {
    *spins = spins.saturating_add(1);
    if *spins < 512 { spin_loop() } else { std::thread::yield_now() }
}

impl Pool {
    pub fn new(threads: usize) -> Option<Arc<Self>> {
        let threads = ThreadPoolBuilder::new().num_threads(threads).build().ok()?;
        Some(Arc::new(Self { threads, watch: Arc::default() }))
    }

    pub fn len(&self) -> usize {
        self.threads.current_num_threads()
    }

    /// Has `count` threads spin, ready for jobs, for as long as any guard is alive.
    pub fn keep_awake(&self, count: usize) -> KeepAwake {
        self.watch.ticks.fetch_add(1, Relaxed);
        if self.watch.watchers.compare_exchange(0, self.len(), Relaxed, Relaxed).is_ok() {
            let watch = self.watch.clone();
            self.threads.spawn_broadcast(move |thread| {
                let mut spins = 0;
                while thread.index() < count && watch.ticks.load(Relaxed) != 0 {
                    if rayon::yield_now() == Some(Yield::Executed) {
                        spins = 0
                    } else {
                        wait(&mut spins)
                    }
                }
                watch.watchers.fetch_sub(1, Relaxed);
            });
        }
        KeepAwake(self.watch.clone())
    }

    /// Runs `jobs` on one thread for each scratch value in `scratch`.
    ///
    /// The caller takes the first half of the jobs and the helpers the second, so that from phase
    /// to phase a thread mostly finds its data in its own cache. Both sides start from the middle,
    /// where a crowd is thickest, so that the last jobs are short. A thread that finishes its half
    /// takes jobs from the other.
    pub fn share<T: Default + Send, J: Jobs>(
        &self,
        scratch: &mut [T],
        jobs: J,
        work: impl Fn(&mut T, J::Item) + Sync,
    ) {
        let Some((own, spare)) = scratch.split_first_mut() else { return };
        let mut jobs: Vec<_> = jobs.map(Some).collect();
        let middle = jobs.len() / 2;
        let (first, second) = jobs.split_at_mut(middle);
        let halves = [first, second].map(|half| CachePadded(Mutex::new(half.iter_mut())));
        let (helpers, spare) = (spare.len(), Mutex::new(spare.iter_mut()));
        let drain = |buffer: &mut T, is_caller: bool| {
            let from = |half: usize| {
                let mut jobs = halves[half].0.lock().ok()?;
                if is_caller { jobs.next_back() } else { jobs.next() }?.take()
            };
            let next = || from(usize::from(!is_caller)).or_else(|| from(usize::from(is_caller)));
            // Move the scratch to this thread's stack: in `scratch` it would share a cache line with
            // another thread's.
            let mut own = core::mem::take(buffer);
            core::iter::from_fn(next).for_each(|job| work(&mut own, job));
            *buffer = own;
        };
        self.run(helpers, &mut || drain(own, true), &|| {
            let buffer = spare.lock().ok().and_then(|mut spare| spare.next());
            buffer.into_iter().for_each(|buffer| drain(buffer, false));
        });
    }

    /// Runs `own` on the calling thread and `theirs` once for each helper, and waits for them all.
    fn run(&self, helpers: usize, own: &mut dyn FnMut(), theirs: &(dyn Fn() + Sync)) {
        let done = AtomicUsize::new(0);
        self.threads.in_place_scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(|_| {
                    theirs();
                    done.fetch_add(1, Relaxed);
                });
            }
            own();
            // Spin for a while: the scope would put this thread to sleep at once, even for a helper
            // that has nearly finished.
            let mut spins = 0;
            while done.load(Relaxed) < helpers && spins < 4096 {
                wait(&mut spins);
            }
            (0..16).for_each(|_| spin_loop());
        });
    }
}
