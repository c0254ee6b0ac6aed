//! The erasures of a wave, in the two forms that its stages read.

use bytemuck::cast_slice;

use super::{MAX_LANES, MAX_LENGTH};
use crate::simd::Simd;
use crate::{Aligned, Backend};

/// The rows that have a bit for each position.
pub(super) const FLAG_ROWS: usize = MAX_LENGTH / 8;

/// A set of positions for each lane.
pub struct Erasures {
    lanes: usize,
    checks: usize,
    /// By position.
    points: [u8; MAX_LENGTH],
    counts: [u16; MAX_LANES],
    is_empty: bool,
    /// Bit p % 8 of row p / 8 says whether position p is erased.
    flags: Aligned<u8>,
    /// Row k has the point of each lane's k-th erasure, or zero. A spare row takes those past the checks.
    erased_points: Aligned<u8>,
}

impl Erasures {
    pub(super) fn new(backend: Backend, checks: usize, points: [u8; MAX_LENGTH]) -> Self {
        let lanes = backend.lanes();
        Self {
            lanes,
            checks,
            points,
            counts: [0; MAX_LANES],
            is_empty: true,
            flags: Aligned::new(FLAG_ROWS * lanes),
            erased_points: Aligned::new((checks + 1) * lanes),
        }
    }

    /// Whether no lane has any.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// How many a lane has.
    #[inline]
    pub fn count(&self, lane: usize) -> usize {
        self.counts[lane].into()
    }

    /// Empties every lane.
    #[inline]
    pub fn clear(&mut self) {
        if !core::mem::replace(&mut self.is_empty, true) {
            self.counts.fill(0);
            self.flags.fill(0);
            self.erased_points.fill(0);
        }
    }

    /// Adds positions to a lane. Their order and repeats do not matter.
    #[inline(always)]
    pub fn extend(&mut self, lane: usize, positions: impl IntoIterator<Item = u8>) {
        let (lanes, checks) = (self.lanes, self.checks);
        let flags = &mut self.flags[lane..];
        let erased_points = &mut self.erased_points[lane..];
        let mut count = usize::from(self.counts[lane]);
        for position in positions.into_iter().map(usize::from) {
            let flags = &mut flags[position / 8 * lanes];
            let bit = 1 << (position % 8);
            if *flags & bit == 0 {
                *flags |= bit;
                erased_points[count.min(checks) * lanes] = self.points[position];
                count += 1;
            }
        }
        self.counts[lane] = count as u16;
        self.is_empty &= count == 0;
    }

    /// The counts, up to the number of checks, and as many rows of points as the greatest of them.
    #[inline(always)]
    pub(super) fn rows<S: Simd>(&self, simd: S) -> (S::Vector, &[S::Vector]) {
        let mut counts = [0; MAX_LANES];
        let mut most = 0;
        for (capped, &count) in counts.iter_mut().zip(&self.counts) {
            *capped = count.min(self.checks as u16) as u8;
            most = most.max(*capped);
        }
        (simd.load(&counts), &cast_slice(&self.erased_points)[..most.into()])
    }

    #[inline(always)]
    pub(super) fn flags<S: Simd>(&self) -> &[S::Vector] {
        &cast_slice(&self.flags)[..FLAG_ROWS]
    }
}
