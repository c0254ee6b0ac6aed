//! The map from a small binary field into the field of `gf2p8mul`.

use crate::arch::Avx512;
use crate::backend::Token;
use crate::host::{Arithmetic, Host};
use crate::{Backend, ByteMap};

/// A field's image in GF(2)\[x\] / 0x11b, on a processor with AVX-512 and GFNI.
pub struct Embedding {
    pub(super) token: Avx512,
    pub(super) host: Arithmetic,
    pub(super) into: ByteMap,
    /// Undoes `into` on its image.
    pub(super) back: ByteMap,
}

impl Embedding {
    /// For the field with this irreducible modulus. There is none unless its degree divides 8.
    pub fn new(backend: Backend, modulus: u32) -> Option<Self> {
        let Token::Avx512(token) = backend.0 else { return None };
        let host = Arithmetic::new(Host::HARDWARE);
        let into = host.embedding(modulus)?;
        Some(Self { token, host, into, back: into.inverse(modulus.ilog2()) })
    }
}
