//! The private module `alternant._native`. It trades in tuples and plain buffers; the classes, defaults
//! and docstrings that users see are in `python/alternant`.

mod code;
mod decoder;
mod tools;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::import_exception!(alternant._errors, Uncorrectable);
pyo3::import_exception!(alternant._errors, BudgetSpent);

fn invalid(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn undecoded(error: alternant::DecodeError) -> PyErr {
    match error {
        alternant::DecodeError::Input(error) => invalid(error),
        alternant::DecodeError::BudgetSpent { .. } => BudgetSpent::new_err(error.to_string()),
        _ => Uncorrectable::new_err(error.to_string()),
    }
}

/// Positions as Python gives them, which may be negative.
fn positions(given: Vec<i128>) -> PyResult<Vec<usize>> {
    given
        .into_iter()
        .map(|position| {
            position.try_into().map_err(|_| invalid(format!("erasure {position} is outside the input")))
        })
        .collect()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::code::Code;
    #[pymodule_export]
    use super::decoder::Decoder;
    #[pymodule_export]
    use super::tools::{Shards, Simulation, identify, identify_stream, interval, presets, protect, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
