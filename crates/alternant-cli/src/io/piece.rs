//! A part of the input that one thread works on, and that knows where it came from.

use std::sync::Arc;

use alternant::{Code, InputError};
use anyhow::{Result, anyhow};

use super::text::Syntax;
use crate::args::Format;

pub enum Data {
    /// Some blocks of a stream: raw input, or a binary code's line of hexadecimal.
    Bytes(Vec<u8>),
    /// One word or message.
    Symbols(Vec<u32>),
}

pub struct Piece {
    pub data: Data,
    /// The index of its first word, and the offset of its first symbol, in the whole input.
    pub word: u64,
    pub offset: u64,
    /// Its erased positions, ascending, and those of its bytes or symbols for which the text had no value.
    pub erased: Vec<usize>,
    pub blank: Vec<usize>,
    pub(super) name: Arc<str>,
    pub(super) place: Place,
}

pub(super) enum Place {
    Line(u64),
    Byte(u64),
}

impl Piece {
    /// An error about this piece, with its place in the input.
    pub fn blame(&self, mut error: InputError) -> anyhow::Error {
        match (&self.place, &mut error) {
            (Place::Line(line), _) => return anyhow!("{}, line {line}: {error}", self.name),
            (_, InputError::Symbol { position, .. }) => *position += self.offset as usize,
            (Place::Byte(start), InputError::Filler { offset, .. }) => *offset += *start as usize,
            (Place::Byte(start), _) => return anyhow!("{}, from byte {start}: {error}", self.name),
        }
        anyhow!("{}: {error}", self.name)
    }

    /// Lets `visit` see and change each word, given its index in the input and its erasures.
    pub fn each_word(
        &mut self,
        code: &Code,
        mut visit: impl FnMut(u64, &mut [u32], &[usize]) -> Result<(), InputError>,
    ) -> Result<()> {
        let (mut index, mut result) = (self.word, Ok(()));
        let framed = match &mut self.data {
            Data::Symbols(word) => {
                code.message_length(word.len()).and_then(|_| visit(index, word, &self.erased))
            }
            Data::Bytes(bytes) => code.edit_stream(bytes, &self.erased, &mut |word, erased| {
                if result.is_ok() {
                    result = visit(index, word, erased);
                }
                index += 1;
            }),
        };
        framed.and(result).map_err(|error| self.blame(error))
    }
}

impl Data {
    /// Appends the data in its format, with marks at the `blank` bytes or symbols.
    pub fn write(&self, syntax: &Syntax, blank: &[usize], out: &mut Vec<u8>) {
        match self {
            Self::Bytes(bytes) if syntax.format == Format::Raw => out.extend_from_slice(bytes),
            Self::Bytes(bytes) => syntax.write(bytes.iter().map(|&byte| byte.into()), blank, out),
            Self::Symbols(symbols) => syntax.write(symbols.iter().copied(), blank, out),
        }
    }
}
