//! Before and after solving the key equation σ S ν = ω modulo x^r: erasures, Chien's search, Forney's formula.

use super::evaluator::Evaluator;
use super::{Errors, Problem, Refusal, scratch};
use crate::algebra::{Arithmetic, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

pub(super) struct KeyEquation {
    /// S ν, not truncated.
    pub modified: Vec<u32>,
    pub omega: Vec<u32>,
    nu: Vec<u32>,
    psi: Vec<u32>,
    slope: Vec<u32>,
    /// The errors, and later the erasures too.
    roots: Vec<usize>,
    /// For each of those, the inverse of its point, and ω and Ψ' at that.
    inverses: Vec<u32>,
    above: Vec<u32>,
    below: Vec<u32>,
    /// The position of the point 0 in the whole code.
    zero: Option<usize>,
    evaluator: Evaluator,
}

impl KeyEquation {
    pub fn new(plan: &Plan) -> Self {
        Self {
            modified: scratch(plan),
            omega: scratch(plan),
            nu: scratch(plan),
            psi: scratch(plan),
            slope: scratch(plan),
            roots: scratch(plan),
            inverses: scratch(plan),
            above: scratch(plan),
            below: scratch(plan),
            zero: plan.points.iter().position(|&point| point == 0),
            evaluator: Evaluator::for_locators(plan),
        }
    }

    pub fn prepare(&mut self, field: &impl Arithmetic, problem: &Problem<'_>, trace: &mut Trace<'_>) {
        problem.show_syndromes(trace);
        poly::set_roots(field, &mut self.nu, problem.erased_points());
        self.nu.reverse();
        poly::trim(&mut self.nu);
        poly::set_product(field, &mut self.modified, &self.nu, problem.syndromes);
        let values = [
            ("erasure_locator", Value::Polynomial(&self.nu)),
            ("modified_syndrome", Value::Polynomial(&self.modified)),
        ];
        trace.step("erasures", "The erasure locator, the product of 1 - a_i x, and S(x) times it", &values);
    }

    /// Finds the errors from σ, and from ω, which has been set.
    pub fn finish(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        sigma: &[u32],
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        trace.step(
            "key-equation",
            "The solution of the key equation",
            &[("locator", Value::Polynomial(sigma)), ("evaluator", Value::Polynomial(&self.omega))],
        );
        // σ(1/a) is zero where the reverse of σ vanishes at a, which it does not at 0.
        poly::set(&mut self.psi, sigma);
        self.psi.reverse();
        self.evaluator.list_roots(field, problem, &self.psi, &mut self.roots, trace);
        trace.step(
            "roots",
            "Chien search: positions whose points are inverses of the locator's roots",
            &[("roots", Value::Positions(&self.roots))],
        );
        if self.roots.len() + 1 != sigma.len() {
            return Err(Refusal::ROOTS);
        }
        poly::set_product(field, &mut self.psi, sigma, &self.nu);
        self.forney(field, problem, errors, trace);
        Ok(())
    }

    /// With Ψ = σ ν, z_i is -a_i ω(1/a_i) / Ψ'(1/a_i).
    fn forney(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) {
        let Problem { plan, points, multipliers, .. } = *problem;
        let Self { omega, psi, slope, roots, inverses, above, below, zero, .. } = self;
        roots.extend(problem.erased.iter().filter(|&&i| points[i] != 0));
        inverses.clear();
        inverses.extend(roots.iter().map(|&i| field.inv(points[i])));
        above.resize(roots.len(), 0);
        below.resize(roots.len(), 0);
        poly::set_derivative(field, slope, psi);
        poly::evaluate_each(field, omega, inverses, above);
        poly::evaluate_each(field, slope, inverses, below);

        // The point 0 has no factor in Ψ and touches only S_0, so it takes what is left of that.
        let mut left = problem.syndromes.first().copied().unwrap_or(0);
        for ((&i, &above), &below) in roots.iter().zip(&*above).zip(&*below) {
            let z = field.neg(field.div(field.mul(points[i], above), below));
            errors.push((i, field.div(z, multipliers[i])));
            left = field.sub(left, z);
        }
        let zero = zero.and_then(|zero| zero.checked_sub(plan.first(points.len())));
        if let Some(zero) = zero.filter(|&zero| zero < points.len()) {
            if left != 0 {
                errors.push((zero, field.div(left, multipliers[zero])));
            }
            let values = [("position", Value::Count(zero)), ("left_over", Value::Element(left))];
            let description = "The point 0 has no factor in the locator; it takes what is left of S_0";
            trace.step("zero-point", description, &values);
        }
    }
}
