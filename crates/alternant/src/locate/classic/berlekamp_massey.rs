//! Berlekamp-Massey: σ is the shortest linear recurrence of the reduced syndromes.

use core::mem::swap;

use super::key_equation::KeyEquation;
use super::{Method, Problem, Refusal, scratch};
use crate::algebra::{Gf, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

/// Massey's shift register.
pub(super) struct Register {
    pub sigma: Vec<u32>,
    /// σ before the length last grew.
    previous: Vec<u32>,
    spare: Vec<u32>,
}

impl Register {
    pub fn new(plan: &Plan) -> Self {
        Self { sigma: scratch(plan), previous: scratch(plan), spare: scratch(plan) }
    }

    /// Finds σ and returns the register's length, which exceeds deg σ if the point 0 is in error.
    /// Fails if the sequence is too short to determine it.
    pub fn synthesise(
        &mut self,
        field: &Gf,
        sequence: &[u32],
        trace: &mut Trace<'_>,
    ) -> Result<usize, Refusal> {
        let Self { sigma, previous, spare } = self;
        poly::set(sigma, &[1]);
        poly::set(previous, &[1]);
        let (mut length, mut shift, mut last) = (0, 0, 1);
        for index in 0..sequence.len() {
            let discrepancy = field.dot(sigma, sequence[..=index].iter().rev());
            let grows = discrepancy != 0 && 2 * length <= index;
            shift += 1;
            if grows {
                poly::set(spare, sigma);
            }
            poly::add_shifted(field, sigma, field.neg(field.div(discrepancy, last)), shift, previous);
            if grows {
                swap(previous, spare);
                (length, shift, last) = (index + 1 - length, 0, discrepancy);
            }
            let values = [
                ("index", Value::Count(index)),
                ("discrepancy", Value::Element(discrepancy)),
                ("length", Value::Count(length)),
                ("locator", Value::Polynomial(sigma)),
            ];
            trace.step("update", "An update of the shift register", &values);
        }
        trace.step(
            "recurrence",
            "The shortest recurrence",
            &[("length", Value::Count(length)), ("locator", Value::Polynomial(sigma))],
        );
        if 2 * length > sequence.len() { Err(Refusal::TOO_MANY) } else { Ok(length) }
    }
}

pub(super) struct BerlekampMassey {
    register: Register,
    equation: KeyEquation,
    sequence: Vec<u32>,
}

impl BerlekampMassey {
    pub fn new(plan: &Plan) -> Self {
        Self { register: Register::new(plan), equation: KeyEquation::new(plan), sequence: scratch(plan) }
    }
}

impl Method for BerlekampMassey {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let (equation, r) = (&mut self.equation, problem.syndromes.len());
        equation.prepare(problem, trace);
        self.sequence.clear();
        self.sequence
            .extend((problem.erased.len()..r).map(|j| equation.modified.get(j).copied().unwrap_or(0)));
        trace.step(
            "sequence",
            "Its coefficients from s to r - 1, in which the erasures cancel",
            &[("sequence", Value::Elements(&self.sequence))],
        );
        self.register.synthesise(problem.field, &self.sequence, trace)?;
        let below = &equation.modified[..equation.modified.len().min(r)];
        poly::set_product(problem.field, &mut equation.omega, &self.register.sigma, below);
        equation.omega.truncate(r);
        poly::trim(&mut equation.omega);
        equation.finish(problem, &self.register.sigma, errors, trace)
    }
}
