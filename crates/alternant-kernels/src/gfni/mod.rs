//! Byte codes on AVX-512 with GFNI, where any two vectors multiply lane by lane.
//!
//! `gf2p8mul` works modulo 0x11b only. Every field of 2, 4, 16 or 256 elements embeds in that one by
//! a map that is linear over GF(2), so one affine instruction carries symbols in and one carries
//! results out.

mod batch;
mod decoder;
mod embedding;
mod product;

pub use decoder::{Decoder, Proposal};
pub use embedding::Embedding;
pub use product::Product;

/// The most checks that a [`Decoder`] takes.
pub const MAX_CHECKS: usize = 64;
/// The most words that [`Decoder::propose_group`] solves side by side.
pub const GROUP: usize = 64;

/// Byte i is i.
const COUNTING: [u8; 256] = {
    let (mut bytes, mut i) = ([0; 256], 0);
    while i < 256 {
        bytes[i] = i as u8;
        i += 1;
    }
    bytes
};

/// A mask of the lowest `count` lanes, or of all 64.
#[inline(always)]
fn lowest(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { u64::MAX }
}
