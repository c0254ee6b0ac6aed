//! The prime kernels against the remainder operator, on every backend.

use alloc::vec;
use alloc::vec::Vec;

use super::*;
use crate::tests::noise;

const PRIMES: [u32; 5] = [3, 7, 257, 929, 32_749];

#[test]
fn any_sum_is_reduced() {
    for prime in PRIMES {
        let field = Field::new(Backend::PORTABLE, prime).unwrap();
        let edges =
            (0..3 * prime as i32).flat_map(|small| [small, -small, i32::MAX - small, i32::MIN + small]);
        for sum in edges.chain((i32::MIN..=i32::MAX).step_by(99_991)) {
            assert_eq!(i32::from(field.reduce(sum)), sum.rem_euclid(prime as i32));
        }
    }
}

#[test]
fn a_product_with_a_matrix_never_overflows() {
    for (backend, prime) in Backend::every().flat_map(|backend| PRIMES.map(|prime| (backend, prime))) {
        let field = Field::new(backend, prime).unwrap();
        for (rows, columns, first, is_extreme) in
            [(1, 1, 0, false), (40, 65, 3, false), (41, 200, 40, false), (6001, 3, 1, true)]
        {
            let residues =
                |seed, count| noise::<u16>(seed, 16, count).into_iter().map(|value| u32::from(value) % prime);
            let entries: Vec<u32> =
                residues(1, rows * columns).map(|entry| if is_extreme { prime / 2 } else { entry }).collect();
            let coefficients: Vec<u16> = residues(2, rows - first)
                .map(|term| if is_extreme { prime - 1 } else { term } as u16)
                .collect();
            let matrix = Matrix::new(field, rows, columns, |row, out| {
                out.copy_from_slice(&entries[row * columns..][..columns])
            });
            let mut sums = vec![0; columns];
            matrix.multiply(first, &coefficients, &mut sums);
            for (column, &sum) in sums.iter().enumerate() {
                let term = |(row, &coefficient): (usize, &u16)| {
                    u64::from(entries[row * columns + column]) * u64::from(coefficient)
                };
                assert_eq!(
                    u64::from(sum),
                    (first..).zip(&coefficients).map(term).sum::<u64>() % u64::from(prime)
                );
            }
        }
    }
}
