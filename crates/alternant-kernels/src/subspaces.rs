//! The polynomials W_i of the additive FFT, in a field of up to 2^16 elements.
//!
//! W_i vanishes on the span of the first i elements of a basis, and is 1 at the next. It is linear over GF(2).

use alloc::vec;
use alloc::vec::Vec;

use crate::VectorField;

pub(crate) struct Subspace {
    /// The exponent and coefficient of each lower term of W_i made monic.
    pub terms: Vec<(usize, u16)>,
    /// The monic polynomial is this many times W_i.
    pub norm: u16,
    /// W_i at each element of the basis.
    pub at_basis: Vec<u16>,
}

impl Subspace {
    /// W_i at the sum of those elements of the basis whose bits are set.
    pub fn at_slot(&self, slot: usize) -> u16 {
        let chosen = self.at_basis.iter().enumerate().filter(|(bit, _)| slot >> bit & 1 == 1);
        chosen.fold(0, |sum, (_, value)| sum ^ value)
    }
}

pub(crate) fn subspaces(field: &VectorField<u16>, basis: &[u16]) -> Vec<Subspace> {
    // The monic polynomial W: its coefficients at x, x², x⁴ ..., and its values at the basis.
    let mut monic = vec![1];
    let mut values = basis.to_vec();
    let mut subspaces = Vec::new();
    for i in 0..basis.len() {
        let norm = values[i];
        let terms = (0..i).map(|e| (1 << e, monic[e])).filter(|term| term.1 != 0).collect();
        let at_basis = values.iter().map(|&value| field.div(value, norm)).collect();
        subspaces.push(Subspace { terms, norm, at_basis });

        // The next one is W (W + norm).
        monic.push(0);
        for e in (0..monic.len()).rev() {
            let square = if e > 0 { field.mul(monic[e - 1], monic[e - 1]) } else { 0 };
            monic[e] = square ^ field.mul(norm, monic[e]);
        }
        values.iter_mut().for_each(|value| *value = field.mul(*value, *value ^ norm));
    }
    subspaces
}
