//! Systematic encoding in waves, for symbols of 9 to 16 bits.
//!
//! A wave gives the syndromes of each codeword with zeros for its parity. The parity must have the same,
//! so the inverse of its own columns takes them to it.

use core::ops::Range;

use alternant_kernels::wave::wide::Checker;

use crate::algebra::nodes;
use crate::family::Design;
use crate::plan::Linear;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

pub(crate) struct WideEncoder {
    checker: Arc<Checker>,
    parity: Range<usize>,
    inverse: Linear,
}

impl WideEncoder {
    /// Nothing unless a word is one codeword over the whole field, whose parity stands together and is the lesser part.
    pub fn new(design: &Design) -> Option<Self> {
        let Design { plan, layout, encoder, .. } = design;
        let message = encoder.message_positions()?;
        let start = message.iter().enumerate().take_while(|&(index, &position)| index == position).count();
        let parity = start..start + plan.checks;
        let is_together = message.get(start).is_none_or(|&position| position == parity.end);
        let is_plain = layout.is_direct() && plan.is_whole() && plan.alphabet.is_plain();
        if !plan.has_wide_waves() || !is_plain || !is_together || 2 * plan.checks > message.len() {
            return None;
        }
        let checker = plan.wide_checker()?;
        let field = plan.gf();
        let inverse = Linear::new(plan, plan.checks, plan.checks, |check, row| {
            row.fill(0);
            row[check] = 1;
            nodes::solve_vandermonde(field, &plan.points[parity.clone()], row);
            for (weight, &multiplier) in row.iter_mut().zip(&plan.multipliers[start..]) {
                *weight = field.div(*weight, multiplier);
            }
        });
        Some(Self { checker, parity, inverse })
    }

    /// The messages are of one length, and so are the words.
    pub fn encode(&self, design: &Design, messages: &[u16], words: &mut [u16], count: usize) {
        let plan = &design.plan;
        let lanes = plan.backend.lanes();
        let length = words.len() / count;
        let dimension = messages.len() / count;
        let first = plan.first(length);
        let before = self.parity.start - first;
        let mut scratch = self.checker.scratch();
        let mut codewords = vec![0; lanes * plan.length()];
        let mut syndromes = vec![0; lanes * (plan.checks + 1)];
        for (messages, words) in messages.chunks(lanes * dimension).zip(words.chunks_mut(lanes * length)) {
            let each = messages.chunks_exact(dimension).zip(words.chunks_exact_mut(length));
            for ((message, word), codeword) in each.zip(codewords.chunks_exact_mut(plan.length())) {
                word[..before].copy_from_slice(&message[..before]);
                word[before..][..plan.checks].fill(0);
                word[before + plan.checks..].copy_from_slice(&message[before..]);
                codeword[first..][..length].copy_from_slice(word);
            }
            self.checker.syndromes(&codewords, words.len() / length, &mut syndromes, &mut scratch);
            for (word, syndromes) in words.chunks_exact_mut(length).zip(syndromes.chunks_exact(plan.checks)) {
                self.inverse.apply(plan, 0, Symbols::U16(syndromes), &mut SymbolsMut::U16(word), before);
            }
        }
    }
}
