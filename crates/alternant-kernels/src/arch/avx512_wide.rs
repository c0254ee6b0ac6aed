//! 16-bit elements with GFNI.
//!
//! `gf2p8affine` takes a matrix for each eight bytes. With the low bytes of eight elements beside
//! their high bytes, two instructions apply all four maps: one whose results stay in their half,
//! and one whose results belong in the other half and cross over when the sum is finished.

use core::arch::x86_64::*;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Avx512, Gfni};
use crate::blocks::{Blocks, WideTables};
use crate::simd::Vectors;

#[derive(Clone, Copy)]
pub struct Affine(Avx512);

impl Affine {
    /// Rearranges each 16 bytes; `order` holds the source of each, lowest first.
    #[inline(always)]
    fn shuffle(self, vector: __m512i, order: u128) -> __m512i {
        // SAFETY: The token proves the instructions.
        unsafe { _mm512_shuffle_epi8(vector, _mm512_broadcast_i32x4(bytemuck::cast(order))) }
    }

    /// Two matrices, side by side in each 16 bytes.
    #[inline(always)]
    fn repeat(self, pair: &[u64]) -> __m512i {
        // SAFETY: The token proves the instructions. The slice is cut to 16 bytes.
        unsafe { _mm512_broadcast_i32x4(_mm_loadu_si128(pair[..2].as_ptr().cast())) }
    }
}

impl Blocks for Affine {
    type Simd = Avx512;
    type Element = u16;
    const WIDTH: usize = 32;
    const SUMS: usize = 8;
    const SPEEDUP: usize = 24;
    type Block = __m512i;
    type Sum = [__m512i; 2];
    type Scale = [__m512i; 2];

    #[inline(always)]
    fn new(simd: Avx512) -> Self {
        Self(simd)
    }

    #[inline(always)]
    fn load(self, elements: &[u16]) -> __m512i {
        self.0.load(cast_slice(&elements[..32]))
    }

    #[inline(always)]
    fn store(self, block: __m512i, elements: &mut [u16]) {
        self.0.store(block, cast_slice_mut(&mut elements[..32]));
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        self.0.xor(a, b)
    }

    #[inline(always)]
    fn scale(self, tables: &WideTables, constant: u16) -> Self::Scale {
        let low = &tables.matrices[usize::from(constant & 255)];
        let high = &tables.matrices[256 + usize::from(constant >> 8)];
        [
            self.xor(self.repeat(low), self.repeat(high)),
            self.xor(self.repeat(&low[2..]), self.repeat(&high[2..])),
        ]
    }

    #[inline(always)]
    fn zero(self) -> Self::Sum {
        [self.0.splat(0); 2]
    }

    #[inline(always)]
    fn mul_add(self, sum: Self::Sum, scale: Self::Scale, block: __m512i) -> Self::Sum {
        let halves = self.shuffle(block, 0x0f0d_0b09_0705_0301_0e0c_0a08_0604_0200);
        [self.xor(sum[0], self.0.affine(halves, scale[0])), self.xor(sum[1], self.0.affine(halves, scale[1]))]
    }

    #[inline(always)]
    fn finish(self, [straight, crossed]: Self::Sum) -> __m512i {
        self.xor(
            self.shuffle(straight, 0x0f07_0e06_0d05_0c04_0b03_0a02_0901_0800),
            self.shuffle(crossed, 0x070f_060e_050d_040c_030b_020a_0109_0008),
        )
    }
}
