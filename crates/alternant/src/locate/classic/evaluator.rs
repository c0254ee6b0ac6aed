//! A polynomial's value at every point of a codeword: the stage that most of the papers' decoders spend most on.
//!
//! It is a product with the matrix of the points' powers, which for a cyclic code is the DFT. A trace,
//! and the portable backend, take Horner's rule at each point instead.

use super::{Problem, Refusal};
use crate::algebra::{for_each_where, poly};
use crate::plan::{Linear, Plan};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::trace::{Trace, Value};

pub(super) struct Evaluator {
    terms: usize,
    powers: Option<Linear>,
    values: Vec<u32>,
}

impl Evaluator {
    /// Quick for polynomials of up to this many terms.
    pub fn new(plan: &Plan, terms: usize) -> Self {
        let powers = Linear::of_elements(plan, terms, plan.length(), |exponent, row| {
            for (entry, &point) in row.iter_mut().zip(&plan.points) {
                *entry = if exponent == 0 { 1 } else { plan.gf().mul(*entry, point) };
            }
        });
        Self { terms, powers, values: vec![0; plan.length()] }
    }

    /// For a locator of errors.
    pub fn for_locators(plan: &Plan) -> Self {
        Self::new(plan, plan.checks / 2 + 1)
    }

    /// The values, by position.
    pub fn values(&mut self, problem: &Problem<'_>, polynomial: &[u32], trace: &Trace<'_>) -> &[u32] {
        let Problem { plan, field, points, .. } = *problem;
        if let Some(powers) =
            self.powers.as_ref().filter(|_| polynomial.len() <= self.terms && !trace.is_on())
        {
            powers.apply(plan, 0, Symbols::U32(polynomial), &mut SymbolsMut::U32(&mut self.values), 0);
            return &self.values[plan.first(points.len())..][..points.len()];
        }
        for (value, &point) in self.values.iter_mut().zip(points) {
            *value = poly::evaluate(field, polynomial, point);
        }
        &self.values[..points.len()]
    }

    /// Sets `roots` to the unerased positions whose points are roots.
    pub fn list_roots(
        &mut self,
        problem: &Problem<'_>,
        polynomial: &[u32],
        roots: &mut Vec<usize>,
        trace: &Trace<'_>,
    ) {
        roots.clear();
        for_each_where(
            self.values(problem, polynomial, trace),
            |value| value == 0,
            |position| {
                if problem.erased.binary_search(&position).is_err() {
                    roots.push(position);
                }
            },
        );
    }

    /// The same for a monic locator, whose roots must be as many as its degree.
    pub fn find_roots(
        &mut self,
        problem: &Problem<'_>,
        locator: &[u32],
        roots: &mut Vec<usize>,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        self.list_roots(problem, locator, roots, trace);
        if trace.is_on() {
            let points: Vec<u32> = roots.iter().map(|&position| problem.points[position]).collect();
            let values = [
                ("monic_locator", Value::Polynomial(locator)),
                ("root_points", Value::Elements(&points)),
                ("roots", Value::Positions(roots)),
            ];
            trace.step(
                "roots",
                "The points that are roots of the monic locator, and their positions",
                &values,
            );
        }
        if roots.len() + 1 == locator.len() { Ok(()) } else { Err(Refusal::ROOTS) }
    }
}
