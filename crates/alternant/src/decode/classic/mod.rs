//! The decoders of the papers, in plain arithmetic over any field. Each is one file.
//!
//! With z_i = h_i (v_i - c_i), the syndromes are S_j = sum of z_i a_i^j. Γ and Λ are the monic
//! polynomials whose roots are the points of the erasures and of the errors; ν and σ are their reverses.

mod berlekamp_massey;
mod euclid;
mod gao;
mod key_equation;
mod lagrange;
mod patterson;
mod pgz;
mod sugiyama;

use super::{Algorithm, Job, Pattern, Refusal, Solver, Trace, Value};
use crate::BuildError;
use crate::algebra::poly;
use crate::engine::long;
use crate::field::Gf;
use crate::plan::Plan;
use crate::prelude::*;

/// One codeword, as field elements with zeros at the erasures.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub plan: &'a Plan,
    pub field: &'a Gf,
    pub points: &'a [u32],
    pub multipliers: &'a [u32],
    pub word: &'a [u32],
    pub erased: &'a [usize],
    pub syndromes: &'a [u32],
    /// The most errors that the gate will accept.
    pub max_errors: usize,
}

/// A decoding algorithm, with its scratch.
pub(super) trait Method: Send + Sync {
    /// Writes v_i - c_i to `errors`, which comes zeroed.
    fn solve(
        &mut self,
        problem: &Problem<'_>,
        errors: &mut [u32],
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal>;
}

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

/// A word's elements and syndromes, for plain methods and for checking what they find.
pub(super) struct Received {
    word: Vec<u32>,
    syndromes: Vec<u32>,
    check: Vec<u32>,
}

impl Received {
    pub fn new(plan: &Plan) -> Self {
        Self {
            word: Vec::with_capacity(plan.length()),
            syndromes: vec![0; plan.checks],
            check: vec![0; plan.checks],
        }
    }

    pub fn load<'a>(&'a mut self, job: &Job<'a>) -> Problem<'a> {
        let plan = job.plan;
        self.word.clear();
        self.word.extend((0..job.word.len()).map(|position| plan.alphabet.element(job.word.get(position))));
        job.erased.iter().for_each(|&position| self.word[position] = 0);
        match job.syndromes {
            Some(syndromes) => self.syndromes.copy_from_slice(syndromes),
            None => plan.syndromes(&self.word, &mut self.syndromes),
        }
        let ((points, multipliers), max_errors) =
            (plan.window(self.word.len()), job.radius.errors_with(job.erased.len()));
        Problem {
            plan,
            field: plan.gf(),
            points,
            multipliers,
            word: &self.word,
            erased: job.erased,
            syndromes: &self.syndromes,
            max_errors,
        }
    }

    /// Turns differences from the loaded word into a pattern for the word as given.
    pub fn pattern(job: &Job<'_>, errors: &mut [u32], pattern: &mut Pattern) -> Result<(), Refusal> {
        for &position in job.erased {
            errors[position] =
                job.plan.gf().add(errors[position], job.plan.alphabet.element(job.word.get(position)));
        }
        pattern.push_dense(job.erased, errors.iter().copied())
    }

    pub fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        let (plan, field) = (job.plan, job.plan.gf());
        self.check.fill(0);
        for (&position, &value) in positions.iter().zip(values) {
            // The syndromes are those of the word with its erasures zeroed.
            let zeroed = field.sub(plan.alphabet.element(job.word.get(position)), self.word[position]);
            plan.add_column(&mut self.check, job.first + position, field.sub(value, zeroed));
        }
        self.check == self.syndromes
    }
}

/// Makes a solver of a method.
pub(super) struct Plain {
    method: Box<dyn Method>,
    received: Received,
    errors: Vec<u32>,
}

impl Plain {
    pub fn new(plan: &Plan, method: Box<dyn Method>) -> Self {
        Self { method, received: Received::new(plan), errors: Vec::with_capacity(plan.length()) }
    }
}

impl Solver for Plain {
    fn propose(
        &mut self,
        job: &Job<'_>,
        pattern: &mut Pattern,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        let problem = self.received.load(job);
        self.errors.clear();
        self.errors.resize(problem.word.len(), 0);
        if trace.is_on()
            || job.erased.len() > job.plan.checks
            || problem.syndromes.iter().any(|&syndrome| syndrome != 0)
        {
            self.method.solve(&problem, &mut self.errors, trace)?;
        }
        if trace.is_on() {
            let positions: Vec<usize> =
                problem.unerased().filter(|&position| self.errors[position] != 0).collect();
            let values: Vec<u32> = positions.iter().map(|&position| self.errors[position]).collect();
            let filled: Vec<u32> =
                job.erased.iter().map(|&position| problem.field.neg(self.errors[position])).collect();
            let found = [
                ("error_positions", Value::Positions(&positions)),
                ("error_values", Value::Elements(&values)),
                ("erased_symbols", Value::Elements(&filled)),
            ];
            trace.step(
                "errors",
                "The errors, as received minus sent",
                &found[..if filled.is_empty() { 2 } else { 3 }],
            );
        }
        Received::pattern(job, &mut self.errors, pattern)
    }

    fn reproduces(&mut self, job: &Job<'_>, positions: &[usize], values: &[u32]) -> bool {
        self.received.reproduces(job, positions, values)
    }

    fn traces(&self) -> bool {
        true
    }
}

/// An empty vector with room for any polynomial of a syndrome decoder.
fn scratch<T>(plan: &Plan) -> Vec<T> {
    Vec::with_capacity(2 * plan.checks + 2)
}

impl Problem<'_> {
    pub fn unerased(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.word.len()).filter(|position| self.erased.binary_search(position).is_err())
    }

    /// How many of the unerased positions differ.
    pub fn weight(&self, differences: &[u32]) -> usize {
        differences.iter().filter(|&&value| value != 0).count()
            - self.erased.iter().filter(|&&position| differences[position] != 0).count()
    }

    pub fn erased_points(&self) -> impl Iterator<Item = u32> {
        self.erased.iter().map(|&position| self.points[position])
    }

    pub fn show_syndromes(&self, trace: &mut Trace<'_>) {
        trace.step(
            "syndromes",
            "Syndromes S_j = sum of v_i h_i a_i^j, with erased symbols as 0",
            &[("syndromes", Value::Elements(self.syndromes))],
        );
    }

    /// Sets Γ, and the r - s syndromes T_j = sum of Γ_u S_(j+u), in which the erasures cancel.
    fn reduce_syndromes(&self, gamma: &mut Vec<u32>, reduced: &mut Vec<u32>) {
        poly::set_roots(self.field, gamma, self.erased_points());
        reduced.clear();
        reduced.extend(self.syndromes.windows(gamma.len()).map(|window| self.field.dot(gamma, window)));
    }

    /// Sets `roots` to the unerased positions whose points are roots, which must be as many as the degree.
    fn find_roots(
        &self,
        locator: &[u32],
        roots: &mut Vec<usize>,
        trace: &mut Trace<'_>,
    ) -> Result<(), Refusal> {
        roots.clear();
        roots.extend(
            self.unerased()
                .filter(|&position| poly::evaluate(self.field, locator, self.points[position]) == 0),
        );
        trace.step(
            "roots",
            "Positions whose points are roots of the monic locator",
            &[("monic_locator", Value::Polynomial(locator)), ("roots", Value::Positions(roots))],
        );
        if roots.len() + 1 == locator.len() { Ok(()) } else { Err(Refusal::ROOTS) }
    }
}
