//! A whole decoder in registers, for up to 256 points and 64 checks.
//!
//! Berlekamp-Massey runs without inversions or branches on σ and σ S side by side. With σ of length
//! L, the points of the errors and erasures are the roots of Λ(x) = x^L σ(1/x), the point 0
//! included, and their values are Ω(a) / (h Λ'(a)) with Ω(x) = x^(L-1) ω(1/x).

use alloc::boxed::Box;
use core::arch::x86_64::*;
use core::ops::Range;

use super::embedding::mul;
use super::{COUNTING, Embedding, MAX_CHECKS, Product, lowest};
use crate::arch::Avx512;
use crate::simd::{Simd, Vectors};
use crate::{Aligned, ByteMap};

/// The tables of one code.
pub struct Decoder {
    pub(super) simd: Avx512,
    pub(super) checks: usize,
    pub(super) syndromes: Product,
    /// Row j holds the j-th power of each point.
    powers: Aligned<u8>,
    /// Each position's syndromes, for an error of value 1.
    columns: Box<Columns>,
    points: Table,
    multipliers: Table,
    /// Each field element's image, four times over.
    spread: [i32; 256],
    back: ByteMap,
}

#[repr(align(64))]
struct Table([u8; 256]);

#[repr(align(64))]
struct Columns([[u8; 64]; 256]);

/// What the decoder made of one word.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Proposal {
    pub(super) syndromes: [u8; 64],
    values: [u8; 64],
    /// More room than is needed, so that a whole vector can be stored at any count.
    positions: [u8; 128],
    /// The length of the recurrence.
    pub(super) length: usize,
    pub(super) solved: bool,
}

impl Default for Proposal {
    fn default() -> Self {
        Self { syndromes: [0; 64], values: [0; 64], positions: [0; 128], length: 0, solved: false }
    }
}

impl Proposal {
    /// Proposes no change, which is right if the syndromes are zero.
    #[inline(always)]
    pub(super) fn start(&mut self, simd: Avx512, syndromes: __m512i) {
        simd.store(syndromes, &mut self.syndromes);
        (self.length, self.solved) = (0, true);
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
        let length = points.len();
        let points = embed(points);
        let multipliers = embed(multipliers);
        let mut powers = Aligned::new(256 * (checks + 1));
        let mut columns = Box::new(Columns([[0; 64]; 256]));
        for i in 0..length {
            let mut power = 1;
            for j in 0..=checks {
                powers[256 * j + i] = power;
                if j < checks {
                    columns.0[i][j] = mul(power, multipliers.0[i]);
                }
                power = mul(power, points.0[i]);
            }
        }
        let syndromes = Product::new(embedding, [wire, wire], length, checks, |i, row| {
            for (entry, &image) in row.iter_mut().zip(&columns.0[i]) {
                *entry = embedding.back.image(image);
            }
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
        self.simd.enter(
            #[inline(always)]
            || self.solve(first, word, erased, proposal),
        );
    }

    /// Writes the proposal's positions, ascending, and its values, and counts them. Each slice has
    /// room for [`MAX_CHECKS`]. Gives nothing if no pattern was found.
    #[inline]
    pub fn write(&self, proposal: &Proposal, positions: &mut [usize], values: &mut [u32]) -> Option<usize> {
        let count = proposal.solved.then_some(proposal.length)?;
        if count > 0 {
            let positions = &mut positions[..MAX_CHECKS];
            let values = &mut values[..MAX_CHECKS];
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
        let simd = self.simd;
        simd.enter(
            #[inline(always)]
            || {
                let mut sum = simd.load(&proposal.syndromes);
                let (pairs, odd) = positions.as_chunks::<2>();
                let (value_pairs, odd_value) = values.as_chunks::<2>();
                for (positions, values) in pairs.iter().zip(value_pairs) {
                    let [a, b] = [
                        self.column(first + positions[0], values[0]),
                        self.column(first + positions[1], values[1]),
                    ];
                    sum = simd.xor(sum, simd.xor(a, b));
                }
                if let (&[position], &[value]) = (odd, odd_value) {
                    sum = simd.xor(sum, self.column(first + position, value));
                }
                simd.zero_lanes(sum) == u64::MAX
            },
        )
    }

    /// The syndromes of one error.
    #[inline(always)]
    fn column(&self, position: usize, value: u32) -> __m512i {
        // SAFETY: The token proves the instructions.
        let value = unsafe { _mm512_set1_epi32(self.spread[value as usize % 256]) };
        self.mul(self.simd.load(&self.columns.0[position % 256]), value)
    }

    #[inline(always)]
    pub(super) fn mul(&self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: The token proves the instructions.
        unsafe { _mm512_gf2p8mul_epi8(a, b) }
    }

    #[inline(always)]
    fn solve(&self, first: usize, word: &[u8], erased: &[usize], proposal: &mut Proposal) {
        let [syndromes] = self.syndromes.pass(0, first, [word]);
        proposal.start(self.simd, syndromes);
        if erased.is_empty() && self.simd.zero_lanes(syndromes) == u64::MAX {
            return;
        }
        let (solution, errors) = if self.checks <= 32 {
            self.key_equation::<1>(syndromes, first, erased)
        } else {
            self.key_equation::<2>(syndromes, first, erased)
        };
        let [sigma, omega]: &[[[u8; 1]; 64]; 2] = bytemuck::cast_ref(&solution);
        proposal.length = erased.len() + errors;
        proposal.solved = 2 * errors + erased.len() <= self.checks
            && self.find_roots(first..first + word.len(), erased, sigma, 0, proposal);
        self.find_values(first, [sigma, omega], 0, proposal);
    }

    /// Gives σ and ω, and the number of errors.
    ///
    /// With `V` = 2, σ S and σ have a vector each; with 1, a half each. The last coefficient of σ
    /// falls off only if every check goes to an erasure, and then nothing reads it.
    #[inline(always)]
    fn key_equation<const V: usize>(
        &self,
        syndromes: __m512i,
        first: usize,
        erased: &[usize],
    ) -> ([__m512i; 2], usize) {
        let simd = self.simd;
        // SAFETY: The token proves the instructions.
        unsafe {
            let one = simd.splat(1);
            let before = _mm512_sub_epi8(simd.load(&COUNTING), one);
            let kept: u64 = if V == 1 { !(1 | 1 << 32) } else { !1 };
            let mut current = [simd.splat(0); V];
            current[0] = syndromes;
            current[V - 1] = _mm512_mask_mov_epi8(current[V - 1], if V == 1 { 1 << 32 } else { 1 }, one);
            for &position in erased {
                let point = simd.splat(self.points.0[first + position]);
                for vector in &mut current {
                    let shifted = _mm512_maskz_permutexvar_epi8(kept, before, *vector);
                    *vector = simd.xor(*vector, self.mul(point, shifted));
                }
            }
            // Every lane of `last` and `errors` holds the same number.
            let (mut previous, mut last, mut errors) = (current, one, simd.splat(0));
            for index in erased.len()..self.checks {
                let step = index - erased.len();
                let discrepancy = _mm512_permutexvar_epi8(simd.splat(COUNTING[index % 256]), current[0]);
                let short = _mm512_cmple_epu8_mask(errors, simd.splat(COUNTING[step / 2 % 256]));
                let grows = _mm512_mask_test_epi8_mask(short, discrepancy, discrepancy);
                for v in 0..V {
                    let shifted = _mm512_maskz_permutexvar_epi8(kept, before, previous[v]);
                    previous[v] = _mm512_mask_mov_epi8(shifted, grows, current[v]);
                    current[v] = simd.xor(self.mul(last, current[v]), self.mul(discrepancy, shifted));
                }
                last = _mm512_mask_mov_epi8(last, grows, discrepancy);
                errors = _mm512_mask_sub_epi8(errors, grows, simd.splat(COUNTING[(step + 1) % 256]), errors);
            }
            let sigma =
                if V == 1 { _mm512_alignr_epi64::<4>(current[0], current[0]) } else { current[V - 1] };
            ([sigma, current[0]], (_mm512_cvtsi512_si32(errors) & 255) as usize)
        }
    }

    /// Lists the roots of Λ among the points in `window`, and says whether there are enough. The
    /// word's coefficients are those in its `lane`.
    #[inline(always)]
    pub(super) fn find_roots<const N: usize>(
        &self,
        window: Range<usize>,
        erased: &[usize],
        sigma: &[[u8; N]],
        lane: usize,
        proposal: &mut Proposal,
    ) -> bool {
        let (simd, degree, first) = (self.simd, proposal.length, window.start);
        if degree == erased.len() {
            proposal.positions.iter_mut().zip(erased).for_each(|(slot, &position)| *slot = position as u8);
            return true;
        }
        // Two terms go together, since one instruction adds three vectors.
        let (top, pairs) = sigma[..degree].as_rchunks::<2>();
        let rows = &self.powers.as_chunks::<256>().0[1..=degree];
        let mut values = [simd.splat(sigma[degree][lane]); 4];
        for (rows, terms) in rows.as_chunks::<2>().0.iter().zip(pairs.iter().rev()) {
            let low = simd.splat(terms[1][lane]);
            let high = simd.splat(terms[0][lane]);
            for (index, value) in values.iter_mut().enumerate() {
                let low = self.mul(low, simd.load(&rows[0][64 * index..]));
                *value = simd.xor(*value, simd.xor(low, self.mul(high, simd.load(&rows[1][64 * index..]))));
            }
        }
        if let [term] = top {
            for (index, value) in values.iter_mut().enumerate() {
                *value = simd.xor(
                    *value,
                    self.mul(simd.splat(term[lane]), simd.load(&rows[degree - 1][64 * index..])),
                );
            }
        }
        let mut count = 0;
        for (index, value) in values.into_iter().enumerate() {
            let inside =
                lowest(window.end.saturating_sub(64 * index)) & !lowest(first.saturating_sub(64 * index));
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
    pub(super) fn find_values<const N: usize>(
        &self,
        first: usize,
        [sigma, omega]: [&[[u8; N]]; 2],
        lane: usize,
        proposal: &mut Proposal,
    ) {
        const IDENTITY: i64 = 0x0102_0408_1020_4080;
        let (simd, degree) = (self.simd, proposal.length);
        if !proposal.solved || degree == 0 {
            return;
        }
        // SAFETY: The token proves the instructions.
        let indices = unsafe { _mm512_add_epi8(simd.load(&proposal.positions), simd.splat(first as u8)) };
        let point = self.look_up(&self.points, indices);
        let square = self.mul(point, point);
        let (head, evaluator) = omega[..degree].as_rchunks::<2>();
        let (top, locator) = sigma[..degree].as_rchunks::<2>();
        let mut odd = simd.splat(0);
        let mut even = simd.splat(head.first().map_or(0, |term| term[lane]));
        let mut slope = simd.splat(top.first().map_or(0, |term| term[lane]));
        for (omega, sigma) in evaluator.iter().zip(locator) {
            odd = simd.xor(self.mul(odd, square), simd.splat(omega[0][lane]));
            even = simd.xor(self.mul(even, square), simd.splat(omega[1][lane]));
            slope = simd.xor(self.mul(slope, square), simd.splat(sigma[1][lane]));
        }
        let divisor = self.mul(slope, self.look_up(&self.multipliers, indices));
        // SAFETY: The token proves the instructions.
        let inverse = unsafe { _mm512_gf2p8affineinv_epi64_epi8::<0>(divisor, _mm512_set1_epi64(IDENTITY)) };
        let values = self.mul(simd.xor(even, self.mul(odd, point)), inverse);
        simd.store(simd.apply(simd.prepare(&self.back), values), &mut proposal.values);
    }
}
