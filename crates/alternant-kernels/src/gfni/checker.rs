//! The syndromes of one word in one register, for up to 256 points and 64 checks.

use alloc::boxed::Box;
use alloc::vec;
use core::arch::x86_64::*;

use super::{Embedding, MAX_CHECKS, Product, Syndromes};
use crate::ByteMap;
use crate::arch::{Avx512, Gfni};
use crate::simd::{Simd, Vectors};

/// The tables of one code.
pub struct Checker {
    simd: Avx512,
    product: Product,
    /// Each position's syndromes, for an error of value 1.
    columns: Box<[Column; 256]>,
    /// Each field element's image, four times over.
    spread: [i32; 256],
    back: ByteMap,
}

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Column([u8; MAX_CHECKS]);

impl Checker {
    /// `wire` takes symbols to field elements; the points and multipliers are field elements.
    pub fn new(
        embedding: &Embedding,
        wire: &ByteMap,
        points: &[u8],
        multipliers: &[u8],
        checks: usize,
    ) -> Self {
        assert!(checks <= MAX_CHECKS && points.len() == multipliers.len());
        let Embedding { token, host, into, back } = embedding;
        // `Box::new` would build all 16 KiB on the stack first, which may be a small one.
        let mut columns: Box<[Column; 256]> =
            vec![Column([0; MAX_CHECKS]); 256].try_into().expect("it is so long");
        for (column, (&point, &multiplier)) in columns.iter_mut().zip(points.iter().zip(multipliers)) {
            let mut term = into.image(multiplier);
            for entry in &mut column.0[..checks] {
                *entry = term;
                term = host.mul(term, into.image(point));
            }
        }
        let product = Product::new(embedding, [wire, wire], points.len(), checks, |position, row| {
            for (entry, &image) in row.iter_mut().zip(&columns[position].0) {
                *entry = back.image(image);
            }
        });
        let spread = core::array::from_fn(|element| i32::from_ne_bytes([into.image(element as u8); 4]));
        Self { simd: *token, product, columns, spread, back: *back }
    }

    /// Computes the syndromes of a word that covers the positions from `first` on, and says whether
    /// all are zero.
    #[inline]
    pub fn syndromes(&self, first: usize, word: &[u8], syndromes: &mut Syndromes) -> bool {
        let simd = self.simd;
        simd.enter(
            #[inline(always)]
            || {
                let sums = self.product.pass(0, first, word);
                simd.store(sums, &mut syndromes.hosted);
                simd.store(simd.apply(simd.prepare(&self.back), sums), &mut syndromes.elements);
                simd.nonzero_lanes(sums) == 0
            },
        )
    }

    /// Whether these errors, which are field elements, have those syndromes.
    #[inline]
    pub fn reproduces(
        &self,
        syndromes: &Syndromes,
        first: usize,
        positions: &[usize],
        values: &[u32],
    ) -> bool {
        let simd = self.simd;
        simd.enter(
            #[inline(always)]
            || {
                let mut sum = simd.load(&syndromes.hosted);
                // Two terms go together, since one instruction adds three vectors.
                let (pairs, odd) = positions.as_chunks::<2>();
                let (value_pairs, odd_value) = values.as_chunks::<2>();
                for (positions, values) in pairs.iter().zip(value_pairs) {
                    let a = self.column(first + positions[0], values[0]);
                    let b = self.column(first + positions[1], values[1]);
                    sum = simd.xor(sum, simd.xor(a, b));
                }
                if let (&[position], &[value]) = (odd, odd_value) {
                    sum = simd.xor(sum, self.column(first + position, value));
                }
                simd.nonzero_lanes(sum) == 0
            },
        )
    }

    /// The syndromes of one error.
    #[inline(always)]
    fn column(&self, position: usize, value: u32) -> __m512i {
        // SAFETY: The token proves the instructions.
        let value = unsafe { _mm512_set1_epi32(self.spread[value as usize % 256]) };
        self.simd.product(self.simd.load(&self.columns[position % 256].0), value)
    }
}
