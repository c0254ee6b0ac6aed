//! The symbols of a code, 0 to q - 1, and the field elements that they stand for.
//!
//! The map is always additive, so a difference of elements is a digit-wise difference of symbols.

use alternant_kernels::ByteMap;

use crate::BuildError;
use crate::algebra::integers::digits;
use crate::algebra::{Gf, poly};
use crate::prelude::*;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Alphabet {
    /// The largest symbol, q - 1.
    pub max: u32,
    /// By symbol and by element. Both are empty if each symbol is the element with its number.
    elements: Vec<u32>,
    symbols: Vec<u32>,
    /// `elements` for the kernels, if it is not empty and the field is binary and fits a byte.
    pub to_elements: Option<ByteMap>,
}

impl Alphabet {
    pub fn whole(field: &Gf) -> Self {
        Self { max: (field.order - 1) as u32, elements: Vec::new(), symbols: Vec::new(), to_elements: None }
    }

    fn mapped(field: &Gf, elements: Vec<u32>) -> Self {
        let mut symbols = vec![NONE; field.order as usize];
        for (symbol, &element) in elements.iter().enumerate() {
            symbols[element as usize] = symbol as u32;
        }
        let alphabet = Self { max: elements.len() as u32 - 1, elements, symbols, to_elements: None };
        let to_elements = (field.is_binary() && field.order <= 256).then(|| alphabet.byte_maps()[0]);
        Self { to_elements, ..alphabet }
    }

    /// GF(`size`) with its default modulus, whose x goes to the first root of that modulus among
    /// the powers of the field's primitive element.
    pub fn subfield(field: &Gf, size: u64) -> Result<Self, BuildError> {
        let p = field.characteristic;
        let sizes: Vec<u64> = (1..=field.degree)
            .filter(|&d| field.degree.is_multiple_of(d))
            .map(|d| u64::from(p).pow(d))
            .collect();
        if !sizes.contains(&size) {
            refuse!(
                "symbols",
                "GF({}) has no subfield of {size} elements; its subfields have {sizes:?}",
                field.order
            );
        }
        if size == field.order || size == u64::from(p) {
            return Ok(Self { max: (size - 1) as u32, ..Self::whole(field) });
        }
        if !field.has_tables() {
            refuse!("symbols", "above 2^16 elements, the symbols must be the whole field or its prime field");
        }
        let modulus = digits(Gf::new(size, None, None)?.modulus, p);
        let mut members = field.powers(field.pow(field.primitive, (field.order - 1) / (size - 1)));
        let root =
            members.find(|&x| poly::evaluate(field, &modulus, x) == 0).expect("the subfield holds the roots");
        Ok(Self::mapped(
            field,
            (0..size).map(|symbol| poly::evaluate(field, &digits(symbol, p), root)).collect(),
        ))
    }

    /// Berlekamp's basis, as CCSDS uses it: bit 7 - j of the symbol for u is the trace of u x^(117 j).
    pub fn dual(field: &Gf) -> Result<Self, BuildError> {
        if (field.order, field.modulus) != (256, 0x187) {
            refuse!("basis", "CCSDS defines its dual basis only for field=2^8,modulus=0x187");
        }
        let trace = |u: u32| (0..8).fold(0, |sum, i| sum ^ field.pow(u, 1 << i));
        let mut elements = vec![0; 256];
        for u in 0..256 {
            let symbol = (0..8).fold(0, |bits, j| bits << 1 | trace(field.mul(u, field.pow(2, 117 * j))));
            elements[symbol as usize] = u;
        }
        Ok(Self::mapped(field, elements))
    }

    pub fn size(&self) -> u64 {
        u64::from(self.max) + 1
    }

    /// The bits that the largest symbol takes.
    #[inline]
    pub fn bits(&self) -> usize {
        self.max.ilog2() as usize + 1
    }

    /// A symbol for any integer. What stands at an erasure need not be one.
    #[inline]
    pub fn reduced(&self, value: u32) -> u32 {
        if value <= self.max { value } else { value % (self.max + 1) }
    }

    /// Whether each symbol is the element with the same number.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.elements.is_empty()
    }

    #[inline]
    pub fn element(&self, symbol: u32) -> u32 {
        if self.is_plain() { symbol } else { self.elements[symbol as usize] }
    }

    /// The symbol for an element; above `max` if the element is outside the alphabet.
    #[inline]
    pub fn symbol(&self, element: u32) -> u32 {
        if self.is_plain() { element } else { self.symbols[element as usize] }
    }

    /// Both directions as linear maps, for a binary field of at most 256 elements. The way back
    /// means something only if the alphabet is the whole field.
    pub fn byte_maps(&self) -> [ByteMap; 2] {
        [Self::element, Self::symbol].map(|map| {
            ByteMap::new(core::array::from_fn(|bit| {
                if 1 << bit <= self.max { map(self, 1 << bit) as u8 } else { 0 }
            }))
        })
    }
}
