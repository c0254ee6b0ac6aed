//! Berlekamp-Massey in every lane of a wide wave, as `wave::key_equation` describes it, without erasures.
//!
//! No shuffle looks up so large a field's logarithms. But in every product here one factor serves many
//! times: a syndrome, or a step's ratio. So its multiples a x^b are kept, and the product with another
//! row is the sum of those multiples where that row has bit b.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use bytemuck::{bytes_of, bytes_of_mut, cast_slice_mut};

use super::{Row, Rows, add};
use crate::simd::Simd;
use crate::wave::MAX_LANES;
use crate::{Aligned, Shortcuts, VectorField};

/// Working space for one wave at a time, and its solutions.
pub struct KeyEquations {
    field: Arc<VectorField<u16>>,
    checks: usize,
    shortcuts: Shortcuts,
    syndromes: Rows,
    /// The multiples of each syndrome, and then those of the ratio.
    multiples: Aligned<u8>,
    /// A window on these is x^shift B. It moves down by one at each step, which multiplies by x.
    before: Aligned<u8>,
    /// σ and then ω, with a term for each error that can be corrected and one more.
    polynomials: Rows,
    solutions: Vec<u16>,
    /// The length of each lane's recurrence.
    lengths: [usize; MAX_LANES],
}

impl KeyEquations {
    /// For codes with this many checks.
    pub fn new(field: Arc<VectorField<u16>>, checks: usize, shortcuts: Shortcuts) -> Self {
        let backend = field.backend;
        let rows = |count: usize| Aligned::new(2 * count * backend.lanes());
        let terms = checks / 2 + 1;
        Self {
            checks,
            shortcuts,
            syndromes: Rows::new(backend, checks),
            multiples: rows((checks + 1) * field.bits as usize),
            before: rows(checks + terms),
            polynomials: Rows::new(backend, 2 * terms),
            solutions: vec![0; (2 * terms + 1) * backend.lanes()],
            lengths: [0; MAX_LANES],
            field,
        }
    }

    /// Solves for each codeword, given one's syndromes after another's.
    pub fn solve(&mut self, syndromes: &[u16]) {
        let count = syndromes.len() / self.checks;
        self.syndromes.read(syndromes, count);
        dispatch!(self.field.backend, |simd| self.solve_on(simd, count));
        self.polynomials.write(&mut self.solutions, count);
    }

    /// A lane's σ and ω, lowest power first. Nothing if it has too many errors.
    #[inline]
    pub fn solution(&self, lane: usize) -> Option<(&[u16], &[u16])> {
        let terms = self.checks / 2 + 1;
        let length = self.lengths[lane];
        let (sigma, omega) = self.solutions[2 * terms * lane..].split_at(terms);
        (length < terms).then(|| (&sigma[..=length], &omega[..length]))
    }

    #[inline(always)]
    fn solve_on<S: Simd>(&mut self, simd: S, count: usize) {
        let field = &*self.field;
        let bits = field.bits as usize;
        let checks = self.checks;
        let limit = checks / 2;
        let syndromes = self.syndromes.on::<S>();
        let (of_syndromes, of_ratio) = cast_slice_mut(&mut self.multiples).split_at_mut(checks * bits);
        for (&syndrome, multiples) in syndromes.iter().zip(of_syndromes.chunks_exact_mut(bits)) {
            write_multiples(simd, field.modulus, syndrome, multiples);
        }
        let zero = [simd.splat(0); 2];
        let one = [simd.splat(1), simd.splat(0)];
        let (sigma, omega) = self.polynomials.on::<S>().split_at_mut(limit + 1);
        let before: &mut [Row<S>] = cast_slice_mut(&mut self.before);
        sigma.fill(zero);
        sigma[0] = one;
        before.fill(zero);
        before[checks] = one;

        let lengths = &mut self.lengths[..count];
        lengths.fill(0);
        let mut lasts = [1; MAX_LANES];
        let mut longest = 0;
        for step in (0..checks).step_by(self.shortcuts.stride()) {
            let discrepancy =
                convolve(simd, syndromes[step], &sigma[1..=longest], &of_syndromes[..step * bits], bits);
            if simd.nonzero_lanes(simd.or(discrepancy[0], discrepancy[1])) == 0 {
                continue;
            }

            // One quotient for each lane is quickest through the tables.
            let mut ratio = zero;
            let mut grows = simd.splat(0);
            for (lane, (length, last)) in lengths.iter_mut().zip(&mut lasts).enumerate() {
                let value =
                    u16::from_le_bytes([bytes_of(&discrepancy[0])[lane], bytes_of(&discrepancy[1])[lane]]);
                let [low, high] = field.div(value, *last).to_le_bytes();
                bytes_of_mut(&mut ratio[0])[lane] = low;
                bytes_of_mut(&mut ratio[1])[lane] = high;
                if value != 0 && 2 * *length <= step {
                    bytes_of_mut(&mut grows)[lane] = 0xff;
                    *length = step + 1 - *length;
                    *last = value;
                    longest = longest.max(limit.min(*length));
                }
            }

            write_multiples(simd, field.modulus, ratio, of_ratio);
            for (term, earlier) in sigma[..=longest].iter_mut().zip(&mut before[checks - 1 - step..]) {
                let old = *term;
                *term = add_product(simd, old, of_ratio, *earlier);
                *earlier = [simd.select(grows, old[0], earlier[0]), simd.select(grows, old[1], earlier[1])];
            }
        }
        let wanted = if self.shortcuts.no_evaluator { 0 } else { longest };
        for (power, term) in omega[..wanted].iter_mut().enumerate() {
            *term = convolve(simd, syndromes[power], &sigma[1..], &of_syndromes[..power * bits], bits);
        }
    }
}

/// Writes a x^b for each b below the degree of the modulus.
#[inline(always)]
fn write_multiples<S: Simd>(simd: S, modulus: u32, mut row: Row<S>, multiples: &mut [Row<S>]) {
    let top = simd.splat(1 << (multiples.len() - 9));
    let carry = simd.splat(0x80);
    for multiple in multiples {
        *multiple = row;
        let [low, high] = row;
        let overflows = simd.equal(simd.and(high, top), top);
        let carries = simd.equal(simd.and(low, carry), carry);
        let doubled = [simd.add(low, low), simd.sub(simd.add(high, high), carries)];
        let reduction = [
            simd.and(overflows, simd.splat(modulus as u8)),
            simd.and(overflows, simd.splat((modulus >> 8) as u8)),
        ];
        row = add(simd, doubled, reduction);
    }
}

/// `sum` plus the product of a row and the one that has these multiples.
#[inline(always)]
fn add_product<S: Simd>(simd: S, mut sum: Row<S>, multiples: &[Row<S>], [low, high]: Row<S>) -> Row<S> {
    let (of_low, of_high) = multiples.split_at(8);
    for (plane, multiples) in [(low, of_low), (high, of_high)] {
        let mut bit = simd.splat(1);
        for multiple in multiples {
            let has_bit = simd.equal(simd.and(plane, bit), bit);
            sum = add(simd, sum, [simd.and(has_bit, multiple[0]), simd.and(has_bit, multiple[1])]);
            bit = simd.add(bit, bit);
        }
    }
    sum
}

/// `sum` plus the products of terms with the syndromes that have these multiples, from the last back.
#[inline(always)]
fn convolve<S: Simd>(
    simd: S,
    mut sum: Row<S>,
    terms: &[Row<S>],
    multiples: &[Row<S>],
    bits: usize,
) -> Row<S> {
    for (&term, multiples) in terms.iter().zip(multiples.rchunks_exact(bits)) {
        sum = add_product(simd, sum, multiples, term);
    }
    sum
}
