//! The points that the first traces leave, one in 256 and the roots, meet the other traces one by one.
//!
//! With y* for the bits Tr(x^i y), the trace of μ y is the parity of the bits that μ and y* share. So a table
//! of (p^j)* gives all those traces of a point at once, each in a lane of its own.

use alloc::vec;
use alloc::vec::Vec;
use core::array;
use core::ops::Range;

use super::{BITS, FIRST, Points, span};
use crate::VectorField;

/// A lane for each of the other traces. It holds the elements of two odd j.
pub(super) type Lanes = [u32; BITS - FIRST];

/// For each point p, (p^j)* for each odd j, in pairs.
pub(super) struct Duals {
    pairs: usize,
    table: Vec<u32>,
}

impl Duals {
    /// `powers` has the j-th powers of the points for each odd j.
    pub fn new(field: &VectorField<u16>, powers: &[Points], count: usize, traces: &[u16; BITS]) -> Self {
        let dual_of_unit =
            |bit: u32| traces.iter().rev().fold(0, |dual, trace| dual << 1 | u32::from(trace >> bit & 1));
        let duals = span((0..field.bits).map(dual_of_unit), |a, b| a ^ b);
        let pairs = powers.len().div_ceil(2);
        let mut table = vec![0; count * pairs];
        for (index, powers) in powers.iter().enumerate() {
            for (row, power) in table.chunks_exact_mut(pairs).zip(powers.each(field)) {
                row[index / 2] |= duals[usize::from(power)] << (BITS * (index % 2));
            }
        }
        Self { pairs, table }
    }

    /// Writes those of the points at which every trace is zero, as far as there is room, and counts them.
    /// The parity of each lane of `constant` is the trace of the constant term.
    #[inline(always)]
    pub fn keep_roots(
        &self,
        points: &[u32],
        constant: Lanes,
        factors: &[Lanes],
        roots: &mut [usize],
    ) -> usize {
        let mut count = 0;
        for &point in points {
            let mut sums = constant;
            for (factors, &dual) in
                factors.iter().zip(&self.table[point as usize * self.pairs..][..factors.len()])
            {
                sums = array::from_fn(|lane| sums[lane] ^ (factors[lane] & dual));
            }
            let Some(root) = roots.get_mut(count) else { break };
            *root = point as usize;
            count += usize::from(are_even(sums));
        }
        count
    }
}

/// Whether each lane has an even number of ones. Their parity is folded into the top bit.
#[inline(always)]
fn are_even(mut lanes: Lanes) -> bool {
    for shift in [16, 8, 4, 2, 1] {
        lanes = array::from_fn(|lane| lanes[lane] ^ lanes[lane] << shift);
    }
    lanes.iter().fold(0, |any, lane| any | lane) >> 31 == 0
}

/// The zeros of a word that are listed whether it has them or not, since a branch on their number would be a guess.
pub(super) const USUAL: usize = 2;

/// Lists the points of `window` whose bits are zero, ascending. The first byte holds the window's start.
/// `points` has room for all, and [`USUAL`] more.
#[inline(always)]
pub(super) fn list<'a>(sifted: &mut [u64], window: Range<usize>, points: &'a mut [u32]) -> &'a [u32] {
    let before = window.start % 8;
    let end = before + window.len();
    let sifted = &mut sifted[..end.div_ceil(64)];
    let Some(last) = sifted.last_mut() else { return &[] };
    *last |= u64::to_le(!(u64::MAX >> (end.wrapping_neg() % 64)));
    sifted[0] |= u64::to_le(!(u64::MAX << before));

    let mut count = 0;
    for (first, words) in (window.start - before..).step_by(64 * 64).zip(sifted.chunks(64)) {
        let mut with_zeros =
            words.iter().zip(0_u64..).fold(0, |mask, (&word, bit)| mask | u64::from(word != u64::MAX) << bit);
        while with_zeros != 0 {
            let index = with_zeros.trailing_zeros();
            with_zeros &= with_zeros - 1;
            let mut zeros = !u64::from_le(words[index as usize]);
            let found = zeros.count_ones() as usize;
            let mut take_lowest = |point: &mut u32| {
                *point = first as u32 + 64 * index + zeros.trailing_zeros();
                zeros &= zeros.wrapping_sub(1);
            };
            points[count..count + USUAL].iter_mut().for_each(&mut take_lowest);
            if found > USUAL {
                points[count + USUAL..count + found].iter_mut().for_each(&mut take_lowest);
            }
            count += found;
        }
    }
    &points[..count]
}
