//! Seeded random input.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A generator that gives the same numbers in every run.
pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// `count` distinct positions below `length`, in random order.
pub fn positions(rng: &mut ChaCha8Rng, length: usize, count: usize) -> Vec<usize> {
    let mut all: Vec<usize> = (0..length).collect();
    for i in 0..count {
        all.swap(i, rng.random_range(i..length));
    }
    all[..count].to_vec()
}
