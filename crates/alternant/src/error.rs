//! What can go wrong: a code that cannot be built, input that is no word, a word past saving.

use core::fmt;

use crate::prelude::*;

/// Why a field, a code or a decoder could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct BuildError {
    key: Option<&'static str>,
    reason: String,
}

impl BuildError {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self { key: None, reason: reason.into() }
    }

    pub(crate) fn at(key: &'static str, reason: impl Into<String>) -> Self {
        Self { key: Some(key), reason: reason.into() }
    }

    /// The key or option at fault, if one is.
    pub fn key(&self) -> Option<&str> {
        self.key
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.key {
            Some(key) => write!(out, "`{key}`: {}", self.reason),
            None => out.write_str(&self.reason),
        }
    }
}

/// Returns a [`BuildError`] that blames a key.
macro_rules! refuse {
    ($key:expr, $($reason:tt)+) => {
        return Err($crate::BuildError::at($key, alloc::format!($($reason)+)))
    };
}

/// A user's text, made short and safe to print.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}

/// Input that does not fit the code. Nothing was changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// A buffer is too short or too long.
    #[error("{what} has {length} {unit}, but needs {}", Range(*min, *max))]
    #[non_exhaustive]
    Length {
        /// Which buffer, in words for people, which may change.
        what: &'static str,
        /// What the lengths count, likewise.
        unit: &'static str,
        /// The length given.
        length: usize,
        /// The least that fits.
        min: usize,
        /// The most that fits.
        max: usize,
    },
    /// A value is outside the alphabet.
    #[error("symbol {position} is {value}, but this code's symbols run from 0 to {max}")]
    #[non_exhaustive]
    Symbol {
        /// Where it stands, in symbols.
        position: usize,
        /// The value.
        value: u32,
        /// The largest symbol.
        max: u32,
    },
    /// An erasure lies outside the input.
    #[error("erasure {position} is outside the input, which has {length} symbols")]
    #[non_exhaustive]
    Erasure {
        /// The position given.
        position: usize,
        /// The symbols in the input.
        length: usize,
    },
    /// The integer type cannot hold every symbol.
    #[error("this code's symbols run from 0 to {max}, which does not fit in {bits} bits")]
    #[non_exhaustive]
    SymbolType {
        /// The width of the type given.
        bits: u32,
        /// The largest symbol.
        max: u32,
    },
    /// A packed message has bits set after its last symbol, which would be lost.
    #[error(
        "the byte at offset {offset} has bits set past the end of the {bits}-bit message; they would be lost"
    )]
    #[non_exhaustive]
    Filler {
        /// The byte's offset.
        offset: usize,
        /// The bits in a message.
        bits: usize,
    },
    /// A call for flash pages was made with a code that has none.
    #[error("this code has no flash pages; give a nand code the keys page and spare")]
    #[non_exhaustive]
    NoPages {},
}

impl InputError {
    /// The same fault, for input that starts this many symbols, or bytes, into a larger one.
    pub(crate) fn moved(mut self, symbols: usize, bytes: usize) -> Self {
        match &mut self {
            Self::Symbol { position, .. } => *position += symbols,
            Self::Filler { offset, .. } => *offset += bytes,
            _ => {}
        }
        self
    }
}

struct Range(usize, usize);

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == self.1 { write!(out, "{}", self.0) } else { write!(out, "{} to {}", self.0, self.1) }
    }
}

/// Checks that `length` lies in `min..=max`.
#[inline]
pub(crate) fn check_length(
    what: &'static str,
    unit: &'static str,
    length: usize,
    min: usize,
    max: usize,
) -> Result<(), InputError> {
    if min <= length && length <= max {
        Ok(())
    } else {
        Err(InputError::Length { what, unit, length, min, max })
    }
}

/// Checks that each erasure lies among `length` symbols.
#[inline]
pub(crate) fn check_erasures(erased: &[usize], length: usize) -> Result<(), InputError> {
    match erased.iter().find(|&&position| position >= length) {
        Some(&position) => Err(InputError::Erasure { position, length }),
        None => Ok(()),
    }
}

/// Why a word was not decoded. The word is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The arguments do not fit the code.
    #[error(transparent)]
    Input(#[from] InputError),
    /// No codeword lies within the radius, or several are equally near.
    #[error("the word is beyond correction")]
    #[non_exhaustive]
    Uncorrectable {},
    /// The search stopped before it had an answer; a codeword may still lie within the radius.
    #[error("the work budget ran out before the word was decided")]
    #[non_exhaustive]
    BudgetSpent {},
}
