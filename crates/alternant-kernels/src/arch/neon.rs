//! NEON on 64-bit Arm.

use core::arch::aarch64::*;

use bytemuck::cast;

use crate::blocks::Planes;
use crate::simd::{Nibbles, PIECE, Simd, Vectors};
use crate::wave::Tower;

/// This module is compiled only for targets that have the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neon;

impl Simd for Neon {
    const SPEEDUP: usize = 10;
    type Map = Nibbles<Self>;
    type Wide = Planes<Self>;
    type ByteField = Tower<Self>;
}

impl Vectors for Neon {
    const LANES: usize = 16;
    type Vector = uint8x16_t;

    intrinsics! {
        fn splat(self, byte: u8) -> uint8x16_t { vdupq_n_u8(byte) }
        fn xor(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { veorq_u8(a, b) }
        fn and(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vandq_u8(a, b) }
        fn or(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vorrq_u8(a, b) }
        fn add(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vaddq_u8(a, b) }
        fn sub(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vsubq_u8(a, b) }
        fn saturating_add(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vqaddq_u8(a, b) }
        fn min(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vminq_u8(a, b) }
        fn high_nibbles(self, vector: uint8x16_t) -> uint8x16_t { vshrq_n_u8::<4>(vector) }
        fn equal(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vceqq_u8(a, b) }
        fn select(self, mask: uint8x16_t, yes: uint8x16_t, no: uint8x16_t) -> uint8x16_t { vbslq_u8(mask, yes, no) }
        fn look_up(self, table: uint8x16_t, indices: uint8x16_t) -> uint8x16_t { vqtbl1q_u8(table, indices) }

        fn zero_lanes(self, vector: uint8x16_t) -> u64 {
            let weights = self.table(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
            let bits = vandq_u8(vceqzq_u8(vector), weights);
            u64::from(vaddv_u8(vget_low_u8(bits))) | u64::from(vaddv_u8(vget_high_u8(bits))) << 8
        }

        fn splat_pair(self, pair: [u16; 2]) -> uint8x16_t { cast(vdupq_n_u32(cast(pair))) }

        fn add_pair_products(self, sums: uint8x16_t, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
            let low = vmull_s16(vget_low_s16(cast(a)), vget_low_s16(cast(b)));
            let high = vmull_high_s16(cast(a), cast(b));
            cast(vaddq_s32(cast(sums), vpaddq_s32(low, high)))
        }

        fn zip(self, vectors: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
            let [a, b] = vectors;
            [vzip1q_u8(a, b), vzip2q_u8(a, b)]
        }

        fn unzip(self, vectors: [uint8x16_t; 2]) -> [uint8x16_t; 2] {
            let [a, b] = vectors;
            [vuzp1q_u8(a, b), vuzp2q_u8(a, b)]
        }
    }

    #[inline(always)]
    fn table(self, piece: &[u8; PIECE]) -> uint8x16_t {
        cast(*piece)
    }

    #[inline(always)]
    fn xor_piece(self, vector: uint8x16_t, _: usize, target: &mut [u8; PIECE]) {
        *target = cast(self.xor(vector, cast(*target)));
    }

    #[inline(always)]
    fn join<'a>(self, piece: impl Fn(usize) -> &'a [u8; PIECE]) -> uint8x16_t {
        cast(*piece(0))
    }
}
