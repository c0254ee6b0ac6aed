//! The decoders of the papers, in plain arithmetic over any field. Each is one file.

mod berlekamp_massey;
mod euclid;
mod gao;
mod key_equation;
mod lagrange;
mod patterson;
mod pgz;
mod sugiyama;

use super::plain::Plain;
use super::{Algorithm, Method, Problem, Solver};
use crate::BuildError;
use crate::engine::long;
use crate::plan::Plan;
use crate::prelude::*;

/// The plain form of an algorithm that stays within the designed radius.
pub(super) fn plain(plan: &Plan, algorithm: Algorithm) -> Result<Box<dyn Solver>, BuildError> {
    use lagrange::{Lagrange, Route};
    let method: Box<dyn Method> = match algorithm {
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
        Algorithm::Groebner | Algorithm::GuruswamiSudan => unreachable!("these have their own solvers"),
    };
    Ok(Box::new(Plain::new(plan, method)))
}

/// The algorithm on the kernels, where it has such a form, and else its plain one.
pub(super) fn fastest(plan: &Plan, algorithm: Algorithm) -> Result<Box<dyn Solver>, BuildError> {
    let fast = match algorithm {
        Algorithm::Auto => plan.fast_solver(),
        Algorithm::Gao | Algorithm::GaoLocator => long::gao(plan),
        _ => None,
    };
    fast.map_or_else(|| plain(plan, algorithm), Ok)
}

/// An empty vector with room for any polynomial of a syndrome decoder.
fn scratch<T>(plan: &Plan) -> Vec<T> {
    Vec::with_capacity(2 * plan.checks + 2)
}
