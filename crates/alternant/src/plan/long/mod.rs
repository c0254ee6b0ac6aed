//! Long codes, in quasi-linear time, through transforms over the whole field.
//!
//! A code's points scatter into the field and the other elements hold zeros. The polynomial through
//! values z(a) at every element has the power sums of z(a) a^j as its coefficients from the top
//! down, so one inverse transform gives all the syndromes.

mod arena;
mod euclid;

use alternant_kernels::{Aligned, Transform, VectorField};
pub(crate) use arena::{Arena, Poly};

use super::Plan;
use super::tables::{elements, line, narrowed};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// The smallest field whose transforms serve.
pub(crate) const LEAST_ORDER: u64 = 1024;

/// The tables for fast arithmetic on polynomials over one field.
pub(crate) struct Ring {
    pub field: Arc<VectorField<u16>>,
    transform: Transform,
    pub order: usize,
    /// Where a full transform has its value at each of the code's points.
    pub slots: Vec<u16>,
    /// The position in the code for each value of a full transform, if it has one.
    pub positions: Vec<Option<u16>>,
    pub multipliers: Vec<u16>,
}

pub(crate) fn ring(plan: &Plan) -> Arc<Ring> {
    let build = || {
        let field = plan.vectors();
        let transform = Transform::new(&field);
        let order = plan.gf().order as usize;
        let mut by_element = vec![0; order];
        let mut positions = vec![None; order];
        for (slot, point) in transform.points().into_iter().enumerate() {
            by_element[usize::from(point)] = slot as u16;
        }
        let slots: Vec<u16> = plan.points.iter().map(|&point| by_element[point as usize]).collect();
        for (position, &slot) in slots.iter().enumerate() {
            positions[usize::from(slot)] = Some(position as u16);
        }
        Box::new(Arc::new(Ring {
            field,
            transform,
            order,
            slots,
            positions,
            multipliers: narrowed(&plan.multipliers),
        }))
    };
    plan.cache.ring.get_or_init(build).clone()
}

/// Room for the weights v_i h_i of a word.
pub(crate) struct Weights {
    elements: Aligned<u16>,
    weights: Aligned<u16>,
}

impl Weights {
    pub fn new(plan: &Plan) -> Self {
        Self { elements: line(plan.length()), weights: line(plan.length()) }
    }

    pub fn of(&mut self, plan: &Plan, ring: &Ring, symbols: Symbols<'_>) -> &[u16] {
        let length = symbols.len();
        let word = elements(plan, symbols, length, &mut self.elements);
        let weights = &mut self.weights[..length];
        weights.fill(0);
        ring.add_weights(weights, plan.first(length), word);
        weights
    }
}

impl Ring {
    /// Adds v_i h_i for a word that starts at this position of the code.
    fn add_weights(&self, weights: &mut [u16], first: usize, word: &[u16]) {
        /// The kernel takes a multiple of this many elements.
        const BLOCK: usize = 32;
        let multipliers = &self.multipliers[first..];
        let whole = word.len() - word.len() % BLOCK;
        self.field.add_products(&mut weights[..whole], &word[..whole], &multipliers[..whole]);
        (whole..word.len()).for_each(|i| weights[i] ^= self.field.mul(word[i], multipliers[i]));
    }
}

impl Arena {
    /// The highest `wanted` coefficients of the polynomial that has these values at positions of the
    /// code, and zero at all other elements.
    pub fn through(&mut self, ring: &Ring, wanted: usize, terms: impl Iterator<Item = (usize, u16)>) -> Poly {
        let result = self.reserve(ring.order);
        let values = self.zeros(ring.order);
        let (polynomial, slots) = self.pair(result, values);
        terms.for_each(|(position, value)| slots[usize::from(ring.slots[position])] = value);
        ring.transform.interpolate(&ring.field, slots, polynomial, wanted);
        self.top = values.start;
        result.from(ring.order - wanted)
    }

    /// The sum of z_i M / (x - a_i), for a polynomial M that vanishes where z does not.
    fn evaluator(&mut self, ring: &Ring, nodes: &[u16], terms: impl Iterator<Item = (usize, u16)>) -> Poly {
        let power_sums = self.through(ring, nodes.len() - 1, terms);
        let nodes = self.copy_in(nodes);
        self.mul(ring, nodes, power_sums).from(power_sums.len)
    }
}

fn widened(elements: &[u16]) -> Vec<u32> {
    elements.iter().map(|&element| element.into()).collect()
}

/// The monic polynomial with these roots.
pub(crate) fn with_roots(plan: &Plan, roots: &[u32]) -> Vec<u32> {
    let mut arena = Arena::new(0);
    let product = arena.with_roots(&ring(plan), &narrowed(roots));
    widened(arena.get(product))
}

/// The polynomial's values at the code's points.
pub(crate) fn evaluate(plan: &Plan, polynomial: &[u32]) -> Vec<u32> {
    let ring = ring(plan);
    let mut arena = Arena::new(0);
    let polynomial = arena.copy_in(&narrowed(polynomial));
    let values = arena.values(&ring, polynomial, ring.order);
    ring.slots.iter().map(|&slot| arena.get(values)[usize::from(slot)].into()).collect()
}

/// As the plain interpolation, for terms at the code's first points.
pub(crate) fn interpolate(plan: &Plan, nodes: &[u32], terms: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let ring = ring(plan);
    let mut arena = Arena::new(0);
    let sum = arena.evaluator(&ring, &narrowed(nodes), terms.map(|term| term.1 as u16).enumerate());
    widened(arena.get(sum))
}

/// Systematic encoding as the filling of erasures whose locator is known.
pub(crate) struct Parity {
    ring: Arc<Ring>,
    start: usize,
    locator: Vec<u16>,
    /// h Λ'(a) at each check position.
    divisors: Vec<u16>,
}

impl Parity {
    pub fn new(plan: &Plan, start: usize, divisors: &[u32]) -> Self {
        let locator = narrowed(&with_roots(plan, &plan.points[start..][..divisors.len()]));
        Self { ring: ring(plan), start, locator, divisors: narrowed(divisors) }
    }

    /// Writes the check symbols at `start` of a word that has its message in place.
    pub fn fill(&self, word: &mut SymbolsMut<'_>, start: usize) {
        let ring = &*self.ring;
        let mut arena = Arena::new(4 * self.ring.order);
        let mut symbols = vec![0; word.len()];
        word.view().read(0, 1, &mut symbols);
        symbols[start..][..self.divisors.len()].fill(0);
        let first = self.start - start;
        let mut weights = vec![0; symbols.len()];
        ring.add_weights(&mut weights, first, &symbols);
        let evaluator = arena.evaluator(ring, &self.locator, (first..).zip(weights));
        let values = arena.values(ring, evaluator, ring.order);
        for (j, (&slot, &divisor)) in ring.slots[self.start..].iter().zip(&self.divisors).enumerate() {
            word.set(start + j, ring.field.div(arena.get(values)[usize::from(slot)], divisor).into());
        }
    }
}
