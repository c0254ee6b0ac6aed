//! The paths through a trellis, from the likeliest on.
//!
//! Each is an earlier one with one more *detour*: at some step before that path's own last, it takes the branch
//! that did not survive, and follows the survivors back from there until it meets the best path. After Soong and
//! Huang, "A tree-trellis based fast search for finding the N best sentence hypotheses".

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;
use core::ops::Range;

use alternant_kernels::radio::{Step, Trellis};

use super::body::FIRST_BIT;
use crate::prelude::*;

/// A detour at a step changes the bit this many steps before.
const MEMORY: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Detour {
    /// That of the whole path, beyond the best one's.
    cost: u32,
    parent: usize,
    step: usize,
    /// The state that the step ends in.
    state: usize,
    /// If it leaves the best path, its index among the detours from that.
    rank: Option<usize>,
}

pub(super) struct Paths<'a> {
    trellis: &'a Trellis,
    steps: &'a [Step],
    /// The steps at which a detour changes the frame.
    useful: Range<usize>,
    /// The best path's state after each step, and its detours by their cost, as that and the step.
    states: Vec<usize>,
    detours: Vec<(u32, usize)>,
    /// For each path so far, its cost, and the step before which it is the best path.
    paths: Vec<(u32, usize)>,
    /// The bytes of each, end to end.
    bytes: Vec<u8>,
    length: usize,
    waiting: BinaryHeap<Reverse<Detour>>,
}

impl<'a> Paths<'a> {
    /// For a trellis that has been run over a frame of `length` bytes. It starts with the best path.
    pub fn new(trellis: &'a Trellis, steps: &'a [Step], length: usize) -> Self {
        let mut paths = Self {
            trellis,
            steps,
            useful: FIRST_BIT + MEMORY..FIRST_BIT + MEMORY + 8 * length,
            states: vec![0; steps.len()],
            detours: Vec::new(),
            paths: vec![(0, steps.len())],
            bytes: vec![0; length],
            length,
            waiting: BinaryHeap::new(),
        };
        let mut state = trellis.last_state();
        for step in (0..steps.len()).rev() {
            let (before, excess) = trellis.survivor(steps, step, state);
            paths.states[step] = state;
            paths.set_bit(step, state);
            paths
                .detours
                .extend(excess.filter(|_| paths.useful.contains(&step)).map(|excess| (excess, step)));
            state = before;
        }
        paths
    }

    /// The bytes of a path so far. The best is number 0.
    pub fn get(&self, path: usize) -> &[u8] {
        &self.bytes[path * self.length..][..self.length]
    }

    /// Writes the bit of a step to the newest path, if it is one of the frame's.
    fn set_bit(&mut self, step: usize, state: usize) {
        let Some(bit) = step.checked_sub(FIRST_BIT).filter(|bit| bit / 8 < self.length) else { return };
        let index = self.bytes.len() - self.length + bit / 8;
        let mask = 0x80 >> (bit % 8);
        self.bytes[index] = self.bytes[index] & !mask | if self.trellis.bit(state) { mask } else { 0 };
    }

    /// Lets the cheapest detour from this rank on wait, among those that a path shares with the best.
    fn queue_shared(&mut self, parent: usize, first_rank: usize) {
        let (cost, shared) = self.paths[parent];
        let found = self.detours.iter().enumerate().skip(first_rank).find(|(_, detour)| detour.1 < shared);
        if let Some((rank, &(excess, step))) = found {
            let state = self.states[step];
            self.waiting.push(Reverse(Detour { cost: cost + excess, parent, step, state, rank: Some(rank) }));
        }
    }

    /// Makes the next path, and gives its number and that of the one which it differs from by a detour.
    pub fn next(&mut self) -> Option<(usize, usize)> {
        let number = self.paths.len();
        if number == 1 {
            self.detours.sort_unstable();
            self.queue_shared(0, 0);
        }
        let Reverse(Detour { cost, parent, mut step, state, rank }) = self.waiting.pop()?;
        if let Some(rank) = rank {
            self.queue_shared(parent, rank + 1);
        }

        // From the detour on it is its parent, and before that the best path, as far as its own bits do not reach.
        let whole = ((step - FIRST_BIT) / 8).min(self.length);
        self.bytes.extend_from_within(..whole);
        self.bytes.extend_from_within(parent * self.length + whole..(parent + 1) * self.length);
        (FIRST_BIT + 8 * whole..step).for_each(|earlier| self.set_bit(earlier, self.states[earlier]));
        let mut state = self.trellis.survivor(self.steps, step, state).0 ^ 1;
        while step > 0 && state != self.states[step - 1] {
            step -= 1;
            self.set_bit(step, state);
            let (before, excess) = self.trellis.survivor(self.steps, step, state);
            if let Some(excess) = excess.filter(|_| self.useful.contains(&step)) {
                self.waiting.push(Reverse(Detour {
                    cost: cost + excess,
                    parent: number,
                    step,
                    state,
                    rank: None,
                }));
            }
            state = before;
        }
        self.paths.push((cost, step));
        self.queue_shared(number, 0);
        Some((number, parent))
    }
}

#[cfg(test)]
mod tests {
    use alternant_kernels::Backend;
    use alternant_kernels::radio::POLYNOMIALS;

    use super::*;
    use crate::stages::{Convention, Encoder, Rate, bits_of};

    #[test]
    fn the_paths_of_a_byte_are_all_256_by_their_cost() {
        let mut random = reference::Random::new(1);
        let step = |index: usize| Step {
            symbols: [(); 2].map(|()| random.between(0, 120) as i8 - 60),
            pin: (!(FIRST_BIT..FIRST_BIT + 8).contains(&index)).then_some(false),
        };
        let steps: Vec<Step> = (0..FIRST_BIT + 20).map(step).collect();
        let cost = |byte: u8| {
            let mut sent = Vec::new();
            let bits = bits_of(byte.into(), FIRST_BIT + 8).chain(bits_of(0, 12));
            Encoder::new(Convention::CCSDS_UNINVERTED, Rate::HALF, 0).encode(bits, &mut sent);
            let symbols = steps.iter().flat_map(|step| step.symbols).map(i32::from);
            symbols.zip(sent).map(|(symbol, bit)| if bit { -symbol } else { symbol }.max(0)).sum::<i32>()
        };
        let mut trellis = Trellis::new(Backend::PORTABLE, POLYNOMIALS, false);
        trellis.forward(&steps);
        let mut paths = Paths::new(&trellis, &steps, 1);
        while paths.next().is_some() {}
        assert!(paths.bytes.is_sorted_by_key(|&byte| cost(byte)));
        paths.bytes.sort_unstable();
        assert!(paths.bytes.into_iter().eq(0..=255));
    }
}
