//! The key equation for 64 words at once, one in each lane.
//!
//! One word alone waits on the latency of each step, and spends most of its instructions on moving
//! coefficients about. Here a coefficient is a whole vector, so a step is only its products.

use core::arch::x86_64::*;

use super::{COUNTING, Decoder, GROUP, MAX_CHECKS, Proposal};
use crate::arch::Avx512;
use crate::simd::{Simd, Vectors};

/// Words that share each load of the syndrome matrix.
const SHARING: usize = 4;
/// The coefficients of the longest locator.
const TERMS: usize = MAX_CHECKS / 2 + 1;

/// Each word's locator σ, evaluator ω, and length of recurrence.
struct Solutions {
    sigma: [__m512i; TERMS],
    omega: [__m512i; TERMS],
    lengths: __m512i,
}

impl Decoder {
    /// Solves the first few of `words`, which have this length and no erasures, and says how many.
    #[inline]
    pub fn propose_group(
        &self,
        first: usize,
        words: &[u8],
        length: usize,
        proposals: &mut [Proposal; GROUP],
    ) -> usize {
        let count = (words.len() / length).min(GROUP) / SHARING * SHARING;
        if count > 0 {
            self.simd.enter(
                #[inline(always)]
                || self.solve_group(first, words, length, &mut proposals[..count]),
            );
        }
        count
    }

    #[inline(always)]
    fn solve_group(&self, first: usize, words: &[u8], length: usize, proposals: &mut [Proposal]) {
        let simd = self.simd;
        let mut clean = u64::MAX;
        for (few, proposals) in words.chunks(SHARING * length).zip(proposals.as_chunks_mut::<SHARING>().0) {
            let few: [&[u8]; SHARING] = core::array::from_fn(|index| &few[index * length..][..length]);
            for (proposal, syndromes) in proposals.iter_mut().zip(self.syndromes.pass(0, first, few)) {
                proposal.start(simd, syndromes);
                clean &= simd.zero_lanes(syndromes);
            }
        }
        if clean == u64::MAX {
            return;
        }
        let mut syndromes = [simd.splat(0); GROUP];
        for (row, proposal) in syndromes.iter_mut().zip(&*proposals) {
            *row = simd.load(&proposal.syndromes);
        }
        transpose(simd, &mut syndromes);
        let Solutions { sigma, omega, lengths } = &self.key_equations(&syndromes[..self.checks]);
        let [sigma, omega]: [&[[u8; GROUP]]; 2] = [bytemuck::cast_slice(sigma), bytemuck::cast_slice(omega)];
        let lengths: &[u8; GROUP] = bytemuck::cast_ref(lengths);
        for (lane, proposal) in (0..GROUP).zip(&mut *proposals) {
            proposal.length = lengths[lane].into();
            proposal.solved = 2 * proposal.length <= self.checks
                && self.find_roots(first..first + length, &[], sigma, lane, proposal);
        }
        for (lane, proposal) in (0..GROUP).zip(proposals) {
            self.find_values(first, [sigma, omega], lane, proposal);
        }
    }

    /// Berlekamp-Massey without inversions. Terms above the radius are dropped: they matter only
    /// in a lane whose length has passed it.
    #[inline(always)]
    fn key_equations(&self, syndromes: &[__m512i]) -> Solutions {
        let (simd, radius) = (self.simd, (syndromes.len() / 2).min(TERMS - 1));
        let (zero, one) = (simd.splat(0), simd.splat(1));
        let (mut sigma, mut last, mut lengths) = ([zero; TERMS], one, zero);
        sigma[0] = one;
        let mut previous = sigma;
        for step in 0..syndromes.len() {
            let discrepancy = self.convolve(&sigma[..=radius], &syndromes[..=step]);
            // SAFETY: The token proves the instructions.
            unsafe {
                let short = _mm512_cmple_epu8_mask(lengths, simd.splat((step / 2) as u8));
                let grows = _mm512_mask_test_epi8_mask(short, discrepancy, discrepancy);
                let mut shifted = zero;
                for (term, earlier) in sigma.iter_mut().zip(&mut previous).take(radius.min(step + 1) + 1) {
                    let next = core::mem::replace(earlier, _mm512_mask_mov_epi8(shifted, grows, *term));
                    *term = simd.xor(self.mul(last, *term), self.mul(discrepancy, shifted));
                    shifted = next;
                }
                last = _mm512_mask_mov_epi8(last, grows, discrepancy);
                lengths = _mm512_mask_sub_epi8(lengths, grows, simd.splat(step as u8 + 1), lengths);
            }
        }
        let mut omega = [zero; TERMS];
        for (power, term) in omega[..radius].iter_mut().enumerate() {
            *term = self.convolve(&sigma, &syndromes[..=power]);
        }
        Solutions { sigma, omega, lengths }
    }

    /// The coefficient of σ S at the last of these syndromes.
    #[inline(always)]
    fn convolve(&self, sigma: &[__m512i], syndromes: &[__m512i]) -> __m512i {
        let mut sum = self.simd.splat(0);
        for (&term, &syndrome) in sigma.iter().zip(syndromes.iter().rev()) {
            sum = self.simd.xor(sum, self.mul(term, syndrome));
        }
        sum
    }
}

/// Interleaving the two halves of a square rotates the bits of each byte's place by one, and six
/// such turns exchange its row and its column.
#[inline(always)]
fn transpose(simd: Avx512, rows: &mut [__m512i; GROUP]) {
    let mut other = *rows;
    for _ in 0..3 {
        interleave(simd, rows, &mut other);
        interleave(simd, &other, rows);
    }
}

#[inline(always)]
fn interleave(simd: Avx512, from: &[__m512i; GROUP], to: &mut [__m512i; GROUP]) {
    const ORDER: [u8; 128] = {
        let (mut order, mut i) = ([0; 128], 0);
        while i < 128 {
            order[i] = COUNTING[i / 2 + i % 2 * 64];
            i += 1;
        }
        order
    };
    let (low, high) = (simd.load(&ORDER), simd.load(&ORDER[64..]));
    for (index, pair) in to.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let (a, b) = (from[index], from[GROUP / 2 + index]);
        // SAFETY: The token proves the instructions.
        *pair = unsafe { [_mm512_permutex2var_epi8(a, low, b), _mm512_permutex2var_epi8(a, high, b)] };
    }
}
