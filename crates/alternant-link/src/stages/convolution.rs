//! The convolutional code with k = 7: the order and the signs of its symbols, and its puncturing.

use alternant_kernels::radio::{POLYNOMIALS, label};

use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Convolution {
    None,
    /// It runs on through markers and frames.
    Stream(Convention, Rate),
    /// It starts from zeros after the header, and ends with this many more.
    Frame(Convention, usize),
}

impl Convolution {
    /// What a flag in a U482C header stands for.
    pub const FLAGGED: Self = Self::Frame(Convention::NASA_DSN_UNINVERTED, 8);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Convention {
    pub starts_with_g2: bool,
    pub inverts_g2: bool,
}

impl Convention {
    pub const CCSDS: Self = Self { starts_with_g2: false, inverts_g2: true };
    pub const CCSDS_UNINVERTED: Self = Self { starts_with_g2: false, inverts_g2: false };
    pub const NASA_DSN_UNINVERTED: Self = Self { starts_with_g2: true, inverts_g2: false };
    pub const NAMES: [(&str, Self); 4] = [
        ("ccsds", Self::CCSDS),
        ("nasa-dsn", Self { starts_with_g2: true, inverts_g2: true }),
        ("ccsds-uninverted", Self::CCSDS_UNINVERTED),
        ("nasa-dsn-uninverted", Self::NASA_DSN_UNINVERTED),
    ];

    /// Turns pairs as they are sent into G1 and G2.
    pub fn undo(self, pairs: &mut [i8]) {
        let sign = if self.inverts_g2 { -1 } else { 1 };
        for pair in pairs.as_chunks_mut::<2>().0 {
            let [first, second] = *pair;
            *pair = if self.starts_with_g2 {
                [second, first.wrapping_mul(sign)]
            } else {
                [first, second.wrapping_mul(sign)]
            };
        }
    }
}

/// For each bit of a period, whether the first and the second symbol of its pair are sent. The index into that
/// list is a bit's *phase*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rate(pub &'static [[bool; 2]]);

const BOTH: [bool; 2] = [true, true];
const FIRST: [bool; 2] = [true, false];
const SECOND: [bool; 2] = [false, true];

impl Rate {
    pub const HALF: Self = Self(&[BOTH]);
    pub const NAMES: [(&str, Self); 5] = [
        ("1/2", Self::HALF),
        ("2/3", Self(&[BOTH, SECOND])),
        ("3/4", Self(&[BOTH, SECOND, FIRST])),
        ("5/6", Self(&[BOTH, SECOND, FIRST, SECOND, FIRST])),
        ("7/8", Self(&[BOTH, SECOND, SECOND, SECOND, FIRST, SECOND, FIRST])),
    ];

    pub fn period(self) -> usize {
        self.0.len()
    }

    /// The symbols that are sent for some bits. Only a bit of phase 0 has two.
    pub fn symbols(self, phase: usize, bits: usize) -> usize {
        bits + (phase + bits).div_ceil(self.period()) - phase.div_ceil(self.period())
    }

    /// Spreads symbols over pairs, with a zero for each that was not sent.
    pub fn spread(self, phase: usize, symbols: &[i8], pairs: &mut [i8]) {
        if self == Self::HALF {
            return pairs.copy_from_slice(&symbols[..pairs.len()]);
        }
        pairs.fill(0);
        let slots = 2 * self.period();
        let sent = (0..slots).filter(|slot| self.0.as_flattened()[(2 * phase + slot) % slots]);
        for (index, slot) in sent.enumerate() {
            let periods = pairs[slot..].chunks_mut(slots).zip(symbols[index..].chunks(self.period() + 1));
            periods.for_each(|(pairs, symbols)| pairs[0] = symbols[0]);
        }
    }
}

pub(crate) struct Encoder {
    convention: Convention,
    rate: Rate,
    phase: usize,
    /// The last seven bits, with the newest on top.
    register: usize,
}

impl Encoder {
    /// From zeros.
    pub fn new(convention: Convention, rate: Rate, phase: usize) -> Self {
        Self { convention, rate, phase, register: 0 }
    }

    pub fn encode(&mut self, bits: impl IntoIterator<Item = bool>, out: &mut Vec<bool>) {
        for bit in bits {
            self.register = self.register >> 1 | usize::from(bit) << 6;
            let label = label(POLYNOMIALS, self.register);
            let g1 = label >> 1 == 1;
            let g2 = (label & 1 == 1) ^ self.convention.inverts_g2;
            let pair = if self.convention.starts_with_g2 { [g2, g1] } else { [g1, g2] };
            out.extend(
                pair.into_iter().zip(self.rate.0[self.phase]).filter(|entry| entry.1).map(|entry| entry.0),
            );
            self.phase = (self.phase + 1) % self.rate.period();
        }
    }
}
