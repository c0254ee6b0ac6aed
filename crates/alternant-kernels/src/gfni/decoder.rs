//! A whole decoder in registers, for up to 256 points and 64 checks.
//!
//! Berlekamp-Massey runs without inversions or branches on σ and σ S side by side. With σ of length
//! L, the points of the errors and erasures are the roots of Λ(x) = x^L σ(1/x), the point 0
//! included, and their values are Ω(a) / (h Λ'(a)) with Ω(x) = x^(L-1) ω(1/x). One word waits on the
//! latency of each step, so a batch takes several words through the steps together.

use core::arch::x86_64::*;

use super::embedding::mul;
use super::{COUNTING, Embedding, GROUP, MAX_CHECKS, Product, lowest};
use crate::arch::Avx512;
use crate::simd::Simd;
use crate::{Aligned, ByteMap};

/// The tables of one code.
pub struct Decoder {
    simd: Avx512,
    checks: usize,
    syndromes: Product,
    /// Row j holds the j-th power of each point.
    powers: Aligned<u8>,
    /// Each position's syndromes, for an error of value 1.
    columns: Aligned<u8>,
    points: Table,
    multipliers: Table,
    /// Each field element's image, four times over.
    spread: [i32; 256],
    back: ByteMap,
}

#[repr(align(64))]
struct Table([u8; 256]);

/// What the decoder made of one word.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Proposal {
    syndromes: [u8; 64],
    evaluator: [u8; 64],
    locator: [u8; 64],
    values: [u8; 64],
    /// Twice the room that is needed, so that a whole vector can be stored at any count.
    positions: [u8; 128],
    /// The length of the recurrence.
    length: usize,
    solved: bool,
}

impl Default for Proposal {
    fn default() -> Self {
        let zeros = [0; 64];
        Self {
            syndromes: zeros,
            evaluator: zeros,
            locator: zeros,
            values: zeros,
            positions: [0; 128],
            length: 0,
            solved: false,
        }
    }
}

impl Decoder {
    /// `wire` takes symbols to field elements; the points and multipliers are field elements.
    pub fn new(
        embedding: &Embedding,
        wire: &ByteMap,
        points: &[u8],
        multipliers: &[u8],
        checks: usize,
    ) -> Self {
        assert!(checks <= MAX_CHECKS && points.len() == multipliers.len());
        let embed = |elements: &[u8]| {
            Table(core::array::from_fn(|i| {
                elements.get(i).map_or(0, |&element| embedding.into.image(element))
            }))
        };
        let (length, points, multipliers) = (points.len(), embed(points), embed(multipliers));
        let (mut powers, mut columns) = (Aligned::new(256 * (checks + 1)), Aligned::new(256 * 64));
        for i in 0..length {
            let mut power = 1;
            for j in 0..=checks {
                powers[256 * j + i] = power;
                if j < checks {
                    columns[64 * i + j] = mul(power, multipliers.0[i]);
                }
                power = mul(power, points.0[i]);
            }
        }
        let syndromes = Product::new(embedding, [wire, wire], length, checks, |i, row| {
            row.iter_mut()
                .zip(&columns[64 * i..])
                .for_each(|(entry, &image)| *entry = embedding.back.image(image));
        });
        let spread =
            core::array::from_fn(|element| i32::from_ne_bytes([embedding.into.image(element as u8); 4]));
        let (simd, back) = (embedding.token, embedding.back);
        Self { simd, checks, syndromes, powers, columns, points, multipliers, spread, back }
    }

    /// Solves a word that covers the positions from `first` on. Its erasures are distinct, and no
    /// more than the checks.
    #[inline]
    pub fn propose(&self, first: usize, word: &[u8], erased: &[usize], proposal: &mut Proposal) {
        let proposals = core::array::from_mut(proposal);
        self.simd.enter(
            #[inline(always)]
            || self.solve(first, [word], erased, proposals),
        );
    }

    /// Solves [`GROUP`] words of one length, without erasures.
    #[inline]
    pub fn propose_group(&self, first: usize, words: &[u8], proposals: &mut [Proposal; GROUP]) {
        let length = words.len() / GROUP;
        let words = core::array::from_fn(|index| &words[index * length..][..length]);
        self.simd.enter(
            #[inline(always)]
            || self.solve(first, words, &[], proposals),
        );
    }

    /// Writes the proposal's positions, ascending, and its values, and counts them. Each slice has
    /// room for [`MAX_CHECKS`]. Gives nothing if no pattern was found.
    #[inline]
    pub fn write(&self, proposal: &Proposal, positions: &mut [usize], values: &mut [u32]) -> Option<usize> {
        let count = proposal.solved.then_some(proposal.length)?;
        if count > 0 {
            let (positions, values) = (&mut positions[..MAX_CHECKS], &mut values[..MAX_CHECKS]);
            self.simd.enter(
                #[inline(always)]
                || {
                    for start in (0..count.min(MAX_CHECKS)).step_by(16) {
                        for i in start..start + 16 {
                            positions[i] = proposal.positions[i].into();
                            values[i] = proposal.values[i].into();
                        }
                    }
                },
            );
        }
        Some(count)
    }

    /// Whether these errors have the syndromes of the proposal's word.
    #[inline]
    pub fn reproduces(&self, proposal: &Proposal, first: usize, positions: &[usize], values: &[u32]) -> bool {
        let (simd, columns) = (self.simd, &self.columns[..256 * 64]);
        simd.enter(
            #[inline(always)]
            || {
                let mut sum = simd.load(&proposal.syndromes);
                for (&position, &value) in positions.iter().zip(values) {
                    let column = simd.load(&columns[(first + position) % 256 * 64..]);
                    // SAFETY: The token proves the instructions.
                    sum = simd.xor(
                        sum,
                        self.mul(column, unsafe { _mm512_set1_epi32(self.spread[value as usize % 256]) }),
                    );
                }
                simd.zero_lanes(sum) == u64::MAX
            },
        )
    }

    #[inline(always)]
    fn mul(&self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: The token proves the instructions.
        unsafe { _mm512_gf2p8mul_epi8(a, b) }
    }

    #[inline(always)]
    fn solve<const W: usize>(
        &self,
        first: usize,
        words: [&[u8]; W],
        erased: &[usize],
        proposals: &mut [Proposal; W],
    ) {
        let simd = self.simd;
        let syndromes = self.syndromes.pass(0, first, words);
        let mut clean = erased.is_empty();
        for (proposal, syndromes) in proposals.iter_mut().zip(syndromes) {
            simd.store(syndromes, &mut proposal.syndromes);
            (proposal.length, proposal.solved) = (0, true);
            clean &= simd.zero_lanes(syndromes) == u64::MAX;
        }
        if clean {
            return;
        }
        if self.checks <= 32 {
            self.key_equation::<W, 1>(syndromes, first, erased, proposals);
        } else {
            self.key_equation::<W, 2>(syndromes, first, erased, proposals);
        }
        for proposal in &mut *proposals {
            proposal.solved = 2 * proposal.length <= self.checks + erased.len()
                && self.find_roots(first, words[0].len(), erased, proposal);
        }
        for proposal in proposals {
            if proposal.solved && proposal.length > 0 {
                self.find_values(first, proposal);
            }
        }
    }

    /// With `V` = 2, σ S and σ have a vector each; with 1, a half each. The last coefficient of σ
    /// falls off only if every check goes to an erasure, and then nothing reads it.
    #[inline(always)]
    fn key_equation<const W: usize, const V: usize>(
        &self,
        syndromes: [__m512i; W],
        first: usize,
        erased: &[usize],
        proposals: &mut [Proposal; W],
    ) {
        let simd = self.simd;
        // SAFETY: The token proves the instructions.
        unsafe {
            let one = simd.splat(1);
            let before = _mm512_sub_epi8(simd.load(&COUNTING), one);
            let kept: u64 = if V == 1 { !(1 | 1 << 32) } else { !1 };
            let mut current = [[simd.splat(0); V]; W];
            for (current, syndromes) in current.iter_mut().zip(syndromes) {
                current[0] = syndromes;
                current[V - 1] = _mm512_mask_mov_epi8(current[V - 1], if V == 1 { 1 << 32 } else { 1 }, one);
            }
            for &position in erased {
                let point = simd.splat(self.points.0[first + position]);
                for vector in current.as_flattened_mut() {
                    *vector = simd
                        .xor(*vector, self.mul(point, _mm512_maskz_permutexvar_epi8(kept, before, *vector)));
                }
            }
            // Every lane of `last`, `errors` and `step` holds the same number.
            let (mut previous, mut last, mut errors) = (current, [one; W], [simd.splat(0); W]);
            for index in erased.len()..self.checks {
                let step = index - erased.len();
                let lane = simd.splat(COUNTING[index % 256]);
                let (half, next) =
                    (simd.splat(COUNTING[step / 2 % 256]), simd.splat(COUNTING[(step + 1) % 256]));
                for w in 0..W {
                    let discrepancy = _mm512_permutexvar_epi8(lane, current[w][0]);
                    let short = _mm512_cmple_epu8_mask(errors[w], half);
                    let grows = _mm512_mask_test_epi8_mask(short, discrepancy, discrepancy);
                    for v in 0..V {
                        let shifted = _mm512_maskz_permutexvar_epi8(kept, before, previous[w][v]);
                        previous[w][v] = _mm512_mask_mov_epi8(shifted, grows, current[w][v]);
                        current[w][v] =
                            simd.xor(self.mul(last[w], current[w][v]), self.mul(discrepancy, shifted));
                    }
                    last[w] = _mm512_mask_mov_epi8(last[w], grows, discrepancy);
                    errors[w] = _mm512_mask_sub_epi8(errors[w], grows, next, errors[w]);
                }
            }
            for (w, proposal) in proposals.iter_mut().enumerate() {
                simd.store(current[w][0], &mut proposal.evaluator);
                let locator = current[w][V - 1];
                let locator = if V == 1 { _mm512_alignr_epi64::<4>(locator, locator) } else { locator };
                simd.store(locator, &mut proposal.locator);
                proposal.length = erased.len() + (_mm512_cvtsi512_si32(errors[w]) & 255) as usize;
            }
        }
    }

    /// Lists the roots of Λ among the word's points, and says whether there are enough.
    #[inline(always)]
    fn find_roots(&self, first: usize, length: usize, erased: &[usize], proposal: &mut Proposal) -> bool {
        let (simd, degree) = (self.simd, proposal.length);
        if degree == erased.len() {
            proposal.positions.iter_mut().zip(erased).for_each(|(slot, &position)| *slot = position as u8);
            return true;
        }
        let mut values = [simd.splat(0); 4];
        for (row, &coefficient) in self.powers.chunks_exact(256).zip(proposal.locator[..=degree].iter().rev())
        {
            for (index, value) in values.iter_mut().enumerate() {
                *value = simd.xor(*value, self.mul(simd.splat(coefficient), simd.load(&row[64 * index..])));
            }
        }
        let mut count = 0;
        for (index, value) in values.into_iter().enumerate() {
            let inside = lowest((first + length).saturating_sub(64 * index))
                & !lowest(first.saturating_sub(64 * index));
            let roots = simd.zero_lanes(value) & inside;
            // SAFETY: The token proves the instructions.
            let positions = unsafe {
                let positions = _mm512_sub_epi8(simd.load(&COUNTING[64 * index..]), simd.splat(first as u8));
                _mm512_maskz_compress_epi8(roots, positions)
            };
            simd.store(positions, &mut proposal.positions[count % 64..]);
            count += roots.count_ones() as usize;
        }
        count == degree
    }

    #[inline(always)]
    fn look_up(&self, table: &Table, indices: __m512i) -> __m512i {
        let (simd, table) = (self.simd, &table.0);
        // SAFETY: The token proves the instructions.
        unsafe {
            let low = _mm512_permutex2var_epi8(simd.load(table), indices, simd.load(&table[64..]));
            let high = _mm512_permutex2var_epi8(simd.load(&table[128..]), indices, simd.load(&table[192..]));
            _mm512_mask_mov_epi8(low, _mm512_movepi8_mask(indices), high)
        }
    }

    /// Forney's formula at every root at once, by Horner's rule in the square of the point.
    #[inline(always)]
    fn find_values(&self, first: usize, proposal: &mut Proposal) {
        const IDENTITY: i64 = 0x0102_0408_1020_4080;
        let (simd, degree) = (self.simd, proposal.length);
        // SAFETY: The token proves the instructions.
        let indices = unsafe { _mm512_add_epi8(simd.load(&proposal.positions), simd.splat(first as u8)) };
        let point = self.look_up(&self.points, indices);
        let square = self.mul(point, point);
        let (head, evaluator) = proposal.evaluator[..degree].as_rchunks::<2>();
        let (top, locator) = proposal.locator[..degree].as_rchunks::<2>();
        let mut odd = simd.splat(0);
        let mut even = simd.splat(head.first().copied().unwrap_or(0));
        let mut slope = simd.splat(top.first().copied().unwrap_or(0));
        for (omega, sigma) in evaluator.iter().zip(locator) {
            odd = simd.xor(self.mul(odd, square), simd.splat(omega[0]));
            even = simd.xor(self.mul(even, square), simd.splat(omega[1]));
            slope = simd.xor(self.mul(slope, square), simd.splat(sigma[1]));
        }
        let divisor = self.mul(slope, self.look_up(&self.multipliers, indices));
        // SAFETY: The token proves the instructions.
        let inverse = unsafe { _mm512_gf2p8affineinv_epi64_epi8::<0>(divisor, _mm512_set1_epi64(IDENTITY)) };
        let values = self.mul(simd.xor(even, self.mul(odd, point)), inverse);
        simd.store(simd.apply(simd.prepare(&self.back), values), &mut proposal.values);
    }
}
