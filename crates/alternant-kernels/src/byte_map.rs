//! Maps from bytes to bytes that are linear over GF(2).
//!
//! A product with a constant in a binary field is such a map, in any basis, and so is a change of
//! basis. GFNI applies one as a bit matrix; the other backends look up the two nibbles.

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
            let bit = nibble.trailing_zeros() as usize;
            let rest = nibble & (nibble - 1);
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
}
