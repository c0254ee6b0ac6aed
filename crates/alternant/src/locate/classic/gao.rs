//! Gao's decoder: interpolate the word, and let Euclid's algorithm divide the errors out.
//!
//! The codewords are y_i b(a_i) with deg b < K = n - r. One variant drops the erased points. The
//! other keeps all points, so that the node polynomial M is prepared once, and multiplies by Γ.

use super::euclid::Euclid;
use super::{Method, Problem, Refusal};
use crate::algebra::{nodes, poly};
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
    euclid: Euclid,
}

impl Gao {
    pub fn new(plan: &Plan, keep_all: bool) -> Result<Self, BuildError> {
        if (plan.length() as u64).pow(2) * plan.gf().cost() > limits::WORK {
            refuse!("algorithm", "the code is too long for Gao's decoder over this field; use auto");
        }
        let capacity = plan.length() + 2 * plan.checks + 2;
        let [all_nodes, scales, nodes, gamma, interpolant, product] =
            [(); 6].map(|()| Vec::with_capacity(capacity));
        Ok(Self {
            keep_all,
            all_nodes,
            scales,
            nodes,
            gamma,
            interpolant,
            product,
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
        let Problem { field, points, multipliers, word, .. } = *problem;
        let Self { keep_all, all_nodes, scales, nodes, gamma, interpolant, product, euclid } = self;
        let (n, s) = (word.len(), problem.erased.len());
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
        poly::set(product, all_nodes);
        poly::divide(field, product, if *keep_all { &[1] } else { gamma }, nodes);

        // The weight of a point is v_i / (y_i M'(a_i)), which over all points is v_i h_i.
        let dropped = |i: usize| if *keep_all { 1 } else { poly::evaluate(field, gamma, points[i]) };
        let terms = (0..n).map(|i| (points[i], field.mul(field.mul(word[i], multipliers[i]), dropped(i))));
        nodes::interpolate(field, nodes, terms, interpolant, product);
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
        for (i, error) in errors.iter_mut().enumerate() {
            *error = field.sub(word[i], field.mul(scales[i], poly::evaluate(field, information, points[i])));
        }
        Ok(())
    }
}
