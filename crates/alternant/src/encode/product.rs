//! The message times the generator polynomial.

use super::Encoder;
use crate::algebra::poly;
use crate::plan::{Cyclic, Linear, Plan};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

pub(crate) struct Product;

fn cyclic(plan: &Plan) -> &Cyclic {
    plan.cyclic.as_ref().expect("only cyclic families encode with a generator")
}

/// Turns written order into lowest power first, or back, with zeros up to `length`.
fn reorder(plan: &Plan, mut elements: Vec<u32>, length: usize) -> Vec<u32> {
    elements.resize(length, 0);
    if cyclic(plan).high_first {
        elements.reverse();
    }
    elements
}

/// The parity that makes a message, placed on the highest powers, a multiple of the generator.
pub(super) fn negated_remainder(plan: &Plan, message: &[u32]) -> Vec<u32> {
    let generator = &cyclic(plan).generator;
    let mut shifted = [vec![0; generator.len() - 1], reorder(plan, message.to_vec(), message.len())].concat();
    poly::divide(plan.gf(), &mut shifted, generator, &mut Vec::new());
    plan.gf().scale(&mut shifted, plan.gf().neg(1));
    reorder(plan, shifted, generator.len() - 1)
}

/// The same as a matrix, whose rows are -x^i modulo the generator for the message's k powers.
pub(super) fn remainder_matrix(plan: &Plan, k: usize) -> Linear {
    let Cyclic { generator, high_first } = cyclic(plan);
    let degree = generator.len() - 1;
    let mut remainder = generator[..degree].to_vec();
    let mut rows = Vec::with_capacity(k);
    for _ in 0..k {
        rows.push(reorder(plan, remainder.clone(), degree));
        remainder.insert(0, 0);
        poly::divide(plan.gf(), &mut remainder, generator, &mut Vec::new());
    }
    if *high_first {
        rows.reverse();
    }
    Linear::new(plan, k, degree, |index, row| row.copy_from_slice(&rows[index]))
}

impl Encoder for Product {
    fn encode(&self, plan: &Plan, message: Symbols<'_>, word: &mut SymbolsMut<'_>) {
        let message = reorder(plan, plan.elements(message), message.len());
        let product = poly::product(plan.gf(), &message, &cyclic(plan).generator);
        word.write(0, 1, &plan.symbols(reorder(plan, product, word.len())));
    }

    fn message(&self, plan: &Plan, word: Symbols<'_>, message: &mut SymbolsMut<'_>) {
        let mut word = reorder(plan, plan.elements(word), word.len());
        let mut quotient = Vec::new();
        poly::divide(plan.gf(), &mut word, &cyclic(plan).generator, &mut quotient);
        message.write(0, 1, &plan.symbols(reorder(plan, quotient, message.len())));
    }
}
