//! Decoding past the designed radius: which methods serve a code at a radius, and what is refused.

mod erase;
mod exhaustive;
mod groebner;
mod guruswami_sudan;
mod module;
mod nearest;
mod search;
mod table;

use nearest::{ClassicFirst, Nearest};
pub(super) use search::Searches;
use search::{Search, Size};

use super::plain::Plain;
use super::{Algorithm, Options, Radius, Refusal, Solver, classic};
use crate::prelude::*;
use crate::{BuildError, Code};

/// About a second of field operations.
const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// The work allowed for a default radius: to find the true distance, or to list-decode one word.
const MODEST: u64 = 100_000_000;

/// A way to decode and its radius, or nothing if a classic decoder serves.
type Chosen<T> = Result<Option<(T, Radius)>, BuildError>;

/// With `must_list`, a radius that only Gröbner bases reach is refused.
pub(super) fn searches(code: &Code, options: &Options, must_list: bool) -> Chosen<Searches> {
    let plan = code.plan();
    let punctured = code.design().layout.punctured.len();
    let (designed, length) = ((plan.checks - punctured) / 2, plan.length());
    let asked = options.max_errors.map(|errors| errors.min(length - punctured));
    let budget = options.budget.unwrap_or(DEFAULT_BUDGET);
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
    let searches = Searches::new(all, budget, asked.is_none());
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
    let plan = code.plan();
    let budget = options.budget.unwrap_or(DEFAULT_BUDGET);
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
        Box::new(ClassicFirst::new(classic::fastest(plan, Algorithm::Auto)?, second, plan.checks)),
        radius,
    )))
}

const TIE: Refusal = Refusal::Uncorrectable("several codewords are equally near");
const NONE_NEAR: Refusal = Refusal::Uncorrectable("no codeword lies within the radius");
