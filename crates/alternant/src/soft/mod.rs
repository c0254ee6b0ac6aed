//! What is known about words beside their symbols: how sure each is, or what other reads say.
//!
//! Callers give a [`Soft`]. A [`Source`] says where one word's part of it lies, and from that
//! [`Evidence`] gathers what a search and the gate need for one codeword.

mod evidence;
mod source;

pub(crate) use evidence::{Departure, Evidence};
pub(crate) use source::{Packing, Source};

use crate::Symbol;
use crate::prelude::*;
use crate::symbol::Symbols;

/// A type that holds reliabilities or a demodulator's symbols: `i8` or `f32`.
pub trait SoftValue: Copy + Into<f32> + Sealed {}

pub trait Sealed: Sized {
    fn wrap(values: &[Self]) -> Values<'_>;
}

impl SoftValue for i8 {}
impl SoftValue for f32 {}

impl Sealed for i8 {
    fn wrap(values: &[Self]) -> Values<'_> {
        Values::I8(values)
    }
}

impl Sealed for f32 {
    fn wrap(values: &[Self]) -> Values<'_> {
        Values::F32(values)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Values<'a> {
    I8(&'a [i8]),
    F32(&'a [f32]),
}

/// Reliabilities or other reads, with which [`Decoder::decode_soft`](crate::Decoder::decode_soft) goes past
/// the radius.
///
/// A reliability counts by its magnitude, on any scale, so a demodulator's signed values serve as they are.
/// Zero and NaN say that nothing is known, and an infinity is as sure as a value can be.
#[derive(Clone, Debug)]
pub struct Soft<'a>(pub(crate) Kind<'a>);

#[derive(Clone, Debug)]
pub(crate) enum Kind<'a> {
    Bits(Values<'a>),
    Symbols(Values<'a>),
    Reads(Vec<Symbols<'a>>),
}

impl<'a> Soft<'a> {
    /// A reliability for each bit of each symbol, from the most significant one. For a stream, there is one for
    /// each bit of each byte.
    pub fn bits<V: SoftValue>(reliabilities: &'a [V]) -> Self {
        Self(Kind::Bits(V::wrap(reliabilities)))
    }

    /// A reliability for each symbol.
    pub fn symbols<V: SoftValue>(reliabilities: &'a [V]) -> Self {
        Self(Kind::Symbols(V::wrap(reliabilities)))
    }

    /// Other reads of the same data, each as long as the first. Where reads differ, a symbol is doubtful.
    pub fn reads<S: Symbol>(others: &[&'a [S]]) -> Self {
        Self(Kind::Reads(others.iter().map(|read| S::wrap(read)).collect()))
    }
}

impl Values<'_> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::I8(values) => values.len(),
            Self::F32(values) => values.len(),
        }
    }

    #[inline]
    pub(crate) fn is_positive(self, index: usize) -> bool {
        match self {
            Self::I8(values) => values[index] > 0,
            Self::F32(values) => values[index] > 0.0,
        }
    }

    /// Never NaN. That of -128 is 127, so that it does not give the sign away.
    #[inline]
    pub(crate) fn magnitude(self, index: usize) -> f32 {
        match self {
            Self::I8(values) => values[index].saturating_abs().into(),
            Self::F32(values) if values[index].is_nan() => 0.0,
            Self::F32(values) => values[index].abs(),
        }
    }

    /// How many of these have the magnitude zero.
    pub(crate) fn count_zeros(self, range: core::ops::Range<usize>) -> usize {
        /// Sums that fit a byte go many to a vector.
        const PART: usize = 128;
        match self {
            Self::I8(values) => {
                let count = |part: &[i8]| {
                    part.iter().fold(0_u8, |sum, &value| sum.wrapping_add(u8::from(value == 0)))
                };
                values[range].chunks(PART).map(|part| usize::from(count(part))).sum()
            }
            Self::F32(values) => {
                let known = |part: &[f32]| {
                    part.iter().fold(0_u32, |sum, value| sum.wrapping_add(u32::from(value.abs() > 0.0)))
                };
                values[range].chunks(PART).map(|part| part.len() - known(part) as usize).sum()
            }
        }
    }
}
