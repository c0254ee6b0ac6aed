//! The roots of a polynomial among the points a, a γ, a γ² and so on, with a bit for each point.
//!
//! A value is zero when the trace of x^b times it is zero for each b below m. Squaring changes no trace,
//! so a term of even degree can join one of half that degree:
//!
//!   Tr(x^b Λ(p)) = Tr(x^b λ_0) + the sum over odd j of Tr(μ p^j), where μ is the sum over s of (x^b λ_(j 2^s))^(1/2^s).
//!
//! From point to point, Tr(μ p^j) is a periodic sequence of bits, and μ only says where it starts. So the
//! search adds strings that are stored once, and takes no product.

use alloc::vec;
use alloc::vec::Vec;
use core::array;
use core::iter::successors;
use core::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::blocks::Element;
use crate::simd::Simd;
use crate::{Aligned, Backend, VectorField};

/// The most bits in an element.
const BITS: usize = 16;
/// The vectors of points that are summed together.
const STRIP: usize = 3;
/// The most bytes that the sequences may take.
const MAX_BYTES: usize = 1 << 22;

/// The tables for polynomials up to some degree.
pub struct Sieve {
    backend: Backend,
    bits: usize,
    degree: usize,
    /// The bits of an element whose sum is the trace of x^b times it, for each b.
    traces: [u16; BITS],
    /// For each s, (x^b λ)^(1/2^s) for each b: by the low byte of λ, and then by the high one.
    radicals: Vec<Vec<[u16; BITS]>>,
    /// One for each odd j.
    terms: Vec<Term>,
    /// Zeros, for μ = 0. Then each cycle of sequences, and as much of it again as a search can read.
    sequences: Vec<u8>,
}

/// Where the sequences of one j are.
///
/// A byte further on, that of μ is that of μ γ^8j. So their logarithms fall into c cycles by their residue
/// modulo c, and adding c to one moves it on by a fixed share of its cycle.
#[derive(Clone, Copy)]
struct Term {
    start: u32,
    cycles: u32,
    period: u32,
    /// The bytes from one cycle to the next.
    spacing: u32,
    /// Just under 2^32 over the cycles, and just over 2^32 times that share.
    reciprocal: u32,
    share: u32,
}

impl Term {
    /// The logarithm of zero is past all others.
    #[inline(always)]
    fn start_of(self, logarithm: u32) -> u32 {
        let quotient = share_of(self.reciprocal, (logarithm + 1) & 0xffff);
        let cycle = logarithm.wrapping_sub(quotient.wrapping_mul(self.cycles));
        let along = share_of(quotient.wrapping_mul(self.share), self.period);
        let start = self.start.wrapping_add(cycle.wrapping_mul(self.spacing)).wrapping_add(along);
        start & u32::from(logarithm < self.period * self.cycles).wrapping_neg()
    }
}

/// `share` / 2^32 of a number below 2^16, rounded down. Products of 32 bits vectorise everywhere.
#[inline(always)]
fn share_of(share: u32, number: u32) -> u32 {
    ((share >> 16) * number + (((share & 0xffff) * number) >> 16)) >> 16
}

/// Working space for one thread.
pub struct SieveScratch {
    /// For each odd j and each b, the start of the sequence.
    starts: Vec<[u32; BITS]>,
    /// A bit for each point, which is set once that is known to be no root.
    sifted: Aligned<u8>,
}

/// The images of all sums of some elements, given theirs under a map that is linear over GF(2).
fn span<T: Copy + Default>(images: impl Iterator<Item = T>, add: impl Fn(T, T) -> T) -> Vec<T> {
    let mut sums = vec![T::default()];
    for image in images {
        let half = sums.len();
        sums.extend_from_within(..);
        sums[half..].iter_mut().for_each(|sum| *sum = add(*sum, image));
    }
    sums
}

#[inline(always)]
fn add(a: [u16; BITS], b: [u16; BITS]) -> [u16; BITS] {
    array::from_fn(|bit| a[bit] ^ b[bit])
}

/// The bytes, in whole strips, that hold a bit for each point.
fn strip_bytes(backend: Backend, points: usize) -> usize {
    points.div_ceil(8).next_multiple_of(STRIP * backend.lanes())
}

impl Sieve {
    /// Whether sifting this many points is quicker than evaluating a polynomial at `others` by products.
    pub fn pays<E: Element>(field: &VectorField<E>, points: usize, others: usize) -> bool {
        // For each unit of degree, in eighths of a cycle, as measured with AVX2.
        let vectors = strip_bytes(field.backend, points) / field.backend.lanes();
        field.bits as usize * (16 + 3 * vectors) < 10 * others / field.speedup()
    }

    /// For `count` points from `first` on. Nothing if the tables would be too large.
    pub fn new(
        field: &VectorField<u16>,
        degree: usize,
        first: u16,
        ratio: u16,
        count: usize,
    ) -> Option<Self> {
        let bits = field.bits as usize;
        if degree << bits > MAX_BYTES {
            return None;
        }
        let conjugates = |element: u16| successors(Some(element), |&x| Some(field.mul(x, x)));
        let trace = |element: u16| conjugates(element).take(bits).fold(0, |sum, x| sum ^ x);
        let unit = |bit: usize| if bit < bits { 1 << bit } else { 0 };
        let trace_mask =
            |factor: u16| (0..bits).fold(0, |mask, bit| mask | trace(field.mul(factor, 1 << bit)) << bit);
        let radicals = (0..=degree.checked_ilog2()? as usize).map(|s| {
            let root = |element: u16| conjugates(element).nth((bits - s % bits) % bits).unwrap_or(0);
            let image = |bit: usize| array::from_fn(|b| root(field.mul(unit(b), unit(bit))));
            [0..8, 8..BITS].map(|byte| span(byte.map(image), add)).concat()
        });
        // A search may start at any byte, and ends on a whole strip.
        let reach = strip_bytes(field.backend, count) + STRIP * field.backend.lanes();
        let mut sieve = Self {
            backend: field.backend,
            bits,
            degree,
            traces: array::from_fn(|bit| trace_mask(unit(bit))),
            radicals: radicals.collect(),
            terms: Vec::new(),
            sequences: vec![0; reach],
        };
        let odd_powers = |x: u16| successors(Some(x), move |&power| Some(field.mul(power, field.mul(x, x))));
        for (first, ratio) in odd_powers(first).zip(odd_powers(ratio)).take(degree.div_ceil(2)) {
            sieve.add_sequences(field, first, ratio, reach)?;
        }
        Some(sieve)
    }

    /// Stores the sequences Tr(μ `first` `ratio`^i).
    fn add_sequences(
        &mut self,
        field: &VectorField<u16>,
        first: u16,
        ratio: u16,
        reach: usize,
    ) -> Option<()> {
        let times_ratio = |element: u16| successors(Some(element), |&x| Some(field.mul(x, ratio)));
        let first_byte = |factor: u16| {
            let terms = times_ratio(field.mul(factor, first)).zip(0..8);
            terms.fold(0, |byte, (term, i)| byte | (parity(term & self.traces[0]) << i))
        };
        let first_bytes = span((0..self.bits).map(|bit| first_byte(1 << bit)), |a, b| a ^ b);
        let step = times_ratio(1).nth(8)?;

        let powers_of_step = successors(Some(step), |&power| Some(field.mul(power, step)));
        let period = 1 + powers_of_step.clone().position(|power| power == 1)?;
        let cycles = (first_bytes.len() - 1) / period;
        let moves = 1 + powers_of_step.take(period).position(|power| power == field.power(cycles))?;
        let start = self.sequences.len();
        if cycles.saturating_mul(period + reach) > MAX_BYTES.saturating_sub(start) {
            return None;
        }
        for cycle in 0..cycles {
            let factors = successors(Some(field.power(cycle)), |&factor| Some(field.mul(factor, step)));
            self.sequences.extend(factors.take(period).map(|factor| first_bytes[usize::from(factor)]));
            (0..reach).for_each(|_| self.sequences.push(self.sequences[self.sequences.len() - period]));
        }
        self.terms.push(Term {
            start: start as u32,
            cycles: cycles as u32,
            period: period as u32,
            spacing: (period + reach) as u32,
            reciprocal: u32::MAX / cycles as u32,
            share: ((moves as u64) << 32).div_ceil(period as u64) as u32,
        });
        Some(())
    }

    /// The highest degree that it has tables for.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Room for one search of up to this many points at a time.
    pub fn scratch(&self, points: usize) -> SieveScratch {
        SieveScratch {
            starts: vec![[0; BITS]; self.terms.len()],
            sifted: Aligned::new(strip_bytes(self.backend, points)),
        }
    }

    /// Writes the indices of the points among `window` that are roots, ascending, and counts them. The
    /// coefficients come from the highest down, and the degree is at least 1. `roots` has room for so many.
    pub fn sift(
        &self,
        field: &VectorField<u16>,
        polynomial: &[u16],
        window: Range<usize>,
        scratch: &mut SieveScratch,
        roots: &mut [usize],
    ) -> usize {
        assert!((2..=self.degree + 1).contains(&polynomial.len()));
        let skipped = window.start / 8;
        let sifted = &mut scratch.sifted[..strip_bytes(self.backend, window.end - 8 * skipped)];
        let starts = &mut scratch.starts[..polynomial.len() / 2];
        dispatch!(self.backend, |simd| {
            self.find_starts(field, polynomial, starts);
            self.sift_on(simd, polynomial[polynomial.len() - 1], starts, skipped, sifted);
            list_zeros(simd, sifted, 8 * skipped, window, roots)
        })
    }

    #[inline(always)]
    fn find_starts(&self, field: &VectorField<u16>, polynomial: &[u16], starts: &mut [[u32; BITS]]) {
        let degree = polynomial.len() - 1;
        for (odd, logarithms) in (1..).step_by(2).zip(&mut *starts) {
            let mut factors = [0; BITS];
            let powers = successors(Some(odd), |power| Some(2 * power));
            for (power, radicals) in powers.take_while(|&power| power <= degree).zip(&self.radicals) {
                let [low, high] = polynomial[degree - power].to_le_bytes().map(usize::from);
                factors = add(factors, add(radicals[low], radicals[256 + high]));
            }
            for (logarithm, factor) in logarithms.iter_mut().zip(factors) {
                *logarithm = field.log(factor) as u32;
            }
        }
        for (&term, starts) in self.terms.iter().zip(starts) {
            for start in starts {
                *start = term.start_of(*start);
            }
        }
    }

    #[inline(always)]
    fn sift_on<S: Simd>(
        &self,
        simd: S,
        constant: u16,
        starts: &[[u32; BITS]],
        skipped: usize,
        sifted: &mut [u8],
    ) {
        let size = STRIP * S::LANES;
        // No start may lie past this, or its sequence would end too soon.
        let last_start = self.sequences[skipped + sifted.len()..].len();
        let strips = cast_slice_mut::<u8, [S::Vector; STRIP]>(sifted);
        strips.fill([simd.splat(0); STRIP]);
        for (bit, &trace) in self.traces.iter().enumerate().take(self.bits) {
            assert!(starts.iter().all(|starts| starts[bit] as usize <= last_start));
            for &next in starts.iter().filter_map(|starts| starts.get(bit + 1)) {
                simd.prefetch(&self.sequences[skipped + next as usize..]);
            }
            let constant = simd.splat(parity(constant & trace).wrapping_neg());
            for (index, strip) in strips.iter_mut().enumerate() {
                let sequences = self.sequences[skipped + index * size..].as_ptr();
                let mut sums = [constant; STRIP];
                for starts in starts {
                    // SAFETY: From `skipped` bytes past each start, the sequences hold as many bytes as the strips do.
                    let terms = unsafe {
                        sequences.add(starts[bit] as usize).cast::<[S::Vector; STRIP]>().read_unaligned()
                    };
                    for (sum, term) in sums.iter_mut().zip(terms) {
                        *sum = simd.xor(*sum, term);
                    }
                }
                for (sifted, sum) in strip.iter_mut().zip(sums) {
                    *sifted = simd.or(*sifted, sum);
                }
            }
        }
    }
}

#[inline(always)]
fn parity(bits: u16) -> u8 {
    bits.count_ones() as u8 & 1
}

/// Lists the bits within `window` that are zero, where the first bit has the index `first`, as far as there is room.
#[inline(always)]
fn list_zeros<S: Simd>(
    simd: S,
    bits: &[u8],
    first: usize,
    window: Range<usize>,
    zeros: &mut [usize],
) -> usize {
    let mut count = 0;
    for (index, vectors) in cast_slice::<u8, S::Vector>(bits).chunks(64 / S::LANES).enumerate() {
        let mut with_zeros = 0;
        for (part, &vector) in vectors.iter().enumerate() {
            with_zeros |= simd.nonzero_lanes(simd.xor(vector, simd.splat(0xff))) << (part * S::LANES);
        }
        while with_zeros != 0 {
            let byte = 64 * index + with_zeros.trailing_zeros() as usize;
            let mut found = !bits[byte];
            while found != 0 {
                let point = first + 8 * byte + found.trailing_zeros() as usize;
                if let Some(zero) = zeros.get_mut(count) {
                    *zero = point;
                    count += usize::from(window.contains(&point));
                }
                found &= found - 1;
            }
            with_zeros &= with_zeros - 1;
        }
    }
    count
}
