//! The vector operations that every backend has.

use crate::ByteMap;

/// A token for an instruction set. Holding one is what makes its methods safe.
pub(crate) trait Simd: Copy {
    /// Bytes in a vector: 16, 32 or 64.
    const LANES: usize;
    type Vector: Copy;
    /// A [`ByteMap`] held in registers.
    type Map: Copy;

    /// Runs `work` in a function compiled for this instruction set.
    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        work()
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
