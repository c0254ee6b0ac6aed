//! Cutting the input into pieces that threads can work on apart.

use std::sync::Arc;

use alternant::Code;
use anyhow::{Result, anyhow, bail};

use super::piece::{Data, Piece, Place};
use super::text::{self, Syntax};
use super::{Erasures, Input, Lines};
use crate::args::Format;

/// Encoded bytes that a thread takes at once: enough to hide the system calls, and few enough to stay in cache.
const CHUNK: usize = 1 << 18;

/// What the input holds.
pub enum Content {
    Messages,
    Words(Erasures),
}

enum Reader {
    Raw { input: Input, pending: Vec<u8>, taken: u64 },
    Text(Lines),
}

pub struct Source {
    reader: Reader,
    name: Arc<str>,
    code: Code,
    syntax: Syntax,
    /// Nothing if the input holds messages.
    erasures: Option<Erasures>,
    /// The bytes in a block of the input, and the blocks or lines to take at once.
    block: usize,
    pub blocks_at_once: usize,
    /// More than one only in a flash page.
    words_in_block: usize,
    words: u64,
    symbols: u64,
    /// An error that waits until the lines before it have been passed on.
    pending: Option<anyhow::Error>,
    /// What to say on failure, if raw input began like text.
    pub hint: Option<&'static str>,
}

impl Source {
    pub fn new(input: Input, code: &Code, format: Format, content: Content) -> Result<Self> {
        if format == Format::Bits && code.alphabet_size() != 2 {
            bail!(
                "--format bits is for binary codes, and this one has {} symbols; use symbols or hex",
                code.alphabet_size()
            );
        }
        let (message, word) = code.block_bytes();
        let name = input.name.as_str().into();
        let (erasures, block) = match content {
            Content::Messages => (None, message),
            Content::Words(erasures) => (Some(erasures), word),
        };
        if let (Format::Raw, Some(erasures), Some(size @ 1..)) = (format, &erasures, input.size) {
            erasures.check_end(size.saturating_mul(8) / code.symbol_bits() as u64)?;
        }
        let reader = match format {
            Format::Raw => Reader::Raw { input, pending: Vec::new(), taken: 0 },
            _ => Reader::Text(Lines::new(input, (1 << 20) + 16 * code.length().max(word))?),
        };
        let blocks_at_once =
            (CHUNK / if format == Format::Raw { word } else { 4 * code.length() + 200 }).max(1);
        let (code, syntax) = (code.clone(), Syntax::new(code, format));
        let mut words_in_block = 0;
        code.edit_stream(&mut vec![0; word], &[], &mut |_, _| words_in_block += 1)?;
        Ok(Self {
            reader,
            name,
            code,
            syntax,
            erasures,
            block,
            blocks_at_once,
            words_in_block,
            words: 0,
            symbols: 0,
            pending: None,
            hint: None,
        })
    }

    /// The bytes read, and the bytes in all if that is known.
    pub fn progress(&self) -> (u64, Option<u64>) {
        match &self.reader {
            Reader::Raw { input, taken, .. } => (*taken, input.size),
            Reader::Text(lines) => (lines.taken, lines.input.size),
        }
    }

    /// What has arrived, in whole words, waiting only until there is one. Nothing at the end.
    pub fn next(&mut self) -> Result<Option<Vec<Piece>>> {
        let mut pieces = Vec::new();
        if let Reader::Raw { .. } = self.reader {
            pieces.extend(self.next_bytes()?);
        }
        while self.pending.is_none() && pieces.len() < self.blocks_at_once {
            match self.next_line(pieces.is_empty()) {
                Ok(Some(piece)) => pieces.push(piece),
                Ok(None) => break,
                Err(error) => self.pending = Some(error),
            }
        }
        if !pieces.is_empty() {
            return Ok(Some(pieces));
        }
        self.pending.take().map_or(Ok(()), Err)?;
        self.erasures.as_ref().map_or(Ok(()), |erasures| erasures.check_end(self.symbols)).map(|()| None)
    }

    fn next_bytes(&mut self) -> Result<Option<Piece>> {
        let Reader::Raw { input, pending, taken } = &mut self.reader else { return Ok(None) };
        let mut bytes = vec![0; self.blocks_at_once * self.block];
        let mut filled = pending.len();
        bytes[..filled].copy_from_slice(pending);
        while filled < self.block {
            match input.read(&mut bytes[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        let whole = if filled < self.block { filled } else { filled - filled % self.block };
        *pending = bytes[whole..filled].to_vec();
        bytes.truncate(whole);
        let start = std::mem::replace(taken, *taken + whole as u64);
        if start == 0 {
            self.hint = text::hint(&bytes);
        }
        Ok((whole > 0).then(|| self.piece(Data::Bytes(bytes), Vec::new(), Place::Byte(start))))
    }

    fn next_line(&mut self, wait: bool) -> Result<Option<Piece>> {
        let Reader::Text(lines) = &mut self.reader else { return Ok(None) };
        let packed = self.syntax.format == Format::Hex && self.code.symbol_bits() == 1;
        let max = if packed { 255 } else { self.code.alphabet_size() - 1 };
        let (mut symbols, mut blank) = (Vec::new(), Vec::new());
        while symbols.is_empty() {
            let Some(line) = lines.next(wait)? else { return Ok(None) };
            let take = |symbol: Option<u32>| {
                let listed = |erasures: &Erasures| {
                    erasures.within(self.symbols + symbols.len() as u64, 1).next().is_some()
                };
                match (symbol, &self.erasures) {
                    (Some(value), _) if u64::from(value) <= max => symbols.push(value),
                    (Some(value), erasures) if !erasures.as_ref().is_some_and(listed) => {
                        return Err(format!(
                            "{value} is not a symbol of this code, whose symbols run from 0 to {max}"
                        ));
                    }
                    (_, None) => return Err("a message cannot have erased symbols".into()),
                    _ => {
                        blank.push(symbols.len());
                        symbols.push(0);
                    }
                }
                Ok(())
            };
            self.syntax
                .parse(&line, take)
                .map_err(|fault| anyhow!("{}, column {}: {}", lines.place(), fault.column, fault.reason))?;
        }
        if packed && symbols.len() > self.block {
            bail!(
                "{}: the line has {} bytes, and a word of this code takes at most {}",
                lines.place(),
                symbols.len(),
                self.block
            );
        }
        let place = Place::Line(lines.number);
        let data = if packed {
            Data::Bytes(symbols.into_iter().map(|byte| byte as u8).collect())
        } else {
            Data::Symbols(symbols)
        };
        Ok(Some(self.piece(data, blank, place)))
    }

    fn piece(&mut self, data: Data, blank: Vec<usize>, place: Place) -> Piece {
        let bits = self.code.symbol_bits();
        let (symbols, words, spread) = match &data {
            Data::Bytes(bytes) => {
                (8 * bytes.len() / bits, bytes.len().div_ceil(self.block) * self.words_in_block, 8)
            }
            Data::Symbols(symbols) => (symbols.len(), 1, 1),
        };
        let listed = self.erasures.iter().flat_map(|erasures| erasures.within(self.symbols, symbols));
        let mut erased: Vec<usize> =
            blank.iter().flat_map(|&index| spread * index..spread * (index + 1)).chain(listed).collect();
        erased.sort_unstable();
        erased.dedup();
        let piece = Piece {
            data,
            word: self.words,
            offset: self.symbols,
            erased,
            blank,
            name: self.name.clone(),
            place,
        };
        (self.words, self.symbols) = (self.words + words as u64, self.symbols + symbols as u64);
        piece
    }
}
