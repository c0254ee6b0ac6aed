//! Polynomials as users see them.

use core::fmt;

use super::Field;
use crate::InputError;
use crate::algebra::poly;
use crate::prelude::*;
use crate::symbol::Symbols;

/// A polynomial over a [`Field`]. Operations on two give `None` if their fields differ.
///
/// It prints as specs write it; `{:#}` writes the coefficients as powers of `a`.
///
/// ```
/// use alternant::{Field, Polynomial};
///
/// let field = Field::new(16)?;
/// let g = Polynomial::parse(&field, "x^2+x+a^3")?;
/// assert_eq!(g.coefficients(), [8, 1, 1]);
/// assert_eq!(format!("{:#}", g.mul(&g).unwrap()), "x^4+x^2+a^6");
/// # Ok::<(), alternant::BuildError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    field: Field,
    coefficients: Vec<u32>,
}

impl Polynomial {
    /// The polynomial with these coefficients, lowest degree first.
    pub fn new(field: &Field, coefficients: &[u32]) -> Result<Self, InputError> {
        Symbols::U32(coefficients).check_values((field.order() - 1) as u32, |_| false)?;
        Ok(Self::of(field, coefficients.to_vec()))
    }

    pub(crate) fn of(field: &Field, mut coefficients: Vec<u32>) -> Self {
        poly::trim(&mut coefficients);
        Self { field: field.clone(), coefficients }
    }

    /// Lowest degree first, without trailing zeros.
    pub fn coefficients(&self) -> &[u32] {
        &self.coefficients
    }

    /// `None` for the zero polynomial.
    pub fn degree(&self) -> Option<usize> {
        self.coefficients.len().checked_sub(1)
    }

    /// The value at `x`, if that is an element.
    pub fn evaluate(&self, x: u32) -> Option<u32> {
        Some(poly::evaluate(self.field.holding(x, 0)?, &self.coefficients, x))
    }

    fn add_product(&self, start: &[u32], factor: &[u32], other: &Self) -> Option<Self> {
        (self.field == other.field).then(|| {
            let mut sum = start.to_vec();
            poly::add_product(&*self.field.0, &mut sum, 1, factor, &other.coefficients);
            Self::of(&self.field, sum)
        })
    }

    /// The sum.
    pub fn add(&self, other: &Self) -> Option<Self> {
        self.add_product(&self.coefficients, &[1], other)
    }

    /// The difference.
    pub fn sub(&self, other: &Self) -> Option<Self> {
        self.add_product(&self.coefficients, &[self.field.0.neg(1)], other)
    }

    /// The product.
    pub fn mul(&self, other: &Self) -> Option<Self> {
        self.add_product(&[], &self.coefficients, other)
    }

    /// The quotient and the remainder; `None` also if the divisor is zero.
    pub fn div_rem(&self, divisor: &Self) -> Option<(Self, Self)> {
        (self.field == divisor.field && divisor.degree().is_some()).then(|| {
            let mut quotient = Vec::new();
            let mut remainder = self.coefficients.clone();
            poly::divide(&*self.field.0, &mut remainder, &divisor.coefficients, &mut quotient);
            (Self::of(&self.field, quotient), Self::of(&self.field, remainder))
        })
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        poly::Text { coefficients: &self.coefficients, powers_in: out.alternate().then_some(&*self.field.0) }
            .fmt(out)
    }
}
