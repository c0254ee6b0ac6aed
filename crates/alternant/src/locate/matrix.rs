//! Errors by matrix products, for any points and multipliers and on every backend.
//!
//! With a locator σ of length L, the errors and erasures are at the roots of Λ(x) = x^L σ(1/x), the
//! point 0 included. Their values are Ω(a) / (h Λ'(a)), where Ω(x) = x^(L-1) ω(1/x).

use alternant_kernels::{Aligned, KeyEquation, RootScratch, VectorField};

use super::{Locator, Pattern, Refusal};
use crate::algebra::quartic;
use crate::plan::Plan;
use crate::plan::tables::{Powers, Unit, line};
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;
use crate::trace::Trace;

/// The bits in the largest field whose matrix of powers stays in the cache.
const CACHED_DEGREE: u32 = 12;

pub(super) struct ByMatrix<E: Unit> {
    key_equation: KeyEquation<E>,
    syndromes: Vec<E>,
    erased: Vec<E>,
    evaluator: Evaluator<E>,
}

/// Evaluates the solution of the key equation.
struct Evaluator<E: Unit> {
    field: Arc<VectorField<E>>,
    powers: Arc<Powers<E>>,
    scratch: Option<RootScratch<E>>,
    points: Vec<E>,
    above: Aligned<E>,
    below: Aligned<E>,
}

impl<E: Unit> ByMatrix<E> {
    pub fn new(plan: &Plan) -> Self {
        let field = plan.vectors();
        let powers = plan.powers();
        let evaluator = Evaluator {
            scratch: powers.finder.as_ref().map(|finder| finder.scratch(&field)),
            field,
            powers,
            points: Vec::with_capacity(plan.checks),
            above: line(plan.length()),
            below: line(plan.length()),
        };
        Self {
            key_equation: KeyEquation::new(plan.checks),
            syndromes: vec![E::default(); plan.checks],
            erased: Vec::with_capacity(plan.checks),
            evaluator,
        }
    }
}

impl<E: Unit> Locator for ByMatrix<E> {
    fn locate(
        &mut self,
        received: &Received<'_>,
        syndromes: Symbols<'_>,
        pattern: &mut Pattern,
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Received { plan, first, erased, .. } = *received;
        let evaluator = &mut self.evaluator;
        let syndromes = syndromes.in_form(&mut self.syndromes);
        self.erased.clear();
        self.erased.extend(erased.iter().map(|&position| E::truncate(plan.points[first + position])));
        let (sigma, omega) =
            self.key_equation.solve(&evaluator.field, syndromes, &self.erased).ok_or(Refusal::TOO_MANY)?;
        let degree = omega.len();
        pattern.fill(|positions, values| {
            if degree == erased.len() {
                positions[..degree].copy_from_slice(erased);
            } else if evaluator.find_roots(received, sigma, positions) != degree {
                return None;
            }
            if plan.is_binary() && erased.is_empty() {
                values[..degree].fill(1);
            } else {
                evaluator.find_values(received, sigma, omega, &positions[..degree], values);
            }
            Some(degree)
        })
    }
}

impl<E: Unit> Evaluator<E> {
    /// Writes the word's positions whose points are roots of Λ, ascending, and counts them. No
    /// polynomial has more roots than its degree.
    #[inline]
    fn find_roots(&mut self, received: &Received<'_>, sigma: &[E], roots: &mut [usize]) -> usize {
        let field = &*self.field;
        let Powers { matrix, finder, positions } = &*self.powers;
        let window = received.first..received.first + received.symbols.len();
        let mut count = 0;
        let mut found = |position: usize| {
            if window.contains(&position) {
                roots[count] = position - window.start;
                count += 1;
            }
        };
        let mut found_element =
            |element: usize| positions[element].into_iter().for_each(|position| found(position.into()));
        match (finder, &mut self.scratch, sigma) {
            (_, _, [highest, lower @ ..]) if !positions.is_empty() && lower.len() <= quartic::MAX_DEGREE => {
                let mut monic = [0; quartic::MAX_DEGREE];
                monic
                    .iter_mut()
                    .zip(lower)
                    .for_each(|(term, &value)| *term = field.div(value, *highest).into());
                quartic::for_each_root(received.plan.gf(), &monic[..lower.len()], |root| {
                    found_element(root as usize)
                });
                roots[..count].sort_unstable();
            }
            (Some(finder), Some(scratch), _) if finder.serves(sigma.len() - 1) => {
                field.zeros(finder.values(field, sigma, scratch), found_element);
                roots[..count].sort_unstable();
            }
            _ => {
                matrix.combine(field, sigma.iter().rev().copied().enumerate(), &mut self.above);
                field.zeros(&self.above, found);
            }
        }
        count
    }

    /// Forney's formula at each root.
    #[inline]
    fn find_values(
        &mut self,
        received: &Received<'_>,
        sigma: &[E],
        omega: &[E],
        roots: &[usize],
        values: &mut [u32],
    ) {
        let Received { plan, first, .. } = *received;
        let Self { field, powers, points, above, below, .. } = self;
        let degree = roots.len();
        // Few roots among many points are quicker one at a time, but less so once the tables outgrow the cache.
        let misses = if plan.gf().degree > CACHED_DEGREE { 2 } else { 1 };
        let everywhere = field.speedup() * degree * misses >= plan.length();
        let slope = sigma[..degree].iter().rev().copied().enumerate().step_by(2);
        if everywhere {
            powers.matrix.combine(field, omega.iter().rev().copied().enumerate(), above);
            powers.matrix.combine(field, slope, below);
        } else {
            points.clear();
            points.extend(roots.iter().map(|position| E::truncate(plan.points[first + position])));
            field.evaluate(omega.iter().copied(), points, above);
            points.iter_mut().for_each(|point| *point = field.mul(*point, *point));
            field.evaluate(slope.rev().map(|term| term.1), points, below);
        }
        for (index, (value, position)) in values.iter_mut().zip(roots).enumerate() {
            let at = if everywhere { first + position } else { index };
            let divisor = field.mul(below[at], E::truncate(plan.multipliers[first + position]));
            *value = field.div(above[at], divisor).into();
        }
    }
}
