//! Some shards from k others, prepared once for a pattern of losses.

use core::fmt;

use alternant_kernels::ByteMap;

use super::buffers::{check_buffers, with_slices};
use super::formula::Formula;
use super::product::Product;
use crate::prelude::*;
use crate::{Code, InputError};

/// Rebuilds one pattern of missing shards, for many sets of buffers.
pub struct Rebuilder {
    count: usize,
    pub(super) sources: Vec<usize>,
    pub(super) targets: Vec<usize>,
    pub(super) product: Product,
}

/// Which shards a rebuilder writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Absent,
    /// Every shard but the k sources, so that those present can be checked.
    AllOthers,
}

impl Rebuilder {
    /// Computes shards from the first k that are not `absent`.
    pub(super) fn new(code: &Code, maps: &[ByteMap], absent: &[usize], wanted: Wanted) -> Self {
        let count = code.length();
        let sources: Vec<usize> =
            (0..count).filter(|index| !absent.contains(index)).take(code.dimension()).collect();
        let (targets, unused): (Vec<usize>, Vec<usize>) = (0..count)
            .filter(|index| sources.binary_search(index).is_err())
            .partition(|index| wanted == Wanted::AllOthers || absent.contains(index));
        let formula =
            Formula { plan: code.plan(), maps, sources: &sources, targets: &targets, unused: &unused };
        let product = Product::new(&formula);
        Self { count, sources, targets, product }
    }

    /// Overwrites the missing shards from the first k of the others, which it trusts.
    pub fn rebuild(&self, shards: &mut [impl AsMut<[u8]>]) -> Result<(), InputError> {
        with_slices(shards.iter_mut().map(AsMut::as_mut), |shards| {
            check_buffers(
                "the set",
                shards.iter().map(|shard| shard.len()),
                self.count,
                shards.first().map_or(0, |shard| shard.len()),
            )?;
            let mut targets: Vec<&mut [u8]> =
                self.targets.iter().map(|&index| core::mem::take(&mut shards[index])).collect();
            with_slices(self.sources.iter().map(|&index| &*shards[index]), |sources| {
                self.product.run(sources, &mut targets)
            });
            Ok(())
        })
    }
}

impl fmt::Debug for Rebuilder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Rebuilder").field("missing", &self.targets).finish()
    }
}
