//! Every codeword in turn, for codes that have few.

use super::{Search, Size};
use crate::Code;
use crate::locate::{Problem, Refusal};
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::trace::Trace;

pub(super) struct Exhaustive {
    code: Code,
    /// A basis over the prime field of the code shortened to `length`.
    basis: Vec<Vec<u32>>,
    length: usize,
}

impl Exhaustive {
    pub fn new(code: &Code) -> Self {
        Self { code: code.clone(), basis: Vec::new(), length: 0 }
    }
}

impl Search for Exhaustive {
    fn cost(&self, size: Size) -> f64 {
        let plan = self.code.plan();
        let dimension = self.code.design().dimension + size.length - plan.length();
        libm::pow(plan.alphabet.size() as f64, dimension as f64)
            * (size.length as u64 * plan.gf().cost()) as f64
    }

    fn search(
        &mut self,
        problem: &Problem<'_>,
        found: &mut dyn FnMut(&[u32]),
        _: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let plan = problem.plan;
        let field = problem.field;
        let p = u64::from(problem.field.characteristic);
        if self.length != problem.word.len() {
            let units: Vec<u32> = (0..plan.alphabet.size().ilog(p))
                .map(|digit| plan.alphabet.element(p.pow(digit) as u32))
                .collect();
            let rows =
                self.code.generator_rows(problem.word.len()).map(|row| plan.elements(Symbols::U32(&row)));
            self.basis = rows
                .flat_map(|row| {
                    units.iter().map(move |&unit| row.iter().map(|&entry| field.mul(entry, unit)).collect())
                })
                .collect();
            self.length = problem.word.len();
        }
        // A Gray code: step i adds the row whose index is the number of times that p divides i.
        let mut differences = problem.word.to_vec();
        for step in 1_u64.. {
            found(&differences);
            let index = core::iter::successors(Some(step), |rest| Some(rest / p))
                .take_while(|rest| rest % p == 0)
                .count();
            let Some(row) = self.basis.get(index) else { break };
            field.add_scaled(&mut differences, 1, row);
        }
        Ok(())
    }
}
