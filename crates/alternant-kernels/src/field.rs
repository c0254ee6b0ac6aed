//! A binary field of up to 2^16 elements, with products over whole slices.

use alloc::vec;
use alloc::vec::Vec;
use core::array;

use crate::Backend;
use crate::blocks::{Blocks, Element, Tables, plane_terms};
use crate::simd::{Simd, Vectors};

/// Up to so many points, polynomials are evaluated quickest at one after another.
const FEW_POINTS: usize = 8;

/// GF(2^m) on one backend.
pub struct VectorField<E: Element> {
    pub(crate) backend: Backend,
    pub(crate) tables: E::Tables,
    pub(crate) bits: u32,
    pub(crate) modulus: u32,
    speedup: usize,
    /// The logarithm of zero points into the zeros at the end of `exp`.
    log: Vec<u32>,
    exp: Vec<E>,
}

impl<E: Element> VectorField<E> {
    /// The field with this irreducible modulus. `powers` lists the powers of a primitive element.
    pub fn new(backend: Backend, modulus: u32, powers: impl Iterator<Item = u32>) -> Self {
        let bits = modulus.ilog2();
        assert!(bits as usize <= 8 * size_of::<E>());
        let cycle = (1 << bits) - 1;
        let mut log = vec![2 * cycle as u32; cycle + 1];
        let mut exp = vec![E::default(); 4 * cycle + 1];
        for (exponent, power) in powers.take(cycle).enumerate() {
            log[power as usize] = exponent as u32;
            exp[exponent] = E::truncate(power);
            exp[exponent + cycle] = E::truncate(power);
        }
        let tables = E::Tables::new(|constant| {
            let mut multiple = u32::from(constant) & cycle as u32;
            array::from_fn(|_| {
                let image = multiple as u16;
                multiple = (multiple << 1) ^ ((multiple >> (bits - 1)) * modulus);
                image
            })
        });
        let speedup = dispatch!(backend, |simd| speedup_of(simd.blocks::<E>()));
        Self { backend, tables, bits, modulus, speedup, log, exp }
    }

    /// Roughly how many products over a slice take the time of one [`Self::mul`].
    #[inline]
    pub fn speedup(&self) -> usize {
        self.speedup
    }

    #[inline(always)]
    pub(crate) fn log(&self, element: E) -> usize {
        self.log[element.into() as usize] as usize
    }

    /// A power of the primitive element, with an exponent below the field's order.
    #[inline]
    pub fn power(&self, exponent: usize) -> E {
        self.exp[exponent]
    }

    /// One product.
    #[inline(always)]
    pub fn mul(&self, a: E, b: E) -> E {
        self.exp[self.log(a) + self.log(b)]
    }

    /// One quotient; zero if `b` is zero.
    #[inline(always)]
    pub fn div(&self, a: E, b: E) -> E {
        let inverse = (self.log.len() - 1).checked_sub(self.log(b));
        inverse.map_or(E::default(), |inverse| self.exp[self.log(a) + inverse])
    }

    /// Writes the values of `N` polynomials at each point, given their coefficients from the highest down.
    /// All go through Horner's rule together, so that no product waits on another.
    #[inline]
    pub fn evaluate<const N: usize>(
        &self,
        coefficients: impl Iterator<Item = [E; N]> + Clone,
        points: &[E],
        values: &mut [[E; N]],
    ) {
        if points.len() <= FEW_POINTS || self.backend == Backend::PORTABLE {
            self.evaluate_by_logarithms(coefficients, points, values)
        } else {
            dispatch!(self.backend, |_simd| self.evaluate_in_lanes(coefficients, points, values))
        }
    }

    /// With no tables: a sum times a point p is the sum of p x^b over the sum's bits b. This is plain Rust, which
    /// the compiler vectorises.
    #[inline(always)]
    fn evaluate_in_lanes<const N: usize>(
        &self,
        coefficients: impl Iterator<Item = [E; N]> + Clone,
        points: &[E],
        values: &mut [[E; N]],
    ) {
        const LANES: usize = 16;
        // Elements move to the top of their lanes, so that the sign bit is their highest.
        let spare = u16::BITS - self.bits;
        let raised = |element: u32| (element << spare) as u16;
        let spread = |terms: [E; N]| terms.map(|term| [raised(term.into()); LANES]);
        let modulus = raised(self.modulus);
        for (points, values) in points.chunks(LANES).zip(values.chunks_mut(LANES)) {
            let mut multiple: [u16; LANES] =
                array::from_fn(|lane| points.get(lane).map_or(0, |&point| raised(point.into())));
            let mut multiples = [[0; LANES]; u16::BITS as usize];
            let multiples = &mut multiples[..self.bits as usize];
            for slot in multiples.iter_mut().rev() {
                *slot = multiple;
                multiple.iter_mut().for_each(|lane| *lane = (*lane << 1) ^ (sign_mask(*lane) & modulus));
            }

            let mut coefficients = coefficients.clone();
            let mut sums = spread(coefficients.next().unwrap_or([E::default(); N]));
            for terms in coefficients {
                let mut bits = sums;
                sums = spread(terms);
                for multiple in &*multiples {
                    for (sums, bits) in sums.iter_mut().zip(&mut bits) {
                        for lane in 0..LANES {
                            sums[lane] ^= sign_mask(bits[lane]) & multiple[lane];
                            bits[lane] <<= 1;
                        }
                    }
                }
            }
            let lowered = sums.map(|sums| sums.map(|sum| E::truncate((sum >> spare).into())));
            for (lane, values) in values.iter_mut().enumerate() {
                *values = array::from_fn(|polynomial| lowered[polynomial][lane]);
            }
        }
    }

    #[inline]
    fn evaluate_by_logarithms<const N: usize>(
        &self,
        coefficients: impl Iterator<Item = [E; N]> + Clone,
        points: &[E],
        values: &mut [[E; N]],
    ) {
        for (&point, values) in points.iter().zip(values) {
            let logarithm = self.log(point);
            let mut coefficients = coefficients.clone();
            let highest = coefficients.next().unwrap_or([E::default(); N]);
            *values = coefficients.fold(highest, |sums, terms| {
                array::from_fn(|i| self.exp[self.log(sums[i]) + logarithm] ^ terms[i])
            });
        }
    }

    /// Adds `constant` times `source` to the start of `target`.
    pub fn add_scaled(&self, target: &mut [E], constant: E, source: &[E]) {
        dispatch!(self.backend, |simd| self.add_scaled_on(simd.blocks::<E>(), target, constant, source));
    }

    #[inline(always)]
    pub(crate) fn add_scaled_on<L: Blocks<Element = E>>(
        &self,
        blocks: L,
        target: &mut [E],
        constant: E,
        source: &[E],
    ) {
        let target = &mut target[..source.len()];
        if source.len() < L::WIDTH {
            for (target, &source) in target.iter_mut().zip(source) {
                *target ^= self.mul(constant, source);
            }
            return;
        }
        // The last block overlaps the one before it, so it is computed from the old values.
        let scale = blocks.scale(&self.tables, constant);
        let last = source.len() - L::WIDTH;
        let tail = blocks.xor(blocks.load(&target[last..]), blocks.mul(scale, blocks.load(&source[last..])));
        for (target, source) in target.chunks_exact_mut(L::WIDTH).zip(source.chunks_exact(L::WIDTH)) {
            blocks.store(blocks.xor(blocks.load(target), blocks.mul(scale, blocks.load(source))), target);
        }
        blocks.store(tail, &mut target[last..]);
    }

    /// Calls `found` with the index of each zero in `values`, ascending. The length must be a
    /// multiple of 64 bytes.
    #[inline]
    pub fn zeros(&self, values: &[E], mut found: impl FnMut(usize)) {
        dispatch!(self.backend, |simd| zeros(simd, values, &mut found));
    }
}

/// All ones if the highest bit is set, and else zero.
#[inline(always)]
fn sign_mask(lane: u16) -> u16 {
    (lane as i16 >> 15) as u16
}

fn speedup_of<L: Blocks>(_: L) -> usize {
    L::SPEEDUP
}

#[inline(always)]
fn zeros<S: Simd, E: Element>(simd: S, values: &[E], found: &mut impl FnMut(usize)) {
    let (lines, rest) = bytemuck::cast_slice::<E, u8>(values).as_chunks::<64>();
    assert!(rest.is_empty());
    for (index, line) in lines.iter().enumerate() {
        let mut mask = 0;
        for start in (0..64).step_by(S::LANES) {
            mask |= simd.zero_lanes(simd.load(&line[start..])) << start;
        }
        if size_of::<E>() == 2 {
            mask &= (mask >> 1) & 0x5555_5555_5555_5555;
        }
        while mask != 0 {
            found((64 * index + mask.trailing_zeros() as usize) / size_of::<E>());
            mask &= mask - 1;
        }
    }
}

impl VectorField<u16> {
    /// Divides a polynomial, whose coefficients come from the highest down, by x - `root`. The remainder ends up last.
    ///
    /// Each product waits on the one before it, so it takes the root's own small tables and no logarithms.
    pub fn divide_by_root(&self, polynomial: &mut [u16], root: u16) {
        let [of_low, of_high] = plane_terms(&self.tables, root);
        let mut carried = 0_u16;
        for term in polynomial {
            let [low, high] = carried.to_le_bytes();
            let image = |map: usize, byte: u8| of_low[map].image(byte) ^ of_high[map].image(byte);
            *term ^= u16::from_le_bytes([image(0, low) ^ image(3, high), image(1, high) ^ image(2, low)]);
            carried = *term;
        }
    }

    /// Adds `a[i] b[i]` to `target[i]`. The three lengths are one multiple of 32.
    pub fn add_products(&self, target: &mut [u16], a: &[u16], b: &[u16]) {
        assert!(target.len() == a.len() && a.len() == b.len() && a.len().is_multiple_of(32));
        dispatch!(self.backend, |simd| self.add_products_on(simd.blocks::<u16>(), target, a, b, 0));
    }

    /// Adds `a[i] (b[i] + offset)` to `target[i]`.
    #[inline(always)]
    pub(crate) fn add_products_on<L: Blocks>(
        &self,
        _: L,
        target: &mut [u16],
        a: &[u16],
        b: &[u16],
        offset: u16,
    ) {
        // Each step of a product waits on the one before it, so several vectors go side by side.
        const FOUR_VECTORS: usize = 128;
        let has_wide_vectors = L::Simd::LANES == 64;
        let bulk = if has_wide_vectors { target.len() - target.len() % FOUR_VECTORS } else { 0 };
        self.add_products_by::<FOUR_VECTORS>(&mut target[..bulk], a, b, offset);
        self.add_products_by::<32>(&mut target[bulk..], &a[bulk..], &b[bulk..], offset);
    }

    /// The same for `N` elements at once, a bit of the factor at a time. This is plain Rust, which the compiler
    /// vectorises for the backend that it is inlined into.
    #[inline(always)]
    fn add_products_by<const N: usize>(&self, target: &mut [u16], a: &[u16], b: &[u16], offset: u16) {
        // Elements move to the top of their lanes, so that the sign bit is the next to overflow.
        let spare = 16 - self.bits;
        let modulus = (self.modulus << spare) as u16;
        let factors = a.as_chunks::<N>().0.iter().zip(b.as_chunks::<N>().0);
        for (target, (a, b)) in target.as_chunks_mut::<N>().0.iter_mut().zip(factors) {
            let mut a = *a;
            let mut b = *b;
            for lane in 0..N {
                a[lane] <<= spare;
                b[lane] = (b[lane] ^ offset) << spare;
            }
            let mut sums = [0; N];
            for _ in 0..self.bits {
                for lane in 0..N {
                    sums[lane] = (sums[lane] << 1) ^ (sign_mask(sums[lane]) & modulus);
                    sums[lane] ^= sign_mask(b[lane]) & a[lane];
                    b[lane] <<= 1;
                }
            }
            target.iter_mut().zip(sums).for_each(|(target, sum)| *target ^= sum >> spare);
        }
    }
}
