//! How a tick is carried out. Nothing here can change a result.

use fearless_simd::Level;

/// Which instructions step a world. Every choice gives the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// The best that the processor has.
    #[default]
    Auto,
    /// One agent at a time: the reference.
    Scalar,
    /// x86 SSE2.
    Sse2,
    /// x86 SSE4.2.
    Sse42,
    /// x86 AVX2.
    Avx2,
    /// x86 AVX-512.
    Avx512,
    /// ARM NEON.
    Neon,
    /// WebAssembly's 128-bit vectors.
    Wasm128,
}

impl Simd {
    const ALL: [Self; 7] = [
        Self::Scalar,
        Self::Sse2,
        Self::Sse42,
        Self::Avx2,
        Self::Avx512,
        Self::Neon,
        Self::Wasm128,
    ];

    /// Those that this processor and this build have, the best last.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|&simd| simd == Self::Scalar || simd.level().is_some())
    }

    /// Its name in lower case, such as `avx2`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Scalar => "scalar",
            Self::Sse2 => "sse2",
            Self::Sse42 => "sse4.2",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
            Self::Wasm128 => "wasm128",
        }
    }

    fn level(self) -> Option<Level> {
        let best = Level::try_detect().unwrap_or(Level::baseline());
        match self {
            Self::Auto => Some(best).filter(|best| !best.is_fallback()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse2 => best.as_sse2().map(Level::Sse2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse42 => best.as_sse4_2().map(Level::Sse4_2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => best.as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => best.as_avx512().map(Level::Avx512),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => best.as_neon().map(Level::Neon),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Wasm128 => best.as_wasm_simd128().map(Level::WasmSimd128),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Workers {
    /// `None` is scalar.
    pub level: Option<Level>,
    #[cfg(feature = "threads")]
    pool: Option<alloc::sync::Arc<rayon::ThreadPool>>,
    /// Whether even a handful of agents are shared out, so that a small game tests the threads.
    pub is_eager: bool,
}

impl Workers {
    pub fn new() -> Self {
        Self {
            level: Simd::Auto.level(),
            #[cfg(feature = "threads")]
            pool: None,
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
        let build =
            || rayon::ThreadPoolBuilder::new().num_threads(threads.min(256) - 1).build().ok();
        self.pool = (threads > 1).then(build).flatten().map(Into::into);
        self.pool.as_ref().map_or(1, |pool| pool.current_num_threads() + 1)
    }

    /// Calls `work` on parts of `items` that cover them, with the index at which each starts. A
    /// thread gets at least `grain` at a time.
    pub fn split<T: Send>(
        &self,
        items: &mut [T],
        grain: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        let grain = if self.is_eager { items.len().div_ceil(3).max(1) } else { grain };
        #[cfg(feature = "threads")]
        if let Some(pool) = self.pool.as_ref().filter(|_| items.len() > grain) {
            let helpers = pool.current_num_threads().min((items.len() - 1) / grain);
            let parts = std::sync::Mutex::new(items.chunks_mut(grain).enumerate());
            let next = || parts.lock().ok()?.next();
            let drain =
                || core::iter::from_fn(next).for_each(|(part, items)| work(part * grain, items));
            return pool.in_place_scope(|scope| {
                (0..helpers).for_each(|_| scope.spawn(|_| drain()));
                drain();
            });
        }
        let _ = grain;
        work(0, items);
    }
}
