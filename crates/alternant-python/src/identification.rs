//! Finding the code of captured words.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::calls::abandonable;

pub type Fields = (String, usize, usize, usize, f64, Vec<String>);
type Found = PyResult<Fields>;

pub fn fields(found: alternant::Identification) -> Fields {
    (found.name, found.words, found.fitting, found.clean, found.log10_chance, found.notes)
}

fn found(result: Result<alternant::Identification, alternant::IdentifyError>) -> Found {
    result.map(fields).map_err(|reason| pyo3::exceptions::PyLookupError::new_err(reason.to_string()))
}

#[pyfunction]
pub fn identify(py: Python<'_>, words: Vec<Vec<u32>>) -> Found {
    found(abandonable(py, move |_| alternant::identify(&words))?)
}

#[pyfunction]
pub fn identify_stream(py: Python<'_>, stream: PyBackedBytes, word_bytes: Option<usize>) -> Found {
    found(abandonable(py, move |_| alternant::identify_stream(&stream, word_bytes))?)
}

#[pyfunction]
pub fn identify_pages(py: Python<'_>, dump: PyBackedBytes, page: usize, spare: usize) -> Found {
    found(abandonable(py, move |_| alternant::identify_pages(&dump, page, spare))?)
}
