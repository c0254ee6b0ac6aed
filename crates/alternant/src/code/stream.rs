//! Coding bytes of any length, as a run of words of which the last may be shortened.

use super::Code;
use super::framing::{Frame, Framing, Scratch};
use crate::decode::{Trace, check_erasures};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::{Decoder, InputError, Outcome, Report, Status};

/// What decoding did to one word of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WordReport<'a> {
    /// Where the word starts in the stream, in symbols.
    pub offset: usize,
    /// How it fared.
    pub status: Status,
    /// The positions changed or filled in, ascending, counted from `offset`.
    pub positions: &'a [usize],
}

/// How the words of a stream fared. Tallies add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// All words.
    pub words: u64,
    /// Those with [`Status::Clean`].
    pub clean: u64,
    /// Those with [`Status::Corrected`].
    pub corrected: u64,
    /// Those with [`Status::Erased`].
    pub erased: u64,
    /// Those with [`Status::Failed`].
    pub failed: u64,
    /// Those with [`Status::Undecided`].
    pub undecided: u64,
    /// The symbols changed or filled in.
    pub symbols: u64,
    /// The most of those in one word.
    pub worst: u64,
}

impl Tally {
    /// Counts one more word, in which this many symbols were changed or filled in.
    #[inline]
    pub fn count(&mut self, status: Status, symbols: usize) {
        *match status {
            Status::Clean => &mut self.clean,
            Status::Corrected => &mut self.corrected,
            Status::Erased => &mut self.erased,
            Status::Failed => &mut self.failed,
            Status::Undecided => &mut self.undecided,
        } += 1;
        (self.words, self.symbols, self.worst) =
            (self.words + 1, self.symbols + symbols as u64, self.worst.max(symbols as u64));
    }
}

impl core::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.words += other.words;
        self.clean += other.clean;
        self.corrected += other.corrected;
        self.erased += other.erased;
        self.failed += other.failed;
        self.undecided += other.undecided;
        self.symbols += other.symbols;
        self.worst = self.worst.max(other.worst);
    }
}

impl Code {
    /// The bytes that a block of a stream has as data, and once encoded. A block is a word, or for
    /// `nand` with page keys, a page. Streams can be cut between blocks and coded in pieces.
    pub fn block_bytes(&self) -> (usize, usize) {
        Framing::new(self).block()
    }

    /// The bits that a symbol takes in a stream: 1 for a binary code, and else 8, 16 or 32, little-endian.
    pub fn symbol_bits(&self) -> usize {
        (8 * Framing::new(self).width).max(1)
    }

    /// Encodes data a block at a time, and appends the words to `stream`. For `rs` and `bch` the
    /// last word is shortened to fit; other codes need whole blocks.
    ///
    /// ```
    /// let code: alternant::Code = "nand:size=512,t=4".parse()?;
    /// let (mut stream, mut data) = (Vec::new(), Vec::new());
    /// code.encode_stream(&[7; 1000], &mut stream)?;
    /// stream[600] ^= 0x11;
    /// assert_eq!(code.decoder().decode_stream(&mut stream, &[], None)?.symbols, 2);
    /// code.message_stream(&stream, &mut data)?;
    /// assert_eq!(data, [7; 1000]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn encode_stream(&self, data: &[u8], stream: &mut Vec<u8>) -> Result<(), InputError> {
        let (framing, start, filler) = (Framing::new(self), stream.len(), self.design().layout.filler);
        let (mut inputs, mut outputs, mut joined) = Default::default();
        // Spare bytes that hold no parity stay as erased flash.
        stream.resize(
            start + framing.stream_length(data.len())?,
            if framing.page.is_some() { 0xff } else { 0 },
        );
        let result = framing.frames(data.len(), 0).try_for_each(|frame| {
            let message = framing.view(&data[frame.message.clone()], frame.dimension, &mut inputs);
            self.check_symbols(message)
                .and_then(|()| check_filler(message))
                .map_err(|error| error.moved(framing.symbols_in(frame.message.start), frame.message.start))?;
            frame.edit(&mut stream[start..], &mut joined, |bytes| {
                framing.edit(bytes, frame.length, &mut outputs, |word| {
                    self.write_word(message, word);
                    pad(word, filler);
                });
            });
            Ok(())
        });
        result.inspect_err(|_| stream.truncate(start))
    }

    /// Appends the messages of a stream's words to `data`, without correcting them.
    pub fn message_stream(&self, stream: &[u8], data: &mut Vec<u8>) -> Result<(), InputError> {
        let (framing, start) = (Framing::new(self), data.len());
        let (mut inputs, mut outputs, mut joined) = Default::default();
        let length = framing.data_length(stream.len())?;
        data.resize(start + length, 0);
        let result = framing.frames(length, 0).try_for_each(|frame| {
            let word = framing.view(frame.bytes(stream, &mut joined), frame.length, &mut inputs);
            self.check_symbols(word)
                .map_err(|error| error.moved(framing.symbols_in(frame.parts[0].start), 0))?;
            framing.edit(&mut data[start..][frame.message], frame.dimension, &mut outputs, |message| {
                self.read_message(word, message)
            });
            Ok(())
        });
        result.inspect_err(|_| data.truncate(start))
    }

    /// Unpacks each word of a stream for `visit`, with its offset in symbols, and packs what that
    /// leaves. Only the bits that fit a symbol's place are kept.
    pub fn edit_stream(
        &self,
        stream: &mut [u8],
        visit: &mut dyn FnMut(usize, &mut [u32]),
    ) -> Result<(), InputError> {
        let (framing, mut symbols) = (Framing::new(self), Vec::new());
        let (mut scratch, mut joined) = Default::default();
        for frame in framing.frames(framing.data_length(stream.len())?, 0) {
            symbols.resize(frame.length, 0);
            frame.edit(stream, &mut joined, |bytes| {
                framing.edit(bytes, frame.length, &mut scratch, |word| {
                    word.view().read(0, 1, &mut symbols);
                    visit(framing.symbols_in(frame.parts[0].start), &mut symbols);
                    word.write(0, 1, &symbols);
                });
            });
        }
        Ok(())
    }
}

/// Refuses a packed message whose last byte holds more than the message.
#[inline]
fn check_filler(message: Symbols<'_>) -> Result<(), InputError> {
    match (message, message.len()) {
        (Symbols::Bits(bytes, _), bits) if (bits..8 * bytes.len()).any(|index| message.get(index) == 1) => {
            Err(InputError::Filler { offset: bits / 8, bits })
        }
        _ => Ok(()),
    }
}

/// Sets the bits after a packed word to those of `filler`.
#[inline]
fn pad(word: &mut SymbolsMut<'_>, filler: u8) {
    let end = if let SymbolsMut::Bits(bytes, _) = word { 8 * bytes.len() } else { 0 };
    (word.len()..end).for_each(|index| word.set(index, filler.into()));
}

/// A word's own erasures, out of those of the stream, which ascend.
fn erasures_in(framing: &Framing<'_>, frame: &Frame, erased: &[usize], own: &mut Vec<usize>) {
    let (offset, (gap, split)) = (framing.symbols_in(frame.parts[0].start), frame.gap());
    let nearby = erased[erased.partition_point(|&position| position < offset)..]
        .iter()
        .map(|position| position - offset);
    let inside = nearby.take_while(|&position| position < frame.length + gap);
    own.clear();
    own.extend(
        inside
            .filter(|&position| position < split || position - split >= gap)
            .map(|position| if position < split { position } else { position - gap }),
    );
}

impl Decoder {
    /// Corrects each word of a stream in place, leaves those that fail as they are, and tells
    /// `report` about each. `erased` counts symbols from the start of the stream. If the input is at
    /// fault anywhere, nothing is changed.
    pub fn decode_stream(
        &mut self,
        stream: &mut [u8],
        erased: &[usize],
        mut report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Tally, InputError> {
        let code = self.code().clone();
        let (framing, mut scratch) = (Framing::new(&code), Scratch::default());
        let data = framing.data_length(stream.len())?;
        check_erasures(erased, framing.symbols_in(stream.len()))?;
        let mut erased = erased.to_vec();
        erased.sort_unstable();
        for (index, part) in stream.chunks(1 << 14).enumerate() {
            let offset = framing.symbols_in(index << 14);
            let ignored = |position: usize| erased.binary_search(&(offset + position)).is_ok();
            framing
                .view(part, 0, &mut scratch)
                .check_values(code.plan().alphabet.max, ignored)
                .map_err(|error| error.moved(offset, 0))?;
        }

        let (mut tally, mut own, mut joined, mut shifted) =
            (Tally::default(), Vec::new(), Vec::new(), Vec::new());
        let mut tell = |offset: usize, (gap, split): (usize, usize), word: Report<'_>| {
            let outcome = Outcome::from(word);
            tally.count(outcome.status(), outcome.corrected());
            if let Some(report) = &mut report {
                shifted.clear();
                shifted.extend(
                    word.positions()
                        .iter()
                        .map(|&position| if position < split { position } else { position + gap }),
                );
                report(WordReport { offset, status: word.status(), positions: &shifted });
            }
        };
        // Whole words of bytes go as a batch, up to the first erasure.
        let size = framing.word_bytes;
        let batched =
            if framing.width == 1 { erased.first().map_or(stream.len(), |&first| first) / size } else { 0 };
        self.run_many(
            SymbolsMut::U8(&mut stream[..batched * size]),
            size,
            |_| &[],
            |index, word| tell(index * size, (0, usize::MAX), word),
        )?;
        for frame in framing.frames(data, batched) {
            erasures_in(&framing, &frame, &erased, &mut own);
            frame.edit(stream, &mut joined, |bytes| {
                framing.edit(bytes, frame.length, &mut scratch, |word| {
                    let result = self.run(word, &own, None, &mut Trace::default())?;
                    tell(
                        framing.symbols_in(frame.parts[0].start),
                        frame.gap(),
                        result.unwrap_or_else(Report::from),
                    );
                    Ok(())
                })
            })?;
        }
        Ok(tally)
    }
}
