//! Berlekamp-Massey with erasures, modulo a prime.
//!
//! The locator σ and the product σ S are updated alike, so each discrepancy is simply a coefficient of
//! the second, and its low coefficients end as the evaluator ω.

use core::mem::swap;

use super::{BLOCK, Field};
use crate::Aligned;

/// Room to solve σ S = ω modulo x^r.
pub struct KeyEquation {
    field: Field,
    /// Three registers. Each has zeros, σ S, zeros and σ, a span of each, so that a shift reads zeros.
    storage: Aligned<u16>,
    span: usize,
}

impl KeyEquation {
    /// Room for `checks` syndromes.
    pub fn new(field: Field, checks: usize) -> Self {
        let span = (checks + 1).next_multiple_of(BLOCK);
        Self { field, storage: Aligned::new(12 * span), span }
    }

    /// Given the syndromes and the points of the s erasures, finds σ and ω, with L + 1 and L coefficients
    /// for a recurrence of length L. Fails if 2 (L - s) + s exceeds the number of syndromes.
    pub fn solve(
        &mut self,
        syndromes: &[u16],
        erased: &[u16],
        inverse: impl Fn(u16) -> u16,
    ) -> Option<(&[u16], &[u16])> {
        let inverse: &dyn Fn(u16) -> u16 = &inverse;
        dispatch!(self.field.backend, |_simd| self.solve_on(syndromes, erased, inverse))
    }

    #[inline(always)]
    fn solve_on(
        &mut self,
        syndromes: &[u16],
        erased: &[u16],
        inverse: &dyn Fn(u16) -> u16,
    ) -> Option<(&[u16], &[u16])> {
        let field = self.field;
        let span = self.span;
        let checks = syndromes.len();
        self.storage.fill(0);
        let (mut current, rest) = self.storage.split_at_mut(4 * span);
        let (mut previous, mut spare) = rest.split_at_mut(4 * span);
        current[span..][..checks].copy_from_slice(syndromes);
        current[3 * span] = 1;

        for (count, &point) in erased.iter().enumerate() {
            let step =
                Step { field, span, factor: field.lowered(field.prime - point), shift: 1, degree: count + 1 };
            step.run(spare, current, current);
            swap(&mut current, &mut spare);
        }
        previous.copy_from_slice(current);
        let mut length = erased.len();
        let mut shift = 0;
        let mut over_last = 1;
        for index in erased.len()..checks {
            shift += 1;
            let discrepancy = current[span + index];
            if discrepancy == 0 {
                continue;
            }
            let grows = 2 * length <= index + erased.len();
            if grows {
                length = index + 1 + erased.len() - length;
            }
            let factor = field.reduce(-i32::from(discrepancy) * i32::from(over_last));
            Step { field, span, factor, shift, degree: length }.run(spare, current, previous);
            swap(&mut current, &mut spare);
            if grows {
                swap(&mut previous, &mut spare);
                over_last = inverse(discrepancy);
                shift = 0;
            }
        }
        (2 * length <= checks + erased.len())
            .then(|| (&current[3 * span..][..=length], &current[span..][..length]))
    }
}

/// The addition of `factor` x^`shift` times one register to another, whose σ then has at most this degree.
struct Step {
    field: Field,
    span: usize,
    factor: u16,
    shift: usize,
    degree: usize,
}

impl Step {
    #[inline(always)]
    fn run(self, target: &mut [u16], base: &[u16], source: &[u16]) {
        let Self { field, span, factor, shift, degree } = self;
        for (start, terms) in [(span, span), (3 * span, (degree + 1).next_multiple_of(BLOCK))] {
            field.add_scaled(&mut target[start..][..terms], &base[start..], factor, &source[start - shift..]);
        }
    }
}
