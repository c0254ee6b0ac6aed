//! The syndromes of a wide wave, by the transposed additive FFT that `wave::fft` describes.
//!
//! The basis is that of the powers of x, so an element is its own slot. Only the cosets that hold a point
//! are transformed, and the maps of all their products are listed in the order of their use.

use alloc::vec::Vec;
use core::slice::Iter;

use super::{Row, Rows, add};
use crate::blocks::plane_maps;
use crate::simd::Simd;
use crate::subspaces::{Subspace, subspaces};
use crate::wave::{Maps, Stored, apply};
use crate::{Backend, VectorField};

/// The most products in a wave, whose maps then take 4 MiB.
const MAX_PRODUCTS: usize = 1 << 15;

/// Computes syndromes.
pub struct Checker {
    backend: Backend,
    length: usize,
    checks: usize,
    /// The slots in a coset.
    size: usize,
    /// For each coset, the positions of its points, each with its slot there.
    cosets: Vec<Vec<(usize, usize)>>,
    /// The steps from the cosets' sums to power sums. Each adds a multiple of the second sum to the first.
    steps: Vec<(usize, usize)>,
    maps: Maps,
    pays_from: usize,
}

/// Working space for one thread.
pub struct CheckerScratch {
    symbols: Rows,
    work: Rows,
    sums: Rows,
    syndromes: Rows,
}

impl Checker {
    /// Nothing if a matrix on each codeword is as quick, or the tables would be too large.
    pub fn new(field: &VectorField<u16>, points: &[u16], multipliers: &[u16], checks: usize) -> Option<Self> {
        let size = checks.next_power_of_two();
        let levels = size.ilog2() as usize;
        let mut by_point: Vec<(usize, usize)> =
            points.iter().map(|&point| point.into()).enumerate().collect();
        by_point.sort_unstable_by_key(|entry| entry.1);
        let cosets = by_point.chunk_by(|a, b| a.1 / size == b.1 / size);

        // A product here takes half as long as one of a matrix's blocks, which needs its maps put together.
        let lanes = field.backend.lanes();
        let products = points.len() + cosets.clone().count() * size * levels / 2;
        let pays_from = products.div_ceil(2 * points.len() * checks.div_ceil(lanes)) + 2;
        if pays_from > lanes / 2 || products > MAX_PRODUCTS || points.len() > MAX_PRODUCTS / 2 - 1 {
            return None;
        }

        let basis: Vec<u16> = (0..field.bits).map(|bit| 1 << bit).collect();
        let subspaces = &subspaces(field, &basis)[..levels];
        let mut factors = Vec::new();
        for coset in cosets.clone() {
            let first = coset[0].1 / size * size;
            factors.extend(coset.iter().map(|&(position, _)| multipliers[position]));
            for (level, subspace) in subspaces.iter().enumerate() {
                factors.extend((first..first + size).step_by(2 << level).map(|slot| subspace.at_slot(slot)));
            }
        }
        let mut steps = Vec::new();
        for (level, Subspace { terms, norm, .. }) in subspaces.iter().enumerate() {
            let half = 1 << level;
            for target in (0..checks).filter(|target| target & half != 0) {
                let lower = terms.iter().map(|&(exponent, term)| (target - half + exponent, term));
                for (source, factor) in [(target, norm ^ 1)].into_iter().chain(lower) {
                    steps.push((target, source));
                    factors.push(factor);
                }
            }
        }
        let maps: Vec<_> = factors.into_iter().flat_map(|factor| plane_maps(&field.tables, factor)).collect();
        let within = |coset: &[(usize, usize)]| {
            coset.iter().map(|&(position, slot)| (position, slot % size)).collect()
        };
        Some(Self {
            backend: field.backend,
            length: points.len(),
            checks,
            size,
            cosets: cosets.map(within).collect(),
            steps,
            maps: Maps::new(field.backend, &maps),
            pays_from,
        })
    }

    /// The fewest codewords for which a wave is quicker than a matrix on each.
    #[inline]
    pub fn pays_from(&self) -> usize {
        self.pays_from
    }

    /// Room for one wave at a time.
    pub fn scratch(&self) -> CheckerScratch {
        let [symbols, work, sums, syndromes] =
            [self.length, self.size, self.size, self.checks].map(|count| Rows::new(self.backend, count));
        CheckerScratch { symbols, work, sums, syndromes }
    }

    /// Writes the syndromes of `count` codewords, which are no more than the lanes.
    pub fn syndromes(
        &self,
        codewords: &[u16],
        count: usize,
        syndromes: &mut [u16],
        scratch: &mut CheckerScratch,
    ) {
        scratch.symbols.read(codewords, count);
        dispatch!(self.backend, |simd| self.syndromes_on(simd, scratch));
        scratch.syndromes.write(syndromes, count);
    }

    #[inline(always)]
    fn syndromes_on<S: Simd>(&self, simd: S, scratch: &mut CheckerScratch) {
        let symbols = scratch.symbols.on::<S>();
        let work = scratch.work.on::<S>();
        let sums = scratch.sums.on::<S>();
        let maps = &mut self.maps.on::<S>().as_chunks().0.iter();
        let zero = [simd.splat(0); 2];
        sums.fill(zero);
        for coset in &self.cosets {
            work.fill(zero);
            for &(position, slot) in coset {
                work[slot] = times(simd, next(maps), symbols[position]);
            }
            for level in 0..self.size.ilog2() {
                for run in work.chunks_exact_mut(2 << level) {
                    let twiddle = next(maps);
                    let (low, high) = run.split_at_mut(1 << level);
                    for (a, b) in low.iter_mut().zip(high) {
                        let sum = add(simd, *a, *b);
                        *b = add(simd, *b, times(simd, twiddle, sum));
                        *a = sum;
                    }
                }
            }
            for (sum, &term) in sums.iter_mut().zip(&*work) {
                *sum = add(simd, *sum, term);
            }
        }
        for &(target, source) in &self.steps {
            sums[target] = add(simd, sums[target], times(simd, next(maps), sums[source]));
        }
        scratch.syndromes.on::<S>().copy_from_slice(&sums[..self.checks]);
    }
}

#[inline(always)]
fn next<'a, T>(maps: &mut Iter<'a, T>) -> &'a T {
    maps.next().expect("each product has its maps")
}

/// A row times a constant, whose maps are in the order of [`plane_maps`].
#[inline(always)]
fn times<S: Simd>(simd: S, maps: &[Stored<S>; 4], [low, high]: Row<S>) -> Row<S> {
    let straight = [apply(simd, &maps[0], low), apply(simd, &maps[1], high)];
    let crossed = [apply(simd, &maps[3], high), apply(simd, &maps[2], low)];
    add(simd, straight, crossed)
}
