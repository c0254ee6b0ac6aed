//! Patterson's algorithm, for a binary Goppa code whose g is square-free and of degree t.
//!
//! The monic locator Λ = a² + x b² satisfies Λ S = Λ' = b² modulo g, where S is the sum of v_i / (x - a_i).
//! So a = b sqrt(1/S + x), and Euclid's algorithm finds the small a and b. If g is reducible, S may
//! share a factor d with it; then d divides b, and the same holds modulo g / d.
//!
//! Erasures are tried as all zeros and as all ones: one of the two has at most half of them wrong.

use core::mem::swap;

use super::euclid::Euclid;
use super::evaluator::Evaluator;
use super::{Classic, Errors, Problem, Refusal, reduce, scratch};
use crate::BuildError;
use crate::algebra::{Arithmetic, poly};
use crate::plan::Plan;
use crate::prelude::*;
use crate::trace::{Trace, Value};

pub(super) struct Patterson {
    g: Vec<u32>,
    /// The square root of x modulo g.
    root_of_x: Vec<u32>,
    euclid: Euclid,
    evaluator: Evaluator,
    scratch: [Vec<u32>; 6],
    roots: Vec<usize>,
}

/// Sets `half` to the square root of the even part of `poly`, or of its odd part over x.
fn half_root(field: &impl Arithmetic, poly: &[u32], odd: bool, half: &mut Vec<u32>) {
    half.clear();
    half.extend(
        poly.iter().skip(odd.into()).step_by(2).map(|&coefficient| field.characteristic_root(coefficient)),
    );
    poly::trim(half);
}

/// Runs Euclid's algorithm to its end. If `poly` is coprime to `modulus`, gives its inverse.
/// In any case the last cofactor is a multiple of the modulus over their common factor.
fn invert<'a>(
    field: &impl Arithmetic,
    euclid: &'a mut Euclid,
    modulus: &[u32],
    poly: &[u32],
) -> Option<&'a [u32]> {
    euclid.run(field, modulus, poly, 0, &mut Trace::default());
    let [common] = euclid.previous_remainder[..] else { return None };
    field.scale(&mut euclid.previous_cofactor, field.inv(common));
    Some(&euclid.previous_cofactor)
}

/// Adds x^`shift` times the square of `half`. In characteristic 2, each term squares on its own.
fn add_square(field: &impl Arithmetic, poly: &mut Vec<u32>, shift: usize, half: &[u32]) {
    poly.resize(poly.len().max(2 * half.len() + shift), 0);
    for (term, &root) in poly[shift..].iter_mut().step_by(2).zip(half) {
        *term = field.add(*term, field.mul(root, root));
    }
    poly::trim(poly);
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
        let inverse = invert(field, &mut euclid, &g, &half).expect("g is coprime to its derivative");
        half_root(field, &g, false, &mut half);
        let mut root_of_x = poly::product(field, &half, inverse);
        poly::divide(field, &mut root_of_x, &g, &mut half);
        Ok(Self {
            g,
            root_of_x,
            euclid,
            evaluator: Evaluator::for_locators(plan),
            scratch: [(); 6].map(|()| scratch(plan)),
            roots: scratch(plan),
        })
    }

    /// Leaves in `self.roots` the errors of the word whose erasures are filled with `fill`.
    fn trial(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        fill: u32,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Self { g, root_of_x, euclid, evaluator, scratch, roots } = self;
        let [syndrome, common, modulus, first, second, spare] = scratch;
        let t = g.len() - 1;
        // The code's multipliers are 1 / g(a_i)², so a factor g turns its syndromes into those for 1 / g(a_i).
        second.clear();
        second.extend_from_slice(problem.syndromes);
        for &i in problem.erased.iter().filter(|_| fill == 1) {
            field.add_geometric(second, problem.multipliers[i], problem.points[i]);
        }
        reduce(field, g, second, first);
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

        let is_coprime = invert(field, euclid, g, syndrome).is_some();
        // A constant d only scales a and b, which nothing but a trace shows.
        let has_common = !is_coprime || trace.is_on();
        if has_common {
            poly::set(modulus, &euclid.cofactor);
            poly::set(first, g);
            poly::divide(field, first, modulus, common);
        }
        let modulus = if has_common { &*modulus } else { &*g };
        if !is_coprime {
            poly::divide(field, syndrome, modulus, spare);
            invert(field, euclid, modulus, syndrome).expect("g is square-free, so d is coprime to g / d");
        }
        swap(syndrome, &mut euclid.previous_cofactor);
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

        if has_common {
            poly::set_product(field, second, first, common);
            poly::divide(field, second, modulus, spare);
            euclid.run(field, modulus, second, t + 1, trace);
            poly::set_product(field, second, &euclid.cofactor, common);
        } else {
            euclid.run(field, modulus, first, t + 1, trace);
            swap(second, &mut euclid.cofactor);
        }
        let halves = [("a", Value::Polynomial(&euclid.remainder)), ("b", Value::Polynomial(second))];
        trace.step(
            "halves",
            "The small a(x) and b(x) with a = b times that root; the locator is a^2 + x b^2",
            &halves,
        );
        first.clear();
        add_square(field, first, 0, &euclid.remainder);
        add_square(field, first, 1, second);
        poly::make_monic(field, first);
        evaluator.find_roots(field, &Problem { erased: &[], ..*problem }, first, roots, trace)
    }
}

impl Classic for Patterson {
    const READS_WORD: bool = false;

    fn solve(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let erased = problem.erased;
        let mut refusal = Refusal::TOO_MANY;
        for fill in 0..=u32::from(!erased.is_empty()) {
            if let Err(reason) = self.trial(field, problem, fill, trace) {
                refusal = reason;
                continue;
            }
            let count = self.roots.iter().filter(|position| erased.binary_search(position).is_err()).count();
            if 2 * count + erased.len() <= problem.syndromes.len() {
                errors.extend(erased.iter().map(|&position| (position, fill)));
                errors.extend(self.roots.iter().map(|&position| (position, 1)));
                return Ok(());
            }
        }
        Err(refusal)
    }
}
