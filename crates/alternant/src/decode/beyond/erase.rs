//! Erase and decode: guess where some of the errors are, so that the rest fit the designed radius.
//!
//! With t errors, s erasures and r checks, it takes j = 2t + s - r right guesses.

use super::{Search, Size};
use crate::algebra::subsets;
use crate::decode::{Algorithm, Job, Pattern, Problem, Radius, Refusal, Solver, Trace, classic, gate};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;

pub(super) struct Erase {
    solver: Box<dyn Solver>,
    pattern: Pattern,
    checks: usize,
    /// The cost of one product for the solver, beside a plain one in a table.
    speed: f64,
}

impl Erase {
    pub fn new(plan: &Plan) -> Self {
        let solver = classic::fastest(plan, Algorithm::Auto).expect("auto serves every code");
        let speed = if plan.has_kernels() { 0.05 } else { 2.0 * plan.gf().cost() as f64 };
        Self { solver, pattern: Pattern::new(plan.checks), checks: plan.checks, speed }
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
        let (plan, checks) = (problem.plan, self.checks);
        let word = plan.symbols(problem.word.to_vec());
        let radius = Radius { weight: checks, errors: checks, erasures: checks };
        let (mut erased, mut differences) = (Vec::new(), vec![0; word.len()]);
        let guesses = (2 * problem.max_errors + problem.erased.len()).saturating_sub(checks);
        subsets::for_each(&problem.unerased().collect::<Vec<_>>(), guesses, |guessed| {
            erased.clear();
            erased.extend(problem.erased.iter().chain(guessed));
            erased.sort_unstable();
            let job = Job::new(plan, Symbols::U32(&word), &erased, radius);
            if gate::judge(&mut *self.solver, &job, &mut self.pattern, &mut Trace::default()).is_ok() {
                differences.fill(0);
                for (&position, &symbol) in
                    self.pattern.positions.iter().zip(&*self.pattern.values).take(self.pattern.count)
                {
                    differences[position] = plan.alphabet.element(symbol);
                }
                found(&differences);
            }
            Ok(())
        })
    }
}
