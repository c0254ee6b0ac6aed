//! The decoder that users hold: it checks their arguments and owns all scratch.

use core::fmt;

use alternant_kernels::wave::MAX_LANES;

use super::attempts::Attempts;
use super::batch::{Batch, Waves};
use super::corridor::Corridor;
use super::inferrer::Inferrer;
use super::wide::WideWaves;
use crate::error::check_length;
use crate::gate::{Known, Recalled};
use crate::locate::Refusal;
use crate::prelude::*;
use crate::symbol::SymbolsMut;
use crate::syndromes::Ahead;
use crate::trace::Trace;
use crate::wave::{self, Spacing};
use crate::{
    Algorithm, BuildError, Code, DecodeError, InputError, Options, Outcome, Report, Step, Symbol, search,
    syndromes,
};

/// Decodes words of one [`Code`]. Use one for each thread.
///
/// Success means that the word is now a codeword: within the radius, or if you ask for soft or joint decoding,
/// past it with a bound on the risk. After any error the word is as it was.
/// Up to the designed radius, decoding a word or a batch does not allocate.
pub struct Decoder {
    pub(super) code: Code,
    pub(super) options: Options,
    pub(super) attempts: Attempts,
    pub(super) corridor: Corridor,
    /// They make the first attempt for the words of a batch, if they serve the code.
    waves: Option<Box<Waves>>,
    wide_waves: Option<Box<WideWaves>>,
    known: Option<Box<Known>>,
    /// It is made when a word first needs it.
    pub(super) inferrer: Option<Box<Inferrer>>,
}

impl Decoder {
    pub(super) fn new(code: &Code, options: &Options) -> Result<Self, BuildError> {
        Self::build(code, options, true)
    }

    /// Unless it is `for_batches`, it builds none of their tables, and takes their words one by one.
    pub(super) fn build(code: &Code, options: &Options, for_batches: bool) -> Result<Self, BuildError> {
        let hard = options.for_hard_decoding()?;
        search::soft::check(code, options)?;
        let attempts = search::attempts(code, &hard)?;
        let widest = attempts[attempts.len() - 1].bound;
        // An algorithm that is asked for by name does all its own work.
        let auto = (hard.algorithm == Algorithm::Auto).then(|| code.design());
        let batched = auto.filter(|_| for_batches);
        let stages = batched.and_then(|_| code.stages());
        Ok(Self {
            code: code.clone(),
            options: options.clone(),
            corridor: Corridor::new(code.design(), syndromes::checker(code.plan()), widest),
            waves: stages.map(|stages| Waves::new(code.design(), stages, &attempts)),
            wide_waves: batched.and_then(WideWaves::new),
            known: auto.and_then(Known::new),
            attempts: Attempts::new(attempts, hard.algorithm),
            inferrer: None,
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
        self.check_and_decode(S::wrap_mut(word), erased)
    }

    fn check_and_decode(
        &mut self,
        mut word: SymbolsMut<'_>,
        erased: &[usize],
    ) -> Result<Report<'_>, DecodeError> {
        if self.options.joint {
            return self.check_and_infer(word, erased, None, &mut Trace::default());
        }
        self.corridor.check(&self.code, word.view(), erased)?;
        Ok(self.decode_word(&mut word, erased, &[])?)
    }

    /// Decodes a word that has been checked.
    #[inline(always)]
    fn decode_word(
        &mut self,
        word: &mut SymbolsMut<'_>,
        erased: &[usize],
        ahead: &[Ahead<'_>],
    ) -> Result<Report<'_>, Refusal> {
        let mut lesson = None;
        if let Some(known) = &mut self.known
            && known.serves(word.len())
            && erased.is_empty()
        {
            match known.recall(word.view()) {
                Recalled::Accepted(correction) => return Ok(known.apply(correction, word)),
                Recalled::Refused => return Err(Refusal::NONE_NEAR),
                Recalled::Unknown(syndrome) => lesson = Some((known, syndrome)),
            }
        }
        let design = self.code.design();
        let verdict =
            self.corridor.decode(design, &mut self.attempts.all, word, erased, ahead, &mut Trace::default());
        if let Some((known, syndrome)) = lesson {
            known.keep(syndrome, &verdict);
        }
        verdict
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
        let trace = &mut Trace(Some(sink));
        if self.options.joint {
            return self.check_and_infer(word, erased, None, trace);
        }
        self.corridor.check(&self.code, word.view(), erased)?;
        let attempts = self.attempts.for_trace(self.code.plan(), trace);
        let result = self.corridor.decode(self.code.design(), attempts, &mut word, erased, &[], trace);
        Ok(result.inspect_err(|refusal| refusal.show(trace))?)
    }

    /// Decodes words of one length that lie end to end, one for each outcome. `erased` is empty, or
    /// has a list for each word. If the input is at fault anywhere, no word is changed.
    ///
    /// Words over a binary field go side by side, and take a fraction of the time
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
        let batch = self.check_batch(words, erased, outcomes.len())?;
        let mut tell = |index: usize, outcome, _: &[usize]| outcomes[index] = outcome;
        if self.options.joint {
            self.infer_words(batch, None, &mut tell);
        } else {
            self.decode_words(batch, tell);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_batch<'a>(
        &mut self,
        words: SymbolsMut<'a>,
        erased: &'a [&'a [usize]],
        count: usize,
    ) -> Result<Batch<'a>, InputError> {
        let length = words.len().checked_div(count).unwrap_or(0);
        check_length("the batch", "symbols", words.len(), count * length, count * length)?;
        if !erased.is_empty() {
            check_length("the list of erasures", "entries", erased.len(), count, count)?;
        }
        let spacing = Spacing { count, length, stride: length };
        let batch = Batch { words, spacing, erased, wants_places: false };
        // The first word stands for all, unless one of them has a fault of its own.
        let are_inside = |places: &&[usize]| are_below(places, length);
        let all_alike =
            erased.iter().all(are_inside) && batch.words.view().within(self.code.plan().alphabet.max);
        for index in 0..if all_alike { count.min(1) } else { count } {
            let word = spacing.word(batch.words.view(), index);
            self.corridor
                .check(&self.code, word, batch.erased(index))
                .map_err(|error| error.moved(index * length, 0))?;
        }
        Ok(batch)
    }

    /// Decodes words that have been checked. It tells each one's index, outcome and changed places, in order.
    #[inline]
    pub(super) fn decode_words(
        &mut self,
        mut batch: Batch<'_>,
        mut tell: impl FnMut(usize, Outcome, &[usize]),
    ) {
        let Spacing { count, length, .. } = batch.spacing;
        let knows = batch.erased.is_empty() && self.known.as_ref().is_some_and(|known| known.serves(length));
        if knows {
            self.decode_known(&mut batch, &mut tell);
        } else if self.waves.is_some() && wave::fills_lanes(self.code.design(), count) {
            self.decode_in_waves(&mut batch, &mut tell);
        } else if self.wide_waves.is_some() {
            self.decode_in_wide_waves(&mut batch, &mut tell);
        } else {
            (0..count).for_each(|index| self.decode_alone(&mut batch, index, &[], &mut tell));
        }
    }

    #[inline]
    fn decode_known(&mut self, batch: &mut Batch<'_>, tell: &mut impl FnMut(usize, Outcome, &[usize])) {
        for index in 0..batch.spacing.count {
            let word = &mut batch.spacing.word_mut(&mut batch.words, index);
            match self.known.as_ref().filter(|_| !batch.wants_places).map(|known| known.recall(word.view())) {
                Some(Recalled::Accepted(correction)) => tell(index, correction.write(word), &[]),
                _ => self.decode_alone(batch, index, &[], tell),
            }
        }
    }

    #[inline]
    fn decode_in_waves(&mut self, batch: &mut Batch<'_>, tell: &mut impl FnMut(usize, Outcome, &[usize])) {
        let mut waves = self.waves.take().expect("waves serve the code");
        for indices in batch.chunks(waves.chunk) {
            waves.judge(self.code.design(), batch, indices.clone());
            for index in indices {
                match waves.commit(self.code.design(), batch, index) {
                    Some((outcome, places)) => tell(index, outcome, places),
                    None => self.decode_alone(batch, index, &[], tell),
                }
            }
        }
        self.waves = Some(waves);
    }

    fn decode_in_wide_waves(&mut self, batch: &mut Batch<'_>, tell: &mut Tell<'_>) {
        let mut waves = self.wide_waves.take().expect("waves serve the code");
        for indices in batch.chunks(waves.chunk) {
            let entries = &mut [Ahead::default(); MAX_LANES];
            let ahead =
                waves.look_ahead(self.code.design(), &mut self.corridor, batch, indices.clone(), entries);
            let mut words = ahead.chunks(self.code.interleave());
            for index in indices {
                let ahead = words.next().unwrap_or_default();
                let word = batch.spacing.word(batch.words.view(), index);
                if batch.erased(index).is_empty() && self.corridor.is_clean(self.code.design(), word, ahead) {
                    tell(index, Outcome::success(0), &[]);
                } else {
                    self.decode_alone(batch, index, ahead, tell);
                }
            }
        }
        self.wide_waves = Some(waves);
    }

    fn decode_alone(
        &mut self,
        batch: &mut Batch<'_>,
        index: usize,
        ahead: &[Ahead<'_>],
        tell: &mut Tell<'_>,
    ) {
        let erased = batch.erased(index);
        let word = &mut batch.spacing.word_mut(&mut batch.words, index);
        let report = self.decode_word(word, erased, ahead).unwrap_or_else(Report::from);
        tell(index, report.into(), report.positions());
    }
}

/// Whether all places lie in a word of this length. Comparisons of 64 bits do not vectorise everywhere, but the top
/// bit of a - b says that a < b, if a has none.
#[inline]
fn are_below(places: &[usize], length: usize) -> bool {
    let signs = places.iter().fold(usize::MAX, |signs, &place| signs & place.wrapping_sub(length) & !place);
    signs.leading_ones() > 0
}

/// Is told a word's index, its outcome and the places that changed.
type Tell<'a> = dyn FnMut(usize, Outcome, &[usize]) + 'a;

impl fmt::Debug for Decoder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Decoder")
            .field("code", &self.code)
            .field("algorithm", &self.options.algorithm)
            .finish_non_exhaustive()
    }
}
