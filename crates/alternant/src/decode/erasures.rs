//! Erasures as a set: order and repeats do not matter.

use crate::prelude::*;

pub(super) struct Erasures {
    bits: Vec<u64>,
    /// Whether any of `bits` may be set.
    dirty: bool,
    sorted: Vec<usize>,
}

impl Erasures {
    /// For words of up to `length` symbols, of which `useful` erasures can be filled.
    pub fn new(length: usize, useful: usize) -> Self {
        Self { bits: vec![0; length.div_ceil(64)], dirty: false, sorted: Vec::with_capacity(useful + 1) }
    }

    /// Makes these positions the set.
    #[inline]
    pub fn mark(&mut self, erased: &[usize]) {
        if core::mem::replace(&mut self.dirty, !erased.is_empty()) {
            self.bits.fill(0);
        }
        erased.iter().for_each(|position| self.bits[position / 64] |= 1 << (position % 64));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.dirty
    }

    #[inline]
    pub fn contains(&self, position: usize) -> bool {
        self.bits[position / 64] >> (position % 64) & 1 == 1
    }

    /// The positions in ascending order. Past the useful number, some may be left out.
    #[inline(always)]
    pub fn sorted<'a>(&'a mut self, erased: &'a [usize]) -> &'a [usize] {
        if erased.is_sorted_by(|a, b| a < b) { erased } else { self.sort(erased) }
    }

    fn sort(&mut self, erased: &[usize]) -> &[usize] {
        self.mark(erased);
        self.sorted.clear();
        for (index, mut bits) in self.bits.iter().copied().enumerate() {
            while bits != 0 && self.sorted.len() < self.sorted.capacity() {
                self.sorted.push(64 * index + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        &self.sorted
    }
}
