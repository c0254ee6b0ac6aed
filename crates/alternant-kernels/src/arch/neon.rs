//! NEON on 64-bit Arm.

use core::arch::aarch64::*;

use crate::ByteMap;
use crate::lanes::Planes;
use crate::simd::{Planar, Simd};

/// This module is compiled only for targets that have the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neon;

impl Simd for Neon {
    const LANES: usize = 16;
    const SPEEDUP: usize = 10;
    type Vector = uint8x16_t;
    type Map = [uint8x16_t; 2];
    type Wide = Planes<Self>;

    #[inline(always)]
    fn splat(self, byte: u8) -> uint8x16_t {
        // SAFETY: The target has NEON.
        unsafe { vdupq_n_u8(byte) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: The target has NEON. The slice is cut to 16 bytes, and any alignment will do.
        unsafe { vld1q_u8(bytes[..16].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, vector: uint8x16_t, bytes: &mut [u8]) {
        // SAFETY: The target has NEON. The slice is cut to 16 bytes, and any alignment will do.
        unsafe { vst1q_u8(bytes[..16].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn xor(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: The target has NEON.
        unsafe { veorq_u8(a, b) }
    }

    #[inline(always)]
    fn zero_lanes(self, vector: uint8x16_t) -> u64 {
        // SAFETY: The target has NEON.
        unsafe {
            let weights = self.load(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
            let bits = vandq_u8(vceqzq_u8(vector), weights);
            u64::from(vaddv_u8(vget_low_u8(bits))) | u64::from(vaddv_u8(vget_high_u8(bits))) << 8
        }
    }

    #[inline(always)]
    fn prepare(self, map: &ByteMap) -> Self::Map {
        [self.load(&map.low), self.load(&map.high)]
    }

    #[inline(always)]
    fn apply(self, map: Self::Map, vector: uint8x16_t) -> uint8x16_t {
        // SAFETY: The target has NEON.
        unsafe {
            let low = vqtbl1q_u8(map[0], vandq_u8(vector, self.splat(15)));
            veorq_u8(low, vqtbl1q_u8(map[1], vshrq_n_u8::<4>(vector)))
        }
    }
}

impl Planar for Neon {
    #[inline(always)]
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1])]
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        // SAFETY: The target has NEON.
        unsafe { [vuzp1q_u8(a, b), vuzp2q_u8(a, b)] }
    }

    #[inline(always)]
    fn zip(self, [low, high]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        // SAFETY: The target has NEON.
        unsafe { [vzip1q_u8(low, high), vzip2q_u8(low, high)] }
    }
}
