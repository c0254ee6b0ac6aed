//! A polynomial's value at every point of a codeword: the stage that most of the papers' decoders spend most on.
//!
//! It is a product with the matrix of the points' powers, which for a cyclic code is the DFT. Where the
//! kernels have no such matrix, it is a fast Fourier transform if that pays, and else Horner's rule.

use alternant_kernels::{Aligned, Backend, VectorField};

use super::{Problem, Refusal, scratch};
use crate::algebra::bytes::BinaryBytes;
use crate::algebra::fourier::{Fourier, FourierScratch};
use crate::algebra::{Arithmetic, for_each_where, poly};
use crate::plan::roots::RootTables;
use crate::plan::tables::line;
use crate::plan::{Linear, Plan};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::trace::{Trace, Value};

pub(super) struct Evaluator {
    terms: usize,
    /// Row j is a_i^j for each i.
    powers: Option<Linear>,
    fourier: Option<(Fourier, FourierScratch)>,
    /// Those of the few positions that are asked for.
    points: Vec<u32>,
    values: Vec<u32>,
    bytes: Option<Bytes>,
}

/// For a locator's roots and its values there, in a field of bytes: the tables that `auto` has for them.
struct Bytes {
    vectors: Arc<VectorField<u8>>,
    tables: Arc<RootTables<u8>>,
    /// The most terms that the tables serve.
    terms: usize,
    values: Aligned<u8>,
}

impl Bytes {
    fn new(plan: &Plan) -> Option<Self> {
        let serves = BinaryBytes::serves(plan.gf()) && plan.backend != Backend::PORTABLE;
        serves.then(|| Self {
            vectors: plan.vectors(),
            tables: plan.root_tables(),
            terms: plan.checks + 1,
            values: line(plan.length()),
        })
    }

    fn serves(&self, polynomial: &[u32], trace: &Trace<'_>) -> bool {
        polynomial.len() <= self.terms && !trace.is_on()
    }

    /// Sets the value at each point of the whole code.
    fn evaluate(&mut self, polynomial: &[u32]) {
        let terms = polynomial.iter().map(|&term| term as u8).enumerate();
        self.tables.powers.combine(&self.vectors, terms.filter(|&(_, term)| term != 0), &mut self.values);
    }
}

impl Evaluator {
    /// Quick for polynomials of up to this many terms.
    pub fn new(plan: &Plan, terms: usize) -> Self {
        let field = plan.gf();
        let powers = Linear::of_elements(plan, terms, plan.length(), |exponent, row| match exponent {
            0 => row.fill(1),
            _ => field.scale_each(row, &plan.points),
        });
        let fourier = if powers.is_none() { Fourier::new(field, &plan.points, terms) } else { None };
        Self {
            terms,
            powers,
            fourier: fourier.map(|fourier| {
                let scratch = fourier.scratch();
                (fourier, scratch)
            }),
            points: scratch(plan),
            values: vec![0; plan.length()],
            bytes: Bytes::new(plan),
        }
    }

    /// For a locator of errors.
    pub fn for_locators(plan: &Plan) -> Self {
        Self::new(plan, plan.checks / 2 + 1)
    }

    /// The values, by position.
    pub fn values(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        polynomial: &[u32],
        trace: &Trace<'_>,
    ) -> &[u32] {
        let Problem { plan, points, .. } = *problem;
        let first = plan.first(points.len());
        let window = first..first + points.len();
        let may_hurry = polynomial.len() <= self.terms && !trace.is_on();
        match (&self.powers, &mut self.fourier) {
            (Some(powers), _) if may_hurry => {
                powers.apply(plan, 0, Symbols::U32(polynomial), &mut SymbolsMut::U32(&mut self.values), 0);
            }
            (_, Some((fourier, scratch))) if may_hurry && fourier.pays_for(polynomial.len()) => {
                fourier.evaluate(plan.gf(), polynomial, &mut self.values, scratch);
            }
            _ => poly::evaluate_each(field, polynomial, points, &mut self.values[window.clone()]),
        }
        &self.values[window]
    }

    /// Sets the values at some positions.
    pub fn values_at(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        polynomial: &[u32],
        positions: &[usize],
        values: &mut Vec<u32>,
        trace: &Trace<'_>,
    ) {
        let Problem { plan, points, .. } = *problem;
        values.clear();
        if let Some(bytes) = &mut self.bytes
            && bytes.serves(polynomial, trace)
            && 2 * positions.len() * bytes.vectors.speedup() >= plan.length()
        {
            bytes.evaluate(polynomial);
            let window = &bytes.values[plan.first(points.len())..];
            return values.extend(positions.iter().map(|&position| u32::from(window[position])));
        }
        self.points.clear();
        self.points.extend(positions.iter().map(|&position| points[position]));
        values.resize(positions.len(), 0);
        poly::evaluate_each(field, polynomial, &self.points, values);
    }

    /// Sets `roots` to the unerased positions whose points are roots.
    pub fn list_roots(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        polynomial: &[u32],
        roots: &mut Vec<usize>,
        trace: &Trace<'_>,
    ) {
        let Problem { plan, points, erased, .. } = *problem;
        roots.clear();
        let mut found = |position| {
            if erased.binary_search(&position).is_err() {
                roots.push(position);
            }
        };
        let Some(bytes) = self.bytes.as_mut().filter(|bytes| bytes.serves(polynomial, trace)) else {
            return for_each_where(self.values(field, problem, polynomial, trace), |value| value == 0, found);
        };
        let first = plan.first(points.len());
        bytes.evaluate(polynomial);
        bytes.vectors.zeros(&bytes.values, |index| {
            if (first..first + points.len()).contains(&index) {
                found(index - first);
            }
        });
    }

    /// The same for a monic locator, whose roots must be as many as its degree.
    pub fn find_roots(
        &mut self,
        field: &impl Arithmetic,
        problem: &Problem<'_>,
        locator: &[u32],
        roots: &mut Vec<usize>,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        self.list_roots(field, problem, locator, roots, trace);
        if trace.is_on() {
            let points: Vec<u32> = roots.iter().map(|&position| problem.points[position]).collect();
            let values = [
                ("monic_locator", Value::Polynomial(locator)),
                ("root_points", Value::Elements(&points)),
                ("roots", Value::Positions(roots)),
            ];
            trace.step(
                "roots",
                "The points that are roots of the monic locator, and their positions",
                &values,
            );
        }
        if roots.len() + 1 == locator.len() { Ok(()) } else { Err(Refusal::ROOTS) }
    }
}
