//! Syndromes as the product of the word and a matrix. A binary word only adds the rows of its ones.

use alternant_kernels::{Aligned, Divisor, Matrix, VectorField};

use super::{Checker, Received};
use crate::plan::Plan;
use crate::plan::tables::{Unit, elements, line};
use crate::prelude::*;
use crate::symbol::{Packed, Symbols};

pub(super) struct ByMatrix<E: Unit> {
    field: Arc<VectorField<E>>,
    columns: Arc<Matrix<E>>,
    /// The generator of a binary cyclic code, and its degree.
    divisor: Option<(Arc<Divisor>, usize)>,
    checks: usize,
    syndromes: Aligned<E>,
    again: Aligned<E>,
    elements: Aligned<E>,
    /// The positions of a binary word's ones.
    ones: Vec<u32>,
}

impl<E: Unit> ByMatrix<E> {
    pub fn new(plan: &Plan) -> Self {
        Self {
            field: plan.vectors(),
            columns: plan.columns(),
            divisor: plan.divisor().zip(plan.cyclic.as_ref().map(|cyclic| cyclic.generator.len() - 1)),
            checks: plan.checks,
            syndromes: line(plan.checks),
            again: line(plan.checks),
            elements: line(plan.length()),
            ones: vec![0; if plan.is_binary() { plan.length() + 1 } else { 0 }],
        }
    }

    /// Lists the ones of a binary word that has the syndromes of this one, and counts them.
    fn list_ones(&mut self, received: &Received<'_>) -> usize {
        let Received { plan, symbols, first, .. } = *received;
        let length = symbols.len();
        match (symbols, &self.divisor) {
            // A word has the syndromes of its remainder, which is short.
            (Symbols::Bits(bytes, _), Some((divisor, degree))) if (length - degree).is_multiple_of(8) => {
                let (message, parity) = bytes.split_at((length - degree) / 8);
                let remainder = &mut [0; Divisor::MAX_DEGREE / 8][..degree.div_ceil(8)];
                divisor.divide(message, remainder);
                if remainder[..] == parity[..remainder.len()] {
                    return 0;
                }
                remainder.iter_mut().zip(parity).for_each(|(byte, received)| *byte ^= received);
                list_packed(remainder, plan.packed(*degree), plan.length() - degree, &mut self.ones)
            }
            (Symbols::Bits(bytes, packed), _) => list_packed(bytes, packed, first, &mut self.ones),
            _ => {
                let mut count = 0;
                for (position, &bit) in (first as u32..).zip(symbols.in_form(&mut self.elements)) {
                    self.ones[count] = position;
                    count += bit.into() as usize;
                }
                count
            }
        }
    }
}

impl<E: Unit> Checker for ByMatrix<E> {
    fn load(&mut self, received: &Received<'_>) -> bool {
        let Received { plan, symbols, first, .. } = *received;
        if let Some(syndromes) = received.ahead.and_then(|ahead| E::unwrap(Symbols::U16(ahead.syndromes))) {
            self.syndromes[..self.checks].copy_from_slice(syndromes);
        } else if plan.is_binary() {
            let count = self.list_ones(received);
            if count == 0 {
                self.syndromes.fill(E::default());
                return true;
            }
            self.columns.add_rows(&self.field, &self.ones[..count], &mut self.syndromes);
        } else {
            let word = elements(plan, symbols, symbols.len(), &mut self.elements);
            self.columns.multiply(&self.field, first, word, &mut self.syndromes);
        }
        self.syndromes[..self.checks].iter().fold(0, |any, &syndrome| any | syndrome.into()) == 0
    }

    fn syndromes(&self) -> Symbols<'_> {
        E::wrap(&self.syndromes[..self.checks])
    }

    fn reproduces(&mut self, received: &Received<'_>, positions: &[usize], values: &[u32]) -> bool {
        let rows = positions.iter().map(|position| received.first + position);
        let terms = rows.zip(values.iter().map(|&value| E::truncate(value)));
        self.columns.combine(&self.field, terms, &mut self.again);
        self.again[..self.checks] == self.syndromes[..self.checks]
    }
}

/// Lists the ones among packed bits, counting from `first`, and returns how many there are.
fn list_packed(bytes: &[u8], packed: Packed, first: usize, ones: &mut [u32]) -> usize {
    let length = packed.length as usize;
    let mut count = 0;
    for (index, part) in bytes[..length.div_ceil(8)].chunks(8).enumerate() {
        let eight =
            part.try_into().unwrap_or_else(|_| core::array::from_fn(|i| part.get(i).copied().unwrap_or(0)));
        let mut bits = if packed.lsb_first {
            u64::from_le_bytes(eight)
        } else {
            u64::from_be_bytes(eight).reverse_bits()
        };
        bits &= u64::MAX >> (64 * (index + 1)).saturating_sub(length);
        let found = bits.count_ones() as usize;
        for slot in &mut ones[count..count + found] {
            *slot = (first + 64 * index) as u32 + bits.trailing_zeros();
            bits &= bits - 1;
        }
        count += found;
    }
    count
}
