//! Decoding the words of a byte stream in place.

use super::batch::Batch;
use super::soft::Sources;
use super::{Decoder, Tally};
use crate::code::framing::{Framing, Scratch};
use crate::prelude::*;
use crate::report::Risk;
use crate::soft::Packing;
use crate::{InputError, Outcome, Soft, Status};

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
    pub(super) risk: Risk,
}

impl WordReport<'_> {
    /// As [`Report::log10_risk`](crate::Report::log10_risk).
    pub fn log10_risk(&self) -> Option<f64> {
        self.risk.log10()
    }
}

impl Decoder {
    /// Corrects each word of a stream in place, leaves those that fail as they are, and tells
    /// `report` about each. `erased` counts symbols from the start of the stream. If the input is at
    /// fault anywhere, nothing is changed.
    pub fn decode_stream(
        &mut self,
        stream: &mut [u8],
        erased: &[usize],
        report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Tally, InputError> {
        self.walk_stream(stream, erased, None, report)
    }

    #[inline]
    pub(super) fn walk_stream(
        &mut self,
        stream: &mut [u8],
        erased: &[usize],
        soft: Option<&Soft<'_>>,
        report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Tally, InputError> {
        if self.code.design().page.is_none() {
            return self.walk_words(stream, erased, soft, report);
        }
        let code = self.code.clone();
        self.walk_pages(code.design().page.as_ref().expect("it has pages"), stream, erased, soft, report)
    }

    pub(super) fn walk_words(
        &mut self,
        stream: &mut [u8],
        erased: &[usize],
        soft: Option<&Soft<'_>>,
        mut report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Tally, InputError> {
        let code = self.code().clone();
        let framing = Framing::new(&code);
        let mut scratch = Scratch::default();
        let data = framing.data_length(stream.len())?;
        let erased = framing.check(stream, erased, &mut scratch)?;
        let bytes = stream.len();
        let packing = if framing.width == 0 { Packing::Bits } else { Packing::Bytes(framing.width) };
        soft.map_or(Ok(()), |soft| packing.check(code.plan(), &soft.0, framing.symbols_in(bytes)))?;

        let wants_places = report.is_some();
        let mut tally = Tally::default();
        let mut erased_words = Vec::new();
        let mut erased_places = Vec::new();
        for extent in framing.extents(data, framing.words_at_once()) {
            let spacing = framing.spacing(&extent);
            let mut tell = |index: usize, outcome: Outcome, places: &[usize]| {
                tally.count(outcome.status(), outcome.corrected());
                if let Some(report) = &mut report {
                    let offset = framing.offset(extent.words.start + index);
                    report(WordReport {
                        offset,
                        status: outcome.status(),
                        positions: places,
                        risk: outcome.risk,
                    });
                }
            };
            framing.erasures_in(&extent, &erased, &mut erased_words, &mut erased_places);
            let erased = by_word(&erased_words, &erased_places, spacing.count);
            let symbols = (spacing.count - 1) * spacing.stride + extent.length;
            let span_of = &|index: usize| {
                let word = extent.words.start + index;
                framing.offset(word)..framing.offset(word + 1).min(framing.symbols_in(bytes))
            };
            let sources = soft.map(|soft| Sources { kind: &soft.0, packing, span_of });
            framing.edit(&mut stream[framing.span(&extent)], symbols, &mut scratch, |words| {
                let batch = Batch { words: words.part(0, symbols), spacing, erased: &erased, wants_places };
                if sources.is_some() || self.options.joint {
                    self.infer_words(batch, sources, &mut tell);
                } else {
                    self.decode_words(batch, tell);
                }
            });
        }
        Ok(tally)
    }
}

/// A list of places for each of `count` words, or none if there is no place. `words` has the word of each, ascending.
fn by_word<'a>(words: &[usize], mut places: &'a [usize], count: usize) -> Vec<&'a [usize]> {
    let mut lists = vec![&[][..]; if words.is_empty() { 0 } else { count }];
    for same in words.chunk_by(|a, b| a == b) {
        (lists[same[0]], places) = places.split_at(same.len());
    }
    lists
}
