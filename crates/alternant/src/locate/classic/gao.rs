//! Gao's decoder: interpolate the word, and let Euclid's algorithm divide the errors out.
//!
//! The codewords are y_i b(a_i) with deg b < K = n - r. One variant drops the erased points. The
//! other keeps all points, so that the node polynomial M is prepared once, and multiplies by Γ.
//!
//! The interpolant is the sum of w_i M / (x - a_i). As a series in 1/x, the sum of w_i / (x - a_i) has the
//! power sums of the weights as its coefficients, and those are a transform of the word.

use super::euclid::Euclid;
use super::evaluator::Evaluator;
use super::power_sums::PowerSums;
use super::{Classic, Errors, Problem, Refusal};
use crate::algebra::{Arithmetic, nodes, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};
use crate::{BuildError, limits};

pub(super) struct Gao {
    keep_all: bool,
    /// M over all points of the last word, and y_i for each.
    all_nodes: Vec<u32>,
    scales: Vec<u32>,
    nodes: Vec<u32>,
    gamma: Vec<u32>,
    interpolant: Vec<u32>,
    product: Vec<u32>,
    weights: Vec<u32>,
    power_sums: Option<PowerSums>,
    evaluator: Evaluator,
    euclid: Euclid,
}

impl Gao {
    pub fn new(plan: &Plan, keep_all: bool) -> Result<Self, BuildError> {
        if (plan.length() as u64).pow(2) * plan.gf().cost() > limits::WORK {
            refuse!("algorithm", "the code is too long for Gao's decoder over this field; use auto");
        }
        let capacity = plan.length() + 2 * plan.checks + 2;
        let [all_nodes, scales, nodes, gamma, interpolant, product, weights] =
            [(); 7].map(|()| Vec::with_capacity(capacity));
        Ok(Self {
            keep_all,
            all_nodes,
            scales,
            nodes,
            gamma,
            interpolant,
            product,
            weights,
            power_sums: PowerSums::new(plan, plan.length()),
            evaluator: Evaluator::new(plan, plan.length() - plan.checks),
            euclid: Euclid::new(capacity),
        })
    }

    /// Sets M, and y_i = 1 / (h_i M'(a_i)), for words of this length.
    fn prepare(&mut self, field: &impl Arithmetic, problem: &Problem<'_>) {
        poly::set_roots(field, &mut self.all_nodes, problem.points.iter().copied());
        poly::set_derivative(field, &mut self.product, &self.all_nodes);
        self.scales.resize(problem.points.len(), 0);
        poly::evaluate_each(field, &self.product, problem.points, &mut self.scales);
        for (scale, &h) in self.scales.iter_mut().zip(problem.multipliers) {
            *scale = field.inv(field.mul(h, *scale));
        }
    }

    /// Sets Γ, the M of the points that are kept, and the interpolant on those.
    fn interpolate(&mut self, field: &impl Arithmetic, problem: &Problem<'_>, trace: &Trace<'_>) {
        let Self { all_nodes, nodes, gamma, interpolant, product, weights, evaluator, .. } = self;
        poly::set_roots(field, gamma, problem.erased_points());
        poly::set(nodes, all_nodes);

        // The weight of a point is v_i / (y_i M'(a_i)): v_i h_i, times Γ(a_i) if the erasures are dropped.
        weights.clear();
        weights.extend_from_slice(problem.word);
        if !self.keep_all && !problem.erased.is_empty() {
            poly::set(product, all_nodes);
            poly::divide(field, product, gamma, nodes);
            field.scale_each(weights, evaluator.values(field, problem, gamma, trace));
        }
        if let Some(power_sums) = self.power_sums.as_mut().filter(|_| !trace.is_on()) {
            set_whole_part(field, interpolant, nodes, power_sums.of(problem, weights));
        } else {
            field.scale_each(weights, problem.multipliers);
            let terms = problem.points.iter().copied().zip(weights.iter().copied());
            nodes::interpolate(field, nodes, terms, interpolant, product);
        }
    }
}

impl Classic for Gao {
    const READS_WORD: bool = true;

    fn solve(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let n = problem.word.len();
        let s = problem.erased.len();
        let dimension = n - problem.syndromes.len();
        if self.scales.len() != n {
            self.prepare(field, problem);
        }
        self.interpolate(field, problem, trace);
        let Self { keep_all, scales, nodes, gamma, interpolant, product, evaluator, euclid, .. } = self;
        let values = [
            ("multipliers", Value::Elements(scales)),
            ("node_polynomial", Value::Polynomial(nodes)),
            ("interpolant", Value::Polynomial(interpolant)),
        ];
        trace.step("interpolation", "The polynomial through the values v_i / y_i", &values);

        if *keep_all {
            poly::set_product(field, product, interpolant, gamma);
            let values = [
                ("erasure_polynomial", Value::Polynomial(gamma)),
                ("modified_interpolant", Value::Polynomial(product)),
            ];
            trace.step(
                "erasures",
                "The product of x - a_i over the erasures, and the interpolant times it",
                &values,
            );
            euclid.run(field, nodes, product, n + dimension + s, trace);
            poly::set_product(field, product, &euclid.cofactor, gamma);
        } else {
            euclid.run(field, nodes, interpolant, n - s + dimension, trace);
            poly::set(product, &euclid.cofactor);
        }
        let information = interpolant;
        if product.is_empty() {
            return Err(Refusal::TOO_MANY);
        }
        poly::divide(field, &mut euclid.remainder, product, information);
        if !euclid.remainder.is_empty() || information.len() > dimension {
            return Err(Refusal::Uncorrectable(
                "the last remainder is not the locator times a polynomial of degree below n - r",
            ));
        }
        trace.step(
            "information",
            "The last remainder, divided by the locator",
            &[("information_polynomial", Value::Polynomial(information))],
        );
        let values = evaluator.values(field, problem, information, trace);
        let sent = values.iter().zip(&*scales).map(|(&value, &y)| field.mul(value, y));
        let differences = problem.word.iter().zip(sent).map(|(&received, sent)| field.sub(received, sent));
        errors.extend(differences.enumerate().filter(|entry| entry.1 != 0));
        Ok(())
    }
}

/// Sets `result` to the polynomial part of M times a series in 1/x, whose first coefficient is that of 1/x.
/// The M of a cyclic code has two terms, so this is then little more than a copy.
fn set_whole_part(field: &impl Arithmetic, result: &mut Vec<u32>, nodes: &[u32], series: &[u32]) {
    result.clear();
    result.resize(nodes.len() - 1, 0);
    for (shift, &term) in nodes.iter().rev().enumerate().filter(|term| *term.1 != 0) {
        field.add_scaled(&mut result[shift..], term, series);
    }
    result.reverse();
    poly::trim(result);
}
