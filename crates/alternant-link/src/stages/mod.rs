//! The general stages that framings are made of. Each knows both of its directions.

mod convolution;
mod header;
mod line;
mod scrambler;

pub(crate) use convolution::{Convention, Convolution, Encoder, Rate};
pub(crate) use header::Header;
pub(crate) use line::{Line, LineDecoder, LineEncoder};
pub(crate) use scrambler::Scrambler;

use crate::framings::Framing;
use crate::prelude::*;

/// Which mistakes of phase a demodulator may make, beside that of polarity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Modulation {
    Bpsk,
    /// It may also swap I and Q, and negate one of them.
    Qpsk,
    /// It may also slip one of them by a pair.
    Oqpsk,
}

impl Modulation {
    pub const NAMES: [(&str, Self); 3] = [("bpsk", Self::Bpsk), ("qpsk", Self::Qpsk), ("oqpsk", Self::Oqpsk)];
}

/// A sync word, as it is written down.
#[derive(Clone, Copy)]
pub(crate) struct Sync {
    pub bits: u64,
    pub length: usize,
}

impl Sync {
    pub const fn new(bits: u64, length: usize) -> Self {
        Self { bits, length }
    }
}

/// AO-40's block of symbols, which is written in rows and sent by columns. The sync word is its first column.
#[derive(Clone, Copy)]
pub(crate) struct Interleaver {
    pub step: usize,
    pub rows: usize,
    pub skip: usize,
}

impl Interleaver {
    /// Where a coded symbol is sent.
    pub fn place(self, symbol: usize) -> usize {
        let cell = self.skip + symbol;
        self.step * (cell % self.rows) + cell / self.rows
    }
}

/// How one frame is coded after its marker and its header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// Which of the link's words it is, and its bytes.
    pub word: usize,
    pub length: usize,
    pub convolution: Convolution,
    pub is_scrambled: bool,
    /// Whether the header may well have given a wrong length.
    pub is_length_doubtful: bool,
}

impl Body {
    /// Its channel symbols, unless a code runs through the markers.
    pub fn symbols(&self) -> usize {
        match self.convolution {
            Convolution::Frame(_, tail) => 2 * (8 * self.length + tail),
            _ => 8 * self.length,
        }
    }
}

/// The bits of a number, from the most significant.
pub(crate) fn bits_of(number: u64, length: usize) -> impl DoubleEndedIterator<Item = bool> + Clone {
    (0..length).rev().map(move |bit| number >> bit & 1 == 1)
}

/// The name of a value in a table of choices.
fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
    names.iter().find(|entry| entry.1 == value).map_or("its own", |entry| entry.0)
}

impl Framing {
    /// The rate of a convolutional code that runs through the markers.
    pub(crate) fn rate(&self) -> Option<Rate> {
        if let Convolution::Stream(_, rate) = self.convolution { Some(rate) } else { None }
    }

    /// The body that it sends for a word of this length.
    pub(crate) fn body(&self, word: usize, length: usize) -> Body {
        let is_scrambled = self.scrambler != Scrambler::None;
        Body { word, length, convolution: self.convolution, is_scrambled, is_length_doubtful: false }
    }

    /// The marker's bits as they are sent, before a frame with this tag.
    pub(crate) fn marker(&self, tag: u64) -> Vec<bool> {
        let Sync { bits, length } = self.sync;
        let mut marker: Vec<bool> = match self.header {
            Header::TagIsSync => return bits_of(tag, length).rev().collect(),
            _ => bits_of(bits, length).collect(),
        };
        if self.lsb_first {
            marker.chunks_mut(8).for_each(<[bool]>::reverse);
        }
        marker
    }

    /// The bits from the start of the marker to that of the body.
    pub(crate) fn lead(&self) -> usize {
        self.sync.length + self.header.bits()
    }

    /// The channel symbols from the start of the marker to the end of the frame. With puncturing they may be one more or less.
    pub(crate) fn symbols(&self, body: &Body) -> usize {
        let bits = self.lead() + body.symbols();
        match (self.interleaver, self.rate()) {
            (Some(interleaver), _) => interleaver.step * interleaver.rows,
            (None, Some(rate)) => rate.symbols(0, bits),
            (None, None) => bits,
        }
    }

    pub(crate) fn describe(&self) -> Vec<(&'static str, String)> {
        let Sync { bits, length } = self.sync;
        let convolution = match self.convolution {
            _ if self.header == Header::GolayWithFlags => "nasa-dsn-uninverted, if the header says so".into(),
            Convolution::None => "none".into(),
            Convolution::Stream(convention, rate) => {
                format!(
                    "{}, rate {}, through the markers",
                    name_of(&Convention::NAMES, convention),
                    name_of(&Rate::NAMES, rate)
                )
            }
            Convolution::Frame(convention, tail) => {
                format!(
                    "{}, for each frame, with {tail} bits of tail",
                    name_of(&Convention::NAMES, convention)
                )
            }
        };
        let sync = if self.header == Header::TagIsSync {
            "a tag".into()
        } else {
            format!("{bits:0digits$x}", digits = length / 4)
        };
        vec![
            ("modulation", name_of(&Modulation::NAMES, self.modulation).into()),
            (
                "line",
                format!("{}{}", name_of(&Line::NAMES, self.line), if self.g3ruh { " and G3RUH" } else { "" }),
            ),
            ("sync", sync),
            ("length", self.header.describe().into()),
            ("convolutional", convolution),
            ("scrambler", name_of(&Scrambler::NAMES, self.scrambler).into()),
        ]
    }
}
