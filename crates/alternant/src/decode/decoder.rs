//! The decoder that users hold: it checks their arguments and owns all scratch.

use core::fmt;

use alternant_kernels::gfni::GROUP;

use super::pipeline::{Input, Pipeline};
use super::{
    Algorithm, Options, Outcome, Radius, Refusal, Report, Solver, Step, Trace, beyond, check_erasures,
    classic,
};
use crate::error::check_length;
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::{BuildError, Code, DecodeError, InputError, Symbol};

/// Decodes words of one [`Code`]. Use one for each thread.
///
/// Success means that the word is now a codeword within the radius. After any error the word is as it
/// was. Up to the designed radius, decoding a word does not allocate.
pub struct Decoder {
    code: Code,
    algorithm: Algorithm,
    solver: Box<dyn Solver>,
    /// The plain twin of a solver that does not tell its steps.
    teller: Option<Box<dyn Solver>>,
    pipeline: Pipeline,
    /// The lengths at which a word is one codeword and nothing else.
    bare_lengths: core::ops::Range<usize>,
}

impl Decoder {
    /// With any algorithm that stays within the designed radius.
    pub(crate) fn classic(code: &Code, algorithm: Algorithm, max_errors: usize) -> Result<Self, BuildError> {
        let checks = code.plan().checks;
        let radius = Radius { weight: checks, errors: max_errors, erasures: checks };
        Ok(Self::with_solver(code, algorithm, classic::fastest(code.plan(), algorithm)?, radius))
    }

    pub(crate) fn new(code: &Code, options: &Options) -> Result<Self, BuildError> {
        match beyond::solver(code, options)? {
            Some((solver, radius)) => Ok(Self::with_solver(code, options.algorithm, solver, radius)),
            None => Self::classic(code, options.algorithm, options.max_errors.unwrap_or(usize::MAX)),
        }
    }

    fn with_solver(code: &Code, algorithm: Algorithm, solver: Box<dyn Solver>, radius: Radius) -> Self {
        let design = code.design();
        let shortest = if design.layout.shortens { design.redundancy() + 1 } else { code.length() };
        let bare_lengths = if design.layout.is_direct() && design.flash.is_none() {
            shortest..code.length() + 1
        } else {
            0..0
        };
        Self {
            code: code.clone(),
            algorithm,
            solver,
            teller: None,
            pipeline: Pipeline::new(design, radius),
            bare_lengths,
        }
    }

    /// The code that it decodes.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The most errors that it corrects in each codeword when the word has no erasures.
    pub fn max_errors(&self) -> usize {
        self.pipeline.radius.errors_with(self.code.design().layout.punctured.len())
    }

    /// Corrects `word` in place. `erased` lists positions whose values are unknown, in any order;
    /// what stands there does not matter. An `rs` or `bch` word shorter than the code is a shortened one.
    #[inline]
    pub fn decode<S: Symbol>(&mut self, word: &mut [S], erased: &[usize]) -> Result<Report<'_>, DecodeError> {
        let (design, mut word) = (self.code.design(), S::wrap_mut(word));
        let max = design.plan.alphabet.max;
        if erased.is_empty()
            && self.bare_lengths.contains(&word.len())
            && word.view().check_type(max).is_ok()
            && word.view().within(max)
        {
            return Ok(self.pipeline.run_bare(design, &mut *self.solver, word, None)?);
        }
        Ok(self.run(&mut word, erased, None, &mut Trace::default())??)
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
        if !self.solver.traces() && self.teller.is_none() {
            self.teller = classic::plain(self.code.plan(), self.algorithm).ok();
        }
        let mut trace = Trace(Some(sink));
        let result = self.run(&mut S::wrap_mut(word), erased, None, &mut trace)?;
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
        self.run_batch(S::wrap_mut(words), erased, outcomes)
    }

    fn run_batch(
        &mut self,
        mut words: SymbolsMut<'_>,
        erased: &[&[usize]],
        outcomes: &mut [Outcome],
    ) -> Result<(), InputError> {
        let count = outcomes.len();
        let length = words.len().checked_div(count).unwrap_or(0);
        check_length("the batch", "symbols", words.len(), count * length, count * length)?;
        if !erased.is_empty() {
            check_length("the list of erasures", "entries", erased.len(), count, count)?;
        }
        let erased_in = |index: usize| erased.get(index).copied().unwrap_or_default();
        let suspect = !erased.is_empty() || !words.view().within(self.code.plan().alphabet.max);
        for index in 0..if suspect { count } else { count.min(1) } {
            self.check(words.part(index * length, length).view(), erased_in(index))
                .map_err(|error| error.moved(index * length, 0))?;
        }
        self.run_many(words, length, erased_in, |index, report| outcomes[index] = report.into())
    }

    /// Decodes checked words of one length, side by side where the solver can.
    #[inline]
    pub(super) fn run_many<'e>(
        &mut self,
        mut words: SymbolsMut<'_>,
        length: usize,
        erased_in: impl Fn(usize) -> &'e [usize],
        mut each: impl FnMut(usize, Report<'_>),
    ) -> Result<(), InputError> {
        let bare = self.bare_lengths.contains(&length);
        let count = words.len().checked_div(length).unwrap_or(0);
        let mut index = 0;
        while index < count {
            let design = self.code.design();
            let unerased = (index..count)
                .take(if bare { GROUP } else { 0 })
                .take_while(|&i| erased_in(i).is_empty())
                .count();
            if unerased == 0 {
                let word = &mut words.part(index * length, length);
                let result = self.run(word, erased_in(index), None, &mut Trace::default())?;
                each(index, result.unwrap_or_else(Report::from));
                index += 1;
                continue;
            }
            let ahead = match words.view() {
                Symbols::U8(bytes) => self.solver.look_ahead(
                    &design.plan,
                    &bytes[index * length..][..unerased * length],
                    length,
                ),
                _ => 0,
            };
            for offset in 0..unerased {
                let word = words.part(index * length, length);
                let ahead = (offset < ahead).then_some(offset);
                let result = self.pipeline.run_bare(design, &mut *self.solver, word, ahead);
                each(index, result.unwrap_or_else(Report::from));
                index += 1;
            }
        }
        Ok(())
    }

    /// Checks the arguments, and says whether even the erased symbols are in the alphabet.
    #[inline]
    pub(super) fn check(&mut self, word: Symbols<'_>, erased: &[usize]) -> Result<bool, InputError> {
        let max = self.code.plan().alphabet.max;
        word.check_type(max)?;
        self.code.message_length(word.len())?;
        check_erasures(erased, word.len())?;
        if word.within(max) {
            return Ok(true);
        }
        let erasures = &mut self.pipeline.erasures;
        erasures.mark(erased);
        word.check_values(max, |position| erasures.contains(position)).map(|()| false)
    }

    pub(super) fn run(
        &mut self,
        word: &mut SymbolsMut<'_>,
        erased: &[usize],
        syndromes: Option<&[u32]>,
        trace: &mut Trace<'_>,
    ) -> Result<Result<Report<'_>, Refusal>, InputError> {
        let in_range = self.check(word.view(), erased)?;
        let solver = self.teller.as_mut().filter(|_| trace.is_on()).unwrap_or(&mut self.solver);
        Ok(self.pipeline.run(
            self.code.design(),
            &mut **solver,
            Input { word, erased, in_range, syndromes },
            trace,
        ))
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
