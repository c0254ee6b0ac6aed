//! The map from a small binary field into the field of `gf2p8mul`.

use core::array;

use crate::arch::Avx512;
use crate::backend::Token;
use crate::{Backend, ByteMap};

/// A field's image in GF(2)\[x\] / 0x11b, on a processor with GFNI.
pub struct Embedding {
    pub(super) token: Avx512,
    pub(super) into: ByteMap,
    /// Undoes `into` on its image.
    pub(super) back: ByteMap,
}

/// A product modulo 0x11b.
pub(super) fn mul(a: u8, b: u8) -> u8 {
    (0..8).rev().fold(0, |sum: u8, bit| (sum << 1) ^ ((sum >> 7) * 0x1b) ^ ((b >> bit & 1) * a))
}

/// The map that applies `first`, then `second`.
pub(super) fn compose(first: &ByteMap, second: &ByteMap) -> ByteMap {
    ByteMap::new(first.images.map(|image| second.image(image)))
}

impl Embedding {
    /// Sends x to a root of the irreducible `modulus`. There is none unless its degree divides 8.
    pub fn new(backend: Backend, modulus: u32) -> Option<Self> {
        let (Token::Avx512(token), bits @ 1..=8) = (backend.0, modulus.ilog2() as usize) else {
            return None;
        };
        let value = |x: u8| (0..=bits).rev().fold(0, |sum, bit| mul(sum, x) ^ (modulus >> bit & 1) as u8);
        let root = (0..=255).find(|&x| value(x) == 0)?;
        // Complete the powers of the root to a basis, so that the map has an inverse.
        let mut images = [0; 8];
        for bit in 0..8 {
            let known = ByteMap::new(images);
            images[bit] = match bit {
                0 => 1,
                _ if bit < bits => mul(images[bit - 1], root),
                _ => (0..8).map(|b| 1 << b).find(|&unit| (0..=255).all(|x| known.image(x) != unit))?,
            };
        }
        let into = ByteMap::new(images);
        let preimage = |bit: usize| (0..=255).find(|&x| into.image(x) == 1 << bit).unwrap_or(0);
        Some(Self { token, into, back: ByteMap::new(array::from_fn(preimage)) })
    }
}
