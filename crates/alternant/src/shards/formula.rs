//! Target shards as sums of source shards, by Kubitsky's parallel formula: y_j = the sum of
//! x_i s_i / (s_j (i + j)), where the shard numbers i and j are field elements.

use alternant_kernels::{ByteMap, Mixer};

use crate::algebra::{Gf, nodes};
use crate::plan::Plan;
use crate::prelude::*;

/// Which shards are computed from which. Each list is ascending, and each shard is in one of them.
pub(super) struct Formula<'a> {
    pub plan: &'a Plan,
    /// The product with each element.
    pub maps: &'a [ByteMap],
    pub sources: &'a [usize],
    pub targets: &'a [usize],
    pub unused: &'a [usize],
}

impl Formula<'_> {
    pub fn field(&self) -> &Gf {
        self.plan.gf()
    }

    /// For each shard i, s_i: its multiplier times the product of i + j over the other shards j that are no sources.
    pub fn scales(&self) -> Vec<u32> {
        self.multipliers_without(self.targets.iter().chain(self.unused))
    }

    /// For each shard, its multiplier in the checks of the sources and targets alone.
    pub fn weights(&self) -> Vec<u32> {
        self.multipliers_without(self.unused.iter())
    }

    fn multipliers_without<'a>(&self, shards: impl Iterator<Item = &'a usize>) -> Vec<u32> {
        let field = self.field();
        let roots: Vec<u32> = shards.map(|&shard| shard as u32).collect();
        let mut products = nodes::products(field, &roots, &self.plan.points);
        products
            .iter_mut()
            .zip(&self.plan.multipliers)
            .for_each(|(product, &h)| *product = field.mul(*product, h));
        products
    }

    /// What shard i is multiplied by in the sum for shard j.
    #[inline]
    pub fn coefficient(&self, scales: &[u32], j: usize, i: usize) -> u32 {
        let field = self.field();
        field.div(scales[i], field.mul(scales[j], (i ^ j) as u32))
    }

    /// The kernel for a matrix of field elements.
    pub fn mixer(&self, rows: usize, columns: usize, entry: impl Fn(usize, usize) -> u32) -> Mixer {
        Mixer::new(self.plan.backend, rows, columns, |row, column| self.maps[entry(row, column) as usize])
    }
}
