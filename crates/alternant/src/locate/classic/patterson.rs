//! Patterson's algorithm, for a binary Goppa code whose g is square-free and of degree t.
//!
//! The monic locator Λ = a² + x b² satisfies Λ S = Λ' = b² modulo g, where S is the sum of v_i / (x - a_i).
//! So a = b sqrt(1/S + x), and Euclid's algorithm finds the small a and b. If g is reducible, S may
//! share a factor d with it; then d divides b, and the same holds modulo g / d.
//!
//! Erasures are tried as all zeros and as all ones: one of the two has at most half of them wrong.

use super::euclid::Euclid;
use super::evaluator::Evaluator;
use super::{Method, Problem, Refusal, scratch};
use crate::BuildError;
use crate::algebra::{Gf, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

pub(super) struct Patterson {
    g: Vec<u32>,
    /// The square root of x modulo g.
    root_of_x: Vec<u32>,
    /// 1 / g(a_i).
    inverses: Vec<u32>,
    euclid: Euclid,
    evaluator: Evaluator,
    scratch: [Vec<u32>; 6],
    roots: Vec<usize>,
}

/// Sets `half` to the square root of the even part of `poly`, or of its odd part over x.
fn half_root(field: &Gf, poly: &[u32], odd: bool, half: &mut Vec<u32>) {
    half.clear();
    half.extend(
        poly.iter().skip(odd.into()).step_by(2).map(|&coefficient| field.pow(coefficient, field.order / 2)),
    );
    poly::trim(half);
}

/// Leaves in the cofactor the inverse of `poly` modulo `modulus`, to which it is coprime.
fn invert(field: &Gf, euclid: &mut Euclid, modulus: &[u32], poly: &[u32]) {
    euclid.run(field, modulus, poly, 1, &mut Trace::default());
    field.scale(&mut euclid.cofactor, field.inv(euclid.remainder[0]));
}

impl Patterson {
    pub fn new(plan: &Plan) -> Result<Self, BuildError> {
        let g = match &plan.goppa {
            None => {
                refuse!("algorithm", "patterson works modulo a Goppa polynomial, and this is no Goppa code")
            }
            Some(_) if !plan.is_binary() => refuse!(
                "algorithm",
                "patterson needs binary symbols, since it relies on every error having the value 1"
            ),
            Some(g) if plan.checks < 2 * (g.len() - 1) => {
                refuse!("algorithm", "patterson takes square roots modulo g, so g must be square-free")
            }
            Some(g) => g.clone(),
        };
        // With g = even² + x odd², x is (even / odd)² modulo g.
        let field = plan.gf();
        let mut euclid = Euclid::new(2 * plan.checks + 2);
        let mut half = Vec::new();
        half_root(field, &g, true, &mut half);
        invert(field, &mut euclid, &g, &half);
        half_root(field, &g, false, &mut half);
        let mut root_of_x = poly::product(field, &half, &euclid.cofactor);
        poly::divide(field, &mut root_of_x, &g, &mut half);
        let inverses = plan.points.iter().map(|&point| field.inv(poly::evaluate(field, &g, point))).collect();
        Ok(Self {
            g,
            root_of_x,
            inverses,
            euclid,
            evaluator: Evaluator::for_locators(plan),
            scratch: [(); 6].map(|()| scratch(plan)),
            roots: scratch(plan),
        })
    }

    /// Leaves in `self.roots` the errors of the word whose erasures are filled with `fill`.
    fn trial(&mut self, problem: &Problem<'_>, fill: u32, trace: &mut Trace<'_>) -> Result<(), Refusal> {
        let field = problem.field;
        let Self { g, root_of_x, inverses, euclid, evaluator, scratch, roots } = self;
        let [syndrome, common, modulus, first, second, spare] = scratch;
        let t = g.len() - 1;
        first.clear();
        first.resize(t, 0);
        let ones = (0..problem.word.len())
            .filter(|&i| problem.word[i] == 1)
            .chain(problem.erased.iter().copied().filter(|_| fill == 1));
        ones.for_each(|i| field.add_geometric(first, inverses[i], problem.points[i]));
        syndrome.clear();
        syndrome.extend((1..=t).map(|k| field.dot(&g[k..], &*first)));
        poly::trim(syndrome);
        if !problem.erased.is_empty() {
            trace.step("fill", "A trial with one value at every erasure", &[("fill", Value::Element(fill))]);
        }
        let values = [("syndromes_g", Value::Elements(first)), ("syndrome", Value::Polynomial(syndrome))];
        trace.step(
            "syndromes",
            "The sums of v_i a_i^j / g(a_i), and S, the sum of v_i / (x - a_i) modulo g",
            &values,
        );
        roots.clear();
        if syndrome.is_empty() {
            return Ok(());
        }

        // Run to the end, Euclid's algorithm leaves a cofactor that is a multiple of g / d.
        euclid.run(field, g, syndrome, 0, &mut Trace::default());
        poly::set(modulus, &euclid.cofactor);
        poly::set(first, g);
        poly::divide(field, first, modulus, common);
        poly::divide(field, syndrome, modulus, spare);
        invert(field, euclid, modulus, syndrome);
        poly::set(syndrome, &euclid.cofactor);
        trace.step(
            "inverse",
            "1/S, modulo g or the part of g that is coprime to S",
            &[("inverse", Value::Polynomial(syndrome))],
        );
        poly::add_shifted(field, syndrome, 1, 1, &[1]);
        half_root(field, syndrome, false, first);
        half_root(field, syndrome, true, second);
        poly::add_product(field, first, 1, second, root_of_x);
        poly::divide(field, first, modulus, spare);
        trace.step(
            "square-root",
            "The square root of 1/S + x",
            &[("radicand", Value::Polynomial(syndrome)), ("square_root", Value::Polynomial(first))],
        );

        poly::set_product(field, second, first, common);
        poly::divide(field, second, modulus, spare);
        euclid.run(field, modulus, second, t + 1, trace);
        poly::set_product(field, second, &euclid.cofactor, common);
        let halves = [("a", Value::Polynomial(&euclid.remainder)), ("b", Value::Polynomial(second))];
        trace.step(
            "halves",
            "The small a(x) and b(x) with a = b times that root; the locator is a^2 + x b^2",
            &halves,
        );
        poly::set_product(field, spare, second, second);
        poly::set_product(field, first, &euclid.remainder, &euclid.remainder);
        poly::add_shifted(field, first, 1, 1, spare);
        poly::make_monic(field, first);
        evaluator.find_roots(&Problem { erased: &[], ..*problem }, first, roots, trace)
    }
}

impl Method for Patterson {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let (erased, mut refusal) = (problem.erased, Refusal::TOO_MANY);
        for fill in 0..=u32::from(!erased.is_empty()) {
            if let Err(reason) = self.trial(problem, fill, trace) {
                refusal = reason;
                continue;
            }
            let count = self.roots.iter().filter(|position| erased.binary_search(position).is_err()).count();
            if 2 * count + erased.len() <= problem.syndromes.len() {
                erased.iter().for_each(|&position| errors[position] = fill);
                self.roots.iter().for_each(|&position| errors[position] ^= 1);
                return Ok(());
            }
        }
        Err(refusal)
    }
}
