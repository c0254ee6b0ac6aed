//! Many long buffers folded into few by the additive FFT: the work of shards with many parity buffers.
//!
//! Each buffer belongs to a point, which is a byte. The 2^L points that differ only in their low L bits are a
//! *coset*. Let g be the polynomial of 2^L terms that takes some values on one coset. For any p of as many
//! terms, the sum of g p is the same over every coset. So the values of g on the *home* coset can stand for the
//! first ones in every check of a degree below 2^L. To fold is to add those up for all cosets: an inverse
//! transform for each, and one transform of the sum. The butterflies are those of [`crate::wave`], with the
//! bits of a byte for the basis.

use alloc::vec::Vec;
use core::cmp::Reverse;

use bytemuck::cast_slice_mut;

use crate::simd::Simd;
use crate::{Aligned, Backend, ByteMap, Mixer};

const POINTS: usize = 256;
/// The points that the lowest levels join, whose vectors stay in registers for all of those.
const BLOCK: usize = 8;
const BLOCK_LEVELS: u32 = BLOCK.ilog2();
/// The most levels at the top that share one pass.
const TOP_LEVELS: u32 = 2;
/// Bytes of each buffer that are folded together. A row is that much of one point.
const STRIP: usize = 512;
/// What it costs to load and store a vector in all passes, in products through tables. Fitted on Zen 3.
const MOVES: usize = 3;
/// A row costs at least this many further products, as a matrix prepares each source once for many of them.
const LEAST_OVERHEAD: usize = 2;

/// Which cosets a fold has.
pub struct FoldShape {
    levels: u32,
    /// The first point of the coset that has the most targets.
    home: usize,
    /// The first point of each other coset that has a source.
    away: Vec<usize>,
    spare: Vec<usize>,
    sources: Vec<usize>,
    targets: Vec<usize>,
}

/// The maps of a fold, each a product with a constant. Sources and targets are named by their points.
pub trait FoldMaps {
    /// By W_l at this point, where W_l vanishes on the points below 2^l and is 1 at 2^l.
    fn twiddle(&self, level: u32, point: usize) -> ByteMap;
    /// From a source to the value that is folded.
    fn weight(&self, source: usize) -> ByteMap;
    /// What the folded value at a point of the home coset gives to a target. That is asked of the target's own
    /// point and of those that are no targets. The others give it nothing.
    fn share(&self, target: usize, point: usize) -> ByteMap;
}

impl FoldShape {
    /// The cosets are the smallest that could hold all targets. Both lists are of ascending points.
    pub fn new(sources: &[usize], targets: &[usize]) -> Self {
        let size = targets.len().next_power_of_two().max(BLOCK);
        let count_in = |points: &[usize], start: usize| {
            points.partition_point(|&point| point < start + size)
                - points.partition_point(|&point| point < start)
        };
        let last = sources.last().max(targets.last()).copied().unwrap_or(0);
        let starts = (0..=last).step_by(size);
        let home = starts.clone().min_by_key(|&start| Reverse(count_in(targets, start))).unwrap_or(0);
        Self {
            levels: size.ilog2(),
            home,
            away: starts.filter(|&start| start != home && count_in(sources, start) > 0).collect(),
            spare: (home..home + size).filter(|point| targets.binary_search(point).is_err()).collect(),
            sources: sources.to_vec(),
            targets: targets.to_vec(),
        }
    }

    /// The points at home that are no targets.
    pub fn spare(&self) -> &[usize] {
        &self.spare
    }

    fn home(&self) -> core::ops::Range<usize> {
        self.home..self.home + self.size()
    }

    fn size(&self) -> usize {
        1 << self.levels
    }

    /// Roughly how many products a [`Mixer`] makes in the time of this fold. A row takes one for its weight and
    /// one for each level, and the quicker a backend multiplies, the more its loads and stores count.
    pub fn cost(&self, backend: Backend) -> usize {
        fn overhead<S: Simd>(_: S) -> usize {
            (MOVES * S::SPEEDUP / S::LANES).max(LEAST_OVERHEAD)
        }
        let rows = (self.away.len() + 1) * self.size();
        let products = rows * (1 + self.levels as usize) + self.spare.len() * self.targets.len();
        products + rows * dispatch!(backend, |simd| overhead(simd))
    }
}

/// Computes target buffers from source buffers, by a fold and then a small matrix.
pub struct Fold {
    backend: Backend,
    shape: FoldShape,
    /// By point: its place among the sources, and its weight. Where there is no source, the weight is zero.
    places: [u8; POINTS],
    weights: Vec<ByteMap>,
    /// As a heap: see [`node`].
    twiddles: Vec<ByteMap>,
    /// From the spare points to the targets.
    mixer: Mixer,
    /// For each target at home: its place, its row, and the share of that row.
    own_shares: Vec<(usize, usize, ByteMap)>,
}

/// Where the heap has the twiddle of this level for the run of 2^(level + 1) points that holds this one.
#[inline(always)]
fn node(level: u32, point: usize) -> usize {
    (POINTS + point) >> (level + 1)
}

impl Fold {
    /// There must be a source.
    pub fn new(backend: Backend, shape: FoldShape, maps: &dyn FoldMaps) -> Self {
        let FoldShape { sources, targets, spare, .. } = &shape;
        let mut places = [0; POINTS];
        let mut weights = alloc::vec![ByteMap::default(); POINTS];
        for (place, &source) in (0..=u8::MAX).zip(sources) {
            places[source] = place;
            weights[source] = maps.weight(source);
        }
        let mut twiddles = alloc::vec![ByteMap::default(); POINTS];
        for &start in shape.away.iter().chain([&shape.home]) {
            for level in 0..shape.levels {
                for point in (start..start + shape.size()).step_by(2 << level) {
                    twiddles[node(level, point)] = maps.twiddle(level, point);
                }
            }
        }
        let mixer = Mixer::new(backend, targets.len(), spare.len(), |place, index| {
            maps.share(targets[place], spare[index])
        });
        let at_home = targets.iter().enumerate().filter(|(_, target)| shape.home().contains(target));
        let own_shares = at_home
            .map(|(place, &target)| (place, target - shape.home, maps.share(target, target)))
            .collect();
        Self { backend, shape, places, weights, twiddles, mixer, own_shares }
    }

    /// Overwrites the targets. All buffers have one length.
    pub fn run(&self, sources: &[&[u8]], targets: &mut [&mut [u8]]) {
        assert!(sources.len() == self.shape.sources.len() && targets.len() == self.shape.targets.len());
        let length = sources[0].len();
        assert!(sources.iter().all(|source| source.len() == length));
        assert!(targets.iter().all(|target| target.len() == length));
        // The mixer is quick only on pairs of vectors.
        let step = 2 * self.backend.lanes();
        let whole = length - length % step;
        self.run_strips(sources, targets, whole);
        if whole == length {
            return;
        }

        let mut padded = Aligned::new((sources.len() + targets.len()) * step);
        let (inputs, outputs) = padded.split_at_mut(sources.len() * step);
        for (input, source) in inputs.chunks_exact_mut(step).zip(sources) {
            input[..length - whole].copy_from_slice(&source[whole..]);
        }
        let inputs: Vec<&[u8]> = inputs.chunks_exact(step).collect();
        let mut outputs: Vec<&mut [u8]> = outputs.chunks_exact_mut(step).collect();
        self.run_strips(&inputs, &mut outputs, step);
        for (target, output) in targets.iter_mut().zip(outputs) {
            target[whole..].copy_from_slice(&output[..length - whole]);
        }
    }

    /// Writes the first `length` bytes of each target, which are whole vectors.
    fn run_strips(&self, sources: &[&[u8]], targets: &mut [&mut [u8]], length: usize) {
        let size = self.shape.size();
        let mut scratch = Aligned::new(2 * size * STRIP.min(length));
        for offset in (0..length).step_by(STRIP) {
            let width = STRIP.min(length - offset);
            let (work, folded) = scratch[..2 * size * width].split_at_mut(size * width);
            dispatch!(self.backend, |simd| Strip { simd, fold: self, sources, offset, width }
                .fold(work, folded));

            let row = |index: usize| &folded[index * width..][..width];
            let spare: Vec<&[u8]> =
                self.shape.spare.iter().map(|point| row(point - self.shape.home)).collect();
            let mut targets: Vec<&mut [u8]> =
                targets.iter_mut().map(|target| &mut target[offset..][..width]).collect();
            if spare.is_empty() {
                targets.iter_mut().for_each(|target| target.fill(0));
            } else {
                self.mixer.run(&spare, &mut targets);
            }
            dispatch!(self.backend, |simd| for (place, index, share) in &self.own_shares {
                add_image(simd, share, &folded[index * width..][..width], targets[*place]);
            });
        }
    }
}

#[inline(always)]
fn add_image<S: Simd>(simd: S, map: &ByteMap, source: &[u8], target: &mut [u8]) {
    let map = simd.prepare(map);
    for (target, source) in target.chunks_exact_mut(S::LANES).zip(source.chunks_exact(S::LANES)) {
        simd.store(simd.xor(simd.load(target), simd.apply(map, simd.load(source))), target);
    }
}

/// The same `width` bytes of each source.
#[derive(Clone, Copy)]
struct Strip<'a, S> {
    simd: S,
    fold: &'a Fold,
    sources: &'a [&'a [u8]],
    offset: usize,
    width: usize,
}

impl<'a, S: Simd> Strip<'a, S> {
    /// Writes the folded values. `work` and `folded` each have a row for each point of a coset.
    #[inline(always)]
    fn fold(self, work: &mut [u8], folded: &mut [u8]) {
        let shape = &self.fold.shape;
        let work: &mut [S::Vector] = cast_slice_mut(work);
        let sums: &mut [S::Vector] = cast_slice_mut(folded);
        let top = shape.levels.saturating_sub(TOP_LEVELS).max(BLOCK_LEVELS);
        sums.fill(self.simd.splat(0));
        for &start in &shape.away {
            for (index, rows) in work.chunks_exact_mut(BLOCK * self.vectors()).enumerate() {
                self.invert_block(start + BLOCK * index, rows);
            }
            for level in BLOCK_LEVELS..top {
                self.pass::<false>(work, level, start);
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
        &self.sources[usize::from(self.fold.places[point % POINTS])][self.offset..][..self.width]
    }

    /// Weighs the sources of the block that starts at this point, and undoes the lowest levels.
    #[inline(always)]
    fn invert_block(self, start: usize, rows: &mut [S::Vector]) {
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
                values[i] =
                    simd.apply(simd.prepare(&weights[i]), simd.load(&sources[i][column * S::LANES..]));
            }
            for (row, value) in rows.iter_mut().zip(self.invert(values, &twiddles)) {
                row[column] = value;
            }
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
