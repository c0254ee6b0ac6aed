//! Syndromes in a binary field, as the product S = v M, where row i of M is h_i a_i^j for each j.
//!
//! A binary word only adds the rows of its ones, and a packed word of a cyclic code only those of its
//! [remainder](super::remainder). A pattern combines the rows of its few positions.

use alternant_kernels::{Aligned, Matrix, VectorField};

use super::remainder::{ByRemainder, list_packed};
use super::{Checker, Received, are_zero};
use crate::plan::Plan;
use crate::plan::tables::{Unit, elements, line};
use crate::prelude::*;
use crate::symbol::Symbols;

pub(super) struct ByMatrix<E: Unit> {
    field: Arc<VectorField<E>>,
    columns: Arc<Matrix<E>>,
    by_remainder: Option<ByRemainder<E>>,
    checks: usize,
    syndromes: Aligned<E>,
    /// Those of a pattern.
    again: Aligned<E>,
    /// Room for symbols that come in another form.
    elements: Aligned<E>,
    /// The rows to add for a binary word.
    ones: Vec<u32>,
}

impl<E: Unit> ByMatrix<E> {
    pub fn new(plan: &Plan) -> Self {
        Self {
            field: plan.vectors(),
            columns: plan.columns(),
            by_remainder: ByRemainder::new(plan, &[]),
            checks: plan.checks,
            syndromes: line(plan.checks),
            again: line(plan.checks),
            elements: line(plan.length()),
            ones: vec![0; if plan.is_binary() { plan.length() + 1 } else { 0 }],
        }
    }

    /// Adds the rows of a binary word's ones.
    #[inline]
    fn add_ones(&mut self, received: &Received<'_>) {
        let Received { symbols, first, .. } = *received;
        let count = match symbols {
            Symbols::Bits(bytes, packed) => list_packed(bytes, packed, first, &mut self.ones),
            _ => list_ones(symbols.in_form(&mut self.elements), first, &mut self.ones),
        };
        self.columns.add_rows(&self.field, &self.ones[..count], &mut self.syndromes);
    }
}

/// Lists the ones among some bits, counting from `first`, and returns how many there are.
///
/// To spare a branch, every position is written and only a one moves on. So `ones` needs an entry to spare.
#[inline(always)]
fn list_ones<E: Unit>(bits: &[E], first: usize, ones: &mut [u32]) -> usize {
    let mut count = 0;
    for (position, &bit) in (first as u32..).zip(bits) {
        ones[count] = position;
        count += bit.into() as usize;
    }
    count
}

impl<E: Unit> Checker for ByMatrix<E> {
    fn load(&mut self, received: &Received<'_>) -> bool {
        let Received { plan, symbols, first, .. } = *received;
        if let Some(syndromes) = received.ahead.and_then(|ahead| E::unwrap(Symbols::U16(ahead.syndromes))) {
            self.syndromes[..self.checks].copy_from_slice(syndromes);
        } else if let Some(by_remainder) = &mut self.by_remainder
            && let Some(is_clean) = by_remainder.load(plan, symbols, &mut self.syndromes)
        {
            if is_clean {
                self.syndromes.fill(E::default());
            }
            return is_clean;
        } else if plan.is_binary() {
            self.add_ones(received);
        } else {
            let word = elements(plan, symbols, symbols.len(), &mut self.elements);
            self.columns.multiply(&self.field, first, word, &mut self.syndromes);
        }
        are_zero(&self.syndromes[..self.checks])
    }

    fn syndromes(&self) -> Symbols<'_> {
        E::wrap(&self.syndromes[..self.checks])
    }

    fn reproduces(&mut self, received: &Received<'_>, positions: &[usize], values: &[u32]) -> bool {
        let rows = positions.iter().map(|position| received.first + position);
        if received.plan.is_binary() && values.iter().all(|&value| value == 1) {
            let ones = &mut self.ones[..positions.len()];
            ones.iter_mut().zip(rows).for_each(|(one, row)| *one = row as u32);
            self.columns.add_rows(&self.field, ones, &mut self.again);
        } else {
            let terms = rows.zip(values.iter().map(|&value| E::truncate(value)));
            self.columns.combine(&self.field, terms, &mut self.again);
        }
        // With no early exit, the loop runs on vectors.
        let pairs = self.again[..self.checks].iter().zip(&self.syndromes[..self.checks]);
        pairs.fold(true, |all, (again, loaded)| all & (again == loaded))
    }
}
