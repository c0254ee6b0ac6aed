//! Polynomials as vectors of coefficients, lowest degree first, with no trailing zeros.
//!
//! Functions that take a `&mut Vec` stay within its capacity if the result fits, so decoders that
//! reserve enough never allocate.

use core::fmt;
use core::mem::swap;

use crate::algebra::{Arithmetic, Gf};
use crate::prelude::*;

pub(crate) fn trim(poly: &mut Vec<u32>) {
    while poly.last() == Some(&0) {
        poly.pop();
    }
}

/// Appends zeros up to `length`. For a few, a loop is quicker than the call that `resize` makes.
#[inline]
fn pad(poly: &mut Vec<u32>, length: usize) {
    while poly.len() < length {
        poly.push(0);
    }
}

pub(crate) fn set(poly: &mut Vec<u32>, coefficients: &[u32]) {
    poly.clear();
    poly.extend_from_slice(coefficients);
    trim(poly);
}

pub(crate) fn evaluate(field: &impl Arithmetic, poly: &[u32], x: u32) -> u32 {
    poly.iter().rev().fold(0, |sum, &coefficient| field.add(field.mul(x, sum), coefficient))
}

/// Writes the value at each point. The points go through Horner's rule together, so that no product
/// waits for another.
pub(crate) fn evaluate_each(field: &impl Arithmetic, poly: &[u32], points: &[u32], values: &mut [u32]) {
    let (&leading, lower) = poly.split_last().unwrap_or((&0, &[]));
    values.fill(leading);
    for &coefficient in lower.iter().rev() {
        for (value, &point) in values.iter_mut().zip(points) {
            *value = field.add(field.mul(point, *value), coefficient);
        }
    }
}

/// Makes the formal derivative.
pub(crate) fn set_derivative(field: &impl Arithmetic, derivative: &mut Vec<u32>, poly: &[u32]) {
    derivative.clear();
    derivative.extend(poly.iter().enumerate().skip(1).map(|(power, &term)| field.times(power, term)));
    trim(derivative);
}

/// Adds constant x^shift `source`.
#[inline]
pub(crate) fn add_shifted(
    field: &impl Arithmetic,
    poly: &mut Vec<u32>,
    constant: u32,
    shift: usize,
    source: &[u32],
) {
    if constant != 0 && !source.is_empty() {
        pad(poly, shift + source.len());
        field.add_scaled(&mut poly[shift..], constant, source);
        trim(poly);
    }
}

/// Adds constant a b.
#[inline]
pub(crate) fn add_product(field: &impl Arithmetic, poly: &mut Vec<u32>, constant: u32, a: &[u32], b: &[u32]) {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    if short.is_empty() {
        return;
    }
    pad(poly, a.len() + b.len() - 1);
    for (shift, &coefficient) in short.iter().enumerate().filter(|term| *term.1 != 0) {
        field.add_scaled(&mut poly[shift..], field.mul(constant, coefficient), long);
    }
    trim(poly);
}

/// Makes a b modulo x^`terms`.
pub(crate) fn set_low_product(
    field: &impl Arithmetic,
    poly: &mut Vec<u32>,
    a: &[u32],
    b: &[u32],
    terms: usize,
) {
    poly.clear();
    poly.resize(terms, 0);
    for (shift, &coefficient) in a.iter().enumerate().take(terms) {
        field.add_scaled(&mut poly[shift..], coefficient, b);
    }
    trim(poly);
}

pub(crate) fn set_product(field: &impl Arithmetic, poly: &mut Vec<u32>, a: &[u32], b: &[u32]) {
    poly.clear();
    add_product(field, poly, 1, a, b);
}

pub(crate) fn product(field: &Gf, a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut poly = Vec::new();
    add_product(field, &mut poly, 1, a, b);
    poly
}

/// Multiplies by x - root.
pub(crate) fn add_root(field: &impl Arithmetic, poly: &mut Vec<u32>, root: u32) {
    let negated = field.neg(root);
    let mut below = 0;
    poly.push(0);
    for coefficient in poly {
        let old = *coefficient;
        *coefficient = field.add(below, field.mul(negated, old));
        below = old;
    }
}

/// Makes the monic polynomial with these roots.
pub(crate) fn set_roots(field: &impl Arithmetic, poly: &mut Vec<u32>, roots: impl IntoIterator<Item = u32>) {
    set(poly, &[1]);
    roots.into_iter().for_each(|root| add_root(field, poly, root));
}

pub(crate) fn with_roots(field: &Gf, roots: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut poly = Vec::new();
    set_roots(field, &mut poly, roots);
    poly
}

/// Writes the quotient of `poly` by x - root.
pub(crate) fn remove_root(field: &impl Arithmetic, poly: &[u32], root: u32, quotient: &mut [u32]) {
    let mut carry = 0;
    for (slot, &coefficient) in quotient.iter_mut().zip(&poly[1..]).rev() {
        carry = field.add(coefficient, field.mul(root, carry));
        *slot = carry;
    }
}

/// Leaves the remainder in `poly`. The divisor is not zero.
#[inline]
pub(crate) fn divide(field: &impl Arithmetic, poly: &mut Vec<u32>, divisor: &[u32], quotient: &mut Vec<u32>) {
    let degree = divisor.len() - 1;
    let inverse = field.inv(divisor[degree]);
    quotient.clear();
    while poly.len() > degree
        && let Some(leading) = poly.pop()
    {
        let coefficient = field.mul(inverse, leading);
        let shift = poly.len() - degree;
        field.add_scaled(&mut poly[shift..], field.neg(coefficient), divisor);
        quotient.push(coefficient);
    }
    quotient.reverse();
    trim(poly);
}

pub(crate) fn make_monic(field: &impl Arithmetic, poly: &mut [u32]) {
    if let Some(&leading) = poly.last() {
        field.scale(poly, field.inv(leading));
    }
}

/// The monic greatest common divisor.
pub(crate) fn gcd(field: &Gf, a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut a = a.to_vec();
    let mut b = b.to_vec();
    let mut quotient = Vec::new();
    trim(&mut a);
    trim(&mut b);
    while !b.is_empty() {
        divide(field, &mut a, &b, &mut quotient);
        swap(&mut a, &mut b);
    }
    make_monic(field, &mut a);
    a
}

pub(crate) fn is_square_free(field: &Gf, poly: &[u32]) -> bool {
    let mut derivative = Vec::new();
    set_derivative(field, &mut derivative, poly);
    gcd(field, poly, &derivative).len() == 1
}

/// base^exponent modulo `modulus`, for an exponent of at least 1.
pub(crate) fn power(field: &Gf, base: &[u32], exponent: u64, modulus: &[u32]) -> Vec<u32> {
    let mut power = base.to_vec();
    let mut quotient = Vec::new();
    for bit in (0..exponent.ilog2()).rev() {
        power = match field.is_binary() {
            true => power.iter().flat_map(|&c| [field.mul(c, c), 0]).collect(),
            false => product(field, &power, &power),
        };
        divide(field, &mut power, modulus, &mut quotient);
        if exponent >> bit & 1 == 1 {
            power = product(field, &power, base);
            divide(field, &mut power, modulus, &mut quotient);
        }
    }
    power
}

/// Ben-Or's test: no factor in common with x^(Q^i) - x up to half the degree.
pub(crate) fn is_irreducible(field: &Gf, poly: &[u32]) -> bool {
    let mut frobenius = vec![0, 1];
    (0..(poly.len() - 1) / 2).all(|_| {
        frobenius = power(field, &frobenius, field.order, poly);
        let mut difference = frobenius.clone();
        add_shifted(field, &mut difference, field.neg(1), 1, &[1]);
        gcd(field, poly, &difference).len() == 1
    })
}

/// A polynomial written as specs write it.
pub(crate) struct Text<'a> {
    pub coefficients: &'a [u32],
    /// The field whose generator's powers stand for the coefficients, if any.
    pub powers_in: Option<&'a Gf>,
}

impl<'a> Text<'a> {
    pub fn integers(coefficients: &'a [u32]) -> Self {
        Self { coefficients, powers_in: None }
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for (degree, &coefficient) in self.coefficients.iter().enumerate().rev().filter(|term| *term.1 != 0) {
            out.write_str(core::mem::replace(&mut separator, "+"))?;
            match self.powers_in.and_then(|field| field.generator_log(coefficient)) {
                _ if coefficient == 1 && degree > 0 => {}
                Some(1) => out.write_str("a")?,
                Some(log @ 2..) => write!(out, "a^{log}")?,
                _ => write!(out, "{coefficient}")?,
            }
            let times = if coefficient == 1 { "" } else { "*" };
            match degree {
                0 => {}
                1 => write!(out, "{times}x")?,
                _ => write!(out, "{times}x^{degree}")?,
            }
        }
        if separator.is_empty() { out.write_str("0") } else { Ok(()) }
    }
}
