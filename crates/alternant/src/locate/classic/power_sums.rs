//! The sums of v_i h_i a_i^j: syndromes, but as many as a decoder wants, and of any part of a word.
//!
//! They are a product with a constant matrix, or else a Fourier transform.

use super::Problem;
use crate::algebra::fourier::{Fourier, FourierScratch};
use crate::plan::{Linear, Plan};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

pub(super) struct PowerSums {
    way: Way,
    sums: Vec<u32>,
}

enum Way {
    Matrix(Linear),
    Transform(Fourier, FourierScratch),
}

impl PowerSums {
    /// For j below `count`, which is at most n. Nothing if neither way beats plain arithmetic.
    pub fn new(plan: &Plan, count: usize) -> Option<Self> {
        let matrix = Linear::of_elements(plan, plan.length(), count, |position, row| {
            row.fill(0);
            plan.add_column(row, position, 1);
        });
        let way = match matrix {
            Some(matrix) => Way::Matrix(matrix),
            None => {
                let fourier = Fourier::new(plan.gf(), &plan.points, count)?;
                let scratch = fourier.scratch();
                Way::Transform(fourier, scratch)
            }
        };
        Some(Self { way, sums: vec![0; count] })
    }

    /// The sums over these values, which stand at the first positions of the problem's word.
    pub fn of(&mut self, problem: &Problem<'_>, values: &[u32]) -> &[u32] {
        let Problem { plan, field, multipliers, .. } = *problem;
        let first = plan.first(multipliers.len());
        match &mut self.way {
            Way::Matrix(matrix) => {
                matrix.apply(plan, first, Symbols::U32(values), &mut SymbolsMut::U32(&mut self.sums), 0);
            }
            Way::Transform(fourier, scratch) => {
                let weights = values.iter().zip(multipliers).map(|(&value, &h)| field.mul(value, h));
                fourier.power_sums(field, first, weights, &mut self.sums, scratch);
            }
        }
        &self.sums
    }
}
