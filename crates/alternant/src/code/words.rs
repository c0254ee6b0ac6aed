//! Between messages and words: the encoder for each lane, and the layout around it.

use super::Code;
use crate::algebra::nodes;
use crate::error::check_length;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::{InputError, Symbol};

impl Code {
    /// Encodes a message. For `rs` and `bch`, a short message gives a shortened word; `word` must have
    /// exactly the [length](Self::word_length) that goes with it.
    #[inline]
    pub fn encode<S: Symbol>(&self, message: &[S], word: &mut [S]) -> Result<(), InputError> {
        let length = self.word_length(message.len())?;
        check_length("the word", "symbols", word.len(), length, length)?;
        self.check_symbols(S::wrap(message))?;
        self.write_word(S::wrap(message), &mut S::wrap_mut(word));
        Ok(())
    }

    /// Reads the message out of a word, without correcting it.
    #[inline]
    pub fn message<S: Symbol>(&self, word: &[S], message: &mut [S]) -> Result<(), InputError> {
        let length = self.message_length(word.len())?;
        check_length("the message", "symbols", message.len(), length, length)?;
        self.check_symbols(S::wrap(word))?;
        if self.0.message_first {
            message.copy_from_slice(&word[..length]);
        } else {
            self.compute_message(S::wrap(word), &mut S::wrap_mut(message));
        }
        Ok(())
    }

    /// Whether a word is the encoding of some message. For many words, a decoder is quicker.
    pub fn is_codeword<S: Symbol>(&self, word: &[S]) -> Result<bool, InputError> {
        let mut message = vec![S::default(); self.message_length(word.len())?];
        let mut again = word.to_vec();
        self.message(word, &mut message)?;
        self.encode(&message, &mut again)?;
        Ok(word.iter().zip(again).all(|(&a, b)| a.into() == b.into()))
    }

    #[inline]
    pub(super) fn check_symbols(&self, symbols: Symbols<'_>) -> Result<(), InputError> {
        symbols.check_type(self.plan().alphabet.max)?;
        symbols.check_values(self.plan().alphabet.max, |_| false)
    }

    pub(crate) fn write_word(&self, message: Symbols<'_>, word: &mut SymbolsMut<'_>) {
        let (design, length) = (self.design(), word.len());
        if design.layout.is_single() {
            design.encoder.encode(&design.plan, message, word);
        } else {
            self.write_lanes(message, word);
        }
        for position in length.saturating_sub(design.layout.mask.len())..length {
            word.set(
                position,
                design.plan.gf().add(word.view().get(position), design.layout.mask_at(position, length)),
            );
        }
    }

    fn write_lanes(&self, message: Symbols<'_>, word: &mut SymbolsMut<'_>) {
        let (design, length) = (self.design(), word.len());
        let (plan, layout) = (&design.plan, &design.layout);
        let (mut part, mut codeword) = (Vec::new(), Vec::new());
        for lane in (0..layout.lanes).map(|index| design.lane(index, length)) {
            part.resize(lane.message.count, 0);
            codeword.resize(lane.len() + layout.punctured.len(), 0);
            message.read(lane.message.start, lane.message.step, &mut part);
            design.encoder.encode(plan, Symbols::U32(&part), &mut SymbolsMut::U32(&mut codeword));
            if let Some(bit) = layout.extra_bit_of(&codeword) {
                word.set(length - 1, bit);
            }
            if !layout.punctured.is_empty() {
                let mut positions = plan.first(codeword.len())..;
                codeword.retain(|_| {
                    positions
                        .next()
                        .is_some_and(|position| layout.punctured.binary_search(&position).is_err())
                });
            }
            lane.scatter(&codeword, word);
        }
    }

    #[inline]
    pub(super) fn read_message(&self, word: Symbols<'_>, message: &mut SymbolsMut<'_>) {
        if self.0.message_first {
            message.copy(0, word, 0, message.len());
        } else {
            self.compute_message(word, message);
        }
    }

    fn compute_message(&self, word: Symbols<'_>, message: &mut SymbolsMut<'_>) {
        let (design, length) = (self.design(), word.len());
        let (plan, layout) = (&design.plan, &design.layout);
        if layout.is_direct() {
            return design.encoder.message(plan, word, message);
        }
        let (mut part, mut codeword) = (Vec::new(), Vec::new());
        for lane in (0..layout.lanes).map(|index| design.lane(index, length)) {
            part.resize(lane.message.count, 0);
            codeword.resize(lane.len() + layout.punctured.len(), 0);
            lane.gather(word, &mut codeword);
            for (index, symbol) in
                codeword[..if layout.mask.is_empty() { 0 } else { lane.len() }].iter_mut().enumerate()
            {
                *symbol = plan.gf().sub(*symbol, layout.mask_at(lane.place(index), length));
            }
            let first = plan.first(codeword.len());
            layout.open_punctures(&mut codeword, first);
            if !layout.shortens && !layout.punctured.is_empty() {
                self.fill_punctures(&mut codeword);
            }
            design.encoder.message(plan, Symbols::U32(&codeword), &mut SymbolsMut::U32(&mut part));
            message.write(lane.message.start, lane.message.step, &part);
        }
    }

    /// Solves for the punctured symbols of a full codeword, which come as zeros.
    fn fill_punctures(&self, codeword: &mut [u32]) {
        let (plan, punctured) = (self.plan(), &self.design().layout.punctured);
        let mut sums = vec![0; punctured.len()];
        plan.syndromes(&plan.elements(Symbols::U32(codeword)), &mut sums);
        nodes::solve_vandermonde(
            plan.gf(),
            &punctured.iter().map(|&i| plan.points[i]).collect::<Vec<_>>(),
            &mut sums,
        );
        let filled = sums
            .into_iter()
            .zip(punctured)
            .map(|(z, &i)| plan.gf().neg(plan.gf().div(z, plan.multipliers[i])));
        punctured.iter().zip(plan.symbols(filled.collect())).for_each(|(&i, symbol)| codeword[i] = symbol);
    }
}
