//! The adapter that makes a [`Solver`] of a [`Method`].

use super::{Job, Method, Pattern, Problem, Refusal, Solver, Trace, Value};
use crate::plan::Plan;
use crate::prelude::*;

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
        let (points, multipliers) = plan.window(self.word.len());
        let max_errors = job.radius.errors_with(job.erased.len());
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
