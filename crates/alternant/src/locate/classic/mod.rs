//! The decoders of the papers, over any field. Each is one file, written once over [`Arithmetic`].
//!
//! The word v has n symbols and r checks, and s erasures. With z_i = h_i (v_i - c_i), its syndromes are
//! S_j = Σ z_i a_i^j, and a decoder finds the few z_i that are not zero. All files use these names:
//!
//! | Name | Meaning |
//! | --- | --- |
//! | Γ, Λ | the products of x - a_i over the erasures, and over the errors |
//! | ν, σ | their reverses, the products of 1 - a_i x |
//! | T | the r - s *reduced* syndromes T_j = Σ z_i Γ(a_i) a_i^j, in which the erasures cancel |
//!
//! What touches every position is in `evaluator` and `power_sums`, on the kernels or by a transform.
//! A trace takes the plain steps instead. It shows the word with zeros at its erasures, as the papers do.

mod berlekamp_massey;
mod euclid;
mod evaluator;
mod gao;
mod key_equation;
mod lagrange;
mod patterson;
mod pgz;
mod power_sums;
mod reencoding;
mod sugiyama;

use alternant_kernels::Backend;
use berlekamp_massey::BerlekampMassey;
use gao::{Gao, Variant};
use lagrange::Lagrange;
use reencoding::Route;

use super::{Locator, Pattern, Problem, ProblemScratch, Refusal};
use crate::algebra::Arithmetic;
use crate::algebra::bytes::{BinaryBytes, OddBytes};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;
use crate::trace::Trace;
use crate::{Algorithm, BuildError};

/// Positions and their v_i - c_i, in any order. The entries for one position add up.
type Errors = Vec<(usize, u32)>;

/// A decoder of the papers, with its scratch.
trait Classic: Send + Sync + 'static {
    /// Whether it needs more than the syndromes.
    const READS_WORD: bool;

    /// Lists the errors of the problem's word, in a list that comes empty. One that reads only the syndromes
    /// lists every erasure too.
    fn solve(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        errors: &mut Errors,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal>;
}

/// An algorithm that stays within the designed radius.
pub(super) fn locator(plan: &Plan, algorithm: Algorithm) -> Result<Box<dyn Locator>, BuildError> {
    let field = plan.gf();
    let may_hurry = plan.backend != Backend::PORTABLE;
    let bytes = || (may_hurry && BinaryBytes::serves(field)).then(|| BinaryBytes::new(field, plan.vectors()));
    let lagrange = |route| Named::boxed(plan, || Ok(Lagrange::new(plan, route)), bytes);
    match algorithm {
        // Each arithmetic is one more copy of a decoder, so odd bytes have only the one that `auto` runs.
        Algorithm::Auto | Algorithm::BerlekampMassey if may_hurry && OddBytes::serves(field) => {
            Named::boxed(plan, || Ok(BerlekampMassey::new(plan)), || Some(OddBytes::new(field)))
        }
        Algorithm::Auto | Algorithm::BerlekampMassey => {
            Named::boxed(plan, || Ok(BerlekampMassey::new(plan)), bytes)
        }
        Algorithm::Sugiyama => Named::boxed(plan, || Ok(sugiyama::Sugiyama::new(plan)), bytes),
        Algorithm::Gao => Named::boxed(plan, || Gao::new(plan, Variant::DropErased), bytes),
        Algorithm::GaoLocator => Named::boxed(plan, || Gao::new(plan, Variant::KeepAll), bytes),
        Algorithm::Pgz => Named::boxed(plan, || pgz::Pgz::new(plan), bytes),
        Algorithm::Lagrange => lagrange(None),
        Algorithm::LagrangeParallel => lagrange(Some(Route::Parallel)),
        Algorithm::LagrangeA2 => lagrange(Some(Route::A2)),
        Algorithm::LagrangeA3 => lagrange(Some(Route::A3)),
        Algorithm::Patterson => Named::boxed(plan, || patterson::Patterson::new(plan), bytes),
        Algorithm::Groebner
        | Algorithm::GuruswamiSudan
        | Algorithm::Gmd
        | Algorithm::StochasticErasures
        | Algorithm::Chase
        | Algorithm::Osd => unreachable!("these are searches"),
    }
}

/// The adapter that makes a [`Locator`] of a [`Classic`].
struct Named<C, A> {
    classic: C,
    /// An arithmetic that is quicker than the field's own.
    quick: Option<A>,
    problem: ProblemScratch,
    errors: Errors,
}

impl<C: Classic, A: Arithmetic + Send + Sync + 'static> Named<C, A> {
    /// The parts are made here, so that the caller's frame needs no room for those of every decoder.
    #[inline(never)]
    fn boxed(
        plan: &Plan,
        classic: impl FnOnce() -> Result<C, BuildError>,
        quick: impl FnOnce() -> Option<A>,
    ) -> Result<Box<dyn Locator>, BuildError> {
        Ok(Box::new(Self {
            classic: classic()?,
            quick: quick(),
            problem: ProblemScratch::new(plan),
            errors: Vec::with_capacity(plan.length() + 2 * plan.checks),
        }))
    }
}

impl<C: Classic, A: Arithmetic + Send + Sync> Locator for Named<C, A> {
    fn locate(
        &mut self,
        received: &Received<'_>,
        syndromes: Symbols<'_>,
        pattern: &mut Pattern,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Self { classic, quick, problem, errors } = self;
        let radius = (syndromes.len() - received.erased.len()) / 2;
        let has_zeros = C::READS_WORD || trace.is_on();
        let problem = if has_zeros {
            problem.pose(received, syndromes, radius)
        } else {
            problem.pose_syndromes(received, syndromes, radius)
        };
        errors.clear();
        match quick {
            Some(field) if !trace.is_on() => classic.solve(field, &problem, errors, trace)?,
            _ => classic.solve(problem.field, &problem, errors, trace)?,
        }
        if trace.is_on() {
            show_errors(&problem, errors, trace);
        }
        if has_zeros {
            // What stood at an erasure is part of its difference.
            let Received { plan, symbols, erased, .. } = *received;
            errors.extend(erased.iter().map(|&i| (i, plan.alphabet.element(symbols.get(i)))));
        }
        propose(received, errors, pattern)
    }

    fn traces(&self) -> bool {
        true
    }
}

fn show_errors(problem: &Problem<'_>, errors: &Errors, trace: &mut Trace<'_>) {
    let mut by_position = vec![0; problem.points.len()];
    for &(position, value) in errors {
        by_position[position] = problem.field.add(by_position[position], value);
    }
    problem.show_errors(&by_position, trace);
}

/// Makes a pattern of the errors, among which is every erasure.
fn propose(received: &Received<'_>, errors: &mut Errors, pattern: &mut Pattern) -> Result<(), Refusal> {
    let Received { plan, erased, .. } = *received;
    let is_pattern_already = erased.is_empty() && errors.is_sorted_by(|(a, _), (b, _)| a < b);
    if is_pattern_already {
        for &(position, value) in errors.iter().filter(|&&(_, value)| value != 0) {
            pattern.push(position, value)?;
        }
        return Ok(());
    }
    errors.sort_unstable_by_key(|&(position, _)| position);
    for entries in errors.chunk_by(|(a, _), (b, _)| a == b) {
        let (position, _) = entries[0];
        let value = entries.iter().fold(0, |sum, &(_, value)| plan.gf().add(sum, value));
        if value != 0 || erased.binary_search(&position).is_ok() {
            pattern.push(position, value)?;
        }
    }
    Ok(())
}

/// From the sums S_j of z_i a_i^j, sets those of z_i P(a_i) a_i^j: T_j = sum of P_u S_(j+u).
/// With Γ for P, these are the reduced syndromes, in which the erasures cancel.
fn reduce(field: &impl Arithmetic, polynomial: &[u32], sums: &[u32], reduced: &mut Vec<u32>) {
    reduced.clear();
    reduced.resize(sums.len() + 1 - polynomial.len(), 0);
    for (shift, &coefficient) in polynomial.iter().enumerate() {
        field.add_scaled(reduced, coefficient, &sums[shift..]);
    }
}

/// The most terms in any polynomial of a syndrome decoder: a product of two of degree r, and one to spare.
fn most_terms(plan: &Plan) -> usize {
    2 * plan.checks + 2
}

/// An empty vector with room for those, so that decoding does not allocate.
fn scratch<T>(plan: &Plan) -> Vec<T> {
    Vec::with_capacity(most_terms(plan))
}

#[cfg(test)]
mod tests;
