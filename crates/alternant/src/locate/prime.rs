//! Errors in a prime field, by matrix products.
//!
//! With a locator σ of length L, the errors and erasures are at the roots of Λ(x) = x^L σ(1/x), the
//! point 0 included. Their values are Ω(a) / (h Λ'(a)), where Ω(x) = x^(L-1) ω(1/x).

use alternant_kernels::prime::KeyEquation;

use super::{Locator, Pattern, Refusal};
use crate::algebra::for_each_where;
use crate::plan::Plan;
use crate::plan::prime::PrimeTables;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::Received;
use crate::trace::Trace;

pub(super) struct ModuloPrime {
    tables: Arc<PrimeTables>,
    key_equation: KeyEquation,
    syndromes: Vec<u16>,
    /// The points of the erasures, and later each polynomial in turn.
    terms: Vec<u16>,
    /// Λ, Λ' and Ω at every point.
    values: [Vec<u16>; 3],
}

impl ModuloPrime {
    pub fn new(plan: &Plan, tables: Arc<PrimeTables>) -> Self {
        Self {
            key_equation: KeyEquation::new(tables.field, plan.checks),
            tables,
            syndromes: vec![0; plan.checks],
            terms: Vec::with_capacity(plan.checks + 1),
            values: [(); 3].map(|()| vec![0; plan.length()]),
        }
    }
}

impl Locator for ModuloPrime {
    fn locate(
        &mut self,
        received: &Received<'_>,
        syndromes: Symbols<'_>,
        pattern: &mut Pattern,
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let Received { plan, symbols, first, erased, .. } = *received;
        let Self { tables, key_equation, terms, values: [locator, slope, evaluator], .. } = self;
        let field = plan.gf();
        terms.clear();
        terms.extend(erased.iter().map(|&position| plan.points[first + position] as u16));
        let inverse = |element: u16| field.inv(element.into()) as u16;
        let solution = key_equation.solve(syndromes.in_form(&mut self.syndromes), terms, inverse);
        let (sigma, omega) = solution.ok_or(Refusal::TOO_MANY)?;

        let mut evaluate = |coefficients: &mut dyn Iterator<Item = u16>, values: &mut [u16]| {
            terms.clear();
            terms.extend(coefficients);
            tables.powers.multiply(0, terms, values);
        };
        let derived = |(power, &term): (usize, &u16)| field.mul(field.integer(power), term.into()) as u16;
        evaluate(&mut sigma.iter().rev().copied(), locator);
        evaluate(&mut sigma.iter().rev().enumerate().skip(1).map(derived), slope);
        evaluate(&mut omega.iter().rev().copied(), evaluator);

        let mut pushed = Ok(());
        for_each_where(
            &locator[first..][..symbols.len()],
            |value| value == 0,
            |position| {
                let root = first + position;
                let divisor = field.mul(slope[root].into(), plan.multipliers[root]);
                pushed = pattern.push(position, field.div(evaluator[root].into(), divisor));
            },
        );
        pushed?;
        if pattern.count == omega.len() { Ok(()) } else { Err(Refusal::ROOTS) }
    }
}
