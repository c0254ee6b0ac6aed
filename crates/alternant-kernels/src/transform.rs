//! The additive FFT: a polynomial's values on a subspace of GF(2^m), and back, in O(n log n) products.
//!
//! Let W_i vanish on the span of the first i basis elements and be 1 at the next. Repeated division
//! writes a polynomial in products of the W_i, and one butterfly for each i then halves the problem
//! (Lin, Chung and Han, "Novel polynomial basis and its application to Reed-Solomon erasure
//! codes"). In GF(2^16) a Cantor basis makes every coefficient of W_i 0 or 1, so the divisions only add.
//!
//! The last five levels pair elements inside one vector. They run on the transposed data, 32 long
//! rows, with a different constant in each lane. The values stay in that order.

use alloc::vec;
use alloc::vec::Vec;

use crate::blocks::Blocks;
use crate::simd::Simd;
use crate::subspaces::{Subspace, subspaces};
use crate::{Aligned, VectorField};

const LOW_LEVELS: usize = 5;
const ROWS: usize = 1 << LOW_LEVELS;

/// Tables for transforms whose size is a power of two from [`Self::SMALLEST`] to the field's order.
pub struct Transform {
    basis: Vec<u16>,
    levels: Vec<Level>,
}

struct Level {
    /// The exponent and coefficient of each lower term of W_i made monic.
    terms: Vec<(usize, u16)>,
    /// The monic polynomial is this many times W_i.
    norm: u16,
    /// W_i at the first point of each block of 2^(i+1) points.
    twiddles: Vec<u16>,
    /// For the low levels, W_i at the first point of each column.
    columns: Aligned<u16>,
}

/// Every sum of some of `basis`, indexed by the bits that choose them.
fn span(basis: &[u16]) -> Vec<u16> {
    let mut sums = vec![0; 1 << basis.len()];
    for index in 1..sums.len() {
        sums[index] = sums[index & (index - 1)] ^ basis[index.trailing_zeros() as usize];
    }
    sums
}

fn choose_basis(field: &VectorField<u16>) -> Vec<u16> {
    if field.bits < 16 {
        return (0..field.bits).map(|bit| 1 << bit).collect();
    }
    // Cantor's chain ends in an element of trace 1, from which x^2 + x leads down to 1.
    let chains = (0..16).map(|bit| {
        let mut chain = vec![1_u16 << bit; 16];
        for i in (0..15).rev() {
            chain[i] = field.mul(chain[i + 1], chain[i + 1]) ^ chain[i + 1];
        }
        chain
    });
    chains.into_iter().find(|chain| chain[0] == 1).expect("the trace is not zero on a whole basis")
}

impl Transform {
    /// The least size, which gives each of the 32 rows a whole vector.
    pub const SMALLEST: usize = 1024;

    /// The field must have at least [`Self::SMALLEST`] elements.
    pub fn new(field: &VectorField<u16>) -> Self {
        assert!(1 << field.bits >= Self::SMALLEST);
        let basis = choose_basis(field);
        let mut levels = Vec::new();
        for (i, Subspace { terms, norm, at_basis }) in subspaces(field, &basis).into_iter().enumerate() {
            let by_column = if i < LOW_LEVELS { span(&at_basis[LOW_LEVELS..]) } else { Vec::new() };
            let mut columns = Aligned::new(by_column.len());
            columns.copy_from_slice(&by_column);
            let twiddles = span(&at_basis[i + 1..if i < LOW_LEVELS { LOW_LEVELS } else { basis.len() }]);
            levels.push(Level { terms, norm, twiddles, columns });
        }
        Self { basis, levels }
    }

    /// The field's elements, in the order in which a transform of full size gives their values.
    pub fn points(&self) -> Vec<u16> {
        span(&[&self.basis[LOW_LEVELS..], &self.basis[..LOW_LEVELS]].concat())
    }

    /// Fills `values` with the polynomial's values. `scratch` is at least as long.
    pub fn evaluate(
        &self,
        field: &VectorField<u16>,
        polynomial: &[u16],
        values: &mut [u16],
        scratch: &mut [u16],
    ) {
        let size = values.len();
        assert!(size.is_power_of_two() && size >= Self::SMALLEST);
        let data = &mut scratch[..size];
        let used = polynomial.len().next_power_of_two().max(ROWS);
        data[..polynomial.len()].copy_from_slice(polynomial);
        data[polynomial.len()..used].fill(0);
        dispatch!(field.backend, |simd| {
            let pass = Pass { blocks: simd.blocks::<u16>(), field };
            let (low, high) = self.levels[..used.ilog2() as usize].split_at(LOW_LEVELS);
            for (i, level) in high.iter().enumerate().rev() {
                pass.divide(level, &mut data[..used], ROWS << i, 1);
            }
            // Above the degree, a butterfly only copies.
            for start in (used..size).step_by(used) {
                data.copy_within(..used, start);
            }
            for (i, level) in high.iter().enumerate().rev() {
                pass.butterflies::<true>(level, data, ROWS << i);
            }
            transpose::<true>(data, values);
            for (i, level) in low.iter().enumerate().rev() {
                pass.divide(level, values, 1 << i, size / ROWS);
            }
            for (i, level) in low.iter().enumerate().rev() {
                pass.row_butterflies::<true>(level, values, 1 << i);
            }
        });
    }

    /// The inverse of [`Self::evaluate`]. It uses up `values` and as many places of `polynomial`, of
    /// which the highest `wanted` get their coefficients.
    pub fn interpolate(
        &self,
        field: &VectorField<u16>,
        values: &mut [u16],
        polynomial: &mut [u16],
        wanted: usize,
    ) {
        let size = values.len();
        assert!(size.is_power_of_two() && size >= Self::SMALLEST);
        let data = &mut polynomial[..size];
        dispatch!(field.backend, |simd| {
            let pass = Pass { blocks: simd.blocks::<u16>(), field };
            let (low, high) = self.levels[..size.ilog2() as usize].split_at(LOW_LEVELS);
            for (i, level) in low.iter().enumerate() {
                pass.row_butterflies::<false>(level, values, 1 << i);
            }
            for (i, level) in low.iter().enumerate() {
                pass.undivide(level, values, 1 << i, size / ROWS);
            }
            transpose::<false>(data, values);
            // Above blocks of this size, the top of a butterfly is a sum, and a division only scales it.
            let kept = (2 * wanted.next_power_of_two()).clamp(ROWS, size);
            let (middle, upper) = high.split_at(kept.ilog2() as usize - LOW_LEVELS);
            for (i, level) in middle.iter().enumerate() {
                pass.butterflies::<false>(level, data, ROWS << i);
            }
            let (rest, top) = data.split_at_mut(size - kept);
            for block in rest.chunks_exact(kept) {
                add(top, block);
            }
            for (i, level) in middle.iter().enumerate() {
                pass.undivide(level, top, ROWS << i, 1);
            }
            pass.rescale(top, upper.iter().fold(1, |scale, level| field.div(scale, level.norm)));
        });
    }
}

/// Moves element 32 c + u of `natural` to column c of row u of `rows`, or back.
#[inline(always)]
fn transpose<const FORWARD: bool>(natural: &mut [u16], rows: &mut [u16]) {
    let columns = natural.len() / ROWS;
    for (index, tile) in natural.as_chunks_mut::<{ ROWS * ROWS }>().0.iter_mut().enumerate() {
        let mut other = [0; ROWS * ROWS];
        if !FORWARD {
            for (row, part) in other.as_chunks_mut::<ROWS>().0.iter_mut().enumerate() {
                part.copy_from_slice(&rows[row * columns + index * ROWS..][..ROWS]);
            }
        }
        // Five perfect shuffles transpose 32 by 32, and compilers vectorise a shuffle.
        let (mut from, mut to) = if FORWARD { (tile, &mut other) } else { (&mut other, tile) };
        for _ in 0..LOW_LEVELS {
            let (first, second) = from.split_at(ROWS * ROWS / 2);
            for (pair, (&a, &b)) in to.as_chunks_mut::<2>().0.iter_mut().zip(first.iter().zip(second)) {
                *pair = [a, b];
            }
            (from, to) = (to, from);
        }
        if FORWARD {
            for (row, part) in other.as_chunks::<ROWS>().0.iter().enumerate() {
                rows[row * columns + index * ROWS..][..ROWS].copy_from_slice(part);
            }
        }
    }
}

#[inline(always)]
fn add(target: &mut [u16], source: &[u16]) {
    // Every length here is a multiple of 16.
    for (target, source) in target.as_chunks_mut::<16>().0.iter_mut().zip(source.as_chunks::<16>().0) {
        let mut sum = *target;
        let source = *source;
        for lane in 0..16 {
            sum[lane] ^= source[lane];
        }
        *target = sum;
    }
}

/// The steps of a transform on one backend. A coefficient is `unit` elements long: one, or a row.
struct Pass<'a, L> {
    blocks: L,
    field: &'a VectorField<u16>,
}

impl<L: Blocks<Element = u16>> Pass<'_, L> {
    /// Replaces each block of 2 `half` coefficients by its remainder and quotient by W_i.
    #[inline(always)]
    fn divide(&self, level: &Level, data: &mut [u16], half: usize, unit: usize) {
        for block in data.chunks_exact_mut(2 * half * unit) {
            for quarter in [3, 2] {
                self.carry_down(level, block, quarter, unit);
            }
            self.rescale(&mut block[half * unit..], level.norm);
        }
    }

    #[inline(always)]
    fn undivide(&self, level: &Level, data: &mut [u16], half: usize, unit: usize) {
        let inverse = self.field.div(1, level.norm);
        for block in data.chunks_exact_mut(2 * half * unit) {
            self.rescale(&mut block[half * unit..], inverse);
            for quarter in [2, 3] {
                self.carry_down(level, block, quarter, unit);
            }
        }
    }

    /// Adds one quarter of a block, times the lower terms, to the coefficients below it. No term
    /// has more than half the degree, so a quarter never reaches itself.
    #[inline(always)]
    fn carry_down(&self, level: &Level, block: &mut [u16], quarter: usize, unit: usize) {
        let size = block.len() / 4;
        let (below, source) = block.split_at_mut(quarter * size);
        for &(exponent, coefficient) in &level.terms {
            let target = &mut below[(quarter - 2) * size + exponent * unit..];
            if coefficient == 1 {
                add(target, &source[..size]);
            } else {
                self.field.add_scaled_on(self.blocks, target, coefficient, &source[..size]);
            }
        }
    }

    #[inline(always)]
    fn rescale(&self, data: &mut [u16], constant: u16) {
        if constant != 1 {
            let blocks = self.blocks;
            let scale = blocks.scale(&self.field.tables, constant);
            let mut whole = data.chunks_exact_mut(L::WIDTH);
            for block in &mut whole {
                blocks.store(blocks.mul(scale, blocks.load(block)), block);
            }
            whole.into_remainder().iter_mut().for_each(|value| *value = self.field.mul(*value, constant));
        }
    }

    #[inline(always)]
    fn butterflies<const FORWARD: bool>(&self, level: &Level, data: &mut [u16], half: usize) {
        let blocks = self.blocks;
        for (block, &twiddle) in data.chunks_exact_mut(2 * half).zip(&level.twiddles) {
            let (low, high) = block.split_at_mut(half);
            if half < L::WIDTH {
                butterfly::<FORWARD>(
                    low,
                    high,
                    #[inline(always)]
                    |low, high| self.field.add_scaled_on(blocks, low, twiddle, high),
                );
                continue;
            }
            let scale = blocks.scale(&self.field.tables, twiddle);
            // Two iterators in step would leave a call in this loop, which costs much on short blocks.
            for start in (0..half / L::WIDTH).map(|index| index * L::WIDTH) {
                let low = &mut low[start..][..L::WIDTH];
                let high = &mut high[start..][..L::WIDTH];
                let a = blocks.load(low);
                let b = blocks.load(high);
                let b = if FORWARD { b } else { blocks.xor(a, b) };
                let a = blocks.xor(a, blocks.mul(scale, b));
                blocks.store(a, low);
                blocks.store(if FORWARD { blocks.xor(a, b) } else { b }, high);
            }
        }
    }

    #[inline(always)]
    fn row_butterflies<const FORWARD: bool>(&self, level: &Level, data: &mut [u16], half: usize) {
        let columns = data.len() / ROWS;
        for (block, &twiddle) in data.chunks_exact_mut(2 * half * columns).zip(&level.twiddles) {
            let (low, high) = block.split_at_mut(half * columns);
            for (low, high) in low.chunks_exact_mut(columns).zip(high.chunks_exact_mut(columns)) {
                butterfly::<FORWARD>(
                    low,
                    high,
                    #[inline(always)]
                    |low, high| self.field.add_products_on(self.blocks, low, high, &level.columns, twiddle),
                );
            }
        }
    }
}

/// One butterfly or its inverse, given the step that adds the twiddle times `high` to `low`.
#[inline(always)]
fn butterfly<const FORWARD: bool>(low: &mut [u16], high: &mut [u16], twist: impl FnOnce(&mut [u16], &[u16])) {
    if !FORWARD {
        add(high, low);
    }
    twist(low, high);
    if FORWARD {
        add(high, low);
    }
}
