//! Flash pages and erased steps, from `docs/captures.md` and the conventions of Linux's NAND layer.

use crate::{Layout, errors};

/// A page: the data of its steps, and then a spare area in which each step has its ECC. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Page {
    /// The data of one step.
    pub step: usize,
    /// The data of all steps.
    pub data: usize,
    /// The spare area.
    pub spare: usize,
    /// Where the first step's ECC starts in the spare area.
    pub ecc_offset: usize,
    /// From one step's ECC to the next.
    pub ecc_stride: usize,
}

impl Page {
    /// For each step of a dump of this many pages, where its data bits and its `parity` bits stand.
    pub fn steps(self, pages: usize, parity: usize) -> Vec<Vec<usize>> {
        let mut steps = Vec::new();
        for start in (0..pages).map(|page| page * (self.data + self.spare)) {
            for index in 0..self.data / self.step {
                let data = 8 * (start + index * self.step);
                let ecc = 8 * (start + self.data + self.ecc_offset + index * self.ecc_stride);
                steps.push((data..data + 8 * self.step).chain(ecc..ecc + parity).collect());
            }
        }
        steps
    }
}

/// Whether a step is erased flash: within t flips of all ones, and nearer to that than to any other codeword.
pub fn is_blank(layout: &Layout, step: &[u32]) -> bool {
    let flips = step.iter().filter(|&&bit| bit == 0).count();
    flips <= layout.code.checks / 2
        && layout
            .decode(step, &[])
            .is_none_or(|codeword| !codeword.contains(&0) || errors(&codeword, step, &[]) > flips)
}
