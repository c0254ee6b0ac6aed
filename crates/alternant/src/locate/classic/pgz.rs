//! Peterson-Gorenstein-Zierler in the triangular form of Feyziyev and Mekhtiyeva.
//!
//! One elimination on the Hankel matrix of the reduced syndromes gives both the number of errors and
//! the locator. In a field with tables, every product and sum runs on logarithms and Zech logarithms.

use super::evaluator::Evaluator;
use super::{Method, Problem, Refusal, scratch};
use crate::algebra::nodes;
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};
use crate::{BuildError, limits};

pub(super) struct Pgz {
    evaluator: Evaluator,
    matrix: Vec<u32>,
    reduced: Vec<u32>,
    locator: Vec<u32>,
    points: Vec<u32>,
    positions: Vec<usize>,
}

impl Pgz {
    pub fn new(plan: &Plan) -> Result<Self, BuildError> {
        let t = plan.checks / 2;
        if (t as u64).pow(3) * plan.gf().cost() > limits::WORK {
            refuse!("algorithm", "pgz takes t^3 operations, too many for t = {t}; use auto");
        }
        Ok(Self {
            evaluator: Evaluator::for_locators(plan),
            matrix: Vec::with_capacity(t * (t + 1)),
            reduced: scratch(plan),
            locator: scratch(plan),
            points: scratch(plan),
            positions: scratch(plan),
        })
    }
}

impl Method for Pgz {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let field = problem.field;
        let Self { evaluator, matrix, reduced, locator, points, positions } = self;
        problem.show_syndromes(trace);
        problem.reduce_syndromes(locator, reduced);
        let (t, width) = (reduced.len() / 2, reduced.len() / 2 + 1);
        matrix.clear();
        matrix.extend(reduced.windows(width).take(t).flatten());
        trace.step(
            "matrix",
            "The Hankel matrix of the syndromes, with the erasures removed",
            &[("hankel", Value::Matrix { columns: width, entries: matrix })],
        );

        let mut count = 0;
        while let Some(found) = (count..t).find(|row| matrix[row * width + count] != 0) {
            (0..width).for_each(|column| matrix.swap(count * width + column, found * width + column));
            let (pivot, below) = matrix[count * width..].split_at_mut(width);
            for row in below.chunks_exact_mut(width) {
                let factor = field.neg(field.div(row[count], pivot[count]));
                field.add_scaled(&mut row[count..], factor, &pivot[count..]);
            }
            count += 1;
        }
        locator.clear();
        locator.resize(count + 1, 1);
        for i in (0..count).rev() {
            let row = &matrix[i * width..][..=count];
            locator[i] = field.neg(field.div(field.dot(&row[i + 1..], &locator[i + 1..]), row[i]));
        }
        if trace.is_on() {
            let mut sigma: Vec<u32> = locator.iter().rev().copied().collect();
            crate::algebra::poly::trim(&mut sigma);
            let values = [
                ("triangular", Value::Matrix { columns: width, entries: matrix }),
                ("error_count", Value::Count(count)),
                ("locator", Value::Polynomial(&sigma)),
            ];
            trace.step(
                "elimination",
                "Its triangular form: the pivots count the errors, and substitution gives the locator",
                &values,
            );
        }

        evaluator.find_roots(problem, locator, positions, trace)?;
        positions.extend(problem.erased);
        points.clear();
        points.extend(positions.iter().map(|&position| problem.points[position]));
        let sums = reduced;
        sums.clear();
        sums.extend(&problem.syndromes[..positions.len()]);
        nodes::solve_vandermonde(field, points, sums);
        for (&position, z) in positions.iter().zip(sums) {
            errors[position] = field.div(*z, problem.multipliers[position]);
        }
        Ok(())
    }
}
