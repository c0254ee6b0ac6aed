//! Streams of flash pages: their data and user bytes, and the words that cover them.

use super::Code;
use crate::InputError;
use crate::error::{check_erasures, check_length};
use crate::prelude::*;
use crate::wire::{BitOrder, Content, PageMap, Span, copy_bits};

/// Up to this size, a page has its marker in the sixth spare byte, and not in the first.
const SMALL_PAGE: usize = 512;
const SMALL_PAGE_MARKER: usize = 5;
/// The pages in an erase block of most chips, with small pages and with large ones.
const SMALL_PAGE_BLOCK: usize = 32;
const LARGE_PAGE_BLOCK: usize = 64;

/// The sizes of a flash page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// The bytes of a raw page, with its spare area.
    pub raw: usize,
    /// The bytes of data in a page.
    pub data: usize,
    /// The user bytes that follow a page's data in [`Code::message_with_user`]: as many as the spare area
    /// has, or more.
    pub user: usize,
    /// The steps in a page. Each is one word of the code.
    pub steps: usize,
    /// The offset in a raw page of the byte with which a maker marks a bad block.
    pub marker: usize,
    /// The pages in an erase block of most chips with such pages.
    pub usual_block: usize,
}

impl PageMap {
    fn spans(&self, content: Content) -> impl Iterator<Item = &Span> {
        self.steps.iter().flatten().filter(move |span| span.content == content)
    }

    pub(super) fn data_bytes(&self) -> usize {
        self.spans(Content::Data).map(|span| span.bits().len()).sum::<usize>() / 8
    }

    /// The raw bytes that have a covered user bit, in the words' order, and then those that no word has.
    fn user_bytes(&self) -> Vec<usize> {
        let bytes = |span: &Span| span.start / 8..span.bits().end.div_ceil(8);
        let mut is_listed = vec![false; self.raw_bytes()];
        let covered = self.spans(Content::User).flat_map(bytes);
        let mut user: Vec<usize> =
            covered.filter(|&byte| !core::mem::replace(&mut is_listed[byte], true)).collect();
        self.steps.iter().flatten().for_each(|span| is_listed[bytes(span)].fill(true));
        user.extend((0..self.raw_bytes()).filter(|&byte| !is_listed[byte]));
        user
    }

    pub(crate) fn marker(&self) -> usize {
        self.page + if self.page <= SMALL_PAGE { SMALL_PAGE_MARKER.min(self.spare - 1) } else { 0 }
    }

    /// What a word has at a raw byte.
    pub(crate) fn content_at(&self, byte: usize) -> Option<Content> {
        self.steps.iter().flatten().find(|span| span.bits().contains(&(8 * byte))).map(|span| span.content)
    }

    /// The number of pages in a stream.
    pub(crate) fn count(&self, stream: usize) -> Result<usize, InputError> {
        whole(stream, self.raw_bytes())
    }

    /// Exchanges the nibbles of each byte, if the order of bits asks for that.
    fn turn(&self, bytes: &mut [u8]) {
        if self.order == BitOrder::LowNibble {
            bytes.iter_mut().for_each(|byte| *byte = byte.rotate_left(4));
        }
    }

    /// Each span of data, with its first bit in the page's data.
    fn data_spans(&self) -> impl Iterator<Item = (&Span, usize)> {
        self.spans(Content::Data)
            .scan(0, |end, span| Some((span, core::mem::replace(end, *end + span.bits().len()))))
    }
}

fn whole(bytes: usize, block: usize) -> Result<usize, InputError> {
    check_length("the last block", "bytes", (bytes + block - 1) % block + 1, block, block)?;
    Ok(bytes / block)
}

impl Code {
    /// The sizes of the code's flash pages. Only a `nand` code with the keys `page` and `spare` has them.
    pub fn page(&self) -> Option<Page> {
        let map = self.design().page.as_ref()?;
        let user = map.user_bytes().len().max(map.spare);
        Some(Page {
            raw: map.raw_bytes(),
            data: map.data_bytes(),
            user,
            steps: map.steps.len(),
            marker: map.marker(),
            usual_block: if map.page <= SMALL_PAGE { SMALL_PAGE_BLOCK } else { LARGE_PAGE_BLOCK },
        })
    }

    /// The same code, for streams that start at this page of the chip. Only a scrambler with several seeds cares.
    /// It is cheap, and is not part of the spec.
    #[must_use]
    pub fn at_page(&self, page: u64) -> Self {
        Self(self.0.clone(), page)
    }

    pub(crate) fn first_page(&self) -> u64 {
        self.1
    }

    /// As [`Self::encode_stream`], where each flash page's data is followed by its [`Page::user`] bytes.
    pub fn encode_with_user(&self, content: &[u8], stream: &mut Vec<u8>) -> Result<(), InputError> {
        match &self.design().page {
            Some(map) => self.encode_pages(map, content, true, stream),
            None => self.encode_stream(content, stream),
        }
    }

    /// As [`Self::message_stream`], where each flash page's data is followed by its [`Page::user`] bytes: those that
    /// the words cover, then those that hold nothing of a word, and then ones.
    pub fn message_with_user(&self, stream: &[u8], content: &mut Vec<u8>) -> Result<(), InputError> {
        match &self.design().page {
            Some(map) => self.read_pages(map, stream, true, content),
            None => self.message_stream(stream, content),
        }
    }

    pub(super) fn encode_pages(
        &self,
        map: &PageMap,
        content: &[u8],
        has_user: bool,
        stream: &mut Vec<u8>,
    ) -> Result<(), InputError> {
        let user = if has_user { map.user_bytes() } else { Vec::new() };
        let data_bytes = map.data_bytes();
        let block = data_bytes + if has_user { user.len().max(map.spare) } else { 0 };
        let start = stream.len();
        stream.resize(start + whole(content.len(), block)? * map.raw_bytes(), 0xff);
        let mut words = vec![0; map.steps.len() * map.word_bytes()];
        let [mut data, mut scratch, mut messages] = [const { Vec::new() }; 3];
        let pages = stream[start..].chunks_exact_mut(map.raw_bytes()).zip(content.chunks_exact(block));
        for ((raw, content), page) in pages.zip(self.first_page()..) {
            user.iter().zip(&content[data_bytes..]).for_each(|(&byte, &value)| raw[byte] = value);
            map.turn(raw);
            let data = map.in_word_order(&content[..data_bytes], &mut data);
            for (span, from) in map.data_spans() {
                copy_bits(data, from, raw, span.start, span.bits().len(), map.order == BitOrder::Lsb);
            }
            map.turn(raw);
            map.swap.into_iter().for_each(|[first, second]| raw.swap(first, second));
            if !has_user {
                self.keep_marker(map, page, raw);
            }

            map.gather(map.in_word_order(raw, &mut scratch), &mut words);
            messages.clear();
            words
                .chunks(map.word_bytes())
                .for_each(|word| messages.extend(&word[..map.bytes_of(map.dimension)]));
            words.clear();
            self.encode_words(&messages, &mut words)?;
            for (step, word) in words.chunks(map.word_bytes()).enumerate() {
                map.scatter_parity(word, step, raw);
                map.scramble_step(page, step, raw);
            }
        }
        Ok(())
    }

    /// Scrambles the marker's two bytes beforehand if they are user bytes, so that they reach the chip as ones.
    fn keep_marker(&self, map: &PageMap, page: u64, raw: &mut [u8]) {
        let Some(scrambler) = &map.scrambler else { return };
        for byte in
            (map.marker()..map.marker() + 2).filter(|&byte| map.content_at(byte) == Some(Content::User))
        {
            let offset = |step: usize| Some(map.place_of(step, 8 * byte)? - map.padded(step));
            raw[byte] ^= (0..map.steps.len()).find_map(offset).map_or(0, |bit| scrambler.key(page)[bit / 8]);
        }
    }

    pub(super) fn read_pages(
        &self,
        map: &PageMap,
        stream: &[u8],
        has_user: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), InputError> {
        let user = if has_user { map.user_bytes() } else { Vec::new() };
        let data_bytes = map.data_bytes();
        let block = data_bytes + if has_user { user.len().max(map.spare) } else { 0 };
        let start = out.len();
        out.resize(start + map.count(stream.len())? * block, 0xff);
        let [mut plain, mut scratch] = [const { Vec::new() }; 2];
        let pages = stream.chunks_exact(map.raw_bytes()).zip(out[start..].chunks_exact_mut(block));
        for ((mut raw, content), page) in pages.zip(self.first_page()..) {
            if map.scrambler.is_some() || map.swap.is_some() {
                plain.clear();
                plain.extend_from_slice(raw);
                // Erased flash was never scrambled.
                let steps = (0..map.steps.len())
                    .filter(|&step| map.scrambler.is_some() && !map.has_few_zeros(raw, step, 0));
                steps.for_each(|step| map.scramble_step(page, step, &mut plain));
                map.swap.into_iter().for_each(|[first, second]| plain.swap(first, second));
                raw = &plain;
            }
            let (data, rest) = content.split_at_mut(data_bytes);
            rest.iter_mut().zip(&user).for_each(|(value, &byte)| *value = raw[byte]);
            let raw = map.in_word_order(raw, &mut scratch);
            for (span, to) in map.data_spans() {
                copy_bits(raw, span.start, data, to, span.bits().len(), map.order == BitOrder::Lsb);
            }
            map.turn(data);
        }
        Ok(())
    }

    pub(super) fn edit_pages(
        &self,
        map: &PageMap,
        stream: &mut [u8],
        erased: &[usize],
        visit: &mut dyn FnMut(&mut [u32], &[usize]),
    ) -> Result<(), InputError> {
        map.count(stream.len())?;
        let erased = ascending(erased, stream)?;
        let mut words = vec![0; map.steps.len() * map.word_bytes()];
        let mut scratch = Vec::new();
        for (index, raw) in stream.chunks_exact_mut(map.raw_bytes()).enumerate() {
            map.gather(map.in_word_order(raw, &mut scratch), &mut words);
            map.scramble_words(self.first_page() + index as u64, &mut words);
            for (step, word) in words.chunks(map.word_bytes()).enumerate() {
                // Without its padding a word is a shortened one, unless the padding is ones.
                let first = if map.padding == 0 { map.padded(step) } else { 0 };
                let before: Vec<u32> =
                    (first..self.length()).map(|place| map.symbol(word, place).into()).collect();
                let places = erased_places(map, &erased, index, step).into_iter();
                let own: Vec<usize> =
                    places.filter(|&place| place < self.length()).map(|place| place - first).collect();
                let mut symbols = before.clone();
                visit(&mut symbols, &own);
                for (place, (new, old)) in
                    (first..).zip(symbols.into_iter().zip(before)).filter(|entry| entry.1.0 != entry.1.1)
                {
                    let changed = map
                        .raw_bits(step, place)
                        .enumerate()
                        .filter(|(power, _)| (new ^ old) >> power & 1 == 1);
                    changed.for_each(|(_, bit)| map.order.flip(raw, bit));
                }
            }
        }
        Ok(())
    }
}

/// A stream's erased bits as an ascending set.
pub(crate) fn ascending(erased: &[usize], stream: &[u8]) -> Result<Vec<usize>, InputError> {
    check_erasures(erased, stream.len().saturating_mul(8))?;
    let mut erased = erased.to_vec();
    erased.sort_unstable();
    erased.dedup();
    Ok(erased)
}

/// The erased bits of the page with this index in the stream, counted from its start.
pub(crate) fn erased_bits(map: &PageMap, erased: &[usize], index: usize) -> impl Iterator<Item = usize> {
    let bits = 8 * map.raw_bytes();
    let later = &erased[erased.partition_point(|&bit| bit < index * bits)..];
    later.iter().map(move |bit| bit - index * bits).take_while(move |&bit| bit < bits)
}

/// The places of a step's word that have an erased bit, ascending.
pub(crate) fn erased_places(map: &PageMap, erased: &[usize], index: usize, step: usize) -> Vec<usize> {
    let mut places: Vec<usize> =
        erased_bits(map, erased, index).filter_map(|bit| map.place_of(step, bit)).collect();
    places.sort_unstable();
    places.dedup();
    places
}
