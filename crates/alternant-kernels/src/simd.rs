//! The vector operations that every backend has.

use bytemuck::Pod;

use crate::ByteMap;
use crate::blocks::{Blocks, Element};
use crate::wave::LaneField;

/// A vector is made of pieces of this many bytes, which look-ups and zips never cross.
pub const PIECE: usize = 16;

/// Operations on vectors of bytes. Holding the token that implements them is what makes them safe.
pub trait Vectors: Copy {
    /// Bytes in a vector: 16, 32 or 64.
    const LANES: usize;
    type Vector: Pod;

    fn splat(self, byte: u8) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Modulo 256.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Modulo 256.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn saturating_add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn high_nibbles(self, vector: Self::Vector) -> Self::Vector;
    /// A mask: all ones in the lanes that are equal, and zero in the others.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn select(self, mask: Self::Vector, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    /// Bit i is set where lane i is zero.
    fn zero_lanes(self, vector: Self::Vector) -> u64;
    /// The same piece throughout.
    fn table(self, piece: &[u8; PIECE]) -> Self::Vector;
    /// The entries of a table at indices below 16. An index from 128 up gives zero.
    fn look_up(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;
    /// In each piece, a byte of either vector by turns: from the first halves, and from the second.
    fn zip(self, vectors: [Self::Vector; 2]) -> [Self::Vector; 2];
    /// Undoes `zip`.
    fn unzip(self, vectors: [Self::Vector; 2]) -> [Self::Vector; 2];
    /// The vector whose piece i is `piece(i)`.
    fn join<'a>(self, piece: impl Fn(usize) -> &'a [u8; PIECE]) -> Self::Vector;
    /// Adds one piece of a vector to `target`.
    fn xor_piece(self, vector: Self::Vector, index: usize, target: &mut [u8; PIECE]);

    /// Two 16-bit numbers throughout.
    fn splat_pair(self, pair: [u16; 2]) -> Self::Vector;
    /// To each 32-bit lane of `sums`, the products of its two signed 16-bit lanes in `a` and `b`.
    fn add_pair_products(self, sums: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Hints that the first of these bytes will soon be read.
    #[inline(always)]
    fn prefetch(self, _bytes: &[u8]) {}

    /// Reads the first `LANES` bytes. Panics if there are fewer.
    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Vector {
        // An unaligned read would be split into bytes on the portable backend.
        let mut vector = self.splat(0);
        bytemuck::bytes_of_mut(&mut vector).copy_from_slice(&bytes[..Self::LANES]);
        vector
    }

    /// Writes the first `LANES` bytes. Panics if there are fewer.
    #[inline(always)]
    fn store(self, vector: Self::Vector, bytes: &mut [u8]) {
        bytes[..Self::LANES].copy_from_slice(bytemuck::bytes_of(&vector));
    }

    #[inline(always)]
    fn low_nibbles(self, vector: Self::Vector) -> Self::Vector {
        self.and(vector, self.splat(15))
    }

    /// A mask of the lanes where a is at most b.
    #[inline(always)]
    fn at_most(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.equal(self.min(a, b), a)
    }

    /// Bit i is set where lane i is not zero.
    #[inline(always)]
    fn nonzero_lanes(self, vector: Self::Vector) -> u64 {
        self.zero_lanes(vector) ^ (u64::MAX >> (64 - Self::LANES))
    }
}

/// An instruction set: its vectors, and its ways to multiply.
pub trait Simd: Vectors {
    /// Whether a vector is sure to be a register, so that writing a loop out pays.
    const HAS_REGISTERS: bool = true;
    /// How many running sums of products are worth keeping at once.
    const SUMS: usize = 8;
    /// Roughly how many bytes it multiplies by a constant in the time of one product through tables.
    const SPEEDUP: usize;
    /// How it holds a [`ByteMap`] in registers.
    type Map: Map<Self>;
    /// How it multiplies 16-bit elements by a constant.
    type Wide: Blocks<Element = u16, Simd = Self>;
    /// How it multiplies two vectors in GF(256).
    type ByteField: LaneField<Self>;

    /// Runs `work` in a function compiled for this instruction set.
    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// The products with constants, for elements of this type.
    #[inline(always)]
    fn blocks<E: Element>(self) -> E::Blocks<Self> {
        Blocks::new(self)
    }

    #[inline(always)]
    fn prepare(self, map: &ByteMap) -> Self::Map {
        Map::load(self, Self::Map::stored(map))
    }

    /// The image of every lane.
    #[inline(always)]
    fn apply(self, map: Self::Map, vector: Self::Vector) -> Self::Vector {
        map.apply(self, vector)
    }
}

/// A [`ByteMap`] in registers.
pub trait Map<S: Vectors>: Copy {
    /// The part of a [`ByteMap`] that it is loaded from.
    type Stored: Pod;

    fn stored(map: &ByteMap) -> &Self::Stored;
    fn load(simd: S, stored: &Self::Stored) -> Self;
    /// The map whose images are the sums of the two maps' images.
    fn add(self, simd: S, other: Self) -> Self;
    fn apply(self, simd: S, vector: S::Vector) -> S::Vector;
}

/// A map as two tables, for the low nibble and for the high one.
#[derive(Clone, Copy)]
pub struct Nibbles<S: Vectors>([S::Vector; 2]);

impl<S: Vectors> Map<S> for Nibbles<S> {
    type Stored = [[u8; PIECE]; 2];

    #[inline(always)]
    fn stored(map: &ByteMap) -> &Self::Stored {
        &map.nibbles
    }

    #[inline(always)]
    fn load(simd: S, [low, high]: &Self::Stored) -> Self {
        Self([simd.table(low), simd.table(high)])
    }

    #[inline(always)]
    fn add(self, simd: S, other: Self) -> Self {
        Self([simd.xor(self.0[0], other.0[0]), simd.xor(self.0[1], other.0[1])])
    }

    #[inline(always)]
    fn apply(self, simd: S, vector: S::Vector) -> S::Vector {
        let low = simd.look_up(self.0[0], simd.low_nibbles(vector));
        let high = simd.look_up(self.0[1], simd.high_nibbles(vector));
        simd.xor(low, high)
    }
}
