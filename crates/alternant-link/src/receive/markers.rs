//! The marker as it looks among the channel symbols, under each mistake that a demodulator may make.
//!
//! A convolutional code that runs through the marker only changes how it looks, apart from its first six bits.
//! So the search needs no decoder, and finds the pairing, the puncturing phase and the QPSK phase on its way.

use alternant_kernels::Backend;
use alternant_kernels::radio::{Pattern, find_pattern};
use libm::{log10, sqrtf};

use super::tape::Tape;
use crate::link::Inner;
use crate::prelude::*;
use crate::stages::{Convolution, Encoder, Header, Line, LineEncoder, Modulation, Rate};

/// The symbols that the search sees at once.
const WINDOW: usize = 64;
const MEMORY: usize = 6;
/// By default a marker may have as many wrong symbols as noise has with this chance.
const NOISE_CHANCE: f64 = 2.5e-4;
/// It must also have this correlation, unless it has very few.
const LEAST_CORRELATION: f32 = 0.6;
const FEW_ERRORS_IN: usize = 16;
/// How far a QPSK demodulator may move a symbol.
pub(super) const SLIP: usize = 4;

/// How the symbols of a frame are to be read, from some bit on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reading {
    /// How far the second symbol of a QPSK pair lies after the first, and whether it is negated.
    gap: i64,
    negates: bool,
    /// Whether the first symbol is the second of such a pair.
    is_odd: bool,
    /// The bit's phase in the puncturing.
    pub phase: usize,
}

impl Reading {
    fn all(modulation: Modulation, rate: Option<Rate>) -> Vec<Self> {
        let (gaps, signs): (&[i64], &[bool]) = match modulation {
            Modulation::Bpsk => (&[1], &[false]),
            Modulation::Qpsk => (&[1, -1], &[false, true]),
            Modulation::Oqpsk => (&[1, -1, 3, -3], &[false, true]),
        };
        let period = rate.map_or(1, Rate::period);
        let mut all = Vec::new();
        for (&gap, &negates) in gaps.iter().flat_map(|gap| signs.iter().map(move |negates| (gap, negates))) {
            for phase in 0..period {
                let even = Self { gap, negates, is_odd: false, phase };
                all.push(even);
                all.extend((period > 1 && !even.is_plain()).then_some(Self { is_odd: true, ..even }));
            }
        }
        all
    }

    fn is_plain(self) -> bool {
        self.gap == 1 && !self.negates
    }

    /// Where the symbol with this index was received, and whether it was negated.
    fn place(self, index: usize) -> (i64, bool) {
        let is_second = (index % 2 == 1) != self.is_odd;
        (index as i64 + if is_second { self.gap - 1 } else { 0 }, is_second && self.negates)
    }

    /// Puts symbols in the order and with the signs that they were sent with. `received` has [`SLIP`] more at each end.
    pub fn restore(self, received: &[i8], is_inverted: bool, sent: &mut [i8]) {
        let signed =
            |symbol: i8, negates: bool| symbol.wrapping_mul(if negates == is_inverted { 1 } else { -1 });
        if self.is_plain() {
            let symbols = sent.iter_mut().zip(&received[SLIP..]);
            return symbols.for_each(|(sent, &symbol)| *sent = signed(symbol, false));
        }
        let (pairs, last) = sent.as_chunks_mut::<2>();
        let [(first, negates_first), (second, negates_second)] = [0, 1].map(|index| self.place(index));
        let from = |place: i64| received[(SLIP as i64 + place) as usize..].as_chunks::<2>().0;
        for ((pair, first), second) in pairs.iter_mut().zip(from(first)).zip(from(second)) {
            *pair = [signed(first[0], negates_first), signed(second[0], negates_second)];
        }
        if let [last] = last {
            *last = signed(received[(SLIP as i64 + first) as usize + 2 * pairs.len()], negates_first);
        }
    }

    /// The symbols from here to a bit that lies so far on, and the reading from there.
    pub fn moved(self, rate: Option<Rate>, bits: i64) -> (i64, Self) {
        let (symbols, phase) = rate.map_or((bits, 0), |rate| {
            let phase = (self.phase as i64 + bits).rem_euclid(rate.period() as i64) as usize;
            let symbols =
                rate.symbols(if bits < 0 { phase } else { self.phase }, bits.unsigned_abs() as usize);
            (bits.signum() * symbols as i64, phase)
        });
        (symbols, Self { phase, is_odd: !self.is_plain() && self.is_odd != (symbols % 2 != 0), ..self })
    }
}

struct Marker {
    reading: Reading,
    word: usize,
    /// Each symbol's distance from the start of the marker, and whether it is positive.
    symbols: Vec<(i64, bool)>,
    errors: usize,
    least_correlation: f32,
}

/// A place where a frame may start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Hit {
    pub position: i64,
    pub reading: Reading,
    /// If the tag is the marker, the word that it stands for.
    pub word: usize,
    pub is_inverted: bool,
}

impl Hit {
    /// Whether the symbol with this index from here was sent as a one, by its sign.
    pub fn is_one(self, tape: &Tape, index: usize) -> bool {
        let (place, is_negated) = self.reading.place(index);
        (tape.get(self.position + place) > 0.0) != (is_negated != self.is_inverted)
    }
}

/// How well the symbols at some place fit the marker.
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    /// From -1 for the marker upside down, to 1.
    pub correlation: f32,
    /// The same without its sign, in standard deviations of noise.
    pub deviations: f32,
    pub passes: bool,
}

pub(super) struct Markers {
    all: Vec<Marker>,
    patterns: Vec<Pattern>,
    /// How far the window of the patterns lies after the start of the marker.
    origin: i64,
    stride: usize,
    rate: Option<Rate>,
    line: Line,
    backend: Backend,
}

/// The chance that noise has at most `errors` wrong signs among `count`.
fn noise_chance(count: usize, errors: usize) -> f64 {
    let terms = (0..=errors).scan(1.0, |term, wrong| {
        Some(core::mem::replace(term, *term * (count - wrong) as f64 / (wrong + 1) as f64))
    });
    terms.sum::<f64>() / libm::exp2(count as f64)
}

/// The most wrong signs among `count` that noise stays within with no more than this chance.
fn most_errors(count: usize, chance: f64) -> usize {
    (0..count).take_while(|&errors| noise_chance(count, errors) <= chance).last().unwrap_or(0)
}

/// The symbols of some bits as they are sent, and how many of them depend on what came before.
pub(super) fn sent(link: &Inner, bits: Vec<bool>, phase: usize) -> (Vec<bool>, usize) {
    let Convolution::Stream(convention, rate) = link.framing.convolution else { return (bits, 0) };
    let mut line = LineEncoder::new(link.framing.line, false);
    let mut symbols = Vec::new();
    Encoder::new(convention, rate, phase).encode(bits.into_iter().map(|bit| line.encode(bit)), &mut symbols);
    (symbols, rate.symbols(phase, MEMORY))
}

impl Markers {
    pub fn new(link: &Inner) -> Self {
        let framing = &link.framing;
        let stride = framing.interleaver.map_or(1, |interleaver| interleaver.step);
        let words = if framing.header == Header::TagIsSync { link.words.len() } else { 1 };
        let mut all = Vec::new();
        for reading in Reading::all(framing.modulation, framing.rate()) {
            for word in 0..words {
                let (sent, unknown) = sent(link, framing.marker(link.words[word].tag), reading.phase);
                let placed = sent.into_iter().enumerate().skip(unknown).map(|(index, bit)| {
                    let (place, is_negated) = reading.place(index);
                    (place, bit != is_negated)
                });
                all.push(Marker {
                    reading,
                    word,
                    symbols: placed.collect(),
                    errors: 0,
                    least_correlation: LEAST_CORRELATION,
                });
            }
        }
        let origin = all.iter().flat_map(|marker| &marker.symbols).map(|symbol| symbol.0).min().unwrap_or(0);
        // A punctured marker is short and has many forms, and each false one costs a frame's trellis. So the search
        // asks more of it than a lock does.
        let is_strict =
            framing.sync_errors.is_none() && framing.rate().is_some_and(|rate| rate != Rate::HALF);
        let forms = 2.0 * all.len() as f64;
        let mut patterns = Vec::new();
        for marker in &mut all {
            marker.symbols.retain(|symbol| symbol.0 - origin < WINDOW as i64);
            let count = marker.symbols.len();
            let usual = most_errors(count, NOISE_CHANCE);
            marker.errors = framing.sync_errors.unwrap_or(usual).min(count.saturating_sub(1) / 2);
            if framing.sync_errors.is_some() {
                marker.least_correlation =
                    LEAST_CORRELATION.min(1.0 - (2 * marker.errors + 1) as f32 / count as f32);
            }
            let bit = |&(place, _): &(i64, bool)| 1 << (WINDOW as i64 - 1 - (place - origin));
            let bits = marker.symbols.iter().filter(|symbol| symbol.1).map(bit).sum();
            let mask = marker.symbols.iter().map(bit).sum();
            let errors = if is_strict { most_errors(count, NOISE_CHANCE / forms) } else { marker.errors };
            patterns.push(Pattern { bits, mask, errors: errors as u32 });
        }
        Self {
            all,
            patterns,
            origin,
            stride,
            rate: framing.rate(),
            line: framing.line,
            backend: link.backend,
        }
    }

    /// The symbols after a position that a look for a marker there takes.
    pub fn span(&self) -> i64 {
        self.origin + ((WINDOW - 1) * self.stride + 1) as i64
    }

    /// The common logarithm of the chance, at most, that noise has a marker at some position.
    pub fn log10_noise_rate(&self) -> f64 {
        log10(self.all.iter().map(|marker| 2.0 * noise_chance(marker.symbols.len(), marker.errors)).sum())
    }

    fn score_of(&self, marker: &Marker, tape: &Tape, position: i64) -> Score {
        let mut sum = 0.0;
        let mut squares = 0.0;
        let mut agreeing = [0; 2];
        for &(place, is_positive) in &marker.symbols {
            let symbol = tape.get(position + place * self.stride as i64);
            let agreement = f64::from(if is_positive { symbol } else { -symbol });
            sum += agreement;
            squares += agreement * agreement;
            agreeing[0] += usize::from(agreement > 0.0);
            agreeing[1] += usize::from(agreement < 0.0);
        }
        let count = marker.symbols.len();
        let deviations = if squares > 0.0 { (sum / libm::sqrt(squares)) as f32 } else { 0.0 };
        let correlation = deviations / sqrtf(count as f32);
        let is_inverted = correlation < 0.0;
        let is_clear = count - agreeing[usize::from(is_inverted)] <= marker.errors.min(count / FEW_ERRORS_IN);
        let fits = agreeing[usize::from(!is_inverted)] <= marker.errors
            && correlation.abs() >= marker.least_correlation;
        // A line code that has been undone leaves no doubt about polarity.
        let may_be_so = !is_inverted || self.line == Line::Nrz || self.rate.is_some();
        Score { correlation, deviations: deviations.abs(), passes: (fits || is_clear) && may_be_so }
    }

    /// The score at a hit's place, whatever its polarity.
    pub fn score(&self, tape: &Tape, hit: Hit) -> Score {
        let marker = self.all.iter().find(|marker| marker.reading == hit.reading && marker.word == hit.word);
        marker.map(|marker| self.score_of(marker, tape, hit.position)).unwrap_or_default()
    }

    /// Whether a marker with this score says that the symbols are upside down. Under a line code nothing does.
    pub fn says_inverted(&self, score: Score) -> bool {
        score.correlation < 0.0 && self.line == Line::Nrz
    }

    /// The hit with the polarity that its marker has, if that passes.
    pub fn confirm(&self, tape: &Tape, hit: Hit) -> Option<Hit> {
        let score = self.score(tape, hit);
        score.passes.then_some(Hit { is_inverted: self.says_inverted(score), ..hit })
    }

    /// The place so many bits after a hit.
    pub fn moved(&self, hit: Hit, bits: i64) -> Hit {
        let (symbols, reading) = hit.reading.moved(self.rate, bits);
        Hit { position: hit.position + symbols, reading, ..hit }
    }

    /// The first marker that passes at these positions, whose spans are on the tape.
    pub fn search(&self, tape: &Tape, mut positions: core::ops::Range<i64>) -> Option<Hit> {
        while !positions.is_empty() {
            let count = (positions.end - positions.start) as usize + (WINDOW - 1) * self.stride;
            let symbols = tape.slice(positions.start + self.origin, count);
            let position =
                positions.start + find_pattern(self.backend, symbols, self.stride, &self.patterns)? as i64;
            let scores = self.all.iter().map(|marker| (marker, self.score_of(marker, tape, position)));
            let best = scores
                .filter(|entry| entry.1.passes)
                .max_by(|a, b| a.1.correlation.abs().total_cmp(&b.1.correlation.abs()));
            if let Some((marker, score)) = best {
                return Some(Hit {
                    position,
                    reading: marker.reading,
                    word: marker.word,
                    is_inverted: self.says_inverted(score),
                });
            }
            positions.start = position + 1;
        }
        None
    }
}
