//! A vector times a constant matrix, modulo a prime.
//!
//! The entries of two rows stand side by side, so that one instruction multiplies both by their
//! coefficients and adds the products.

use alloc::vec;

use bytemuck::{cast_slice, pod_read_unaligned};

use super::{BLOCK, Field};
use crate::Aligned;
use crate::simd::Simd;

/// Columns are stored in panels of this many, whose sums stay in registers for a pass over the rows.
const PANEL: usize = 2 * BLOCK;
/// The most vectors of sums that a panel takes.
const SUMS: usize = PANEL / 4;

/// A matrix over a [`Field`].
pub struct Matrix {
    field: Field,
    /// For each panel, each pair of rows and each column: two entries from -p/2 to p/2.
    entries: Aligned<i16>,
    pairs: usize,
    columns: usize,
    /// The pairs of rows whose products can be added to a residue without overflow.
    span: usize,
}

impl Matrix {
    /// A matrix whose rows `fill` writes, in order, each over the one before it.
    pub fn new(field: Field, rows: usize, columns: usize, mut fill: impl FnMut(usize, &mut [u32])) -> Self {
        let prime = i32::from(field.prime);
        let pairs = rows.div_ceil(2);
        let mut entries = Aligned::new(2 * pairs * columns.next_multiple_of(PANEL));
        let mut row = vec![0; columns];
        for index in 0..rows {
            fill(index, &mut row);
            for (column, entry) in row.iter().map(|&entry| entry as i32).enumerate() {
                let line = column / PANEL * pairs + index / 2;
                let centred = if 2 * entry > prime { entry - prime } else { entry };
                entries[2 * (line * PANEL + column % PANEL) + index % 2] = centred as i16;
            }
        }
        Self { field, entries, pairs, columns, span: ((i32::MAX - prime) / (prime * prime)) as usize }
    }

    /// Writes the sum of coefficient times row, for the rows from `first` on, to the start of `sum`.
    pub fn multiply(&self, first: usize, coefficients: &[u16], sum: &mut [u16]) {
        assert!(first + coefficients.len() <= 2 * self.pairs);
        let sum = &mut sum[..self.columns];
        dispatch!(self.field.backend, |simd| self.multiply_on(simd, first, coefficients, sum));
    }

    #[inline(always)]
    fn multiply_on<S: Simd>(&self, simd: S, first: usize, coefficients: &[u16], sum: &mut [u16]) {
        let vectors = 4 * PANEL / S::LANES;
        // A row whose neighbour is not among those chosen goes with a coefficient of zero.
        let (head, rest) = coefficients.split_at((first % 2).min(coefficients.len()));
        let (middle, tail) = rest.as_chunks::<2>();
        let head = head.first().map(|&coefficient| [0, coefficient]);
        let tail = tail.first().map(|&coefficient| [coefficient, 0]);
        let stretches =
            [head.as_slice()].into_iter().chain(middle.chunks(self.span)).chain([tail.as_slice()]);

        let panels = cast_slice::<i16, S::Vector>(&self.entries).chunks_exact(vectors * self.pairs);
        for (panel, sum) in panels.zip(sum.chunks_mut(PANEL)) {
            let mut lines = panel[first / 2 * vectors..].chunks_exact(vectors);
            let mut residues = [0; PANEL];
            for stretch in stretches.clone().filter(|stretch| !stretch.is_empty()) {
                let mut sums = [simd.splat(0); SUMS];
                for (&pair, line) in stretch.iter().zip(&mut lines) {
                    let pair = simd.splat_pair(pair);
                    for (sum, &entries) in sums[..vectors].iter_mut().zip(line) {
                        *sum = simd.add_pair_products(*sum, entries, pair);
                    }
                }
                let totals: [i32; PANEL] = pod_read_unaligned(cast_slice(&sums[..vectors]));
                for (residue, total) in residues.iter_mut().zip(totals) {
                    *residue = self.field.reduce(total + i32::from(*residue));
                }
            }
            sum.copy_from_slice(&residues[..sum.len()]);
        }
    }
}
