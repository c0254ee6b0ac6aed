//! Syndromes in odd characteristic, as the product of the word and a matrix over the prime field.

use super::plain::Plain;
use super::{Checker, Received};
use crate::plan::Plan;
use crate::plan::prime::{DigitMatrix, PrimeTables};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

pub(super) struct ModuloPrime {
    tables: Arc<PrimeTables>,
    syndromes: Vec<u16>,
    again: Vec<u16>,
    word: Vec<u16>,
}

impl ModuloPrime {
    pub fn new(plan: &Plan, tables: Arc<PrimeTables>) -> Self {
        Self {
            tables,
            syndromes: vec![0; plan.checks],
            again: vec![0; plan.checks],
            word: vec![0; plan.length()],
        }
    }
}

impl Checker for ModuloPrime {
    fn load(&mut self, received: &Received<'_>) -> bool {
        self.tables.columns.multiply(
            received.first,
            received.symbols.in_form(&mut self.word),
            &mut self.syndromes,
        );
        self.syndromes.iter().fold(0, |any, syndrome| any | syndrome) == 0
    }

    fn syndromes(&self) -> Symbols<'_> {
        Symbols::U16(&self.syndromes)
    }

    fn reproduces(&mut self, received: &Received<'_>, positions: &[usize], values: &[u32]) -> bool {
        let word = &mut self.word[..received.symbols.len()];
        word.fill(0);
        for (&position, &value) in positions.iter().zip(values) {
            word[position] = value as u16;
        }
        self.tables.columns.multiply(received.first, word, &mut self.again);
        self.again == self.syndromes
    }
}

/// In an extension field. A pattern is short and may lie outside the alphabet, so it is checked plainly.
pub(super) struct ByDigits {
    columns: Arc<DigitMatrix>,
    digits: Vec<u16>,
    plain: Plain,
}

impl ByDigits {
    pub fn new(plan: &Plan, columns: Arc<DigitMatrix>) -> Self {
        Self { digits: vec![0; columns.scratch_length(plan.length())], columns, plain: Plain::new(plan) }
    }
}

impl Checker for ByDigits {
    fn load(&mut self, received: &Received<'_>) -> bool {
        let syndromes = &mut SymbolsMut::U32(&mut self.plain.syndromes);
        self.columns.multiply(received.first, received.symbols, &mut self.digits, syndromes, 0);
        self.plain.is_clean()
    }

    fn syndromes(&self) -> Symbols<'_> {
        self.plain.syndromes()
    }

    fn reproduces(&mut self, received: &Received<'_>, positions: &[usize], values: &[u32]) -> bool {
        self.plain.reproduces(received, positions, values)
    }
}
