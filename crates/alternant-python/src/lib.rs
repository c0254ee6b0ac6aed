//! The private module `alternant._native`. It trades in tuples and plain buffers; the classes, defaults
//! and docstrings that users see are in `python/alternant`.

mod calls;
mod code;
mod decoder;
mod files;
mod identification;
mod shards;
mod simulation;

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
    use super::code::{Code, families, presets};
    #[pymodule_export]
    use super::decoder::Decoder;
    #[pymodule_export]
    use super::files::{protect, verify};
    #[pymodule_export]
    use super::identification::{identify, identify_pages, identify_stream};
    #[pymodule_export]
    use super::shards::Shards;
    #[pymodule_export]
    use super::simulation::{Simulation, interval};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
