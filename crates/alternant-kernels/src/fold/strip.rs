//! The transforms of a fold, on a few hundred bytes of each buffer.

use bytemuck::cast_slice_mut;

use super::{BLOCK, Fold, POINTS, STRIP, add_image, node};
use crate::ByteMap;
use crate::simd::Simd;

const BLOCK_LEVELS: u32 = BLOCK.ilog2();
/// The most levels at the top that share one pass.
const TOP_LEVELS: u32 = 2;

/// Stands in where a point has no source.
static ZEROS: [u8; STRIP] = [0; STRIP];

/// The same `width` bytes of each source.
#[derive(Clone, Copy)]
pub(super) struct Strip<'a, S> {
    pub simd: S,
    pub fold: &'a Fold,
    pub sources: &'a [&'a [u8]],
    pub offset: usize,
    pub width: usize,
}

impl<'a, S: Simd> Strip<'a, S> {
    /// Writes the folded values. `work` and `folded` each have a row for each point of a coset, and
    /// `folded` one more for the sum of the totals.
    #[inline(always)]
    pub fn fold(self, work: &mut [u8], folded: &mut [u8]) {
        let shape = &self.fold.shape;
        let work: &mut [S::Vector] = cast_slice_mut(work);
        folded.fill(0);
        let (sums, totals) = cast_slice_mut::<u8, S::Vector>(folded).split_at_mut(work.len());
        let top = shape.levels.saturating_sub(TOP_LEVELS).max(BLOCK_LEVELS);
        for (coset, &start) in shape.away.iter().enumerate() {
            for (index, rows) in work.chunks_exact_mut(BLOCK * self.vectors()).enumerate() {
                if shape.is_weighted() {
                    self.invert_block::<true>(start + BLOCK * index, rows);
                } else {
                    self.invert_block::<false>(start + BLOCK * index, rows);
                }
            }
            for level in BLOCK_LEVELS..top {
                self.pass::<false>(work, level, start);
            }
            if let Some(weight) = self.fold.total_weights.get(coset) {
                self.add_total(work, top, weight, totals);
            }
            match shape.levels - top {
                0 => self.add_inverted::<1>(work, top, start, sums),
                1 => self.add_inverted::<2>(work, top, start, sums),
                _ => self.add_inverted::<4>(work, top, start, sums),
            }
        }
        for level in (0..shape.levels).rev() {
            self.pass::<true>(sums, level, shape.home);
        }
        let first = shape.sources.partition_point(|&source| source < shape.home);
        for &source in shape.sources[first..].iter().take_while(|source| shape.home().contains(source)) {
            let row = &mut folded[(source - shape.home) * self.width..][..self.width];
            add_image(self.simd, &self.fold.weights[source], self.source(source), row);
        }
    }

    /// The vectors in a row.
    #[inline(always)]
    fn vectors(self) -> usize {
        self.width / S::LANES
    }

    #[inline(always)]
    fn source(self, point: usize) -> &'a [u8] {
        match self.fold.places[point % POINTS] {
            Some(place) => &self.sources[usize::from(place)][self.offset..][..self.width],
            None => &ZEROS[..self.width],
        }
    }

    /// Weighs the sources of the block that starts at this point, and undoes the lowest levels.
    #[inline(always)]
    fn invert_block<const WEIGH: bool>(self, start: usize, rows: &mut [S::Vector]) {
        let simd = self.simd;
        let weights = &self.fold.weights[start..][..BLOCK];
        let twiddles = self.twiddles::<BLOCK>(0, start);
        let mut sources: [&[u8]; BLOCK] = [&[]; BLOCK];
        for (i, source) in sources.iter_mut().enumerate() {
            *source = self.source(start + i);
        }
        let mut rows = parts_mut::<_, BLOCK>(rows, self.vectors());
        for column in 0..self.vectors() {
            let mut values = [simd.splat(0); BLOCK];
            for i in 0..BLOCK {
                values[i] = simd.load(&sources[i][column * S::LANES..]);
                if WEIGH {
                    values[i] = simd.apply(simd.prepare(&weights[i]), values[i]);
                }
            }
            for (row, value) in rows.iter_mut().zip(self.invert(values, &twiddles)) {
                row[column] = value;
            }
        }
    }

    /// Once the levels below this one are undone, each run of 2^`level` rows ends in its own total.
    #[inline(always)]
    fn add_total(self, work: &[S::Vector], level: u32, weight: &ByteMap, totals: &mut [S::Vector]) {
        let simd = self.simd;
        let weight = simd.prepare(weight);
        let run = self.vectors() << level;
        for (column, sum) in totals.iter_mut().enumerate() {
            let mut total = simd.splat(0);
            let mut index = run - self.vectors() + column;
            while let Some(&term) = work.get(index) {
                total = simd.xor(total, term);
                index += run;
            }
            *sum = simd.xor(*sum, simd.apply(weight, total));
        }
    }

    /// Undoes the levels from this one up, which join `N` parts of a coset, and adds the result to `sums`.
    #[inline(always)]
    fn add_inverted<const N: usize>(
        self,
        work: &mut [S::Vector],
        level: u32,
        start: usize,
        sums: &mut [S::Vector],
    ) {
        let twiddles = self.twiddles::<N>(level, start);
        let length = work.len() / N;
        let work = parts_mut::<_, N>(work, length);
        let mut sums = parts_mut::<_, N>(sums, length);
        for column in 0..length {
            let mut values = [self.simd.splat(0); N];
            for (value, part) in values.iter_mut().zip(&work) {
                *value = part[column];
            }
            for (part, value) in sums.iter_mut().zip(self.invert(values, &twiddles)) {
                part[column] = self.simd.xor(part[column], value);
            }
        }
    }

    /// The twiddles that join `N` runs of 2^`level` points from `start` on, as a heap of their own.
    #[inline(always)]
    fn twiddles<const N: usize>(self, level: u32, start: usize) -> [S::Map; N] {
        let mut twiddles = [self.simd.prepare(&self.fold.twiddles[0]); N];
        for (index, twiddle) in twiddles.iter_mut().enumerate().skip(1) {
            let depth = index.ilog2();
            let first = node(level + N.ilog2() - 1 - depth, start);
            *twiddle = self.simd.prepare(&self.fold.twiddles[first + index - (1 << depth)]);
        }
        twiddles
    }

    /// The inverse transform of up to a block of vectors.
    #[inline(always)]
    fn invert<const N: usize>(self, mut values: [S::Vector; N], twiddles: &[S::Map; N]) -> [S::Vector; N] {
        // Written out, since the compiler keeps an array in registers only if no loop is left to index it.
        macro_rules! butterflies {
            ($($half:literal: $($low:literal)*;)*) => {$($(
                if $low + $half < N {
                    let twiddle = twiddles[(N + $low) / (2 * $half)];
                    [values[$low], values[$low + $half]] =
                        self.butterfly::<false>([values[$low], values[$low + $half]], twiddle);
                }
            )*)*};
        }
        butterflies!(1: 0 2 4 6; 2: 0 1 4 5; 4: 0 1 2 3;);
        values
    }

    /// One level, in place, on the rows of the coset that starts at this point.
    #[inline(always)]
    fn pass<const FORWARD: bool>(self, rows: &mut [S::Vector], level: u32, start: usize) {
        let half = self.vectors() << level;
        for (run, twiddle) in rows.chunks_exact_mut(2 * half).zip(&self.fold.twiddles[node(level, start)..]) {
            let twiddle = self.simd.prepare(twiddle);
            let (low, high) = run.split_at_mut(half);
            for (low, high) in low.iter_mut().zip(high) {
                [*low, *high] = self.butterfly::<FORWARD>([*low, *high], twiddle);
            }
        }
    }

    /// a += t b, and then b += a. The inverse takes the same steps in the other order.
    #[inline(always)]
    fn butterfly<const FORWARD: bool>(self, [a, b]: [S::Vector; 2], twiddle: S::Map) -> [S::Vector; 2] {
        let simd = self.simd;
        if FORWARD {
            let a = simd.xor(a, simd.apply(twiddle, b));
            [a, simd.xor(a, b)]
        } else {
            let b = simd.xor(a, b);
            [simd.xor(a, simd.apply(twiddle, b)), b]
        }
    }
}

/// The first `N` parts of this length.
#[inline(always)]
fn parts_mut<T, const N: usize>(mut items: &mut [T], length: usize) -> [&mut [T]; N] {
    let mut parts: [&mut [T]; N] = core::array::from_fn(|_| Default::default());
    for part in &mut parts {
        (*part, items) = items.split_at_mut(length);
    }
    parts
}
