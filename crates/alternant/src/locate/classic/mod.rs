//! The decoders of the papers, in plain arithmetic over any field. Each is one file.

mod berlekamp_massey;
mod euclid;
mod evaluator;
mod gao;
mod key_equation;
mod lagrange;
mod patterson;
mod pgz;
mod sugiyama;

use super::{Method, Problem, Refusal};
use crate::plan::Plan;
use crate::prelude::*;
use crate::{Algorithm, BuildError};

/// An algorithm that stays within the designed radius.
pub(super) fn method(plan: &Plan, algorithm: Algorithm) -> Result<Box<dyn Method>, BuildError> {
    use lagrange::{Lagrange, Route};
    Ok(match algorithm {
        Algorithm::Auto | Algorithm::BerlekampMassey => {
            Box::new(berlekamp_massey::BerlekampMassey::new(plan))
        }
        Algorithm::Sugiyama => Box::new(sugiyama::Sugiyama::new(plan)),
        Algorithm::Gao | Algorithm::GaoLocator => {
            Box::new(gao::Gao::new(plan, algorithm == Algorithm::GaoLocator)?)
        }
        Algorithm::Pgz => Box::new(pgz::Pgz::new(plan)?),
        Algorithm::Lagrange => Box::new(Lagrange::new(plan, Route::Streaming)),
        Algorithm::LagrangeParallel => Box::new(Lagrange::new(plan, Route::Parallel)),
        Algorithm::LagrangeA2 => Box::new(Lagrange::new(plan, Route::A2)),
        Algorithm::LagrangeA3 => Box::new(Lagrange::new(plan, Route::A3)),
        Algorithm::Patterson => Box::new(patterson::Patterson::new(plan)?),
        Algorithm::Groebner | Algorithm::GuruswamiSudan => unreachable!("these are searches"),
    })
}

/// An empty vector with room for any polynomial of a syndrome decoder.
fn scratch<T>(plan: &Plan) -> Vec<T> {
    Vec::with_capacity(2 * plan.checks + 2)
}
