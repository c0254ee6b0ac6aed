//! Line codes and the G3RUH scrambler, which run on through everything.

use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Line {
    Nrz,
    /// A one is a change.
    NrzM,
    /// A zero is a change.
    NrzI,
}

impl Line {
    pub const NAMES: [(&str, Self); 3] = [("nrz", Self::Nrz), ("nrz-m", Self::NrzM), ("nrz-i", Self::NrzI)];
}

/// G3RUH sends y_n = x_n + y_(n-12) + y_(n-17).
const TAPS: [usize; 2] = [12, 17];
const HISTORY: usize = 17;

pub(crate) struct LineEncoder {
    line: Line,
    g3ruh: bool,
    level: bool,
    /// The bits last sent, with the newest as bit 0.
    sent: u32,
}

impl LineEncoder {
    pub fn new(line: Line, g3ruh: bool) -> Self {
        Self { line, g3ruh, level: false, sent: 0 }
    }

    pub fn encode(&mut self, bit: bool) -> bool {
        self.level = match self.line {
            Line::Nrz => bit,
            Line::NrzM => self.level ^ bit,
            Line::NrzI => self.level ^ !bit,
        };
        let feedback = TAPS.iter().fold(0, |sum, tap| sum ^ self.sent >> (tap - 1)) & u32::from(self.g3ruh);
        self.sent = self.sent << 1 | (u32::from(self.level) ^ feedback);
        self.sent & 1 == 1
    }
}

pub(crate) struct LineDecoder {
    line: Line,
    /// For G3RUH, the last symbols, and then the new ones.
    heard: Option<Vec<f32>>,
    level: f32,
}

impl LineDecoder {
    pub fn new(line: Line, g3ruh: bool) -> Self {
        Self { line, heard: g3ruh.then(|| vec![0.0; HISTORY]), level: 0.0 }
    }

    /// Decodes the next symbols in place.
    pub fn decode(&mut self, symbols: &mut [f32]) {
        if let Some(heard) = &mut self.heard {
            heard.extend_from_slice(symbols);
            for (symbol, window) in symbols.iter_mut().zip(heard.windows(HISTORY + 1)) {
                *symbol = sum(*symbol, sum(window[HISTORY - TAPS[0]], window[HISTORY - TAPS[1]]));
            }
            heard.drain(..symbols.len());
        }
        let sign = match self.line {
            Line::Nrz => return,
            Line::NrzM => 1.0,
            Line::NrzI => -1.0,
        };
        for symbol in symbols {
            *symbol = sign * sum(*symbol, core::mem::replace(&mut self.level, *symbol));
        }
    }
}

/// The sum of two bits is as sure as the less sure of them.
fn sum(a: f32, b: f32) -> f32 {
    let magnitude = a.abs().min(b.abs());
    if a.is_sign_negative() == b.is_sign_negative() { -magnitude } else { magnitude }
}
