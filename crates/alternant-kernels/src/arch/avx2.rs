//! AVX2: Intel Haswell, AMD Zen and later.

use core::arch::x86_64::*;

use crate::ByteMap;
use crate::lanes::Planes;
use crate::simd::{Planar, Simd};

cpufeatures::new!(features, "avx2", "bmi1", "bmi2", "popcnt", "pclmulqdq");

/// Proof that the processor has every feature listed above; it comes from `detect` or a wider token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(pub(super) ());

impl Avx2 {
    pub(crate) fn detect() -> Option<Self> {
        features::get().then_some(Self(()))
    }
}

impl Simd for Avx2 {
    const LANES: usize = 32;
    const SPEEDUP: usize = 20;
    type Vector = __m256i;
    type Map = [__m256i; 2];
    type Wide = Planes<Self>;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves the instructions. The slice is cut to 32 bytes, and any alignment will do.
        unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i, bytes: &mut [u8]) {
        // SAFETY: `self` proves the instructions. The slice is cut to 32 bytes, and any alignment will do.
        unsafe { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn zero_lanes(self, vector: __m256i) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe { u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(vector, self.splat(0))) as u32) }
    }

    #[inline(always)]
    fn prepare(self, map: &ByteMap) -> Self::Map {
        // SAFETY: `self` proves the instructions. Each table has 16 bytes.
        unsafe {
            [
                _mm256_broadcastsi128_si256(_mm_loadu_si128(map.low.as_ptr().cast())),
                _mm256_broadcastsi128_si256(_mm_loadu_si128(map.high.as_ptr().cast())),
            ]
        }
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, vector: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let low = _mm256_and_si256(vector, self.splat(15));
            let high = _mm256_and_si256(_mm256_srli_epi16::<4>(vector), self.splat(15));
            self.xor(_mm256_shuffle_epi8(map[0], low), _mm256_shuffle_epi8(map[1], high))
        }
    }
}

impl Planar for Avx2 {
    #[inline(always)]
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1])]
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let mask = _mm256_set1_epi16(0xff);
            [
                _mm256_packus_epi16(_mm256_and_si256(a, mask), _mm256_and_si256(b, mask)),
                _mm256_packus_epi16(_mm256_srli_epi16::<8>(a), _mm256_srli_epi16::<8>(b)),
            ]
        }
    }

    #[inline(always)]
    fn zip(self, [low, high]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe { [_mm256_unpacklo_epi8(low, high), _mm256_unpackhi_epi8(low, high)] }
    }
}
