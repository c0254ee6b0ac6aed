//! How symbols are held in the bytes of a stream.

/// One way to hold them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// Eight bits to a byte, the most significant first.
    MsbFirst,
    /// Eight bits to a byte, the least significant first.
    LsbFirst,
    /// This many bytes to a symbol, little-endian.
    Bytes(usize),
}

impl Packing {
    /// The symbols that bytes hold.
    pub fn unpack(self, bytes: &[u8]) -> Vec<u32> {
        let bits = |order: [u32; 8]| {
            bytes.iter().flat_map(|&byte| order.map(|bit| u32::from(byte) >> bit & 1)).collect()
        };
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
        match self {
            Self::MsbFirst => bits([7, 6, 5, 4, 3, 2, 1, 0]),
            Self::LsbFirst => bits([0, 1, 2, 3, 4, 5, 6, 7]),
            Self::Bytes(width) => bytes.chunks(width).map(number).collect(),
        }
    }

    /// The bytes that hold symbols. Zeros fill the last byte of bits.
    pub fn pack(self, symbols: &[u32]) -> Vec<u8> {
        let lsb_first = |bits: &[u32]| bits.iter().rev().fold(0_u8, |byte, &bit| byte << 1 | bit as u8);
        match self {
            Self::MsbFirst => symbols.chunks(8).map(|bits| lsb_first(bits).reverse_bits()).collect(),
            Self::LsbFirst => symbols.chunks(8).map(lsb_first).collect(),
            Self::Bytes(1) => symbols.iter().map(|&symbol| symbol as u8).collect(),
            Self::Bytes(width) => {
                symbols.iter().flat_map(|symbol| symbol.to_le_bytes().into_iter().take(width)).collect()
            }
        }
    }
}
