//! The roots of a polynomial among the points a, a γ, a γ² and so on, with a bit for each point.
//!
//! A value is zero when the trace of x^b times it is zero for each b below m. Squaring changes no trace,
//! so a term of even degree can join one of half that degree:
//!
//!   Tr(x^b Λ(p)) = Tr(x^b λ_0) + the sum over odd j of Tr(μ p^j), where μ is the sum over s of (x^b λ_(j 2^s))^(1/2^s).
//!
//! From point to point, Tr(μ p^j) is a periodic sequence of bits, and μ only says where it starts. So the
//! search adds strings that are stored once, and takes no product. Each b halves the points that are left, so
//! after a few it is quicker to ask the survivors alone.

mod sequences;
mod survivors;

use alloc::vec;
use alloc::vec::Vec;
use core::array;
use core::iter::successors;
use core::ops::Range;

use bytemuck::cast_slice_mut;
use sequences::Sequences;
use survivors::{Duals, Lanes};

use crate::blocks::Element;
use crate::simd::Simd;
use crate::{Aligned, Backend, VectorField};

/// The most bits in an element.
const BITS: usize = 16;
/// The traces that every point is sifted by.
const FIRST: usize = 8;
/// Past this degree the table for the survivors crowds the cache, and all traces are sifted.
const MAX_ASKED_DEGREE: usize = 32;
/// The fewest vectors of points that are summed together.
const STRIP: usize = 3;
/// The most bytes that the sequences may take.
const MAX_BYTES: usize = 1 << 22;

/// The tables for polynomials up to some degree.
pub struct Sieve {
    backend: Backend,
    degree: usize,
    /// The bits Tr(x^b λ): by the low byte of λ, and then by the high one.
    traces: Vec<u16>,
    /// For each s, (x^b λ)^(1/2^s) for each b: by the low byte of λ, and then by the high one.
    radicals: Vec<Vec<[u16; BITS]>>,
    sequences: Sequences,
    /// How many traces are sifted, and the table for the others if there are any.
    sifted: usize,
    duals: Option<Duals>,
}

/// The elements `first`, `first` `ratio`, `first` `ratio`² and so on.
#[derive(Clone, Copy)]
struct Points {
    first: u16,
    ratio: u16,
}

impl Points {
    fn each(self, field: &VectorField<u16>) -> impl Iterator<Item = u16> {
        successors(Some(self.first), move |&point| Some(field.mul(point, self.ratio)))
    }
}

/// Working space for one thread.
pub struct SieveScratch {
    /// For each odd j and each b that is sifted, the start of the sequence.
    starts: Vec<[u32; BITS]>,
    /// For each two odd j and each other b, their μ.
    factors: Vec<Lanes>,
    /// A bit for each point, which is set once that is known to be no root.
    sifted: Aligned<u8>,
    survivors: Vec<u32>,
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
        // Bit i of entry b is Tr(x^b x^i), and so is bit b of entry i.
        let masks: [u16; BITS] = array::from_fn(|bit| trace_mask(unit(bit)));
        let traces = masks.chunks(8).flat_map(|byte| span(byte.iter().copied(), |a, b| a ^ b)).collect();
        let odd_powers = |x: u16| Points { first: x, ratio: field.mul(x, x) }.each(field);
        let powers = odd_powers(first).zip(odd_powers(ratio)).map(|(first, ratio)| Points { first, ratio });
        let powers: Vec<Points> = powers.take(degree.div_ceil(2)).collect();

        // A search may start at any byte, and ends on a whole strip.
        let mut sequences = Sequences::new(strip_bytes(field.backend, count) + STRIP * field.backend.lanes());
        powers.iter().try_for_each(|&powers| sequences.add(field, powers, masks[0]))?;
        let duals = (degree <= MAX_ASKED_DEGREE).then(|| Duals::new(field, &powers, count, &masks));
        let sifted = if duals.is_some() { FIRST } else { bits };
        let radicals = radicals.collect();
        Some(Self { backend: field.backend, degree, traces, radicals, sequences, sifted, duals })
    }

    /// The highest degree that it has tables for.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Room for one search of up to this many points at a time.
    pub fn scratch(&self, points: usize) -> SieveScratch {
        let terms = self.sequences.terms.len();
        let bytes = strip_bytes(self.backend, points);
        SieveScratch {
            starts: vec![[0; BITS]; terms],
            factors: vec![Lanes::default(); terms.div_ceil(2)],
            sifted: Aligned::new(bytes),
            survivors: vec![0; 8 * bytes + survivors::USUAL],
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
        let factors = &mut scratch.factors[..starts.len().div_ceil(2)];
        let [low, high] = polynomial[polynomial.len() - 1].to_le_bytes().map(usize::from);
        let traces = self.traces[low] ^ self.traces[256 + high];
        dispatch!(self.backend, |simd| {
            self.find_factors(field, polynomial, starts, factors);
            self.sift_on(simd, traces, starts, skipped, sifted);
            let survivors = survivors::list(cast_slice_mut(sifted), window, &mut scratch.survivors);
            let Some(duals) = &self.duals else {
                return roots.iter_mut().zip(survivors).map(|(root, &point)| *root = point as usize).count();
            };
            let constant = array::from_fn(|lane| (traces & 1 << (FIRST + lane)).into());
            duals.keep_roots(survivors, constant, factors, roots)
        })
    }

    /// Works out μ for each odd j and each b: as the start of its sequence if b is sifted, and else as it is.
    #[inline(always)]
    fn find_factors(
        &self,
        field: &VectorField<u16>,
        polynomial: &[u16],
        starts: &mut [[u32; BITS]],
        others: &mut [Lanes],
    ) {
        let degree = polynomial.len() - 1;
        others.fill(Lanes::default());
        for (index, logarithms) in starts.iter_mut().enumerate() {
            let mut factors = [0; BITS];
            let powers = successors(Some(2 * index + 1), |power| Some(2 * power));
            for (power, radicals) in powers.take_while(|&power| power <= degree).zip(&self.radicals) {
                let [low, high] = polynomial[degree - power].to_le_bytes().map(usize::from);
                factors = add(factors, add(radicals[low], radicals[256 + high]));
            }
            let logarithm = |bit: usize| field.log(factors[bit]) as u32;
            (0..FIRST).for_each(|bit| logarithms[bit] = logarithm(bit));
            if self.duals.is_none() {
                (FIRST..BITS).for_each(|bit| logarithms[bit] = logarithm(bit));
            }
            for (lane, &factor) in others[index / 2].iter_mut().zip(&factors[FIRST..]) {
                *lane |= u32::from(factor) << (BITS * (index % 2));
            }
        }
        for (&term, starts) in self.sequences.terms.iter().zip(starts) {
            for starts in &mut starts.as_chunks_mut::<FIRST>().0[..self.sifted.div_ceil(FIRST)] {
                starts.iter_mut().for_each(|start| *start = term.start_of(*start));
            }
        }
    }

    #[inline(always)]
    fn sift_on<S: Simd>(
        &self,
        simd: S,
        traces: u16,
        starts: &[[u32; BITS]],
        skipped: usize,
        sifted: &mut [u8],
    ) {
        let sequences = &self.sequences.bytes[skipped..];
        // Each sequence must hold all the strips.
        let last_start = starts.as_flattened().iter().fold(0, |last, &start| start.max(last));
        assert!(sequences[last_start as usize..].len() >= sifted.len());
        let vectors = cast_slice_mut::<u8, S::Vector>(sifted);
        vectors.fill(simd.splat(0));
        let (doubles, rest) = vectors.as_chunks_mut::<{ 2 * STRIP }>();
        let singles = rest.as_chunks_mut::<STRIP>().0;
        let after_doubles = &sequences[size_of_val(doubles)..];
        for bit in 0..self.sifted.min(BITS) {
            let starts_of = |bit: usize| starts.iter().map(move |starts| starts[bit] as usize);
            if bit + 1 < self.sifted {
                starts_of(bit + 1).for_each(|next| simd.prefetch(&sequences[next..]));
            }
            let constant = simd.splat(((traces >> bit) as u8 & 1).wrapping_neg());
            // SAFETY: From each start on, the sequences hold as many bytes as both kinds of strips together.
            unsafe {
                add_sums(simd, constant, sequences, starts_of(bit), doubles);
                add_sums(simd, constant, after_doubles, starts_of(bit), singles);
            }
        }
    }
}

/// Sets the bits of the strips where the sum of a constant and some sequences is 1.
///
/// # Safety
///
/// From each start on, `sequences` must hold as many bytes as the strips do.
#[inline(always)]
unsafe fn add_sums<S: Simd, const N: usize>(
    simd: S,
    constant: S::Vector,
    sequences: &[u8],
    starts: impl Iterator<Item = usize> + Clone,
    strips: &mut [[S::Vector; N]],
) {
    for (index, strip) in strips.iter_mut().enumerate() {
        let mut sums = [constant; N];
        for start in starts.clone() {
            // SAFETY: The caller vouches for this many strips from the start on, and any alignment will do.
            let terms =
                unsafe { sequences.as_ptr().add(start).cast::<[S::Vector; N]>().add(index).read_unaligned() };
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = simd.xor(*sum, term);
            }
        }
        for (sifted, sum) in strip.iter_mut().zip(sums) {
            *sifted = simd.or(*sifted, sum);
        }
    }
}
