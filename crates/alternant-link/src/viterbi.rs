//! The Viterbi decoder by itself.

use alternant::SoftValue;
use alternant_kernels::Backend;
use alternant_kernels::radio::{Viterbi as Kernel, quantise};

use crate::LinkError;
use crate::error::quoted;
use crate::prelude::*;
use crate::receive::{COARSE, finite};

/// The blocks whose symbols are made ready at a time: a wave of the widest vectors.
const WAVE: usize = 64;
const BLOCK_BYTES: usize = Kernel::BLOCK / 8;
/// The symbols that share a scale.
const SCALED: usize = 1 << 12;

/// Decodes the convolutional code with k = 7 and rate 1/2, whose polynomials are 171 and 133 in octal.
///
/// It decodes overlapping blocks side by side, on the vector kernels. A [`Receiver`](crate::Receiver) has its own.
///
/// ```
/// // The symbols of the CCSDS marker, two of them wrong.
/// let received: u64 = 0x035d_49c2_4ff2_686b ^ 1 << 40 ^ 1 << 23;
/// let pairs: Vec<i8> = (0..64).rev().map(|bit| if received >> bit & 1 == 1 { 40 } else { -40 }).collect();
/// assert_eq!(alternant_link::Viterbi::new().decode(&pairs), [0x1a, 0xcf, 0xfc, 0x1d]);
/// ```
pub struct Viterbi {
    backend: Backend,
    kernel: Kernel,
    floats: Vec<f32>,
    pairs: Vec<i8>,
}

impl Viterbi {
    /// A decoder on the fastest backend.
    pub fn new() -> Self {
        Self::on(Backend::available().next().unwrap_or(Backend::PORTABLE))
    }

    /// A decoder on one of the [`alternant::backends`].
    pub fn with_backend(name: &str) -> Result<Self, LinkError> {
        match Backend::available().find(|backend| backend.name() == name) {
            Some(backend) => Ok(Self::on(backend)),
            None => refuse!("this processor has no backend {}", quoted(name)),
        }
    }

    fn on(backend: Backend) -> Self {
        Self { backend, kernel: Kernel::new(backend), floats: Vec::new(), pairs: Vec::new() }
    }

    /// The likeliest bit for each pair of symbols, eight to a byte from the most significant. Nothing is assumed
    /// of the first and the last state.
    ///
    /// A pair is G1 and then G2, each positive for a one and zero if it was punctured. The scale does not matter.
    pub fn decode<V: SoftValue>(&mut self, pairs: &[V]) -> Vec<u8> {
        let bits = pairs.len() / 2;
        // A short stream has short blocks, since a wave takes as long as one of them.
        let bytes = bits.div_ceil(8).div_ceil(WAVE / 2).clamp(1, BLOCK_BYTES);
        let mut out = vec![0; bits.div_ceil(8).next_multiple_of(bytes)];
        for (index, out) in out.chunks_mut(WAVE * bytes).enumerate() {
            let start = 2 * 8 * index * WAVE * bytes;
            let before = start.min(2 * Kernel::BEFORE);
            let known = &pairs[start - before..(2 * bits).min(start + 2 * (8 * out.len() + Kernel::AFTER))];
            self.pairs.clear();
            self.pairs.resize(2 * (Kernel::BEFORE + 8 * out.len() + Kernel::AFTER), 0);
            let part = known.len().div_ceil(known.len().div_ceil(SCALED));
            let room = self.pairs[2 * Kernel::BEFORE - before..][..known.len()].chunks_mut(part);
            for (symbols, scaled) in known.chunks(part).zip(room) {
                self.floats.clear();
                self.floats.extend(symbols.iter().map(|&symbol| finite(symbol.into())));
                quantise(self.backend, &self.floats, COARSE, scaled);
            }
            let starts: Vec<usize> = (0..8 * out.len()).step_by(8 * bytes).collect();
            self.kernel.decode(&self.pairs, &starts, bytes, out);
        }
        out.truncate(bits.div_ceil(8));
        if let Some(last) = out.last_mut() {
            *last &= u8::MAX << (bits.wrapping_neg() % 8);
        }
        out
    }
}

impl Default for Viterbi {
    fn default() -> Self {
        Self::new()
    }
}
