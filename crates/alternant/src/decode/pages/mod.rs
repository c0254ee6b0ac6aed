//! Decoding flash pages in place. Their steps are gathered into a stream without pages, and so is all that is known
//! of them. What the decoder changes there goes back through the gate.

mod chunk;
mod verdicts;

use chunk::Chunk;
use verdicts::{Verdicts, Writer};

use super::{Decoder, Tally, WordReport};
use crate::code::pages::{ascending, erased_bits};
use crate::gate::BlankRadius;
use crate::prelude::*;
use crate::soft::{Kind, Packing};
use crate::symbol::Symbols;
use crate::wire::PageMap;
use crate::{InputError, Soft};

/// The raw bytes that are gathered at a time.
const CHUNK: usize = 1 << 16;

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
        report: Option<&mut dyn FnMut(WordReport<'_>)>,
    ) -> Result<Tally, InputError> {
        let pages = map.count(stream.len())?;
        let erased = ascending(erased, stream)?;
        soft.map_or(Ok(()), |soft| Packing::Bits.check(self.code.plan(), &soft.0, 8 * stream.len()))?;
        let radius = BlankRadius::new(self.code.plan(), self.max_errors());
        let blank_radius = (!self.code.design().has_blanks).then_some(radius);

        let mut writer = Writer::new(map, &erased, blank_radius, soft.is_some(), report);
        let mut chunk = Chunk { map, first: self.code.first_page(), written: Vec::new() };
        let mut words = Vec::new();
        let mut verdicts = Verdicts::default();
        let size = map.raw_bytes();
        let pages_at_once = CHUNK.div_ceil(size);
        for first in (0..pages).step_by(pages_at_once) {
            let indices = first..pages.min(first + pages_at_once);
            let is_written = |&index: &usize| {
                soft.is_some()
                    || erased_bits(map, &erased, index).next().is_some()
                    || !is_all_ones(&stream[index * size..][..size])
            };
            chunk.written = indices.clone().filter(is_written).collect();
            chunk.gather(stream, &mut words);
            verdicts.clear();
            self.decode_gathered(&chunk, &mut words, &erased, soft, &mut |word| verdicts.push(word))?;
            writer.write(stream, indices, &chunk, &words, &verdicts);
        }
        Ok(writer.tally)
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
