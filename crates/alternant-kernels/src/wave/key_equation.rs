//! Berlekamp-Massey with erasures, in every lane at once. Where one codeword would branch, masks choose.
//!
//! The locator σ starts as the product of 1 - a x over a lane's s erasures. Each step from s on then
//! adds d/d' x^shift B to it, where d is the discrepancy, and B and d' are σ and d as they were
//! when the recurrence last grew. At the end, ω = σ S modulo x^r.

use bytemuck::cast_slice_mut;

use super::{Erasures, LaneField};
use crate::Shortcuts;
use crate::simd::Simd;

/// The most rows in a factor of any [`LaneField`].
const FACTOR_ROWS: usize = 3;

/// The rows of working space for this many checks.
pub(super) fn work_rows(checks: usize) -> usize {
    FACTOR_ROWS * (4 * checks + 4)
}

/// Writes σ and ω, lowest power first, and returns the length T of the longest recurrence. They then
/// have T + 1 and T coefficients. A lane past its radius gets polynomials of no meaning.
#[inline(always)]
pub(super) fn solve<S: Simd, F: LaneField<S>>(
    simd: S,
    field: &F,
    syndromes: &[S::Vector],
    erasures: &Erasures,
    shortcuts: Shortcuts,
    [sigma, omega]: [&mut [S::Vector]; 2],
    work: &mut [u8],
) -> usize {
    let checks = syndromes.len();
    let zero = simd.splat(0);
    let one = simd.splat(1);
    let (counts, points) = erasures.rows(simd);
    let mut longest = points.len();
    let limit = (checks + longest) / 2;

    let work: &mut [F::Factor] = cast_slice_mut(work);
    // S from its highest power down, so that a discrepancy reads both factors forwards.
    let (reversed, work) = work.split_at_mut(checks);
    // σ again, as factors.
    let (current, work) = work.split_at_mut(limit + 2);
    // A window on these is x^shift B. It moves down by one at each step, which multiplies by x.
    let before = &mut work[..checks + limit + 2];
    for (factor, &syndrome) in reversed.iter_mut().rev().zip(syndromes) {
        *factor = field.factor(syndrome);
    }
    sigma[..limit + 2].fill(zero);
    sigma[0] = one;
    current.fill(field.factor(zero));
    current[0] = field.factor(one);
    for (degree, &point) in points.iter().enumerate() {
        let point = field.factor(point);
        let mut lower = current[0];
        for (term, factor) in sigma[1..degree + 2].iter_mut().zip(&mut current[1..]) {
            *term = simd.xor(*term, field.mul(point, lower));
            lower = core::mem::replace(factor, field.factor(*term));
        }
    }
    let first_step = bytemuck::bytes_of(&counts).iter().min().map_or(0, |&least| usize::from(least));
    before[..checks - first_step].fill(field.factor(zero));
    before[checks - first_step..][..limit + 2].copy_from_slice(current);

    let mut errors = zero;
    let mut over_last = field.factor(one);
    for step in (first_step..checks).step_by(shortcuts.stride()) {
        let shifted = &mut before[checks - 1 - step..][..limit + 2];
        let started = simd.at_most(counts, simd.splat(step as u8));
        let earlier = &reversed[checks - step..];
        let discrepancy =
            simd.and(started, convolve(simd, field, syndromes[step], &current[1..=longest], earlier));
        let any_waits = step < points.len();
        if simd.nonzero_lanes(discrepancy) == 0 && !any_waits {
            continue;
        }

        // With e errors after k steps, the recurrence grows to k + 1 - e if d is not zero and 2e ≤ k.
        let rest = simd.sub(simd.sub(simd.splat(step as u8), counts), errors);
        let grows = simd.select(simd.equal(discrepancy, zero), zero, simd.at_most(errors, rest));
        errors = simd.select(grows, simd.add(rest, one), errors);
        let lengths = simd.add(errors, counts);
        while longest < limit && simd.zero_lanes(simd.at_most(lengths, simd.splat(longest as u8))) != 0 {
            longest += 1;
        }

        let ratio = field.factor(field.mul(field.factor(discrepancy), over_last));
        over_last = field.select(grows, field.inverse(discrepancy), over_last);
        // A lane that has not started keeps B = σ.
        let saves = simd.or(grows, simd.equal(started, zero));
        let terms = longest + 1 + usize::from(any_waits);
        for ((term, factor), earlier) in sigma[..terms].iter_mut().zip(&mut *current).zip(shifted) {
            *term = simd.xor(*term, field.mul(ratio, *earlier));
            *earlier = field.select(saves, *factor, *earlier);
            *factor = field.factor(*term);
        }
    }
    let wanted = if shortcuts.no_evaluator { 0 } else { longest };
    for (power, term) in omega[..wanted].iter_mut().enumerate() {
        *term = convolve(simd, field, syndromes[power], &current[1..], &reversed[checks - power..]);
    }
    longest
}

/// `sum` plus the products of the pairs.
#[inline(always)]
fn convolve<S: Simd, F: LaneField<S>>(
    simd: S,
    field: &F,
    mut sum: S::Vector,
    a: &[F::Factor],
    b: &[F::Factor],
) -> S::Vector {
    for (&a, &b) in a.iter().zip(b) {
        sum = simd.xor(sum, field.mul(a, b));
    }
    sum
}
