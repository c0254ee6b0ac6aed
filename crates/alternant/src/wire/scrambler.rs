//! The scrambler of Allwinner's controllers, with a seed for each page in turn.
//!
//! s_0 to s_14 are the seed's bits from the lowest, and s_n = s_(n-15) + s_(n-14). The key is s_15 onwards, which fills
//! bytes from their lowest bit.

use crate::prelude::*;

const DEGREE: usize = 15;

pub(crate) struct Scrambler {
    /// One for each seed, end to end.
    keys: Vec<u8>,
    length: usize,
}

impl Scrambler {
    pub const MAX_SEED: u64 = (1 << DEGREE) - 1;

    /// With keys of at least `length` bytes.
    pub fn new(seeds: &[u32], length: usize) -> Self {
        let mut keys = Vec::with_capacity(seeds.len() * length);
        for &seed in seeds {
            // The register holds the last fifteen bits, and gives eight more at a time.
            let mut register = seed;
            keys.extend((0..length).map(|_| {
                let byte = (register ^ register >> 1) as u8;
                register = register >> 8 | u32::from(byte) << (DEGREE - 8);
                byte
            }));
        }
        Self { keys, length }
    }

    #[inline]
    pub fn key(&self, page: u64) -> &[u8] {
        let seeds = (self.keys.len() / self.length) as u64;
        &self.keys[(page % seeds) as usize * self.length..][..self.length]
    }
}
