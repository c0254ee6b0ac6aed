//! From flash pages to a stream of plain words, with their erasures and reliabilities.

use crate::code::pages::erased_places;
use crate::prelude::*;
use crate::soft::Values;
use crate::wire::PageMap;

/// Some pages of a stream, of which only those in `written` are gathered.
pub(super) struct Chunk<'a> {
    pub map: &'a PageMap,
    /// The number in the chip of the stream's first page.
    pub first: u64,
    /// Their indices in the stream.
    pub written: Vec<usize>,
}

impl Chunk<'_> {
    pub fn page_words(&self) -> usize {
        self.map.steps.len() * self.map.word_bytes()
    }

    pub fn gather(&self, stream: &[u8], words: &mut Vec<u8>) {
        let size = self.map.raw_bytes();
        let mut scratch = Vec::new();
        words.resize(self.written.len() * self.page_words(), 0);
        for (&index, words) in self.written.iter().zip(words.chunks_exact_mut(self.page_words())) {
            self.gather_page(index, &stream[index * size..][..size], words, &mut scratch);
        }
    }

    #[inline]
    pub fn gather_page(&self, index: usize, raw: &[u8], words: &mut [u8], scratch: &mut Vec<u8>) {
        self.map.gather(self.map.in_word_order(raw, scratch), words);
        self.map.scramble_words(self.first + index as u64, words);
    }

    /// Each gathered word's page and step.
    fn steps(&self) -> impl Iterator<Item = (usize, usize)> {
        self.written.iter().flat_map(|&index| (0..self.map.steps.len()).map(move |step| (index, step)))
    }

    pub fn erasures(&self, erased: &[usize]) -> Vec<usize> {
        let map = self.map;
        let stride = if map.is_wide { map.word_bytes() / 2 } else { 8 * map.word_bytes() };
        let of_word = |(word, (index, step))| {
            erased_places(map, erased, index, step).into_iter().map(move |place| word * stride + place)
        };
        self.steps().enumerate().take_while(|_| !erased.is_empty()).flat_map(of_word).collect()
    }

    /// A reliability for each bit of each gathered byte. `index_of` finds a raw bit's among the caller's.
    pub fn reliabilities(&self, values: Values<'_>, index_of: impl Fn(usize) -> usize) -> Vec<f32> {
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
