//! List decoding: every codeword within a radius.

use core::fmt;

use super::beyond::{self, Searches};
use super::pipeline::{self, Pipeline};
use super::plain::Received;
use super::{Decoder, Job, Options, Refusal, Trace, gate};
use crate::prelude::*;
use crate::symbol::{Symbols, SymbolsMut};
use crate::{BuildError, Code, DecodeError, Symbol};

/// Lists every codeword within [`Options::max_errors`] of a word, which it never changes.
///
/// ```
/// use alternant::{Code, Options};
///
/// let code: Code = "lagrange:field=7,n=7,k=1".parse()?;
/// let mut lister = code.lister(&Options::new().max_errors(4))?;
/// assert_eq!(lister.list(&[5_u8, 5, 5, 2, 2, 2, 2], &[])?, [[2; 7], [5; 7]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Lister {
    /// It checks the input, and within the designed radius it finds the one codeword.
    decoder: Decoder,
    beyond: Option<(Searches, Pipeline, Received)>,
}

impl Lister {
    pub(crate) fn new(code: &Code, options: &Options) -> Result<Self, BuildError> {
        let Some((searches, radius)) = beyond::searches(code, options, true)? else {
            return Ok(Self { decoder: Decoder::new(code, options)?, beyond: None });
        };
        if code.interleave() > 1 {
            refuse!("interleave", "a list is for one codeword; take the interleaved ones apart first");
        }
        Ok(Self {
            decoder: code.decoder(),
            beyond: Some((searches, Pipeline::new(code.design(), radius), Received::new(code.plan()))),
        })
    }

    /// The codewords, nearest first; those equally near ascend. Erased positions do not count as errors.
    pub fn list<S: Symbol>(&mut self, word: &[S], erased: &[usize]) -> Result<Vec<Vec<S>>, DecodeError> {
        self.decoder.check(S::wrap(word), erased)?;
        let codewords = self.run(word.iter().map(|&symbol| symbol.into()).collect(), erased)?;
        Ok(codewords.into_iter().map(|codeword| codeword.into_iter().map(S::narrow).collect()).collect())
    }

    fn run(&mut self, mut word: Vec<u32>, erased: &[usize]) -> Result<Vec<Vec<u32>>, DecodeError> {
        let Some((searches, pipeline, received)) = &mut self.beyond else {
            return Ok(if self.decoder.decode(&mut word, erased).is_ok() { vec![word] } else { Vec::new() });
        };
        let design = self.decoder.code().design();
        let mut candidates = Vec::new();
        let mut symbols = 0;
        pipeline.erasures.mark(erased);
        let lane = pipeline.gather(design, Symbols::U32(&word), 0, true);
        let Pipeline { radius, erasures, pattern, staged, lane: codeword, lane_erased, .. } = pipeline;
        let job = Job::new(&design.plan, Symbols::U32(codeword), lane_erased, *radius);
        let mut keep = |differences: &[u32]| {
            symbols += differences.len();
            if symbols <= MAX_SYMBOLS {
                candidates.push(differences.to_vec());
            }
        };
        if !searches.run(&received.load(&job), &mut keep, &mut Trace::default())? || symbols > MAX_SYMBOLS {
            return Err(Refusal::BudgetSpent.into());
        }
        let mut listed = Vec::new();
        for mut differences in candidates {
            pattern.count = 0;
            Received::pattern(&job, &mut differences, pattern)?;
            let accepted =
                gate::check(&job, pattern, |positions, values| received.reproduces(&job, positions, values))?;
            let spare = radius.errors - accepted.errors;
            staged.clear();
            if pipeline::stage(
                design,
                staged,
                accepted,
                (lane, &mut codeword.clone()),
                Symbols::U32(&word),
                (erasures, spare),
            )
            .is_ok()
            {
                let mut corrected = word.clone();
                listed
                    .push((staged.commit(&mut SymbolsMut::U32(&mut corrected)).positions().len(), corrected));
            }
        }
        listed.sort_unstable();
        listed.dedup();
        Ok(listed.into_iter().map(|entry| entry.1).collect())
    }
}

/// The most symbols in one list.
const MAX_SYMBOLS: usize = 1 << 23;

impl fmt::Debug for Lister {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Lister").field("code", self.decoder.code()).finish_non_exhaustive()
    }
}
