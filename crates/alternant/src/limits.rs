//! The sizes past which a code is refused. Specs are untrusted, so each is checked before allocating.

/// Symbols in one codeword.
pub(crate) const LENGTH: usize = 1 << 20;
/// Checks, and parity symbols, in one codeword.
pub(crate) const CHECKS: usize = 65_535;
/// Symbols in a word of interleaved codewords.
pub(crate) const WORD: usize = 1 << 24;
/// Field operations, roughly, in any one step of building a code or decoding a word the plain way.
pub(crate) const WORK: u64 = 1 << 32;
/// Entries in a dense matrix.
pub(crate) const MATRIX: u64 = 1 << 25;
/// Bytes in a spec.
pub(crate) const TEXT: usize = 1 << 25;
