//! Where a word's reliabilities, or its other reads, lie among those of a batch or a stream.

use core::ops::Range;

use super::{Kind, Values};
use crate::error::check_length;
use crate::plan::Plan;
use crate::symbol::Symbols;
use crate::{InputError, limits};

/// How the caller holds symbols.
#[derive(Clone, Copy)]
pub(crate) enum Packing {
    /// One to an integer.
    Integers,
    /// In a stream, little-endian in this many bytes.
    Bytes(usize),
    /// In a stream, eight to a byte.
    Bits,
}

impl Packing {
    /// The values that [`Kind::Bits`] has for each symbol.
    fn bits(self, plan: &Plan) -> usize {
        match self {
            Self::Integers => plan.alphabet.bits(),
            Self::Bytes(width) => 8 * width,
            Self::Bits => 1,
        }
    }

    /// Refuses what does not match this many symbols.
    pub fn check(self, plan: &Plan, kind: &Kind<'_>, symbols: usize) -> Result<(), InputError> {
        let exactly = |what, unit, length, wanted| check_length(what, unit, length, wanted, wanted);
        match kind {
            Kind::Bits(values) => exactly(
                "the list of bit reliabilities",
                "values",
                values.len(),
                symbols.saturating_mul(self.bits(plan)),
            ),
            Kind::Symbols(values) => {
                exactly("the list of symbol reliabilities", "values", values.len(), symbols)
            }
            Kind::Reads(reads) => {
                check_length("the list of other reads", "entries", reads.len(), 0, limits::READS - 1)?;
                reads.iter().try_for_each(|read| match self {
                    Self::Integers => exactly("another read", "symbols", read.len(), symbols),
                    _ if !matches!(read, Symbols::U8(_)) => {
                        exactly("each integer of a stream's read", "bytes", read.bytes_each(), 1)
                    }
                    _ => exactly("another read", "bytes", read.len(), symbols * self.bits(plan) / 8),
                })
            }
        }
    }
}

/// One word's part of what the caller gave.
#[derive(Clone)]
pub(crate) struct Source<'a> {
    pub kind: &'a Kind<'a>,
    pub packing: Packing,
    /// The word's symbols among all the caller's.
    pub span: Range<usize>,
}

impl Source<'_> {
    /// The index among all the caller's symbols.
    #[inline]
    fn index(&self, place: usize) -> usize {
        self.span.start + place
    }

    /// The reliability of a symbol, from [`Kind::Symbols`].
    #[inline]
    pub fn of_symbol(&self, values: Values<'_>, place: usize) -> f32 {
        values.magnitude(self.index(place))
    }

    /// The reliabilities of a symbol's bits, from [`Kind::Bits`], starting with the least significant.
    #[inline]
    pub fn of_bits(&self, plan: &Plan, values: Values<'_>, place: usize, out: &mut [f32]) {
        let index = self.index(place);
        let bits = out.len();
        for (bit, out) in out.iter_mut().enumerate() {
            *out = values.magnitude(match self.packing {
                Packing::Integers => index * bits + (bits - 1 - bit),
                Packing::Bytes(width) => index * 8 * width + (bit ^ 7),
                Packing::Bits if plan.lsb_first => index ^ 7,
                Packing::Bits => index,
            });
        }
    }

    /// What a read has at a place. It need not be a symbol.
    #[inline]
    pub fn of_read(&self, plan: &Plan, read: Symbols<'_>, place: usize) -> u32 {
        let index = self.index(place);
        match self.packing {
            Packing::Integers => read.get(index),
            Packing::Bytes(width) => {
                (0..width).rev().fold(0, |symbol, byte| symbol << 8 | read.get(index * width + byte))
            }
            Packing::Bits => read.get(index / 8) >> plan.packed(0).shift(index) & 1,
        }
    }

    /// How many zeros it takes, at least, to leave a symbol's worth of the evidence unknown.
    pub fn weights_per_symbol(&self, plan: &Plan) -> usize {
        if matches!(self.kind, Kind::Bits(_)) && plan.gf().is_binary() { plan.alphabet.bits() } else { 1 }
    }

    /// At least as many as the word has reliabilities that are zero.
    pub fn count_zeros(&self, plan: &Plan) -> usize {
        let (values, each) = match *self.kind {
            Kind::Bits(values) => (values, self.packing.bits(plan)),
            Kind::Symbols(values) => (values, 1),
            Kind::Reads(_) => return 0,
        };
        values.count_zeros(self.span.start * each..self.span.end * each)
    }

    /// At least as many as the symbols in which any one other read differs from the word.
    pub fn count_disputes(&self, plan: &Plan, word: Symbols<'_>) -> usize {
        let Kind::Reads(reads) = self.kind else { return 0 };
        let disputes = |&read: &Symbols<'_>| match (word, read, self.packing) {
            (Symbols::Bits(ours, _), Symbols::U8(theirs), Packing::Bits) => {
                differing_bits(ours, &theirs[self.span.start / 8..])
            }
            (Symbols::U8(ours), Symbols::U8(theirs), _) => {
                ours.iter().zip(&theirs[self.span.clone()]).filter(|(a, b)| a != b).count()
            }
            _ => (0..word.len()).filter(|&place| word.get(place) != self.of_read(plan, read, place)).count(),
        };
        reads.iter().map(disputes).max().unwrap_or(0)
    }
}

fn differing_bits(ours: &[u8], theirs: &[u8]) -> usize {
    ours.iter().zip(theirs).map(|(a, b)| (a ^ b).count_ones() as usize).sum()
}
