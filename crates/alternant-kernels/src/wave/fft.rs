//! The additive FFT on rows, and its transpose.
//!
//! An element's *slot* is its coordinates in a basis b_0, b_1 ... over GF(2). Let W_l vanish on the
//! span of the first l of those and be 1 at b_l. Division writes a polynomial in products of the W_l,
//! and then a butterfly at each level l halves the problem (Lin, Chung and Han, "Novel polynomial
//! basis and its application to Reed-Solomon erasure codes"). A polynomial of 2^L terms so takes
//! L/2 products for each point.
//!
//! Evaluation takes coefficients f_j to the sums over j of f_j a^j. Its transpose takes weights z_a to
//! the sums over a of z_a a^j, which are syndromes: the same steps, each transposed, in the other order.

use alloc::vec;
use alloc::vec::Vec;
use core::array;

use super::{MAX_LENGTH, Maps, Stored, apply};
use crate::host::Arithmetic;
use crate::simd::Simd;
use crate::{Backend, ByteMap};

/// The rows that two levels of butterflies join, which stay in registers for both.
pub(super) const QUAD: usize = 4;

pub(super) struct Fft {
    /// By element.
    slots: [u8; MAX_LENGTH],
    /// W_l at the first point of each block of 2^(l+1) slots, as a heap: see [`node`].
    twiddles: Maps,
    /// The divisions, as additions of one coefficient's multiple to another.
    steps: Vec<Step>,
    factors: Maps,
}

#[derive(Clone, Copy)]
struct Step {
    target: u8,
    source: u8,
    /// An index into the factors, unless the factor is 1. In a Cantor basis it always is.
    factor: Option<u16>,
}

/// Where the heap has the twiddle of this level for the block that holds this slot.
#[inline(always)]
fn node(level: u32, slot: usize) -> usize {
    (MAX_LENGTH + slot) >> (level + 1)
}

/// The elements by slot. While it can, the basis is Cantor's, in which b² + b is the element before b.
/// That also puts each subfield of GF(256) on the first slots.
fn elements_by_slot(field: &Arithmetic) -> Vec<u8> {
    let mut span = vec![0, 1];
    while span.len() < 1 << field.host.bits() {
        let outside = || field.elements().filter(|element| !span.contains(element));
        let before = span[span.len() / 2];
        let cantor = outside().find(|&b| field.mul(b, b) ^ b == before);
        let next = cantor.or_else(|| outside().next()).expect("the span is not yet the field");
        span.extend_from_within(..);
        let half = span.len() / 2;
        span[half..].iter_mut().for_each(|element| *element ^= next);
    }
    span
}

impl Fft {
    /// For polynomials of up to `terms` terms.
    pub fn new(backend: Backend, field: &Arithmetic, terms: usize) -> Self {
        let elements = elements_by_slot(field);
        let mut slots = [0; MAX_LENGTH];
        (0..=u8::MAX).zip(&elements).for_each(|(slot, &element)| slots[usize::from(element)] = slot);

        let mut twiddles = [ByteMap::default(); MAX_LENGTH];
        let mut additions = Vec::new();
        // W_l made monic: its coefficients at x, x², x⁴ ..., and its value at each slot.
        let mut monic = vec![1];
        let mut values = elements;
        for level in 0..field.host.bits() {
            let half = 1 << level;
            let norm = values[half];
            for slot in (0..values.len()).step_by(2 * half) {
                twiddles[node(level, slot)] = field.times(field.div(values[slot], norm));
            }
            // These are listed in reverse: each upper half is divided from the top, and then scaled.
            for source in (0..terms).filter(|source| source & half != 0) {
                additions.push((source, source, norm ^ 1));
                additions.extend((0..level as usize).map(|j| (source - half + (1 << j), source, monic[j])));
            }
            // The next one is W (W + norm).
            let squares = [0].into_iter().chain(monic.iter().map(|&term| field.mul(term, term)));
            let scaled = monic.iter().map(|&term| field.mul(norm, term)).chain([0]);
            monic = squares.zip(scaled).map(|(square, scaled)| square ^ scaled).collect();
            values.iter_mut().for_each(|value| *value = field.mul(*value, *value ^ norm));
        }

        let mut factors = Vec::new();
        let mut steps = Vec::new();
        for (target, source, factor) in additions.into_iter().rev().filter(|addition| addition.2 != 0) {
            let index = (factor != 1).then_some(factors.len() as u16);
            factors.extend(index.map(|_| field.times(factor)));
            steps.push(Step { target: target as u8, source: source as u8, factor: index });
        }
        Self { slots, twiddles: Maps::new(backend, &twiddles), steps, factors: Maps::new(backend, &factors) }
    }

    pub fn slot(&self, element: u8) -> u8 {
        self.slots[usize::from(element)]
    }

    #[inline(always)]
    pub fn on<S: Simd>(&self, simd: S) -> Butterflies<'_, S> {
        let twiddles = self.twiddles.on::<S>().first_chunk().expect("the heap is whole");
        Butterflies { simd, twiddles, steps: &self.steps, factors: self.factors.on::<S>() }
    }
}

/// The transform on one backend.
#[derive(Clone, Copy)]
pub(super) struct Butterflies<'a, S: Simd> {
    simd: S,
    twiddles: &'a [Stored<S>; MAX_LENGTH],
    steps: &'a [Step],
    factors: &'a [Stored<S>],
}

impl<S: Simd> Butterflies<'_, S> {
    /// Writes the value at each slot of the polynomial whose coefficients are the first `terms`. Both
    /// lengths are powers of two, and the coefficients are used up.
    #[inline(always)]
    pub fn evaluate(self, coefficients: &mut [S::Vector], terms: usize, values: &mut [S::Vector]) {
        let simd = self.simd;
        for step in self.steps.iter().filter(|step| usize::from(step.source) < terms) {
            self.add(coefficients, step.target, step.source, step.factor);
        }
        // A locator of degree 2^L has one term too many for L levels. It goes into the constant term.
        let size = terms.saturating_sub(1).next_power_of_two().max(QUAD);
        let levels = size.ilog2();
        let top = (terms > size).then(|| coefficients[size]);
        coefficients[terms.min(size)..size].fill(simd.splat(0));
        let constant = coefficients[0];
        for (index, coset) in values.chunks_exact_mut(size).enumerate() {
            let start = index * size;
            let mut first = constant;
            if let Some(top) = top {
                first = simd.xor(first, apply(simd, &self.twiddles[node(levels, start) % MAX_LENGTH], top));
                first = if index % 2 == 1 { simd.xor(first, top) } else { first };
            }
            let twiddles = self.twiddles::<QUAD>(levels - 2, start);
            let sources = parts::<_, QUAD>(&mut coefficients[..size]);
            let mut targets = parts::<_, QUAD>(coset);
            for i in 0..size / QUAD {
                let mut rows: [_; QUAD] = array::from_fn(|part| sources[part][i]);
                rows[0] = if i == 0 { first } else { rows[0] };
                let rows = self.join::<QUAD, true>(rows, twiddles);
                targets.iter_mut().zip(rows).for_each(|(target, row)| target[i] = row);
            }
        }
        let mut left = levels - 2;
        while left >= 2 {
            left -= 2;
            self.pass::<QUAD, true>(values, left, 0);
        }
        if left == 1 {
            self.pass::<2, true>(values, 0, 0);
        }
    }

    /// Adds to `sums` what the weights of one coset give, which starts at this slot and is as long
    /// as `sums` and `work`. `weights` gives those of the four slots from its argument on.
    #[inline(always)]
    pub fn add_coset(
        self,
        start: usize,
        weights: impl Fn(usize) -> [S::Vector; QUAD],
        work: &mut [S::Vector],
        sums: &mut [S::Vector],
    ) {
        let levels = work.len().ilog2();
        for (index, quad) in work.as_chunks_mut::<QUAD>().0.iter_mut().enumerate() {
            let slot = start + QUAD * index;
            *quad = self.join::<QUAD, false>(weights(slot), self.twiddles::<QUAD>(0, slot));
        }
        let mut level = 2;
        while levels - level > 2 {
            self.pass::<QUAD, false>(work, level, start);
            level += 2;
        }
        match levels - level {
            0 => self.last_pass::<1>(work, level, start, sums),
            1 => self.last_pass::<2>(work, level, start, sums),
            _ => self.last_pass::<QUAD>(work, level, start, sums),
        }
    }

    /// Turns what the cosets have added up to into as many power sums.
    #[inline(always)]
    pub fn finish_sums(self, sums: &mut [S::Vector]) {
        let terms = sums.len();
        for step in self.steps.iter().rev().filter(|step| usize::from(step.source) < terms) {
            self.add(sums, step.source, step.target, step.factor);
        }
    }

    #[inline(always)]
    fn add(self, rows: &mut [S::Vector], target: u8, source: u8, factor: Option<u16>) {
        let mut term = rows[usize::from(source)];
        if let Some(factor) = factor {
            term = apply(self.simd, &self.factors[usize::from(factor)], term);
        }
        rows[usize::from(target)] = self.simd.xor(rows[usize::from(target)], term);
    }

    /// One or two levels from `level` up, in place, on rows that stand for the slots from `start` on.
    #[inline(always)]
    fn pass<const N: usize, const FORWARD: bool>(self, rows: &mut [S::Vector], level: u32, start: usize) {
        if level == 0 {
            for (index, block) in rows.as_chunks_mut::<N>().0.iter_mut().enumerate() {
                *block = self.join::<N, FORWARD>(*block, self.twiddles::<N>(0, start + N * index));
            }
            return;
        }
        let stride = 1 << level;
        for (index, block) in rows.chunks_exact_mut(N * stride).enumerate() {
            let twiddles = self.twiddles::<N>(level, start + N * stride * index);
            let mut parts = parts::<_, N>(block);
            for i in 0..parts[0].len() {
                let rows = self.join::<N, FORWARD>(array::from_fn(|part| parts[part][i]), twiddles);
                parts.iter_mut().zip(rows).for_each(|(part, row)| part[i] = row);
            }
        }
    }

    /// The top levels of the transpose, whose results go straight into the sums.
    #[inline(always)]
    fn last_pass<const N: usize>(
        self,
        work: &mut [S::Vector],
        level: u32,
        start: usize,
        sums: &mut [S::Vector],
    ) {
        let twiddles = self.twiddles::<N>(level, start);
        let mut sums = parts::<_, N>(&mut sums[..work.len()]);
        let work = parts::<_, N>(work);
        for i in 0..work[0].len() {
            let rows = self.join::<N, false>(array::from_fn(|part| work[part][i]), twiddles);
            for (sum, row) in sums.iter_mut().zip(rows) {
                sum[i] = self.simd.xor(sum[i], row);
            }
        }
    }

    /// For a block of `N` parts of 2^`level` slots: the twiddles of its two halves, and of the whole.
    #[inline(always)]
    fn twiddles<const N: usize>(self, level: u32, start: usize) -> [S::Map; 3] {
        use crate::simd::Map;
        let first = node(level, start);
        let nodes = if N == QUAD { [first, first + 1, first / 2] } else { [first; 3] };
        [
            Map::load(self.simd, &self.twiddles[nodes[0] % MAX_LENGTH]),
            Map::load(self.simd, &self.twiddles[nodes[1] % MAX_LENGTH]),
            Map::load(self.simd, &self.twiddles[nodes[2] % MAX_LENGTH]),
        ]
    }

    /// The butterflies among one, two or four rows.
    #[inline(always)]
    fn join<const N: usize, const FORWARD: bool>(
        self,
        mut rows: [S::Vector; N],
        [low, high, whole]: [S::Map; 3],
    ) -> [S::Vector; N] {
        if N == QUAD && FORWARD {
            self.butterfly::<FORWARD>(&mut rows, 0, 2, whole);
            self.butterfly::<FORWARD>(&mut rows, 1, 3, whole);
        }
        if N >= 2 {
            self.butterfly::<FORWARD>(&mut rows, 0, 1, low);
        }
        if N == QUAD {
            self.butterfly::<FORWARD>(&mut rows, 2, 3, high);
        }
        if N == QUAD && !FORWARD {
            self.butterfly::<FORWARD>(&mut rows, 0, 2, whole);
            self.butterfly::<FORWARD>(&mut rows, 1, 3, whole);
        }
        rows
    }

    /// a += t b, and then b += a. The transpose is a += b, and then b += t a.
    #[inline(always)]
    fn butterfly<const FORWARD: bool>(self, rows: &mut [S::Vector], a: usize, b: usize, twiddle: S::Map) {
        let simd = self.simd;
        if FORWARD {
            rows[a] = simd.xor(rows[a], simd.apply(twiddle, rows[b]));
            rows[b] = simd.xor(rows[b], rows[a]);
        } else {
            rows[a] = simd.xor(rows[a], rows[b]);
            rows[b] = simd.xor(rows[b], simd.apply(twiddle, rows[a]));
        }
    }
}

/// Cuts rows into `N` equal parts.
#[inline(always)]
fn parts<T, const N: usize>(mut rows: &mut [T]) -> [&mut [T]; N] {
    let length = rows.len() / N;
    let mut parts: [&mut [T]; N] = array::from_fn(|_| Default::default());
    for part in &mut parts {
        (*part, rows) = rows.split_at_mut(length);
    }
    parts
}
