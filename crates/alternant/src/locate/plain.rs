//! The adapter that makes a [`Locator`] of a [`Method`].

use super::{Bound, Locator, Pattern, Problem, ProblemScratch, Refusal};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;
use crate::trace::Trace;

/// A search in plain arithmetic, with its scratch.
pub(crate) trait Method: Send + Sync {
    /// Writes v_i - c_i to `errors`, which comes zeroed.
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal>;
}

pub(crate) struct Plain {
    method: Box<dyn Method>,
    bound: Bound,
    problem: ProblemScratch,
    errors: Vec<u32>,
}

impl Plain {
    pub fn new(plan: &Plan, method: Box<dyn Method>, bound: Bound) -> Self {
        Self { method, bound, problem: ProblemScratch::new(plan), errors: Vec::with_capacity(plan.length()) }
    }
}

impl Locator for Plain {
    fn locate(
        &mut self,
        received: &Received<'_>,
        syndromes: Symbols<'_>,
        pattern: &mut Pattern,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let problem = self.problem.pose(received, syndromes, self.bound.errors_with(received.erased.len()));
        self.errors.clear();
        self.errors.resize(problem.word.len(), 0);
        self.method.solve(&problem, &mut self.errors, trace)?;
        if trace.is_on() {
            problem.show_errors(&self.errors, trace);
        }
        pattern.push_solution(received, &mut self.errors)
    }

    fn traces(&self) -> bool {
        true
    }
}
