//! WebAssembly with 128-bit vectors.

use core::arch::wasm32::*;

use crate::ByteMap;
use crate::simd::Simd;

/// This module is compiled only for targets that have the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Simd128;

impl Simd for Simd128 {
    const LANES: usize = 16;
    type Vector = v128;
    type Map = [v128; 2];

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
