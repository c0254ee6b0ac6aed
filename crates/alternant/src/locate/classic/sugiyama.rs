//! Sugiyama's decoder: Euclid's algorithm on x^r and S ν, stopped once deg ω < (r + s) / 2.

use super::euclid::Euclid;
use super::key_equation::KeyEquation;
use super::{Classic, Errors, Problem, Refusal};
use crate::algebra::{Arithmetic, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::Trace;

pub(super) struct Sugiyama {
    /// x^r.
    power: Vec<u32>,
    euclid: Euclid,
    equation: KeyEquation,
}

impl Sugiyama {
    pub fn new(plan: &Plan) -> Self {
        let power = [vec![0; plan.checks], vec![1]].concat();
        Self { power, euclid: Euclid::new(2 * plan.checks + 2), equation: KeyEquation::new(plan) }
    }
}

impl Classic for Sugiyama {
    const READS_WORD: bool = false;

    fn solve(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Self { power, euclid, equation } = self;
        equation.prepare(field, problem, trace);
        euclid.run(field, power, &equation.modified, problem.syndromes.len() + problem.erased.len(), trace);
        let scale = field.inv(euclid.cofactor.first().copied().unwrap_or(0));
        if scale == 0 {
            return Err(Refusal::Uncorrectable("the cofactor vanishes at 0, so it is no locator"));
        }
        field.scale(&mut euclid.cofactor, scale);
        poly::set(&mut equation.omega, &euclid.remainder);
        field.scale(&mut equation.omega, scale);
        equation.finish(field, problem, &euclid.cofactor, errors, trace)
    }
}
