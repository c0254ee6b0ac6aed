//! Maps from bytes to bytes that are linear over GF(2).
//!
//! A product with a constant in a binary field is such a map, in any basis, and so is a change of
//! basis. GFNI applies one as a bit matrix; the other backends look up the two nibbles.

use crate::Backend;
use crate::simd::Simd;

/// A map of bytes with f(a ^ b) = f(a) ^ f(b).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(16))]
pub struct ByteMap {
    pub(crate) low: [u8; 16],
    pub(crate) high: [u8; 16],
    /// Byte 7 - i holds the input bits that feed output bit i, as `gf2p8affine` reads it.
    pub(crate) matrix: u64,
    pub(crate) images: [u8; 8],
}

impl ByteMap {
    /// The map that takes the byte `1 << i` to `images[i]`.
    pub fn new(images: [u8; 8]) -> Self {
        let mut map = Self { images, ..Self::default() };
        for nibble in 1..16_usize {
            let (bit, rest) = (nibble.trailing_zeros() as usize, nibble & (nibble - 1));
            map.low[nibble] = map.low[rest] ^ images[bit];
            map.high[nibble] = map.high[rest] ^ images[bit + 4];
        }
        // Transpose the 8 by 8 bit matrix by exchanging ever larger blocks.
        let mut bits = u64::from_le_bytes(images);
        for (shift, mask) in [(7, 0x00aa_00aa_00aa_00aa), (14, 0x0000_cccc_0000_cccc), (28, 0xf0f0_f0f0)] {
            let moved = (bits ^ (bits >> shift)) & mask;
            bits ^= moved ^ (moved << shift);
        }
        map.matrix = bits.swap_bytes();
        map
    }

    /// The image of one byte.
    #[inline]
    pub fn image(&self, byte: u8) -> u8 {
        self.low[usize::from(byte & 15)] ^ self.high[usize::from(byte >> 4)]
    }

    /// Adds the image of `source[i]` to `target[i]`, as far as the shorter slice goes.
    pub fn add_to(&self, backend: Backend, target: &mut [u8], source: &[u8]) {
        let length = target.len().min(source.len());
        dispatch!(backend, |simd| add_to(simd, self, &mut target[..length], &source[..length]));
    }
}

#[inline(always)]
fn add_to<S: Simd>(simd: S, map: &ByteMap, target: &mut [u8], source: &[u8]) {
    let prepared = simd.prepare(map);
    let mut targets = target.chunks_exact_mut(S::LANES);
    let mut sources = source.chunks_exact(S::LANES);
    for (target, source) in (&mut targets).zip(&mut sources) {
        let image = simd.apply(prepared, simd.load(source));
        simd.store(simd.xor(simd.load(target), image), target);
    }
    for (target, &source) in targets.into_remainder().iter_mut().zip(sources.remainder()) {
        *target ^= map.image(source);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    #[test]
    fn every_backend_applies_the_map_to_every_byte() {
        let images = [0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d];
        let image =
            |byte: u8| (0..8).filter(|bit| byte >> bit & 1 == 1).fold(0, |sum, bit| sum ^ images[bit]);
        let source: Vec<u8> = (0..300).map(|i| i as u8).collect();
        let expected: Vec<u8> = source.iter().map(|&byte| image(byte) ^ 0x5a).collect();
        for backend in Backend::every() {
            let mut target = [0x5a; 300];
            ByteMap::new(images).add_to(backend, &mut target, &source);
            assert_eq!(target[..], expected, "{backend:?}");
        }
    }
}
