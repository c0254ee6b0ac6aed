//! Decoding the words of a byte stream in place.

use super::{Decoder, Report, Status, Tally, Trace};
use crate::InputError;
use crate::code::framing::{Framing, Scratch};
use crate::prelude::*;
use crate::symbol::SymbolsMut;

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
        let erased = framing.check(stream, erased, &mut scratch)?;

        let mut tally = Tally::default();
        let mut own = Vec::new();
        let mut joined = Vec::new();
        let mut shifted = Vec::new();
        let mut tell = |offset: usize, (gap, split): (usize, usize), word: Report<'_>| {
            tally.count(word.status(), word.positions().len());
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
            framing.erasures_in(&frame, &erased, &mut own);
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
