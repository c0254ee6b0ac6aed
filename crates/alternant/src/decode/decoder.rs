//! The decoder that users hold: it checks their arguments and owns all scratch.

use core::fmt;

use super::batch::{Batch, Waves};
use super::corridor::Corridor;
use crate::error::check_length;
use crate::gate::Attempt;
use crate::locate::{self, Refusal};
use crate::prelude::*;
use crate::symbol::SymbolsMut;
use crate::trace::Trace;
use crate::wave::{self, Spacing};
use crate::{
    Algorithm, BuildError, Code, DecodeError, InputError, Options, Outcome, Report, Step, Symbol, search,
    syndromes,
};

/// Decodes words of one [`Code`]. Use one for each thread.
///
/// Success means that the word is now a codeword within the radius. After any error the word is as it
/// was. Up to the designed radius, decoding a word or a batch does not allocate.
pub struct Decoder {
    code: Code,
    algorithm: Algorithm,
    attempts: Vec<Attempt>,
    /// The plain twin of a locator that does not tell its steps.
    teller: Option<Attempt>,
    pub(super) corridor: Corridor,
    /// They make the first attempt for the words of a batch, if they serve the code.
    waves: Option<Box<Waves>>,
}

impl Decoder {
    pub(super) fn new(code: &Code, options: &Options) -> Result<Self, BuildError> {
        let attempts = search::attempts(code, options)?;
        let widest = attempts[attempts.len() - 1].bound;
        let stages = if options.algorithm == Algorithm::Auto { code.stages() } else { None };
        Ok(Self {
            code: code.clone(),
            algorithm: options.algorithm,
            teller: None,
            corridor: Corridor::new(code.design(), syndromes::checker(code.plan()), widest),
            waves: stages.map(|stages| Box::new(Waves::new(code.design(), stages, &attempts))),
            attempts,
        })
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The most errors that it corrects in each codeword when the word has no erasures.
    pub fn max_errors(&self) -> usize {
        self.corridor.bound.errors_with(self.code.design().layout.punctured.len())
    }

    /// Corrects `word` in place. `erased` lists positions whose values are unknown, in any order;
    /// what stands there does not matter. An `rs` or `bch` word shorter than the code is a shortened one.
    #[inline]
    pub fn decode<S: Symbol>(&mut self, word: &mut [S], erased: &[usize]) -> Result<Report<'_>, DecodeError> {
        Ok(self.decode_word(S::wrap_mut(word), erased)??)
    }

    fn decode_word(
        &mut self,
        mut word: SymbolsMut<'_>,
        erased: &[usize],
    ) -> Result<Result<Report<'_>, Refusal>, InputError> {
        self.corridor.check(&self.code, word.view(), erased)?;
        Ok(self.corridor.decode(
            self.code.design(),
            &mut self.attempts,
            &mut word,
            erased,
            &mut Trace::default(),
        ))
    }

    /// Like [`Self::decode`], and tells `sink` each step. [`Algorithm::Auto`] then runs plain
    /// Berlekamp-Massey, which gives the same result.
    ///
    /// ```
    /// let code: alternant::Code = "bch:n=7,t=1".parse()?;
    /// let mut names = Vec::new();
    /// code.decoder().decode_traced(&mut [0_u8, 0, 1, 0, 0, 0, 0], &[], &mut |step| names.push(step.name()))?;
    /// assert_eq!((names[0], names.pop()), ("syndromes", Some("accepted")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decode_traced<S: Symbol>(
        &mut self,
        word: &mut [S],
        erased: &[usize],
        sink: &mut dyn FnMut(&Step<'_>),
    ) -> Result<Report<'_>, DecodeError> {
        let mut word = S::wrap_mut(word);
        self.corridor.check(&self.code, word.view(), erased)?;
        let last = self.attempts.last_mut().expect("there is an attempt");
        if !last.locator.traces() && self.teller.is_none() {
            let plain = locate::plain(self.code.plan(), self.algorithm).ok();
            self.teller = plain.map(|locator| Attempt { locator, bound: last.bound });
        }
        let attempt = core::slice::from_mut(self.teller.as_mut().unwrap_or(last));
        let mut trace = Trace(Some(sink));
        let result = self.corridor.decode(self.code.design(), attempt, &mut word, erased, &mut trace);
        match result {
            Err(Refusal::Uncorrectable(reason)) => {
                trace.step("failure", &format!("The word is beyond correction: {reason}"), &[])
            }
            Err(Refusal::BudgetSpent) => trace.step("undecided", "The work budget ran out", &[]),
            Ok(_) => {}
        }
        Ok(result?)
    }

    /// Decodes words of one length that lie end to end, one for each outcome. `erased` is empty, or
    /// has a list for each word. If the input is at fault anywhere, no word is changed.
    ///
    /// Words over a binary field of up to 256 elements go side by side, and take a fraction of the time
    /// that they do one by one. A few hundred are enough for that.
    ///
    /// ```
    /// use alternant::{Code, Outcome, Status};
    ///
    /// let code: Code = "rs:n=10,k=6".parse()?;
    /// let mut words = [[0_u8; 10], [0, 0, 9, 0, 0, 0, 0, 0, 0, 0], *b"past hope."];
    /// let mut outcomes = [Outcome::default(); 3];
    /// code.decoder().decode_batch(words.as_flattened_mut(), &[], &mut outcomes)?;
    /// assert_eq!(outcomes.map(|outcome| outcome.status()), [Status::Clean, Status::Corrected, Status::Failed]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn decode_batch<S: Symbol>(
        &mut self,
        words: &mut [S],
        erased: &[&[usize]],
        outcomes: &mut [Outcome],
    ) -> Result<(), InputError> {
        self.check_and_decode_batch(S::wrap_mut(words), erased, outcomes)
    }

    fn check_and_decode_batch(
        &mut self,
        words: SymbolsMut<'_>,
        erased: &[&[usize]],
        outcomes: &mut [Outcome],
    ) -> Result<(), InputError> {
        let count = outcomes.len();
        let length = words.len().checked_div(count).unwrap_or(0);
        check_length("the batch", "symbols", words.len(), count * length, count * length)?;
        if !erased.is_empty() {
            check_length("the list of erasures", "entries", erased.len(), count, count)?;
        }
        let spacing = Spacing { count, length, stride: length };
        let batch = Batch { words, spacing, erased, wants_places: false };
        // The first word stands for all, unless one of them may have a fault of its own.
        let all_alike = erased.is_empty() && batch.words.view().within(self.code.plan().alphabet.max);
        for index in 0..if all_alike { count.min(1) } else { count } {
            let word = spacing.word(batch.words.view(), index);
            self.corridor
                .check(&self.code, word, batch.erased(index))
                .map_err(|error| error.moved(index * length, 0))?;
        }
        self.decode_words(batch, |index, outcome, _| outcomes[index] = outcome);
        Ok(())
    }

    /// Decodes words that have been checked. It tells each one's index, outcome and changed places, in order.
    #[inline]
    pub(super) fn decode_words(
        &mut self,
        mut batch: Batch<'_>,
        mut tell: impl FnMut(usize, Outcome, &[usize]),
    ) {
        let design = self.code.design();
        let count = batch.spacing.count;
        let mut waves = self.waves.as_deref_mut().filter(|_| wave::fills_lanes(design, count));
        let chunk = waves.as_ref().map_or(count.max(1), |waves| waves.chunk);
        for start in (0..count).step_by(chunk) {
            let indices = start..count.min(start + chunk);
            if let Some(waves) = &mut waves {
                waves.judge(design, &mut batch, indices.clone());
            }
            for index in indices {
                match waves.as_mut().and_then(|waves| waves.commit(design, &mut batch, index)) {
                    Some((outcome, places)) => tell(index, outcome, places),
                    None => {
                        let erased = batch.erased(index);
                        let word = &mut batch.spacing.word_mut(&mut batch.words, index);
                        let result = self.corridor.decode(
                            design,
                            &mut self.attempts,
                            word,
                            erased,
                            &mut Trace::default(),
                        );
                        let report = result.unwrap_or_else(Report::from);
                        tell(index, report.into(), report.positions());
                    }
                }
            }
        }
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Decoder")
            .field("code", &self.code)
            .field("algorithm", &self.algorithm)
            .finish_non_exhaustive()
    }
}
