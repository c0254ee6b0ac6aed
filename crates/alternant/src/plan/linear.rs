//! A constant matrix between two strings of symbols, as encoders need it.

use alternant_kernels::{Matrix, VectorField, gfni, prime};

use super::Plan;
use super::tables::{Unit, elements};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

pub(crate) struct Linear {
    rows: usize,
    columns: usize,
    kernel: Kernel,
}

enum Kernel {
    Prime(prime::Matrix),
    Gfni(Box<gfni::Product>),
    Narrow(Arc<VectorField<u8>>, Matrix<u8>),
    Wide(Arc<VectorField<u16>>, Matrix<u16>),
}

/// Adapts a writer of rows to the kernels' element type.
fn narrowing<E: Unit>(
    columns: usize,
    mut fill: impl FnMut(usize, &mut [u32]),
) -> impl FnMut(usize, &mut [E]) {
    let mut row = vec![0; columns];
    move |index, out| {
        fill(index, &mut row);
        Symbols::U32(&row).read(0, 1, out);
    }
}

impl Linear {
    /// The plan has a matrix of this size, and its alphabet is the whole field. `fill` writes each row.
    pub fn new(plan: &Plan, rows: usize, columns: usize, fill: impl FnMut(usize, &mut [u32])) -> Self {
        let kernel = if let Some(field) = plan.prime_field(rows, columns) {
            Kernel::Prime(prime::Matrix::new(field, rows, columns, fill))
        } else if let Some(embedding) = plan.embedding() {
            let wire = plan.alphabet.byte_maps();
            Kernel::Gfni(Box::new(gfni::Product::new(
                &embedding,
                wire.each_ref(),
                rows,
                columns,
                narrowing(columns, fill),
            )))
        } else if plan.gf().order <= 256 {
            Kernel::Narrow(
                plan.vectors(),
                Matrix::new(&plan.vectors(), rows, columns, narrowing(columns, fill)),
            )
        } else {
            Kernel::Wide(
                plan.vectors(),
                Matrix::new(&plan.vectors(), rows, columns, narrowing(columns, fill)),
            )
        };
        Self { rows, columns, kernel }
    }

    /// Multiplies the input by the rows from `first` on, as far as both go, and writes the product at `start`.
    #[inline]
    pub fn apply(
        &self,
        plan: &Plan,
        first: usize,
        input: Symbols<'_>,
        output: &mut SymbolsMut<'_>,
        start: usize,
    ) {
        let length = input.len().min(self.rows - first);
        match (&self.kernel, input, output) {
            (Kernel::Gfni(product), Symbols::U8(input), SymbolsMut::U8(output)) => {
                product.apply(first, &input[..length], &mut output[start..])
            }
            (Kernel::Gfni(product), _, output) => {
                let (mut bytes, mut sum) = ([0; 256], [0; 256]);
                input.read(0, 1, &mut bytes[..length]);
                product.apply(first, &bytes[..length], &mut sum);
                output.write(start, 1, &sum[..self.columns]);
            }
            (Kernel::Prime(matrix), _, output) => with_scratch(length + self.columns, |scratch| {
                let (scratch, sum) = scratch.split_at_mut(length);
                matrix.multiply(first, input.part(0, length).in_form(scratch), sum);
                output.write(start, 1, sum);
            }),
            (Kernel::Narrow(field, matrix), _, output) => {
                self.combine(plan, (field, matrix), first..first + length, input, (output, start))
            }
            (Kernel::Wide(field, matrix), _, output) => {
                self.combine(plan, (field, matrix), first..first + length, input, (output, start))
            }
        }
    }

    fn combine<E: Unit>(
        &self,
        plan: &Plan,
        (field, matrix): (&VectorField<E>, &Matrix<E>),
        rows: core::ops::Range<usize>,
        input: Symbols<'_>,
        (output, start): (&mut SymbolsMut<'_>, usize),
    ) {
        let width = self.columns.next_multiple_of(64);
        with_scratch(width + rows.len(), |scratch: &mut [E]| {
            let (sum, scratch) = scratch.split_at_mut(width);
            matrix.multiply(field, rows.start, elements(plan, input, rows.len(), scratch), sum);
            let sum = &mut sum[..self.columns];
            if !plan.alphabet.is_plain() {
                for element in sum.iter_mut() {
                    *element = E::truncate(plan.alphabet.symbol((*element).into()));
                }
            }
            output.write(start, 1, sum);
        });
    }
}

/// Gives `work` some zeros, on the stack if they are few.
#[inline]
fn with_scratch<E: Unit>(length: usize, work: impl FnOnce(&mut [E])) {
    const FEW: usize = 1024;
    if length <= FEW {
        work(&mut [E::default(); FEW][..length])
    } else {
        work(&mut vec![E::default(); length])
    }
}
