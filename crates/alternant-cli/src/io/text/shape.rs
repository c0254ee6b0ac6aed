//! What the code has to say on whether some symbols are a word or a message.

use alternant::{Code, Decoder, InputError};

use super::Row;
use crate::args::Format;

pub struct Shape {
    code: Option<Code>,
    /// Whether rows are words, and not messages.
    holds_words: bool,
    /// Whether rows are the bytes of a binary code.
    pub is_packed: bool,
    /// The length of a whole row.
    pub block: usize,
    /// Built for the first row that reads two ways.
    decoder: Option<Decoder>,
}

fn bytes(symbols: &[u32]) -> Vec<u8> {
    symbols.iter().map(|&symbol| symbol as u8).collect()
}

impl Shape {
    pub fn new(code: &Code, format: Format, holds_words: bool) -> Self {
        let is_packed = format == Format::Hex && code.symbol_bits() == 1;
        let (message, word) = if is_packed { code.block_bytes() } else { (code.dimension(), code.length()) };
        let block = if holds_words { word } else { message };
        Self { code: Some(code.clone()), holds_words, is_packed, block, decoder: None }
    }

    /// A dump or a list is then cut into rows of `block` symbols.
    pub fn of_any_code(block: usize) -> Self {
        Self { code: None, holds_words: true, is_packed: false, block, decoder: None }
    }

    pub(super) fn holds_messages(&self) -> bool {
        !self.holds_words
    }

    /// Whether `decodes` can tell.
    pub(super) fn can_decode(&self) -> bool {
        self.holds_words && self.code.is_some()
    }

    /// Says why the code does not take these symbols, if it does not.
    pub fn check(&self, symbols: &[u32]) -> Result<(), String> {
        let Some(code) = &self.code else { return Ok(()) };
        let length = symbols.len();
        if self.is_packed && length > self.block {
            return Err(format!(
                "the line has {length} bytes, and a word of this code takes at most {}",
                self.block
            ));
        }
        let checked: Result<(), InputError> = match (self.is_packed, self.holds_words) {
            (false, true) => code.message_length(length).map(drop),
            (false, false) => code.word_length(length).map(drop),
            // A whole block can be at fault only in the padding of a message.
            (true, _) if length == self.block && (self.holds_words || code.dimension().is_multiple_of(8)) => {
                Ok(())
            }
            (true, true) => code.message_stream(&bytes(symbols), &mut Vec::new()),
            (true, false) => code.encode_stream(&bytes(symbols), &mut Vec::new()),
        };
        checked.map_err(|error| error.to_string())
    }

    pub(super) fn takes(&self, symbols: &[u32]) -> bool {
        !symbols.is_empty() && self.check(symbols).is_ok()
    }

    /// The number of symbols that decoding would change, if the row is a word within the radius.
    pub(super) fn decodes(&mut self, row: &Row) -> Option<usize> {
        let code = self.code.as_ref().filter(|_| self.holds_words && self.takes(&row.symbols))?;
        let decoder = self.decoder.get_or_insert_with(|| code.decoder());
        let spread = if self.is_packed { 8 } else { 1 };
        let erased: Vec<usize> =
            row.marks.iter().flat_map(|mark| spread * mark.index..spread * (mark.index + 1)).collect();
        if self.is_packed {
            let tally = decoder.decode_stream(&mut bytes(&row.symbols), &erased, None).ok()?;
            return (tally.failed == 0).then_some(tally.symbols as usize);
        }
        decoder.decode(&mut row.symbols.clone(), &erased).ok().map(|report| report.positions().len())
    }

    /// Whether the row is an undamaged word, other than the one of zeros, which any padding is.
    pub(super) fn is_telling_word(&mut self, row: &Row) -> bool {
        row.symbols.iter().any(|&symbol| symbol > 0) && self.decodes(row) == Some(0)
    }
}
