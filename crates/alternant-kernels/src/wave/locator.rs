//! From a wave's syndromes and erasures to its errors.
//!
//! With T the longest recurrence in the wave, let Λ(x) = x^T σ(1/x) and Ω(x) = x^(T-1) ω(1/x). The
//! errors and erasures at points other than 0 are at the roots of Λ, and by Forney's formula they have
//! the weights z = c h = Ω(a) / Λ'(a). The point 0 touches only S_0, so it takes what is left of that.

use alloc::sync::Arc;
use alloc::vec::Vec;

use bytemuck::{bytes_of_mut, cast_slice, cast_slice_mut};

use super::fft::{Fft, QUAD};
use super::key_equation::{self, Erasures};
use super::listing::{LIST, list};
use super::{Checks, Hosted, LaneField, MAX_LENGTH, Maps, Positions, Serial, apply};
use crate::host::Arithmetic;
use crate::simd::Simd;
use crate::{Aligned, Backend, ByteMap};

/// Proposes the differences between a wave and the nearest codewords. It gives no verdict.
pub struct Locator {
    backend: Backend,
    checks: usize,
    binary: bool,
    arithmetic: Arithmetic,
    fft: Arc<Fft>,
    /// The first slots, a power of two, among which are all the points and their squares.
    span: usize,
    /// By position: the point, its slot, its square's slot, and the map from a weight to a symbol.
    points: [u8; MAX_LENGTH],
    slots: Vec<u8>,
    square_slots: Vec<u8>,
    unweigh: Maps,
    /// The position whose point is 0.
    origin: Option<usize>,
}

/// Working space for one thread.
pub struct LocatorScratch {
    key_equation: Aligned<u8>,
    /// The erased points, σ, ω, and the polynomial that is being evaluated.
    polynomials: [Aligned<u8>; 4],
    /// Λ and then Λ' at each slot, and Ω.
    values: [Aligned<u8>; 2],
}

impl Locator {
    pub(super) fn new(checks: &Checks<'_>, hosted: Hosted) -> Self {
        let Hosted { arithmetic, fft, element, points, multipliers } = hosted;
        let symbol = element.inverse(checks.symbol_bits);
        let unweigh = |&multiplier: &u8| arithmetic.times(arithmetic.div(1, multiplier)).then(&symbol);
        let unweigh: Vec<ByteMap> = multipliers.iter().map(unweigh).collect();
        let slots: Vec<u8> = points.iter().map(|&point| fft.slot(point)).collect();
        let square_slots: Vec<u8> =
            points.iter().map(|&point| fft.slot(arithmetic.mul(point, point))).collect();
        let last_slot = slots.iter().chain(&square_slots).max().map_or(0, |&slot| usize::from(slot));
        Self {
            backend: checks.backend,
            checks: checks.count,
            binary: checks.symbol_bits == 1,
            arithmetic,
            fft,
            span: (last_slot + 1).next_power_of_two().max(QUAD),
            points: core::array::from_fn(|position| points.get(position).copied().unwrap_or(0)),
            slots,
            square_slots,
            unweigh: Maps::new(checks.backend, &unweigh),
            origin: points.iter().position(|&point| point == 0),
        }
    }

    /// Room for one wave at a time.
    pub fn scratch(&self) -> LocatorScratch {
        let rows = |count: usize| Aligned::new(count * self.backend.lanes());
        LocatorScratch {
            key_equation: rows(key_equation::work_rows(self.checks)),
            polynomials: [(); 4].map(|()| rows((self.checks + 2).next_power_of_two())),
            values: [(); 2].map(|()| rows(self.span)),
        }
    }

    /// Writes a row of differences for each position. `erased` is empty, or has the erasures of each
    /// lane; those past the number of checks are left out.
    pub fn locate(
        &self,
        syndromes: &[u8],
        erased: &[Positions],
        differences: &mut [u8],
        scratch: &mut LocatorScratch,
    ) {
        if self.arithmetic.host.bits() == 8 {
            dispatch!(self.backend, |simd| self.in_byte_field(simd, syndromes, erased, differences, scratch));
        } else {
            dispatch!(self.backend, |simd| {
                self.locate_on::<_, Serial<_>>(simd, syndromes, erased, differences, scratch);
            });
        }
    }

    #[inline(always)]
    fn in_byte_field<S: Simd>(
        &self,
        simd: S,
        syndromes: &[u8],
        erased: &[Positions],
        differences: &mut [u8],
        scratch: &mut LocatorScratch,
    ) {
        self.locate_on::<S, S::ByteField>(simd, syndromes, erased, differences, scratch);
    }

    #[inline(always)]
    fn locate_on<S: Simd, F: LaneField<S>>(
        &self,
        simd: S,
        syndromes: &[u8],
        erased: &[Positions],
        differences: &mut [u8],
        scratch: &mut LocatorScratch,
    ) {
        let field = F::new(simd, self.arithmetic.host, &self.arithmetic.inverses);
        let zero = simd.splat(0);
        let syndromes: &[S::Vector] = &cast_slice(syndromes)[..self.checks];
        let differences: &mut [S::Vector] = &mut cast_slice_mut(differences)[..self.slots.len()];
        let [points, sigma, omega, polynomial] =
            scratch.polynomials.each_mut().map(|rows| cast_slice_mut(rows));
        let [below, above] = scratch.values.each_mut().map(|rows| cast_slice_mut::<u8, S::Vector>(rows));

        let erasures = self.erasures(simd, erased, points);
        let degree = key_equation::solve(
            simd,
            &field,
            syndromes,
            &erasures,
            [sigma, omega],
            &mut scratch.key_equation,
        );
        self.evaluate(simd, sigma[..=degree].iter().rev(), polynomial, below);
        if self.binary && erasures.points.is_empty() && self.origin.is_none() {
            for (difference, &slot) in differences.iter_mut().zip(&self.slots) {
                *difference = simd.and(simd.equal(below[usize::from(slot)], zero), simd.splat(1));
            }
            return;
        }

        // Until its value is known, a difference is the mask of the lanes that have a root there.
        let mut roots = [0; MAX_LENGTH];
        let mut count = 0;
        for (position, (difference, &slot)) in differences.iter_mut().zip(&self.slots).enumerate() {
            let value = below[usize::from(slot)];
            *difference = simd.equal(value, zero);
            roots[count % MAX_LENGTH] = position as u8;
            count += usize::from((simd.zero_lanes(value) != 0) & (slot != 0));
        }
        // In characteristic 2, Λ'(x) is the polynomial of Λ's odd terms, at x².
        self.evaluate(simd, sigma[..degree].iter().rev().step_by(2), polynomial, below);
        self.evaluate(simd, omega[..degree].iter().rev(), polynomial, above);
        let unweigh = self.unweigh.on::<S>();
        let mut left = syndromes[0];
        for position in roots[..count].iter().map(|&position| usize::from(position)) {
            let over_slope = field.inverse(below[usize::from(self.square_slots[position])]);
            let quotient = field.mul(field.factor(above[usize::from(self.slots[position])]), over_slope);
            let weight = simd.and(differences[position], quotient);
            left = simd.xor(left, weight);
            differences[position] = apply(simd, &unweigh[position], weight);
        }
        if let Some(position) = self.origin {
            differences[position] = apply(simd, &unweigh[position], left);
        }
    }

    /// Lays each lane's erased points out in rows.
    #[inline(always)]
    fn erasures<'a, S: Simd>(
        &self,
        simd: S,
        erased: &[Positions],
        rows: &'a mut [S::Vector],
    ) -> Erasures<'a, S::Vector> {
        let mut counts = simd.splat(0);
        let mut least = if erased.len() == S::LANES { self.checks } else { 0 };
        let mut most = 0;
        if !erased.is_empty() {
            rows[..self.checks].fill(simd.splat(0));
        }
        let mut positions = [0; LIST];
        for (lane, set) in erased.iter().take(S::LANES).enumerate() {
            let count = list(set, self.checks, &mut positions).min(self.checks);
            for (row, &position) in rows.iter_mut().zip(&positions[..count]) {
                bytes_of_mut(row)[lane] = self.points[usize::from(position)];
            }
            bytes_of_mut(&mut counts)[lane] = count as u8;
            least = least.min(count);
            most = most.max(count);
        }
        Erasures { counts, least, points: &rows[..most] }
    }

    /// The values at each slot, of the polynomial with these coefficients from the lowest up.
    #[inline(always)]
    fn evaluate<'a, S: Simd>(
        &self,
        simd: S,
        coefficients: impl ExactSizeIterator<Item = &'a S::Vector>,
        work: &mut [S::Vector],
        values: &mut [S::Vector],
    ) {
        let terms = coefficients.len();
        work.iter_mut().zip(coefficients).for_each(|(copy, &coefficient)| *copy = coefficient);
        simd.enter(
            #[inline(always)]
            || self.fft.on(simd).evaluate(work, terms, values),
        );
    }
}
