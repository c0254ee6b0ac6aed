//! The vector operations that every backend has.

use crate::ByteMap;
use crate::lanes::{Element, Lanes};

/// A token for an instruction set. Holding one is what makes its methods safe.
pub trait Simd: Copy {
    /// Bytes in a vector: 16, 32 or 64.
    const LANES: usize;
    /// How many running sums of products are worth keeping at once.
    const SUMS: usize = 8;
    /// Roughly how many bytes it multiplies by a constant in the time of one product through tables.
    const SPEEDUP: usize;
    type Vector: Copy;
    /// A [`ByteMap`] held in registers.
    type Map: Copy;
    /// How this instruction set multiplies 16-bit elements.
    type Wide: Lanes<Element = u16, Simd = Self>;

    /// Runs `work` in a function compiled for this instruction set.
    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// The products for elements of this type.
    #[inline(always)]
    fn lanes<E: Element>(self) -> E::Lanes<Self> {
        Lanes::new(self)
    }

    fn splat(self, byte: u8) -> Self::Vector;
    /// Reads the first `LANES` bytes. Panics if there are fewer.
    fn load(self, bytes: &[u8]) -> Self::Vector;
    /// Writes the first `LANES` bytes. Panics if there are fewer.
    fn store(self, vector: Self::Vector, bytes: &mut [u8]);
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Bit i is set where lane i is zero.
    fn zero_lanes(self, vector: Self::Vector) -> u64;
    fn prepare(self, map: &ByteMap) -> Self::Map;
    /// The image of every lane.
    fn apply(self, map: Self::Map, vector: Self::Vector) -> Self::Vector;
}

/// What it takes to treat 16-bit elements as two planes of bytes.
pub trait Planar: Simd {
    /// The map whose images are the sums of the two maps' images.
    fn add_maps(self, a: Self::Map, b: Self::Map) -> Self::Map;
    /// The low bytes and the high bytes of `LANES` elements, in any order that `zip` undoes.
    fn unzip(self, elements: [Self::Vector; 2]) -> [Self::Vector; 2];
    fn zip(self, planes: [Self::Vector; 2]) -> [Self::Vector; 2];
}
