//! How codewords become a word as written: puncturing, interleaving, an extra bit, a mask.
//!
//! The steps apply in that order when encoding. Each interleaved codeword is a *lane*.

use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// Where the lanes' symbols go. The styles differ only in the parity, and when the message does not
/// divide evenly among the lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Interleaving {
    /// Symbol j belongs to lane j mod I, from the first to the last.
    #[default]
    RoundRobin,
    /// The same, but the parity starts again at lane 0.
    Restart,
    /// As `Restart`, with the longer lanes last; the message is the lanes' messages end to end.
    Qr,
    /// Each lane's parity stands together.
    Grouped,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub lanes: usize,
    pub interleaving: Interleaving,
    /// Positions of the unshortened codeword that are not written, ascending.
    pub punctured: Vec<usize>,
    /// The positions whose sum is written after the codeword.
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

impl Default for Layout {
    fn default() -> Self {
        let (interleaving, punctured, mask) = Default::default();
        Self {
            lanes: 1,
            interleaving,
            punctured,
            extra_bit: None,
            mask,
            shortens: false,
            parity_bytes: 0,
            filler: 0,
        }
    }
}

/// Positions `start`, `start + step` and so on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub start: usize,
    pub step: usize,
    pub count: usize,
}

/// Where one lane stands in a word, and in its message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    runs: [Run; 3],
    pub message: Run,
}

impl Layout {
    /// Whether a word is one codeword and nothing else, apart from a mask.
    #[inline]
    pub fn is_single(&self) -> bool {
        self.lanes == 1 && self.punctured.is_empty() && self.extra_bit.is_none()
    }

    /// Whether a word is exactly one codeword.
    #[inline]
    pub fn is_direct(&self) -> bool {
        self.is_single() && self.mask.is_empty()
    }

    /// Lane `index` of a word with this many message symbols, and `parity` more in each lane.
    pub fn lane(&self, index: usize, message: usize, parity: usize) -> Lane {
        let lanes = self.lanes;
        let rounds = message / self.lanes;
        let left = message % self.lanes;
        let first_long = if self.interleaving == Interleaving::Qr { lanes - left } else { 0 };
        let rank = index.saturating_sub(first_long);
        let long = usize::from(index >= first_long && rank < left);
        let (offset, step) = match self.interleaving {
            Interleaving::RoundRobin => ((index + lanes - left) % lanes, lanes),
            Interleaving::Restart | Interleaving::Qr => (index, lanes),
            Interleaving::Grouped => (index * parity, 1),
        };
        let runs = [
            Run { start: index, step: lanes, count: rounds },
            Run { start: rounds * lanes + rank, step: 1, count: long },
            Run { start: message + offset, step, count: parity },
        ];
        let (start, step) =
            if self.interleaving == Interleaving::Qr { (index * rounds + rank, 1) } else { (index, lanes) };
        Lane { runs, message: Run { start, step, count: rounds + long } }
    }

    /// What the mask adds at `position` of a word of this length.
    #[inline]
    pub fn mask_at(&self, position: usize, length: usize) -> u32 {
        (position + self.mask.len()).checked_sub(length).map_or(0, |index| self.mask[index])
    }

    /// The extra bit that follows a codeword, before any mask, if the word has one.
    pub fn extra_bit_of(&self, codeword: &[u32]) -> Option<u32> {
        self.extra_bit
            .as_ref()
            .map(|positions| positions.iter().fold(0, |sum, &position| sum ^ codeword[position]))
    }

    /// Opens a zero at each punctured position of a codeword whose symbols start at `first`.
    pub fn open_punctures(&self, codeword: &mut [u32], first: usize) {
        let mut end = codeword.len();
        for (before, position) in self.punctured.iter().map(|position| position - first).enumerate().rev() {
            codeword.copy_within(position - before..end - before - 1, position + 1);
            (codeword[position], end) = (0, position);
        }
    }

    /// The index among the written symbols of `position` in a codeword, unless it is punctured.
    pub fn written_index(&self, position: usize, first: usize) -> Option<usize> {
        self.punctured.binary_search(&(first + position)).err().map(|before| position - before)
    }
}

impl Lane {
    /// The symbols that are written.
    pub fn len(&self) -> usize {
        self.runs.iter().map(|run| run.count).sum()
    }

    /// The position in the word of the lane's written symbol `index`.
    pub fn place(&self, index: usize) -> usize {
        let [head, odd, tail] = self.runs;
        match index.checked_sub(head.count) {
            None => head.start + index * head.step,
            Some(past) if past < odd.count => odd.start,
            Some(past) => tail.start + (past - odd.count) * tail.step,
        }
    }

    pub fn gather(&self, word: Symbols<'_>, mut symbols: &mut [u32]) {
        for run in self.runs {
            let part;
            (part, symbols) = symbols.split_at_mut(run.count);
            word.read(run.start, run.step, part);
        }
    }

    pub fn scatter(&self, mut symbols: &[u32], word: &mut SymbolsMut<'_>) {
        for run in self.runs {
            let part;
            (part, symbols) = symbols.split_at(run.count);
            word.write(run.start, run.step, part);
        }
    }
}
