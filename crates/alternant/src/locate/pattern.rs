//! What a locator hands to the gate.

use alternant_kernels::Aligned;

use super::Refusal;
use crate::algebra::for_each_where;
use crate::syndromes::Received;

/// Proposed differences between a word and a codeword, as field elements at ascending positions.
/// Every erasure is among them, even if its difference is zero.
pub(crate) struct Pattern {
    pub positions: Aligned<usize>,
    pub values: Aligned<u32>,
    pub count: usize,
}

impl Pattern {
    pub fn new(capacity: usize) -> Self {
        let capacity = capacity.max(alternant_kernels::gfni::MAX_CHECKS);
        Self { positions: Aligned::new(capacity), values: Aligned::new(capacity), count: 0 }
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (usize, u32)> {
        self.positions[..self.count].iter().copied().zip(self.values.iter().copied())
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
        let mut erased = erased.iter().peekable();
        let mut kept = differences
            .enumerate()
            .filter(|(position, value)| erased.next_if_eq(&position).is_some() || *value != 0);
        kept.try_for_each(|(position, value)| self.push(position, value))
    }

    /// Takes the pattern from the solution of a problem, whose word had zeros at the erasures.
    pub fn push_solution(&mut self, received: &Received<'_>, errors: &mut [u32]) -> Result<(), Refusal> {
        let Received { plan, symbols, erased, .. } = *received;
        for &position in erased {
            errors[position] = plan.gf().add(errors[position], plan.alphabet.element(symbols.get(position)));
        }
        if !erased.is_empty() {
            return self.push_dense(erased, errors.iter().copied());
        }
        let mut pushed = Ok(());
        for_each_where(errors, |error| error != 0, |position| pushed = self.push(position, errors[position]));
        pushed
    }

    /// Lets `write` fill in positions and values and count them, or find that the roots are too few.
    #[inline(always)]
    pub fn fill(
        &mut self,
        write: impl FnOnce(&mut [usize], &mut [u32]) -> Option<usize>,
    ) -> Result<(), Refusal> {
        self.count = write(&mut self.positions, &mut self.values).ok_or(Refusal::ROOTS)?;
        Ok(())
    }
}
