//! AVX-512: Intel Skylake and Cascade Lake servers. With GFNI: Intel Ice Lake, AMD Zen 4 and later.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::avx2::Ymm;
use super::avx512_wide::Affine;
use super::gfni::{BitMatrix, Gfni, Hardware, IDENTITY};
use crate::blocks::Planes;
use crate::simd::{Nibbles, PIECE, Simd, Vectors};
use crate::wave::Tower;

cpufeatures::new!(plain, "avx512f", "avx512bw", "avx512dq", "avx512vl");
cpufeatures::new!(permutes, "avx512vbmi", "avx512vbmi2");

/// Proof that the processor has the features of the narrower token and of `plain`, and with `GFNI`
/// those of `permutes` too. Only `detect` makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zmm<const GFNI: bool>(Ymm<GFNI>);

pub type Avx512Bw = Zmm<false>;
pub type Avx512 = Zmm<true>;

impl<const GFNI: bool> Zmm<GFNI> {
    pub(crate) fn detect() -> Option<Self> {
        Ymm::detect().filter(|_| plain::get() && (!GFNI || permutes::get())).map(Self)
    }

    /// The token for the narrower vectors.
    #[inline(always)]
    pub(crate) fn avx2(self) -> Ymm<GFNI> {
        self.0
    }
}

impl Simd for Avx512Bw {
    const SPEEDUP: usize = 32;
    type Map = Nibbles<Self>;
    type Wide = Planes<Self>;
    type ByteField = Tower<Self>;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq,avx512f,avx512bw,avx512dq,avx512vl")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(work) }
    }
}

impl Simd for Avx512 {
    const SPEEDUP: usize = 64;
    type Map = BitMatrix<Self>;
    type Wide = Affine;
    type ByteField = Hardware<Self>;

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
}

impl<const GFNI: bool> Vectors for Zmm<GFNI> {
    const LANES: usize = 64;
    type Vector = __m512i;

    intrinsics! {
        fn splat(self, byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn xor(self, a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn and(self, a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn or(self, a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn add(self, a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi8(a, b) }
        fn sub(self, a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi8(a, b) }
        fn saturating_add(self, a: __m512i, b: __m512i) -> __m512i { _mm512_adds_epu8(a, b) }
        fn min(self, a: __m512i, b: __m512i) -> __m512i { _mm512_min_epu8(a, b) }
        fn high_nibbles(self, vector: __m512i) -> __m512i { self.low_nibbles(_mm512_srli_epi16::<4>(vector)) }
        fn equal(self, a: __m512i, b: __m512i) -> __m512i { _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(a, b)) }
        fn zero_lanes(self, vector: __m512i) -> u64 { _mm512_testn_epi8_mask(vector, vector) }
        fn table(self, piece: &[u8; PIECE]) -> __m512i { _mm512_broadcast_i32x4(cast(*piece)) }
        fn look_up(self, table: __m512i, indices: __m512i) -> __m512i { _mm512_shuffle_epi8(table, indices) }

        fn select(self, mask: __m512i, yes: __m512i, no: __m512i) -> __m512i {
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(mask), no, yes)
        }

        fn splat_pair(self, pair: [u16; 2]) -> __m512i { _mm512_set1_epi32(cast(pair)) }

        fn add_pair_products(self, sums: __m512i, a: __m512i, b: __m512i) -> __m512i {
            _mm512_add_epi32(sums, _mm512_madd_epi16(a, b))
        }

        fn zip(self, vectors: [__m512i; 2]) -> [__m512i; 2] {
            let [a, b] = vectors;
            [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)]
        }

        fn unzip(self, vectors: [__m512i; 2]) -> [__m512i; 2] {
            let [a, b] = vectors;
            let mask = _mm512_set1_epi16(0xff);
            [
                _mm512_packus_epi16(self.and(a, mask), self.and(b, mask)),
                _mm512_packus_epi16(_mm512_srli_epi16::<8>(a), _mm512_srli_epi16::<8>(b)),
            ]
        }
    }

    #[inline(always)]
    fn prefetch(self, bytes: &[u8]) {
        self.0.prefetch(bytes);
    }

    #[inline(always)]
    fn xor_piece(self, vector: __m512i, index: usize, target: &mut [u8; PIECE]) {
        // SAFETY: `self` proves the instructions.
        *target = cast(unsafe { _mm_xor_si128(cast(*target), cast::<_, [__m128i; 4]>(vector)[index]) });
    }

    #[inline(always)]
    fn join<'a>(self, piece: impl Fn(usize) -> &'a [u8; PIECE]) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let low = _mm256_set_m128i(cast(*piece(1)), cast(*piece(0)));
            let high = _mm256_set_m128i(cast(*piece(3)), cast(*piece(2)));
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
        }
    }
}

impl Gfni for Avx512 {
    intrinsics! {
        fn matrices(self, matrix: u64) -> __m512i { _mm512_set1_epi64(matrix as i64) }
        fn product(self, a: __m512i, b: __m512i) -> __m512i { _mm512_gf2p8mul_epi8(a, b) }

        fn affine(self, vector: __m512i, matrices: __m512i) -> __m512i {
            _mm512_gf2p8affine_epi64_epi8::<0>(vector, matrices)
        }

        fn inverse(self, vector: __m512i) -> __m512i {
            _mm512_gf2p8affineinv_epi64_epi8::<0>(vector, self.matrices(IDENTITY))
        }
    }
}
