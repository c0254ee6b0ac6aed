//! Many long buffers folded into few by the additive FFT: the work of shards with many parity buffers.
//!
//! Each buffer belongs to a point, which is a byte. The 2^L points that differ only in their low L bits are a
//! *coset*. Let g be the polynomial of 2^L terms that takes some values on one coset. For any p of as many
//! terms, the sum of g p is the same over every coset. So the values of g on the *home* coset can stand for the
//! first ones in every check of a degree below 2^L. To fold is to add those up for all cosets: an inverse
//! transform for each, and one transform of the sum. The butterflies are those of [`crate::wave`], with the
//! bits of a byte for the basis.
//!
//! The check of degree 2^L comes almost free: its polynomial can be one that is constant on each coset, and the
//! inverse transform has the *total* of a coset's values for its last term.

mod shape;
mod strip;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

pub use shape::FoldShape;
use strip::Strip;

use crate::simd::Simd;
use crate::{Aligned, Backend, ByteMap, Mixer};

const POINTS: usize = 256;
/// The points that the lowest levels join, whose vectors stay in registers for all of those.
const BLOCK: usize = 8;
/// Bytes of each buffer that are folded together. A row is that much of one point.
const STRIP: usize = 512;

/// The maps of a fold, each a product with a constant. Sources and targets are named by their points.
pub trait FoldMaps {
    /// By W_l at this point, where W_l vanishes on the points below 2^l and is 1 at 2^l.
    fn twiddle(&self, level: u32, point: usize) -> ByteMap;
    /// From a source to the value that is folded. In a shape without weights it must change nothing.
    fn weight(&self, source: usize) -> ByteMap;
    /// What the folded value at a point gives to a target. That is asked of the target's own point and of the
    /// spare ones. The others give it nothing.
    fn share(&self, target: usize, point: usize) -> ByteMap;
    /// What the total of the coset that starts at this point gives to the sum of the totals.
    fn total_weight(&self, start: usize) -> ByteMap;
    /// What the sum of the totals gives to a target.
    fn total_share(&self, target: usize) -> ByteMap;
}

/// Computes target buffers from source buffers, by a fold and then a small matrix.
pub struct Fold {
    backend: Backend,
    shape: FoldShape,
    /// By point: its place among the sources, and its weight.
    places: [Option<u8>; POINTS],
    weights: Vec<ByteMap>,
    /// For each coset away from home, if the totals count.
    total_weights: Vec<ByteMap>,
    /// As a heap: see [`node`].
    twiddles: Vec<ByteMap>,
    /// From the spare points and the sum of the totals to the targets.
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
        let FoldShape { sources, targets, .. } = &shape;
        let mut places = [None; POINTS];
        let mut weights = alloc::vec![ByteMap::default(); POINTS];
        for (place, &source) in (0..=u8::MAX).zip(sources) {
            places[source] = Some(place);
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
        let with_totals = shape.away.iter().filter(|_| shape.has_totals());
        let total_weights = with_totals.map(|&start| maps.total_weight(start)).collect();
        let share = |place: usize, row: usize| match shape.spare().get(row) {
            Some(&point) => maps.share(targets[place], point),
            None => maps.total_share(targets[place]),
        };
        let mixer = Mixer::new(backend, targets.len(), shape.mixed_rows(), share);
        let at_home = targets.iter().enumerate().filter(|(_, target)| shape.home().contains(target));
        let own_shares = at_home
            .map(|(place, &target)| (place, target - shape.home, maps.share(target, target)))
            .collect();
        Self { backend, shape, places, weights, total_weights, twiddles, mixer, own_shares }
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
        // One coset to work on, the folded one, and the sum of the totals.
        let rows = 2 * size + 1;
        let mut scratch = Aligned::new(rows * STRIP.min(length));
        for offset in (0..length).step_by(STRIP) {
            let width = STRIP.min(length - offset);
            let (work, folded) = scratch[..rows * width].split_at_mut(size * width);
            dispatch!(self.backend, |simd| Strip { simd, fold: self, sources, offset, width }
                .fold(work, folded));

            let row = |index: usize| &folded[index * width..][..width];
            let spare = self.shape.spare().iter().map(|point| point - self.shape.home);
            let mixed: Vec<&[u8]> = spare.chain(self.shape.has_totals().then_some(size)).map(row).collect();
            let mut targets: Vec<&mut [u8]> =
                targets.iter_mut().map(|target| &mut target[offset..][..width]).collect();
            if mixed.is_empty() {
                targets.iter_mut().for_each(|target| target.fill(0));
            } else {
                self.mixer.run(&mixed, &mut targets);
            }
            dispatch!(self.backend, |simd| for (place, index, share) in &self.own_shares {
                add_image(simd, share, row(*index), targets[*place]);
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
