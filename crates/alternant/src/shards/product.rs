//! Target shards as sums of source shards: y_j = the sum of x_i s_i / (s_j (i + j)), where the shard
//! numbers i and j are field elements.
//!
//! Done directly, that is a product for each pair. But eight consecutive numbers are a coset of a
//! subspace, and the polynomial W_c that vanishes on one coset is constant on every other. So a coset's
//! fractions add up to G_c(j) / W_c(j) with G_c of degree below 8, the G_c can be summed once for each
//! coset of targets, and that sum is evaluated at its members.

use alternant_kernels::{Aligned, Backend, ByteMap, Mixer};

use super::buffers::with_slices;
use crate::algebra::{Gf, poly};
use crate::prelude::*;

const COSET: usize = 8;
/// Bytes of each shard that go through the three stages together.
const CHUNK: usize = 512;

pub(super) enum Product {
    Direct(Mixer),
    ByCosets(Cosets),
}

pub(super) struct Cosets {
    /// For each coset of sources, which those are, and the way to the coefficients of G_c.
    interpolate: Vec<(Members, Mixer)>,
    combine: Mixer,
    /// For each coset of targets: which those are, the sources that share it, and the way to the targets.
    evaluate: Vec<(Members, Members, Mixer)>,
}

/// Places in the list of sources or of targets.
type Members = core::ops::Range<usize>;

/// Each coset that the ascending numbers meet, by its first element.
fn cosets(numbers: &[usize]) -> Vec<(u32, Members)> {
    let below = |first: usize| numbers.partition_point(|&number| number < first);
    let all = (0..256).step_by(COSET).map(|first| (first as u32, below(first)..below(first + COSET)));
    all.filter(|coset| !coset.1.is_empty()).collect()
}

impl Product {
    /// `maps` has the product with each element, and `scales` has s for each shard.
    pub fn new(
        field: &Gf,
        backend: Backend,
        maps: &[ByteMap],
        scales: &[u32],
        sources: &[usize],
        targets: &[usize],
    ) -> Self {
        let mixer = |rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> u32| {
            Mixer::new(backend, rows, columns, |row, column| maps[entry(row, column) as usize])
        };
        let direct = |j: usize, i: usize| field.div(scales[i], field.mul(scales[j], (i ^ j) as u32));
        let (from, to) = (cosets(sources), cosets(targets));
        // The stages also go through memory, so they must save half the products.
        if 2 * COSET * (sources.len() + from.len() * to.len() + targets.len()) > sources.len() * targets.len()
        {
            return Self::Direct(mixer(targets.len(), sources.len(), &|target, source| {
                direct(targets[target], sources[source])
            }));
        }
        let elements = |first: u32| first..first + COSET as u32;
        let interpolate = from.iter().map(|(first, members)| {
            let own = &sources[members.clone()];
            let others: Vec<Vec<u32>> = own
                .iter()
                .map(|&i| poly::with_roots(field, elements(*first).filter(|&other| other != i as u32)))
                .collect();
            (
                members.clone(),
                mixer(COSET, own.len(), &|power, member| {
                    field.mul(scales[own[member]], others[member][power])
                }),
            )
        });
        // Where the two cosets are one, the inverse of 0 is 0, and the last stage adds those sources directly.
        let combine = mixer(to.len(), from.len(), &|target, source| {
            field.inv(field.product_at(to[target].0, elements(from[source].0)))
        });
        let evaluate = to.iter().map(|(first, members)| {
            let beside = from.iter().find(|coset| coset.0 == *first).map_or(0..0, |coset| coset.1.clone());
            let entry = |member: usize, input: usize| match (
                targets[members.start + member],
                input.checked_sub(COSET),
            ) {
                (j, None) => field.div(field.pow(j as u32, input as u64), scales[j]),
                (j, Some(source)) => direct(j, sources[beside.start + source]),
            };
            (members.clone(), beside.clone(), mixer(members.len(), COSET + beside.len(), &entry))
        });
        Self::ByCosets(Cosets { interpolate: interpolate.collect(), combine, evaluate: evaluate.collect() })
    }

    /// Overwrites the targets. All buffers have one length.
    pub fn run(&self, sources: &[&[u8]], targets: &mut [&mut [u8]]) {
        match self {
            Self::Direct(mixer) => mixer.run(sources, targets),
            Self::ByCosets(cosets) => cosets.run(sources, targets),
        }
    }
}

impl Cosets {
    fn run(&self, sources: &[&[u8]], targets: &mut [&mut [u8]]) {
        // The odd line keeps the polynomials from competing for cache sets.
        let length = sources[0].len();
        let stride = COSET * CHUNK.min(sources[0].len()).next_multiple_of(64) + 64;
        let mut scratch = Aligned::new((self.interpolate.len() + self.evaluate.len()) * stride);
        let (numerators, sums) = scratch.split_at_mut(self.interpolate.len() * stride);
        for part in (0..length).step_by(CHUNK).map(|start| start..length.min(start + CHUNK)) {
            let (width, size) = (part.len(), COSET * part.len());
            let pieces =
                |members: &Members| sources[members.clone()].iter().map(|source| &source[part.clone()]);
            for ((members, mixer), numerator) in self.interpolate.iter().zip(numerators.chunks_mut(stride)) {
                with_slices(pieces(members), |inputs| {
                    with_slices(numerator[..size].chunks_mut(width), |outputs| mixer.run(inputs, outputs))
                });
            }
            with_slices(numerators.chunks(stride).map(|numerator| &numerator[..size]), |inputs| {
                with_slices(sums.chunks_mut(stride).map(|sum| &mut sum[..size]), |outputs| {
                    self.combine.run(inputs, outputs)
                });
            });
            for ((members, beside, mixer), sum) in self.evaluate.iter().zip(sums.chunks(stride)) {
                let inputs: Vec<&[u8]> = sum[..size].chunks(width).chain(pieces(beside)).collect();
                with_slices(
                    targets[members.clone()].iter_mut().map(|target| &mut target[part.clone()]),
                    |outputs| mixer.run(&inputs, outputs),
                );
            }
        }
    }
}
