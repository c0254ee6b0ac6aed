//! The parts of a simulation.

use alternant::sim::{self, Counts};
use pyo3::prelude::*;

use crate::calls::{abandonable, in_pool};
use crate::code::Code;
use crate::decoder::Choices;
use crate::invalid;

#[pyclass(frozen)]
pub struct Simulation(sim::Simulation);

pub fn numbers(counts: Counts) -> [u64; 5] {
    [counts.words, counts.failed, counts.miscorrected, counts.undecided, counts.inferred]
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        code: &Bound<'_, Code>,
        channel: &str,
        rate: f64,
        seed: u64,
        burst_length: f64,
        choices: Choices,
        is_soft: bool,
    ) -> PyResult<Self> {
        let options = choices.options()?;
        let channel = channel.parse().map_err(invalid)?;
        let simulation = sim::Simulation::new(&code.get().0, channel, rate).map_err(invalid)?;
        let simulation = simulation.seed(seed).burst_length(burst_length).map_err(invalid)?;
        let simulation = simulation.soft(is_soft).map_err(invalid)?;
        abandonable(code.py(), move |_| simulation.options(&options))?.map(Self).map_err(invalid)
    }

    fn part_words(&self) -> u64 {
        self.0.part_words()
    }

    fn theory(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        let simulation = self.0.clone();
        abandonable(py, move |_| simulation.theory())
    }

    /// A whole run, on all cores.
    fn run(&self, py: Python<'_>, words: u64, enough: Option<u64>) -> PyResult<[u64; 5]> {
        let simulation = self.0.clone();
        let counts = abandonable(py, move |flag| {
            in_pool(|| simulation.cancel_flag(flag).run(words, enough, &mut |_| ()))
        })??;
        Ok(numbers(counts))
    }

    /// Some parts of a run, on one core.
    fn run_parts(&self, py: Python<'_>, start: u64, stop: u64, words: u64) -> PyResult<Vec<[u64; 5]>> {
        let simulation = self.0.clone();
        let parts = abandonable(py, move |flag| simulation.cancel_flag(flag).run_parts(start..stop, words))?;
        Ok(parts.into_iter().map(numbers).collect())
    }
}

#[pyfunction]
pub fn interval(words: u64, lost: u64) -> (f64, f64) {
    let mut counts = Counts::default();
    counts.words = words;
    counts.failed = lost;
    counts.interval()
}
