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
    remainder: Vec<u8>,
    nibbles: Option<Arc<Matrix<E>>>,
    checks: usize,
    syndromes: Aligned<E>,
    again: Aligned<E>,
    elements: Aligned<E>,
    /// The rows to add for a binary word.
    ones: Vec<u32>,
}

impl<E: Unit> ByMatrix<E> {
    pub fn new(plan: &Plan) -> Self {
        let divisor = plan.divisor().zip(plan.cyclic.as_ref().map(|cyclic| cyclic.generator.len() - 1));
        let degree = divisor.as_ref().map(|divisor| divisor.1);
        Self {
            field: plan.vectors(),
            columns: plan.columns(),
            divisor,
            remainder: vec![0; degree.unwrap_or(0).div_ceil(8)],
            nibbles: degree.and_then(|degree| plan.nibbles(degree)),
            checks: plan.checks,
            syndromes: line(plan.checks),
            again: line(plan.checks),
            elements: line(plan.length()),
            ones: vec![0; if plan.is_binary() { plan.length() + 1 } else { 0 }],
        }
    }

    /// Adds the rows of a binary word's ones. Returns early, with `true`, for a word that is seen to be a codeword.
    #[inline]
    fn add_ones(&mut self, received: &Received<'_>) -> bool {
        let Received { plan, symbols, first, .. } = *received;
        let length = symbols.len();
        let mut rows = &*self.columns;
        let count = match (symbols, &self.divisor) {
            // A word has the syndromes of its remainder, which is short.
            (Symbols::Bits(bytes, _), Some((divisor, degree))) if (length - degree).is_multiple_of(8) => {
                let (message, parity) = bytes.split_at((length - degree) / 8);
                let remainder = &mut self.remainder[..];
                divisor.divide(message, remainder);
                if remainder[..] == parity[..remainder.len()] {
                    return true;
                }
                if let Some(nibbles) = &self.nibbles {
                    rows = nibbles;
                    list_nibbles(remainder, parity, &mut self.ones)
                } else {
                    remainder.iter_mut().zip(parity).for_each(|(byte, received)| *byte ^= received);
                    list_packed(remainder, plan.packed(*degree), plan.length() - degree, &mut self.ones)
                }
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
        };
        rows.add_rows(&self.field, &self.ones[..count], &mut self.syndromes);
        false
    }
}

impl<E: Unit> Checker for ByMatrix<E> {
    fn load(&mut self, received: &Received<'_>) -> bool {
        let Received { plan, symbols, first, .. } = *received;
        if let Some(syndromes) = received.ahead.and_then(|ahead| E::unwrap(Symbols::U16(ahead.syndromes))) {
            self.syndromes[..self.checks].copy_from_slice(syndromes);
        } else if plan.is_binary() {
            if self.add_ones(received) {
                self.syndromes.fill(E::default());
                return true;
            }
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

/// Lists the row of each nibble of the sum of two remainders, and returns how many there are.
#[inline]
fn list_nibbles(remainder: &[u8], parity: &[u8], rows: &mut [u32]) -> usize {
    let bytes = remainder.iter().zip(parity).map(|(a, b)| u32::from(a ^ b));
    for ((first, byte), rows) in (0..).step_by(32).zip(bytes).zip(rows.as_chunks_mut().0) {
        *rows = [first + byte % 16, first + 16 + byte / 16];
    }
    2 * remainder.len()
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
