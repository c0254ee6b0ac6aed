//! Many words over a binary field of 512 to 65,536 elements, in waves.
//!
//! A wave works out the syndromes and solves the key equations. Then each word goes down the corridor
//! with those, since in so large a field a few roots are found quickest one codeword at a time.

use core::ops::Range;

use alternant_kernels::wave::wide::KeyEquations;

use super::batch::Batch;
use super::corridor::Corridor;
use crate::family::Design;
use crate::prelude::*;
use crate::syndromes::{Ahead, WideSyndromes};
use crate::wave::Member;

/// A wave's key equations cost as much as those of a quarter of its codewords one by one.
const LEAST_SHARE: usize = 4;

pub(super) struct WideWaves {
    /// The words in a wave.
    pub chunk: usize,
    syndromes: WideSyndromes,
    key_equations: KeyEquations,
}

impl WideWaves {
    /// Nothing if they do not serve the code. It is too large for the frames of its callers.
    #[inline(never)]
    pub fn new(design: &Design) -> Option<Box<Self>> {
        let Design { plan, layout, .. } = design;
        let chunk = plan.backend.lanes() / layout.depth;
        if chunk == 0 || !plan.has_wide_waves() {
            return None;
        }
        Some(Box::new(Self {
            chunk,
            syndromes: WideSyndromes::new(plan, layout)?,
            key_equations: KeyEquations::new(plan.vectors(), plan.checks, plan.shortcuts()),
        }))
    }

    /// Writes an entry for each codeword of these words, and gives those. None if they are too few.
    pub fn look_ahead<'a, 'b>(
        &'a mut self,
        design: &Design,
        corridor: &mut Corridor,
        batch: &Batch<'_>,
        indices: Range<usize>,
        entries: &'b mut [Ahead<'a>],
    ) -> &'b [Ahead<'a>] {
        let Design { plan, layout, .. } = design;
        let count = indices.len() * layout.depth;
        let least = plan.backend.lanes() / LEAST_SHARE;
        if count < self.syndromes.pays_from().max(least) {
            return &[];
        }
        let members =
            indices.clone().flat_map(|word| (0..layout.depth).map(move |codeword| Member { word, codeword }));
        for (lane, member) in members.enumerate() {
            let word = batch.spacing.word(batch.words.view(), member.word);
            if !self.syndromes.put_word(plan, lane, word) {
                let symbols = corridor.gathered.symbols(design, word, member.codeword);
                self.syndromes.put(plan, lane, symbols, &mut *corridor.gate.checker);
            }
        }
        let syndromes = self.syndromes.compute(plan, count);

        for (entry, syndromes) in entries.iter_mut().zip(syndromes.chunks_exact(plan.checks)) {
            *entry = Ahead::new(syndromes);
        }
        let has_erasures = |lane: usize| {
            !batch.erased.is_empty() && !batch.erased(indices.start + lane / layout.depth).is_empty()
        };
        let wanted = (0..count).filter(|&lane| !entries[lane].is_clean && !has_erasures(lane));
        let solves = layout.punctured.is_empty() && wanted.count() >= least;
        if solves {
            self.key_equations.solve(syndromes);
            for (lane, entry) in entries[..count].iter_mut().enumerate() {
                entry.solution = self.key_equations.solution(lane);
            }
        }
        &entries[..count]
    }
}
