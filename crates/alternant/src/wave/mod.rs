//! Codewords side by side, for binary fields of up to 256 elements.
//!
//! A *wave* is as many codewords as a vector has *lanes*, and a *row* holds the same position of each.
//! This module moves words into rows and out again, and builds a code's tables for the kernels.

mod encoder;
mod lists;
mod placement;
mod rows;
mod schedule;
mod wide_encoder;

use alternant_kernels::wave::{self, Checker, Checks, Locator, MAX_LENGTH};
pub(crate) use encoder::WaveEncoder;
pub(crate) use lists::Lists;
pub(crate) use placement::Placement;
pub(crate) use rows::Rows;
pub(crate) use schedule::{Member, Members, Schedule};
pub(crate) use wide_encoder::WideEncoder;

use crate::family::Design;
use crate::plan::Plan;
use crate::plan::tables::narrowed;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};

/// The lanes that are moved together when they hold codewords of one word. A word of fewer codewords
/// gives each to a wave of its own, beside those of the next words.
const PIECE: usize = 16;
/// A wave's syndromes cost as much as those of a quarter of its codewords one by one.
const LEAST_SHARE: usize = 4;

/// A decoder reserves three bytes for each check of a word, for its erasures and its corrections.
const MAX_WORD_CHECKS: usize = 1 << 28;

/// Whether this many words are quicker in waves than alone.
#[inline]
pub(crate) fn fills_lanes(design: &Design, words: usize) -> bool {
    let depth = design.layout.depth;
    let side_by_side = if depth < PIECE { words } else { words * depth };
    side_by_side >= design.plan.backend.lanes() / LEAST_SHARE
}

/// The lanes whose bits are set, ascending.
#[inline]
pub(crate) fn each_lane(mut lanes: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize)?;
        lanes &= lanes - 1;
        Some(lane)
    })
}

/// Where words of one length lie among some symbols.
#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    pub count: usize,
    pub length: usize,
    /// From the start of one to the start of the next.
    pub stride: usize,
}

impl Spacing {
    #[inline]
    pub fn word<'a>(self, words: Symbols<'a>, index: usize) -> Symbols<'a> {
        words.part(index * self.stride, self.length)
    }

    #[inline]
    pub fn word_mut<'a>(self, words: &'a mut SymbolsMut<'_>, index: usize) -> SymbolsMut<'a> {
        words.part(index * self.stride, self.length)
    }
}

/// The kernels that decode a code's waves.
///
/// A punctured position is an erasure that every word has. If the alphabet is the whole field, the code
/// without it has one check fewer, and the multipliers h_i (a_i - a), so it costs nothing. A subfield
/// code must also find the symbol there in its alphabet, so it keeps the erasure.
pub(crate) struct Stages {
    pub checker: Checker,
    pub locator: Locator,
    pub checks: usize,
    /// The punctures that are left as erasures.
    pub erased: Vec<u8>,
}

impl Stages {
    /// Nothing if waves do not serve the code.
    pub fn new(design: &Design) -> Option<Self> {
        let Design { plan, layout, .. } = design;
        let folds = plan.is_whole() && layout.extra_bit.is_none();
        let (folded, erased) = layout.punctured.split_at(if folds { layout.punctured.len() } else { 0 });
        let checks = plan.checks - folded.len();
        if !fits_rows(design) || checks == 0 || checks.saturating_mul(layout.depth) > MAX_WORD_CHECKS {
            return None;
        }
        let field = plan.gf();
        let fold = |(&point, &multiplier)| {
            field.mul(multiplier, field.product_at(point, folded.iter().map(|&i| plan.points[i])))
        };
        let multipliers: Vec<u32> = plan.points.iter().zip(&plan.multipliers).map(fold).collect();
        let (checker, locator) = kernels(plan, &multipliers, checks);
        Some(Self {
            checker,
            locator,
            checks,
            erased: erased.iter().map(|&position| position as u8).collect(),
        })
    }
}

fn fits_rows(design: &Design) -> bool {
    let Design { plan, layout, has_blanks, .. } = design;
    let is_small = plan.has_kernels() && plan.gf().order <= MAX_LENGTH as u64;
    is_small && !has_blanks && plan.length() + layout.extra_bits() <= MAX_LENGTH
}

fn kernels(plan: &Plan, multipliers: &[u32], checks: usize) -> (Checker, Locator) {
    let [element, _] = plan.alphabet.byte_maps();
    wave::stages(&Checks {
        backend: plan.backend,
        modulus: plan.kernel_modulus(),
        element,
        symbol_bits: plan.alphabet.max.count_ones(),
        points: &narrowed(&plan.points),
        multipliers: &narrowed(multipliers),
        count: checks,
    })
}
