//! The discrete Fourier transform, for points a_i = a_0 β^i in any field.
//!
//! If β has the order N = p m, then the value at β^(p q + k) is a transform of length m:
//!
//! ```text
//! X(p q + k) = sum over j < m of (β^p)^(j q) times the sum over l < p of x(j + m l) β^((j + m l) k)
//! ```
//!
//! That is Cooley and Tukey's step, here in Stockham's order. One step for each prime factor of N
//! makes N times the sum of those factors in products.

use core::mem::swap;

use super::integers::prime_factors;
use super::{Arithmetic, Gf};
use crate::prelude::*;

/// A product of the transform takes about as long as this many of Horner's rule, for its short loops.
const OVERHEAD: u64 = 2;
/// The most that N may exceed the number of points by, which bounds the memory.
const SPARSEST: u64 = 16;

pub(crate) struct Fourier {
    /// a_0.
    origin: u32,
    /// The prime factors of N, with repeats.
    radices: Vec<usize>,
    /// The N powers of β.
    powers: Vec<u32>,
    /// The terms past which the transform is quicker than taking each point on its own.
    break_even: usize,
}

/// The two buffers that the steps of a transform go between.
pub(crate) struct FourierScratch {
    source: Vec<u32>,
    target: Vec<u32>,
}

impl Fourier {
    /// Nothing unless the points are such, and the transform pays for this many terms.
    pub fn new(field: &Gf, points: &[u32], terms: usize) -> Option<Self> {
        let [origin @ (1..), second @ (1..), ..] = *points else { return None };
        let beta = field.div(second, origin);
        if points.windows(2).any(|pair| field.mul(pair[0], beta) != pair[1]) {
            return None;
        }
        let count = points.len() as u64;
        let order = Some(field.order_of(beta)).filter(|&order| order <= SPARSEST * count)?;
        let mut radices = Vec::new();
        let mut rest = order;
        for prime in prime_factors(order) {
            while rest.is_multiple_of(prime) {
                radices.push(prime as usize);
                rest /= prime;
            }
        }
        let break_even = (OVERHEAD * order * radices.iter().sum::<usize>() as u64 / count) as usize;
        let powers = || field.powers(beta).take(order as usize).collect();
        (terms > break_even).then(|| Self { origin, radices, powers: powers(), break_even })
    }

    pub fn pays_for(&self, terms: usize) -> bool {
        (self.break_even + 1..=self.powers.len()).contains(&terms)
    }

    pub fn scratch(&self) -> FourierScratch {
        FourierScratch { source: vec![0; self.powers.len()], target: vec![0; self.powers.len()] }
    }

    /// Writes the values of a polynomial of up to N terms at the first points.
    pub fn evaluate(&self, field: &Gf, polynomial: &[u32], values: &mut [u32], scratch: &mut FourierScratch) {
        scratch.source.fill(0);
        scratch.source[..polynomial.len()].copy_from_slice(polynomial);
        self.scale_by_origin(field, &mut scratch.source[..polynomial.len()]);
        self.transform(field, scratch);
        values.copy_from_slice(&scratch.source[..values.len()]);
    }

    /// Writes the sums of w_i a_i^j for each j, with weights for the points from `first` on.
    pub fn power_sums(
        &self,
        field: &Gf,
        first: usize,
        weights: impl Iterator<Item = u32>,
        sums: &mut [u32],
        scratch: &mut FourierScratch,
    ) {
        scratch.source.fill(0);
        scratch.source[first..].iter_mut().zip(weights).for_each(|(slot, weight)| *slot = weight);
        self.transform(field, scratch);
        sums.copy_from_slice(&scratch.source[..sums.len()]);
        self.scale_by_origin(field, sums);
    }

    /// Multiplies term j by a_0^j.
    fn scale_by_origin(&self, field: &Gf, terms: &mut [u32]) {
        for (term, power) in terms.iter_mut().zip(field.powers(self.origin)) {
            *term = field.mul(*term, power);
        }
    }

    /// Transforms `source` in place. Each step leaves p times as many transforms, interleaved.
    fn transform(&self, field: &impl Arithmetic, FourierScratch { source, target }: &mut FourierScratch) {
        let order = self.powers.len();
        let mut stride = 1;
        for &radix in &self.radices {
            let part = order / radix;
            target.fill(0);
            for (index, run) in target.chunks_exact_mut(stride).enumerate() {
                let start = index / radix * stride;
                let k = index % radix;
                let mut exponent = start * k;
                for input in source.chunks_exact(part) {
                    field.add_scaled(run, self.powers[exponent], &input[start..]);
                    exponent += part * k;
                    exponent = exponent.min(exponent.wrapping_sub(order));
                }
            }
            swap(source, target);
            stride *= radix;
        }
    }
}
