//! Maps of up to 64 bits that are linear over GF(2) but for a constant, by a table for each byte.

use crate::prelude::*;

pub(crate) struct BitMap {
    constant: u64,
    tables: Vec<[u64; 256]>,
}

impl BitMap {
    /// The map of this many bits that agrees with such a function.
    pub fn of(bits: usize, function: impl Fn(u64) -> u64) -> Self {
        let constant = function(0);
        let mut tables = vec![[0; 256]; bits.div_ceil(8)];
        for bit in 0..bits {
            let image = function(1 << bit) ^ constant;
            let (without, with) = tables[bit / 8].split_at_mut(1 << (bit % 8));
            with.iter_mut().zip(without).for_each(|(with, without)| *with = *without ^ image);
        }
        Self { constant, tables }
    }

    #[inline]
    pub fn image(&self, bits: u64) -> u64 {
        let terms = self.tables.iter().zip(bits.to_le_bytes()).map(|(table, byte)| table[usize::from(byte)]);
        terms.fold(self.constant, |sum, term| sum ^ term)
    }
}
