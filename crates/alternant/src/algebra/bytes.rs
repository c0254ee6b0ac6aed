//! Fields of up to 256 elements, in tables of fixed size: no operation branches or checks an index.

use alternant_kernels::VectorField;
use bytemuck::{cast_slice, cast_slice_mut};

use super::{Arithmetic, Gf};
use crate::prelude::*;

/// The length from which a call of the kernels is quicker than looking up each product.
const VECTORS_FROM: usize = 32;

/// A table with an entry for each element.
type ByElement<T> = [T; 256];

#[inline(always)]
fn entry<T>(table: &ByElement<T>, element: u32) -> &T {
    &table[usize::from(element as u8)]
}

/// GF(2^m), by its table of products.
pub(crate) struct BinaryBytes {
    products: Box<ByElement<ByElement<u8>>>,
    inverses: ByElement<u8>,
    square_roots: ByElement<u8>,
    vectors: Arc<VectorField<u8>>,
}

impl BinaryBytes {
    pub fn serves(field: &Gf) -> bool {
        field.is_binary() && field.order <= 256
    }

    pub fn new(field: &Gf, vectors: Arc<VectorField<u8>>) -> Self {
        let mut products = vec![[0; 256]; 256];
        let mut inverses = [0; 256];
        let mut square_roots = [0; 256];
        let elements: Vec<u8> = (0..field.order).map(|element| element as u8).collect();
        for (&element, row) in elements.iter().zip(&mut products) {
            vectors.add_scaled(row, element, &elements);
            inverses[usize::from(element)] = field.inv(element.into()) as u8;
            square_roots[usize::from(row[usize::from(element)])] = element;
        }
        let products = products.try_into().unwrap_or_else(|_| unreachable!("there are 256 rows"));
        Self { products, inverses, square_roots, vectors }
    }
}

impl Arithmetic for BinaryBytes {
    #[inline(always)]
    fn add(&self, a: u32, b: u32) -> u32 {
        a ^ b
    }

    #[inline(always)]
    fn neg(&self, a: u32) -> u32 {
        a
    }

    #[inline(always)]
    fn mul(&self, a: u32, b: u32) -> u32 {
        (*entry(entry(&self.products, a), b)).into()
    }

    #[inline(always)]
    fn inv(&self, a: u32) -> u32 {
        (*entry(&self.inverses, a)).into()
    }

    #[inline(always)]
    fn times(&self, count: usize, a: u32) -> u32 {
        (count % 2) as u32 * a
    }

    #[inline(always)]
    fn characteristic_root(&self, a: u32) -> u32 {
        (*entry(&self.square_roots, a)).into()
    }

    #[inline(always)]
    fn add_scaled(&self, target: &mut [u32], constant: u32, source: &[u32]) {
        let length = target.len().min(source.len());
        if length >= VECTORS_FROM {
            // An element is one byte and three zeros, whose products are zeros again.
            return self.vectors.add_scaled(
                cast_slice_mut(target),
                constant as u8,
                cast_slice(&source[..length]),
            );
        }
        let row = entry(&self.products, constant);
        target.iter_mut().zip(source).for_each(|(target, &source)| *target ^= u32::from(*entry(row, source)));
    }
}

/// Logarithms add up modulo this.
const SPAN: usize = 1024;
/// The logarithm of zero. Any sum with it lies past two cycles, where `exp` holds zeros.
const ZERO: usize = SPAN / 2 - 1;

/// A field of odd characteristic, by logarithms.
///
/// With logarithms i and j, a product is exp(i + j). A sum is exp(i + Z(j - i)), where
/// Z(d) = log(1 + exp d) is Zech's logarithm, as Feyziyev and Mekhtiyeva use it.
pub(crate) struct OddBytes {
    characteristic: u32,
    cycle: usize,
    log: ByElement<u16>,
    exp: [u8; SPAN],
    /// Z(d) at `ZERO` + d. The entries on either side of those serve a sum with zero.
    zech: [u16; SPAN],
}

impl OddBytes {
    pub fn serves(field: &Gf) -> bool {
        !field.is_binary() && field.order <= 256
    }

    pub fn new(field: &Gf) -> Self {
        let cycle = field.order as usize - 1;
        let mut log = [ZERO as u16; 256];
        let mut exp = [0; SPAN];
        let mut zech = [0; SPAN];
        for (exponent, power) in field.powers(field.primitive).take(cycle).enumerate() {
            log[power as usize] = exponent as u16;
            exp[exponent] = power as u8;
            exp[exponent + cycle] = power as u8;
            zech[ZERO + exponent] = field.log(field.add(1, power)).map_or(ZERO as u16, |log| log as u16);
            zech[ZERO + exponent - cycle] = zech[ZERO + exponent];
            // For 0 + b, the step from the logarithm of zero to that of b. For a + 0 there is no step.
            zech[exponent] = (SPAN + exponent - ZERO) as u16;
        }
        Self { characteristic: field.characteristic, cycle, log, exp, zech }
    }

    #[inline(always)]
    fn log(&self, a: u32) -> usize {
        (*entry(&self.log, a)).into()
    }

    #[inline(always)]
    fn exp(&self, log: usize) -> u32 {
        self.exp[log % SPAN].into()
    }
}

impl Arithmetic for OddBytes {
    #[inline(always)]
    fn add(&self, a: u32, b: u32) -> u32 {
        let zech = self.zech[(ZERO + self.log(b) - self.log(a)) % SPAN];
        self.exp(self.log(a) + usize::from(zech))
    }

    #[inline(always)]
    fn neg(&self, a: u32) -> u32 {
        self.mul(a, self.characteristic - 1)
    }

    #[inline(always)]
    fn mul(&self, a: u32, b: u32) -> u32 {
        self.exp(self.log(a) + self.log(b))
    }

    #[inline(always)]
    fn inv(&self, a: u32) -> u32 {
        self.exp(SPAN + self.cycle - self.log(a))
    }

    #[inline(always)]
    fn times(&self, count: usize, a: u32) -> u32 {
        self.mul(count as u32 % self.characteristic, a)
    }

    fn characteristic_root(&self, a: u32) -> u32 {
        let exponent = (self.cycle + 1) / self.characteristic as usize;
        if a == 0 { 0 } else { self.exp(self.log(a) * exponent % self.cycle) }
    }
}
