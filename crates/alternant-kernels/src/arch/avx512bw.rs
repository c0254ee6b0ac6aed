//! AVX-512 without GFNI: Intel Skylake and Cascade Lake servers.

use core::arch::x86_64::*;

use super::Avx2;
use crate::ByteMap;
use crate::lanes::Planes;
use crate::simd::{Planar, Simd};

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
    "avx512vl"
);

/// Proof that the processor has every feature listed above; only `detect` makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx512Bw(());

impl Avx512Bw {
    pub(crate) fn detect() -> Option<Self> {
        features::get().then_some(Self(()))
    }

    /// The token for the narrower vectors, whose features are among this one's.
    #[inline(always)]
    pub(crate) fn avx2(self) -> Avx2 {
        Avx2(())
    }
}

impl Simd for Avx512Bw {
    const LANES: usize = 64;
    const SPEEDUP: usize = 32;
    type Vector = __m512i;
    type Map = [__m512i; 2];
    type Wide = Planes<Self>;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq,avx512f,avx512bw,avx512dq,avx512vl")]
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
        // SAFETY: `self` proves the instructions. Each table has 16 bytes.
        unsafe {
            [
                _mm512_broadcast_i32x4(_mm_loadu_si128(map.low.as_ptr().cast())),
                _mm512_broadcast_i32x4(_mm_loadu_si128(map.high.as_ptr().cast())),
            ]
        }
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, vector: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let low = _mm512_and_si512(vector, self.splat(15));
            let high = _mm512_and_si512(_mm512_srli_epi16::<4>(vector), self.splat(15));
            self.xor(_mm512_shuffle_epi8(map[0], low), _mm512_shuffle_epi8(map[1], high))
        }
    }
}

impl Planar for Avx512Bw {
    #[inline(always)]
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1])]
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let mask = _mm512_set1_epi16(0xff);
            [
                _mm512_packus_epi16(_mm512_and_si512(a, mask), _mm512_and_si512(b, mask)),
                _mm512_packus_epi16(_mm512_srli_epi16::<8>(a), _mm512_srli_epi16::<8>(b)),
            ]
        }
    }

    #[inline(always)]
    fn zip(self, [low, high]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe { [_mm512_unpacklo_epi8(low, high), _mm512_unpackhi_epi8(low, high)] }
    }
}
