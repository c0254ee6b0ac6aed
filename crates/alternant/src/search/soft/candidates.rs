//! The way from a search to the jury. A verdict costs more than a trial, so only the likeliest candidates get one.

use crate::gate::{Case, Gate, Jury};
use crate::prelude::*;
use crate::trace::{Trace, Value};

/// The likeliest candidates so far that the jury has not seen: one, or two that tie.
#[derive(Default)]
pub(crate) struct Shortlist {
    /// The symbols of each, end to end.
    symbols: Vec<u32>,
}

/// The search for one codeword.
pub(crate) struct Candidates<'a> {
    pub case: Case<'a>,
    /// It has loaded the case.
    gate: &'a mut Gate,
    jury: &'a mut Jury,
    waiting: &'a mut Vec<u32>,
    /// The least estimate of a risk so far, and the least weight of flipped bits.
    estimate: f64,
    bit_weight: u32,
}

impl<'a> Candidates<'a> {
    pub fn new(case: Case<'a>, gate: &'a mut Gate, jury: &'a mut Jury, shortlist: &'a mut Shortlist) -> Self {
        let best = jury.best().map(|symbols| case.evidence.departure(symbols));
        shortlist.symbols.clear();
        Self {
            case,
            gate,
            jury,
            waiting: &mut shortlist.symbols,
            estimate: f64::INFINITY,
            bit_weight: best.map_or(u32::MAX, |departure| departure.bit_weight),
        }
    }

    /// No heavier pattern of bits is of use.
    pub fn bit_weight(&self) -> u32 {
        self.bit_weight
    }

    /// Takes a candidate, with a symbol for each position, to the jury at once.
    pub fn offer(&mut self, candidate: &[u32]) {
        self.jury.offer(self.gate, &self.case, candidate);
    }

    /// Keeps a candidate, unless a likelier one has been proposed.
    pub fn propose(&mut self, candidate: &[u32]) {
        let evidence = self.case.evidence;
        if self.jury.best() == Some(candidate) || self.waiting.starts_with(candidate) {
            return;
        }
        let departure = evidence.departure(candidate);
        let estimate = self.jury.models.estimate(evidence, departure);
        self.bit_weight = self.bit_weight.min(departure.bit_weight);
        if estimate < self.estimate {
            self.estimate = estimate;
            self.waiting.clear();
        }
        if estimate == self.estimate && self.waiting.len() <= candidate.len() {
            self.waiting.extend_from_slice(candidate);
        }
    }

    /// Whether there is no need to search on.
    pub fn is_sure(&mut self) -> bool {
        if self.jury.would_be_sure(self.estimate) {
            self.offer_shortlist();
        }
        self.jury.is_sure(self.case.evidence)
    }

    pub fn offer_shortlist(&mut self) {
        for candidate in self.waiting.chunks_exact(self.case.evidence.length) {
            self.jury.offer(self.gate, &self.case, candidate);
        }
        self.waiting.clear();
    }

    /// Tells a stage of the search and its size, with the likeliest codeword so far.
    pub fn show(
        &self,
        trace: &mut Trace<'_>,
        name: &'static str,
        description: &str,
        size_name: &'static str,
        size: usize,
    ) {
        if !trace.is_on() {
            return;
        }
        let evidence = self.case.evidence;
        let size = (size_name, Value::Count(size));
        let Some(symbols) = self.waiting.get(..evidence.length).or(self.jury.best()) else {
            return trace.step(name, &format!("{description}. It finds no codeword"), &[size]);
        };
        let departure = evidence.departure(symbols);
        let weight = if evidence.bits > 0 { departure.bit_weight } else { departure.symbol_weight };
        let changed = ("best_changes", Value::Count(departure.symbols as usize));
        trace.step(name, description, &[size, changed, ("best_weight", Value::Count(weight as usize))]);
    }
}
