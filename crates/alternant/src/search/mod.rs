//! Decoding past the designed radius: which methods serve a code at a radius, and what is refused.

mod erase;
mod exhaustive;
mod groebner;
mod guruswami_sudan;
mod module;
mod nearest;
mod searches;
pub(crate) mod soft;
mod table;

use nearest::Nearest;
pub(crate) use searches::Searches;
use searches::{Search, Size};

use crate::gate::Attempt;
use crate::locate::{self, Bound, Method, Plain};
use crate::prelude::*;
use crate::{Algorithm, BuildError, Code, Options};

/// About a second of field operations.
const DEFAULT_BUDGET: u64 = 1_000_000_000;
/// The work allowed for a default radius: to find the true distance, or to list-decode one word.
const MODEST: u64 = 100_000_000;

/// The searches and their bound, or nothing if the designed radius is enough. With `must_list`, a
/// radius that only Gröbner bases reach is refused.
pub(crate) fn searches(
    code: &Code,
    options: &Options,
    must_list: bool,
) -> Result<Option<(Searches, Bound)>, BuildError> {
    let plan = code.plan();
    let punctured = code.design().layout.punctured.len();
    let designed = (plan.checks - punctured) / 2;
    let length = plan.length();
    let asked =
        options.max_errors.map(|errors| errors.min(length - punctured + code.design().layout.extra_bits()));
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
    Ok(Some((searches, Bound { weight: usize::MAX, errors, erasures: fillable(code) })))
}

/// The most erasures that can leave a codeword determined.
fn fillable(code: &Code) -> usize {
    let layout = &code.design().layout;
    layout.parity + layout.extra_bits()
}

/// What a decoder tries on each codeword, in turn. The last has the widest bound.
pub(crate) fn attempts(code: &Code, options: &Options) -> Result<Vec<Attempt>, BuildError> {
    let plan = code.plan();
    let budget = options.budget.unwrap_or(DEFAULT_BUDGET);
    let max_errors = options.max_errors.unwrap_or(usize::MAX);
    let by = |method: Box<dyn Method>, bound| Attempt {
        locator: Box::new(Plain::new(plan, method, bound)),
        bound,
    };
    if options.algorithm == Algorithm::Groebner {
        let method = groebner::Groebner::new(code, budget)?;
        let weight = match options.max_errors {
            Some(_) => usize::MAX,
            None => code.distance_of(|word| word, &[], MODEST).lower - 1,
        };
        let errors = max_errors.min(plan.length() + code.design().layout.extra_bits());
        return Ok(vec![by(
            Box::new(method),
            Bound { weight, errors, erasures: weight.min(fillable(code)) },
        )]);
    }
    let Some((searches, bound)) = searches(code, options, false)? else {
        let locator = locate::named(plan, options.algorithm)?;
        return Ok(vec![Attempt { locator, bound: Bound::designed(plan, max_errors) }]);
    };
    if options.algorithm != Algorithm::Auto {
        return Ok(vec![by(Box::new(Nearest { searches, last_resort: None }), bound)]);
    }
    let last_resort = groebner::Groebner::new(code, budget).ok();
    let erasures = code.design().layout.punctured.len();
    let size = Size { length: plan.length(), erasures, errors: bound.errors };
    if last_resort.is_none() && searches.cheapest(size).is_none() {
        let most = searches.practical(size).unwrap_or(0).max((code.designed_distance() - 1) / 2);
        refuse!(
            "max-errors",
            "no exact method reaches {} errors in a code this long; the largest practical radius is {most}",
            bound.errors
        );
    }
    // A codeword within the designed radius is the nearest, so most words need no search.
    let designed = Attempt { locator: locate::fastest(plan), bound: Bound::designed(plan, bound.errors) };
    Ok(vec![designed, by(Box::new(Nearest { searches, last_resort }), bound)])
}
