//! Erased flash, which is all ones but for a few flips, as one more word that a step may have been.
//!
//! With z zeros outside its s erasures, a step is within the radius of all ones if 2z + s ≤ r. All ones need not be a
//! codeword, so a codeword may lie within the radius too. The nearer of the two is then the answer.

use super::staged::Change;
use super::{Accepted, Staged};
use crate::locate::{Bound, Refusal};
use crate::plan::Plan;
use crate::symbol::{Symbols, SymbolsMut};
use crate::trace::{Trace, Value};
use crate::{Report, Status};

/// How far from all ones a step may lie: the designed radius, or less if the decoder is held to fewer errors.
#[derive(Clone, Copy)]
pub(crate) struct BlankRadius {
    checks: usize,
    errors: usize,
}

impl BlankRadius {
    #[inline]
    pub fn new(plan: &Plan, errors: usize) -> Self {
        Self { checks: plan.checks, errors }
    }

    /// The most zeros outside so many erasures. Nothing if those alone are too many.
    #[inline]
    pub(super) fn flips(self, erasures: usize) -> Option<usize> {
        Some(self.errors.min(self.checks.checked_sub(erasures)? / 2))
    }
}

/// Proof that a step lies within the radius of all ones.
pub(crate) struct Blank<'a> {
    /// The zeros at places that are not erased.
    flips: usize,
    erased: &'a [usize],
}

impl<'a> Blank<'a> {
    /// The erasures ascend.
    #[inline]
    pub fn near(plan: &Plan, step: Symbols<'_>, erased: &'a [usize], bound: Bound) -> Option<Self> {
        let allowed = BlankRadius::new(plan, bound.errors).flips(erased.len())?;
        if starts_with_zeros(step, allowed + erased.len()) {
            return None;
        }
        Self::with_zeros(zeros(step), erased, allowed)
    }

    /// For a step with these zeros, if no more than `allowed` of them lie outside its erasures.
    #[inline]
    pub(super) fn with_zeros(
        zeros: impl Iterator<Item = usize>,
        erased: &'a [usize],
        allowed: usize,
    ) -> Option<Self> {
        let flips = zeros.filter(|place| erased.binary_search(place).is_err()).take(allowed + 1).count();
        (flips <= allowed).then_some(Self { flips, erased })
    }

    /// Whether all ones is the answer, and not the codeword that was accepted, if any was.
    pub fn is_nearest(&self, step: Symbols<'_>, accepted: Option<&Accepted<'_>>) -> Result<bool, Refusal> {
        let Some(accepted) = accepted else { return Ok(true) };
        let changed = accepted.entries().filter(|&(_, difference)| difference != 0).map(|(place, _)| place);
        self.beats(accepted.errors, || changed.eq(zeros(step)))
    }

    /// Whether all ones is the answer, and not a codeword at so many errors, which may itself be all ones.
    ///
    /// A chip has many erased steps, and hardly ever one that was written with nearly all ones. So all ones
    /// wins a tie, unless erasures hide what could tell the two apart.
    pub(super) fn beats(&self, errors: usize, is_all_ones: impl FnOnce() -> bool) -> Result<bool, Refusal> {
        if errors == self.flips && !self.erased.is_empty() && !is_all_ones() {
            return Err(Refusal::TIE);
        }
        Ok(self.flips <= errors)
    }

    /// Makes the step all ones again.
    pub fn restore<'s>(
        self,
        plan: &Plan,
        step: &mut SymbolsMut<'_>,
        staged: &'s mut Staged,
        trace: &mut Trace<'_>,
    ) -> Report<'s> {
        let flips = [("flips", Value::Count(self.flips))];
        trace.step("erased", "The step is erased flash: all ones, but for a few flips", &flips);
        let erased_ones = self.erased.iter().filter(|&&place| step.view().get(place) % 2 == 1);
        staged.clear();
        staged.changes.extend(zeros(step.view()).map(|place| Change { place, difference: 1 }));
        staged.changes.extend(erased_ones.map(|&place| Change { place, difference: 0 }));
        staged.commit(plan, step).with_status(Status::Erased)
    }
}

/// Whether the first bytes of a packed step already have more zeros than `limit`, as written flash nearly always does.
#[inline]
fn starts_with_zeros(step: Symbols<'_>, limit: usize) -> bool {
    /// Half of what eight random bytes have.
    const ZEROS_IN_EIGHT: usize = 16;
    const SPARE_EIGHTS: usize = 2;
    let Symbols::Bits(bytes, _) = step else { return false };
    let (eights, _) = bytes[..step.len() / 8].as_chunks::<8>();
    let head = eights.iter().take(limit / ZEROS_IN_EIGHT + SPARE_EIGHTS);
    head.map(|&eight| u64::from_ne_bytes(eight).count_zeros() as usize).sum::<usize>() > limit
}

/// The places of a step that hold a zero. Packed ones are passed over a stretch at a time.
fn zeros(step: Symbols<'_>) -> impl Iterator<Item = usize> {
    const STRETCH: usize = 64;
    let is_all_ones = move |start: usize| match step {
        Symbols::Bits(bytes, _) => bytes[start / 8..].first_chunk() == Some(&[0xff; STRETCH / 8]),
        _ => false,
    };
    let stretches = (0..step.len()).step_by(STRETCH).filter(move |&start| !is_all_ones(start));
    let places = stretches.flat_map(move |start| start..step.len().min(start + STRETCH));
    places.filter(move |&place| step.get(place).is_multiple_of(2))
}
