//! A rough measure of the work in a word, which decides how a call is cut into pieces and where it runs.
//!
//! The unit is a plain field operation, of up to 8 ns. A wrong guess costs time, and never changes a result.

use alternant::{Algorithm, Code};

use crate::calls::Length;

/// Work that takes about as long as regaining the interpreter lock can.
const INSTANT: u64 = 1 << 14;
/// The work in a piece on the caller's thread: about 30 ms.
const BRIEF: u64 = 1 << 22;
/// The work in a piece on another thread, which goes on that long after an interruption.
const LEFTOVER: u64 = 1 << 26;
/// How much faster than plain operations the slowest vector kernels are.
const VECTOR_GAIN: u64 = 16;
/// The words that the library codes side by side.
const WAVE: usize = 64;
/// Symbols that stay in the second cache from their copy to their message. They hold some hundreds of
/// byte codewords, so that the damaged ones among them fill waves.
const CACHED: usize = 1 << 17;
/// The library's default budget for a search.
const SEARCH: u64 = 1_000_000_000;
/// A word of this many bits has at most 2^16 messages or 2^16 syndromes to try.
const SMALL_WORD_BITS: usize = 32;
/// The work of trying those.
const SMALL_SEARCH: u64 = 1 << 20;
/// At each effort, how many times longer than hard decoding soft decoding may take.
const SOFT_GROWTH: [u64; 4] = [8, 16, 120, 4096];

/// The operations and the symbols in a unit of a call's input: a word, or a block of a stream.
#[derive(Clone, Copy)]
pub struct Cost {
    operations: u64,
    symbols: usize,
}

impl Cost {
    /// Of encoding a word, or of decoding it up to the designed radius.
    pub fn classic(code: &Code, algorithm: Algorithm) -> Self {
        let symbols = code.length();
        let length = symbols as u64;
        let checks = code.designed_distance() as u64;
        let is_cyclic = matches!(code.family(), "rs" | "bch" | "nand");
        let has_kernels =
            code.field().characteristic() == 2 && code.field().degree() <= 16 && code.backend() != "portable";
        let operations = match algorithm {
            Algorithm::Auto if is_cyclic && has_kernels => length * checks / VECTOR_GAIN,
            Algorithm::Auto if is_cyclic => length * checks,
            Algorithm::Auto if has_kernels => length * length / VECTOR_GAIN,
            Algorithm::Pgz => length * checks + checks.pow(3),
            _ => length * length,
        };
        Self { operations: operations.max(length), symbols }
    }

    /// Of decoding a word with a decoder that corrects up to `max_errors`.
    pub fn decoding(code: &Code, algorithm: Algorithm, max_errors: usize, budget: Option<u64>) -> Self {
        let classic = Self::classic(code, algorithm);
        let always_searches = matches!(algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan);
        if !always_searches && max_errors <= (code.designed_distance() - 1) / 2 {
            return classic;
        }
        let bits = code.length() * code.alphabet_size().next_power_of_two().ilog2() as usize;
        let budget = budget.unwrap_or(SEARCH);
        let search =
            if !always_searches && bits <= SMALL_WORD_BITS { budget.min(SMALL_SEARCH) } else { budget };
        let operations = search.saturating_mul(code.interleave() as u64).saturating_add(classic.operations);
        Self { operations, ..classic }
    }

    /// Of a word that fails within the radius, and goes on to a search by its reliabilities, or jointly.
    pub fn past_the_radius(self, effort: u8) -> Self {
        let times = SOFT_GROWTH[usize::from(effort).min(SOFT_GROWTH.len() - 1)];
        Self { operations: self.operations.saturating_mul(times), ..self }
    }

    /// Of a block of a stream, which as a flash page holds several words.
    pub fn of_block(self, code: &Code) -> Self {
        let message_bytes = (code.dimension() * code.symbol_bits() / 8).max(1);
        let words = (code.block_bytes().0 / message_bytes).max(1);
        Self { operations: self.operations.saturating_mul(words as u64), symbols: self.symbols * words }
    }

    /// The units to hand the library at once: whole waves, unless even one would take too long.
    pub fn piece(self) -> usize {
        let brief_waves = (BRIEF / self.operations) as usize / WAVE;
        if brief_waves > 0 {
            WAVE * brief_waves.min(CACHED.div_ceil(WAVE * self.symbols))
        } else {
            ((LEFTOVER / self.operations) as usize).clamp(1, WAVE)
        }
    }

    /// Of a call on this many units, done a [piece](Self::piece) at a time.
    pub fn length(self, units: usize) -> Length {
        if self.operations.saturating_mul(units as u64) <= INSTANT {
            Length::Instant
        } else if self.operations.saturating_mul(units.min(self.piece()) as u64) <= BRIEF {
            Length::Brief
        } else {
            Length::Long
        }
    }
}
