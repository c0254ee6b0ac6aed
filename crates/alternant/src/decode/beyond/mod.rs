//! Decoding past the designed radius: searches that list codewords, and the choice among them.

mod erase;
mod exhaustive;
mod groebner;
mod guruswami_sudan;
mod module;
mod table;

use super::classic::{self, Method, Plain, Problem};
use super::{Algorithm, Job, Options, Pattern, Radius, Refusal, Solver, Trace, gate};
use crate::prelude::*;
use crate::{BuildError, Code};

/// About a second of field operations.
const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// The work allowed for a default radius: to find the true distance, or to list-decode one word.
const MODEST: u64 = 100_000_000;

/// The size of one search.
#[derive(Clone, Copy)]
pub(super) struct Size {
    length: usize,
    erasures: usize,
    errors: usize,
}

/// An exact way to find every codeword near a word.
pub(super) trait Search: Send + Sync {
    /// Roughly the field operations for one word; infinite if it cannot do this size.
    fn cost(&self, size: Size) -> f64;

    /// Gives `found` the differences v - c for each codeword c within `problem.max_errors`. It may
    /// repeat one, or add some that are farther.
    fn search(
        &mut self,
        problem: &Problem<'_>,
        found: &mut dyn FnMut(&[u32]),
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal>;
}

/// Searches, of which each word gets the cheapest.
pub(super) struct Searches {
    all: Vec<Box<dyn Search>>,
    budget: f64,
    /// The last size that was priced, and the choice for it.
    choice: Option<([usize; 3], Option<usize>)>,
    /// Whether the radius is only a default, which shrinks to what erasures leave practical.
    elastic: bool,
}

impl Searches {
    fn cheapest(&self, size: Size) -> Option<usize> {
        let costs = self.all.iter().map(|search| search.cost(size)).enumerate();
        costs.filter(|cost| cost.1 <= self.budget).min_by(|a, b| a.1.total_cmp(&b.1)).map(|cost| cost.0)
    }

    /// The most errors, up to those of `size`, that some search can afford.
    fn practical(&self, size: Size) -> Option<usize> {
        let (mut low, mut high) = (0, size.errors + 1);
        while low < high {
            let errors = (low + high) / 2;
            if self.cheapest(Size { errors, ..size }).is_some() { low = errors + 1 } else { high = errors }
        }
        low.checked_sub(1)
    }

    /// Searches as far as the budget allows, and says whether that was the whole radius.
    pub fn run(
        &mut self,
        problem: &Problem<'_>,
        found: &mut dyn FnMut(&[u32]),
        trace: &mut Trace<'_>,
    ) -> Result<bool, Refusal> {
        let (length, erasures) = (problem.word.len(), problem.erased.len());
        let size = Size { length, erasures, errors: problem.max_errors.min(length - erasures) };
        let key = [length, erasures, size.errors];
        let choice = self
            .choice
            .filter(|choice| choice.0 == key)
            .map_or_else(|| self.cheapest(size), |choice| choice.1);
        self.choice = Some((key, choice));
        let errors = if choice.is_some() { Some(size.errors) } else { self.practical(size) };
        if let Some((errors, index)) = errors
            .and_then(|errors| Some((errors, choice.or_else(|| self.cheapest(Size { errors, ..size }))?)))
        {
            let mut within = |differences: &[u32]| {
                if problem.weight(differences) <= errors {
                    found(differences);
                }
            };
            self.all[index].search(&Problem { max_errors: errors, ..*problem }, &mut within, trace)?;
        }
        Ok(choice.is_some() || self.elastic)
    }
}

/// A way to decode and its radius, or nothing if a classic decoder serves.
type Chosen<T> = Result<Option<(T, Radius)>, BuildError>;

/// With `must_list`, a radius that only Gröbner bases reach is refused.
pub(super) fn searches(code: &Code, options: &Options, must_list: bool) -> Chosen<Searches> {
    let (plan, punctured) = (code.plan(), code.design().layout.punctured.len());
    let (designed, length) = ((plan.checks - punctured) / 2, plan.length());
    let (asked, budget) = (
        options.max_errors.map(|errors| errors.min(length - punctured)),
        options.budget.unwrap_or(DEFAULT_BUDGET),
    );
    let lister = || Box::new(guruswami_sudan::GuruswamiSudan::new(plan));
    let all: Vec<Box<dyn Search>> = match (options.algorithm, asked.filter(|&errors| errors > designed)) {
        (Algorithm::GuruswamiSudan, _) => vec![lister()],
        (Algorithm::Groebner, _) => refuse!(
            "algorithm",
            "groebner finds the nearest codeword and makes no list; use guruswami-sudan or auto"
        ),
        (_, None) => return Ok(None),
        (Algorithm::Auto, Some(errors)) => {
            let mut all: Vec<Box<dyn Search>> = vec![
                lister(),
                Box::new(erase::Erase::new(plan)),
                Box::new(exhaustive::Exhaustive::new(code)),
            ];
            all.extend(
                table::Table::new(plan, errors).filter(|_| punctured == 0).map(|table| Box::new(table) as _),
            );
            all
        }
        (algorithm, Some(_)) => refuse!(
            "max-errors",
            "{algorithm} corrects at most {designed} errors in this code; for more use auto, groebner or guruswami-sudan"
        ),
    };
    let budget = if asked.is_none() && options.budget.is_none() { MODEST } else { budget };
    let searches = Searches { all, budget: budget as f64, choice: None, elastic: asked.is_none() };
    let size = Size { length, erasures: punctured, errors: asked.unwrap_or(length - punctured) };
    let errors = match (searches.practical(size), asked) {
        (Some(most), None) if most >= designed => most,
        (most, Some(errors)) if most == asked || (options.algorithm == Algorithm::Auto && !must_list) => {
            errors
        }
        (Some(most), Some(errors)) => refuse!(
            "max-errors",
            "{errors} errors are past the Johnson radius or the work budget; the largest practical radius is {most}"
        ),
        _ => refuse!("algorithm", "the code is too long for list decoding within the work budget"),
    };
    Ok(Some((searches, Radius { weight: usize::MAX, errors, erasures: length - code.design().dimension })))
}

pub(super) fn solver(code: &Code, options: &Options) -> Chosen<Box<dyn Solver>> {
    let (plan, budget) = (code.plan(), options.budget.unwrap_or(DEFAULT_BUDGET));
    if options.algorithm == Algorithm::Groebner {
        let method = groebner::Groebner::new(code, budget)?;
        let weight = if options.max_errors.is_some() {
            usize::MAX
        } else {
            code.distance_of(|word| word, &[], MODEST).lower - 1
        };
        let errors = options.max_errors.unwrap_or(usize::MAX).min(plan.length());
        let radius = Radius { weight, errors, erasures: weight.min(plan.length() - code.design().dimension) };
        return Ok(Some((Box::new(Plain::new(plan, Box::new(method))), radius)));
    }
    let Some((searches, radius)) = searches(code, options, false)? else { return Ok(None) };
    if options.algorithm != Algorithm::Auto {
        return Ok(Some((
            Box::new(Plain::new(plan, Box::new(Nearest { searches, last_resort: None }))),
            radius,
        )));
    }
    let last_resort = groebner::Groebner::new(code, budget).ok();
    let size =
        Size { length: plan.length(), erasures: code.design().layout.punctured.len(), errors: radius.errors };
    if let (None, None) = (&last_resort, searches.cheapest(size)) {
        let most = searches.practical(size).unwrap_or(0).max((code.designed_distance() - 1) / 2);
        refuse!(
            "max-errors",
            "no exact method reaches {} errors in a code this long; the largest practical radius is {most}",
            radius.errors
        );
    }
    let second = Plain::new(plan, Box::new(Nearest { searches, last_resort }));
    Ok(Some((
        Box::new(ClassicFirst { first: classic::fastest(plan, Algorithm::Auto)?, second, answered: false }),
        radius,
    )))
}

/// Picks the nearest of the codewords that a search lists.
struct Nearest {
    searches: Searches,
    /// For words that the searches cannot afford.
    last_resort: Option<groebner::Groebner>,
}

const TIE: Refusal = Refusal::Uncorrectable("several codewords are equally near");
const NONE_NEAR: Refusal = Refusal::Uncorrectable("no codeword lies within the radius");

impl Method for Nearest {
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let (mut least, mut tied) = (usize::MAX, false);
        let mut keep_nearest = |differences: &[u32]| {
            let weight = problem.weight(differences);
            if weight < least {
                errors.copy_from_slice(differences);
                (least, tied) = (weight, false);
            }
            tied |= weight == least && differences != errors;
        };
        // What is nearest within a smaller radius is nearest within the whole.
        match (self.searches.run(problem, &mut keep_nearest, trace)?, &mut self.last_resort) {
            _ if tied => Err(TIE),
            _ if least < usize::MAX => Ok(()),
            (true, _) => Err(NONE_NEAR),
            (false, Some(groebner)) => groebner.solve(problem, errors, trace),
            (false, None) => Err(Refusal::BudgetSpent),
        }
    }
}

/// A codeword within the designed radius is the nearest, so most words need no search.
struct ClassicFirst {
    first: Box<dyn Solver>,
    second: Plain,
    answered: bool,
}

impl Solver for ClassicFirst {
    fn propose(
        &mut self,
        job: &Job<'_>,
        pattern: &mut Pattern,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let designed = Job {
            radius: Radius { weight: job.plan.checks, erasures: job.plan.checks, ..job.radius },
            ..*job
        };
        self.answered = !trace.is_on() && gate::judge(&mut *self.first, &designed, pattern, trace).is_ok();
        if self.answered {
            // The gate has turned the values into symbols.
            pattern.values[..pattern.count]
                .iter_mut()
                .for_each(|value| *value = job.plan.alphabet.element(*value));
            return Ok(());
        }
        pattern.count = 0;
        self.second.propose(job, pattern, trace)
    }

    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        if self.answered {
            self.first.reproduces(job, positions, values)
        } else {
            self.second.reproduces(job, positions, values)
        }
    }

    fn traces(&self) -> bool {
        true
    }
}
