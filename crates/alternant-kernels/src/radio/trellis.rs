//! The whole trellis of a frame, with exact metrics: its best path, the other paths, and how sure each bit is.

use alloc::vec;
use alloc::vec::Vec;

use super::{STATES, label};
use crate::Backend;

const HALF: usize = STATES / 2;
/// The metric of a state that cannot be. Sums of a few do not overflow.
const NEVER: i32 = 1 << 28;

type Metrics = [i32; STATES];

/// What is known at one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// The two symbols, positive for a one.
    pub symbols: [i8; 2],
    /// The step's bit, if it is known.
    pub pin: Option<bool>,
}

/// The least cost of reaching each state. A symbol costs its magnitude if a path contradicts it.
pub struct Trellis {
    backend: Backend,
    /// For the branch from state 2j with a zero, the sign that each of its symbols should have.
    signs: [[i32; HALF]; 2],
    /// For each state, whether the step into it had the bit one.
    bits: [bool; STATES],
    /// Before the first step, and after each.
    metrics: Vec<Metrics>,
}

impl Trellis {
    /// Both polynomials take the newest and the oldest bit. If `is_differential`, a step's bit says whether the
    /// code's input changed.
    pub fn new(backend: Backend, polynomials: [usize; 2], is_differential: bool) -> Self {
        let sign =
            |shift: usize| core::array::from_fn(|j| 2 * (label(polynomials, 2 * j) >> shift & 1) as i32 - 1);
        let bits =
            core::array::from_fn(|state| (state >> 5 ^ (state >> 4 & usize::from(is_differential))) == 1);
        Self { backend, signs: [sign(1), sign(0)], bits, metrics: Vec::new() }
    }

    /// The bit of a step that ends in this state.
    #[inline]
    pub fn bit(&self, state: usize) -> bool {
        self.bits[state]
    }

    /// Runs through the steps, from any state.
    pub fn forward(&mut self, steps: &[Step]) {
        self.metrics.clear();
        self.metrics.resize(steps.len() + 1, [0; STATES]);
        let Self { signs, bits, metrics, .. } = self;
        dispatch!(self.backend, |_simd| {
            let mut old = [0; STATES];
            for (step, new) in steps.iter().zip(&mut metrics[1..]) {
                let [same, other] = costs(signs, step.symbols);
                for j in 0..HALF {
                    new[j] = (old[2 * j] + same[j]).min(old[2 * j + 1] + other[j]);
                    new[HALF + j] = (old[2 * j] + other[j]).min(old[2 * j + 1] + same[j]);
                }
                pin(new, bits, step.pin);
                old = *new;
            }
        });
    }

    /// The likeliest state after the last step.
    pub fn last_state(&self) -> usize {
        let last = self.metrics.last().expect("the trellis has been run");
        (0..STATES).min_by_key(|&state| last[state]).unwrap_or(0)
    }

    /// The better of the two states before a step that ends in `state`, and how much more the other costs, if it
    /// can be. The other is the first with its lowest bit changed.
    #[inline]
    pub fn survivor(&self, steps: &[Step], index: usize, state: usize) -> (usize, Option<u32>) {
        let j = state % HALF;
        let [first, second] = steps[index].symbols.map(i32::from);
        let agreement = self.signs[0][j] * first + self.signs[1][j] * second;
        let before = &self.metrics[index];
        // The two branches have opposite symbols, so their costs differ by the agreement with either.
        let excess = before[2 * j + 1] - before[2 * j] + if state < HALF { agreement } else { -agreement };
        (
            2 * j + usize::from(excess < 0),
            Some(excess.unsigned_abs()).filter(|&excess| excess < NEVER as u32 / 2),
        )
    }

    /// After [`Self::forward`], writes for each step how much more the best path costs that has the other bit there.
    pub fn margins(&self, steps: &[Step], margins: &mut [u32]) {
        let Self { signs, bits, metrics, .. } = self;
        dispatch!(self.backend, |_simd| {
            let mut after = [0; STATES];
            for ((step, reached), margin) in steps.iter().zip(&metrics[1..]).zip(&mut *margins).rev() {
                let mut least = [2 * NEVER; 2];
                for state in 0..STATES {
                    let total = reached[state] + after[state];
                    least[0] = least[0].min(if bits[state] { 2 * NEVER } else { total });
                    least[1] = least[1].min(if bits[state] { total } else { 2 * NEVER });
                }
                *margin = least[0].abs_diff(least[1]);
                pin(&mut after, bits, step.pin);
                after = step_back(&after, &costs(signs, step.symbols));
            }
        });
    }

    /// After [`Self::forward`], for each step and each state that it ends in: the cost of the best path through the
    /// branch that did not survive, or `u32::MAX` if there is none.
    pub fn discarded(&self, steps: &[Step]) -> Vec<u32> {
        let mut all = vec![[0; STATES]; steps.len()];
        let Self { signs, bits, metrics, .. } = self;
        dispatch!(self.backend, |_simd| {
            let mut after = [0; STATES];
            for ((step, old), totals) in steps.iter().zip(metrics).zip(&mut all).rev() {
                pin(&mut after, bits, step.pin);
                let branches = costs(signs, step.symbols);
                let [same, other] = &branches;
                let possible = |total: i32| if total < NEVER { total as u32 } else { u32::MAX };
                for j in 0..HALF {
                    let with_zero = (old[2 * j] + same[j]).max(old[2 * j + 1] + other[j]);
                    let with_one = (old[2 * j] + other[j]).max(old[2 * j + 1] + same[j]);
                    totals[j] = possible(with_zero + after[j]);
                    totals[HALF + j] = possible(with_one + after[HALF + j]);
                }
                after = step_back(&after, &branches);
            }
        });
        all.into_flattened()
    }
}

/// The least cost from each state to the end, given those one step later.
#[inline(always)]
fn step_back(after: &Metrics, [same, other]: &[[i32; HALF]; 2]) -> Metrics {
    let mut before = [0; STATES];
    for j in 0..HALF {
        before[2 * j] = (after[j] + same[j]).min(after[HALF + j] + other[j]);
        before[2 * j + 1] = (after[j] + other[j]).min(after[HALF + j] + same[j]);
    }
    before
}

/// The cost of each branch from state 2j with a zero, and that of its complement.
#[inline(always)]
fn costs(signs: &[[i32; HALF]; 2], symbols: [i8; 2]) -> [[i32; HALF]; 2] {
    let [first, second] = [i32::from(symbols[0]), i32::from(symbols[1])];
    let mut costs = [[0; HALF]; 2];
    for j in 0..HALF {
        let agreement = signs[0][j] * first + signs[1][j] * second;
        costs[0][j] = (first.abs() + second.abs() - agreement) >> 1;
        costs[1][j] = costs[0][j] + agreement;
    }
    costs
}

/// Rules out the states that contradict a known bit.
#[inline(always)]
fn pin(metrics: &mut Metrics, bits: &[bool; STATES], known: Option<bool>) {
    let Some(known) = known else { return };
    for state in 0..STATES {
        metrics[state] = if bits[state] == known { metrics[state].min(NEVER) } else { NEVER };
    }
}
