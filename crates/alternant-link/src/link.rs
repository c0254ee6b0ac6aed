//! The link that users hold.

use core::fmt;
use core::str::FromStr;

use alternant::Code;
use alternant_kernels::Backend;

use crate::error::quoted;
use crate::framings::{FRAMINGS, Framing};
use crate::keys::Keys;
use crate::prelude::*;
use crate::stages::{Body, Header};
use crate::{LinkError, Receiver, Transmitter, links};

/// How a radio sends its frames: a name from [`links`], perhaps with keys.
///
/// Every link takes `sync` (hexadecimal), `sync-errors`, `line` (`nrz`, `nrz-m` or `nrz-i`) and `g3ruh`. It prints
/// as a spec that parses to the same link. Cloning is cheap, and threads can share one.
#[derive(Clone)]
pub struct Link(pub(crate) Arc<Inner>);

pub(crate) struct Inner {
    spec: String,
    pub framing: Framing,
    pub words: Vec<Word>,
    /// The scrambler's bytes, for the longest word.
    pub scrambling: Vec<u8>,
    pub backend: Backend,
}

/// One size of frame.
#[derive(Clone)]
pub(crate) struct Word {
    pub tag: u64,
    pub code: Code,
    /// Its bytes, parity included. With a length in the header, these are the most.
    pub length: usize,
}

impl Word {
    pub fn new(tag: u64, code: Code, length: usize) -> Self {
        Self { tag, code, length }
    }

    /// The bytes that are not message.
    pub fn parity(&self) -> usize {
        let (message, block) = self.code.block_bytes();
        self.length.div_ceil(block) * (block - message)
    }

    /// The common logarithm of the chance that noise is within the radius in each of its codewords.
    ///
    /// For n symbols out of q, r of them parity, that is the sum over e up to the radius of C(n, e) (q - 1)^e / q^r.
    pub fn log10_noise_acceptance(&self) -> f64 {
        let code = &self.code;
        let symbols = code.alphabet_size() as f64;
        let codewords = self.length.div_ceil(code.block_bytes().1) * code.interleave();
        let length = 8 * self.length / code.symbol_bits() / codewords;
        let parity = (code.length() - code.dimension()) / code.interleave();
        let mut patterns = 1.0;
        let mut within = 1.0;
        for errors in 1..=(code.designed_distance() - 1) / 2 {
            patterns *= (symbols - 1.0) * (length + 1 - errors) as f64 / errors as f64;
            within += patterns;
        }
        codewords as f64 * (libm::log10(within) - parity as f64 * libm::log10(symbols))
    }
}

impl Link {
    fn build(spec: String, framing: Framing, words: Vec<Word>) -> Self {
        let longest = words.iter().map(|word| word.length).max().unwrap_or(0);
        let name = words[0].code.backend();
        let backend =
            Backend::available().find(|backend| backend.name() == name).unwrap_or(Backend::PORTABLE);
        Self(Arc::new(Inner { spec, framing, scrambling: framing.scrambler.bytes(longest), words, backend }))
    }

    /// The same link on one of the [`alternant::backends`].
    pub fn with_backend(&self, name: &str) -> Result<Self, LinkError> {
        let moved = |word: &Word| Ok(Word { code: word.code.with_backend(name)?, ..word.clone() });
        let words = self.0.words.iter().map(moved).collect::<Result<_, LinkError>>()?;
        Ok(Self::build(self.0.spec.clone(), self.0.framing, words))
    }

    /// A receiver with the default effort and risk.
    pub fn receiver(&self) -> Receiver {
        Receiver::new(self)
    }

    /// A transmitter, which makes the bits that [`Self::receiver`] takes as symbols.
    pub fn transmitter(&self) -> Transmitter {
        Transmitter::new(self)
    }

    /// Its name, without the keys.
    pub fn name(&self) -> &'static str {
        self.0.framing.name
    }

    /// The kernels in use.
    pub fn backend(&self) -> &'static str {
        self.0.backend.name()
    }

    /// The block codes of its frames, each once.
    pub fn codes(&self) -> Vec<Code> {
        let mut codes: Vec<Code> = self.0.words.iter().map(|word| word.code.clone()).collect();
        codes.dedup();
        codes
    }

    /// The lengths in bytes that its transmitter takes for a message, ascending.
    pub fn message_lengths(&self) -> Vec<usize> {
        let longest = self.0.words.iter().map(|word| word.length - word.parity()).max().unwrap_or(0);
        (1..=longest).filter(|&length| self.body_for(length).is_some()).collect()
    }

    /// The channel symbols of a frame with this many bytes of message, from its marker to its end. It is
    /// `None` for a length that the link cannot send.
    pub fn frame_symbols(&self, message_length: usize) -> Option<usize> {
        Some(self.0.framing.symbols(&self.body_for(message_length)?))
    }

    /// What the stages do, in the receiver's order: the name of each, and its setting, as `alternant info`
    /// prints them.
    pub fn stages(&self) -> Vec<(&'static str, String)> {
        self.0.framing.describe()
    }

    /// How often noise passes without a search: the common logarithm of a bound on the chance that such a
    /// frame starts at any one symbol of noise. For inferred frames, see [`Receiver::risk`].
    pub fn log10_noise_rate(&self) -> f64 {
        crate::receive::log10_noise_rate(self)
    }

    /// How a message of this length is sent, if it can be.
    pub(crate) fn body_for(&self, message_length: usize) -> Option<Body> {
        let framing = &self.0.framing;
        self.0.words.iter().enumerate().find_map(|(index, word)| {
            let length = message_length.checked_add(word.parity())?;
            let body = framing.body(index, length);
            let fits = match framing.header {
                Header::Byte | Header::Golay | Header::GolayWithFlags => {
                    message_length > 0
                        && length <= word.length
                        && Header::bytes_on_air(&body) <= u8::MAX.into()
                }
                _ => length == word.length,
            };
            fits.then_some(body)
        })
    }
}

impl FromStr for Link {
    type Err = LinkError;

    fn from_str(text: &str) -> Result<Self, LinkError> {
        let (name, keys) = text.split_once(':').unwrap_or((text, ""));
        let Some(framing) = FRAMINGS.iter().find(|framing| framing.name.eq_ignore_ascii_case(name.trim()))
        else {
            let names: Vec<&str> = links().map(|link| link.0).collect();
            refuse!("{} is no link; the links are {}", quoted(name.trim()), names.join(", "));
        };
        let keys = Keys::parse(framing, keys)?;
        let framing = keys.apply(*framing)?;
        Ok(Self::build(keys.spec(framing.name), framing, keys.words(&framing)?))
    }
}

impl fmt::Display for Link {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.spec)
    }
}

impl fmt::Debug for Link {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Link").field(&self.0.spec).finish()
    }
}
