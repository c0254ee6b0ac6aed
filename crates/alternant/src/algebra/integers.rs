//! The little number theory that fields need, for integers up to 2^32.

use crate::prelude::*;

/// The distinct prime factors, ascending.
pub(crate) fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    let mut divisor = 2;
    while divisor * divisor <= n {
        if n.is_multiple_of(divisor) {
            factors.push(divisor);
            while n.is_multiple_of(divisor) {
                n /= divisor;
            }
        }
        divisor += 1;
    }
    factors.extend((n > 1).then_some(n));
    factors
}

/// The prime p and the exponent m, if `n` is p^m.
pub(crate) fn prime_power(n: u64) -> Option<(u32, u32)> {
    match prime_factors(n)[..] {
        [p] => Some((u32::try_from(p).ok()?, n.ilog(p))),
        _ => None,
    }
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The digits of `n`, lowest first.
pub(crate) fn digits(n: u64, base: u32) -> Vec<u32> {
    let base = u64::from(base);
    let shifts = core::iter::successors(Some(n), |n| Some(n / base));
    shifts.take_while(|&n| n > 0).map(|n| (n % base) as u32).collect()
}
