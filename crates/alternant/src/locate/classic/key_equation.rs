//! Before and after solving the key equation σ S ν = ω modulo x^r: erasures, Chien's search, Forney's formula.

use super::evaluator::Evaluator;
use super::{Problem, Refusal, scratch};
use crate::algebra::poly;
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

pub(super) struct KeyEquation {
    /// S ν, not truncated.
    pub modified: Vec<u32>,
    pub omega: Vec<u32>,
    nu: Vec<u32>,
    psi: Vec<u32>,
    roots: Vec<usize>,
    evaluator: Evaluator,
}

impl KeyEquation {
    pub fn new(plan: &Plan) -> Self {
        Self {
            modified: scratch(plan),
            omega: scratch(plan),
            nu: scratch(plan),
            psi: scratch(plan),
            roots: scratch(plan),
            evaluator: Evaluator::for_locators(plan),
        }
    }

    pub fn prepare(&mut self, problem: &Problem<'_>, trace: &mut Trace<'_>) {
        problem.show_syndromes(trace);
        poly::set_roots(problem.field, &mut self.nu, problem.erased_points());
        self.nu.reverse();
        poly::trim(&mut self.nu);
        poly::set_product(problem.field, &mut self.modified, &self.nu, problem.syndromes);
        let values = [
            ("erasure_locator", Value::Polynomial(&self.nu)),
            ("modified_syndrome", Value::Polynomial(&self.modified)),
        ];
        trace.step("erasures", "The erasure locator, the product of 1 - a_i x, and S(x) times it", &values);
    }

    /// Finds the errors from σ, and from ω, which has been set.
    pub fn finish(
        &mut self,
        problem: &Problem<'_>,
        sigma: &[u32],
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Problem { field, points, multipliers, .. } = *problem;
        trace.step(
            "key-equation",
            "The solution of the key equation",
            &[("locator", Value::Polynomial(sigma)), ("evaluator", Value::Polynomial(&self.omega))],
        );
        // σ(1/a) is zero where the reverse of σ vanishes at a, which it does not at 0.
        poly::set(&mut self.psi, sigma);
        self.psi.reverse();
        self.evaluator.list_roots(problem, &self.psi, &mut self.roots, trace);
        trace.step(
            "roots",
            "Chien search: positions whose points are inverses of the locator's roots",
            &[("roots", Value::Positions(&self.roots))],
        );
        if self.roots.len() + 1 != sigma.len() {
            return Err(Refusal::ROOTS);
        }
        poly::set_product(field, &mut self.psi, sigma, &self.nu);
        // The point 0 has no factor in Ψ and touches only S_0, so it takes what is left of that.
        let mut left = problem.syndromes.first().copied().unwrap_or(0);
        for &i in self.roots.iter().chain(problem.erased).filter(|&&i| points[i] != 0) {
            let inverse = field.inv(points[i]);
            let above = field.neg(field.mul(points[i], poly::evaluate(field, &self.omega, inverse)));
            let z = field.div(above, poly::slope(field, &self.psi, inverse));
            (errors[i], left) = (field.div(z, multipliers[i]), field.sub(left, z));
        }
        if points.contains(&0)
            && let Some(zero) = points.iter().position(|&point| point == 0)
        {
            errors[zero] = field.div(left, multipliers[zero]);
            let values = [("position", Value::Count(zero)), ("left_over", Value::Element(left))];
            let description = "The point 0 has no factor in the locator; it takes what is left of S_0";
            trace.step("zero-point", description, &values);
        }
        Ok(())
    }
}
