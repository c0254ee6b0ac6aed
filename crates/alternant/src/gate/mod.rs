//! The acceptance check, in which every decoder ends.
//!
//! A locator proposes a pattern e of differences for the received symbols v. Syndromes are linear, so v - e passes
//! the checks exactly when S(e) = S(v). The gate accepts a pattern if
//!
//! 1. its positions ascend, and lie within the word;
//! 2. they are the s erasures, and t others at which e is not zero;
//! 3. t and s are within the bound, which at the designed radius is 2t + s ≤ r;
//! 4. S(e) = S(v), both by the gate's own checker;
//! 5. each value of e is a symbol, so that v - e is a word over the alphabet;
//! 6. a wrong extra bit, as one more error, leaves it within the bound.
//!
//! Only this module makes an [`Accepted`], and only it writes to a word.
//!
//! | File | Job |
//! | --- | --- |
//! | [`accepted`], [`staged`] | write the corrections of one codeword, or of a word once all its codewords have passed |
//! | [`wave`] | makes the same checks on many codewords at once |
//! | [`known`] | keeps the verdicts on a short binary code, by syndrome |
//! | [`blank`], [`step`] | weigh a codeword against erased flash, and take the verdict back to a page |
//! | [`inferred`], [`joint`] | go past the radius, and bound the [`risk`] in place of check 3 |

mod accepted;
mod blank;
mod inferred;
mod joint;
mod known;
mod risk;
mod staged;
pub(crate) mod step;
#[cfg(test)]
mod tests;
pub(crate) mod wave;

pub(crate) use accepted::Accepted;
pub(crate) use blank::{Blank, BlankRadius};
pub(crate) use inferred::{Case, DOUBT, Jury};
pub(crate) use joint::Shared;
pub(crate) use known::{Known, Recalled};
pub(crate) use risk::{Allowance, Noise};
pub(crate) use staged::Staged;

use crate::locate::{Bound, Locator, Pattern, Refusal};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::{Checker, ExtraBit, Received};
use crate::trace::{Trace, Value};

/// A locator, and the bound that its answers are held to.
pub(crate) struct Attempt {
    pub locator: Box<dyn Locator>,
    pub bound: Bound,
}

pub(crate) struct Gate<C: Checker + ?Sized = dyn Checker> {
    pub checker: Box<C>,
    pattern: Pattern,
    /// Whether the loaded syndromes are all zero.
    is_clean: bool,
}

impl<C: Checker + ?Sized> Gate<C> {
    /// For patterns of up to `capacity` positions.
    pub fn new(checker: Box<C>, capacity: usize) -> Self {
        Self { checker, pattern: Pattern::new(capacity), is_clean: false }
    }

    /// Computes the syndromes that patterns are judged by from now on. Erasures have no part in them.
    #[inline]
    pub fn load(&mut self, received: &Received<'_>) {
        self.is_clean = self.checker.load(received);
    }

    /// Whether the loaded symbols are a codeword as they are.
    #[inline]
    pub fn is_clean(&self) -> bool {
        self.is_clean
    }

    /// Has each locator in turn propose a pattern for the loaded symbols, until one is accepted.
    #[inline(always)]
    pub fn judge(
        &mut self,
        received: &Received<'_>,
        attempts: &mut [Attempt],
        trace: &mut Trace<'_>,
    ) -> Result<Accepted<'_>, Refusal> {
        let mut refusal = Refusal::NONE_NEAR;
        for attempt in attempts {
            match self.attempt(received, attempt, trace) {
                Ok(errors) => return Ok(self.accept(received, errors, trace)),
                Err(reason) => refusal = reason,
            }
        }
        Err(refusal)
    }

    /// Judges a solution that a search has listed for the loaded symbols.
    pub fn judge_solution(
        &mut self,
        received: &Received<'_>,
        solution: &mut [u32],
        bound: Bound,
    ) -> Result<Accepted<'_>, Refusal> {
        self.pattern.count = 0;
        self.pattern.push_solution(received, solution)?;
        let errors = self.check(received, bound)?;
        Ok(self.accept(received, errors, &mut Trace::default()))
    }

    /// The errors in what one locator proposes, if that passes.
    #[inline(always)]
    fn attempt(
        &mut self,
        received: &Received<'_>,
        attempt: &mut Attempt,
        trace: &mut Trace<'_>,
    ) -> Result<usize, Refusal> {
        self.propose(received, attempt, trace)?;
        self.check(received, attempt.bound)
    }

    #[inline(always)]
    fn propose(
        &mut self,
        received: &Received<'_>,
        attempt: &mut Attempt,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let erased = received.erased;
        require(erased.len() <= attempt.bound.erasures, "there are more erasures than the code can fill")?;
        self.pattern.count = 0;
        // A codeword needs no locator, unless so much is erased that another may fit as well.
        let is_codeword = self.is_clean && !received.extra_bit.is_some_and(ExtraBit::is_wrong);
        if is_codeword && erased.len() <= received.plan.checks && !trace.is_on() {
            return erased.iter().try_for_each(|&position| self.pattern.push(position, 0));
        }
        attempt.locator.locate(received, self.checker.syndromes(), &mut self.pattern, trace)
    }

    /// Makes the six checks. It counts the errors of a pattern that passes, and turns its values into symbols.
    #[inline(always)]
    fn check(&mut self, received: &Received<'_>, bound: Bound) -> Result<usize, Refusal> {
        let Received { plan, symbols, erased, .. } = *received;
        let positions = &self.pattern.positions[..self.pattern.count];
        let values = &mut self.pattern.values[..self.pattern.count];

        require(ascend_below(positions, symbols.len()), "a position is repeated or lies outside the word")?;
        require(
            are_erasures_and_errors(positions, values, erased),
            "the positions found are not the erasures and true errors",
        )?;

        let errors = positions.len() - erased.len();
        require(
            bound.admits(errors, erased.len()),
            "the nearest codeword differs in more places than the radius allows",
        )?;

        let has_the_syndromes = match positions {
            [] => self.is_clean,
            _ => are_elements(plan, values) && self.checker.reproduces(received, positions, values),
        };
        require(has_the_syndromes, "the corrected word fails a check")?;

        turn_into_symbols(plan, values);
        require(are_symbols(plan, values), "a corrected symbol lies outside the alphabet")?;

        let errors = errors + usize::from(self.extra_bit(received).is_some_and(ExtraBit::is_wrong));
        require(
            bound.admits(errors, erased.len()),
            "with the extra bit, there are more errors than the radius allows",
        )?;
        Ok(errors)
    }

    /// The extra bit beside the corrected codeword.
    #[inline(always)]
    fn extra_bit<'a>(&self, received: &Received<'a>) -> Option<ExtraBit<'a>> {
        Some(received.extra_bit?.after(self.pattern.entries()))
    }

    #[inline(always)]
    fn accept(&mut self, received: &Received<'_>, errors: usize, trace: &mut Trace<'_>) -> Accepted<'_> {
        if trace.is_on() {
            let counts =
                [("errors", Value::Count(errors)), ("erasures", Value::Count(received.erased.len()))];
            trace.step("accepted", "The result is a codeword within the radius", &counts);
        }
        let extra_bit = self.extra_bit(received).filter(|bit| bit.is_wrong() || bit.is_erased);
        Accepted {
            positions: &self.pattern.positions[..self.pattern.count],
            values: &mut self.pattern.values[..self.pattern.count],
            errors,
            extra_bit: extra_bit.map(|bit| bit.syndrome),
        }
    }
}

#[inline(always)]
fn require(holds: bool, reason: &'static str) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal::Uncorrectable(reason)) }
}

#[inline(always)]
fn ascend_below(positions: &[usize], end: usize) -> bool {
    positions.is_sorted_by(|a, b| a < b) && positions.last().is_none_or(|&last| last < end)
}

/// Whether every erasure is among the positions, and each other position has a difference. Both lists ascend.
///
/// Erasures and errors alternate at random, so it counts where a branch would be mispredicted. A test holds it to
/// the sentence above.
#[inline(always)]
fn are_erasures_and_errors(positions: &[usize], values: &[u32], erased: &[usize]) -> bool {
    if erased.is_empty() {
        return none_is_zero(values);
    }
    let mut erasures_met = 0;
    let mut false_errors = 0;
    for (position, &value) in positions.iter().zip(values) {
        let is_erased = erased.get(erasures_met) == Some(position);
        erasures_met += usize::from(is_erased);
        false_errors += usize::from(!is_erased && value == 0);
    }
    erasures_met == erased.len() && false_errors == 0
}

/// With no early exit, the loop runs on vectors.
#[inline(always)]
fn none_is_zero(values: &[u32]) -> bool {
    values.iter().fold(true, |all, &value| all & (value != 0))
}

#[inline(always)]
fn are_elements(plan: &Plan, values: &[u32]) -> bool {
    Symbols::U32(values).within((plan.gf().order - 1) as u32)
}

/// An element that stands for no symbol becomes a number past the alphabet.
#[inline(always)]
fn turn_into_symbols(plan: &Plan, values: &mut [u32]) {
    if !plan.alphabet.is_plain() {
        values.iter_mut().for_each(|value| *value = plan.alphabet.symbol(*value));
    }
}

#[inline(always)]
fn are_symbols(plan: &Plan, values: &[u32]) -> bool {
    plan.is_whole() || Symbols::U32(values).within(plan.alphabet.max)
}
