//! Ordered statistics, after Fossorier and Lin, "Soft-decision decoding of linear block codes based on ordered
//! statistics".
//!
//! The checks of the binary image are solved for the least reliable bits, so errors there cost no search. Errors
//! among the other bits are tried one at a time, and then up to four at a time by meeting in the middle, as in
//! Valembois and Fossorier, "Box and match techniques applied to soft-decision decoding".

use alternant_kernels::Backend;
use alternant_kernels::soft::{Columns, Lightest};

use super::{Candidates, sort_by_weight};
use crate::gate::Case;
use crate::prelude::*;
use crate::trace::Trace;

/// The more reliable bits of a longer codeword are taken to be right.
const COLUMNS: usize = 1 << 14;
/// The pairs that the default effort tries for each bit, and at most.
const PAIRS_PER_BIT: usize = 16;
const USUAL_PAIRS: usize = 1 << 15;
/// The pairs that the greatest effort tries.
const MOST_PAIRS: usize = 400_000;
/// With no more bits of parity, two errors beside the eliminated bits are as many as a likely pattern has.
const FEW_ROWS: usize = 24;

/// The search, with its scratch.
pub(crate) struct Osd {
    columns: Columns,
    lightest: Lightest,
    /// The bits of the codeword, from the least reliable, with their weights and their columns in the image.
    order: Vec<u32>,
    weights: Vec<u8>,
    chosen: Vec<u32>,
    /// The columns of the bits that are ones.
    ones: Vec<u32>,
    candidate: Vec<u32>,
}

impl Osd {
    /// For codewords of up to this many bits.
    pub fn new(backend: Backend, image: &Columns, bits: usize) -> Self {
        Self {
            columns: Columns::new(backend, image.rows(), bits.min(COLUMNS) + 2),
            lightest: Lightest::default(),
            order: Vec::new(),
            weights: Vec::new(),
            chosen: Vec::new(),
            ones: Vec::new(),
            candidate: Vec::new(),
        }
    }

    /// Searches by stages, as far as the effort allows, until the jury is sure.
    pub fn search(
        &mut self,
        image: &Columns,
        effort: usize,
        candidates: &mut Candidates<'_>,
        trace: &mut Trace<'_>,
    ) {
        self.eliminate(image, &candidates.case);
        self.lightest.start(&mut self.columns, &self.weights, candidates.bit_weight());
        self.lightest.try_singles(&self.columns);
        self.propose(candidates);
        let description = "Solve for the least reliable bits, with at most one error among the others";
        candidates.show(trace, "osd-singles", description, "solved_bits", image.rows());

        let usual = (PAIRS_PER_BIT * self.order.len()).min(USUAL_PAIRS);
        let effort_for_usual = if image.rows() <= FEW_ROWS { 3 } else { 2 };
        for (least_effort, pairs) in [(2, 0), (effort_for_usual, usual), (3, MOST_PAIRS)] {
            if effort < least_effort || candidates.is_sure() {
                return;
            }
            self.lightest.try_halves(&self.columns, pairs);
            self.propose(candidates);
            if pairs == 0 {
                let description = "Try any two errors among the others";
                candidates.show(trace, "osd-pairs", description, "bits", self.order.len());
            } else {
                let description =
                    "Try up to four errors among the others, as two of the least reliable pairs";
                candidates.show(trace, "osd-quadruples", description, "pairs", pairs);
            }
        }
    }

    /// Orders the columns by reliability, and solves the checks for the first that are independent.
    fn eliminate(&mut self, image: &Columns, case: &Case<'_>) {
        let evidence = case.evidence;
        let first = (case.received.first * evidence.bits) as u32;
        sort_by_weight(&evidence.bit_weights, &mut self.order);
        self.order.truncate(COLUMNS);
        self.weights.clear();
        self.weights.extend(self.order.iter().map(|&bit| evidence.bit_weights[bit as usize]));
        self.chosen.clear();
        self.chosen.extend(self.order.iter().map(|bit| first + bit));

        // Each bit is written down, and stays if it is a one.
        self.ones.resize(evidence.bit_weights.len(), 0);
        let mut count = 0;
        let mut column = first;
        for symbol in &evidence.likeliest {
            for bit in 0..evidence.bits {
                self.ones[count] = column;
                count += (symbol >> bit & 1) as usize;
                column += 1;
            }
        }
        self.columns.select(image, &self.chosen, &self.ones[..count]);
        self.columns.eliminate(self.chosen.len(), self.chosen.len() + 1);
    }

    fn propose(&mut self, candidates: &mut Candidates<'_>) {
        let evidence = candidates.case.evidence;
        for solution in self.lightest.solutions(&self.columns) {
            self.candidate.clone_from(&evidence.likeliest);
            for bit in solution.map(|column| self.order[column] as usize) {
                self.candidate[bit / evidence.bits] ^= 1 << (bit % evidence.bits);
            }
            candidates.propose(&self.candidate);
        }
    }
}
