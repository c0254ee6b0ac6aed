//! The acceptance check for codewords that share their error positions.
//!
//! Each must become a codeword by changes at the shared positions and its own erasures alone. With e positions
//! found among n, and s_i fixed beforehand in codeword i, noise does so with a chance of at most
//!
//! ```text
//! Σ C(n, j) Π q^(j + s_i - R), over j ≤ e.
//! ```
//!
//! The word's other codewords were accepted beyond doubt. Noise is that so seldom, that the choice of which
//! codewords take part adds only a factor 1 + 10^-4 for each.

use libm::{exp, log, log1p};

use super::{Attempt, DOUBT, Gate, Noise, Staged};
use crate::algebra::subsets::{log_binomial, log_sum};
use crate::locate::Refusal;
use crate::prelude::*;
use crate::report::Risk;
use crate::syndromes::Received;
use crate::trace::Trace;
use crate::wire::WireMap;

/// Positions of the unshortened code, and the count of what has been explained by them.
pub(crate) struct Shared<'a> {
    /// Those that the other codewords have shown.
    known: &'a [usize],
    /// Those that were found from the codewords themselves, among `length`.
    found: &'a [usize],
    length: usize,
    codewords: usize,
    /// Σ s_i.
    fixed: usize,
    erased: Vec<usize>,
}

impl<'a> Shared<'a> {
    pub fn new(known: &'a [usize], found: &'a [usize], length: usize) -> Self {
        Self { known, found, length, codewords: 0, fixed: 0, erased: Vec::new() }
    }

    pub fn contains(&self, position: usize) -> bool {
        self.known.contains(&position) || self.found.contains(&position)
    }

    /// Fills in a codeword at the shared positions, and stages the changes. `filler` allows no errors.
    pub fn judge(
        &mut self,
        gate: &mut Gate,
        filler: &mut Attempt,
        received: Received<'_>,
        (map, codeword): (&WireMap, usize),
        staged: &mut Staged,
    ) -> Result<(), Refusal> {
        assert_eq!(filler.bound.errors, 0);
        let window = received.first..received.first + received.symbols.len();
        let inside = |positions: &'a [usize]| {
            positions
                .iter()
                .filter(|position| window.contains(position))
                .map(|position| position - window.start)
        };
        self.erased.clear();
        self.erased.extend(inside(self.known).filter(|position| !received.erased.contains(position)));
        self.erased.extend_from_slice(received.erased);
        self.codewords += 1;
        self.fixed += self.erased.len() + usize::from(received.extra_bit.is_some_and(|bit| bit.is_erased));
        self.erased.extend(inside(self.found));
        self.erased.sort_unstable();
        self.erased.dedup();

        let widened = Received { erased: &self.erased, ..received };
        gate.load(&widened);
        let accepted = gate.judge(&widened, core::slice::from_mut(filler), &mut Trace::default())?;
        // A shared position at which this codeword was right is not reported.
        let changed = accepted.entries().filter(|entry| entry.1 != 0 || received.erased.contains(&entry.0));
        let extra_bit = accepted.extra_bit.map(|difference| (window.len(), difference));
        for (position, difference) in changed.chain(extra_bit) {
            staged.changes.extend(map.place(codeword, position).map(|place| (place, difference)));
        }
        Ok(())
    }

    /// Marks the word as inferred, unless that is too risky. This attempt has a `share` of what is allowed.
    pub fn conclude(
        self,
        noise: Noise,
        depth: usize,
        (allowed, share): (Risk, f64),
        staged: &mut Staged,
    ) -> Result<(), Refusal> {
        let codewords = self.codewords as f64;
        let sets = (0..=self.found.len())
            .map(|size| log_binomial(self.length, size) + size as f64 * codewords * noise.symbol);
        let chance = log_sum(sets) + self.fixed as f64 * noise.symbol - codewords * noise.parity;
        let risk = Risk::at_least(chance + depth as f64 * log1p(exp(DOUBT)) - log(share));
        if risk > allowed {
            return Err(Refusal::TOO_RISKY);
        }
        staged.infer(risk);
        Ok(())
    }
}
