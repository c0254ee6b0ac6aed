//! The remainder of a packed message by a binary polynomial: a CRC of any width.
//!
//! The divisor is first multiplied by a power of x that makes its degree a multiple of 64, which
//! leaves the remainder left-justified in whole limbs. Limbs run from the highest power down.

#[cfg(x86)]
mod carryless;

use alloc::vec;
use alloc::vec::Vec;

use crate::Backend;

/// A binary polynomial g, prepared for dividing messages of up to some length.
pub struct Divisor {
    limbs: usize,
    reversed: bool,
    method: Method,
}

enum Method {
    /// For each of eight bytes, lowest first, and each of its values: that byte times x^(64 limbs).
    Tables(Vec<u64>),
    #[cfg(x86)]
    Carryless(carryless::Tables),
}

/// Multiplies a remainder by x, given the divisor without its leading term. Returns the bit that overflowed.
fn times_x(remainder: &mut [u64], divisor: &[u64]) -> u64 {
    let overflow = remainder[0] >> 63;
    let mut carry = 0;
    for (limb, &term) in remainder.iter_mut().zip(divisor).rev() {
        (*limb, carry) = ((*limb << 1 | carry) ^ (term * overflow), *limb >> 63);
    }
    overflow
}

impl Divisor {
    /// The most bits that a remainder may have.
    pub const MAX_DEGREE: usize = 64 * MAX_LIMBS;

    /// `terms` are the coefficients below the leading one, highest first. With `reversed`, each
    /// byte holds its highest power in its least significant bit.
    pub fn new(backend: Backend, terms: &[bool], longest: usize, reversed: bool) -> Self {
        assert!((1..=Self::MAX_DEGREE).contains(&terms.len()));
        let limbs = terms.len().div_ceil(64);
        let mut divisor = vec![0; limbs];
        for (index, &term) in terms.iter().enumerate() {
            divisor[index / 64] |= u64::from(term) << (63 - index % 64);
        }
        #[cfg(x86)]
        if let Some(tables) = carryless::Tables::new(backend, &divisor, longest) {
            return Self { limbs, reversed, method: Method::Carryless(tables) };
        }
        let _ = (backend, longest);
        let mut tables = vec![0; 8 * 256 * limbs];
        let mut power = divisor.clone();
        for table in tables.chunks_exact_mut(256 * limbs) {
            for bit in 0..8 {
                for index in 0..limbs << bit {
                    table[(limbs << bit) + index] = table[index] ^ power[index % limbs];
                }
                times_x(&mut power, &divisor);
            }
        }
        Self { limbs, reversed, method: Method::Tables(tables) }
    }

    /// Writes message times x^(deg g) modulo g to `remainder`, highest power first, then zeros.
    pub fn divide(&self, message: &[u8], remainder: &mut [u8]) {
        let mut limbs = [0; MAX_LIMBS + 1];
        let limbs = &mut limbs[..=self.limbs];
        match &self.method {
            Method::Tables(tables) => self.by_tables(tables, message, limbs),
            #[cfg(x86)]
            Method::Carryless(tables) => tables.divide(message, self.reversed, limbs),
        }
        let bytes =
            |limb: u64| if self.reversed { limb.reverse_bits().to_le_bytes() } else { limb.to_be_bytes() };
        let (whole, rest) = remainder.as_chunks_mut::<8>();
        let mut limbs = limbs.iter().copied().chain(core::iter::repeat(0));
        whole.iter_mut().zip(&mut limbs).for_each(|(part, limb)| *part = bytes(limb));
        rest.iter_mut().zip(bytes(limbs.next().unwrap_or(0))).for_each(|(byte, value)| *byte = value);
    }

    fn by_tables(&self, tables: &[u64], message: &[u8], remainder: &mut [u64]) {
        let (head, body) = message.as_rchunks::<8>();
        let mut first = [0; 8];
        first[8 - head.len()..].copy_from_slice(head);
        for &bytes in [first].iter().chain(body) {
            let word = if self.reversed {
                u64::from_le_bytes(bytes).reverse_bits()
            } else {
                u64::from_be_bytes(bytes)
            };
            let top = (remainder[0] ^ word).to_le_bytes();
            let rows: [&[u64]; 8] = core::array::from_fn(|i| {
                &tables[(256 * i + usize::from(top[i])) * self.limbs..][..self.limbs]
            });
            for limb in 0..self.limbs {
                remainder[limb] = rows.iter().fold(remainder[limb + 1], |sum, row| sum ^ row[limb]);
            }
        }
    }
}

const MAX_LIMBS: usize = 32;
