//! Computations on sets of distinct points: products of differences, interpolation, power sums.

use super::poly;
use crate::algebra::{Arithmetic, Gf};
use crate::prelude::*;

/// Whether [`products`] on this many pairs goes through the transform.
fn by_transform(field: &Gf, pairs: u64) -> bool {
    field.is_binary() && field.has_tables() && pairs > 4 * field.order * u64::from(field.degree)
}

/// Roughly the field operations that [`products`] takes on this many pairs.
pub(crate) fn products_work(field: &Gf, pairs: u64) -> u64 {
    if by_transform(field, pairs) { 0 } else { 4 * pairs * field.cost() }
}

/// For each x of `at`, the product of x - z over the `roots` z other than x.
pub(crate) fn products(field: &Gf, roots: &[u32], at: &[u32]) -> Vec<u32> {
    if !by_transform(field, roots.len() as u64 * at.len() as u64) {
        return at
            .iter()
            .map(|&x| field.product_at(x, roots.iter().copied().filter(|&root| root != x)))
            .collect();
    }
    // The sum of log(x + z) is a convolution under exclusive or, which Walsh's transform turns into
    // a product. Doing it twice multiplies by the order, and that is 1 modulo order - 1.
    let cycle = field.order - 1;
    let walsh = |values: &mut [u64]| {
        for half in (0..field.degree).map(|level| 1 << level) {
            for block in values.chunks_exact_mut(2 * half) {
                let (low, high) = block.split_at_mut(half);
                for (a, b) in low.iter_mut().zip(high) {
                    let difference = (*a + cycle - *b) % cycle;
                    *a = (*a + *b) % cycle;
                    *b = difference;
                }
            }
        }
    };
    let mut logs: Vec<u64> = (0..=cycle as u32).map(|x| field.log(x).unwrap_or(0).into()).collect();
    let mut sums = vec![0; logs.len()];
    roots.iter().for_each(|&root| sums[root as usize] = 1);
    walsh(&mut logs);
    walsh(&mut sums);
    sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum = *sum * log % cycle);
    walsh(&mut sums);
    at.iter().map(|&x| field.pow(field.primitive, sums[x as usize])).collect()
}

/// Sets `result` to the sum of weight M / (x - point) over the terms, where each point is a root of
/// `nodes` = M. With weight = value / M'(point), that is the polynomial through the values.
pub(crate) fn interpolate(
    field: &impl Arithmetic,
    nodes: &[u32],
    terms: impl Iterator<Item = (u32, u32)>,
    result: &mut Vec<u32>,
    scratch: &mut Vec<u32>,
) {
    for poly in [&mut *result, &mut *scratch] {
        poly.clear();
        poly.resize(nodes.len() - 1, 0);
    }
    for (point, weight) in terms.filter(|term| term.1 != 0) {
        poly::remove_root(field, nodes, point, scratch);
        field.add_scaled(result, weight, scratch);
    }
    poly::trim(result);
}

/// Replaces the power sums U_j = sum of z_i X_i^j, for j below the number of points, by the z_i.
///
/// This is the triangular solve of Feyziyev and Mekhtiyeva, with the products B(j, i) divided out as
/// it goes and not stored. It divides only by differences of points, so the point 0 is safe.
pub(crate) fn solve_vandermonde(field: &impl Arithmetic, points: &[u32], sums: &mut [u32]) {
    let sums = &mut sums[..points.len()];
    for (j, &point) in points.iter().enumerate() {
        let mut before = sums[j];
        for sum in &mut sums[j + 1..] {
            let product = field.mul(point, before);
            before = *sum;
            *sum = field.sub(*sum, product);
        }
    }
    // After round j, sums[i] = z_i B(j, i) for i >= j, where B(j, i) is the product of X_i - X_l over l < j.
    for (j, &point) in points.iter().enumerate().rev() {
        let mut rest = sums[j];
        for (sum, &later) in sums[j + 1..].iter_mut().zip(&points[j + 1..]) {
            *sum = field.div(*sum, field.sub(later, point));
            rest = field.sub(rest, *sum);
        }
        sums[j] = rest;
    }
}
