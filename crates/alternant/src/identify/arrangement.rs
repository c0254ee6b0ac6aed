//! The ways in which a word may hold a Reed-Solomon codeword.

use crate::algebra::Gf;
use crate::prelude::*;

const MAX_DEPTH: usize = 24;
/// The greatest depth that is tried where it does not divide the length, or beside a guess at the parity.
const MAX_GUESSED_DEPTH: usize = 8;
const MAX_GUESSED_PARITY: usize = 64;
const MAX_PUNCTURED: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrangement {
    RoundRobin {
        depth: usize,
    },
    /// The parity stands apart, so its length must be guessed too.
    Apart {
        style: Style,
        depth: usize,
        parity: usize,
    },
    /// Shortened between the message and the parity.
    Gap {
        parity: usize,
    },
    /// Without the last symbols of the parity.
    Punctured {
        count: usize,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Grouped,
    /// With the lowest power, and so the parity, first.
    GroupedFirst,
    Restart,
    Qr,
}

impl Arrangement {
    /// Those that need no guess, for words of up to `longest` symbols and codewords of up to `cycle`.
    pub fn usual(longest: usize, cycle: usize, thorough: bool) -> Vec<Self> {
        let depths = longest.div_ceil(cycle)..=MAX_DEPTH.min(longest / 3);
        let likely =
            depths.filter(|&depth| longest.is_multiple_of(depth) || (thorough && depth <= MAX_GUESSED_DEPTH));
        likely.map(|depth| Self::RoundRobin { depth }).collect()
    }

    /// All the others.
    pub fn rare(longest: usize, cycle: usize) -> Vec<Self> {
        let parities = |depth: usize| 2..=MAX_GUESSED_PARITY.min((longest - 1) / depth);
        let mut all = Vec::new();
        for depth in longest.div_ceil(cycle).max(2)..=MAX_GUESSED_DEPTH {
            // Codewords of one length have the same words in the last two styles as in round robin.
            let styles = [Style::Grouped, Style::GroupedFirst, Style::Restart, Style::Qr];
            for &style in &styles[..if longest.is_multiple_of(depth) { 2 } else { 4 }] {
                all.extend(parities(depth).map(|parity| Self::Apart { style, depth, parity }));
            }
        }
        if longest < cycle {
            all.extend(parities(1).map(|parity| Self::Gap { parity }));
            all.extend((1..=MAX_PUNCTURED.min(cycle - longest)).map(|count| Self::Punctured { count }));
        }
        all
    }

    pub fn depth(self) -> usize {
        match self {
            Self::RoundRobin { depth } | Self::Apart { depth, .. } => depth,
            Self::Gap { .. } | Self::Punctured { .. } => 1,
        }
    }

    /// The positions that a codeword of the longest word covers.
    pub fn length(self, longest: usize) -> usize {
        longest.div_ceil(self.depth()) + self.punctured()
    }

    pub fn punctured(self) -> usize {
        if let Self::Punctured { count } = self { count } else { 0 }
    }

    /// Whether a code with this many shared roots, a^`step` apart, bears the guess out.
    pub fn suits(self, roots: usize, step: u64) -> bool {
        match self {
            Self::RoundRobin { .. } => true,
            Self::Apart { parity, .. } | Self::Gap { parity } => roots == parity,
            Self::Punctured { .. } => roots > 1 && step == 1,
        }
    }

    /// A polynomial that has the code's roots if the guess is right, highest power first. The word
    /// holds elements of `field`, in which the code's element a is `generator`.
    pub fn polynomial(self, word: &[u32], field: &Gf, generator: u32) -> Option<Vec<u32>> {
        let turns = |symbols: &[u32], depth| symbols.iter().step_by(depth).copied().collect::<Vec<u32>>();
        match self {
            // The codeword that holds the last symbol, which a mask treats alike in words of any length.
            Self::RoundRobin { depth } => Some(turns(&word[(word.len() - 1) % depth..], depth)),
            Self::Apart { style: Style::GroupedFirst, depth, parity } => {
                let message = word.get(depth * parity..)?;
                Some(word[..parity].iter().copied().chain(turns(message, depth)).rev().collect())
            }
            Self::Apart { style, depth, parity } => {
                let (message, checks) = word.split_at(word.len().checked_sub(depth * parity)?);
                let odd = if style == Style::Qr { message.len() % depth } else { 0 };
                let checks =
                    if style == Style::Grouped { checks[..parity].to_vec() } else { turns(checks, depth) };
                Some([turns(&message[..message.len() - odd], depth), checks].concat())
            }
            Self::Gap { parity } => {
                let (message, checks) = word.split_at(word.len().checked_sub(parity)?);
                Some([message, &vec![0; field.order as usize - 1 - word.len()], checks].concat())
            }
            // Weighing each symbol by the locator of the punctures leaves a code with fewer checks.
            Self::Punctured { count } => {
                let locator = |point| field.product_at(point, field.powers(generator).take(count));
                let points = field.powers(generator).skip(count);
                let mut weighed: Vec<u32> = word
                    .iter()
                    .rev()
                    .zip(points)
                    .map(|(&symbol, point)| field.mul(symbol, locator(point)))
                    .collect();
                weighed.reverse();
                Some(weighed)
            }
        }
    }

    /// The keys of a spec that say so.
    pub fn keys(self, longest: usize) -> String {
        match self {
            Self::RoundRobin { depth: 1 } => String::new(),
            Self::RoundRobin { depth } => format!(",interleave={depth}"),
            Self::Apart { style, depth, .. } => {
                let name = match style {
                    Style::Grouped => "grouped",
                    Style::GroupedFirst => "grouped,order=low-first",
                    Style::Restart => "restart",
                    Style::Qr => "qr",
                };
                format!(",interleave={depth},interleave-layout={name}")
            }
            Self::Gap { .. } => ",shorten-at=middle".into(),
            Self::Punctured { count } => format!(",puncture=[{longest}-{}]", longest + count - 1),
        }
    }
}
