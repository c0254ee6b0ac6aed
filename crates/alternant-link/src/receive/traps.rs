//! Codewords that are not the frame that was sent.
//!
//! In a cyclic code that is not shortened, a constant or a short pattern is a codeword, and so are a codeword's
//! complement and its shifts. The CCSDS scrambler's bytes are one too. So the block code cannot tell a stuck signal, the wrong
//! polarity, a frame that is read some bytes late, or a length that is too great. Only the markers can.

use alternant::Decoder;

use super::markers::{Hit, Markers, sent};
use super::tape::Tape;
use crate::link::Inner;
use crate::stages::{Body, Convolution, bits_of};

/// A codeword of 255 bytes can repeat only with a period that divides one of these. A shorter one can only be constant.
const PERIODS: [usize; 4] = [1, 15, 51, 85];

/// A word that has decoded, with all that was seen of it.
pub(super) struct Suspect<'a> {
    pub link: &'a Inner,
    pub tape: &'a Tape,
    pub markers: &'a Markers,
    pub hit: Hit,
    pub body: &'a Body,
    pub header: &'a [f32],
    /// The word before the block code and after it, both without scrambling.
    pub guess: &'a [u8],
    pub word: &'a [u8],
    /// Whether the frames before it foretold its place.
    pub is_expected: bool,
}

impl Suspect<'_> {
    pub fn is_trap(&self, decoder: &mut Decoder) -> bool {
        if decoder.code().alphabet_size() == 2 {
            return self.is_broken_batch(decoder);
        }
        self.is_stuck()
            || self.is_misplaced()
            || self.has_slipped()
            || self.has_turned()
            || self.has_wrong_length()
    }

    /// The bits from this frame's marker to the next, if frames follow each other.
    fn period(&self) -> Option<i64> {
        self.link.framing.is_continuous.then_some((self.link.framing.lead() + 8 * self.body.length) as i64)
    }

    fn closing(&self) -> Option<Hit> {
        self.markers.confirm(self.tape, self.markers.moved(self.hit, self.period()?))
    }

    fn was_corrected(&self, place: usize) -> bool {
        self.word[place] != self.guess[place]
    }

    /// A byte of the word or of the guess, as it is on the air.
    fn on_air(&self, bytes: &[u8], place: usize) -> u8 {
        bytes[place] ^ if self.body.is_scrambled { self.link.scrambling[place] } else { 0 }
    }

    /// Whether each codeword was sent as a constant or a pattern, as silence, a carrier or a preamble give it.
    fn is_stuck(&self) -> bool {
        let framing = &self.link.framing;
        let code = &self.link.words[self.body.word].code;
        let length = self.word.len();
        let repeats = |period: usize| {
            2 * period < length
                && (period..length)
                    .all(|place| self.on_air(self.word, place) == self.on_air(self.word, place - period))
        };
        if !PERIODS.iter().any(|period| repeats(period * code.interleave())) {
            return false;
        }
        // Without an additive scrambler it may be data, if something shows that the signal was alive.
        let last_symbol = self.tape.get(self.hit.position + framing.symbols(self.body) as i64 - 1);
        let was_whitened =
            framing.g3ruh && self.word[0] == 0 && self.guess == self.word && last_symbol != 0.0;
        self.body.is_scrambled || !(was_whitened || self.closing().is_some())
    }

    /// After a slip of whole bytes near the start, the first bytes as they came stand elsewhere in the word.
    fn has_slipped(&self) -> bool {
        let length = self.word.len();
        let reach = self.link.words[self.body.word].parity();
        let stands_at = |place: usize| {
            (0..2)
                .all(|byte| self.on_air(self.guess, byte) == self.on_air(self.word, (place + byte) % length))
        };
        let were_added = |bytes: usize| stands_at(bytes) && self.was_corrected(bytes + 1);
        let were_lost = |bytes: usize| stands_at(length - bytes) && self.was_corrected(length - bytes);
        self.was_corrected(0)
            && self.was_corrected(1)
            && self.closing().is_none()
            && (1..reach).any(|bytes| were_added(bytes) || were_lost(bytes))
    }

    /// A frame that is read some whole bytes early or late is corrected at one of its ends.
    fn is_misplaced(&self) -> bool {
        if self.link.framing.interleaver.is_some()
            || !(self.was_corrected(0) || self.was_corrected(self.word.len() - 1))
        {
            return false;
        }
        let bits_per_byte = if matches!(self.body.convolution, Convolution::Frame(..)) { 16 } else { 8 };
        let reach = self.link.words[self.body.word].parity() as i64;
        let strength = |bits: i64| {
            let score = self.markers.score(self.tape, self.markers.moved(self.hit, bits));
            if score.passes { score.correlation.abs() } else { 0.0 }
        };
        // Data may look like one marker. Where the frame has both of its own, a rival must be better at both ends.
        let ends = [0, self.period().unwrap_or(0)];
        let own = ends.map(strength);
        let needed = if own.contains(&0.0) { 1 } else { 2 };
        let is_rival = |bytes: i64| {
            let better =
                ends.iter().zip(own).filter(|&(end, own)| strength(end + bytes * bits_per_byte) > own);
            better.count() >= needed
        };
        let is_vouched_for = self.is_expected || self.closing().is_some() || self.period().is_none();
        let is_strong = self.markers.score(self.tape, self.hit).correlation.abs() >= super::STRONG;
        (-reach..=reach).any(is_rival) || !(is_vouched_for || is_strong)
    }

    /// Whether the polarity may have turned near the start: the first byte is the complement of what came, or the
    /// next marker is upside down and something is amiss where the frame begins.
    fn has_turned(&self) -> bool {
        match self.closing() {
            Some(closing) => closing.is_inverted != self.hit.is_inverted && !self.begins_well(),
            None => self.word[0] == !self.guess[0],
        }
    }

    /// Whether the last byte of the marker and the first two of the word came just as they would be sent.
    fn begins_well(&self) -> bool {
        let mut bits = self.link.framing.marker(0);
        let junction = bits.len() - 8;
        bits.extend((0..2).flat_map(|place| bits_of(self.on_air(self.word, place).into(), 8)));
        let (symbols, _) = sent(self.link, bits, self.hit.reading.phase);
        let first = (self.markers.moved(self.hit, junction as i64).position - self.hit.position) as usize;
        (first..symbols.len()).all(|index| self.hit.is_one(self.tape, index) == symbols[index])
    }

    /// A word with zeros added, or with its last zeros left off, is a codeword too.
    fn has_wrong_length(&self) -> bool {
        if !self.body.is_length_doubtful {
            return false;
        }
        let length = self.word.len();
        let zeros = self.word.iter().rev().take_while(|&&byte| byte == 0).count();
        let header = self.link.framing.header;
        let next_byte = self.hit.position + self.link.framing.symbols(self.body) as i64;
        let is_followed_by_zero =
            self.tape.slice(next_byte, 8).iter().all(|&symbol| (symbol > 0.0) == self.hit.is_inverted);
        (length - zeros..length)
            .any(|shorter| self.was_corrected(shorter) || header.could_mean(self.header, shorter))
            || (is_followed_by_zero && header.could_mean(self.header, length + 1))
    }
}
