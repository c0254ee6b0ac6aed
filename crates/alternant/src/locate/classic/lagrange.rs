//! Kubitsky's decoders for Lagrange codes, which serve every family.
//!
//! The erased nodes are dropped, and the others get the weights w_i = h_i Γ(a_i). Four routes lead to
//! the same r - s reduced syndromes T. Errors are corrected from those, and erasures filled afterwards.

use super::berlekamp_massey::Register;
use super::evaluator::Evaluator;
use super::{Method, Problem, Refusal, scratch};
use crate::algebra::{nodes, poly};
use crate::encode::lagrange::{parallel, sequential};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    /// From the syndromes, which can be summed before the erasures are known.
    Streaming,
    /// From re-encoding each check symbol on its own.
    Parallel,
    /// From re-encoding in sequence, fed the recomputed check symbols.
    A2,
    /// From re-encoding in sequence, fed the received check symbols.
    A3,
}

pub(super) struct Lagrange {
    route: Route,
    register: Register,
    evaluator: Evaluator,
    /// For each unerased position.
    nodes: Vec<u32>,
    weights: Vec<u32>,
    received: Vec<u32>,
    recomputed: Vec<u32>,
    terms: Vec<u32>,
    reduced: Vec<u32>,
    locator: Vec<u32>,
    roots: Vec<usize>,
}

impl Lagrange {
    pub fn new(plan: &Plan, route: Route) -> Self {
        let [nodes, weights, received, recomputed, terms] =
            [(); 5].map(|()| Vec::with_capacity(plan.length()));
        Self {
            route,
            register: Register::new(plan),
            evaluator: Evaluator::for_locators(plan),
            nodes,
            weights,
            received,
            recomputed,
            terms,
            reduced: scratch(plan),
            locator: scratch(plan),
            roots: scratch(plan),
        }
    }

    /// The reduced syndromes, from the residuals at the last r - s nodes.
    fn reencode(&mut self, problem: &Problem<'_>, trace: &mut Trace<'_>) {
        let field = problem.field;
        let Self { route, nodes, weights, received, recomputed, terms, reduced, locator: phi, .. } = self;
        for list in [&mut *nodes, &mut *weights, &mut *received, &mut *reduced] {
            list.clear();
        }
        for i in problem.unerased() {
            nodes.push(problem.points[i]);
            weights.push(
                field.mul(
                    problem.multipliers[i],
                    field.product_at(problem.points[i], problem.erased_points()),
                ),
            );
            received.push(problem.word[i]);
        }
        let k = problem.word.len() - problem.syndromes.len();
        recomputed.clone_from(received);
        terms.resize(nodes.len(), 0);
        match route {
            Route::Parallel => parallel(field, nodes, weights, k, recomputed),
            _ => sequential(
                field,
                nodes,
                weights,
                k,
                recomputed,
                (*route == Route::A3).then_some(&received[..]),
                terms,
            ),
        }
        let residuals = &mut recomputed[k..];
        for (residual, &symbol) in residuals.iter_mut().zip(&received[k..]) {
            *residual = field.sub(symbol, *residual);
        }
        trace.step(
            "residuals",
            "Received minus recomputed, at the check nodes",
            &[("residuals", Value::Elements(residuals))],
        );

        let weighted = (k..nodes.len()).map(|j| (nodes[j], field.mul(residuals[j - k], weights[j])));
        if *route == Route::A3 {
            // φ has the check nodes after this one as its roots.
            poly::set(phi, &[1]);
            for (node, term) in weighted.rev() {
                reduced.push(
                    field.sub(field.mul(term, poly::evaluate(field, phi, node)), field.dot(reduced, &*phi)),
                );
                poly::add_root(field, phi, node);
            }
        } else {
            reduced.resize(nodes.len() - k, 0);
            weighted.for_each(|(node, term)| field.add_geometric(reduced, term, node));
        }
    }
}

impl Method for Lagrange {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Problem { field, points, multipliers, word, erased, .. } = *problem;
        if self.route == Route::Streaming {
            problem.show_syndromes(trace);
            problem.reduce_syndromes(&mut self.locator, &mut self.reduced);
        } else {
            self.reencode(problem, trace);
        }
        let Self { register, evaluator, nodes, terms: sums, reduced, locator, roots, .. } = self;
        trace.step(
            "reduced-syndromes",
            "The syndromes in which the erasures cancel",
            &[("reduced_syndromes", Value::Elements(reduced))],
        );

        // Reversing over the length, and not the degree, keeps a root at 0.
        let length = register.synthesise(field, reduced, trace)?;
        locator.clone_from(&register.sigma);
        locator.resize(length + 1, 0);
        locator.reverse();
        evaluator.find_roots(problem, locator, roots, trace)?;
        nodes.clear();
        nodes.extend(roots.iter().map(|&i| points[i]));
        nodes::solve_vandermonde(field, nodes, &mut reduced[..length]);
        let weight =
            |i: usize| field.mul(multipliers[i], field.product_at(points[i], problem.erased_points()));
        roots.iter().zip(&*reduced).for_each(|(&i, &delta)| errors[i] = field.div(delta, weight(i)));
        let total = |errors: &[u32], weight: &dyn Fn(usize) -> u32| {
            (0..word.len())
                .fold(0, |sum, i| field.add(sum, field.mul(field.sub(word[i], errors[i]), weight(i))))
        };
        if !reduced.is_empty() {
            self_check(
                "Self-check: the corrected symbols times the weights w_i add up to 0",
                total(errors, &weight),
                trace,
            )?;
        }

        // The first s syndromes of the corrected word come from the erasures alone.
        sums.clear();
        sums.extend(&problem.syndromes[..erased.len()]);
        for &i in roots.iter() {
            field.add_geometric(sums, field.neg(field.mul(errors[i], multipliers[i])), points[i]);
        }
        nodes.clear();
        nodes.extend(problem.erased_points());
        nodes::solve_vandermonde(field, nodes, sums);
        erased.iter().zip(&*sums).for_each(|(&i, &z)| errors[i] = field.div(z, multipliers[i]));
        if !erased.is_empty() {
            self_check(
                "Self-check: all the symbols times the multipliers h_i add up to 0",
                total(errors, &|i| multipliers[i]),
                trace,
            )?;
        }
        Ok(())
    }
}

/// One row of the parity check. It can expose a fault in the arithmetic, but never a miscorrection.
fn self_check(description: &str, sum: u32, trace: &mut Trace<'_>) -> Result<(), Refusal> {
    trace.step("self-check", description, &[("sum", Value::Element(sum))]);
    if sum == 0 { Ok(()) } else { Err(Refusal::Uncorrectable("a self-check failed")) }
}
