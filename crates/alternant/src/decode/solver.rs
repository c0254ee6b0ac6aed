//! What a decoding method is given, and what it hands to the gate.

use alternant_kernels::Aligned;

use super::Trace;
use crate::plan::Plan;
use crate::symbol::Symbols;

/// How far from the word an answer may lie, with e errors and s erasures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Radius {
    /// The most that 2e + s may be.
    pub weight: usize,
    /// The most that e may be.
    pub errors: usize,
    /// The most that s may be.
    pub erasures: usize,
}

impl Radius {
    /// The most errors beside this many erasures.
    #[inline]
    pub fn errors_with(self, erasures: usize) -> usize {
        self.errors.min(self.weight.saturating_sub(erasures) / 2)
    }
}

/// One codeword to decode.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub plan: &'a Plan,
    /// Symbols of the alphabet, the erased ones too.
    pub word: Symbols<'a>,
    /// The code's position for the word's first symbol.
    pub first: usize,
    /// Ascending positions in the word, no more than the radius allows.
    pub erased: &'a [usize],
    pub radius: Radius,
    /// The word's syndromes, if they are known already. Its erased symbols are then zero.
    pub syndromes: Option<&'a [u32]>,
    /// The word's place among those that the solver last looked ahead at, if it is one of them.
    pub ahead: Option<usize>,
}

impl<'a> Job<'a> {
    #[inline]
    pub fn new(plan: &'a Plan, word: Symbols<'a>, erased: &'a [usize], radius: Radius) -> Self {
        Self { plan, word, first: plan.first(word.len()), erased, radius, syndromes: None, ahead: None }
    }
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Uncorrectable(&'static str),
    BudgetSpent,
}

impl Refusal {
    pub const TOO_MANY: Self = Self::Uncorrectable("the syndromes need more errors than the radius allows");
    pub const ROOTS: Self = Self::Uncorrectable(
        "the locator has fewer roots among the unerased points than there should be errors",
    );
}

/// Proposed differences between a word and a codeword, as field elements at ascending positions.
/// Every erasure is among them, even if its difference is zero.
pub(crate) struct Pattern {
    pub(super) positions: Aligned<usize>,
    pub(super) values: Aligned<u32>,
    pub(super) count: usize,
}

impl Pattern {
    pub(super) fn new(capacity: usize) -> Self {
        let capacity = capacity.max(alternant_kernels::gfni::MAX_CHECKS);
        Self { positions: Aligned::new(capacity), values: Aligned::new(capacity), count: 0 }
    }

    #[inline]
    pub fn push(&mut self, position: usize, value: u32) -> Result<(), Refusal> {
        *self.positions.get_mut(self.count).ok_or(Refusal::TOO_MANY)? = position;
        self.values[self.count] = value;
        self.count += 1;
        Ok(())
    }

    /// Takes the pattern from the difference at every position.
    pub fn push_dense(
        &mut self,
        erased: &[usize],
        differences: impl Iterator<Item = u32>,
    ) -> Result<(), Refusal> {
        if erased.is_empty() {
            return differences
                .enumerate()
                .filter(|term| term.1 != 0)
                .try_for_each(|(position, value)| self.push(position, value));
        }
        let mut erased = erased.iter().peekable();
        let mut kept = differences
            .enumerate()
            .filter(|(position, value)| erased.next_if_eq(&position).is_some() || *value != 0);
        kept.try_for_each(|(position, value)| self.push(position, value))
    }

    /// Lets `write` fill in positions and values and count them, or find that the roots are too few.
    #[inline]
    pub fn fill(
        &mut self,
        write: impl FnOnce(&mut [usize], &mut [u32]) -> Option<usize>,
    ) -> Result<(), Refusal> {
        self.count = write(&mut self.positions, &mut self.values).ok_or(Refusal::ROOTS)?;
        Ok(())
    }
}

/// A way to find the errors. It sees the word read-only, and nothing that it proposes is believed.
pub(crate) trait Solver: Send + Sync {
    /// Fills an empty pattern.
    fn propose(&mut self, job: &Job<'_>, pattern: &mut Pattern, trace: &mut Trace<'_>)
    -> Result<(), Refusal>;

    /// Whether these differences have all the syndromes of the word last proposed for.
    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool;

    /// Writes the syndromes of the word last proposed for, if it has them as field elements.
    fn copy_syndromes(&self, _syndromes: &mut [u32]) -> bool {
        false
    }

    /// Whether `propose` tells its steps.
    fn traces(&self) -> bool {
        false
    }

    /// May solve the first few of `words`, which have no erasures, side by side, and says how many.
    fn look_ahead(&mut self, _plan: &Plan, _words: &[u8], _length: usize) -> usize {
        0
    }
}
