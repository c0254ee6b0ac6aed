//! Berlekamp-Massey with erasures, on vectors.
//!
//! Beside each polynomial σ the algorithm keeps σ S mod x^r, and updates the two alike. The next
//! discrepancy is then a coefficient and not a dot product, and the product ends as the evaluator.

use core::mem::swap;

use crate::blocks::{Blocks, Element};
use crate::simd::Simd;
use crate::{Aligned, VectorField};

/// Working space for codes with r checks.
pub struct KeyEquation<E> {
    /// Three registers of four spans each: zeros, σ S, zeros, σ. A product with a power of x is a
    /// read that starts among the zeros.
    storage: Aligned<E>,
    span: usize,
}

impl<E: Element> KeyEquation<E> {
    /// Room for `checks` syndromes.
    pub fn new(checks: usize) -> Self {
        let span = (checks + 1).next_multiple_of(64);
        Self { storage: Aligned::new(12 * span), span }
    }

    /// Given the syndromes and the points of the s erasures, finds the locator σ of errors and
    /// erasures and the evaluator ω, with L + 1 and L coefficients for a recurrence of length L.
    /// Fails if 2 (L - s) + s exceeds the number of syndromes.
    pub fn solve(&mut self, field: &VectorField<E>, syndromes: &[E], erased: &[E]) -> Option<(&[E], &[E])> {
        dispatch!(field.backend, |simd| self.solve_on(simd.blocks::<E>(), field, syndromes, erased))
    }

    #[inline(always)]
    fn solve_on<L: Blocks<Element = E>>(
        &mut self,
        blocks: L,
        field: &VectorField<E>,
        syndromes: &[E],
        erased: &[E],
    ) -> Option<(&[E], &[E])> {
        let (span, r, s) = (self.span, syndromes.len(), erased.len());
        let (mut current, rest) = self.storage.split_at_mut(4 * span);
        let (mut previous, mut spare) = rest.split_at_mut(4 * span);
        for register in [&mut *current, &mut *previous, &mut *spare] {
            register[3 * span..].fill(E::default());
        }
        current[span..][..r].copy_from_slice(syndromes);
        current[3 * span] = E::from(1);

        let update = Update { blocks, field, span, r };
        for (count, &point) in erased.iter().enumerate() {
            update.run(spare, current, point, current, 1, count + 1);
            swap(&mut current, &mut spare);
        }
        previous[span..].copy_from_slice(&current[span..]);
        let (mut length, mut shift, mut last) = (s, 0, E::from(1));
        for step in s..r {
            shift += 1;
            let discrepancy = current[span + step];
            if discrepancy == E::default() {
                continue;
            }
            let grows = 2 * length <= step + s;
            if grows {
                length = step + s + 1 - length;
            }
            update.run(spare, current, field.div(discrepancy, last), previous, shift, length);
            swap(&mut current, &mut spare);
            if grows {
                swap(&mut previous, &mut spare);
                (shift, last) = (0, discrepancy);
            }
        }
        (2 * length <= r + s).then(|| (&current[3 * span..][..=length], &current[span..][..length]))
    }
}

struct Update<'a, L: Blocks> {
    blocks: L,
    field: &'a VectorField<L::Element>,
    span: usize,
    r: usize,
}

impl<E: Element, L: Blocks<Element = E>> Update<'_, L> {
    /// Sets the register `target` to a + constant x^shift b, whose σ has at most this degree.
    #[inline(always)]
    fn run(&self, target: &mut [E], a: &[E], constant: E, b: &[E], shift: usize, degree: usize) {
        let blocks = self.blocks;
        let scale = blocks.scale(&self.field.tables, constant);
        for (start, count) in [(self.span, self.r), (3 * self.span, degree + 1)] {
            let count = count.next_multiple_of(L::WIDTH);
            let (a, b) = (&a[start..start + count], &b[start - shift..][..count]);
            let sources = a.chunks_exact(L::WIDTH).zip(b.chunks_exact(L::WIDTH));
            for (target, (a, b)) in target[start..start + count].chunks_exact_mut(L::WIDTH).zip(sources) {
                blocks.store(blocks.xor(blocks.load(a), blocks.mul(scale, blocks.load(b))), target);
            }
        }
    }
}
