//! Errors by matrix products, for any points and multipliers and on every backend.
//!
//! With a locator σ of length L, the errors and erasures are at the roots of Λ(x) = x^L σ(1/x), the
//! point 0 included. Their values are Ω(a) / (h Λ'(a)), where Ω(x) = x^(L-1) ω(1/x).

use alternant_kernels::{Aligned, KeyEquation, SieveScratch, VectorField};

use super::{Locator, Pattern, Refusal};
use crate::algebra::quartic;
use crate::plan::Plan;
use crate::plan::roots::RootTables;
use crate::plan::tables::{Unit, line};
use crate::prelude::*;
use crate::symbol::{Sealed, Symbols};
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
    tables: Arc<RootTables<E>>,
    scratch: Option<SieveScratch>,
    points: Vec<E>,
    above: Aligned<E>,
    below: Aligned<E>,
}

impl<E: Unit> ByMatrix<E> {
    pub fn new(plan: &Plan) -> Self {
        let field = plan.vectors();
        let tables = plan.root_tables();
        let evaluator = Evaluator {
            scratch: tables.sieve.as_ref().map(|sieve| sieve.scratch(plan.gf().order as usize)),
            field,
            tables,
            points: Vec::with_capacity(plan.checks),
            above: line(plan.length()),
            below: line(plan.length()),
        };
        Self {
            key_equation: KeyEquation::new(plan.checks, plan.shortcuts()),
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
        let solved = received.ahead.filter(|_| erased.is_empty()).and_then(|ahead| {
            let (sigma, omega) = ahead.solution?;
            E::unwrap(Symbols::U16(sigma)).zip(E::unwrap(Symbols::U16(omega)))
        });
        let (sigma, omega) = match solved {
            Some(solution) => solution,
            None => {
                let syndromes = syndromes.in_form(&mut self.syndromes);
                self.erased.clear();
                self.erased.extend(erased.iter().map(|&position| E::truncate(plan.points[first + position])));
                self.key_equation.solve(&evaluator.field, syndromes, &self.erased).ok_or(Refusal::TOO_MANY)?
            }
        };
        let degree = sigma.len() - 1;
        let positions = &mut pattern.positions[..degree];
        if degree == erased.len() {
            positions.copy_from_slice(erased);
        } else if evaluator.find_roots(received, sigma, positions) != degree {
            return Err(Refusal::ROOTS);
        }
        if plan.is_binary() && erased.is_empty() {
            pattern.values[..degree].fill(1);
        } else {
            evaluator.find_values(received, sigma, omega, positions, &mut pattern.values);
        }
        pattern.count = degree;
        Ok(())
    }
}

impl<E: Unit> Evaluator<E> {
    /// Writes the word's positions whose points are roots of Λ, ascending, and counts them. No
    /// polynomial has more roots than its degree.
    #[inline]
    fn find_roots(&mut self, received: &Received<'_>, sigma: &[E], roots: &mut [usize]) -> usize {
        let Self { field, tables, scratch, above, .. } = self;
        let window = received.first..received.first + received.symbols.len();
        let degree = sigma.len() - 1;
        let in_word = |position: usize| window.contains(&position).then(|| position - window.start);
        let place_of = |element: u32| in_word(tables.positions[element as usize]?.into());
        let mut count = 0;
        let mut found = |roots: &mut [usize], position: Option<usize>| {
            if let Some(position) = position {
                roots[count] = position;
                count += 1;
            }
        };
        let sieve = tables.sieve.as_ref().filter(|sieve| degree <= sieve.degree());

        if !tables.positions.is_empty() && degree <= quartic::MAX_DEGREE {
            let mut monic = [0; quartic::MAX_DEGREE];
            monic
                .iter_mut()
                .zip(&sigma[1..])
                .for_each(|(term, &value)| *term = field.div(value, sigma[0]).into());
            tables
                .solver
                .for_each_root(received.plan.gf(), &monic[..degree], |root| found(roots, place_of(root)));
        } else if let (Some(sieve), Some(scratch), Some(sigma)) =
            (sieve, scratch, u16::unwrap(E::wrap(sigma)))
        {
            if tables.sifts_points {
                let count = sieve.sift(sigma, window.clone(), scratch, roots);
                roots[..count].iter_mut().for_each(|root| *root -= window.start);
                return count;
            }
            for index in 0..sieve.sift(sigma, 0..tables.positions.len() - 1, scratch, roots) {
                found(roots, place_of(field.power(roots[index]).into()));
            }
            found(roots, place_of(0).filter(|_| sigma[degree] == 0));
        } else {
            tables.powers.combine(field, sigma.iter().rev().copied().enumerate(), above);
            field.zeros(above, |position| found(roots, in_word(position)));
            return count;
        }
        roots[..count].sort_unstable();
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
        let Self { field, tables, points, above, below, .. } = self;
        let degree = roots.len();
        // Few roots among many points are quicker one at a time, but less so once the tables outgrow the cache.
        let misses = if plan.gf().degree > CACHED_DEGREE { 2 } else { 1 };
        let everywhere = field.speedup() * degree * misses >= plan.length();
        let slope = sigma[..degree].iter().rev().copied().enumerate().step_by(2);
        if everywhere {
            tables.powers.combine(field, omega.iter().rev().copied().enumerate(), above);
            tables.powers.combine(field, slope, below);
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
