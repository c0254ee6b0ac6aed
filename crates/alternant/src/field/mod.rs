//! Finite fields chosen at run time.

mod alphabet;
mod polynomial;

use core::fmt;

pub(crate) use alphabet::Alphabet;
pub use polynomial::Polynomial;

use crate::BuildError;
use crate::algebra::Gf;
use crate::prelude::*;

/// A finite field GF(p^m) of at most 2^32 elements.
///
/// An element is an integer whose base-p digits are its coefficients in the polynomial basis. The
/// operations give `None` for an argument that is no element, and for division by zero.
///
/// ```
/// let field: alternant::Field = "2^8,modulus=0x11b".parse()?;
/// assert_eq!(field.mul(0x53, 0xca), Some(1));
/// assert_eq!(field.generator(), 3);
/// # Ok::<(), alternant::BuildError>(())
/// ```
#[derive(Clone)]
pub struct Field(pub(crate) Arc<Gf>);

impl Field {
    /// The field of this order, with the least primitive polynomial as its modulus.
    pub fn new(order: u64) -> Result<Self, BuildError> {
        Ok(Self(Arc::new(Gf::new(order, None, None)?)))
    }

    /// The number of elements, p^m.
    pub fn order(&self) -> u64 {
        self.0.order
    }

    /// The prime p.
    pub fn characteristic(&self) -> u32 {
        self.0.characteristic
    }

    /// The exponent m.
    pub fn degree(&self) -> u32 {
        self.0.degree
    }

    /// The modulus, as an integer whose base-p digits are its coefficients. For a prime field it is p.
    pub fn modulus(&self) -> u64 {
        self.0.modulus
    }

    /// The element that specs write as `a`.
    pub fn generator(&self) -> u32 {
        self.0.generator
    }

    fn holding(&self, a: u32, b: u32) -> Option<&Gf> {
        (u64::from(a.max(b)) < self.order()).then_some(&*self.0)
    }

    /// a + b.
    pub fn add(&self, a: u32, b: u32) -> Option<u32> {
        Some(self.holding(a, b)?.add(a, b))
    }

    /// a - b.
    pub fn sub(&self, a: u32, b: u32) -> Option<u32> {
        Some(self.holding(a, b)?.sub(a, b))
    }

    /// a b.
    pub fn mul(&self, a: u32, b: u32) -> Option<u32> {
        Some(self.holding(a, b)?.mul(a, b))
    }

    /// a / b.
    pub fn div(&self, a: u32, b: u32) -> Option<u32> {
        Some(self.holding(a, b).filter(|_| b != 0)?.div(a, b))
    }

    /// A power, with 0^0 = 1.
    pub fn pow(&self, a: u32, exponent: u64) -> Option<u32> {
        Some(self.holding(a, 0)?.pow(a, exponent))
    }

    /// The least k with [`generator`](Self::generator)^k = `element`. Known only if the generator is
    /// primitive and the field has at most 2^16 elements.
    pub fn log(&self, element: u32) -> Option<u32> {
        self.0.generator_log(element)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Gf { characteristic: p, degree: m, modulus, generator, .. } = *self.0;
        match (p, m) {
            (_, 1) => write!(out, "{p},generator={generator}"),
            (2, _) => write!(out, "2^{m},modulus={modulus:#x},generator={generator}"),
            _ => write!(out, "{p}^{m},modulus={modulus},generator={generator}"),
        }
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Field({self})")
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        (self.order(), self.modulus(), self.generator())
            == (other.order(), other.modulus(), other.generator())
    }
}

impl Eq for Field {}
