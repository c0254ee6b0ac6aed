//! Which symbols each trial erases, or which bits it flips, by their *rank*: the least reliable has rank 0.
//!
//! Ranks need no scale, so one list of trials serves every word and every receiver. A word near the radius has
//! about t errors. On a Gaussian channel, the bit of rank k then has a log-likelihood ratio L with
//! sinh(L / 2) = k / 2t, and a good chance to flip it with is 1 / (1 + exp(2L - 0.4)).

use libm::{exp, sqrt};

use crate::plan::Plan;
use crate::prelude::*;

/// The trials at each effort, for a code no larger than RS(255,223). A larger one gets fewer, for the same work.
const TRIALS: [usize; 4] = [0, 64, 1024, 16_384];
const USUAL_SIZE: usize = 255 * 32;
const LEAST_TRIALS: usize = 32;
/// Past this many ranks for each of the t errors, the chance is below 1 in 1,000.
const RANKS_PER_ERROR: usize = 6;
const EAGERNESS: f64 = 0.4;
const SEED: u64 = 1;

/// A set of ranks for each trial.
#[derive(Default)]
pub(crate) struct Trials {
    /// Each trial has all ranks below a number, and those that end at an index of `ranks`.
    entries: Vec<(usize, usize)>,
    ranks: Vec<u32>,
}

impl Trials {
    /// Forney, "Generalized minimum distance decoding": each trial erases two symbols more, up to `spare`.
    /// If those are too many for the effort, it takes longer steps.
    pub fn make_gmd(&mut self, plan: &Plan, effort: usize, spare: usize) {
        let step = 2 * (spare / 2 + 1).div_ceil(count(plan, effort));
        self.entries.clear();
        self.entries.extend((spare % step..=spare).step_by(step).map(|erasures| (erasures, 0)));
    }

    /// Leroux, Hemati, Mannor and Gross, "Stochastic Chase decoding of Reed-Solomon codes".
    pub fn chase(plan: &Plan, effort: usize) -> Self {
        Self::at_random(plan, effort, |_, _| 0)
    }

    /// Franke and Taylor, "Open source soft-decision decoder for the JT65 (63,12) Reed-Solomon code". Every second
    /// trial starts with a run of certain erasures, for channels whose worst symbols are mostly wrong.
    pub fn stochastic_erasures(plan: &Plan, effort: usize) -> Self {
        Self::at_random(plan, effort, |trial, random| trial % 2 * random.u32(..=plan.checks as u32) as usize)
    }

    fn at_random(plan: &Plan, effort: usize, certain: impl Fn(usize, &mut fastrand::Rng) -> usize) -> Self {
        let errors = plan.checks.div_ceil(2);
        let chance = |rank: usize| {
            let sinh = (rank as f64 + 0.5) / (2 * errors) as f64;
            let exp_half = sinh + sqrt(1.0 + sinh * sinh);
            let exp_whole = exp_half * exp_half;
            1.0 / (1.0 + exp_whole * exp_whole * exp(-EAGERNESS))
        };
        let chances: Vec<f64> = (0..RANKS_PER_ERROR * errors).map(chance).collect();
        let mut random = fastrand::Rng::with_seed(SEED);
        let mut trials = Self::default();
        for trial in 0..count(plan, effort) {
            let certain = certain(trial, &mut random);
            let drawn = (certain as u32..).zip(&chances).filter(|entry| random.f64() < *entry.1);
            trials.ranks.extend(drawn.map(|entry| entry.0));
            trials.entries.push((certain, trials.ranks.len()));
        }
        trials
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The ranks of a trial, ascending.
    pub fn ranks(&self, trial: usize) -> impl Iterator<Item = usize> {
        let start = trial.checked_sub(1).map_or(0, |before| self.entries[before].1);
        let (certain, end) = self.entries[trial];
        (0..certain).chain(self.ranks[start..end].iter().map(|&rank| rank as usize))
    }
}

fn count(plan: &Plan, effort: usize) -> usize {
    let size = (plan.length().saturating_mul(plan.checks) / USUAL_SIZE).max(1);
    (TRIALS[effort] / size).max(LEAST_TRIALS)
}
