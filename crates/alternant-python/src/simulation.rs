//! The parts of a simulation.

use std::sync::atomic::Ordering;

use alternant::sim::{self, Counts};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::calls::cancellable;
use crate::code::Code;
use crate::decoder::{Choices, options};
use crate::invalid;

#[pyclass(frozen)]
pub struct Simulation(sim::Simulation);

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        code: &Code,
        channel: &str,
        rate: f64,
        seed: u64,
        burst_length: f64,
        choices: Choices,
    ) -> PyResult<Self> {
        let options = options(choices)?;
        let simulation = channel.parse().and_then(|channel| {
            sim::Simulation::new(&code.0, channel, rate)?
                .seed(seed)
                .burst_length(burst_length)?
                .options(&options)
        });
        simulation.map(Self).map_err(invalid)
    }

    fn part_words(&self) -> u64 {
        self.0.part_words()
    }

    fn theory(&self) -> Option<f64> {
        self.0.theory()
    }

    fn run_parts(
        &self,
        py: Python<'_>,
        start: u64,
        stop: u64,
        words: u64,
        parallel: bool,
    ) -> PyResult<Vec<[u64; 4]>> {
        let counts: Vec<Counts> = if parallel {
            cancellable(py, |cancel| {
                (start..stop)
                    .into_par_iter()
                    .filter(|_| !cancel.load(Ordering::Relaxed))
                    .flat_map_iter(|part| self.0.run_parts(part..part + 1, words))
                    .collect()
            })?
        } else {
            py.detach(|| self.0.run_parts(start..stop, words))
        };
        Ok(counts
            .into_iter()
            .map(|counts| [counts.words, counts.failed, counts.miscorrected, counts.undecided])
            .collect())
    }
}

#[pyfunction]
pub fn interval(words: u64, lost: u64) -> (f64, f64) {
    let mut counts = Counts::default();
    (counts.words, counts.failed) = (words, lost);
    counts.interval()
}
