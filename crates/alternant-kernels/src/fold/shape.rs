//! Which cosets a fold has, and what it costs.

use alloc::vec::Vec;
use core::ops::Range;

use super::{BLOCK, POINTS};
use crate::Backend;
use crate::simd::Simd;

/// What it costs to load and store a vector in all passes, in products through tables. Fitted on Zen 3.
const MOVES: usize = 3;
/// A row costs at least this many further products, as a matrix prepares each source once for many of them.
const LEAST_OVERHEAD: usize = 2;

/// The part of a fold that follows from the points alone.
pub struct FoldShape {
    pub(super) sources: Vec<usize>,
    pub(super) targets: Vec<usize>,
    pub(super) levels: u32,
    /// The first point of the coset that has the most unknowns.
    pub(super) home: usize,
    /// The first point of each other coset that has a source.
    pub(super) away: Vec<usize>,
    unknowns: Vec<usize>,
    spare: Vec<usize>,
    is_weighted: bool,
}

impl FoldShape {
    /// The cosets are the smallest that could hold all targets. Both lists are of ascending points.
    pub fn new(sources: &[usize], targets: &[usize]) -> Self {
        let size = targets.len().next_power_of_two().max(BLOCK);
        let last = sources.last().max(targets.last()).copied().unwrap_or(0);
        let subspace = (last + 1).next_power_of_two();
        let is_weighted = subspace - sources.len() > size + 1;
        let unknowns = if is_weighted { targets.to_vec() } else { outside(0..subspace, sources) };

        let count_in = |points: &[usize], start: usize| {
            let below = |end: usize| points.partition_point(|&point| point < end);
            below(start + size) - below(start)
        };
        let starts = (0..subspace).step_by(size);
        let home = starts.clone().max_by_key(|&start| count_in(&unknowns, start)).unwrap_or(0);
        Self {
            sources: sources.to_vec(),
            targets: targets.to_vec(),
            levels: size.ilog2(),
            home,
            away: starts.filter(|&start| start != home && count_in(sources, start) > 0).collect(),
            spare: outside(home..home + size, &unknowns),
            unknowns,
            is_weighted,
        }
    }

    /// The checks on a whole subspace need no weights. They serve if the fold gives as many checks as the
    /// subspace has points that are no sources.
    pub fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    /// The targets, and without weights every other point of the subspace that is no source.
    pub fn unknowns(&self) -> &[usize] {
        &self.unknowns
    }

    /// The points of the home coset.
    pub fn home(&self) -> Range<usize> {
        self.home..self.home + self.size()
    }

    /// The points at home that are no unknowns.
    pub fn spare(&self) -> &[usize] {
        &self.spare
    }

    pub(super) fn size(&self) -> usize {
        1 << self.levels
    }

    /// Whether the unknowns take one more check than a coset has points. The cosets' totals give it.
    pub(super) fn has_totals(&self) -> bool {
        self.unknowns.len() > self.size()
    }

    /// The rows that go through the matrix: the spare points, and then the sum of the totals.
    pub(super) fn mixed_rows(&self) -> usize {
        self.spare.len() + usize::from(self.has_totals())
    }

    /// Roughly how many products a [`Mixer`](crate::Mixer) makes in the time of this fold. A row takes one for
    /// its weight and one for each level, and the quicker a backend multiplies, the more its moves count.
    pub fn cost(&self, backend: Backend) -> usize {
        fn overhead<S: Simd>(_: S) -> usize {
            (MOVES * S::SPEEDUP / S::LANES).max(LEAST_OVERHEAD)
        }
        let rows = (self.away.len() + 1) * self.size();
        let products = usize::from(self.is_weighted) + self.levels as usize;
        rows * (products + dispatch!(backend, |simd| overhead(simd))) + self.mixed_rows() * self.targets.len()
    }
}

/// The points of the range that are not in the list.
fn outside(range: Range<usize>, points: &[usize]) -> Vec<usize> {
    let mut is_listed = [false; POINTS];
    points.iter().for_each(|&point| is_listed[point] = true);
    let mut others = Vec::with_capacity(range.len());
    others.extend(range.filter(|&point| !is_listed[point]));
    others
}
