//! Buffers that start on a cache line: a vector load that straddles two lines takes twice as long.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

/// A slice of fixed length, zero at first, that starts on a 64-byte boundary.
#[derive(Debug)]
pub struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Aligned<T> {
    /// `length` zeros.
    pub fn new(length: usize) -> Self {
        let slack = 64 / size_of::<T>();
        let mut storage = vec![T::default(); length + slack];
        let start = storage.as_ptr().align_offset(64).min(slack);
        storage.truncate(start + length);
        Self { storage, start }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
