//! One codeword of a word, as the gate takes it: without the mask, and with zeros at its punctures.

use super::erasures::Erasures;
use crate::family::Design;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::syndromes::{ExtraBit, Received};
use crate::wire::WireMap;

/// A copy of one codeword of a word.
pub(super) struct Gathered {
    pub map: WireMap,
    /// Whether the last word's type fitted in bytes. Then its symbols are held so, as the kernels take them.
    in_bytes: bool,
    bytes: Vec<u8>,
    symbols: Vec<u32>,
    unmasked: Unmasked,
    erased: Vec<usize>,
}

impl Gathered {
    pub fn new(design: &Design) -> Self {
        let room = design.plan.length() + design.layout.extra_bits();
        Self {
            map: design.wire_map(design.length()),
            in_bytes: false,
            bytes: Vec::with_capacity(room),
            symbols: Vec::with_capacity(room),
            unmasked: Unmasked::new(design),
            erased: Vec::with_capacity(room),
        }
    }

    /// A codeword's symbols without its extra bit: in place if the word is just that.
    #[inline]
    pub fn symbols<'a>(&'a mut self, design: &Design, word: Symbols<'a>, codeword: usize) -> Symbols<'a> {
        let Design { plan, layout, .. } = design;
        if layout.is_direct() && word.within(plan.alphabet.max) {
            return word;
        }
        if self.unmasked.serves(design, word) {
            return self.unmasked.of(word);
        }
        self.gather(design, word, codeword);
        self.gathered().part(0, self.map.group(codeword).window.len())
    }

    fn gather(&mut self, design: &Design, word: Symbols<'_>, codeword: usize) {
        let Design { plan, layout, .. } = design;
        self.map.fit(plan, layout, word.len());
        self.in_bytes = word.within_type(u8::MAX.into());
        match self.in_bytes {
            true => self.map.gather(plan, layout, word, codeword, &mut self.bytes),
            false => self.map.gather(plan, layout, word, codeword, &mut self.symbols),
        }
    }

    #[inline]
    fn gathered(&self) -> Symbols<'_> {
        if self.in_bytes { Symbols::U8(&self.bytes) } else { Symbols::U32(&self.symbols) }
    }

    /// The codeword with its erasures, among which are its punctures, and the map that it came by.
    pub fn received<'a>(
        &'a mut self,
        design: &'a Design,
        word: Symbols<'_>,
        erasures: &Erasures,
        codeword: usize,
    ) -> (Received<'a>, &'a WireMap) {
        let Design { plan, layout, .. } = design;
        self.gather(design, word, codeword);
        let window = &self.map.group(codeword).window;
        self.erased.clear();
        self.erased.extend(layout.punctured.iter().map(|position| position - window.start));
        if !erasures.is_empty() {
            let erased = self.map.places(codeword).filter(|&(_, place)| erasures.contains(place));
            erased.for_each(|(position, _)| self.erased.push(position));
            self.erased.sort_unstable();
        }
        let is_erased = self.erased.pop_if(|last| *last == window.len()).is_some();
        let symbols = self.gathered();
        let mut received = Received::new(plan, symbols.part(0, window.len()), &self.erased);
        received.extra_bit = layout.extra_bit.as_ref().map(|covered| ExtraBit {
            covered,
            syndrome: covered
                .iter()
                .fold(symbols.get(window.len()), |sum, &position| sum ^ symbols.get(position)),
            is_erased,
        });
        (received, &self.map)
    }
}

/// A copy of a packed word without its mask, for a mask that lies within the parity, as that of flash does.
struct Unmasked {
    /// As packed parity. It is empty if the code has no such mask.
    mask: Vec<u8>,
    bytes: Vec<u8>,
}

impl Unmasked {
    fn new(design: &Design) -> Self {
        let Design { plan, layout, .. } = design;
        if !plan.is_binary() || !layout.is_single() || !(1..=layout.parity).contains(&layout.mask.len()) {
            return Self { mask: Vec::new(), bytes: Vec::new() };
        }
        let mut mask = vec![0; layout.parity.div_ceil(8)];
        SymbolsMut::Bits(&mut mask, plan.packed(layout.parity)).write(
            layout.parity - layout.mask.len(),
            1,
            &layout.mask,
        );
        Self { mask, bytes: Vec::with_capacity(design.length().div_ceil(8)) }
    }

    /// Whether there is such a mask, the word is packed, and its parity starts on a byte.
    #[inline]
    fn serves(&self, design: &Design, word: Symbols<'_>) -> bool {
        let is_packed = matches!(word, Symbols::Bits(..));
        !self.mask.is_empty() && is_packed && (word.len() - design.layout.parity).is_multiple_of(8)
    }

    #[inline]
    fn of(&mut self, word: Symbols<'_>) -> Symbols<'_> {
        let Symbols::Bits(bytes, packed) = word else { unreachable!("it serves packed words") };
        self.bytes.clear();
        self.bytes.extend_from_slice(&bytes[..word.len().div_ceil(8)]);
        for (byte, mask) in self.bytes.iter_mut().rev().zip(self.mask.iter().rev()) {
            *byte ^= mask;
        }
        Symbols::Bits(&self.bytes, packed)
    }
}
