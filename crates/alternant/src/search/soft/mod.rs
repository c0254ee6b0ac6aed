//! Searches that go by reliabilities. They propose codewords, and the gate's jury decides.

mod candidates;
mod osd;
mod trials;

pub(crate) use candidates::{Candidates, Shortlist};
pub(crate) use osd::Osd;
pub(crate) use trials::Trials;

use crate::prelude::*;
use crate::{Algorithm, BuildError, Code, Options, limits};

/// Refuses a way past the radius that does not serve the code.
pub(crate) fn check(code: &Code, options: &Options) -> Result<(), BuildError> {
    let algorithm = options.algorithm;
    if matches!(algorithm, Algorithm::Chase | Algorithm::Osd) && !code.plan().gf().is_binary() {
        refuse!(
            "algorithm",
            "{algorithm} works on bits, and needs a field GF(2^m); use gmd, stochastic-erasures or auto"
        );
    }
    if algorithm == Algorithm::Osd && code.image().is_none() {
        refuse!(
            "algorithm",
            "osd serves codes with 1 to {} bits of parity, times their bits at most 2^28; use chase or auto",
            limits::IMAGE_ROWS
        );
    }
    if options.joint && code.interleave() == 1 {
        refuse!("joint", "a word of this code is one codeword; joint decoding needs interleave=2 or more");
    }
    Ok(())
}

/// Lists the indices of the weights, the lightest first. Equal weights keep their order.
pub(crate) fn sort_by_weight(weights: &[u8], order: &mut Vec<u32>) {
    let mut next = [0_u32; 256];
    weights.iter().for_each(|&weight| next[usize::from(weight)] += 1);
    let mut before = 0;
    for entry in &mut next {
        before += core::mem::replace(entry, before);
    }
    order.resize(weights.len(), 0);
    for (index, &weight) in (0..).zip(weights) {
        let place = &mut next[usize::from(weight)];
        order[*place as usize] = index;
        *place += 1;
    }
}
