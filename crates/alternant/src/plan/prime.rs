//! What the prime kernels need of a code of odd characteristic p.
//!
//! An element of GF(p^m) is m digits, and its product with a constant is linear in them. So a matrix over
//! a small extension field is one over GF(p), with m rows for each row and m columns for each column.

use alternant_kernels::prime;

use super::Plan;
use super::tables::CACHED_ENTRIES;
use crate::field::Alphabet;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// The most digits of an element, and the largest extension field that has no more.
const MAX_DIGITS: usize = 8;
const MAX_ORDER: u64 = 3_u64.pow(MAX_DIGITS as u32);
/// With fewer products, plain syndromes are quicker than splitting and joining digits.
const LEAST_PRODUCTS: usize = 24;
/// The columns that one matrix of digits stands for, so that its product fits on the stack.
const BLOCK: usize = 64;

pub(crate) struct PrimeTables {
    pub field: prime::Field,
    /// Each position's syndromes, for a symbol of value 1.
    pub columns: prime::Matrix,
    /// Row j holds the j-th power of each point.
    pub powers: prime::Matrix,
}

impl Plan {
    /// The prime field for the kernels, if they serve the code's field and a matrix of this size.
    pub(super) fn prime_field(&self, rows: usize, columns: usize) -> Option<prime::Field> {
        let field = self.gf();
        let entries = rows as u64 * columns as u64 * u64::from(field.degree).pow(2);
        let fits = (field.degree == 1 || field.order <= MAX_ORDER) && entries <= CACHED_ENTRIES;
        prime::Field::new(self.backend, field.characteristic).filter(|_| fits)
    }

    /// The same for the matrix of the syndromes, if that pays.
    pub(super) fn prime_field_for_syndromes(&self) -> Option<prime::Field> {
        let least = if self.gf().degree == 1 { 1 } else { LEAST_PRODUCTS };
        self.prime_field(self.checks, self.length()).filter(|_| self.checks * self.length() >= least)
    }

    fn fill_column(&self, position: usize, column: &mut [u32]) {
        column.fill(0);
        self.add_column(column, position, 1);
    }

    pub(super) fn prime_tables(&self, field: prime::Field) -> PrimeTables {
        let columns =
            prime::Matrix::new(field, self.length(), self.checks, |i, row| self.fill_column(i, row));
        let powers = prime::Matrix::new(field, self.checks + 1, self.length(), |exponent, row| {
            for (entry, &point) in row.iter_mut().zip(&self.points) {
                *entry = if exponent == 0 { 1 } else { self.gf().mul(*entry, point) };
            }
        });
        PrimeTables { field, columns, powers }
    }

    /// From the symbols of a codeword to its syndromes.
    pub(super) fn digit_columns(&self, field: prime::Field) -> DigitMatrix {
        let alphabets = [&self.alphabet, &Alphabet::whole(self.gf())];
        DigitMatrix::new(self, field, alphabets, self.length(), self.checks, |i, row| {
            self.fill_column(i, row)
        })
    }
}

/// A constant matrix over an extension field, between strings of symbols.
pub(crate) struct DigitMatrix {
    prime: u16,
    /// The digits of each symbol that it takes, lowest first.
    digits: Vec<[u16; MAX_DIGITS]>,
    digits_in: usize,
    digits_out: usize,
    columns: usize,
    /// Each gives the lowest digits of its columns, then the next digits, and so on.
    blocks: Vec<prime::Matrix>,
}

impl DigitMatrix {
    /// It takes symbols of the first alphabet and gives those of the second, which may be a subfield if
    /// the first is and the entries lie in it. `fill` writes the rows in order, each over the one before it.
    pub fn new(
        plan: &Plan,
        field: prime::Field,
        [from, to]: [&Alphabet; 2],
        rows: usize,
        columns: usize,
        mut fill: impl FnMut(usize, &mut [u32]),
    ) -> Self {
        let prime = plan.gf().characteristic;
        let [digits_in, digits_out] = [from, to].map(|alphabet| alphabet.size().ilog(prime.into()) as usize);
        let digits: Vec<[u16; MAX_DIGITS]> =
            (0..=from.max.max(to.max)).map(|symbol| split(symbol, prime)).collect();
        let mut row = vec![0; columns];
        let mut entries = Vec::with_capacity(rows * columns);
        for index in 0..rows {
            fill(index, &mut row);
            entries.extend_from_slice(&row);
        }
        let block = |start: usize| {
            let width = BLOCK.min(columns - start);
            prime::Matrix::new(field, rows * digits_in, width * digits_out, |index, line| {
                let unit = from.element(prime.pow((index % digits_in) as u32));
                for (column, &entry) in
                    entries[index / digits_in * columns + start..][..width].iter().enumerate()
                {
                    let product = digits[to.symbol(plan.gf().mul(unit, entry)) as usize];
                    for (slot, digit) in line[column..].iter_mut().step_by(width).zip(product) {
                        *slot = digit.into();
                    }
                }
            })
        };
        let blocks = (0..columns).step_by(BLOCK).map(block).collect();
        Self { prime: prime as u16, digits, digits_in, digits_out, columns, blocks }
    }

    /// The scratch for a product with this many symbols.
    pub fn scratch_length(&self, symbols: usize) -> usize {
        symbols * self.digits_in + MAX_DIGITS
    }

    /// Multiplies the input by the rows from `first` on, and writes the product at `start`.
    pub fn multiply(
        &self,
        first: usize,
        input: Symbols<'_>,
        scratch: &mut [u16],
        output: &mut SymbolsMut<'_>,
        start: usize,
    ) {
        let digits = self.split_all(input, scratch);
        let mut planes = [0; BLOCK * MAX_DIGITS];
        for (done, block) in (0..).step_by(BLOCK).zip(&self.blocks) {
            let width = BLOCK.min(self.columns - done);
            block.multiply(first * self.digits_in, digits, &mut planes);
            let mut symbols = [0; BLOCK];
            for plane in (0..self.digits_out).rev() {
                for (symbol, &digit) in symbols.iter_mut().zip(&planes[plane * width..][..BLOCK]) {
                    // Past the width, the sums mean nothing.
                    *symbol = self.prime.wrapping_mul(*symbol).wrapping_add(digit);
                }
            }
            output.write(start + done, 1, &symbols[..width]);
        }
    }

    fn split_all<'a>(&self, input: Symbols<'a>, scratch: &'a mut [u16]) -> &'a [u16] {
        if self.digits_in == 1 {
            return input.in_form(scratch);
        }
        // Each copy has one size, and the next overwrites its spare end.
        for index in 0..input.len() {
            scratch[index * self.digits_in..][..MAX_DIGITS]
                .copy_from_slice(&self.digits[input.get(index) as usize]);
        }
        &scratch[..input.len() * self.digits_in]
    }
}

fn split(mut symbol: u32, prime: u32) -> [u16; MAX_DIGITS] {
    let mut digits = [0; MAX_DIGITS];
    for digit in &mut digits {
        *digit = (symbol % prime) as u16;
        symbol /= prime;
    }
    digits
}
