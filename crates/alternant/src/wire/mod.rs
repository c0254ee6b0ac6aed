//! How codewords are written as a word: an extra bit, puncturing, interleaving and a mask, in that order.
//!
//! A symbol has a *position* in its codeword and a *place* in the word. A [`Layout`] is what the keys
//! of a spec say, and a [`WireMap`] is what follows from it for words of one length. A [`PageMap`] puts
//! words into a page of flash.

mod bits;
pub(crate) mod integer;
mod map;
mod page;
mod scrambler;

pub(crate) use bits::{BitOrder, copy_bits};
pub(crate) use map::{Run, WireMap};
pub(crate) use page::{Content, PageMap, Span};
pub(crate) use scrambler::Scrambler;

use crate::prelude::*;

/// Where the codewords' symbols go. The styles differ only in the parity, and when the message does
/// not divide evenly among the codewords.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Interleaving {
    /// Symbol j belongs to codeword j modulo the depth, from the first to the last.
    #[default]
    RoundRobin,
    /// The same, but the parity starts again at codeword 0.
    Restart,
    /// As `Restart`, with the longer codewords last; the message is their messages end to end.
    Qr,
    /// Each codeword's parity stands together.
    Grouped,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// The symbols that a codeword has beyond its message, punctured ones included.
    pub parity: usize,
    /// The message symbols that come before the parity, unless all do. Round robin has no need of it.
    pub parity_at: Option<usize>,
    /// The codewords in a word.
    pub depth: usize,
    pub interleaving: Interleaving,
    /// Positions of the unshortened codeword that are not written, ascending.
    pub punctured: Vec<usize>,
    /// The positions whose sum follows the codeword as one more, ascending.
    pub extra_bit: Option<Vec<usize>>,
    /// Added to the last symbols of the word.
    pub mask: Vec<u32>,
    /// Whether a word can be shorter than the code.
    pub shortens: bool,
    /// The bytes that packed parity fills, if more than it needs.
    pub parity_bytes: usize,
    /// A byte of the bits that pad a packed word.
    pub filler: u8,
}

impl Layout {
    /// One codeword, as it is.
    pub fn new(parity: usize) -> Self {
        Self { parity, depth: 1, ..Self::default() }
    }

    /// Whether a word is one codeword and nothing else, apart from a mask.
    #[inline]
    pub fn is_single(&self) -> bool {
        self.depth == 1 && self.punctured.is_empty() && self.extra_bit.is_none()
    }

    /// Whether a word is exactly one codeword.
    #[inline]
    pub fn is_direct(&self) -> bool {
        self.is_single() && self.mask.is_empty()
    }

    /// The extra bits of each codeword: 0 or 1.
    #[inline]
    pub fn extra_bits(&self) -> usize {
        self.extra_bit.is_some().into()
    }

    /// How much longer a word is than its message.
    #[inline]
    pub fn redundancy(&self) -> usize {
        self.depth * (self.parity - self.punctured.len() + self.extra_bits())
    }

    /// What the mask adds at `place` of a word of this length.
    #[inline]
    pub fn mask_at(&self, place: usize, length: usize) -> u32 {
        (place + self.mask.len()).checked_sub(length).map_or(0, |index| self.mask[index])
    }

    /// The extra bit that follows a codeword, if it has one.
    pub fn extra_bit_of(&self, codeword: &[u32]) -> Option<u32> {
        let covered = self.extra_bit.as_ref()?;
        Some(covered.iter().fold(0, |sum, &position| sum ^ codeword[position]))
    }
}
