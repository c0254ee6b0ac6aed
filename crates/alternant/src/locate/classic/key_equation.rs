//! What comes before and after solving the key equation. With S(x) = Σ S_j x^j, that is
//!
//! ```text
//! σ (S ν) = ω  modulo x^r,   with deg ω < deg σ + s.
//! ```
//!
//! Before, S is multiplied by ν. After, Chien's search tries every point for the roots 1/a_i of σ. With Ψ = σ ν,
//! Forney's formula then gives each error and each erasure:
//!
//! ```text
//! z_i = -a_i ω(1/a_i) / Ψ'(1/a_i).
//! ```
//!
//! The point 0 has no factor in Ψ. An error there touches only S_0, and raises the degree of ω by one.
//!
//! Forney, "On decoding BCH codes"; Ratseev and Cherevatenko, "Decoding algorithms for Goppa codes with errors and
//! erasures".

use super::evaluator::Evaluator;
use super::{Errors, Problem, Refusal, scratch};
use crate::algebra::{Arithmetic, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

pub(super) struct KeyEquation {
    /// S ν modulo x^r. A trace has all of it.
    pub modified: Vec<u32>,
    pub omega: Vec<u32>,
    nu: Vec<u32>,
    reversed_sigma: Vec<u32>,
    /// Ψ and Ψ'.
    psi: Vec<u32>,
    slope: Vec<u32>,
    /// The errors, and later the erasures too.
    roots: Vec<usize>,
    /// For each of those, ω and Ψ' at the inverse of its point, but for a common factor.
    numerators: Vec<u32>,
    denominators: Vec<u32>,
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
            reversed_sigma: scratch(plan),
            psi: scratch(plan),
            slope: scratch(plan),
            roots: scratch(plan),
            numerators: scratch(plan),
            denominators: scratch(plan),
            zero: plan.points.iter().position(|&point| point == 0),
            evaluator: Evaluator::for_locators(plan),
        }
    }

    /// Sets ν and S ν.
    pub fn prepare(&mut self, field: &impl Arithmetic, problem: &Problem<'_>, trace: &mut Trace<'_>) {
        problem.show_syndromes(trace);
        poly::set_roots(field, &mut self.nu, problem.erased_points());
        self.nu.reverse();
        poly::trim(&mut self.nu);
        let terms = problem.syndromes.len() + if trace.is_on() { problem.erased.len() } else { 0 };
        poly::set_low_product(field, &mut self.modified, &self.nu, problem.syndromes, terms);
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
        poly::set(&mut self.reversed_sigma, sigma);
        self.reversed_sigma.reverse();
        self.evaluator.list_roots(field, problem, &self.reversed_sigma, &mut self.roots, trace);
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

    /// Adds the errors at the roots, at the erasures, and at the point 0.
    fn forney(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) {
        let Problem { plan, points, multipliers, .. } = *problem;
        let Self { omega, psi, slope, roots, numerators, denominators, zero, evaluator, .. } = self;
        roots.extend(problem.erased.iter().filter(|&&i| points[i] != 0));
        poly::set_derivative(field, slope, psi);
        // Reversed over k terms, a polynomial P has the value a^(k-1) P(1/a) at a. The factors cancel.
        let terms = omega.len().max(slope.len());
        for (polynomial, values) in [(omega, &mut *numerators), (slope, &mut *denominators)] {
            polynomial.resize(terms, 0);
            polynomial.reverse();
            evaluator.values_at(field, problem, polynomial, roots, values, trace);
        }

        // S_0 is the sum of all z_i, so the point 0 takes what is left of it.
        let mut left = problem.syndromes.first().copied().unwrap_or(0);
        for ((&i, &numerator), &denominator) in roots.iter().zip(&*numerators).zip(&*denominators) {
            let z = field.neg(field.div(field.mul(points[i], numerator), denominator));
            errors.push((i, field.div(z, multipliers[i])));
            left = field.sub(left, z);
        }
        let zero = zero.and_then(|zero| zero.checked_sub(plan.first(points.len())));
        if let Some(zero) = zero.filter(|&zero| zero < points.len()) {
            if left != 0 || problem.erased.contains(&zero) {
                errors.push((zero, field.div(left, multipliers[zero])));
            }
            let values = [("position", Value::Count(zero)), ("left_over", Value::Element(left))];
            let description = "The point 0 has no factor in the locator; it takes what is left of S_0";
            trace.step("zero-point", description, &values);
        }
    }
}
