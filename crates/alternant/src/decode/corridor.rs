//! One word, from its symbols to its verdict.
//!
//! A word that is one codeword is judged where it lies. Any other is gathered a codeword at a time,
//! and changed only when all have been accepted.

use super::erasures::Erasures;
use crate::error::check_erasures;
use crate::family::Design;
use crate::gate::{Attempt, Blank, Gate, Staged};
use crate::locate::{Bound, Refusal};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::syndromes::{Checker, ExtraBit, Received};
use crate::trace::{Trace, Value};
use crate::wire::WireMap;
use crate::{Code, InputError, Report};

/// The gate and the scratch for decoding one word after another.
pub(super) struct Corridor<C: Checker + ?Sized = dyn Checker> {
    pub gate: Gate<C>,
    /// The widest of the attempts' bounds.
    pub bound: Bound,
    /// Whether a word may also be erased flash.
    pub finds_blanks: bool,
    pub erasures: Erasures,
    pub gathered: Gathered,
    pub staged: Staged,
    unmasked: Unmasked,
}

impl<C: Checker + ?Sized> Corridor<C> {
    pub fn new(design: &Design, checker: Box<C>, bound: Bound) -> Self {
        let Design { plan, layout, .. } = design;
        let changes =
            bound.erasures.saturating_add(bound.errors).min(bound.weight.max(plan.checks)).min(plan.length());
        Self {
            gate: Gate::new(checker, changes),
            bound,
            finds_blanks: design.flash.is_some(),
            erasures: Erasures::new(design.length(), bound.erasures.max(plan.checks)),
            gathered: Gathered::new(design),
            staged: Staged::new(layout.depth * (changes + layout.extra_bits())),
            unmasked: Unmasked::new(design),
        }
    }

    /// Refuses what is no word of the code, or has erasures outside it.
    #[inline]
    pub fn check(&mut self, code: &Code, word: Symbols<'_>, erased: &[usize]) -> Result<(), InputError> {
        let max = code.plan().alphabet.max;
        word.check_type(max)?;
        code.message_length(word.len())?;
        check_erasures(erased, word.len())?;
        if word.within(max) {
            return Ok(());
        }
        self.erasures.mark(erased);
        word.check_values(max, |place| self.erasures.contains(place))
    }

    /// Decodes a word that has been checked.
    #[inline]
    pub fn decode(
        &mut self,
        design: &Design,
        attempts: &mut [Attempt],
        word: &mut SymbolsMut<'_>,
        erased: &[usize],
        trace: &mut Trace<'_>,
    ) -> Result<Report<'_>, Refusal> {
        let Design { plan, layout, .. } = design;
        if !layout.is_single() {
            return self.decode_codewords(design, attempts, word, erased, trace);
        }
        let erased = self.erasures.sorted(erased);
        let symbols = match word.view() {
            word if layout.mask.is_empty() && (erased.is_empty() || word.within(plan.alphabet.max)) => word,
            word => self.unmasked.of(design, word).unwrap_or_else(|| self.gathered.symbols(design, word, 0)),
        };
        let received = Received::new(plan, symbols, erased);
        self.gate.load(&received);
        let verdict = self.gate.judge(&received, attempts, trace);
        if self.finds_blanks
            && let Some(blank) = Blank::near(plan, word.view(), erased, self.bound)
            && blank.is_nearest(word.view(), verdict.as_ref().ok())?
        {
            return Ok(blank.restore(plan, word, &mut self.staged, trace));
        }
        Ok(verdict?.apply(plan, word))
    }

    fn decode_codewords(
        &mut self,
        design: &Design,
        attempts: &mut [Attempt],
        word: &mut SymbolsMut<'_>,
        erased: &[usize],
        trace: &mut Trace<'_>,
    ) -> Result<Report<'_>, Refusal> {
        self.erasures.mark(erased);
        self.staged.clear();
        for codeword in 0..design.layout.depth {
            if design.layout.depth > 1 {
                trace.step("lane", "One of the interleaved codewords", &[("index", Value::Count(codeword))]);
            }
            let (received, map) = self.gathered.received(design, word.view(), &self.erasures, codeword);
            self.gate.load(&received);
            self.staged.add(&self.gate.judge(&received, attempts, trace)?, map, codeword);
        }
        Ok(self.staged.commit(&design.plan, word))
    }
}

/// A copy of one codeword of a word.
pub(super) struct Gathered {
    pub map: WireMap,
    symbols: Vec<u32>,
    erased: Vec<usize>,
}

impl Gathered {
    fn new(design: &Design) -> Self {
        let room = design.plan.length() + design.layout.extra_bits();
        Self {
            map: design.wire_map(design.length()),
            symbols: Vec::with_capacity(room),
            erased: Vec::with_capacity(room),
        }
    }

    fn symbols(&mut self, design: &Design, word: Symbols<'_>, codeword: usize) -> Symbols<'_> {
        self.map.fit(&design.plan, &design.layout, word.len());
        self.map.gather(&design.plan, &design.layout, word, codeword, &mut self.symbols);
        Symbols::U32(&self.symbols)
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
        self.symbols(design, word, codeword);
        let window = &self.map.group(codeword).window;
        self.erased.clear();
        self.erased.extend(layout.punctured.iter().map(|position| position - window.start));
        if !erasures.is_empty() {
            let erased = self.map.places(codeword).filter(|&(_, place)| erasures.contains(place));
            erased.for_each(|(position, _)| self.erased.push(position));
            self.erased.sort_unstable();
        }
        let (symbols, extra) = self.symbols.split_at(window.len());
        let extra_bit = layout.extra_bit.as_ref().map(|covered| ExtraBit {
            covered,
            syndrome: covered.iter().fold(extra[0], |sum, &position| sum ^ symbols[position]),
            is_erased: self.erased.pop_if(|last| *last == window.len()).is_some(),
        });
        (Received { extra_bit, ..Received::new(plan, Symbols::U32(symbols), &self.erased) }, &self.map)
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

    /// Nothing unless the word is packed, and its parity starts on a byte.
    #[inline]
    fn of(&mut self, design: &Design, word: Symbols<'_>) -> Option<Symbols<'_>> {
        let Symbols::Bits(bytes, packed) = word else { return None };
        if self.mask.is_empty() || !(word.len() - design.layout.parity).is_multiple_of(8) {
            return None;
        }
        self.bytes.clear();
        self.bytes.extend_from_slice(&bytes[..word.len().div_ceil(8)]);
        for (byte, mask) in self.bytes.iter_mut().rev().zip(self.mask.iter().rev()) {
            *byte ^= mask;
        }
        Some(Symbols::Bits(&self.bytes, packed))
    }
}
