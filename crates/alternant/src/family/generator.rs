//! The key `g` of a cyclic code: its generator polynomial, as data sheets give it, in place of its roots.

use super::check_work;
use crate::BuildError;
use crate::algebra::{Gf, integers, poly};
use crate::keys::{Keys, polynomial, value};
use crate::prelude::*;

/// A generator that the user gave, and the consecutive roots β^first, β^(first + 1) ... that it has, for β = a^step.
pub(super) struct Given {
    g: Vec<u32>,
    pub first: u64,
    pub step: u64,
    pub count: usize,
}

impl Given {
    /// Nothing without the key. Of the steps that give the most consecutive roots, it takes `usual_step` or else the least.
    pub fn read(keys: &Keys, field: &Gf, usual_step: u64) -> Result<Option<Self>, BuildError> {
        let Some(g) = keys.read("g", |text| polynomial::parse(field, text))? else { return Ok(None) };
        if g.len() < 2 || g.last() != Some(&1) {
            refuse!(
                "g",
                "it must have a degree of at least 1, and 1 as its highest coefficient; a list starts at the lowest degree"
            );
        }
        if !field.has_tables() {
            refuse!(
                "g",
                "its roots are sought only in fields of up to 2^16 elements; give first-root and step"
            );
        }
        // Each element is tried as a root, and then again for each of twice as many steps as there are roots.
        check_work("g", field.order * g.len() as u64 * (field.cost() + 16))?;
        let powers = field.powers(field.generator).take(field.order_of(field.generator) as usize);
        let is_root: Vec<bool> = powers.map(|power| poly::evaluate(field, &g, power) == 0).collect();
        let exponents: Vec<u64> = (0..).zip(&is_root).filter(|entry| *entry.1).map(|entry| entry.0).collect();
        let Some(&lowest) = exponents.first() else { return Err(no_generator(field)) };

        // Consecutive roots are a step apart.
        let cycle = is_root.len() as u64;
        let mut steps: Vec<u64> =
            exponents[1..].iter().flat_map(|other| [other - lowest, cycle + lowest - other]).collect();
        steps.sort_unstable();
        steps.insert(0, usual_step);
        if let Some(step) = keys.read("step", |text| value::exponent(field, text))? {
            steps = vec![step];
        }
        let mut best = Self { g, first: 0, step: 0, count: 0 };
        for step in steps {
            let (first, count) = longest_run(&is_root, step);
            if count > best.count {
                best = Self { first, step, count, ..best };
            }
            if best.count == exponents.len() {
                break;
            }
        }
        if best.count == 0 { Err(no_generator(field)) } else { Ok(Some(best)) }
    }

    /// Refuses a code that the keys have given another generator.
    pub fn confirm(&self, field: &Gf, generator: &[u32]) -> Result<(), BuildError> {
        if self.g == generator { Ok(()) } else { Err(no_generator(field)) }
    }
}

/// The first and the number of the most consecutive roots among the powers of a^step.
fn longest_run(is_root: &[bool], step: u64) -> (u64, usize) {
    let cycle = is_root.len() as u64;
    let order = cycle / integers::gcd(step, cycle);
    let holds = |index: u64| is_root[(index * step % cycle) as usize];
    let starts = (0..order).filter(|&index| holds(index) && !holds(index + order - 1));
    let runs = starts.map(|first| (first, (first..).take_while(|&index| holds(index)).count()));
    runs.min_by_key(|&(first, count)| (core::cmp::Reverse(count), first)).unwrap_or((0, 0))
}

fn no_generator(field: &Gf) -> BuildError {
    let reason = format!(
        "it is not the generator of such a code over GF({}) with modulus {:#x}; check modulus, the other keys, \
         and that a list starts at the lowest degree",
        field.order, field.modulus
    );
    BuildError::at("g", reason)
}
