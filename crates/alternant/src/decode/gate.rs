//! The acceptance check, in which every decoder ends.
//!
//! Only the gate makes an [`Accepted`], and only this file writes to a word.

use super::{Job, Pattern, Refusal, Report, Solver, Status, Trace, Value};
use crate::algebra::Gf;
use crate::prelude::*;
use crate::symbol::{Symbol, Symbols, SymbolsMut};

/// Differences that turn the word into a codeword within the radius.
pub(super) struct Accepted<'a> {
    positions: &'a [usize],
    /// As differences of symbols.
    values: &'a mut [u32],
    pub errors: usize,
}

/// Has the solver propose a pattern, and checks it.
#[inline(always)]
pub(super) fn judge<'a>(
    solver: &mut dyn Solver,
    job: &Job<'_>,
    pattern: &'a mut Pattern,
    trace: &mut Trace<'_>,
) -> Result<Accepted<'a>, Refusal> {
    if job.erased.len() > job.radius.erasures {
        return Err(Refusal::Uncorrectable("there are more erasures than the code can fill"));
    }
    pattern.count = 0;
    solver.propose(job, pattern, trace)?;
    let accepted = check(job, pattern, |positions, values| solver.reproduces(job, positions, values))?;
    if trace.is_on() {
        let counts =
            [("errors", Value::Count(accepted.errors)), ("erasures", Value::Count(job.erased.len()))];
        trace.step("accepted", "The result is a codeword within the radius", &counts);
    }
    Ok(accepted)
}

/// `reproduces` says whether differences have all the word's syndromes.
#[inline(always)]
pub(super) fn check<'a>(
    job: &Job<'_>,
    pattern: &'a mut Pattern,
    reproduces: impl FnOnce(&[usize], &[u32]) -> bool,
) -> Result<Accepted<'a>, Refusal> {
    let positions = &pattern.positions[..pattern.count];
    let values = &mut pattern.values[..pattern.count];
    let refuse = |reason| Err(Refusal::Uncorrectable(reason));

    if !ascend_below(positions, job.word.len()) {
        return refuse("a position is repeated or lies outside the word");
    }
    let mut zeros: u32 = values.iter().map(|&value| u32::from(value == 0)).sum();
    let mut met = 0;
    if let Some(last) = job.erased.len().checked_sub(1) {
        for (&position, &value) in positions.iter().zip(&*values) {
            let is_erased = job.erased[met.min(last)] == position;
            (met, zeros) = (met + usize::from(is_erased), zeros - u32::from(is_erased & (value == 0)));
        }
    }
    if met < job.erased.len() || zeros > 0 {
        return refuse("the positions found are not the erasures and true errors");
    }
    let errors = positions.len() - job.erased.len();
    if errors > job.radius.errors_with(job.erased.len()) {
        return refuse("the nearest codeword differs in more places than the radius allows");
    }
    if !reproduces(positions, values) {
        return refuse("the corrected word fails a check");
    }
    let alphabet = &job.plan.alphabet;
    if !alphabet.is_plain() {
        values.iter_mut().for_each(|value| *value = alphabet.symbol(*value));
    }
    if !Symbols::U32(values).within(alphabet.max) {
        return refuse("a corrected symbol lies outside the alphabet");
    }
    Ok(Accepted { positions, values, errors })
}

/// Whether the positions ascend strictly, and the last is below `end`.
#[inline(always)]
fn ascend_below(positions: &[usize], end: usize) -> bool {
    let Some((&last, earlier)) = positions.split_last() else { return true };
    // Comparisons of 64 bits do not vectorise everywhere. The top bit of a - b says a < b, if a has none.
    let pairs = earlier.iter().zip(&positions[1..]);
    let signs = pairs.fold(usize::MAX, |signs, (&a, &b)| signs & a.wrapping_sub(b) & !a);
    last < end && signs.leading_ones() > 0
}

impl<'a> Accepted<'a> {
    /// Corrects the word that was judged, or one that differs from it by a mask.
    #[inline(always)]
    pub fn apply(self, field: &Gf, word: &mut SymbolsMut<'_>) -> Report<'a> {
        fn exchange<S: Symbol>(word: &mut [S], positions: &[usize], values: &mut [u32]) {
            for (&position, value) in positions.iter().zip(values) {
                let received = word[position].into();
                (word[position], *value) = (S::narrow(received ^ *value), received);
            }
        }
        let Self { positions, values, .. } = self;
        match word {
            SymbolsMut::U8(word) if field.is_binary() => exchange(word, positions, values),
            SymbolsMut::U16(word) if field.is_binary() => exchange(word, positions, values),
            _ => {
                for (&position, value) in positions.iter().zip(&mut *values) {
                    let received = word.view().get(position);
                    word.set(position, field.sub(received, *value));
                    *value = received;
                }
            }
        }
        Report::new(positions, values)
    }
}

/// Corrections that wait until every codeword of a word has been accepted.
pub(super) struct Staged {
    changes: Vec<(usize, u32)>,
    positions: Vec<usize>,
    received: Vec<u32>,
}

impl Staged {
    pub fn new(capacity: usize) -> Self {
        Self {
            changes: Vec::with_capacity(capacity),
            positions: Vec::with_capacity(capacity),
            received: Vec::with_capacity(capacity),
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
    }

    /// Corrects `lane`, a copy of one codeword. `place` turns its positions and symbols into the
    /// word's, where the word has them.
    pub fn add(
        &mut self,
        accepted: Accepted<'_>,
        field: &Gf,
        lane: &mut [u32],
        place: impl Fn(usize, u32) -> Option<(usize, u32)>,
    ) {
        let report = accepted.apply(field, &mut SymbolsMut::U32(lane));
        self.changes
            .extend(report.positions().iter().filter_map(|&position| place(position, lane[position])));
    }

    /// Adds a symbol that follows from the accepted ones. `spare` is how many more errors the radius
    /// allows, and is `None` if the symbol was erased.
    pub fn add_derived(
        &mut self,
        position: usize,
        received: u32,
        derived: u32,
        spare: Option<usize>,
    ) -> Result<(), Refusal> {
        match spare {
            Some(_) if received == derived => {}
            Some(0) => {
                return Err(Refusal::Uncorrectable(
                    "with the extra bit, there are more errors than the radius allows",
                ));
            }
            _ => self.changes.push((position, derived)),
        }
        Ok(())
    }

    pub fn commit(&mut self, word: &mut SymbolsMut<'_>) -> Report<'_> {
        self.changes.sort_unstable();
        self.positions.clear();
        self.received.clear();
        for &(position, symbol) in &self.changes {
            self.positions.push(position);
            self.received.push(word.view().get(position));
            word.set(position, symbol);
        }
        Report::new(&self.positions, &self.received)
    }

    /// Stages the return of an erased flash step to all ones, if at most `limit` of its bits are zero.
    pub fn stage_blank(&mut self, zeros: impl Iterator<Item = usize>, limit: usize) -> Option<usize> {
        self.changes.clear();
        self.changes.extend(zeros.take(limit + 1).map(|position| (position, 1)));
        Some(self.changes.len()).filter(|&flips| flips <= limit)
    }

    pub fn commit_blank(&mut self, word: &mut SymbolsMut<'_>) -> Report<'_> {
        self.commit(word).with_status(Status::Erased)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Code;
    use crate::decode::Radius;

    /// What the gate says to a pattern for a binary word of 15 bits with one erasure, at 3.
    fn verdict(entries: &[(usize, u32)], reproduces: bool) -> Result<usize, Refusal> {
        let code: Code = "bch:n=15,t=2".parse().unwrap();
        let radius = Radius { weight: 4, errors: 2, erasures: 4 };
        let job = Job::new(code.plan(), Symbols::U8(&[0; 15]), &[3], radius);
        let mut pattern = Pattern::new(4);
        entries.iter().for_each(|&(position, value)| pattern.push(position, value).unwrap());
        check(&job, &mut pattern, |_, _| reproduces).map(|accepted| accepted.errors)
    }

    #[test]
    fn each_check_refuses_on_its_own() {
        assert_eq!(verdict(&[(3, 0), (14, 1)], true), Ok(1));
        let bad: [&[(usize, u32)]; 8] = [
            &[(usize::MAX, 1), (3, 0)],
            &[(3, 0), (15, 1)],
            &[(3, 0), (3, 1)],
            &[(4, 1), (3, 0)],
            &[(4, 1)],
            &[(3, 0), (4, 0)],
            &[(3, 0), (4, 2)],
            &[(3, 0), (4, 1), (5, 1)],
        ];
        bad.iter().for_each(|entries| assert!(verdict(entries, true).is_err(), "{entries:?}"));
        assert!(verdict(&[(3, 0), (14, 1)], false).is_err());
    }
}
