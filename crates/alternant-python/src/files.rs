//! Recovery files.

use std::path::PathBuf;

use alternant_files::{Error, Options};
use pyo3::exceptions::{PyFileExistsError, PyOSError};
use pyo3::prelude::*;

use crate::calls::cancellable;
use crate::invalid;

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

type Protection = (PathBuf, u64, usize, u64, Vec<PathBuf>, Vec<PathBuf>, Option<PathBuf>);

#[pyfunction]
pub fn protect(py: Python<'_>, path: PathBuf, redundancy: &str, force: bool) -> PyResult<Protection> {
    let options = Options::new().redundancy(redundancy.parse().map_err(invalid)?).force(force);
    let done = cancellable(py, |flag| alternant_files::protect(path, &options.cancel_flag(flag)))?
        .map_err(file_error)?;
    Ok((done.recovery, done.recovery_bytes, done.files, done.bytes, done.skipped, done.suspect, done.backup))
}

type Problem = (PathBuf, &'static str, bool, bool, Option<PathBuf>, Option<PathBuf>);
type Report = (Vec<Problem>, usize, usize, bool, u64, u64, f64);

#[pyfunction]
pub fn verify(py: Python<'_>, path: PathBuf, repair: bool, output: Option<PathBuf>) -> PyResult<Report> {
    let options = output.into_iter().fold(Options::new(), Options::output);
    let report = cancellable(py, |flag| {
        let options = options.cancel_flag(flag);
        if repair { alternant_files::repair(path, &options) } else { alternant_files::verify(path, &options) }
    })?
    .map_err(file_error)?;
    let problems = report.problems.into_iter().map(|problem| {
        (
            problem.path,
            problem.damage.name(),
            problem.recoverable,
            problem.newer,
            problem.found,
            problem.backup,
        )
    });
    Ok((
        problems.collect(),
        report.files,
        report.unprotected,
        report.recovery_damaged,
        report.blocks,
        report.damaged_blocks,
        report.margin,
    ))
}
