//! From a list of codewords to the one answer: the nearest, if no other is as near.

use super::Searches;
use super::groebner::Groebner;
use crate::locate::{Method, Problem, Refusal};
use crate::trace::Trace;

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
        let mut least = usize::MAX;
        let mut tied = false;
        let mut keep_nearest = |differences: &[u32]| {
            let weight = problem.weight(differences);
            if weight < least {
                errors.copy_from_slice(differences);
                least = weight;
                tied = false;
            }
            tied |= weight == least && differences != errors;
        };
        // What is nearest within a smaller radius is nearest within the whole.
        match (self.searches.run(problem, &mut keep_nearest, trace)?, &mut self.last_resort) {
            _ if tied => Err(Refusal::TIE),
            _ if least < usize::MAX => Ok(()),
            (true, _) => Err(Refusal::NONE_NEAR),
            (false, Some(groebner)) => groebner.solve(problem, errors, trace),
            (false, None) => Err(Refusal::BudgetSpent),
        }
    }
}
