//! A vector of up to 256 bytes times a constant matrix.
//!
//! Four input symbols are broadcast together and multiplied by their entries in sixteen columns, so
//! each instruction does 64 useful products however few the columns are.

use alloc::vec;
use core::arch::x86_64::*;

use super::{COUNTING, Embedding, lowest};
use crate::arch::Avx512;
use crate::simd::{Simd, Vectors};
use crate::{Aligned, ByteMap};

/// A constant matrix of up to 256 rows.
pub struct Product {
    simd: Avx512,
    into: ByteMap,
    back: ByteMap,
    rows: usize,
    columns: usize,
    /// Groups of sixteen columns in one pass: 1, 2 or 4.
    groups: usize,
    /// For each pass, each four rows, each column of the pass and each of the four rows.
    entries: Aligned<u8>,
}

impl Product {
    /// `wire` takes input symbols to field elements, and field elements to output symbols. `fill`
    /// writes the rows in order, each over the one before it.
    pub fn new(
        embedding: &Embedding,
        wire: [&ByteMap; 2],
        rows: usize,
        columns: usize,
        mut fill: impl FnMut(usize, &mut [u8]),
    ) -> Self {
        assert!(rows <= 256);
        let groups = columns.div_ceil(16).next_power_of_two().min(4);
        let (width, quads) = (16 * groups, rows.div_ceil(8) * 2);
        let mut entries = Aligned::new(columns.div_ceil(width).max(1) * quads * 4 * width);
        let mut row = vec![0; columns];
        for index in 0..rows {
            fill(index, &mut row);
            for (column, &entry) in row.iter().enumerate() {
                let line = column / width * quads + index / 4;
                entries[4 * (line * width + column % width) + index % 4] = embedding.into.image(entry);
            }
        }
        let into = wire[0].then(&embedding.into);
        let back = embedding.back.then(wire[1]);
        Self { simd: embedding.token, into, back, rows, columns, groups, entries }
    }

    /// Multiplies `input` by the rows from `first` on.
    pub fn apply(&self, first: usize, input: &[u8], output: &mut [u8]) {
        let simd = self.simd;
        simd.enter(
            #[inline(always)]
            || {
                for (pass, output) in output[..self.columns].chunks_mut(64).enumerate() {
                    let sum = self.pass(pass, first, input);
                    let symbols = simd.apply(simd.prepare(&self.back), sum);
                    // SAFETY: The token proves the instructions, and the mask covers only `output`.
                    unsafe {
                        _mm512_mask_storeu_epi8(output.as_mut_ptr().cast(), lowest(output.len()), symbols)
                    }
                }
            },
        );
    }

    /// Up to 64 columns of the product, in the hardware's field.
    #[inline(always)]
    pub(super) fn pass(&self, pass: usize, first: usize, input: &[u8]) -> __m512i {
        match self.groups {
            1 => self.pass_of::<1>(pass, first, input),
            2 => self.pass_of::<2>(pass, first, input),
            _ => self.pass_of::<4>(pass, first, input),
        }
    }

    #[inline(always)]
    fn pass_of<const G: usize>(&self, pass: usize, first: usize, input: &[u8]) -> __m512i {
        let simd = self.simd;
        let lead = first % 8;
        let length = input.len();
        assert!(first + length <= self.rows);
        let mut staged = [simd.splat(0); 4];
        for (index, vector) in staged.iter_mut().enumerate() {
            let skipped = if index == 0 { lowest(lead) } else { 0 };
            let mask = lowest((lead + length).saturating_sub(64 * index)) & !skipped;
            let address = input.as_ptr().wrapping_sub(lead).wrapping_add(64 * index);
            // SAFETY: The token proves the instructions. The mask leaves out every byte before
            // or after `input`, and bytes that are masked out are not read.
            let bytes = unsafe { _mm512_maskz_loadu_epi8(mask, address.cast()) };
            *vector = simd.apply(simd.prepare(&self.into), bytes);
        }
        let start = (pass * self.rows.div_ceil(8) + first / 8) * 128 * G;
        let entries = &self.entries[start..][..(lead + length).div_ceil(8) * 128 * G];

        let mut sums = [simd.splat(0); G];
        // SAFETY: The token proves the instructions.
        unsafe {
            let one = _mm512_set1_epi32(1);
            let mut lines = entries.chunks_exact(128 * G);
            for vector in staged {
                let mut quad = simd.splat(0);
                for (_, entries) in (0..8).zip(lines.by_ref()) {
                    let next = _mm512_add_epi32(quad, one);
                    let early = _mm512_permutexvar_epi32(quad, vector);
                    let late = _mm512_permutexvar_epi32(next, vector);
                    for (group, sum) in sums.iter_mut().enumerate() {
                        let a = _mm512_gf2p8mul_epi8(early, simd.load(&entries[64 * group..]));
                        let b = _mm512_gf2p8mul_epi8(late, simd.load(&entries[64 * (G + group)..]));
                        *sum = _mm512_ternarylogic_epi32::<0x96>(*sum, a, b);
                    }
                    quad = _mm512_add_epi32(next, one);
                }
            }
            let every_fourth = _mm512_slli_epi16::<2>(simd.load(&COUNTING));
            let mut result = simd.splat(0);
            for (group, sum) in sums.into_iter().enumerate() {
                let sum = simd.xor(sum, _mm512_srli_epi32::<16>(sum));
                let sum = simd.xor(sum, _mm512_srli_epi32::<8>(sum));
                result = _mm512_mask_permutexvar_epi8(result, 0xffff << (16 * group), every_fourth, sum);
            }
            result
        }
    }
}
