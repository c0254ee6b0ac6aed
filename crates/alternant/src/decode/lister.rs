//! List decoding: every codeword within a radius.

use core::fmt;

use super::Decoder;
use super::corridor::Corridor;
use crate::locate::{Bound, ProblemScratch, Refusal};
use crate::prelude::*;
use crate::search::{self, Searches};
use crate::symbol::{Symbols, SymbolsMut};
use crate::trace::Trace;
use crate::{BuildError, Code, DecodeError, Options, Symbol, syndromes};

/// The most symbols in one list.
const MAX_SYMBOLS: usize = 1 << 23;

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
    code: Code,
    reach: Reach,
}

enum Reach {
    /// There is at most one codeword, which a decoder finds.
    Designed(Box<Decoder>),
    Beyond(Box<Beyond>),
}

struct Beyond {
    searches: Searches,
    corridor: Corridor,
    problem: ProblemScratch,
}

impl Lister {
    pub(super) fn new(code: &Code, options: &Options) -> Result<Self, BuildError> {
        if options.joint {
            refuse!("joint", "a list is for one codeword, within a radius");
        }
        let options = &options.for_hard_decoding()?;
        let reach = match search::searches(code, options, true)? {
            None => {
                let mut decoder = Decoder::new(code, options)?;
                decoder.corridor.finds_blanks = false;
                Reach::Designed(Box::new(decoder))
            }
            Some(_) if code.interleave() > 1 => {
                refuse!("interleave", "a list is for one codeword; take the interleaved ones apart first")
            }
            Some((searches, bound)) => {
                // A list need not single out one codeword, so any number of erasures will do.
                let bound = Bound { erasures: code.plan().length(), ..bound };
                let corridor = Corridor::new(code.design(), syndromes::checker(code.plan()), bound);
                Reach::Beyond(Box::new(Beyond {
                    searches,
                    corridor,
                    problem: ProblemScratch::new(code.plan()),
                }))
            }
        };
        Ok(Self { code: code.clone(), reach })
    }

    /// The codewords, nearest first; those equally near ascend. Erased positions do not count as errors.
    pub fn list<S: Symbol>(&mut self, word: &[S], erased: &[usize]) -> Result<Vec<Vec<S>>, DecodeError> {
        match &mut self.reach {
            Reach::Designed(decoder) => {
                let mut codeword = word.to_vec();
                match decoder.decode(&mut codeword, erased) {
                    Ok(_) => Ok(vec![codeword]),
                    Err(DecodeError::Uncorrectable {}) => Ok(Vec::new()),
                    Err(error) => Err(error),
                }
            }
            Reach::Beyond(beyond) => {
                let codewords = beyond.list(&self.code, S::wrap(word), erased)?;
                Ok(codewords
                    .into_iter()
                    .map(|codeword| codeword.into_iter().map(S::narrow).collect())
                    .collect())
            }
        }
    }
}

impl Beyond {
    fn list(
        &mut self,
        code: &Code,
        word: Symbols<'_>,
        erased: &[usize],
    ) -> Result<Vec<Vec<u32>>, DecodeError> {
        self.corridor.check(code, word, erased)?;
        let Corridor { gate, bound, erasures, gathered, staged, .. } = &mut self.corridor;
        erasures.mark(erased);
        let (received, map) = gathered.received(code.design(), word, erasures, 0);
        gate.load(&received);
        let problem = self.problem.pose(&received, gate.checker.syndromes(), bound.errors);

        let mut solutions = Vec::new();
        let mut symbols = 0;
        let mut keep = |differences: &[u32]| {
            symbols += differences.len();
            if symbols <= MAX_SYMBOLS {
                solutions.push(differences.to_vec());
            }
        };
        if !self.searches.run(&problem, &mut keep, &mut Trace::default())? || symbols > MAX_SYMBOLS {
            return Err(Refusal::BudgetSpent.into());
        }

        let mut listed = Vec::new();
        for mut solution in solutions {
            staged.clear();
            staged.add(&gate.judge_solution(&received, &mut solution, *bound)?, map, 0);
            let mut corrected: Vec<u32> = (0..word.len()).map(|place| word.get(place)).collect();
            let changes = staged.commit(code.plan(), &mut SymbolsMut::U32(&mut corrected)).positions().len();
            listed.push((changes, corrected));
        }
        listed.sort_unstable();
        listed.dedup();
        Ok(listed.into_iter().map(|entry| entry.1).collect())
    }
}

impl fmt::Debug for Lister {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Lister").field("code", &self.code).finish_non_exhaustive()
    }
}
