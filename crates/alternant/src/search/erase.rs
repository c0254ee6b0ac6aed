//! Erase and decode: guess where some of the errors are, so that the rest fit the designed radius.
//!
//! With t errors, s erasures and r checks, it takes j = 2t + s - r right guesses.

use super::{Search, Size};
use crate::algebra::subsets;
use crate::gate::{Attempt, Gate};
use crate::locate::{self, Bound, Problem, Refusal};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::{self, Received};
use crate::trace::Trace;

pub(super) struct Erase {
    gate: Gate,
    attempt: [Attempt; 1],
    checks: usize,
    /// The cost of one product for the locator, beside a plain one in a table.
    speed: f64,
}

impl Erase {
    pub fn new(plan: &Plan) -> Self {
        Self {
            gate: Gate::new(syndromes::checker(plan), plan.checks),
            attempt: [Attempt { locator: locate::fastest(plan), bound: Bound::designed(plan, usize::MAX) }],
            checks: plan.checks,
            speed: if plan.has_kernels() { 0.05 } else { 2.0 * plan.gf().cost() as f64 },
        }
    }
}

impl Search for Erase {
    fn cost(&self, Size { length, erasures, errors }: Size) -> f64 {
        if errors + erasures > self.checks {
            return f64::INFINITY;
        }
        let guesses = (2 * errors + erasures).saturating_sub(self.checks);
        subsets::binomial(length - erasures, guesses)
            * (200.0 + length as f64 * self.checks as f64 * self.speed)
    }

    fn search(
        &mut self,
        problem: &Problem<'_>,
        found: &mut dyn FnMut(&[u32]),
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let plan = problem.plan;
        let word = plan.symbols(problem.word.to_vec());
        let received = Received::new(plan, Symbols::U32(&word), &[]);
        let guesses = (2 * problem.max_errors + problem.erased.len()).saturating_sub(self.checks);
        let mut erased = Vec::new();
        let mut differences = vec![0; word.len()];
        self.gate.load(&received);
        subsets::for_each(&problem.unerased().collect::<Vec<_>>(), guesses, |guessed| {
            erased.clear();
            erased.extend(problem.erased.iter().chain(guessed));
            erased.sort_unstable();
            let trial = Received { erased: &erased, ..received };
            if let Ok(accepted) = self.gate.judge(&trial, &mut self.attempt, &mut Trace::default()) {
                differences.fill(0);
                for (position, symbol) in accepted.entries() {
                    differences[position] = plan.alphabet.element(symbol);
                }
                found(&differences);
            }
            Ok(())
        })
    }
}
