//! Shards, simulation, identification and recovery files.

use std::path::PathBuf;

use alternant::sim::{self, Counts};
use alternant_files::{Error, Options};
use pyo3::exceptions::{PyFileExistsError, PyOSError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rayon::prelude::*;

use crate::code::Code;
use crate::decoder::{Choices, options};
use crate::{invalid, undecoded};

#[pyclass(frozen)]
pub struct Shards(alternant::Shards);

#[pymethods]
impl Shards {
    #[new]
    fn new(data: usize, parity: usize) -> PyResult<Self> {
        alternant::Shards::new(data, parity).map(Self).map_err(invalid)
    }

    fn encode(&self, py: Python<'_>, data: Vec<PyBackedBytes>) -> PyResult<Vec<Vec<u8>>> {
        let mut parity =
            vec![vec![0; data.first().map_or(0, |shard| shard.len())]; self.0.code().designed_distance() - 1];
        py.detach(|| self.0.encode(&data, &mut parity)).map(|()| parity).map_err(invalid)
    }

    fn restore(
        &self,
        py: Python<'_>,
        shards: Vec<Option<PyBackedBytes>>,
        mend: bool,
    ) -> PyResult<(Vec<Vec<u8>>, Vec<usize>)> {
        let length = shards.iter().flatten().next().map_or(0, |shard| shard.len());
        let missing: Vec<usize> = (0..shards.len()).filter(|&index| shards[index].is_none()).collect();
        let mut all: Vec<Vec<u8>> = shards
            .iter()
            .map(|shard| shard.as_ref().map_or_else(|| vec![0; length], |shard| shard.to_vec()))
            .collect();
        let corrupt = py.detach(|| {
            if mend {
                self.0.mend(&mut all, &missing)
            } else {
                self.0.rebuild(&mut all, &missing).map(|()| Vec::new())
            }
        });
        Ok((all, corrupt.map_err(undecoded)?))
    }
}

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

    fn run_parts(&self, py: Python<'_>, start: u64, stop: u64, words: u64, parallel: bool) -> Vec<[u64; 4]> {
        let counts = py.detach(|| {
            if parallel {
                (start..stop)
                    .into_par_iter()
                    .flat_map_iter(|part| self.0.run_parts(part..part + 1, words))
                    .collect()
            } else {
                self.0.run_parts(start..stop, words)
            }
        });
        counts
            .into_iter()
            .map(|counts| [counts.words, counts.failed, counts.miscorrected, counts.undecided])
            .collect()
    }
}

#[pyfunction]
pub fn interval(words: u64, lost: u64) -> (f64, f64) {
    let mut counts = Counts::default();
    (counts.words, counts.failed) = (words, lost);
    counts.interval()
}

#[pyfunction]
pub fn presets() -> Vec<(&'static str, &'static str)> {
    alternant::presets().iter().map(|preset| (preset.name(), preset.summary())).collect()
}

type Found = Result<(String, usize, usize, usize, f64), PyErr>;

fn found(result: Result<alternant::Identification, alternant::IdentifyError>) -> Found {
    let found = result.map_err(|reason| pyo3::exceptions::PyLookupError::new_err(reason.to_string()))?;
    Ok((found.spec, found.words, found.fitting, found.clean, found.log10_chance))
}

#[pyfunction]
pub fn identify(py: Python<'_>, words: Vec<Vec<u32>>) -> Found {
    found(py.detach(|| alternant::identify(&words)))
}

#[pyfunction]
pub fn identify_stream(py: Python<'_>, stream: &[u8], word_bytes: Option<usize>) -> Found {
    found(py.detach(|| alternant::identify_stream(stream, word_bytes)))
}

fn file_error(error: Error) -> PyErr {
    match &error {
        Error::Io { cause, .. } => cause.raw_os_error().map_or_else(
            || PyOSError::new_err(error.to_string()),
            |number| PyOSError::new_err((number, error.to_string())),
        ),
        Error::Exists { .. } => PyFileExistsError::new_err(error.to_string()),
        _ => invalid(error),
    }
}

#[pyfunction]
pub fn protect(
    py: Python<'_>,
    path: PathBuf,
    redundancy: &str,
    force: bool,
) -> PyResult<(PathBuf, u64, usize, u64, Vec<PathBuf>)> {
    let options = Options::new().redundancy(redundancy.parse().map_err(invalid)?).force(force);
    let done = py.detach(|| alternant_files::protect(path, &options)).map_err(file_error)?;
    Ok((done.recovery, done.recovery_bytes, done.files, done.bytes, done.skipped))
}

type Problem = (PathBuf, &'static str, bool, bool, Option<PathBuf>);

#[pyfunction]
pub fn verify(
    py: Python<'_>,
    path: PathBuf,
    repair: bool,
    output: Option<PathBuf>,
) -> PyResult<(Vec<Problem>, usize, bool, u64, u64, f64)> {
    let options = output.into_iter().fold(Options::new(), Options::output);
    let report = py
        .detach(|| {
            if repair {
                alternant_files::repair(path, &options)
            } else {
                alternant_files::verify(path, &options)
            }
        })
        .map_err(file_error)?;
    let problems = report.problems.into_iter().map(|problem| {
        (problem.path, problem.damage.name(), problem.recoverable, problem.newer, problem.backup)
    });
    Ok((
        problems.collect(),
        report.files,
        report.recovery_damaged,
        report.blocks,
        report.damaged_blocks,
        report.margin,
    ))
}
