//! The binary image of a code in characteristic 2: its checks as a matrix over the bits that are sent.

use alternant_kernels::soft::{Columns, NO_PIVOT};

use crate::family::Design;
use crate::limits;
use crate::prelude::*;

/// A subfield code's checks give more rows than it has bits of parity, up to this many times the limit on those.
const DEPENDENT_ROWS: usize = 4;

/// Column `position * bits + bit` is the syndrome of that bit, and the extra bit has the last. The rows are
/// independent. Nothing if the code has no bits, or too many.
pub(super) fn image(design: &Design) -> Option<Columns> {
    let Design { plan, layout, .. } = design;
    let bits = plan.alphabet.bits();
    let degree = plan.field.degree() as usize;
    let rows = plan.checks * degree + layout.extra_bits();
    let count = plan.length() * bits + layout.extra_bits();
    let fits = layout.parity * bits <= limits::IMAGE_ROWS
        && rows <= DEPENDENT_ROWS * limits::IMAGE_ROWS
        && rows as u64 * count as u64 <= limits::IMAGE;
    if !plan.gf().is_binary() || !fits || rows == 0 {
        return None;
    }

    let mut image = Columns::new(plan.backend, rows, count);
    let mut syndromes = vec![0; plan.checks];
    for column in 0..plan.length() * bits {
        syndromes.fill(0);
        plan.add_column(&mut syndromes, column / bits, plan.alphabet.element(1 << (column % bits)));
        for (check, syndrome) in syndromes.iter().enumerate() {
            (0..degree).for_each(|bit| image.add_bit(check * degree + bit, column, syndrome >> bit & 1 == 1));
        }
    }
    if let Some(covered) = &layout.extra_bit {
        covered.iter().chain([&(count - 1)]).for_each(|&column| image.add_bit(rows - 1, column, true));
    }
    if plan.is_whole() {
        return Some(image);
    }

    image.eliminate(count, count);
    let kept: Vec<usize> = (0..rows).filter(|&row| image.pivots()[row] != NO_PIVOT).collect();
    let mut reduced = Columns::new(plan.backend, kept.len(), count);
    for column in 0..count {
        kept.iter().enumerate().for_each(|(to, &from)| reduced.add_bit(to, column, image.bit(from, column)));
    }
    Some(reduced)
}
