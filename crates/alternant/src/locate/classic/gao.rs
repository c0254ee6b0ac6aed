//! Gao's decoder: interpolate the word, and let Euclid's algorithm divide the errors out.
//!
//! The codewords are y_i b(a_i) with deg b < K = n - r. One variant drops the erased points. The
//! other keeps all points, so that the node polynomial M is prepared once, and multiplies by Γ.
//!
//! The interpolant is the sum of w_i M / (x - a_i). As a series in 1/x, the sum of w_i / (x - a_i) has the
//! power sums of the weights as its coefficients, and those are a transform of the word.

use super::euclid::Euclid;
use super::evaluator::Evaluator;
use super::{Method, Problem, Refusal};
use crate::algebra::{Gf, nodes, poly};
use crate::plan::{Linear, Plan};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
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
    /// From the weights to their power sums, highest first.
    transform: Option<Linear>,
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
        let transform = Linear::of_elements(plan, plan.length(), plan.length(), |position, row| {
            row.iter_mut()
                .rev()
                .zip(plan.gf().powers(plan.points[position]))
                .for_each(|(entry, power)| *entry = power);
        });
        Ok(Self {
            keep_all,
            all_nodes,
            scales,
            nodes,
            gamma,
            interpolant,
            product,
            weights,
            transform,
            evaluator: Evaluator::new(plan, plan.length() - plan.checks),
            euclid: Euclid::new(capacity),
        })
    }
}

impl Method for Gao {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Problem { plan, field, points, multipliers, word, .. } = *problem;
        let Self {
            keep_all,
            all_nodes,
            scales,
            nodes,
            gamma,
            interpolant,
            product,
            weights,
            transform,
            evaluator,
            euclid,
        } = self;
        let n = word.len();
        let s = problem.erased.len();
        let dimension = n - problem.syndromes.len();
        if scales.len() != n {
            poly::set_roots(field, all_nodes, points.iter().copied());
            scales.clear();
            scales.extend(
                points
                    .iter()
                    .zip(multipliers)
                    .map(|(&point, &h)| field.inv(field.mul(h, poly::slope(field, all_nodes, point)))),
            );
        }
        poly::set_roots(field, gamma, problem.erased_points());
        poly::set(nodes, all_nodes);

        // The weight of a point is v_i / (y_i M'(a_i)), which over all points is v_i h_i.
        weights.clear();
        weights.extend(word.iter().zip(multipliers).map(|(&value, &h)| field.mul(value, h)));
        if !*keep_all && s > 0 {
            poly::set(product, all_nodes);
            poly::divide(field, product, gamma, nodes);
            let dropped = evaluator.values(problem, gamma, trace);
            weights
                .iter_mut()
                .zip(dropped)
                .for_each(|(weight, &factor)| *weight = field.mul(*weight, factor));
        }
        if let Some(transform) = transform.as_ref().filter(|_| !trace.is_on()) {
            product.resize(plan.length(), 0);
            transform.apply(plan, plan.first(n), Symbols::U32(weights), &mut SymbolsMut::U32(product), 0);
            set_whole_part(field, interpolant, nodes, product);
        } else {
            nodes::interpolate(
                field,
                nodes,
                points.iter().copied().zip(weights.iter().copied()),
                interpolant,
                product,
            );
        }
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
        let values = evaluator.values(problem, information, trace);
        for (i, error) in errors.iter_mut().enumerate() {
            *error = field.sub(word[i], field.mul(scales[i], values[i]));
        }
        Ok(())
    }
}

/// Sets `result` to the polynomial part of M times a series in 1/x, whose last coefficient is that of 1/x.
/// The M of a cyclic code has two terms, so this is then little more than a copy.
fn set_whole_part(field: &Gf, result: &mut Vec<u32>, nodes: &[u32], series: &[u32]) {
    result.clear();
    result.resize(nodes.len() - 1, 0);
    for (degree, &term) in nodes.iter().enumerate() {
        field.add_scaled(result, term, &series[series.len() - degree..]);
    }
    poly::trim(result);
}
