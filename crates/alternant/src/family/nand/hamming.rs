//! Linux's code for one error in 256 or 512 bytes, as a binary alternant code with two checks.
//!
//! For each bit j of a data bit's address it has a pair of parity bits: the sum of the data where that bit is 0, and
//! where it is 1. A position with the multiplier h and the point a adds the column (h, h a) to the syndromes. Give the
//! pair j the columns (h_j, g_j) and (h_j, g_j + 2^j), where the h_j are independent and sum to 1, and the g_j sum to 0.
//! A data bit's column is then the sum of one from each pair, which is (1, its address). The 24 columns of the parity
//! are independent, so the codewords are the same, and the g_j are free to make all points distinct.

use crate::encode::echelon;
use crate::family::{Design, check_distinct};
use crate::field::Alphabet;
use crate::plan::Plan;
use crate::prelude::*;
use crate::{BuildError, Field};

pub(super) const SIZES: [usize; 2] = [256, 512];
pub(super) const PARITY: usize = 24;
/// The bit of the address for each pair, in SmartMedia's order: those of the byte, and then those within it.
const ADDRESS_BITS: [usize; PARITY / 2] = [3, 4, 5, 6, 7, 8, 9, 10, 11, 0, 1, 2];
/// It has room for points beyond all addresses.
const ORDER: u32 = 1 << 14;

/// For a message of this many bits.
pub(super) fn design(bits: usize) -> Result<Design, BuildError> {
    let field = Field::new(ORDER.into())?;
    let gf = &*field.0;
    // With 256 bytes, one pair covers nothing.
    let is_used = |pair: usize| 1 << ADDRESS_BITS[pair] < bits;
    let sum_of_others = |values: &[u32]| {
        (1..values.len()).filter(|&pair| is_used(pair)).fold(0, |sum, pair| sum ^ values[pair])
    };
    let mut h: Vec<u32> = (0..ADDRESS_BITS.len()).map(|pair| 1 << pair).collect();
    h[0] = 1 ^ sum_of_others(&h);

    let points_from = |first: u32| -> Vec<u32> {
        let mut g: Vec<u32> = h.iter().zip(gf.powers(first)).map(|(&h, point)| gf.mul(h, point)).collect();
        g[0] = sum_of_others(&g);
        let pair = |j: usize| [g[j], g[j] ^ 1 << ADDRESS_BITS[j]].map(|second| gf.div(second, h[j]));
        (0..h.len()).flat_map(pair).collect()
    };
    let is_free = |points: &Vec<u32>| {
        points.iter().all(|&point| point as usize >= bits) && check_distinct("ecc", points).is_ok()
    };
    let parity_points = (2..ORDER).map(points_from).find(is_free).expect("a test finds them for both sizes");

    let points = (0..bits as u32).chain(parity_points).collect();
    let multipliers = vec![1; bits].into_iter().chain(h.iter().flat_map(|&h| [h, h])).collect();
    let mut plan = Plan::new(field.clone(), Alphabet::subfield(gf, 2)?, points, multipliers, 2);
    plan.lsb_first = true;
    let covers =
        |row: usize, address: usize| is_used(row / 2) && address >> ADDRESS_BITS[row / 2] & 1 == row % 2;
    let mut design = Design::new(plan, bits, echelon::by_sums(bits, PARITY, covers));
    // The parity is inverted, which makes erased flash a codeword.
    design.layout.mask = vec![1; PARITY];
    Ok(design)
}
