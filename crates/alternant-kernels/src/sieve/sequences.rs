//! The sequences Tr(μ p^j) over the points p = a, a γ, a γ² and so on, for every μ and each odd j.
//!
//! A byte further on, the sequence of μ is that of μ γ^8j. So all sequences of one j are windows on a few
//! cycles of bytes, and the logarithm of μ says where its window starts.

use alloc::vec;
use alloc::vec::Vec;
use core::iter::successors;

use super::{MAX_BYTES, Points, span};
use crate::VectorField;

pub(super) struct Sequences {
    /// One for each odd j.
    pub terms: Vec<Term>,
    /// Zeros, for μ = 0. Then each cycle, and as much of it again as a search can read.
    pub bytes: Vec<u8>,
    /// How far past its start a search can read.
    reach: usize,
}

/// Where the sequences of one j are.
///
/// Logarithms fall into c cycles by their residue modulo c, and adding c to one moves it on by a fixed share of its cycle.
#[derive(Clone, Copy)]
pub(super) struct Term {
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
    pub fn start_of(self, logarithm: u32) -> u32 {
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

impl Sequences {
    pub fn new(reach: usize) -> Self {
        Self { terms: Vec::new(), bytes: vec![0; reach], reach }
    }

    /// Stores those of the next j, given the j-th powers of the points and the bits whose sum is the trace.
    /// Nothing if they take too much room.
    pub fn add(&mut self, field: &VectorField<u16>, powers: Points, trace: u16) -> Option<()> {
        let first_byte = |factor: u16| {
            let traces = powers.each(field).map(|power| parity(field.mul(factor, power) & trace));
            traces.zip(0..8).fold(0, |byte, (trace, bit)| byte | trace << bit)
        };
        let first_bytes = span((0..field.bits).map(|bit| first_byte(1 << bit)), |a, b| a ^ b);
        let step = (0..8).fold(1, |power, _| field.mul(power, powers.ratio));

        let powers_of_step = successors(Some(step), |&power| Some(field.mul(power, step)));
        let period = 1 + powers_of_step.clone().position(|power| power == 1)?;
        let cycles = (first_bytes.len() - 1) / period;
        let moves = 1 + powers_of_step.take(period).position(|power| power == field.power(cycles))?;
        let start = self.bytes.len();
        let spacing = period + self.reach;
        if cycles.saturating_mul(spacing) > MAX_BYTES.saturating_sub(start) {
            return None;
        }
        for cycle in 0..cycles {
            let factors = Points { first: field.power(cycle), ratio: step }.each(field);
            self.bytes.extend(factors.take(period).map(|factor| first_bytes[usize::from(factor)]));
            (0..self.reach).for_each(|_| self.bytes.push(self.bytes[self.bytes.len() - period]));
        }
        self.terms.push(Term {
            start: start as u32,
            cycles: cycles as u32,
            period: period as u32,
            spacing: spacing as u32,
            reciprocal: u32::MAX / cycles as u32,
            share: ((moves as u64) << 32).div_ceil(period as u64) as u32,
        });
        Some(())
    }
}

#[inline(always)]
fn parity(bits: u16) -> u8 {
    bits.count_ones() as u8 & 1
}
