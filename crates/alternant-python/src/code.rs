//! A code: its parameters, and encoding.

use alternant::{InputError, Symbol};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::calls::abandonable;
use crate::invalid;

/// Input of this many bytes is worth giving up the interpreter lock for.
pub const LARGE: usize = 1 << 14;

#[pyclass(frozen)]
pub struct Code(pub alternant::Code);

/// A contiguous array with a word or a message in each row.
#[derive(FromPyObject)]
pub enum Rows<'py> {
    U8(PyReadonlyArray2<'py, u8>),
    U16(PyReadonlyArray2<'py, u16>),
    U32(PyReadonlyArray2<'py, u32>),
}

/// Runs `work`, and lets other threads run meanwhile if it is `large`.
pub fn detached<T: Send>(py: Python<'_>, large: bool, work: impl FnOnce() -> T + Send) -> T {
    if large { py.detach(work) } else { work() }
}

/// A new array of `rows` by `columns`, which `fill` writes without the interpreter lock.
pub fn filled<'py, S: Element + Symbol>(
    py: Python<'py>,
    [rows, columns]: [usize; 2],
    fill: impl FnOnce(&mut [S]) -> Result<(), InputError> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let mut symbols = Vec::new();
    symbols
        .try_reserve_exact(rows.saturating_mul(columns))
        .map_err(|error| pyo3::exceptions::PyMemoryError::new_err(error.to_string()))?;
    py.detach(|| {
        symbols.resize(rows * columns, S::default());
        fill(&mut symbols)
    })
    .map_err(invalid)?;
    let array: Bound<'py, PyArray2<S>> = PyArray1::from_vec(py, symbols).reshape([rows, columns])?;
    Ok(array.into_any())
}

fn encode_rows<'py, S: Element + Symbol>(
    code: &alternant::Code,
    messages: &PyReadonlyArray2<'py, S>,
) -> PyResult<Bound<'py, PyAny>> {
    let rows = messages.shape()[0];
    let k = messages.shape()[1];
    let symbols = messages.as_slice()?;
    let n = code.word_length(k).map_err(invalid)?;
    filled(messages.py(), [rows, n], |words| {
        symbols.chunks(k).zip(words.chunks_mut(n)).try_for_each(|(message, word)| code.encode(message, word))
    })
}

#[pymethods]
impl Code {
    #[new]
    fn new(py: Python<'_>, spec: &str) -> PyResult<Self> {
        py.detach(|| spec.parse()).map(Self).map_err(invalid)
    }

    fn names(&self) -> (String, &'static str, &'static str) {
        (self.0.to_string(), self.0.family(), self.0.backend())
    }

    fn sizes(&self) -> (usize, usize, usize, usize, u64) {
        let code = &self.0;
        (code.length(), code.dimension(), code.interleave(), code.designed_distance(), code.alphabet_size())
    }

    fn encode_stream<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let mut stream = Vec::new();
        detached(py, data.len() > LARGE, || self.0.encode_stream(data, &mut stream)).map_err(invalid)?;
        Ok(PyBytes::new(py, &stream))
    }

    fn message_stream<'py>(&self, py: Python<'py>, stream: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let mut data = Vec::new();
        detached(py, stream.len() > LARGE, || self.0.message_stream(stream, &mut data)).map_err(invalid)?;
        Ok(PyBytes::new(py, &data))
    }

    /// The symbols and the erasures of a stream that is one word.
    fn unpack(&self, stream: &[u8], erasures: Vec<i128>) -> PyResult<(Vec<u32>, Vec<usize>)> {
        let (mut first, mut count) = (None, 0);
        let mut visit = |word: &mut [u32], erased: &[usize]| {
            first.get_or_insert_with(|| (word.to_vec(), erased.to_vec()));
            count += 1;
        };
        self.0
            .edit_stream(&mut stream.to_vec(), &crate::positions(erasures)?, &mut visit)
            .map_err(invalid)?;
        first
            .filter(|_| count == 1)
            .ok_or_else(|| invalid(format!("expected one word, but the bytes hold {count}")))
    }

    fn encode_rows<'py>(&self, messages: Rows<'py>) -> PyResult<Bound<'py, PyAny>> {
        match &messages {
            Rows::U8(messages) => encode_rows(&self.0, messages),
            Rows::U16(messages) => encode_rows(&self.0, messages),
            Rows::U32(messages) => encode_rows(&self.0, messages),
        }
    }

    fn message_length(&self, word_length: usize) -> PyResult<usize> {
        self.0.message_length(word_length).map_err(invalid)
    }

    fn message(&self, word: Vec<u32>) -> PyResult<Vec<u32>> {
        let mut message = vec![0; self.message_length(word.len())?];
        self.0.message(&word, &mut message).map(|()| message).map_err(invalid)
    }

    fn is_codeword(&self, word: Vec<u32>) -> PyResult<bool> {
        self.0.is_codeword(&word).map_err(invalid)
    }

    fn polynomials(&self) -> [Option<Vec<u32>>; 2] {
        [self.0.generator_polynomial(), self.0.goppa_polynomial()]
            .map(|polynomial| Some(polynomial?.coefficients().to_vec()))
    }

    fn matrix(&self, py: Python<'_>, generator: bool) -> PyResult<Vec<Vec<u32>>> {
        if self.0.points().len() > 4096 {
            return Err(invalid("matrices are given up to a length of 4096"));
        }
        Ok(py.detach(|| {
            if generator {
                self.0.generator_matrix().collect()
            } else {
                self.0.parity_check_matrix().collect()
            }
        }))
    }

    fn minimum_distance(&self, py: Python<'_>, budget: Option<u64>) -> PyResult<(usize, usize, Vec<u32>)> {
        let code = self.0.clone();
        let budget = budget.unwrap_or(alternant::Distance::DEFAULT_BUDGET);
        let distance = abandonable(py, move |_| code.minimum_distance(budget))?;
        Ok((distance.lower, distance.upper, distance.lightest))
    }

    fn list(
        &self,
        py: Python<'_>,
        word: Vec<u32>,
        erasures: Vec<i128>,
        options: crate::decoder::Choices,
    ) -> PyResult<Vec<Vec<u32>>> {
        let options = crate::decoder::options(options)?;
        let erased = crate::positions(erasures)?;
        py.detach(|| self.0.lister(&options).map_err(invalid)?.list(&word, &erased).map_err(crate::undecoded))
    }
}

#[pyfunction]
pub fn presets() -> Vec<(&'static str, &'static str)> {
    alternant::presets().iter().map(|preset| (preset.name(), preset.summary())).collect()
}

#[pyfunction]
pub fn families() -> Vec<(&'static str, &'static str)> {
    alternant::families().iter().map(|family| (family.name(), family.summary())).collect()
}
