//! Reduced row echelon form.

use crate::algebra::Gf;
use crate::prelude::*;

/// Reduces `rows` in place, drops those that vanish, and returns the pivot of each that remains.
/// `is_set` tests a column, `normalise` makes a pivot 1, and `clear` removes a column from a row.
fn eliminate<T>(
    rows: &mut Vec<Vec<T>>,
    columns: impl IntoIterator<Item = usize>,
    is_set: impl Fn(&[T], usize) -> bool,
    normalise: impl Fn(&mut [T], usize),
    clear: impl Fn(&mut [T], &[T], usize),
) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in columns {
        let rank = pivots.len();
        let Some(found) = (rank..rows.len()).find(|&row| is_set(&rows[row], column)) else { continue };
        rows.swap(rank, found);
        let mut pivot = core::mem::take(&mut rows[rank]);
        normalise(&mut pivot, column);
        for row in rows.iter_mut().filter(|row| !row.is_empty() && is_set(row, column)) {
            clear(row, &pivot, column);
        }
        rows[rank] = pivot;
        pivots.push(column);
    }
    rows.truncate(pivots.len());
    pivots
}

/// Seeks pivots in the order of `columns`, which lists them all.
pub(crate) fn reduce(
    field: &Gf,
    rows: &mut Vec<Vec<u32>>,
    columns: impl IntoIterator<Item = usize>,
) -> Vec<usize> {
    eliminate(
        rows,
        columns,
        |row, column| row[column] != 0,
        |row, column| field.scale(row, field.inv(row[column])),
        |row, pivot, column| field.add_scaled(row, field.neg(row[column]), pivot),
    )
}

/// The same over GF(2) with leftmost pivots. Column j is bit j % 64 of limb j / 64.
pub(crate) fn reduce_bits(rows: &mut Vec<Vec<u64>>, columns: usize) -> Vec<usize> {
    eliminate(
        rows,
        0..columns,
        |row, column| row[column / 64] >> (column % 64) & 1 == 1,
        |_, _| {},
        |row, pivot, column| {
            row[column / 64..].iter_mut().zip(&pivot[column / 64..]).for_each(|(a, b)| *a ^= b)
        },
    )
}
