//! Counting and listing subsets.

use crate::prelude::*;

/// The number of ways to choose `k` of `n`, as a float.
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    if k > n { 0.0 } else { (0..k.min(n - k)).fold(1.0, |count, i| count * (n - i) as f64 / (i + 1) as f64) }
}

/// The natural logarithm of that number, for `k` up to `n`.
pub(crate) fn log_binomial(n: usize, k: usize) -> f64 {
    let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    log_factorial(n) - log_factorial(k) - log_factorial(n - k)
}

/// The logarithm of a sum, from the logarithms of its terms.
pub(crate) fn log_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::MIN, f64::max);
    largest + libm::log(terms.map(|term| libm::exp(term - largest)).sum())
}

/// Calls `visit` with each `size` of `items`, in their order, until it fails.
pub(crate) fn for_each<E>(
    items: &[usize],
    size: usize,
    mut visit: impl FnMut(&[usize]) -> Result<(), E>,
) -> Result<(), E> {
    let Some(slack) = items.len().checked_sub(size) else { return Ok(()) };
    let mut indices: Vec<usize> = (0..size).collect();
    let mut chosen = items[..size].to_vec();
    loop {
        visit(&chosen)?;
        let Some(last) = (0..size).rfind(|&i| indices[i] < slack + i) else { return Ok(()) };
        for (i, index) in (last..size).zip(indices[last] + 1..) {
            (indices[i], chosen[i]) = (index, items[index]);
        }
    }
}

/// The logarithm of the number of words that differ from one in at most `radius` of `length` symbols, which have `q` values.
pub(crate) fn log_ball(length: usize, radius: usize, q: f64) -> f64 {
    // The sum and its last term C(length, i) (q - 1)^i are scaled down by e^shift, so that they stay floats.
    const LARGE: f64 = 1e200;
    let mut shift = 0.0;
    let mut term = 1.0;
    let mut sum = 1.0;
    for i in 0..radius.min(length) {
        term *= (length - i) as f64 * (q - 1.0) / (i + 1) as f64;
        sum += term;
        if sum > LARGE {
            shift += libm::log(sum);
            term /= sum;
            sum = 1.0;
        }
    }
    shift + libm::log(sum)
}
