//! The one description that every family reduces to.
//!
//! A word c over the alphabet is a codeword exactly when the sum of c_i h_i a_i^j is zero for each
//! j below r, where the points a_i are distinct and the multipliers h_i are not zero. Positions are in
//! written order, and a shortened word is a window on them.

mod linear;
pub(crate) mod long;
pub(crate) mod prime;
pub(crate) mod roots;
pub(crate) mod tables;

use alternant_kernels::{Backend, Shortcuts};
pub(crate) use linear::Linear;
use tables::Cache;

use crate::Field;
use crate::algebra::Gf;
use crate::field::Alphabet;
use crate::prelude::*;
use crate::symbol::{Packed, Symbols};

pub(crate) struct Plan {
    pub field: Field,
    pub alphabet: Alphabet,
    pub points: Vec<u32>,
    pub multipliers: Vec<u32>,
    pub checks: usize,
    /// The generator polynomial, if the codewords are its multiples.
    pub cyclic: Option<Cyclic>,
    /// The Goppa polynomial, for a Goppa code.
    pub goppa: Option<Vec<u32>>,
    /// Whether packed bytes hold their first bit in the least significant place.
    pub lsb_first: bool,
    pub backend: Backend,
    pub cache: Cache,
}

#[derive(Clone)]
pub(crate) struct Cyclic {
    pub generator: Vec<u32>,
    pub high_first: bool,
}

impl Plan {
    pub fn new(
        field: Field,
        alphabet: Alphabet,
        points: Vec<u32>,
        multipliers: Vec<u32>,
        checks: usize,
    ) -> Self {
        Self {
            field,
            alphabet,
            points,
            multipliers,
            checks,
            cyclic: None,
            goppa: None,
            lsb_first: false,
            backend: Backend::PORTABLE,
            cache: Cache::default(),
        }
    }

    /// The same plan, with tables of its own.
    pub fn duplicate(&self) -> Self {
        Self {
            field: self.field.clone(),
            alphabet: self.alphabet.clone(),
            points: self.points.clone(),
            multipliers: self.multipliers.clone(),
            cyclic: self.cyclic.clone(),
            goppa: self.goppa.clone(),
            cache: Cache::default(),
            ..*self
        }
    }

    #[inline]
    pub fn gf(&self) -> &Gf {
        &self.field.0
    }

    #[inline]
    pub fn length(&self) -> usize {
        self.points.len()
    }

    #[inline]
    pub fn is_binary(&self) -> bool {
        self.alphabet.max == 1
    }

    /// Whether the symbols are the whole field, so that the code is a generalised Reed-Solomon code.
    pub fn is_whole(&self) -> bool {
        self.alphabet.size() == self.gf().order
    }

    /// What the key equation of a codeword without erasures can leave out.
    pub fn shortcuts(&self) -> Shortcuts {
        Shortcuts::new(self.is_binary(), self.multipliers == self.points)
    }

    /// The position of a word's first symbol. Shortening drops the highest powers.
    #[inline]
    pub fn first(&self, length: usize) -> usize {
        if self.cyclic.as_ref().is_some_and(|cyclic| cyclic.high_first) { self.length() - length } else { 0 }
    }

    /// Describes `length` packed bits in this code's bit order.
    #[inline]
    pub fn packed(&self, length: usize) -> Packed {
        Packed { length: length as u32, lsb_first: self.lsb_first }
    }

    /// The points and multipliers under a word of this length.
    pub fn window(&self, length: usize) -> (&[u32], &[u32]) {
        let first = self.first(length);
        (&self.points[first..][..length], &self.multipliers[first..][..length])
    }

    /// Adds the syndromes of `value` at `position` of the whole code.
    #[inline]
    pub fn add_column(&self, syndromes: &mut [u32], position: usize, value: u32) {
        self.gf().add_geometric(
            syndromes,
            self.gf().mul(value, self.multipliers[position]),
            self.points[position],
        );
    }

    /// The field elements that symbols stand for.
    pub fn elements(&self, symbols: Symbols<'_>) -> Vec<u32> {
        (0..symbols.len()).map(|index| self.alphabet.element(symbols.get(index))).collect()
    }

    /// Turns elements into symbols. Those outside the alphabet, which no codeword has, become 0.
    pub fn symbols(&self, mut elements: Vec<u32>) -> Vec<u32> {
        for element in &mut elements {
            *element = Some(self.alphabet.symbol(*element))
                .filter(|&symbol| symbol <= self.alphabet.max)
                .unwrap_or(0);
        }
        elements
    }
}
