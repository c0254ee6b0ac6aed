//! AVX2: Intel Haswell, AMD Zen and later. With GFNI and VPCLMULQDQ: Intel Alder Lake and later.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::gfni::{BitMatrix, Gfni, Hardware, IDENTITY};
use crate::blocks::Planes;
use crate::simd::{Nibbles, PIECE, Simd, Vectors};
use crate::wave::Tower;

cpufeatures::new!(plain, "avx2", "bmi1", "bmi2", "popcnt", "pclmulqdq");
cpufeatures::new!(galois, "gfni", "vpclmulqdq");

/// Proof that the processor has the features of `plain`, and with `GFNI` those of `galois` too. It
/// comes from `detect` or from a wider token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ymm<const GFNI: bool>(());

pub type Avx2 = Ymm<false>;
pub type Avx2Gfni = Ymm<true>;

impl<const GFNI: bool> Ymm<GFNI> {
    pub(crate) fn detect() -> Option<Self> {
        (plain::get() && (!GFNI || galois::get())).then_some(Self(()))
    }

    #[inline(always)]
    pub(crate) fn without_gfni(self) -> Avx2 {
        Ymm(())
    }
}

impl Simd for Avx2 {
    const SPEEDUP: usize = 20;
    type Map = Nibbles<Self>;
    type Wide = Planes<Self>;
    type ByteField = Tower<Self>;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(work) }
    }
}

impl Simd for Avx2Gfni {
    const SPEEDUP: usize = 40;
    type Map = BitMatrix<Self>;
    type Wide = Planes<Self>;
    type ByteField = Hardware<Self>;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq,gfni,vpclmulqdq")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(work) }
    }
}

impl<const GFNI: bool> Vectors for Ymm<GFNI> {
    const LANES: usize = 32;
    type Vector = __m256i;

    intrinsics! {
        fn splat(self, byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
        fn xor(self, a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn and(self, a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn or(self, a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn add(self, a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi8(a, b) }
        fn sub(self, a: __m256i, b: __m256i) -> __m256i { _mm256_sub_epi8(a, b) }
        fn saturating_add(self, a: __m256i, b: __m256i) -> __m256i { _mm256_adds_epu8(a, b) }
        fn min(self, a: __m256i, b: __m256i) -> __m256i { _mm256_min_epu8(a, b) }
        fn high_nibbles(self, vector: __m256i) -> __m256i { self.low_nibbles(_mm256_srli_epi16::<4>(vector)) }
        fn equal(self, a: __m256i, b: __m256i) -> __m256i { _mm256_cmpeq_epi8(a, b) }
        fn select(self, mask: __m256i, yes: __m256i, no: __m256i) -> __m256i { _mm256_blendv_epi8(no, yes, mask) }
        fn table(self, piece: &[u8; PIECE]) -> __m256i { _mm256_broadcastsi128_si256(cast(*piece)) }
        fn look_up(self, table: __m256i, indices: __m256i) -> __m256i { _mm256_shuffle_epi8(table, indices) }

        fn zero_lanes(self, vector: __m256i) -> u64 {
            u64::from(_mm256_movemask_epi8(self.equal(vector, self.splat(0))) as u32)
        }

        fn splat_pair(self, pair: [u16; 2]) -> __m256i { _mm256_set1_epi32(cast(pair)) }

        fn add_pair_products(self, sums: __m256i, a: __m256i, b: __m256i) -> __m256i {
            _mm256_add_epi32(sums, _mm256_madd_epi16(a, b))
        }

        fn zip(self, vectors: [__m256i; 2]) -> [__m256i; 2] {
            let [a, b] = vectors;
            [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)]
        }

        fn unzip(self, vectors: [__m256i; 2]) -> [__m256i; 2] {
            let [a, b] = vectors;
            let mask = _mm256_set1_epi16(0xff);
            [
                _mm256_packus_epi16(self.and(a, mask), self.and(b, mask)),
                _mm256_packus_epi16(_mm256_srli_epi16::<8>(a), _mm256_srli_epi16::<8>(b)),
            ]
        }
    }

    #[inline(always)]
    fn prefetch(self, bytes: &[u8]) {
        // SAFETY: Every x86-64 processor has the instruction, and it faults at no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn xor_piece(self, vector: __m256i, index: usize, target: &mut [u8; PIECE]) {
        // SAFETY: `self` proves the instructions.
        *target = cast(unsafe { _mm_xor_si128(cast(*target), cast::<_, [__m128i; 2]>(vector)[index]) });
    }

    #[inline(always)]
    fn join<'a>(self, piece: impl Fn(usize) -> &'a [u8; PIECE]) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_set_m128i(cast(*piece(1)), cast(*piece(0))) }
    }
}

impl Gfni for Avx2Gfni {
    intrinsics! {
        fn matrices(self, matrix: u64) -> __m256i { _mm256_set1_epi64x(matrix as i64) }
        fn product(self, a: __m256i, b: __m256i) -> __m256i { _mm256_gf2p8mul_epi8(a, b) }

        fn affine(self, vector: __m256i, matrices: __m256i) -> __m256i {
            _mm256_gf2p8affine_epi64_epi8::<0>(vector, matrices)
        }

        fn inverse(self, vector: __m256i) -> __m256i {
            _mm256_gf2p8affineinv_epi64_epi8::<0>(vector, self.matrices(IDENTITY))
        }
    }
}
