//! A register of 16-bit integers.

#[cfg(target_arch = "aarch64")]
use core::arch::aarch64 as arch;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use core::arch::wasm32 as arch;
#[cfg(target_arch = "x86")]
use core::arch::x86 as arch;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64 as arch;
use core::ops::{Add, BitAnd, BitOr, Mul, Not, Shl, Shr, Sub};

use fearless_simd::prelude::{ExtractToken, Select, SimdInt, SimdIntWiden, SimdMask, SimdNarrow};
use fearless_simd::{Simd, SimdBase};

use super::vector::{operators, register};
use super::{Compare, Shorts};

#[derive(Clone, Copy)]
pub(crate) struct ShortVector<S: Simd>(pub(super) S::i16s);

register!(ShortVector, mask16s);

impl<S: Simd> Shorts for ShortVector<S> {
    #[inline(always)]
    fn splat(self, value: i16) -> Self {
        Self(S::i16s::splat(self.0.token(), value))
    }

    #[inline(always)]
    fn saturating_add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    #[inline(always)]
    fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }

    /// Every instruction set but SSE2 has an instruction for this, which `fearless_simd` does not offer.
    #[inline(always)]
    fn times(self, fraction: Self) -> Self {
        #[allow(unused_macros, reason = "some targets have no vectors")]
        macro_rules! by_instruction {
            ($level:ident, $vector:ident, $register:ident, $instruction:ident) => {{
                use fearless_simd::{Level, SimdFrom, $vector};
                fearless_simd::kernel!(
                    #[inline(always)]
                    fn multiply(
                        _token: $level,
                        one: arch::$register,
                        other: arch::$register,
                    ) -> arch::$register {
                        arch::$instruction(one, other)
                    }
                );
                if let Level::$level(token) = self.0.token().level() {
                    let one = $vector::from_slice(token, self.0.as_slice());
                    let other = $vector::from_slice(token, fraction.0.as_slice());
                    let product =
                        $vector::simd_from(token, multiply(token, one.into(), other.into()));
                    return Self(S::i16s::from_slice(self.0.token(), product.as_slice()));
                }
            }};
        }
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            by_instruction!(Avx512, i16x32, __m512i, _mm512_mulhrs_epi16);
            by_instruction!(Avx2, i16x16, __m256i, _mm256_mulhrs_epi16);
            by_instruction!(Sse4_2, i16x8, __m128i, _mm_mulhrs_epi16);
        }
        #[cfg(target_arch = "aarch64")]
        by_instruction!(Neon, i16x8, int16x8_t, vqrdmulhq_s16);
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        by_instruction!(WasmSimd128, i16x8, v128, i16x8_q15mulr_sat);
        let (low, high) = self.0.widening_mul(fraction.0);
        Self(((low + (1 << 14)) >> 15).narrow((high + (1 << 14)) >> 15))
    }
}
