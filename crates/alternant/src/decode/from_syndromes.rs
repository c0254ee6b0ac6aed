//! Decoding from syndromes alone.
//!
//! The syndromes S_j = Σ v_i h_i a_i^j are linear in the word v. So if two words x and v differ by a pattern
//! e = v - x, the difference of their syndromes is the syndromes of e, and neither word need be a codeword.
//! A locator finds e from those, and the gate checks that e has them and lies within the radius.

use core::fmt;

use super::erasures::Erasures;
use crate::error::{check_erasures, check_length};
use crate::family::{check_distinct, check_size};
use crate::field::Alphabet;
use crate::gate::{Attempt, Gate};
use crate::locate::{self, Bound, Sequences};
use crate::plan::Plan;
use crate::prelude::*;
use crate::symbol::Symbols;
use crate::syndromes::{Given, Received};
use crate::trace::Trace;
use crate::{BuildError, Code, DecodeError, Field, InputError, Symbol, backend, limits};

/// Finds errors from their syndromes, for data that is no codeword but whose syndromes were kept, as in PAR2.
///
/// Syndrome j of a word v is the sum of v_i h_i a_i^j over the points a_i and the multipliers h_i. With r of
/// them it finds e errors and s erasures if 2 e + s ≤ r. Success means that the differences have exactly those
/// syndromes, and lie within that radius. Use one for each thread; clones share their tables.
///
/// ```
/// use alternant::{Field, SyndromeDecoder};
///
/// let mut decoder = SyndromeDecoder::new(&Field::new(256)?, &[1, 2, 3, 4, 5, 6], &[1; 6], 2)?;
/// let kept = decoder.syndromes(b"planet")?;
///
/// let mut word = *b"plunet";
/// let now = decoder.syndromes(&word)?;
/// // In a binary field, to subtract is to xor.
/// for &(position, difference) in decoder.decode(&[now[0] ^ kept[0], now[1] ^ kept[1]], &[])? {
///     word[position] ^= difference as u8;
/// }
/// assert_eq!(&word, b"planet");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SyndromeDecoder {
    plan: Arc<Plan>,
    gate: Gate<Given>,
    attempt: [Attempt; 1],
    erasures: Erasures,
    /// It stands for the word, so that what the gate accepts is the pattern itself.
    zeros: Vec<u32>,
    differences: Vec<(usize, u32)>,
}

impl Code {
    /// A decoder that takes the syndromes of one codeword, with a position for each of the [`points`](Self::points).
    /// The way that words are written has no part in it: no interleaving, puncture, mask or extra bit.
    pub fn syndrome_decoder(&self) -> SyndromeDecoder {
        SyndromeDecoder::of(Arc::new(self.plan().duplicate()))
    }
}

impl SyndromeDecoder {
    /// Builds a decoder for words over the whole field, from the points a_i, the multipliers h_i and the
    /// number r of syndromes.
    ///
    /// It fails unless the points are distinct and more than `checks`, and each has a multiplier that is not
    /// zero. This is quicker than building a [`Code`], which must also encode. If you have one, call
    /// [`Code::syndrome_decoder`].
    pub fn new(
        field: &Field,
        points: &[u32],
        multipliers: &[u32],
        checks: usize,
    ) -> Result<Self, BuildError> {
        let is_element = |&element: &u32| u64::from(element) < field.order();
        if points.len() > limits::LENGTH {
            refuse!("points", "there are {}, and the limit is {}", points.len(), limits::LENGTH);
        }
        if let Some(point) = points.iter().find(|point| !is_element(point)) {
            refuse!("points", "{point} is not an element of GF({})", field.order());
        }
        check_distinct("points", points)?;
        if multipliers.len() != points.len() {
            refuse!("multipliers", "there are {} for {} points", multipliers.len(), points.len());
        }
        if let Some(multiplier) = multipliers.iter().find(|&element| *element == 0 || !is_element(element)) {
            refuse!("multipliers", "{multiplier} is not a nonzero element of GF({})", field.order());
        }
        if checks >= points.len() {
            refuse!("checks", "there are {checks}, and they must be fewer than the {} points", points.len());
        }
        check_size("checks", &field.0, points.len(), checks)?;
        let alphabet = Alphabet::whole(&field.0);
        let mut plan = Plan::new(field.clone(), alphabet, points.into(), multipliers.into(), checks);
        plan.backend = backend::default()?;
        Ok(Self::of(Arc::new(plan)))
    }

    fn of(plan: Arc<Plan>) -> Self {
        let bound = Bound::designed(&plan, usize::MAX);
        Self {
            gate: Gate::new(Box::new(Given::new(&plan)), plan.checks),
            attempt: [Attempt { locator: locate::fastest(&plan), bound }],
            erasures: Erasures::new(plan.length(), plan.checks),
            zeros: vec![0; plan.length()],
            differences: Vec::with_capacity(plan.checks),
            plan,
        }
    }

    /// How many syndromes a word has.
    pub fn checks(&self) -> usize {
        self.plan.checks
    }

    /// The syndromes of a word that has a symbol for each point, as field elements.
    pub fn syndromes<S: Symbol>(&self, word: &[S]) -> Result<Vec<u32>, InputError> {
        let plan = &*self.plan;
        check_length("the word", "symbols", word.len(), plan.length(), plan.length())?;
        S::wrap(word).check_values(plan.alphabet.max, |_| false)?;
        let mut syndromes = vec![0; plan.checks];
        for (position, &symbol) in word.iter().enumerate() {
            plan.add_column(&mut syndromes, position, plan.alphabet.element(symbol.into()));
        }
        Ok(syndromes)
    }

    /// Finds the errors that have these syndromes: those of the damaged word, minus those that were kept.
    ///
    /// It gives ascending positions, with the symbol to subtract at each. Every position in `erased` is among
    /// them, even if its difference is zero. If no such errors lie within the radius, the result is
    /// [`DecodeError::Uncorrectable`].
    pub fn decode<S: Symbol>(
        &mut self,
        syndromes: &[S],
        erased: &[usize],
    ) -> Result<&[(usize, u32)], DecodeError> {
        self.check(S::wrap(syndromes), erased)?;
        let received = Received::new(&self.plan, Symbols::U32(&self.zeros), self.erasures.sorted(erased));
        self.gate.checker.set(S::wrap(syndromes));
        self.gate.load(&received);
        let accepted = self.gate.judge(&received, &mut self.attempt, &mut Trace::default())?;
        self.differences.clear();
        self.differences.extend(accepted.entries());
        Ok(&self.differences)
    }

    /// Guesses where the errors are, in several words that were damaged at the same positions.
    ///
    /// `syndromes` has a row for each word, as [`Self::decode`] takes it. The result is the fewest positions,
    /// beside the `erased` ones, that can hold all the errors, or `None` if it finds none. With w words it
    /// can find up to w / (w + 1) of the checks that the erasures leave.
    ///
    /// Nothing has checked that guess: give its positions to [`Self::decode`] as erasures.
    pub fn shared_positions<S: Symbol>(
        &mut self,
        syndromes: &[&[S]],
        erased: &[usize],
    ) -> Result<Option<Vec<usize>>, InputError> {
        syndromes.iter().try_for_each(|word| self.check(S::wrap(word), erased))?;
        check_erasures(erased, self.plan.length())?;
        let erased = self.erasures.sorted(erased);
        let received = Received::new(&self.plan, Symbols::U32(&self.zeros), erased);
        let mut sequences = Sequences::default();
        syndromes.iter().for_each(|word| sequences.add(&received, S::wrap(word), &[]));
        let is_apart =
            |found: &Vec<usize>| found.iter().all(|position| erased.binary_search(position).is_err());
        let leaves_a_check = |found: &Vec<usize>| found.len() + erased.len() < self.plan.checks;
        Ok(sequences.locate(&self.plan, 0..self.plan.length()).filter(is_apart).filter(leaves_a_check))
    }

    fn check(&self, syndromes: Symbols<'_>, erased: &[usize]) -> Result<(), InputError> {
        let plan = &*self.plan;
        check_length("the list of syndromes", "elements", syndromes.len(), plan.checks, plan.checks)?;
        syndromes.check_values((plan.gf().order - 1) as u32, |_| false)?;
        check_erasures(erased, plan.length())
    }
}

impl Clone for SyndromeDecoder {
    fn clone(&self) -> Self {
        Self::of(self.plan.clone())
    }
}

impl fmt::Debug for SyndromeDecoder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("SyndromeDecoder")
            .field("field", &self.plan.field)
            .field("points", &self.plan.length())
            .field("checks", &self.plan.checks)
            .finish_non_exhaustive()
    }
}
