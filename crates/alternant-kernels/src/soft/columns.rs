//! A matrix over GF(2), by columns, and Gauss-Jordan elimination on it.
//!
//! Elimination takes eight rows at a time, by the method of the Four Russians. It picks the first columns
//! c_i whose bytes in those rows are independent. Any column x has the byte of some sum of them, and
//! becomes x + Σ (c_i + e_i) over that sum, where e_i is the unit vector of c_i's row. A table has those
//! sums by their byte. The pivots come out as the first independent columns, as they would one by one.

use alloc::vec;
use alloc::vec::Vec;

use bytemuck::cast_slice;

use crate::{Aligned, Backend};

/// Stands for the pivot of a row that has none, and is zero.
pub const NO_PIVOT: usize = usize::MAX;
const LIMB: usize = u64::BITS as usize;
const BLOCK: usize = 8;
const TABLE: usize = 1 << BLOCK;

/// Columns of bits. Row i is bit i % 64 of limb i / 64.
pub struct Columns {
    pub(super) backend: Backend,
    rows: usize,
    pub(super) limbs: usize,
    pub(super) entries: Aligned<u64>,
    table: Aligned<u64>,
    pivots: Vec<usize>,
}

impl Columns {
    /// Columns of zeros.
    pub fn new(backend: Backend, rows: usize, count: usize) -> Self {
        let limbs = match rows.div_ceil(LIMB) {
            ..=1 => 1,
            2 => 2,
            limbs => limbs.next_multiple_of(4),
        };
        Self {
            backend,
            rows,
            limbs,
            entries: Aligned::new(count * limbs),
            table: Aligned::new(TABLE * limbs),
            pivots: vec![NO_PIVOT; rows],
        }
    }

    /// The bits in a column.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The limbs of a column.
    #[inline]
    pub fn get(&self, column: usize) -> &[u64] {
        &self.entries[column * self.limbs..][..self.limbs]
    }

    /// One entry.
    #[inline]
    pub fn bit(&self, row: usize, column: usize) -> bool {
        self.get(column)[row / LIMB] >> (row % LIMB) & 1 == 1
    }

    /// Adds a bit to one entry.
    #[inline]
    pub fn add_bit(&mut self, row: usize, column: usize, bit: bool) {
        assert!(row < self.rows);
        self.entries[column * self.limbs + row / LIMB] ^= u64::from(bit) << (row % LIMB);
    }

    /// Makes the first columns those `chosen` from another matrix, and the next the sum of those `summed`.
    pub fn select(&mut self, source: &Self, chosen: &[u32], summed: &[u32]) {
        assert!(self.limbs == source.limbs);
        dispatch!(self.backend, |_simd| with_limbs!(self.limbs, |limbs| {
            let (copies, sum) = self.entries[..(chosen.len() + 1) * limbs].split_at_mut(chosen.len() * limbs);
            let source = &source.entries[..];
            for (copy, &column) in copies.chunks_exact_mut(limbs).zip(chosen) {
                copy.copy_from_slice(&source[column as usize * limbs..][..limbs]);
            }
            sum.fill(0);
            for &column in summed {
                add(&mut sum[..limbs], &source[column as usize * limbs..][..limbs]);
            }
        }));
    }

    /// Makes unit vectors of the first independent columns among `candidates`, by row operations on `count` columns.
    /// The last pivots go to the lowest rows.
    pub fn eliminate(&mut self, candidates: usize, count: usize) {
        assert!(candidates <= count);
        self.pivots.fill(NO_PIVOT);
        dispatch!(self.backend, |_simd| with_limbs!(self.limbs, |limbs| {
            for block in (0..self.rows.div_ceil(BLOCK)).rev() {
                self.tabulate(limbs, block, candidates);
                let table = &self.table[..TABLE * limbs];
                for column in self.entries[..count * limbs].chunks_exact_mut(limbs) {
                    add(column, &table[byte(column, block) * limbs..][..limbs]);
                }
            }
        }));
    }

    /// For each row, the column that is its unit vector after elimination, or [`NO_PIVOT`].
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// Picks the pivots of a block of rows, and fills the table.
    #[inline(always)]
    fn tabulate(&mut self, limbs: usize, block: usize, candidates: usize) {
        let table = &mut self.table[..TABLE * limbs];
        let mut free_rows = block * BLOCK..self.rows.min((block + 1) * BLOCK);
        let mut span = [0_u8; TABLE];
        let mut size = 1;
        let mut is_in_span = [false; TABLE];
        is_in_span[0] = true;
        for (index, column) in self.entries[..candidates * limbs].chunks_exact(limbs).enumerate() {
            let key = byte(column, block);
            if is_in_span[key] {
                continue;
            }
            let Some(row) = free_rows.next_back() else { break };
            self.pivots[row] = index;
            table[key * limbs..][..limbs].copy_from_slice(column);
            table[key * limbs + row / LIMB] ^= 1 << (row % LIMB);
            for member in 0..size {
                let old = usize::from(span[member]);
                span[size + member] = (old ^ key) as u8;
                is_in_span[old ^ key] = true;
                add_entries(table, limbs, old, key);
            }
            size *= 2;
            if free_rows.is_empty() {
                return;
            }
        }
        // A column that is no candidate may lie outside the span.
        for (entry, _) in table.chunks_exact_mut(limbs).zip(is_in_span).filter(|entry| !entry.1) {
            entry.fill(0);
        }
    }
}

/// A column's bits in a block of rows.
#[inline(always)]
fn byte(column: &[u64], block: usize) -> usize {
    let index = if cfg!(target_endian = "big") { block ^ 7 } else { block };
    cast_slice::<u64, u8>(column)[index].into()
}

/// Adds four limbs at a time where there are as many, which a compiler makes one vector operation.
#[inline(always)]
fn add(sum: &mut [u64], term: &[u64]) {
    let (sum_fours, sum_rest) = sum.as_chunks_mut::<4>();
    let (term_fours, term_rest) = term.as_chunks::<4>();
    for (sum, term) in sum_fours.iter_mut().zip(term_fours) {
        *sum = [sum[0] ^ term[0], sum[1] ^ term[1], sum[2] ^ term[2], sum[3] ^ term[3]];
    }
    for (sum, term) in sum_rest.iter_mut().zip(term_rest) {
        *sum ^= term;
    }
}

/// Makes entry a + b of a table the sum of entries a and b.
#[inline(always)]
fn add_entries(table: &mut [u64], limbs: usize, a: usize, b: usize) {
    if limbs < 4 {
        (0..limbs).for_each(|i| table[(a ^ b) * limbs + i] = table[a * limbs + i] ^ table[b * limbs + i]);
        return;
    }
    let fours = table.as_chunks_mut::<4>().0;
    let count = limbs / 4;
    for i in 0..count {
        let mut sum = fours[a * count + i];
        add(&mut sum, &fours[b * count + i]);
        fours[(a ^ b) * count + i] = sum;
    }
}
