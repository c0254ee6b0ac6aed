//! Errors by matrix products, for any points and multipliers and on every backend.
//!
//! With a locator σ of length L, the errors and erasures are at the roots of Λ(x) = x^L σ(1/x), the
//! point 0 included. Their values are Ω(a) / (h Λ'(a)), where Ω(x) = x^(L-1) ω(1/x).

use alternant_kernels::{Aligned, KeyEquation, VectorField};

use super::roots::RootFinder;
use super::{Locator, Pattern, Refusal};
use crate::plan::Plan;
use crate::plan::roots::RootTables;
use crate::plan::tables::{Unit, line};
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
    finder: RootFinder<E>,
    evaluator: Evaluator<E>,
}

/// Finds the values of the errors.
struct Evaluator<E: Unit> {
    field: Arc<VectorField<E>>,
    tables: Arc<RootTables<E>>,
    /// The square of each root, and the values there of Ω's even part, its odd part and Λ'.
    squares: Vec<E>,
    parts: Vec<[E; 3]>,
    /// Ω and Λ' at every point.
    above: Aligned<E>,
    below: Aligned<E>,
}

impl<E: Unit> ByMatrix<E> {
    pub fn new(plan: &Plan) -> Self {
        let evaluator = Evaluator {
            field: plan.vectors(),
            tables: plan.root_tables(),
            squares: Vec::with_capacity(plan.checks),
            parts: vec![[E::default(); 3]; plan.checks],
            above: line(plan.length()),
            below: line(plan.length()),
        };
        Self {
            key_equation: KeyEquation::new(plan.checks, plan.shortcuts()),
            syndromes: vec![E::default(); plan.checks],
            erased: Vec::with_capacity(plan.checks),
            finder: RootFinder::new(plan),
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
        } else if self.finder.find(received, sigma, positions) != degree {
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
        let Self { field, tables, squares, parts, above, below } = self;
        let field = &**field;
        let degree = roots.len();
        // Few roots among many points are quicker one at a time, but less so once the tables outgrow the cache.
        let misses = if plan.gf().degree > CACHED_DEGREE { 2 } else { 1 };
        // Their cost rises in steps of about eight, and beside a vector of bytes each counts double.
        let cost = degree.next_multiple_of(8) * 2 / size_of::<E>();
        let everywhere = degree > 2 && field.speedup() * cost * misses >= plan.length();
        let multipliers = &plan.multipliers[first..];
        if everywhere {
            let slope = sigma[..degree].iter().rev().copied().enumerate().step_by(2);
            tables.powers.combine(field, omega.iter().rev().copied().enumerate(), above);
            tables.powers.combine(field, slope, below);
            for (value, &position) in values.iter_mut().zip(roots) {
                let divisor = field.mul(below[first + position], E::truncate(multipliers[position]));
                *value = field.div(above[first + position], divisor).into();
            }
            return;
        }

        // Ω(a) = even(a²) + a odd(a²), and Λ' has only even powers. So all three are polynomials in a².
        let point = |position: usize| E::truncate(plan.points[first + position]);
        squares.clear();
        squares.extend(roots.iter().map(|&position| field.mul(point(position), point(position))));
        let terms = ((degree + 1) % 2..degree).step_by(2).map(|index| {
            let odd = index.checked_sub(1).map_or(E::default(), |before| omega[before]);
            [omega[index], odd, sigma[index]]
        });
        field.evaluate(terms, squares, parts);
        for ((value, &position), &[even, odd, slope]) in values.iter_mut().zip(roots).zip(&*parts) {
            let divisor = field.mul(slope, E::truncate(multipliers[position]));
            *value = field.div(even ^ field.mul(point(position), odd), divisor).into();
        }
    }
}
