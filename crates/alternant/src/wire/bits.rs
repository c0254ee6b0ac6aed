//! Runs of bits at any offset in bytes, with either end of a byte first.

/// Which bit of a byte comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOrder {
    Msb,
    Lsb,
    /// Bits 3 to 0, and then 7 to 4. Once its nibbles are exchanged, a byte is in the first order.
    LowNibble,
}

impl BitOrder {
    pub const NAMES: [(&str, Self); 3] =
        [("msb", Self::Msb), ("lsb", Self::Lsb), ("low-nibble", Self::LowNibble)];

    /// The power of two that the bit with this index has in its byte.
    #[inline]
    pub fn shift(self, index: usize) -> usize {
        match self {
            Self::Msb => (index % 8) ^ 7,
            Self::Lsb => index % 8,
            Self::LowNibble => (index % 8) ^ 3,
        }
    }

    #[inline]
    pub fn get(self, bytes: &[u8], index: usize) -> bool {
        bytes[index / 8] >> self.shift(index) & 1 == 1
    }

    #[inline]
    pub fn flip(self, bytes: &mut [u8], index: usize) {
        bytes[index / 8] ^= 1 << self.shift(index);
    }

    #[inline]
    pub fn set(self, bytes: &mut [u8], index: usize, bit: bool) {
        if self.get(bytes, index) != bit {
            self.flip(bytes, index);
        }
    }
}

/// Copies `count` bits from the bit `from` of `source` to the bit `to` of `target`.
#[inline]
pub(crate) fn copy_bits(
    source: &[u8],
    mut from: usize,
    target: &mut [u8],
    mut to: usize,
    count: usize,
    lsb_first: bool,
) {
    let end = to + count;
    if !to.is_multiple_of(8) {
        let head = count.min(8 - to % 8);
        merge(&mut target[to / 8], to % 8..to % 8 + head, byte_at(source, from, lsb_first), lsb_first);
        from += head;
        to += head;
    }
    let whole = (end - to) / 8;
    let bytes = &mut target[to / 8..][..whole];
    let shift = from % 8;
    if shift == 0 {
        bytes.copy_from_slice(&source[from / 8..][..whole]);
    } else if whole > 0 {
        let pairs = source[from / 8..].iter().zip(&source[from / 8 + 1..][..whole]);
        if lsb_first {
            bytes
                .iter_mut()
                .zip(pairs)
                .for_each(|(byte, (low, high))| *byte = low >> shift | high << (8 - shift));
        } else {
            bytes
                .iter_mut()
                .zip(pairs)
                .for_each(|(byte, (high, low))| *byte = high << shift | low >> (8 - shift));
        }
    }
    let tail = (end - to) % 8;
    if tail > 0 {
        merge(&mut target[end / 8], 0..tail, byte_at(source, from + 8 * whole, lsb_first), lsb_first);
    }
}

/// The eight bits from an index on, with zeros past the end.
#[inline]
fn byte_at(bytes: &[u8], index: usize, lsb_first: bool) -> u8 {
    let pair = [0, 1].map(|next| bytes.get(index / 8 + next).copied().unwrap_or(0));
    if lsb_first {
        (u16::from_le_bytes(pair) >> (index % 8)) as u8
    } else {
        (u16::from_be_bytes(pair) >> (8 - index % 8)) as u8
    }
}

/// Puts the first bits of `source` at some bits of a byte. They are fewer than eight.
#[inline]
fn merge(byte: &mut u8, bits: core::ops::Range<usize>, source: u8, lsb_first: bool) {
    let (mask, moved) = if lsb_first {
        (!(u8::MAX << bits.len()) << bits.start, source << bits.start)
    } else {
        (!(u8::MAX >> bits.len()) >> bits.start, source >> bits.start)
    };
    *byte = *byte & !mask | moved & mask;
}
