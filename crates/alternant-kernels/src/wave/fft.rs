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

use super::{MAX_LENGTH, Maps, Stored, apply};
use crate::host::Arithmetic;
use crate::simd::{Map, Simd};
use crate::{Backend, ByteMap};

/// The slots that the lowest levels join, whose rows stay in registers for all of those.
pub(super) const BLOCK: usize = 16;
const BLOCK_LEVELS: u32 = BLOCK.ilog2();

pub(super) struct Fft {
    /// By element.
    slots: [u8; MAX_LENGTH],
    /// W_l at the first point of each run of 2^(l+1) slots, as a heap: see [`node`].
    twiddles: Maps,
    /// The divisions, as additions of one coefficient's multiple to another. Entry L has those for a
    /// polynomial of up to 2^L + 1 terms.
    steps: Vec<Vec<Step>>,
    factors: Maps,
}

#[derive(Clone, Copy)]
struct Step {
    target: u8,
    source: u8,
    /// An index into the factors, unless the factor is 1. In a Cantor basis it always is.
    factor: Option<u16>,
}

/// Where the heap has the twiddle of this level for the run that holds this slot.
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

        let mut twiddles = alloc::vec![ByteMap::default(); MAX_LENGTH];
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
        let up_to = |level: u32| {
            steps.iter().copied().filter(|step| usize::from(step.source) <= 1 << level).collect()
        };
        let steps = (0..=terms.next_power_of_two().ilog2()).map(up_to).collect();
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
    steps: &'a [Vec<Step>],
    factors: &'a [Stored<S>],
}

impl<S: Simd> Butterflies<'_, S> {
    /// Rewrites a polynomial's coefficients for [`Self::evaluate`].
    #[inline(always)]
    pub fn divide(self, coefficients: &mut [S::Vector]) {
        for step in self.steps(coefficients.len()) {
            self.add(coefficients, step.target, step.source, step.factor);
        }
    }

    /// The transpose of [`Self::divide`]. It turns what the cosets add up to into power sums.
    #[inline(always)]
    pub fn finish_sums(self, sums: &mut [S::Vector]) {
        for step in self.steps(sums.len()).rev() {
            self.add(sums, step.source, step.target, step.factor);
        }
    }

    #[inline(always)]
    fn steps(self, terms: usize) -> impl DoubleEndedIterator<Item = Step> {
        let level = (terms - 1).next_power_of_two().ilog2() as usize;
        self.steps[level].iter().copied().filter(move |step| usize::from(step.source) < terms)
    }

    #[inline(always)]
    fn add(self, rows: &mut [S::Vector], target: u8, source: u8, factor: Option<u16>) {
        let mut term = rows[usize::from(source)];
        if let Some(factor) = factor {
            term = apply(self.simd, &self.factors[usize::from(factor)], term);
        }
        rows[usize::from(target)] = self.simd.xor(rows[usize::from(target)], term);
    }

    /// Writes a divided polynomial's values on the coset that starts at this slot. It has 2^L terms,
    /// for an L of at least 1, or one more, as a locator of that degree does. The coset has 2^L slots, or
    /// a block if that is more.
    #[inline(always)]
    pub fn evaluate(self, coefficients: &[S::Vector], start: usize, values: &mut [S::Vector]) {
        let levels = coefficients.len().ilog2();
        let (coefficients, top) = coefficients.split_at(1 << levels);
        let top = top.first().copied();
        match levels {
            1 => self.evaluate_block::<1>(coefficients, top, start, values),
            2 => self.evaluate_block::<2>(coefficients, top, start, values),
            3 => self.evaluate_block::<3>(coefficients, top, start, values),
            BLOCK_LEVELS => self.evaluate_block::<BLOCK_LEVELS>(coefficients, top, start, values),
            _ => {
                let half = coefficients.len() / 2;
                let twiddle = self.twiddle(levels - 1, start);
                let (low, high) = values.split_at_mut(half);
                for ((low, high), (&a, &b)) in
                    low.iter_mut().zip(high).zip(coefficients.iter().zip(&coefficients[half..]))
                {
                    [*low, *high] = self.butterfly::<true>([a, b], twiddle);
                }
                if let Some(top) = top {
                    let term = self.times_subspace(levels, start, top);
                    values[0] = self.simd.xor(values[0], term);
                    values[half] = self.simd.xor(values[half], term);
                }
                for level in (BLOCK_LEVELS..levels - 1).rev() {
                    self.pass::<true>(values, level, start);
                }
                for (index, block) in values.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    *block = self.block::<BLOCK_LEVELS, true>(*block, start + BLOCK * index);
                }
            }
        }
    }

    #[inline(always)]
    fn evaluate_block<const LEVELS: u32>(
        self,
        coefficients: &[S::Vector],
        top: Option<S::Vector>,
        start: usize,
        values: &mut [S::Vector],
    ) {
        let size = 1 << LEVELS;
        let coefficients = &coefficients[..size];
        let mut rows = [coefficients[0]; BLOCK];
        sixteen_times!(|i| rows[i] = coefficients[i % size]);
        if let Some(top) = top {
            sixteen_times!(|i| if i.is_multiple_of(size) {
                rows[i] = self.simd.xor(rows[i], self.times_subspace(LEVELS, start / BLOCK * BLOCK + i, top));
            });
        }
        let rows = self.block::<LEVELS, true>(rows, start);
        let values = &mut values[..BLOCK];
        sixteen_times!(|i| values[i] = rows[i]);
    }

    /// A row times W_l at a slot that is a multiple of 2^l.
    #[inline(always)]
    fn times_subspace(self, level: u32, slot: usize, row: S::Vector) -> S::Vector {
        let product = self.simd.apply(self.twiddle(level, slot), row);
        if slot >> level & 1 == 1 { self.simd.xor(product, row) } else { product }
    }

    /// The transpose of [`Self::evaluate`]: adds to the 2^L `sums` what the weights on one coset give.
    /// `weight` gives that of a slot, and `work` is as long as the coset.
    #[inline(always)]
    pub fn add_coset(
        self,
        start: usize,
        weight: impl Fn(usize) -> S::Vector + Copy,
        work: &mut [S::Vector],
        sums: &mut [S::Vector],
    ) {
        let levels = sums.len().ilog2();
        match levels {
            1 => self.add_block::<1>(start, weight, sums),
            2 => self.add_block::<2>(start, weight, sums),
            3 => self.add_block::<3>(start, weight, sums),
            BLOCK_LEVELS => self.add_block::<BLOCK_LEVELS>(start, weight, sums),
            _ => {
                for (index, block) in work.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    let rows = self.weigh_block::<BLOCK_LEVELS>(start + BLOCK * index, weight);
                    sixteen_times!(|i| block[i] = rows[i]);
                }
                for level in BLOCK_LEVELS..levels - 1 {
                    self.pass::<false>(work, level, start);
                }
                let half = sums.len() / 2;
                let twiddle = self.twiddle(levels - 1, start);
                let (low, high) = sums.split_at_mut(half);
                for ((low, high), (&a, &b)) in low.iter_mut().zip(high).zip(work.iter().zip(&work[half..])) {
                    let [a, b] = self.butterfly::<false>([a, b], twiddle);
                    [*low, *high] = [self.simd.xor(*low, a), self.simd.xor(*high, b)];
                }
            }
        }
    }

    #[inline(always)]
    fn add_block<const LEVELS: u32>(
        self,
        start: usize,
        weight: impl Fn(usize) -> S::Vector,
        sums: &mut [S::Vector],
    ) {
        let size = 1 << LEVELS;
        let sums = &mut sums[..size];
        let rows = self.weigh_block::<LEVELS>(start, weight);
        sixteen_times!(|i| sums[i % size] = self.simd.xor(sums[i % size], rows[i]));
    }

    #[inline(always)]
    fn weigh_block<const LEVELS: u32>(
        self,
        start: usize,
        weight: impl Fn(usize) -> S::Vector,
    ) -> [S::Vector; BLOCK] {
        let mut rows = [self.simd.splat(0); BLOCK];
        sixteen_times!(|i| rows[i] = weight(start % MAX_LENGTH / BLOCK * BLOCK + i));
        self.block::<LEVELS, false>(rows, start)
    }

    /// The lowest levels, on the block that starts at this slot.
    #[inline(always)]
    fn block<const LEVELS: u32, const FORWARD: bool>(
        self,
        mut rows: [S::Vector; BLOCK],
        start: usize,
    ) -> [S::Vector; BLOCK] {
        let order = if FORWARD { [3, 2, 1, 0] } else { [0, 1, 2, 3] };
        let start = start % MAX_LENGTH / BLOCK;
        macro_rules! levels {
            ($($step:literal)*) => {$(
                let level = order[$step];
                sixteen_times!(|i| if level < LEVELS && i >> level & 1 == 0 {
                    let other = i | 1 << level;
                    let index = node(level, 0) + (start << (BLOCK_LEVELS - 1 - level)) + (i >> (level + 1));
                    let twiddle = Map::load(self.simd, &self.twiddles[index]);
                    [rows[i], rows[other]] = self.butterfly::<FORWARD>([rows[i], rows[other]], twiddle);
                });
            )*};
        }
        levels!(0 1 2 3);
        rows
    }

    /// One of the higher levels, in place, on rows that stand for the slots from `start` on.
    #[inline(always)]
    fn pass<const FORWARD: bool>(self, rows: &mut [S::Vector], level: u32, start: usize) {
        let half = 1 << level;
        for (index, run) in rows.chunks_exact_mut(2 * half).enumerate() {
            let twiddle = self.twiddle(level, start + 2 * half * index);
            let (low, high) = run.split_at_mut(half);
            for (low, high) in low.iter_mut().zip(high) {
                [*low, *high] = self.butterfly::<FORWARD>([*low, *high], twiddle);
            }
        }
    }

    #[inline(always)]
    fn twiddle(self, level: u32, slot: usize) -> S::Map {
        Map::load(self.simd, &self.twiddles[node(level, slot) % MAX_LENGTH])
    }

    /// a += t b, and then b += a. The transpose is a += b, and then b += t a.
    #[inline(always)]
    fn butterfly<const FORWARD: bool>(self, [a, b]: [S::Vector; 2], twiddle: S::Map) -> [S::Vector; 2] {
        let simd = self.simd;
        if FORWARD {
            let a = simd.xor(a, simd.apply(twiddle, b));
            [a, simd.xor(a, b)]
        } else {
            let a = simd.xor(a, b);
            [a, simd.xor(b, simd.apply(twiddle, a))]
        }
    }
}
