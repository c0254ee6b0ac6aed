//! The roots of a polynomial in its field, without trying every element.

use super::poly;
use crate::algebra::Gf;
use crate::prelude::*;

/// The distinct roots of a nonzero polynomial.
pub(crate) fn roots(field: &Gf, polynomial: &[u32]) -> Vec<u32> {
    let mut found = Vec::new();
    if polynomial.len() <= 2 {
        split(field, polynomial, 1, &mut found);
    } else if field.order <= 256 {
        found.extend((0..field.order as u32).filter(|&x| poly::evaluate(field, polynomial, x) == 0));
    } else {
        // The linear factors are those shared with x^Q - x.
        let mut frobenius = poly::power(field, &[0, 1], field.order, polynomial);
        poly::add_shifted(field, &mut frobenius, field.neg(1), 1, &[1]);
        split(field, &poly::gcd(field, polynomial, &frobenius), 1, &mut found);
    }
    found
}

/// Splits a product of distinct linear factors by a test that about half the elements pass: the trace
/// of c x (Berlekamp), or whether x + c is a square (Cantor and Zassenhaus).
fn split(field: &Gf, product: &[u32], mut c: u32, found: &mut Vec<u32>) {
    if product.len() <= 2 {
        return found.extend(product.get(1).map(|&leading| field.neg(field.div(product[0], leading))));
    }
    loop {
        c = field.mul(c, field.primitive);
        let mut test = vec![0, c];
        if field.is_binary() {
            for _ in 1..field.degree {
                test = poly::power(field, &test, 2, product);
                poly::add_shifted(field, &mut test, c, 1, &[1]);
            }
        } else {
            test = poly::power(field, &[c, 1], field.order / 2, product);
            poly::add_shifted(field, &mut test, 1, 0, &[1]);
        }
        let factor = poly::gcd(field, product, &test);
        if factor.len() > 1 && factor.len() < product.len() {
            let mut other = Vec::new();
            poly::divide(field, &mut product.to_vec(), &factor, &mut other);
            split(field, &factor, c, found);
            return split(field, &other, c, found);
        }
    }
}
