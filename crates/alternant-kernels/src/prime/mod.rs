//! Prime fields below 2^15, whose elements fit 16-bit lanes with their sign.
//!
//! Sums of products are kept in 32 bits and reduced late. A product with a constant needs no division,
//! since the quotient's factor is worked out once (Shoup's method).

mod key_equation;
mod matrix;

pub use key_equation::KeyEquation;
pub use matrix::Matrix;

use crate::Backend;

/// The integers modulo an odd prime.
#[derive(Clone, Copy)]
pub struct Field {
    backend: Backend,
    prime: u16,
    /// 2^32 / p, rounded down.
    reciprocal: i32,
}

impl Field {
    /// Nothing unless the prime is odd and below 2^15.
    pub fn new(backend: Backend, prime: u32) -> Option<Self> {
        let prime = u16::try_from(prime).ok().filter(|prime| (3..1 << 15).contains(prime))?;
        Some(Self { backend, prime, reciprocal: ((1 << 32) / i64::from(prime)) as i32 })
    }

    /// The residue of any sum. The estimated quotient is off by at most one.
    #[inline(always)]
    fn reduce(self, sum: i32) -> u16 {
        let prime = i32::from(self.prime);
        let quotient = ((i64::from(sum) * i64::from(self.reciprocal)) >> 32) as i32;
        let near = sum.wrapping_sub(quotient.wrapping_mul(prime));
        let raised = if near < 0 { near + prime } else { near };
        self.lowered(raised as u16)
    }

    /// The residue of a number below 2p.
    #[inline(always)]
    fn lowered(self, value: u16) -> u16 {
        value.min(value.wrapping_sub(self.prime))
    }

    /// Writes `base` plus `constant` times `source`, as far as the shortest goes.
    #[inline(always)]
    fn add_scaled(self, target: &mut [u16], base: &[u16], constant: u16, source: &[u16]) {
        let scaled = ((u32::from(constant) << 16) / u32::from(self.prime)) as u16;
        let target = target.as_chunks_mut::<BLOCK>().0;
        for ((target, base), source) in
            target.iter_mut().zip(base.as_chunks::<BLOCK>().0).zip(source.as_chunks::<BLOCK>().0)
        {
            let mut sums = [0; BLOCK];
            for i in 0..BLOCK {
                let quotient = ((u32::from(source[i]) * u32::from(scaled)) >> 16) as u16;
                let product =
                    source[i].wrapping_mul(constant).wrapping_sub(quotient.wrapping_mul(self.prime));
                sums[i] = self.lowered(base[i] + self.lowered(product));
            }
            *target = sums;
        }
    }
}

/// The elements in the widest vector. Rows and polynomials are padded to a multiple of it.
const BLOCK: usize = 32;

#[cfg(test)]
mod tests;
