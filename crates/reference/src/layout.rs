//! How codewords are written as words, from `docs/codes.md` and the standards.

use std::ops::Range;

use crate::{Code, errors};

/// How the symbols of several codewords take turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interleaving {
    /// Symbol j belongs to codeword j mod the depth.
    RoundRobin,
    /// The message takes turns, and the parity starts again at the first codeword.
    Restart,
    /// As `Restart`, but the codewords hold consecutive runs of the message, the shorter ones first.
    Qr,
    /// The message takes turns, and each codeword's parity stands together.
    Grouped,
}

/// A systematic code, and the way in which it is written.
#[derive(Clone, Debug)]
pub struct Layout {
    /// One codeword at its full length.
    pub code: Code,
    /// The positions of that codeword that hold no message.
    pub parity: Range<usize>,
    /// Whether shortening leaves out the last positions, and not the first.
    pub low_first: bool,
    /// The codewords in a word.
    pub depth: usize,
    /// How they take turns.
    pub interleaving: Interleaving,
    /// The positions of each codeword that are not written.
    pub punctured: Vec<usize>,
    /// The positions whose sum follows the codeword; empty if nothing does.
    pub extra_bit: Vec<usize>,
    /// Symbols added to the end of the word.
    pub mask: Vec<u32>,
}

/// One of a word's codewords.
#[derive(Clone, Debug)]
pub struct Strand {
    /// Its code, shortened to fit.
    pub code: Code,
    /// Where each of its symbols stands in the word, unless it is punctured.
    pub places: Vec<Option<usize>>,
    /// Which of its symbols are message.
    message: Vec<usize>,
}

/// Takes one item from each list in turn, passing over the lists that have run out.
fn in_turns<T: Copy>(lists: &[Vec<T>]) -> Vec<T> {
    let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
    (0..longest).flat_map(|turn| lists.iter().filter_map(move |list| list.get(turn).copied())).collect()
}

impl Layout {
    /// A word that is one codeword, whose last `parity` symbols are its parity.
    pub fn new(code: Code, parity: usize) -> Self {
        Self {
            parity: code.points.len() - parity..code.points.len(),
            code,
            low_first: false,
            depth: 1,
            interleaving: Interleaving::RoundRobin,
            punctured: Vec::new(),
            extra_bit: Vec::new(),
            mask: Vec::new(),
        }
    }

    /// The same cyclic code with its lowest power first, and so its parity too.
    pub fn low_first(mut self) -> Self {
        self.code.points.reverse();
        self.code.multipliers.reverse();
        Self { low_first: true, ..self.parity_at(0) }
    }

    /// With the parity starting at this position.
    pub fn parity_at(self, start: usize) -> Self {
        Self { parity: start..start + self.parity.len(), ..self }
    }

    /// With `depth` codewords in a word.
    pub fn interleave(self, depth: usize, interleaving: Interleaving) -> Self {
        Self { depth, interleaving, ..self }
    }

    /// Without these positions of each codeword.
    pub fn puncture(self, positions: &[usize]) -> Self {
        Self { punctured: positions.to_vec(), ..self }
    }

    /// With the sum of these bits after the codeword.
    pub fn extra_bit(self, positions: impl IntoIterator<Item = usize>) -> Self {
        Self { extra_bit: positions.into_iter().collect(), ..self }
    }

    /// With these symbols added to the end of the word.
    pub fn mask(self, symbols: &[u32]) -> Self {
        Self { mask: symbols.to_vec(), ..self }
    }

    /// The symbols in a message that is not shortened.
    pub fn dimension(&self) -> usize {
        self.depth * (self.code.points.len() - self.parity.len())
    }

    /// How much longer a word is than its message.
    pub fn redundancy(&self) -> usize {
        self.depth * (self.parity.len() - self.punctured.len() + usize::from(!self.extra_bit.is_empty()))
    }

    /// The positions of the full-length code that remain in one codeword of a word of this length.
    fn remaining(&self, index: usize, length: usize) -> Range<usize> {
        let message = length - self.redundancy();
        let rank = if self.interleaving == Interleaving::Qr { self.depth - 1 - index } else { index };
        let count = (rank..message).step_by(self.depth).count() + self.parity.len();
        let full = self.code.points.len();
        if self.low_first { 0..count } else { full - count..full }
    }

    /// For each symbol of a word but the extra bits, its codeword and its position in the full-length code.
    fn sources(&self, length: usize) -> Vec<(usize, usize)> {
        let written = |wanted: &dyn Fn(usize) -> bool| -> Vec<Vec<(usize, usize)>> {
            let of_codeword = |index| {
                self.remaining(index, length)
                    .filter(|position| wanted(*position) && !self.punctured.contains(position))
                    .map(|position| (index, position))
                    .collect()
            };
            (0..self.depth).map(of_codeword).collect()
        };
        let before = in_turns(&written(&|position| position < self.parity.start));
        let after = in_turns(&written(&|position| position >= self.parity.end));
        let parities = written(&|position| self.parity.contains(&position));
        match self.interleaving {
            Interleaving::RoundRobin => in_turns(&written(&|_| true)),
            Interleaving::Restart | Interleaving::Qr => [before, in_turns(&parities), after].concat(),
            Interleaving::Grouped => [before, parities.concat(), after].concat(),
        }
    }

    /// The codewords of a word of this length.
    pub fn strands(&self, length: usize) -> Vec<Strand> {
        let mut places = vec![vec![None; self.code.points.len()]; self.depth];
        for (place, (index, position)) in self.sources(length).into_iter().enumerate() {
            places[index][position] = Some(place);
        }
        let strand = |index: usize| {
            let remaining = self.remaining(index, length);
            let code = Code {
                points: self.code.points[remaining.clone()].to_vec(),
                multipliers: self.code.multipliers[remaining.clone()].to_vec(),
                ..self.code.clone()
            };
            let is_message = |i: &usize| !self.parity.contains(&(remaining.start + i));
            let message = (0..remaining.len()).filter(is_message).collect();
            Strand { code, places: places[index][remaining].to_vec(), message }
        };
        (0..self.depth).map(strand).collect()
    }

    /// Combines the end of a word with the mask.
    fn with_mask(&self, word: &[u32], combine: impl Fn(u32, u32) -> u32) -> Vec<u32> {
        let mut word = word.to_vec();
        for (symbol, &mask) in word.iter_mut().rev().zip(self.mask.iter().rev()) {
            *symbol = combine(*symbol, mask);
        }
        word
    }

    /// Each codeword as decoded, and the errors that its radius had left; nothing if one is beyond it.
    fn codewords(&self, unmasked: &[u32], erased: &[usize]) -> Option<Vec<(Strand, Vec<u32>, usize)>> {
        let decode = |strand: Strand| {
            let symbols: Vec<u32> =
                strand.places.iter().map(|place| place.map_or(0, |place| unmasked[place])).collect();
            let is_unknown = |i: &usize| strand.places[*i].is_none_or(|place| erased.contains(&place));
            let unknown: Vec<usize> = (0..symbols.len()).filter(is_unknown).collect();
            let codeword = strand.code.decode(&symbols, &unknown)?;
            let spare = (self.code.checks - unknown.len()) / 2 - errors(&codeword, &symbols, &unknown);
            Some((strand, codeword, spare))
        };
        self.strands(unmasked.len()).into_iter().map(decode).collect()
    }

    /// The word as it was written, if every one of its codewords is within the designed radius.
    pub fn decode(&self, word: &[u32], erased: &[usize]) -> Option<Vec<u32>> {
        let field = self.code.field;
        let mut unmasked = self.with_mask(word, |symbol, mask| field.sub(symbol, mask));
        for (index, (strand, codeword, spare)) in self.codewords(&unmasked, erased)?.into_iter().enumerate() {
            for (place, &symbol) in strand.places.iter().zip(&codeword) {
                if let Some(place) = *place {
                    unmasked[place] = symbol;
                }
            }
            if !self.extra_bit.is_empty() {
                let last = word.len() - self.depth + index;
                let sum = self.extra_bit.iter().map(|&position| codeword[position]).sum::<u32>() % 2;
                if unmasked[last] != sum && !erased.contains(&last) && spare == 0 {
                    return None;
                }
                unmasked[last] = sum;
            }
        }
        Some(self.with_mask(&unmasked, |symbol, mask| field.add(symbol, mask)))
    }

    /// The message of an undamaged word, and nothing for any other.
    pub fn message(&self, word: &[u32]) -> Option<Vec<u32>> {
        self.decode(word, &[]).filter(|decoded| decoded == word)?;
        let unmasked = self.with_mask(word, |symbol, mask| self.code.field.sub(symbol, mask));
        let messages: Vec<Vec<u32>> = self
            .codewords(&unmasked, &[])?
            .into_iter()
            .map(|(strand, codeword, _)| strand.message.iter().map(|&i| codeword[i]).collect())
            .collect();
        Some(if self.interleaving == Interleaving::Qr { messages.concat() } else { in_turns(&messages) })
    }
}
