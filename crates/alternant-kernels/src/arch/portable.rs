//! Plain Rust, shaped so that a compiler can still use whatever vectors the target has.

use core::array;

use crate::ByteMap;
use crate::blocks::Planes;
use crate::simd::{Map, PIECE, Simd, Vectors};
use crate::wave::Serial;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Portable;

type Bytes = [u8; PIECE];

impl Simd for Portable {
    const HAS_REGISTERS: bool = false;
    const SUMS: usize = 2;
    const SPEEDUP: usize = 1;
    type Map = Images;
    type Wide = Planes<Self>;
    type ByteField = Serial<Self>;
}

#[inline(always)]
fn pairwise(mut a: Bytes, b: Bytes, operation: impl Fn(u8, u8) -> u8) -> Bytes {
    for lane in 0..PIECE {
        a[lane] = operation(a[lane], b[lane]);
    }
    a
}

impl Vectors for Portable {
    const LANES: usize = PIECE;
    type Vector = Bytes;

    intrinsics! {
        fn splat(self, byte: u8) -> Bytes { [byte; PIECE] }
        fn xor(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, |a, b| a ^ b) }
        fn and(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, |a, b| a & b) }
        fn or(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, |a, b| a | b) }
        fn add(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, u8::wrapping_add) }
        fn sub(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, u8::wrapping_sub) }
        fn saturating_add(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, u8::saturating_add) }
        fn min(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, u8::min) }
        fn high_nibbles(self, vector: Bytes) -> Bytes { vector.map(|byte| byte >> 4) }
        fn equal(self, a: Bytes, b: Bytes) -> Bytes { pairwise(a, b, |a, b| if a == b { 0xff } else { 0 }) }
        fn select(self, mask: Bytes, yes: Bytes, no: Bytes) -> Bytes { self.xor(no, self.and(mask, self.xor(yes, no))) }
        fn table(self, piece: &Bytes) -> Bytes { *piece }

        fn look_up(self, table: Bytes, indices: Bytes) -> Bytes {
            indices.map(|index| table.get(usize::from(index)).copied().unwrap_or(0))
        }

        fn zero_lanes(self, vector: Bytes) -> u64 {
            (0..PIECE).fold(0, |mask, lane| mask | u64::from(vector[lane] == 0) << lane)
        }

        fn splat_pair(self, pair: [u16; 2]) -> Bytes { bytemuck::cast([pair; PIECE / 4]) }

        fn add_pair_products(self, sums: Bytes, a: Bytes, b: Bytes) -> Bytes {
            let sums: [i32; PIECE / 4] = bytemuck::cast(sums);
            let [a, b]: [[i16; PIECE / 2]; 2] = bytemuck::cast([a, b]);
            let product = |lane: usize| i32::from(a[lane]) * i32::from(b[lane]);
            bytemuck::cast::<[i32; PIECE / 4], _>(array::from_fn(|i| sums[i] + product(2 * i) + product(2 * i + 1)))
        }

        fn zip(self, vectors: [Bytes; 2]) -> [Bytes; 2] {
            let [a, b] = vectors;
            let pairs: [u16; PIECE] = array::from_fn(|lane| u16::from_ne_bytes([a[lane], b[lane]]));
            bytemuck::cast(pairs)
        }

        fn unzip(self, vectors: [Bytes; 2]) -> [Bytes; 2] {
            let pairs: [u16; PIECE] = bytemuck::cast(vectors);
            [array::from_fn(|lane| pairs[lane].to_ne_bytes()[0]), array::from_fn(|lane| pairs[lane].to_ne_bytes()[1])]
        }
    }

    #[inline(always)]
    fn xor_piece(self, vector: Bytes, _: usize, target: &mut [u8; PIECE]) {
        *target = self.xor(vector, *target);
    }

    #[inline(always)]
    fn join<'a>(self, piece: impl Fn(usize) -> &'a Bytes) -> Bytes {
        *piece(0)
    }
}

/// A map as the images of the eight bits.
#[derive(Clone, Copy)]
pub struct Images([u8; 8]);

impl Map<Portable> for Images {
    type Stored = [u8; 8];

    #[inline(always)]
    fn stored(map: &ByteMap) -> &[u8; 8] {
        &map.images
    }

    #[inline(always)]
    fn load(_: Portable, images: &[u8; 8]) -> Self {
        Self(*images)
    }

    #[inline(always)]
    fn add(self, _: Portable, other: Self) -> Self {
        Self(array::from_fn(|bit| self.0[bit] ^ other.0[bit]))
    }

    #[inline(always)]
    fn apply(self, _: Portable, mut vector: Bytes) -> Bytes {
        let mut sum = [0; PIECE];
        for image in self.0.into_iter().rev() {
            for (sum, byte) in sum.iter_mut().zip(&mut vector) {
                *sum ^= image & (*byte as i8 >> 7) as u8;
                *byte <<= 1;
            }
        }
        sum
    }
}
