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
    /// The images of the low nibble's values, and of the high one's.
    pub(crate) nibbles: [[u8; 16]; 2],
    /// Byte 7 - i holds the input bits that feed output bit i, as `gf2p8affine` reads it.
    pub(crate) matrix: u64,
    pub(crate) images: [u8; 8],
}

impl ByteMap {
    /// The map that takes the byte `1 << i` to `images[i]`.
    pub fn new(images: [u8; 8]) -> Self {
        let mut map = Self { images, ..Self::default() };
        for (table, images) in map.nibbles.iter_mut().zip(images.as_chunks::<4>().0) {
            // The eight entries below 8 are the bytes of one integer, and those above add the last image.
            const WITH_BIT: [u64; 3] = [0x0100_0100_0100_0100, 0x0101_0000_0101_0000, 0x0101_0101_0000_0000];
            let below = (0..3).fold(0, |sum, bit| sum ^ (u64::from(images[bit]) * WITH_BIT[bit]));
            let above = below ^ u64::from_ne_bytes([images[3]; 8]);
            *table = bytemuck::cast([below.to_le_bytes(), above.to_le_bytes()]);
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
        self.nibbles[0][usize::from(byte & 15)] ^ self.nibbles[1][usize::from(byte >> 4)]
    }

    /// Writes the image of each byte.
    pub fn translate(&self, backend: Backend, bytes: &[u8], images: &mut [u8]) {
        let images = &mut images[..bytes.len()];
        dispatch!(backend, |simd| self.translate_on(simd, bytes, images));
    }

    #[inline(always)]
    fn translate_on<S: Simd>(&self, simd: S, bytes: &[u8], images: &mut [u8]) {
        let Some(last) = bytes.len().checked_sub(S::LANES) else {
            return images.iter_mut().zip(bytes).for_each(|(image, &byte)| *image = self.image(byte));
        };
        let map = simd.prepare(self);
        // The last vector overlaps the one before it.
        for start in (0..last).step_by(S::LANES).chain([last]) {
            simd.store(simd.apply(map, simd.load(&bytes[start..])), &mut images[start..]);
        }
    }

    /// The map that agrees with a linear function.
    pub fn of(function: impl Fn(u8) -> u8) -> Self {
        Self::new(core::array::from_fn(|bit| function(1 << bit)))
    }

    /// The map whose images are the sums of the two maps' images.
    #[inline]
    pub(crate) fn plus(&self, other: &Self) -> Self {
        use core::array::from_fn;
        Self {
            nibbles: from_fn(|half| from_fn(|index| self.nibbles[half][index] ^ other.nibbles[half][index])),
            matrix: self.matrix ^ other.matrix,
            images: from_fn(|bit| self.images[bit] ^ other.images[bit]),
        }
    }

    /// The map that applies this one, then `next`.
    pub fn then(&self, next: &Self) -> Self {
        Self::new(self.images.map(|image| next.image(image)))
    }

    /// The inverse of this map on the bytes below 2^`bits`, where it must be one to one. Bytes that
    /// are no image of those go to 2^`bits` or above.
    pub fn inverse(&self, bits: u32) -> Self {
        // Pairs of an image and its source, reduced until each image is one bit.
        let mut pairs = [(0_u8, 0_u8); 8];
        let mut rank = 0;
        let known = self.images[..bits as usize].iter().copied();
        for mut image in known.chain((0..8).map(|bit| 1 << bit)) {
            let mut source = 1_u8.unbounded_shl(rank);
            for (bit, pair) in pairs.iter().enumerate() {
                if image >> bit & 1 == 1 {
                    image ^= pair.0;
                    source ^= pair.1;
                }
            }
            let Some(pivot) = image.checked_ilog2() else { continue };
            for pair in pairs.iter_mut().filter(|pair| pair.0 >> pivot & 1 == 1) {
                *pair = (pair.0 ^ image, pair.1 ^ source);
            }
            pairs[pivot as usize] = (image, source);
            rank += 1;
        }
        Self::new(pairs.map(|pair| pair.1))
    }
}
