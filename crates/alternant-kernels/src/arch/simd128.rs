//! WebAssembly with 128-bit vectors.

use core::arch::wasm32::*;

use crate::ByteMap;
use crate::lanes::Planes;
use crate::simd::{Planar, Simd};

/// This module is compiled only for targets that have the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd128;

impl Simd for Simd128 {
    const LANES: usize = 16;
    const SPEEDUP: usize = 10;
    type Vector = v128;
    type Map = [v128; 2];
    type Wide = Planes<Self>;

    #[inline(always)]
    fn splat(self, byte: u8) -> v128 {
        u8x16_splat(byte)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> v128 {
        // SAFETY: The slice is cut to 16 bytes, and any alignment will do.
        unsafe { v128_load(bytes[..16].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: v128, bytes: &mut [u8]) {
        // SAFETY: The slice is cut to 16 bytes, and any alignment will do.
        unsafe { v128_store(bytes[..16].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn xor(self, a: v128, b: v128) -> v128 {
        v128_xor(a, b)
    }

    #[inline(always)]
    fn zero_lanes(self, vector: v128) -> u64 {
        u64::from(u8x16_bitmask(u8x16_eq(vector, self.splat(0))))
    }

    #[inline(always)]
    fn prepare(self, map: &ByteMap) -> Self::Map {
        [self.load(&map.low), self.load(&map.high)]
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, vector: v128) -> v128 {
        let low = u8x16_swizzle(map[0], v128_and(vector, self.splat(15)));
        v128_xor(low, u8x16_swizzle(map[1], u8x16_shr(vector, 4)))
    }
}

impl Planar for Simd128 {
    #[inline(always)]
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1])]
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        let mask = u16x8_splat(0xff);
        [
            u8x16_narrow_i16x8(v128_and(a, mask), v128_and(b, mask)),
            u8x16_narrow_i16x8(u16x8_shr(a, 8), u16x8_shr(b, 8)),
        ]
    }

    #[inline(always)]
    fn zip(self, [low, high]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        [
            v128_or(u16x8_extend_low_u8x16(low), u16x8_shl(u16x8_extend_low_u8x16(high), 8)),
            v128_or(u16x8_extend_high_u8x16(low), u16x8_shl(u16x8_extend_high_u8x16(high), 8)),
        ]
    }
}
