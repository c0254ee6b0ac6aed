//! A constant matrix times rows. It takes a wave's syndromes to its parity.

use alloc::vec::Vec;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Maps, apply};
use crate::simd::Simd;
use crate::{Backend, ByteMap};

/// The sums that are kept in registers at once.
const SUMS: usize = 8;

/// Computes some rows as sums of maps of others.
pub struct RowMatrix {
    backend: Backend,
    sources: usize,
    targets: Vec<u8>,
    /// For each group of targets, for each source, for each target of the group.
    maps: Maps,
}

impl RowMatrix {
    /// `map(index, source)` is what that source gives to the row `targets[index]`.
    pub fn new(
        backend: Backend,
        targets: Vec<u8>,
        sources: usize,
        map: impl Fn(usize, usize) -> ByteMap,
    ) -> Self {
        let mut maps = Vec::new();
        for first in (0..targets.len()).step_by(SUMS) {
            for source in 0..sources {
                let entry =
                    |index| if index < targets.len() { map(index, source) } else { ByteMap::default() };
                maps.extend((first..first + SUMS).map(entry));
            }
        }
        Self { backend, sources, targets, maps: Maps::new(backend, &maps) }
    }

    /// Overwrites the targets among `rows`.
    pub fn multiply(&self, sources: &[u8], rows: &mut [u8]) {
        dispatch!(self.backend, |simd| self.multiply_on(simd, cast_slice(sources), cast_slice_mut(rows)));
    }

    #[inline(always)]
    fn multiply_on<S: Simd>(&self, simd: S, sources: &[S::Vector], rows: &mut [S::Vector]) {
        let groups = self.maps.on::<S>().as_chunks::<SUMS>().0.chunks_exact(self.sources);
        for (targets, maps) in self.targets.chunks(SUMS).zip(groups) {
            let mut sums = [simd.splat(0); SUMS];
            for (&source, maps) in sources[..self.sources].iter().zip(maps) {
                for (sum, map) in sums.iter_mut().zip(maps) {
                    *sum = simd.xor(*sum, apply(simd, map, source));
                }
            }
            for (&target, sum) in targets.iter().zip(sums) {
                rows[usize::from(target)] = sum;
            }
        }
    }
}
