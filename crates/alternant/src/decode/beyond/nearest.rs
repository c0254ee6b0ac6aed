//! From a list of codewords to the one answer: the nearest, if no other is as near.

use super::groebner::Groebner;
use super::{NONE_NEAR, Searches, TIE};
use crate::decode::plain::Plain;
use crate::decode::{Job, Method, Pattern, Problem, Radius, Refusal, Solver, Trace, gate};
use crate::prelude::*;

/// Picks the nearest of the codewords that a search lists.
pub(super) struct Nearest {
    pub searches: Searches,
    /// For words that the searches cannot afford.
    pub last_resort: Option<Groebner>,
}

impl Method for Nearest {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let (mut least, mut tied) = (usize::MAX, false);
        let mut keep_nearest = |differences: &[u32]| {
            let weight = problem.weight(differences);
            if weight < least {
                errors.copy_from_slice(differences);
                (least, tied) = (weight, false);
            }
            tied |= weight == least && differences != errors;
        };
        // What is nearest within a smaller radius is nearest within the whole.
        match (self.searches.run(problem, &mut keep_nearest, trace)?, &mut self.last_resort) {
            _ if tied => Err(TIE),
            _ if least < usize::MAX => Ok(()),
            (true, _) => Err(NONE_NEAR),
            (false, Some(groebner)) => groebner.solve(problem, errors, trace),
            (false, None) => Err(Refusal::BudgetSpent),
        }
    }
}

/// A codeword within the designed radius is the nearest, so most words need no search.
pub(super) struct ClassicFirst {
    first: Box<dyn Solver>,
    second: Plain,
    answered: bool,
    syndromes: Vec<u32>,
}

impl ClassicFirst {
    pub fn new(first: Box<dyn Solver>, second: Plain, checks: usize) -> Self {
        Self { first, second, answered: false, syndromes: vec![0; checks] }
    }
}

impl Solver for ClassicFirst {
    fn propose(
        &mut self,
        job: &Job<'_>,
        pattern: &mut Pattern,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let designed = Job {
            radius: Radius { weight: job.plan.checks, erasures: job.plan.checks, ..job.radius },
            ..*job
        };
        self.answered = !trace.is_on() && gate::judge(&mut *self.first, &designed, pattern, trace).is_ok();
        if self.answered {
            // The gate has turned the values into symbols.
            for value in &mut pattern.values[..pattern.count] {
                *value = job.plan.alphabet.element(*value);
            }
            return Ok(());
        }
        pattern.count = 0;
        // Without erasures the first solver has seen the same word as the second will.
        let known = !trace.is_on() && job.erased.is_empty() && self.first.copy_syndromes(&mut self.syndromes);
        let syndromes = if known { Some(&self.syndromes[..]) } else { job.syndromes };
        self.second.propose(&Job { syndromes, ..*job }, pattern, trace)
    }

    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        if self.answered {
            self.first.reproduces(job, positions, values)
        } else {
            self.second.reproduces(job, positions, values)
        }
    }

    fn traces(&self) -> bool {
        true
    }
}
