//! Placement in a page of flash: for each step, the spans of raw bits that hold its word.
//!
//! A step is *gathered* into the bytes that it would have in a stream without pages. Messages that are shorter than
//! the longest get *padding* in front, which is part of no page, so that all steps are words of one code.

use super::bits::{BitOrder, copy_bits};
use super::scrambler::Scrambler;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Data,
    /// Covered, but not data.
    User,
    Parity,
}

/// Symbols that follow each other both in the page and in the word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub content: Content,
    /// Its first bit in the page, and its first symbol in the gathered word.
    pub start: usize,
    pub place: usize,
    /// Its symbols, and the bits of each.
    pub count: usize,
    pub width: usize,
    /// Whether the word has them in the other order.
    pub is_reversed: bool,
}

impl Span {
    #[inline]
    pub fn bits(&self) -> core::ops::Range<usize> {
        self.start..self.start + self.count * self.width
    }

    /// Turns the index of a symbol in the word's order into that in the page's, or back.
    #[inline]
    fn turned(&self, index: usize) -> usize {
        if self.is_reversed { self.count - 1 - index } else { index }
    }
}

pub(crate) struct PageMap {
    /// The nominal bytes of data in a page, and those of the spare area after them.
    pub page: usize,
    pub spare: usize,
    /// By place.
    pub steps: Vec<Vec<Span>>,
    pub order: BitOrder,
    /// Whether symbols are numbers of up to ten bits, gathered into two bytes each, and not single bits.
    pub is_wide: bool,
    /// The symbols of a gathered message, and of its parity.
    pub dimension: usize,
    pub parity: usize,
    /// A byte of padding.
    pub padding: u8,
    /// Whether the bits that fill the parity's last byte are written too.
    pub fills_parity: bool,
    /// Two raw bytes that change places between the words and their content.
    pub swap: Option<[usize; 2]>,
    pub scrambler: Option<Scrambler>,
}

impl PageMap {
    #[inline]
    pub fn raw_bytes(&self) -> usize {
        self.page + self.spare
    }

    /// The bytes that some gathered symbols take.
    #[inline]
    pub fn bytes_of(&self, symbols: usize) -> usize {
        if self.is_wide { 2 * symbols } else { symbols.div_ceil(8) }
    }

    #[inline]
    pub fn word_bytes(&self) -> usize {
        self.bytes_of(self.dimension + self.parity)
    }

    /// The symbols of padding before a step's message.
    #[inline]
    pub fn padded(&self, step: usize) -> usize {
        self.steps[step][0].place
    }

    /// Whether a gathered word is nothing but its raw bits, so that erased flash is all ones there too.
    pub fn is_plain(&self) -> bool {
        !self.is_wide && self.scrambler.is_none() && (0..self.steps.len()).all(|step| self.padded(step) == 0)
    }

    /// The order of a gathered word's bits.
    #[inline]
    pub fn word_order(&self) -> BitOrder {
        if self.order == BitOrder::Lsb { BitOrder::Lsb } else { BitOrder::Msb }
    }

    /// A symbol of a gathered word.
    #[inline]
    pub fn symbol(&self, word: &[u8], place: usize) -> u16 {
        if self.is_wide {
            u16::from_le_bytes([word[2 * place], word[2 * place + 1]])
        } else {
            self.word_order().get(word, place).into()
        }
    }

    /// The raw bits of a step's symbol, from its least significant. Padding has none.
    #[inline]
    pub fn raw_bits(&self, step: usize, place: usize) -> impl ExactSizeIterator<Item = usize> + use<> {
        let span = self.steps[step].iter().rfind(|span| span.place <= place);
        let span = span.filter(|span| place - span.place < span.count);
        let first = span.map_or(0, |span| span.start + span.turned(place - span.place) * span.width);
        let width = span.map_or(0, |span| span.width);
        let lsb_first = self.order == BitOrder::Lsb;
        (0..width).map(move |bit| first + if lsb_first { bit } else { width - 1 - bit })
    }

    /// The place in a step's word that has a raw bit, if any has.
    pub fn place_of(&self, step: usize, bit: usize) -> Option<usize> {
        let span = self.steps[step].iter().find(|span| span.bits().contains(&bit))?;
        Some(span.place + span.turned((bit - span.start) / span.width))
    }

    /// A page with its bytes in [`Self::word_order`]: itself, or else a copy in `scratch`.
    #[inline]
    pub fn in_word_order<'a>(&self, raw: &'a [u8], scratch: &'a mut Vec<u8>) -> &'a [u8] {
        if self.order != BitOrder::LowNibble {
            return raw;
        }
        scratch.clear();
        scratch.extend(raw.iter().map(|byte| byte.rotate_left(4)));
        scratch
    }

    /// Fills `words` with the steps of a page that is [`Self::in_word_order`], as they are.
    #[inline]
    pub fn gather(&self, raw: &[u8], words: &mut [u8]) {
        for (step, word) in words.chunks_exact_mut(self.word_bytes()).enumerate() {
            self.gather_step(raw, step, word);
        }
    }

    #[inline]
    pub fn gather_step(&self, raw: &[u8], step: usize, word: &mut [u8]) {
        let order = self.word_order();
        word[..self.bytes_of(self.padded(step))].fill(self.padding);
        for span in &self.steps[step] {
            if self.is_wide {
                let symbols = word[2 * span.place..][..2 * span.count].as_chunks_mut::<2>().0;
                self.read_symbols(raw, span, symbols);
            } else if span.is_reversed {
                let bits = span.bits().rev().zip(span.place..);
                bits.for_each(|(bit, place)| order.set(word, place, order.get(raw, bit)));
            } else {
                copy_bits(raw, span.start, word, span.place, span.count, order == BitOrder::Lsb);
            }
        }
    }

    fn read_symbols(&self, raw: &[u8], span: &Span, symbols: &mut [[u8; 2]]) {
        if span.width == 8 && span.start.is_multiple_of(8) {
            symbols.iter_mut().zip(&raw[span.start / 8..]).for_each(|(symbol, &byte)| *symbol = [byte, 0]);
        } else {
            let lsb_first = self.order == BitOrder::Lsb;
            for (symbol, start) in symbols.iter_mut().zip(span.bits().step_by(span.width)) {
                *symbol = [0; 2];
                copy_bits(
                    raw,
                    start,
                    symbol,
                    if lsb_first { 0 } else { 16 - span.width },
                    span.width,
                    lsb_first,
                );
                if !lsb_first {
                    symbol.reverse();
                }
            }
        }
        if span.is_reversed {
            symbols.reverse();
        }
    }

    /// Writes some places of a step's word to the page, as far as each symbol fits its bits.
    pub fn scatter(&self, word: &[u8], step: usize, places: core::ops::Range<usize>, raw: &mut [u8]) {
        for place in places {
            let symbol = self.symbol(word, place);
            let bits = self.raw_bits(step, place).enumerate();
            bits.for_each(|(power, bit)| self.order.set(raw, bit, symbol >> power & 1 == 1));
        }
    }

    /// Writes the parity of a step's word to the page.
    pub fn scatter_parity(&self, word: &[u8], step: usize, raw: &mut [u8]) {
        let spans = self.steps[step].iter().filter(|span| span.content == Content::Parity);
        for span in spans {
            let count = if self.fills_parity { span.count.next_multiple_of(8) } else { span.count };
            if self.is_wide || span.is_reversed || self.order == BitOrder::LowNibble {
                self.scatter(word, step, span.place..span.place + span.count, raw);
            } else {
                copy_bits(word, span.place, raw, span.start, count, self.order == BitOrder::Lsb);
            }
        }
    }

    /// Adds the scrambler's key for a page to its gathered words.
    #[inline]
    pub fn scramble_words(&self, page: u64, words: &mut [u8]) {
        let Some(scrambler) = &self.scrambler else { return };
        for (step, word) in words.chunks_exact_mut(self.word_bytes()).enumerate() {
            let own = word[self.padded(step) / 8..].iter_mut();
            own.zip(scrambler.key(page)).for_each(|(byte, key)| *byte ^= key);
        }
    }

    /// Adds it to one step where that lies in the page. With a scrambler, spans are whole bytes.
    pub fn scramble_step(&self, page: u64, step: usize, raw: &mut [u8]) {
        let Some(scrambler) = &self.scrambler else { return };
        for span in &self.steps[step] {
            let key = &scrambler.key(page)[(span.place - self.padded(step)) / 8..];
            raw[span.start / 8..span.bits().end / 8].iter_mut().zip(key).for_each(|(byte, key)| *byte ^= key);
        }
    }

    /// The raw bits of a step that are zero, span by span.
    pub fn zeros(&self, raw: &[u8], step: usize) -> impl Iterator<Item = usize> {
        const STRETCH: usize = 64;
        let is_all_ones = |start: usize| raw[start / 8..].first_chunk() == Some(&[0xff; STRETCH / 8]);
        let of_span = move |span: &Span| {
            let bits = span.bits();
            let stretches =
                (bits.start / 8 * 8..bits.end).step_by(STRETCH).filter(move |&start| !is_all_ones(start));
            stretches.flat_map(move |start| start.max(bits.start)..bits.end.min(start + STRETCH))
        };
        self.steps[step].iter().flat_map(of_span).filter(|&bit| !self.order.get(raw, bit))
    }

    /// Whether a step has at most so many zeros.
    #[inline]
    pub fn has_few_zeros(&self, raw: &[u8], step: usize, most: usize) -> bool {
        // Written flash nearly always has more in its first bytes.
        let bits = self.steps[step].iter().max_by_key(|span| span.count).map_or(0..0, Span::bits);
        let inside = raw.get(bits.start.div_ceil(8)..bits.end / 8).unwrap_or_default();
        let head = inside.as_chunks::<8>().0.iter().take(2 + most / 16);
        head.map(|&eight| u64::from_ne_bytes(eight).count_zeros() as usize).sum::<usize>() <= most
            && self.zeros(raw, step).nth(most).is_none()
    }
}
