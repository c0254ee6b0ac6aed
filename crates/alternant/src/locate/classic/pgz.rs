//! Peterson-Gorenstein-Zierler in the triangular form of Feyziyev and Mekhtiyeva.
//!
//! One elimination on the Hankel matrix of the reduced syndromes gives both the number of errors and
//! the locator. In a field with tables, every product and sum runs on logarithms and Zech logarithms.

use core::mem::take;

use super::evaluator::Evaluator;
use super::{Classic, Errors, Problem, Refusal, reduce, scratch};
use crate::algebra::{Arithmetic, nodes, poly};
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

impl Classic for Pgz {
    const READS_WORD: bool = false;

    fn solve(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Self { evaluator, matrix, reduced, locator, points, positions } = self;
        problem.show_syndromes(trace);
        poly::set_roots(field, locator, problem.erased_points());
        reduce(field, locator, problem.syndromes, reduced);
        let t = reduced.len() / 2;
        let width = t + 1;
        matrix.clear();
        reduced.windows(width).take(t).for_each(|row| matrix.extend_from_slice(row));
        trace.step(
            "matrix",
            "The Hankel matrix of the syndromes, with the erasures removed",
            &[("hankel", Value::Matrix { columns: width, entries: matrix })],
        );

        let mut count = 0;
        while let Some(found) = (count..t).find(|row| matrix[row * width + count] != 0) {
            let (pivot, below) = matrix[count * width..].split_at_mut(width);
            if found > count {
                pivot.swap_with_slice(&mut below[(found - count - 1) * width..][..width]);
            }
            for row in below.chunks_exact_mut(width) {
                let factor = field.neg(field.div(take(&mut row[count]), pivot[count]));
                field.add_scaled(&mut row[count + 1..], factor, &pivot[count + 1..]);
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
            poly::trim(&mut sigma);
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

        evaluator.find_roots(field, problem, locator, positions, trace)?;
        positions.extend(problem.erased);
        points.clear();
        points.extend(positions.iter().map(|&position| problem.points[position]));
        let sums = reduced;
        sums.clear();
        sums.extend(&problem.syndromes[..positions.len()]);
        nodes::solve_vandermonde(field, points, sums);
        errors.extend(positions.iter().zip(sums).map(|(&i, z)| (i, field.div(*z, problem.multipliers[i]))));
        Ok(())
    }
}
