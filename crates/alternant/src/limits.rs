//! The sizes past which a code is refused. Specs are untrusted, so each is checked before allocating.

/// Symbols in one codeword.
pub(crate) const LENGTH: usize = 1 << 20;
/// Checks, and parity symbols, in one codeword.
pub(crate) const CHECKS: usize = 65_535;
/// Symbols in a word of interleaved codewords, which is held in memory. Packed bits are counted in 32 bits.
pub(crate) const WORD: usize = 1 << if usize::BITS < 64 { 29 } else { 34 };
pub(crate) const BINARY_WORD: usize = 1 << 28;
/// Symbols in a word that the library makes copies of its own accord.
pub(crate) const COPIED_WORD: usize = 1 << 24;
/// The length of a codeword times its checks, weighed by the cost of a product in its field.
pub(crate) const DECODING: u64 = 1 << 33;
/// Field operations, roughly, in any one step of building a code, or of a named algorithm.
pub(crate) const WORK: u64 = 1 << 32;
/// Entries in a dense matrix.
pub(crate) const MATRIX: u64 = 1 << 25;
/// Bytes in a spec.
pub(crate) const TEXT: usize = 1 << 25;
/// Reads of the same data.
pub(crate) const READS: usize = 256;
/// Bits of parity, and entries, in the binary checks that ordered statistics eliminates on.
pub(crate) const IMAGE_ROWS: usize = 2048;
pub(crate) const IMAGE: u64 = 1 << 28;
