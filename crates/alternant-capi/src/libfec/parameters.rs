//! The arguments of `init_rs_char` and `init_rs_int`, and the code that they name.

use std::ffi::c_int;

use codes::{BuildError, Code};

use crate::boundary::Fallible;

pub const CCSDS_LENGTH: usize = 255;
pub const CCSDS_MODULUS: u32 = 0x187;
pub const CCSDS_FIRST_ROOT: usize = 112;
pub const CCSDS_STEP: usize = 11;
pub const CCSDS_ROOTS: usize = 32;

/// The widest symbols whose modulus an `int` holds.
const MOST_BITS: u32 = 30;
/// The widest symbols with which every length and number of roots is within the library's limits.
const UNLIMITED_BITS: u32 = 16;
/// The symbols in the widest vector. A code that is longer than a word by fewer decodes it as quickly.
const VECTOR: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Polynomial,
    Dual,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    bits: u32,
    modulus: u32,
    first_root: usize,
    step: usize,
    basis: Basis,
    pub roots: usize,
    pub length: usize,
}

impl Parameters {
    /// Checks the ranges that libfec checks, for symbols held in `room` bits.
    pub fn new(
        room: u32,
        bits: c_int,
        modulus: c_int,
        first_root: c_int,
        step: c_int,
        roots: c_int,
        pad: c_int,
    ) -> Fallible<Self> {
        let bits = within("symsize", bits, 1, room.min(MOST_BITS) as usize)? as u32;
        let cycle = (1 << bits) - 1;
        let length = cycle - within("pad", pad, 0, cycle - 1)?;
        Ok(Self {
            bits,
            // libfec does not look at the leading term.
            modulus: within("gfpoly", modulus, 0, 2 * cycle + 1)? as u32 | 1 << bits,
            first_root: within("fcr", first_root, 0, cycle)?,
            step: within("prim", step, 1, cycle)?,
            basis: Basis::Polynomial,
            roots: within("nroots", roots, 0, length - 1)?,
            length,
        })
    }

    pub const fn ccsds(basis: Basis) -> Self {
        Self {
            bits: 8,
            modulus: CCSDS_MODULUS,
            first_root: CCSDS_FIRST_ROOT,
            step: CCSDS_STEP,
            basis,
            roots: CCSDS_ROOTS,
            length: CCSDS_LENGTH,
        }
    }

    /// The number of nonzero elements, which is the length before shortening.
    fn cycle(self) -> usize {
        (1 << self.bits) - 1
    }

    pub fn pad(self) -> usize {
        self.cycle() - self.length
    }

    /// The same code with less padding, so that one code serves packets of many lengths.
    pub fn lengthened(self) -> Self {
        Self { length: self.length.next_multiple_of(VECTOR).min(self.cycle()), ..self }
    }

    /// Whether building is sure to succeed, at any length. If not, it still may.
    pub fn is_usual(self) -> bool {
        self.bits <= UNLIMITED_BITS && are_coprime(self.step, self.cycle()) && self.is_x_primitive()
    }

    fn is_x_primitive(self) -> bool {
        let mut power = 1;
        let order = (1..=self.cycle()).find(|_| {
            power = times_x(power, self.bits, self.modulus);
            power == 1
        });
        order == Some(self.cycle())
    }

    pub fn build(self) -> Result<Code, BuildError> {
        let Self { bits, modulus, first_root, step, roots, length, .. } = self;
        // libfec's generator is x, which in GF(2) is 1.
        let generator = self.cycle().min(2);
        let basis = match self.basis {
            Basis::Polynomial => "polynomial",
            Basis::Dual => "dual",
        };
        format!(
            "rs:field=2^{bits},modulus={modulus},generator={generator},basis={basis},\
             first-root={first_root},step={step},n={length},parity={roots}"
        )
        .parse()
    }
}

/// An element of GF(2^bits) times x.
pub const fn times_x(element: u32, bits: u32, modulus: u32) -> u32 {
    let overflows = element >> (bits - 1) == 1;
    (element << 1) ^ if overflows { modulus } else { 0 }
}

fn are_coprime(a: usize, b: usize) -> bool {
    if b == 0 { a == 1 } else { are_coprime(b, a % b) }
}

fn within(name: &str, value: c_int, least: usize, most: usize) -> Fallible<usize> {
    let inside = usize::try_from(value).ok().filter(|value| (least..=most).contains(value));
    inside.ok_or_else(|| format!("{name} is {value}, but must be from {least} to {most}").into())
}
