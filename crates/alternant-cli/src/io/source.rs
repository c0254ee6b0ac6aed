//! Cutting the input into pieces that threads can work on apart.

use std::sync::Arc;

use alternant::Code;
use anyhow::{Result, bail};

use super::blocks::Blocks;
use super::piece::{Beside, Data, Piece, Place};
use super::reads::Reads;
use super::soft::{Hardened, SoftBlocks};
use super::text::{self, Edges, Malformed, Row, Rows, Shape, Syntax};
use super::{Bytes, Erasures, Input, Lines, Stored};
use crate::args::{Format, PageRange, SoftFormat, Text};

/// Encoded bytes that a thread takes at once: enough to hide the system calls, and few enough to stay in cache.
const CHUNK: usize = 1 << 18;
/// The memory of a line, beside its symbols, counted in symbols.
const LINE_COST: usize = 50;
/// A line may have this many bytes, and more for each symbol of a word.
const MAX_LINE: usize = 1 << 20;
const MAX_SYMBOL_TEXT: usize = 16;

/// What the input holds.
pub enum Content {
    Messages,
    /// Flash pages of this many bytes: their data, and then their user bytes.
    WithUser(usize),
    Words(Erasures),
}

enum Reader {
    Raw(Blocks),
    Soft(SoftBlocks),
    Text(Box<Rows>),
}

pub struct Source {
    reader: Reader,
    reads: Reads,
    keep_going: bool,
    /// The blocks or lines to take at once.
    pub blocks_at_once: usize,
    counter: Counter,
    /// An error that waits until the lines before it have been passed on.
    pending: Option<anyhow::Error>,
    /// What to say on failure, if the input looks like another format.
    pub hint: Option<String>,
}

/// Gives each piece its place in the input, and its erasures.
struct Counter {
    name: Arc<str>,
    /// Nothing if the input holds messages.
    erasures: Option<Erasures>,
    symbol_bits: usize,
    /// The bytes in a block of the input, and its words, which are more than one only in a flash page.
    block: usize,
    words_in_block: usize,
    /// Whether the input may go on after the last piece.
    is_cut: bool,
    words: u64,
    symbols: u64,
}

impl Source {
    pub fn new(input: Input, code: &Code, format: Format, flags: Text, content: Content) -> Result<Self> {
        flags.check(format)?;
        format.check(code)?;
        let (message, word) = code.block_bytes();
        let (erasures, block) = match content {
            Content::Messages => (None, message),
            Content::WithUser(bytes) => (None, bytes),
            Content::Words(erasures) => (Some(erasures), word),
        };
        if let (Format::Raw, Some(erasures), Some(size @ 1..)) = (format, &erasures, input.size) {
            erasures.check_end(size.saturating_mul(8) / code.symbol_bits() as u64)?;
        }
        let name = input.name.as_str().into();
        let (reader, cost) = if format == Format::Raw {
            (Reader::Raw(Blocks::new(input, block)), word)
        } else {
            let limit = code.length().max(word).saturating_mul(MAX_SYMBOL_TEXT).saturating_add(MAX_LINE);
            let shape = Shape::new(code, format, erasures.is_some());
            let rows =
                Rows::new(Lines::new(input, limit)?, Syntax::new(code, format), shape, flags.skip_fields);
            (Reader::Text(Box::new(rows)), code.length() + LINE_COST)
        };
        Ok(Self {
            keep_going: flags.keep_going,
            ..Self::of(reader, Counter::new(name, code, erasures, block), cost)
        })
    }

    /// For words that come as a value for each bit of the raw format.
    pub fn soft(
        input: Input,
        code: &Code,
        format: SoftFormat,
        negate: bool,
        erasures: Erasures,
    ) -> Result<Self> {
        if let Some(size @ 1..) = input.size {
            erasures.check_end(size / format.bytes_per_byte() as u64 * 8 / code.symbol_bits() as u64)?;
        }
        let word = code.block_bytes().1;
        let counter = Counter::new(input.name.as_str().into(), code, Some(erasures), word);
        let reader = Reader::Soft(SoftBlocks::new(input, code, format, negate));
        Ok(Self::of(reader, counter, word.saturating_mul(format.bytes_per_byte())))
    }

    /// `cost` is the memory of a block.
    fn of(reader: Reader, counter: Counter, cost: usize) -> Self {
        let blocks_at_once = (CHUNK / cost).max(1);
        Self {
            reader,
            reads: Reads::default(),
            keep_going: false,
            blocks_at_once,
            counter,
            pending: None,
            hint: None,
        }
    }

    /// Adds another read of the same data, in the same format.
    pub fn add_read(&mut self, other: Self) -> Result<()> {
        if let (Reader::Raw(_), Some(ours @ 1..), Some(theirs @ 1..)) =
            (&self.reader, self.progress().1, other.progress().1)
            && ours != theirs
        {
            bail!(
                "{} has {ours} bytes and {} has {theirs}; reads must be equally long",
                self.name(),
                other.name()
            );
        }
        self.reads.0.push(other);
        Ok(())
    }

    /// Keeps to some raw pages of a flash chip, in all reads, and ends pieces only at multiples of `group` pages.
    pub fn select(&mut self, pages: PageRange, group: usize) -> Result<()> {
        let (Reader::Raw(blocks) | Reader::Soft(SoftBlocks { blocks, .. })) = &mut self.reader else {
            return Ok(());
        };
        blocks.select(pages, group)?;
        self.counter.words = pages.first * self.counter.words_in_block as u64;
        self.counter.symbols = pages.first * 8 * self.counter.block as u64;
        self.counter.is_cut = pages.last.is_some();
        self.reads.0.iter_mut().try_for_each(|read| read.select(pages, group))
    }

    pub(super) fn name(&self) -> &Arc<str> {
        &self.counter.name
    }

    /// The bytes read, and the bytes in all if that is known.
    pub fn progress(&self) -> (u64, Option<u64>) {
        match &self.reader {
            Reader::Raw(blocks) | Reader::Soft(SoftBlocks { blocks, .. }) => {
                (blocks.taken, blocks.input.size)
            }
            Reader::Text(rows) => (rows.lines.taken, rows.lines.input.size),
        }
    }

    /// Nothing if the input holds messages.
    pub fn erasures(&self) -> Option<&Erasures> {
        self.counter.erasures.as_ref()
    }

    /// The next raw block of a code over bytes, outside memory but for `room` bytes. It comes before any call of
    /// `next`, and leaves to that a last block of fewer than `least` bytes.
    pub fn next_stored(&mut self, least: usize, room: usize) -> Result<Option<Stored>> {
        let Reader::Raw(blocks) = &mut self.reader else { return Ok(None) };
        let Some(stored) = blocks.next_stored(least, room)? else { return Ok(None) };
        if stored.offset == 0 {
            let mut head = vec![0; stored.length.min(CHUNK)];
            stored.read(0, &mut head)?;
            self.hint = text::hint(&head);
        }
        self.counter.words += 1;
        self.counter.symbols += stored.length as u64;
        Ok(Some(stored))
    }

    /// Replaces `pieces` with what has arrived, in whole words, waiting only until there is one. False at the end.
    pub fn next(&mut self, pieces: &mut Vec<Piece>) -> Result<bool> {
        let last = pieces.pop();
        pieces.clear();
        self.pending.take().map_or(Ok(()), Err)?;
        match &mut self.reader {
            Reader::Raw(blocks) => {
                let spare = if let Some(Piece { data: Data::Bytes(bytes), .. }) = last {
                    bytes
                } else {
                    Bytes::default()
                };
                let start = blocks.taken;
                let bytes = blocks.next(self.blocks_at_once, spare)?;
                if start == 0 {
                    self.hint = text::hint(&bytes);
                }
                if !bytes.is_empty() {
                    pieces.push(self.counter.piece(Data::Bytes(bytes), Vec::new(), Place::Byte(start)));
                }
            }
            Reader::Soft(soft) => {
                let spare = if let Some(Piece { beside: Beside::Values(values), .. }) = last {
                    Some(values)
                } else {
                    None
                };
                let start = soft.blocks.taken;
                if let Some(Hardened { stream, erased, values }) = soft.next(self.blocks_at_once, spare)? {
                    let mut piece =
                        self.counter.piece(Data::Bytes(stream.into()), Vec::new(), Place::Byte(start));
                    piece.erased.extend(erased);
                    piece.erased.sort_unstable();
                    piece.erased.dedup();
                    pieces.push(Piece { beside: Beside::Values(values), ..piece });
                }
                self.hint.clone_from(&soft.hint);
            }
            Reader::Text(rows) => {
                while self.pending.is_none() && pieces.len() < self.blocks_at_once {
                    match self.counter.next_line(rows, pieces.is_empty(), self.keep_going) {
                        Ok(Some(piece)) => pieces.push(piece),
                        Ok(None) => break,
                        Err(error) => self.pending = Some(error),
                    }
                }
                rows.tell_warnings();
                self.hint = rows.doubts.hint();
            }
        }
        self.add_reads(pieces);
        if !pieces.is_empty() {
            return Ok(true);
        }
        self.pending.take().map_or(Ok(()), Err)?;
        self.reads.check_end(&self.counter.name)?;
        let Counter { erasures, symbols, is_cut, .. } = &self.counter;
        erasures
            .as_ref()
            .filter(|_| !is_cut)
            .map_or(Ok(()), |erasures| erasures.check_end(*symbols))
            .map(|()| false)
    }

    /// Gives each piece the other reads. From one that they do not match, the pieces are dropped.
    fn add_reads(&mut self, pieces: &mut Vec<Piece>) {
        if self.reads.0.is_empty() {
            return;
        }
        for index in 0..pieces.len() {
            match self.reads.beside(&pieces[index]) {
                Ok(reads) => pieces[index].beside = Beside::Reads(reads),
                Err(error) => {
                    self.pending = Some(error);
                    return pieces.truncate(index);
                }
            }
        }
    }

    /// As many bytes as a piece of another read has, or the next line. Nothing at the end.
    pub(super) fn next_like(&mut self, piece: &Piece) -> Result<Option<Piece>> {
        match (&mut self.reader, &piece.data) {
            (Reader::Text(rows), _) => self.counter.next_line(rows, true, self.keep_going),
            (Reader::Raw(blocks), Data::Bytes(ours)) => {
                let place = Place::Byte(blocks.taken);
                let bytes = blocks.exactly(ours.len())?;
                Ok((bytes.len() == ours.len())
                    .then(|| self.counter.piece(Data::Bytes(bytes), Vec::new(), place)))
            }
            _ => bail!("{} is not in the format of {}", self.name(), piece.name),
        }
    }
}

impl Counter {
    fn new(name: Arc<str>, code: &Code, erasures: Option<Erasures>, block: usize) -> Self {
        Self {
            name,
            erasures,
            symbol_bits: code.symbol_bits(),
            block,
            words_in_block: code.page().map_or(1, |page| page.steps),
            is_cut: false,
            words: 0,
            symbols: 0,
        }
    }

    fn next_line(&mut self, rows: &mut Rows, wait: bool, keep_going: bool) -> Result<Option<Piece>> {
        let Some(row) = rows.next(wait)? else { return Ok(None) };
        let row = match row.and_then(|row| self.check(&row, rows).map(|()| row)) {
            Ok(row) => row,
            Err(malformed) => {
                rows.skip_or_refuse(&malformed, keep_going)?;
                return Ok(Some(self.piece(
                    Data::Malformed(malformed.reason),
                    Vec::new(),
                    Place::Line(malformed.line),
                )));
            }
        };
        let data = if rows.shape.is_packed {
            Data::Bytes(row.symbols.iter().map(|&byte| byte as u8).collect::<Vec<_>>().into())
        } else {
            Data::Symbols(row.symbols)
        };
        let blank = row.marks.iter().map(|mark| mark.index).collect();
        Ok(Some(Piece { edges: row.edges, ..self.piece(data, blank, Place::Line(row.line)) }))
    }

    /// Refuses a row that the code does not take.
    fn check(&self, row: &Row, rows: &Rows) -> Result<(), Malformed> {
        const LABEL: &str = "; if the line starts with a label, --skip-fields passes over it";
        let has_fields = !row.edges.are_none();
        for mark in &row.marks {
            let is_listed =
                |erasures: &Erasures| erasures.within(self.symbols + mark.index as u64, 1).next().is_some();
            let reason = match (mark.value, &self.erasures) {
                (Some(value), erasures) if !erasures.as_ref().is_some_and(is_listed) => {
                    let advice = if has_fields && mark.index == 0 { LABEL } else { "" };
                    format!(
                        "{value} is not a symbol of this code, whose symbols run from 0 to {}{advice}",
                        rows.syntax.max
                    )
                }
                (_, None) => "a message cannot have erased symbols".into(),
                _ => continue,
            };
            return Err(Malformed { line: mark.line, column: Some(mark.column), reason });
        }
        rows.shape.check(&row.symbols).map_err(|reason| {
            let advice = if has_fields && row.len() > rows.shape.block { LABEL } else { "" };
            Malformed { line: row.line, column: None, reason: reason + advice }
        })
    }

    fn piece(&mut self, data: Data, blank: Vec<usize>, place: Place) -> Piece {
        let (symbols, words, spread) = match &data {
            Data::Bytes(bytes) => (
                8 * bytes.len() / self.symbol_bits,
                bytes.len().div_ceil(self.block) * self.words_in_block,
                8,
            ),
            Data::Symbols(symbols) => (symbols.len(), 1, 1),
            Data::Malformed(_) => (0, 1, 1),
        };
        let listed = self.erasures.iter().flat_map(|erasures| erasures.within(self.symbols, symbols));
        let mut erased: Vec<usize> =
            blank.iter().flat_map(|&index| spread * index..spread * (index + 1)).chain(listed).collect();
        erased.sort_unstable();
        erased.dedup();
        let piece = Piece {
            data,
            beside: Beside::Nothing,
            word: self.words,
            offset: self.symbols,
            erased,
            blank,
            edges: Edges::default(),
            name: self.name.clone(),
            place,
        };
        self.words += words as u64;
        self.symbols += symbols as u64;
        piece
    }
}
