//! Decoding flash pages in place. Their steps are gathered into a stream without pages, and so is all that is known
//! of them. What the decoder changes there goes back through the gate.

use core::ops::Range;

use super::{Decoder, Tally, WordReport};
use crate::code::pages::{ascending, erased_bits, erased_places};
use crate::gate::step::{self, Decoded};
use crate::prelude::*;
use crate::report::Risk;
use crate::soft::{Kind, Packing, Values};
use crate::symbol::Symbols;
use crate::wire::PageMap;
use crate::{InputError, Soft, Status};

/// The raw bytes that are gathered at a time.
const CHUNK: usize = 1 << 16;

/// Some pages of a stream, of which only those in `written` are gathered.
struct Chunk<'a> {
    map: &'a PageMap,
    /// The number in the chip of the stream's first page.
    first: u64,
    /// Their indices in the stream.
    written: Vec<usize>,
}

impl Chunk<'_> {
    fn page_words(&self) -> usize {
        self.map.steps.len() * self.map.word_bytes()
    }

    fn gather(&self, stream: &[u8], words: &mut Vec<u8>) {
        let map = self.map;
        let mut scratch = Vec::new();
        words.resize(self.written.len() * self.page_words(), 0);
        for (&index, words) in self.written.iter().zip(words.chunks_exact_mut(self.page_words())) {
            map.gather(
                map.in_word_order(&stream[index * map.raw_bytes()..][..map.raw_bytes()], &mut scratch),
                words,
            );
            map.scramble_words(self.first + index as u64, words);
        }
    }

    /// Each gathered word's page and step.
    fn steps(&self) -> impl Iterator<Item = (usize, usize)> {
        self.written.iter().flat_map(|&index| (0..self.map.steps.len()).map(move |step| (index, step)))
    }

    fn erasures(&self, erased: &[usize]) -> Vec<usize> {
        let map = self.map;
        let stride = if map.is_wide { map.word_bytes() / 2 } else { 8 * map.word_bytes() };
        let of_word = |(word, (index, step))| {
            erased_places(map, erased, index, step).into_iter().map(move |place| word * stride + place)
        };
        self.steps().enumerate().take_while(|_| !erased.is_empty()).flat_map(of_word).collect()
    }

    /// A reliability for each bit of each gathered byte. `index_of` finds a raw bit's among the caller's.
    fn reliabilities(&self, values: Values<'_>, index_of: impl Fn(usize) -> usize) -> Vec<f32> {
        let map = self.map;
        // Padding is certain.
        let mut all = vec![f32::INFINITY; 8 * self.written.len() * self.page_words()];
        for ((index, step), own) in self.steps().zip(all.chunks_exact_mut(8 * map.word_bytes())) {
            for place in 0..map.dimension + map.parity {
                for (power, bit) in map.raw_bits(step, place).enumerate() {
                    let gathered = if map.is_wide {
                        16 * place + power
                    } else {
                        place / 8 * 8 + map.word_order().shift(place)
                    };
                    own[gathered ^ 7] = values.magnitude(index_of(8 * index * map.raw_bytes() + bit));
                }
            }
        }
        all
    }
}

/// How a gathered word fared, with its places among those of its chunk.
struct Verdict {
    status: Status,
    risk: Risk,
    places: Range<usize>,
}

impl Decoder {
    /// Says at which page of the chip the streams start that are decoded from now on, as
    /// [`Code::at_page`](crate::Code::at_page) does.
    pub fn seek_page(&mut self, page: u64) {
        self.code = self.code.at_page(page);
    }

    pub(super) fn walk_pages(
        &mut self,
        map: &PageMap,
        stream: &mut [u8],
        erased: &[usize],
        soft: Option<&Soft<'_>>,
        mut report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Tally, InputError> {
        let pages = map.count(stream.len())?;
        let erased = ascending(erased, stream)?;
        soft.map_or(Ok(()), |soft| Packing::Bits.check(self.code.plan(), &soft.0, 8 * stream.len()))?;
        let plan = self.code.plan();
        let blank_weight =
            (!self.code.design().has_blanks).then(|| plan.checks.min(2 * self.max_errors() + 1));
        let starts: Vec<usize> =
            map.steps.iter().map(|spans| spans.iter().map(|span| span.start).min().unwrap_or(0)).collect();
        let is_plain = blank_weight.is_none();
        // A bit that was changed has been flipped, but one that was filled in may have been right.
        let are_flips = !map.is_wide && erased.is_empty() && soft.is_none();

        let mut tally = Tally::default();
        let mut chunk = Chunk { map, first: self.code.first_page(), written: Vec::new() };
        let [mut words, mut before, mut scratch] = [const { Vec::new() }; 3];
        let [mut places, mut own, mut bits] = [const { Vec::new() }; 3];
        let mut verdicts = Vec::new();
        let size = map.raw_bytes();
        for first in (0..pages).step_by(CHUNK.div_ceil(size)) {
            let indices = first..pages.min(first + CHUNK.div_ceil(size));
            let is_written = |&index: &usize| {
                soft.is_some()
                    || erased_bits(map, &erased, index).next().is_some()
                    || !is_all_ones(&stream[index * size..][..size])
            };
            chunk.written = indices.clone().filter(is_written).collect();
            chunk.gather(stream, &mut words);
            verdicts.clear();
            places.clear();
            self.decode_gathered(&chunk, &mut words, &erased, soft, &mut |word| {
                verdicts.push(Verdict {
                    status: word.status,
                    risk: word.risk,
                    places: places.len()..places.len() + word.positions.len(),
                });
                places.extend_from_slice(word.positions);
            })?;

            let mut written = chunk.written.iter().peekable();
            let mut gathered = verdicts.iter().zip(words.chunks_exact(map.word_bytes()));
            for index in indices {
                let raw = &mut stream[index * size..][..size];
                let is_written = written.next_if_eq(&&index).is_some();
                let mut has_before = false;
                for (step, start) in starts.iter().enumerate() {
                    let mut status = Status::Erased;
                    let mut risk = Risk::NONE;
                    bits.clear();
                    match is_written.then(|| gathered.next()).flatten() {
                        None => {}
                        Some((verdict, _)) if verdict.places.is_empty() && is_plain => {
                            status = verdict.status;
                            risk = verdict.risk;
                        }
                        Some((verdict, after)) => {
                            let places = &places[verdict.places.clone()];
                            if !are_flips && !places.is_empty() && !core::mem::replace(&mut has_before, true)
                            {
                                before.resize(chunk.page_words(), 0);
                                map.gather(map.in_word_order(raw, &mut scratch), &mut before);
                                map.scramble_words(chunk.first + index as u64, &mut before);
                            }
                            own.clear();
                            own.extend(
                                erased_bits(map, &erased, index)
                                    .filter(|&bit| map.place_of(step, bit).is_some()),
                            );
                            let words = before
                                .get(step * map.word_bytes()..)
                                .filter(|_| !are_flips)
                                .map(|before| [before, after]);
                            let decoded =
                                Decoded { step, words, status: verdict.status, places, erased: &own };
                            status = step::commit(map, &decoded, blank_weight, raw, &mut bits);
                            risk = if status == verdict.status { verdict.risk } else { Risk::NONE };
                        }
                    }
                    tally.count(status, bits.len());
                    if let Some(report) = &mut report {
                        bits.iter_mut().for_each(|bit| *bit -= start);
                        report(WordReport {
                            offset: 8 * index * size + start,
                            status,
                            positions: &bits,
                            risk,
                        });
                    }
                }
            }
        }
        Ok(tally)
    }

    fn decode_gathered(
        &mut self,
        chunk: &Chunk<'_>,
        words: &mut [u8],
        erased: &[usize],
        soft: Option<&Soft<'_>>,
        report: &mut dyn FnMut(WordReport<'_>),
    ) -> Result<Tally, InputError> {
        let erased = chunk.erasures(erased);
        let mut decode = |soft: Option<&Soft<'_>>| self.walk_words(words, &erased, soft, Some(&mut *report));
        match soft.map(|soft| &soft.0) {
            None => decode(None),
            Some(&Kind::Symbols(values)) => {
                decode(Some(&Soft::bits(&chunk.reliabilities(values, |bit| bit))))
            }
            Some(&Kind::Bits(values)) => {
                let from_top = |bit: usize| bit / 8 * 8 + 7 - chunk.map.order.shift(bit);
                decode(Some(&Soft::bits(&chunk.reliabilities(values, from_top))))
            }
            Some(Kind::Reads(reads)) => {
                let mut gathered = vec![Vec::new(); reads.len()];
                for (read, words) in reads.iter().zip(&mut gathered) {
                    let Symbols::U8(read) = read else { unreachable!("a stream's reads have been checked") };
                    chunk.gather(read, words);
                }
                decode(Some(&Soft::reads(&gathered.iter().map(Vec::as_slice).collect::<Vec<_>>())))
            }
        }
    }
}

/// A written page is told by its first bytes.
#[inline]
fn is_all_ones(bytes: &[u8]) -> bool {
    bytes[0] == u8::MAX
        && bytes.chunks(256).all(|part| part.iter().fold(u8::MAX, |all, byte| all & byte) == u8::MAX)
}
