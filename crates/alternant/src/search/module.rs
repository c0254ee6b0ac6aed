//! Buchberger's algorithm on vectors of polynomials, whose components are called slots.
//!
//! Terms are ordered by their monomial, graded and reverse lexicographic, and then by slot. Pairs form
//! only within a slot, least first. The chain criterion holds for vectors; the product criterion does not.

use alloc::collections::{BTreeMap, BinaryHeap};
use core::cmp::Reverse;

use crate::algebra::Gf;
use crate::locate::Refusal;
use crate::prelude::*;

pub(super) const MAX_VARIABLES: usize = 15;
/// A monomial of this degree could overflow an exponent, and no budget reaches it.
const MAX_DEGREE: u128 = 100;
/// The most terms that a basis may hold.
const MAX_TERMS: usize = 1 << 24;

/// The degree times 2^120, less the exponents, a byte each with the last variable highest. So a
/// product is a sum, and the order of the integers is that of the monomials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial(u128);

impl Monomial {
    pub const ONE: Self = Self(0);

    pub fn variable(index: usize) -> Self {
        Self((1 << 120) - (1 << (8 * index)))
    }

    fn exponents(self) -> u128 {
        self.0.wrapping_neg() % (1 << 120)
    }

    fn divides(self, other: Self) -> bool {
        const SIGNS: u128 = u128::MAX / 255 * 128;
        ((other.exponents() | SIGNS) - self.exponents()) & SIGNS == SIGNS
    }

    fn lcm(self, other: Self) -> Self {
        let pairs = self
            .exponents()
            .to_le_bytes()
            .into_iter()
            .zip(other.exponents().to_le_bytes())
            .take(MAX_VARIABLES);
        Self(pairs.enumerate().map(|(index, (a, b))| Self::variable(index).0 * u128::from(a.max(b))).sum())
    }
}

/// For each monomial, descending, the slots and coefficients, descending.
pub(super) type Vector = Vec<(Monomial, Vec<(u32, u32)>)>;

/// The coefficient in every slot, for each monomial.
type Sum = BTreeMap<Monomial, Vec<u32>>;

pub(super) struct Basis<'a> {
    field: &'a Gf,
    /// Monic vectors, by the slot of their leading term.
    vectors: Vec<Vec<Vector>>,
    /// The least common multiple, the slot and the two vectors of each pair still to reduce.
    pairs: BinaryHeap<Reverse<(Monomial, usize, usize, usize)>>,
    terms: usize,
    /// The field products still allowed.
    pub budget: u64,
}

impl<'a> Basis<'a> {
    pub fn new(field: &'a Gf, slots: usize, budget: u64) -> Self {
        Self { field, vectors: vec![Vec::new(); slots], pairs: BinaryHeap::new(), terms: 0, budget }
    }

    pub fn len(&self) -> usize {
        self.vectors.iter().map(Vec::len).sum()
    }

    /// The vector whose leading term is the bare slot, if there is one yet.
    pub fn constant_in(&self, slot: usize) -> Option<&[(u32, u32)]> {
        self.vectors[slot].last().filter(|vector| vector[0].0 == Monomial::ONE).map(|vector| &vector[0].1[..])
    }

    /// Adds a multiple of a vector to `sum`, and returns the products that took.
    fn add_multiple(
        &self,
        sum: &mut Sum,
        factor: u32,
        shift: u128,
        blocks: &[(Monomial, Vec<(u32, u32)>)],
    ) -> u64 {
        let mut products = 0;
        for (monomial, terms) in blocks {
            let row = sum.entry(Monomial(monomial.0 + shift)).or_insert_with(|| vec![0; self.vectors.len()]);
            self.field.add_scattered(row, factor, terms);
            products += terms.len() as u64 + 8;
        }
        products
    }

    /// Reduces `sum` fully, and adds what is left to the basis.
    fn absorb(&mut self, mut sum: Sum) -> Result<(), Refusal> {
        let mut rest = Vector::new();
        while let Some((monomial, mut row)) = sum.pop_last() {
            let mut terms = Vec::new();
            let mut products = row.len() as u64;
            for slot in (0..row.len()).rev() {
                if row[slot] == 0 {
                    continue;
                }
                // A later vector has been reduced by the earlier ones, and tends to be shorter.
                let Some(divisor) = self.vectors[slot].iter().rfind(|vector| vector[0].0.divides(monomial))
                else {
                    terms.push((slot as u32, row[slot]));
                    continue;
                };
                let factor = self.field.neg(row[slot]);
                self.field.add_scattered(&mut row, factor, &divisor[0].1);
                products += divisor[0].1.len() as u64
                    + self.add_multiple(&mut sum, factor, monomial.0 - divisor[0].0.0, &divisor[1..]);
            }
            self.terms += terms.len();
            let affordable = self.terms <= MAX_TERMS && monomial.0 < MAX_DEGREE << 120;
            self.budget = self
                .budget
                .checked_sub(products * self.field.cost())
                .filter(|_| affordable)
                .ok_or(Refusal::BudgetSpent)?;
            rest.extend((!terms.is_empty()).then_some((monomial, terms)));
        }
        let Some((lead, (slot, leading))) = rest.first().map(|block| (block.0, block.1[0])) else {
            return Ok(());
        };
        let slot = slot as usize;
        let inverse = self.field.inv(leading);
        for term in rest.iter_mut().flat_map(|block| &mut block.1) {
            term.1 = self.field.mul(term.1, inverse);
        }
        let others = &mut self.vectors[slot];
        self.pairs.extend(
            others
                .iter()
                .enumerate()
                .map(|(index, other)| Reverse((lead.lcm(other[0].0), slot, index, others.len()))),
        );
        others.push(rest);
        Ok(())
    }

    pub fn insert(&mut self, vector: &Vector) -> Result<(), Refusal> {
        let mut sum = Sum::new();
        self.add_multiple(&mut sum, 1, 0, vector);
        self.absorb(sum)
    }

    /// Deals with the next pair. Returns false if there is none, and the basis is a Gröbner basis.
    pub fn step(&mut self) -> Result<bool, Refusal> {
        let Some(Reverse((lcm, slot, i, j))) = self.pairs.pop() else { return Ok(false) };
        let vectors = &self.vectors[slot];
        let mut sum = Sum::new();
        let a = vectors[i][0].0;
        let b = vectors[j][0].0;
        self.budget = self.budget.checked_sub(4 * vectors.len() as u64).ok_or(Refusal::BudgetSpent)?;
        if !vectors
            .iter()
            .map(|vector| vector[0].0)
            .any(|c| c.divides(lcm) && c.lcm(a) != lcm && c.lcm(b) != lcm)
        {
            self.add_multiple(&mut sum, 1, lcm.0 - a.0, &vectors[i]);
            self.add_multiple(&mut sum, self.field.neg(1), lcm.0 - b.0, &vectors[j]);
            self.absorb(sum)?;
        }
        Ok(true)
    }
}
