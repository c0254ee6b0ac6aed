//! AVX-512 with GFNI: Intel Ice Lake, AMD Zen 4 and later.

use core::arch::x86_64::*;

use super::Avx2;
use super::avx512_wide::Affine;
use crate::ByteMap;
use crate::simd::Simd;

cpufeatures::new!(
    features,
    "avx2",
    "bmi1",
    "bmi2",
    "popcnt",
    "pclmulqdq",
    "avx512f",
    "avx512bw",
    "avx512dq",
    "avx512vl",
    "avx512vbmi",
    "avx512vbmi2",
    "gfni",
    "vpclmulqdq"
);

/// Proof that the processor has every feature listed above; only `detect` makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx512(());

impl Avx512 {
    pub(crate) fn detect() -> Option<Self> {
        features::get().then_some(Self(()))
    }

    /// The token for the narrower vectors, whose features are among this one's.
    #[inline(always)]
    pub(crate) fn avx2(self) -> Avx2 {
        Avx2(())
    }
}

impl Simd for Avx512 {
    const LANES: usize = 64;
    const SPEEDUP: usize = 64;
    type Vector = __m512i;
    type Map = __m512i;
    type Wide = Affine;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(
            enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,gfni,vpclmulqdq"
        )]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves the instructions. The slice is cut to 64 bytes, and any alignment will do.
        unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m512i, bytes: &mut [u8]) {
        // SAFETY: `self` proves the instructions. The slice is cut to 64 bytes, and any alignment will do.
        unsafe { _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn zero_lanes(self, vector: __m512i) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_testn_epi8_mask(vector, vector) }
    }

    #[inline(always)]
    fn prepare(self, map: &ByteMap) -> Self::Map {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_set1_epi64(map.matrix as i64) }
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, vector: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_gf2p8affine_epi64_epi8::<0>(vector, map) }
    }
}
