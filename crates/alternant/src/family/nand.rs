//! The BCH code of Linux's NAND flash layer: `size` data bytes, then parity in m t bits of room.

use super::cyclic::{self, Roots};
use super::{Design, Family, bch, wire};
use crate::BuildError;
use crate::algebra::poly;
use crate::field::Alphabet;
use crate::keys::Keys;
use crate::plan::Cyclic;
use crate::prelude::*;

const PAGE_KEYS: &[&str] = &["page", "spare", "ecc-offset", "ecc-stride"];
const MAX_PAGE: usize = 1 << 20;
/// The largest step at the largest t needs this m.
const MAX_DEGREE: usize = 17;

pub(super) const FAMILY: Family = Family {
    name: "nand",
    summary: "Linux's flash BCH, by step or page: nand:size=512,t=8",
    keys: &[&["size", "t", "m"], Keys::FIELD, &["bit-order", "mask"], PAGE_KEYS],
    build,
};

/// Marks a code whose words may be erased flash, all ones.
pub(crate) struct Flash {
    pub page: Option<Page>,
}

/// A page's data bytes, and then its spare bytes, among which each step has its parity.
#[derive(Clone, Copy)]
pub(crate) struct Page {
    pub data: usize,
    pub spare: usize,
    pub ecc_offset: usize,
    pub ecc_stride: usize,
}

fn build(keys: &mut Keys) -> Result<Design, BuildError> {
    let size = keys.required("size", keys.count("size", 1, 8000)?)?;
    let t = keys.required("t", keys.count("t", 1, 128)?)?;
    let given = keys.count("m", 5, MAX_DEGREE)?;
    let smallest = (5..MAX_DEGREE).find(|m| 8 * size + m * t < 1 << m).unwrap_or(MAX_DEGREE);
    keys.note("size", size);
    keys.note("t", t);
    let field = keys.field(Some(1 << given.unwrap_or(smallest)))?;
    let (gf, m) = (&*field.0, field.degree() as usize);
    if !gf.is_binary() || !(5..=MAX_DEGREE).contains(&m) || given.is_some_and(|given| given != m) {
        refuse!(
            "m",
            "the field must be GF(2^m) with m from 5 to {MAX_DEGREE}, and the modulus must have that degree"
        );
    }
    let roots = Roots::new(gf, 1, 1);
    let generator = bch::generator(gf, &roots, 2, 2 * t);
    let length = 8 * size + generator.len() - 1;
    roots.check_length("size", gf, length)?;

    let mut plan = roots.plan(&field, Alphabet::subfield(gf, 2)?, 0..length, 2 * t, true);
    plan.lsb_first = wire::read_bit_order(keys)?;
    let mut mask = Vec::new();
    let mut filler = 0;
    if keys.choice("mask", &[("none", false), ("mtd", true)])? {
        // What makes a step of all ones a codeword is that word's remainder.
        mask = vec![1; length];
        filler = 0xff;
        poly::divide(gf, &mut mask, &generator, &mut Vec::new());
        mask.reverse();
    }
    let mut design = cyclic::design(plan, Cyclic { generator, high_first: true }, true);
    design.layout.mask = mask;
    design.layout.filler = filler;
    design.layout.parity_bytes = (m * t).div_ceil(8);
    design.flash = Some(Flash { page: read_page(keys, size, design.layout.parity_bytes)? });
    Ok(design)
}

fn read_page(keys: &mut Keys, size: usize, ecc: usize) -> Result<Option<Page>, BuildError> {
    if !PAGE_KEYS.iter().any(|key| keys.has(key)) {
        return Ok(None);
    }
    let data = keys.required("page", keys.count("page", size, MAX_PAGE)?)?;
    let spare = keys.required("spare", keys.count("spare", 1, MAX_PAGE)?)?;
    if !data.is_multiple_of(size) {
        refuse!("page", "{data} bytes are not a whole number of steps of {size}");
    }
    let ecc_stride = keys.count("ecc-stride", ecc, MAX_PAGE)?.unwrap_or(ecc);
    let needed = (data / size - 1).saturating_mul(ecc_stride).saturating_add(ecc);
    if needed > spare {
        refuse!(
            "spare",
            "{} steps with {ecc} ECC bytes each need {needed} spare bytes, not {spare}",
            data / size
        );
    }
    let ecc_offset = keys.count("ecc-offset", 0, spare - needed)?.unwrap_or(spare - needed);
    for (key, value) in PAGE_KEYS.iter().zip([data, spare, ecc_offset, ecc_stride]) {
        keys.note(key, value);
    }
    Ok(Some(Page { data, spare, ecc_offset, ecc_stride }))
}
