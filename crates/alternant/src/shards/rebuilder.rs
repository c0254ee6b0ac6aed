//! Some shards from k others, prepared once for a pattern of losses.

use core::fmt;

use alternant_kernels::ByteMap;

use super::MAX_SHARDS;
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
        let dimension = code.dimension();
        let mut is_absent = [false; MAX_SHARDS];
        absent.iter().for_each(|&index| is_absent[index] = true);
        let mut sources = Vec::with_capacity(dimension);
        let mut targets = Vec::with_capacity(count - dimension);
        let mut unused = Vec::new();
        for (index, &is_absent) in is_absent[..count].iter().enumerate() {
            if !is_absent && sources.len() < dimension {
                sources.push(index);
            } else if is_absent || wanted == Wanted::AllOthers {
                targets.push(index);
            } else {
                unused.push(index);
            }
        }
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
