//! A short binary word as an integer, whose bit i is the symbol at place i.

use crate::symbol::{Packed, Symbols, SymbolsMut};

/// The most symbols that an integer holds.
pub(crate) const MAX_LENGTH: usize = 64;

/// The product with this gathers the lowest bits of eight bytes in its top byte.
const GATHER: u64 = 0x0102_0408_1020_4080;

/// Every symbol is 0 or 1, and there is at least one.
#[inline(always)]
pub(crate) fn read(word: Symbols<'_>) -> u64 {
    let length = word.len();
    let gather = |octet: &[u8; 8]| u64::from_le_bytes(*octet).wrapping_mul(GATHER) >> 56;
    match word {
        Symbols::U8(symbols) if length >= 8 => {
            let whole = symbols.as_chunks().0.iter().rev().fold(0, |bits, octet| bits << 8 | gather(octet));
            whole | symbols.last_chunk().map_or(0, gather) << (length - 8)
        }
        Symbols::Bits(bytes, packed) => {
            let bits =
                bytes[..length.div_ceil(8)].iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
            let bits = if packed.lsb_first { bits } else { bits.swap_bytes().reverse_bits() };
            bits & u64::MAX >> (MAX_LENGTH - length)
        }
        _ => (0..length).fold(0, |bits, place| bits | u64::from(word.get(place)) << place),
    }
}

#[inline]
pub(crate) fn write(bits: u64, word: &mut SymbolsMut<'_>) {
    let bytes = bits.to_le_bytes();
    let mut symbols = [0_u8; MAX_LENGTH];
    let length = word.len();
    let packed = Symbols::Bits(&bytes, Packed { length: MAX_LENGTH as u32, lsb_first: true });
    packed.read(0, 1, &mut symbols[..length.next_multiple_of(8)]);
    word.write(0, 1, &symbols[..length]);
}
