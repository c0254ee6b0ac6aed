//! From the verdicts on gathered words back to their pages, through the gate.

use core::ops::Range;

use super::chunk::Chunk;
use crate::Status;
use crate::code::pages::erased_bits;
use crate::decode::{Tally, WordReport};
use crate::gate::BlankRadius;
use crate::gate::step::{self, Decoded};
use crate::prelude::*;
use crate::report::Risk;
use crate::wire::PageMap;

/// How the words of a chunk fared.
#[derive(Default)]
pub(super) struct Verdicts {
    words: Vec<Verdict>,
    /// Those that were changed or filled in, one word's after another's.
    places: Vec<usize>,
}

struct Verdict {
    status: Status,
    risk: Risk,
    places: Range<usize>,
}

impl Verdicts {
    pub fn clear(&mut self) {
        self.words.clear();
        self.places.clear();
    }

    #[inline]
    pub fn push(&mut self, word: WordReport<'_>) {
        let start = self.places.len();
        self.places.extend_from_slice(word.positions);
        self.words.push(Verdict { status: word.status, risk: word.risk, places: start..self.places.len() });
    }
}

/// Corrects the pages of a stream, and counts and reports each step.
pub(super) struct Writer<'a, 'r> {
    map: &'a PageMap,
    /// The raw bits of the stream that are erased, ascending.
    erased: &'a [usize],
    /// As [`step::commit`] takes it. Nothing if the decoder of words finds erased flash itself.
    blank_radius: Option<BlankRadius>,
    /// Whether each place that changes is a flipped bit. One that was filled in may have been right.
    are_flips: bool,
    report: Option<&'r mut dyn FnMut(WordReport<'_>)>,
    pub tally: Tally,
    /// The first raw bit of each step.
    starts: Vec<usize>,
    /// A page's words as they were received, and room for gathering them.
    before: Vec<u8>,
    scratch: Vec<u8>,
    /// The raw bits of a step that are erased, and those that changed.
    own_erased: Vec<usize>,
    bits: Vec<usize>,
}

impl<'a, 'r> Writer<'a, 'r> {
    pub fn new(
        map: &'a PageMap,
        erased: &'a [usize],
        blank_radius: Option<BlankRadius>,
        is_soft: bool,
        report: Option<&'r mut dyn FnMut(WordReport<'_>)>,
    ) -> Self {
        let starts = map.steps.iter().map(|spans| spans.iter().map(|span| span.start).min().unwrap_or(0));
        Self {
            map,
            erased,
            blank_radius,
            are_flips: !map.is_wide && erased.is_empty() && !is_soft,
            report,
            tally: Tally::default(),
            starts: starts.collect(),
            before: Vec::new(),
            scratch: Vec::new(),
            own_erased: Vec::new(),
            bits: Vec::new(),
        }
    }

    /// Goes through some pages of the stream. The chunk's are among them, and were decoded to `words`.
    pub fn write(
        &mut self,
        stream: &mut [u8],
        indices: Range<usize>,
        chunk: &Chunk<'_>,
        words: &[u8],
        verdicts: &Verdicts,
    ) {
        let size = self.map.raw_bytes();
        let steps = self.map.steps.len();
        let mut written = chunk.written.iter().peekable();
        let mut decoded = words.chunks_exact(chunk.page_words()).zip(verdicts.words.chunks_exact(steps));
        for index in indices {
            let Some((words, own)) = written.next_if_eq(&&index).and_then(|_| decoded.next()) else {
                self.bits.clear();
                (0..steps).for_each(|step| self.tell(index, step, Status::Erased, Risk::NONE));
                continue;
            };
            let raw = &mut stream[index * size..][..size];
            if !self.are_flips && own.iter().any(|verdict| !verdict.places.is_empty()) {
                self.before.resize(chunk.page_words(), 0);
                chunk.gather_page(index, raw, &mut self.before, &mut self.scratch);
            }
            for (step, verdict) in own.iter().enumerate() {
                let places = &verdicts.places[verdict.places.clone()];
                let status = self.commit(raw, index, step, words, verdict.status, places);
                let risk = if status == verdict.status { verdict.risk } else { Risk::NONE };
                self.tell(index, step, status, risk);
            }
        }
    }

    /// Corrects one step of the page at `index`, lists the bits that change, and gives the step's own status.
    #[inline]
    fn commit(
        &mut self,
        raw: &mut [u8],
        index: usize,
        step: usize,
        after: &[u8],
        status: Status,
        places: &[usize],
    ) -> Status {
        let map = self.map;
        if places.is_empty() && self.blank_radius.is_none() {
            self.bits.clear();
            return status;
        }
        self.own_erased.clear();
        self.own_erased
            .extend(erased_bits(map, self.erased, index).filter(|&bit| map.place_of(step, bit).is_some()));
        let start = step * map.word_bytes();
        let needs_words = !self.are_flips && !places.is_empty();
        let words = needs_words.then(|| [&self.before[start..], &after[start..]]);
        let decoded = Decoded { step, words, status, places, erased: &self.own_erased };
        step::commit(map, &decoded, self.blank_radius, raw, &mut self.bits)
    }

    #[inline]
    fn tell(&mut self, index: usize, step: usize, status: Status, risk: Risk) {
        self.tally.count(status, self.bits.len());
        if let Some(report) = &mut self.report {
            let start = self.starts[step];
            self.bits.iter_mut().for_each(|bit| *bit -= start);
            let offset = 8 * index * self.map.raw_bytes() + start;
            report(WordReport { offset, status, positions: &self.bits, risk });
        }
    }
}
