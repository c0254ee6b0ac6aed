//! Plain Rust, shaped so that a compiler can still use whatever vectors the target has.

use core::array;

use crate::ByteMap;
use crate::lanes::Planes;
use crate::simd::{Planar, Simd};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Portable;

impl Simd for Portable {
    const LANES: usize = 16;
    const SUMS: usize = 2;
    const SPEEDUP: usize = 1;
    type Vector = [u8; 16];
    /// The images of the eight bits.
    type Map = [u8; 8];
    type Wide = Planes<Self>;

    #[inline(always)]
    fn splat(self, byte: u8) -> [u8; 16] {
        [byte; 16]
    }

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> [u8; 16] {
        let mut vector = [0; 16];
        vector.copy_from_slice(&bytes[..16]);
        vector
    }

    #[inline(always)]
    fn store(self, vector: [u8; 16], bytes: &mut [u8]) {
        bytes[..16].copy_from_slice(&vector);
    }

    #[inline(always)]
    fn xor(self, a: [u8; 16], b: [u8; 16]) -> [u8; 16] {
        array::from_fn(|lane| a[lane] ^ b[lane])
    }

    #[inline(always)]
    fn zero_lanes(self, vector: [u8; 16]) -> u64 {
        (0..16).fold(0, |mask, lane| mask | u64::from(vector[lane] == 0) << lane)
    }

    #[inline(always)]
    fn prepare(self, map: &ByteMap) -> [u8; 8] {
        map.images
    }

    #[inline(always)]
    fn apply(self, map: [u8; 8], mut vector: [u8; 16]) -> [u8; 16] {
        let mut sum = [0; 16];
        for image in map.into_iter().rev() {
            for (sum, byte) in sum.iter_mut().zip(&mut vector) {
                *sum ^= image & (*byte as i8 >> 7) as u8;
                *byte <<= 1;
            }
        }
        sum
    }
}

impl Planar for Portable {
    #[inline(always)]
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map {
        array::from_fn(|bit| a[bit] ^ b[bit])
    }

    #[inline(always)]
    fn unzip(self, [a, b]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        let words: [u16; 16] = bytemuck::cast([a, b]);
        [array::from_fn(|lane| words[lane] as u8), array::from_fn(|lane| (words[lane] >> 8) as u8)]
    }

    #[inline(always)]
    fn zip(self, [low, high]: [Self::Vector; 2]) -> [Self::Vector; 2] {
        let words: [u16; 16] = array::from_fn(|lane| u16::from_le_bytes([low[lane], high[lane]]));
        bytemuck::cast(words)
    }
}
