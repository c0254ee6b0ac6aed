//! WebAssembly with 128-bit vectors.

use core::arch::wasm32::*;

use bytemuck::cast;

use crate::blocks::Planes;
use crate::simd::{Nibbles, PIECE, Simd, Vectors};
use crate::wave::Tower;

/// This module is compiled only for targets that have the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd128;

impl Simd for Simd128 {
    const SPEEDUP: usize = 10;
    type Map = Nibbles<Self>;
    type Wide = Planes<Self>;
    type ByteField = Tower<Self>;
}

impl Vectors for Simd128 {
    const LANES: usize = 16;
    type Vector = v128;

    intrinsics! {
        fn splat(self, byte: u8) -> v128 { u8x16_splat(byte) }
        fn xor(self, a: v128, b: v128) -> v128 { v128_xor(a, b) }
        fn and(self, a: v128, b: v128) -> v128 { v128_and(a, b) }
        fn or(self, a: v128, b: v128) -> v128 { v128_or(a, b) }
        fn add(self, a: v128, b: v128) -> v128 { u8x16_add(a, b) }
        fn sub(self, a: v128, b: v128) -> v128 { u8x16_sub(a, b) }
        fn saturating_add(self, a: v128, b: v128) -> v128 { u8x16_add_sat(a, b) }
        fn min(self, a: v128, b: v128) -> v128 { u8x16_min(a, b) }
        fn high_nibbles(self, vector: v128) -> v128 { u8x16_shr(vector, 4) }
        fn equal(self, a: v128, b: v128) -> v128 { u8x16_eq(a, b) }
        fn select(self, mask: v128, yes: v128, no: v128) -> v128 { v128_bitselect(yes, no, mask) }
        fn zero_lanes(self, vector: v128) -> u64 { u64::from(u8x16_bitmask(self.equal(vector, self.splat(0)))) }
        fn table(self, piece: &[u8; PIECE]) -> v128 { cast(*piece) }
        fn look_up(self, table: v128, indices: v128) -> v128 { u8x16_swizzle(table, indices) }

        fn splat_pair(self, pair: [u16; 2]) -> v128 { u32x4_splat(cast(pair)) }

        fn add_pair_products(self, sums: v128, a: v128, b: v128) -> v128 {
            i32x4_add(sums, i32x4_dot_i16x8(a, b))
        }

        fn zip(self, vectors: [v128; 2]) -> [v128; 2] {
            let [a, b] = vectors;
            [
                u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b),
                u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b),
            ]
        }

        fn unzip(self, vectors: [v128; 2]) -> [v128; 2] {
            let [a, b] = vectors;
            let mask = u16x8_splat(0xff);
            [
                u8x16_narrow_i16x8(v128_and(a, mask), v128_and(b, mask)),
                u8x16_narrow_i16x8(u16x8_shr(a, 8), u16x8_shr(b, 8)),
            ]
        }
    }

    #[inline(always)]
    fn xor_piece(self, vector: v128, _: usize, target: &mut [u8; PIECE]) {
        *target = cast(self.xor(vector, cast(*target)));
    }

    #[inline(always)]
    fn join<'a>(self, piece: impl Fn(usize) -> &'a [u8; PIECE]) -> v128 {
        cast(*piece(0))
    }
}
