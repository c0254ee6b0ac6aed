//! The soft kernels against their definitions, on every backend.

use alloc::vec;
use alloc::vec::Vec;

use super::*;
use crate::Backend;
use crate::tests::noise;

#[test]
fn only_positive_values_become_ones() {
    let values: Vec<i8> =
        (i8::MIN..=i8::MAX).chain(noise::<u8>(1, 8, 200).into_iter().map(u8::cast_signed)).collect();
    for backend in Backend::every() {
        for length in 0..=values.len() / 8 {
            let mut bytes = vec![0xa5; length];
            pack_signs(backend, &values[..8 * length], &mut bytes);
            for (index, &value) in values[..8 * length].iter().enumerate() {
                assert_eq!(bytes[index / 8] >> (7 - index % 8) & 1 == 1, value > 0);
            }
        }
    }
}

/// Random columns, of which every fifth repeats the one before.
fn matrix(seed: usize, rows: usize, count: usize) -> Vec<Vec<u8>> {
    let bits: Vec<u8> = noise(seed, 1, rows * count);
    (0..count).map(|column| bits[(column - usize::from(column % 5 == 4)) * rows..][..rows].to_vec()).collect()
}

fn packed(backend: Backend, matrix: &[Vec<u8>]) -> Columns {
    let mut columns = Columns::new(backend, matrix[0].len(), matrix.len() + 2);
    for (index, column) in matrix.iter().enumerate() {
        column.iter().enumerate().for_each(|(row, &bit)| columns.add_bit(row, index, bit == 1));
    }
    columns
}

fn sum(matrix: &[Vec<u8>], chosen: impl Iterator<Item = usize>) -> Vec<u8> {
    chosen.fold(vec![0; matrix[0].len()], |sum, index| {
        sum.iter().zip(&matrix[index]).map(|(a, b)| a ^ b).collect()
    })
}

fn first_independent(matrix: &[Vec<u8>]) -> Vec<usize> {
    let mut basis: Vec<(usize, Vec<u8>)> = Vec::new();
    let is_new = |&index: &usize| {
        let mut column = matrix[index].clone();
        for (row, vector) in &basis {
            let factor = column[*row];
            column.iter_mut().zip(vector).for_each(|(a, b)| *a ^= factor & b);
        }
        column.iter().position(|&bit| bit == 1).map(|row| basis.push((row, column.clone()))).is_some()
    };
    (0..matrix.len()).filter(is_new).collect()
}

#[test]
fn elimination_writes_each_column_in_the_first_independent_ones() {
    for (rows, count) in [(1, 3), (7, 5), (10, 31), (64, 100), (65, 70), (130, 200), (256, 340), (300, 400)] {
        let matrix = matrix(rows, rows, count);
        for backend in Backend::every() {
            let mut columns = packed(backend, &matrix);
            columns.eliminate(count, count);
            let mut pivots: Vec<usize> =
                columns.pivots().iter().copied().filter(|&at| at != NO_PIVOT).collect();
            pivots.sort_unstable();
            assert_eq!(pivots, first_independent(&matrix));
            for (index, column) in matrix.iter().enumerate() {
                let ones = (0..rows).filter(|&row| columns.bit(row, index));
                assert_eq!(sum(&matrix, ones.map(|row| columns.pivots()[row])), *column);
            }
        }
    }
}

fn search(
    backend: Backend,
    matrix: &[Vec<u8>],
    weights: &[u8],
    errors: &[u32],
) -> (Option<u32>, Vec<Vec<usize>>) {
    let source = packed(backend, matrix);
    let mut columns = packed(backend, matrix);
    columns.select(&source, &(0..matrix.len() as u32).collect::<Vec<_>>(), errors);
    columns.eliminate(matrix.len(), matrix.len() + 1);
    let mut lightest = Lightest::default();
    lightest.start(&mut columns, weights, u32::MAX);
    lightest.try_singles(&columns);
    lightest.try_halves(&columns, 0);
    lightest.try_halves(&columns, 20_000);
    let sorted = |mut solution: Vec<usize>| {
        solution.sort_unstable();
        solution
    };
    (lightest.weight(), lightest.solutions(&columns).map(|solution| sorted(solution.collect())).collect())
}

#[test]
fn the_search_finds_four_errors_beside_the_lightest_columns() {
    for rows in [60, 128, 250, 300] {
        let count = rows + 100;
        let matrix: Vec<Vec<u8>> =
            noise::<u8>(rows, 1, rows * count).chunks(rows).map(<[u8]>::to_vec).collect();
        let weights: Vec<u8> = (0..count).map(|index| (1 + 200 * index / count) as u8).collect();
        let errors = [0, 3, 11, rows + 20, rows + 45, rows + 77, rows + 99];
        for (backend, planted) in
            Backend::every().flat_map(|backend| (0..=7).map(move |size| (backend, size)))
        {
            let errors = &errors[..planted];
            let weight = errors.iter().map(|&index| u32::from(weights[index])).sum();
            let listed: Vec<u32> = errors.iter().map(|&index| index as u32).collect();
            assert_eq!(search(backend, &matrix, &weights, &listed), (Some(weight), vec![errors.to_vec()]));
        }
    }
}

#[test]
fn the_search_tells_of_a_tie() {
    let matrix = matrix(5, 40, 60);
    for backend in Backend::every() {
        let (weight, mut solutions) = search(backend, &matrix, &[9; 60], &[1, 4]);
        solutions.sort();
        assert_eq!((weight, solutions), (Some(18), vec![vec![1, 3], vec![1, 4]]));
    }
}
