//! From an order, and perhaps a modulus and a generator, to a field.

use super::Gf;
use super::integers::{digits, prime_factors, prime_power};
use crate::BuildError;
use crate::algebra::poly;

const MAX_ORDER: u64 = 1 << 32;

/// The characteristic and degree of the field with `order` elements.
pub(crate) fn shape(key: &'static str, order: u64) -> Result<(u32, u32), BuildError> {
    if order > MAX_ORDER {
        refuse!(key, "a field can have at most 2^32 elements");
    }
    match prime_power(order) {
        Some(shape) => Ok(shape),
        None => refuse!(
            key,
            "there is no field with {order} elements; the order must be a prime or a power of one"
        ),
    }
}

/// Whether `a` has as many powers as the ring has nonzero elements, which makes the ring a field.
fn is_primitive(ring: &Gf, primes: &[u64], a: u32) -> bool {
    let cycle = ring.order - 1;
    primes.iter().all(|prime| ring.pow(a, cycle / prime) != 1) && ring.pow(a, cycle) == 1
}

/// The primitive moduli of an extension field, ascending.
fn primitive_moduli(p: u32, m: u32) -> impl Iterator<Item = u64> {
    let order = u64::from(p).pow(m);
    let primes = prime_factors(order - 1);
    (order + u64::from(p)..2 * order)
        .filter(move |&modulus| is_primitive(&Gf::ring(p, m, modulus), &primes, p))
}

impl Gf {
    pub fn new(order: u64, modulus: Option<u64>, generator: Option<u64>) -> Result<Self, BuildError> {
        let (p, m) = shape("field", order)?;
        if let Some(modulus) = modulus {
            let coefficients = digits(modulus, p);
            if coefficients.len() != m as usize + 1 || coefficients.last() != Some(&1) {
                refuse!(
                    "modulus",
                    "GF({order}) needs a monic polynomial of degree {m}: an integer from {order} to {}",
                    2 * order - 1
                );
            }
            if !poly::is_irreducible(&Self::ring(p, 1, p.into()), &coefficients) {
                refuse!(
                    "modulus",
                    "{} is reducible over GF({p}), so it makes no field",
                    poly::Text::integers(&coefficients)
                );
            }
        }
        // All moduli of degree 1 give the same arithmetic.
        let modulus = if m == 1 { Some(p.into()) } else { modulus.or_else(|| primitive_moduli(p, m).next()) };
        let mut field = Self::ring(p, m, modulus.expect("every field has a primitive polynomial"));
        let generator = match generator {
            Some(a) if a == 0 || a >= order => {
                refuse!("generator", "{a} is not a nonzero element of GF({order})")
            }
            a => a.map(|a| a as u32),
        };
        let primes = prime_factors(order - 1);
        let mut candidates = generator.into_iter().chain(if m == 1 { 1 } else { p }..);
        field.primitive =
            candidates.find(|&a| is_primitive(&field, &primes, a)).expect("a field's group is cyclic");
        field.generator = generator.unwrap_or(field.primitive);
        Ok(field.with_tables())
    }
}
