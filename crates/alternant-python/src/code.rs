//! A code: its parameters, and encoding.

use std::sync::atomic::Ordering;

use alternant::Algorithm;
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::calls::{abandonable, run, run_on};
use crate::cost::Cost;
use crate::decoder::Choices;
use crate::rows::{self, Item, Rows, Shape};
use crate::soft::{self, Values};
use crate::streams::{self, Conversion};
use crate::{invalid, undecoded};

/// The longest code whose matrices are given.
const MATRIX_LENGTH: usize = 4096;

#[pyclass(frozen)]
pub struct Code(pub alternant::Code);

impl Code {
    fn cost(&self) -> Cost {
        Cost::classic(&self.0, Algorithm::Auto)
    }

    /// Converts bytes, of which each block of `from` gives one of `to`.
    fn convert<'py>(
        &self,
        py: Python<'py>,
        conversion: Conversion,
        input: &[u8],
        from: usize,
        to: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let code = self.0.clone();
        let cost = self.cost().of_block(&code);
        let blocks = input.len().div_ceil(from);
        let output = run_on(py, cost.length(blocks), input, move |input, watch| {
            streams::convert(&code, conversion, input, cost.piece(), from, blocks.saturating_mul(to), watch)
        })?;
        crate::bytes(py, &output)
    }

    fn rows<'py, S: Item>(&self, messages: &PyReadonlyArray2<'py, S>) -> PyResult<Bound<'py, PyAny>> {
        let py = messages.py();
        let code = self.0.clone();
        let cost = self.cost();
        let k = messages.shape()[1];
        let n = code.word_length(k).map_err(invalid)?;
        let shape = Shape { rows: messages.shape()[0], n, k, piece: cost.piece() };
        let words = run_on(py, cost.length(shape.rows), messages.as_slice()?, move |messages, watch| {
            rows::encode(&code, shape, messages, watch)
        })?;
        rows::array(py, words, n)
    }
}

#[pymethods]
impl Code {
    #[new]
    fn new(py: Python<'_>, spec: String) -> PyResult<Self> {
        abandonable(py, move |_| spec.parse())?.map(Self).map_err(invalid)
    }

    fn names(&self) -> (String, &'static str, &'static str) {
        (self.0.to_string(), self.0.family(), self.0.backend())
    }

    fn sizes(&self) -> (usize, usize, usize, usize, u64) {
        let code = &self.0;
        (code.length(), code.dimension(), code.interleave(), code.designed_distance(), code.alphabet_size())
    }

    fn symbol_bits(&self) -> usize {
        self.0.symbol_bits()
    }

    fn encode_stream<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let (message_bytes, word_bytes) = self.0.block_bytes();
        self.convert(py, alternant::Code::encode_stream, data, message_bytes, word_bytes)
    }

    fn message_stream<'py>(&self, py: Python<'py>, stream: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let (message_bytes, word_bytes) = self.0.block_bytes();
        self.convert(py, alternant::Code::message_stream, stream, word_bytes, message_bytes)
    }

    /// The symbols and the erasures of a stream that is one word.
    fn unpack(&self, stream: &[u8], erased: Vec<usize>) -> PyResult<(Vec<u32>, Vec<usize>)> {
        let mut first = None;
        let mut count = 0;
        let mut visit = |word: &mut [u32], erased: &[usize]| {
            first.get_or_insert_with(|| (word.to_vec(), erased.to_vec()));
            count += 1;
        };
        self.0.edit_stream(&mut stream.to_vec(), &erased, &mut visit).map_err(invalid)?;
        first
            .filter(|_| count == 1)
            .ok_or_else(|| invalid(format!("expected one word, but the bytes hold {count}")))
    }

    fn encode_rows<'py>(&self, messages: Rows<'py>) -> PyResult<Bound<'py, PyAny>> {
        match &messages {
            Rows::U8(messages) => self.rows(messages),
            Rows::U16(messages) => self.rows(messages),
            Rows::U32(messages) => self.rows(messages),
        }
    }

    fn soft_bits(&self) -> usize {
        self.0.soft_bits()
    }

    fn harden(&self, values: Values<'_>) -> PyResult<(Vec<u32>, Vec<usize>)> {
        soft::harden(&self.0, &values)
    }

    fn harden_stream<'py>(
        &self,
        py: Python<'py>,
        values: Values<'_>,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<usize>)> {
        soft::harden_stream(py, &self.0, &values)
    }

    fn message_length(&self, word_length: usize) -> PyResult<usize> {
        self.0.message_length(word_length).map_err(invalid)
    }

    fn message(&self, py: Python<'_>, word: Vec<u32>) -> PyResult<Vec<u32>> {
        let code = self.0.clone();
        let mut message = vec![0; self.message_length(word.len())?];
        run(py, self.cost().length(1), move || {
            code.message(&word, &mut message).map(|()| message).map_err(invalid)
        })
    }

    fn is_codeword(&self, py: Python<'_>, word: Vec<u32>) -> PyResult<bool> {
        let code = self.0.clone();
        run(py, self.cost().length(1), move || code.is_codeword(&word).map_err(invalid))
    }

    fn self_check(
        &self,
        py: Python<'_>,
        word: Vec<u32>,
        erased: Vec<usize>,
        check: &str,
    ) -> PyResult<Option<bool>> {
        let code = self.0.clone();
        let check = check.parse().map_err(invalid)?;
        let cost = Cost::classic(&code, Algorithm::Lagrange);
        run(py, cost.length(1), move || code.self_check(&word, &erased, check).map_err(invalid))
    }

    fn polynomials(&self, py: Python<'_>) -> PyResult<[Option<Vec<u32>>; 2]> {
        let code = self.0.clone();
        run(py, self.cost().length(1), move || {
            let polynomials = [code.generator_polynomial(), code.goppa_polynomial()];
            Ok(polynomials.map(|polynomial| Some(polynomial?.coefficients().to_vec())))
        })
    }

    fn matrix<'py>(&self, py: Python<'py>, generator: bool) -> PyResult<Bound<'py, PyAny>> {
        let code = self.0.clone();
        let columns = code.points().len();
        if columns > MATRIX_LENGTH {
            return Err(invalid(format!("matrices are given up to a length of {MATRIX_LENGTH}")));
        }
        let entries: Vec<u32> = abandonable(py, move |cancel| {
            let goes_on = |_: &Vec<u32>| !cancel.load(Ordering::Relaxed);
            if generator {
                code.generator_matrix().take_while(goes_on).flatten().collect()
            } else {
                code.parity_check_matrix().take_while(goes_on).flatten().collect()
            }
        })?;
        rows::array(py, entries, columns)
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
        erased: Vec<usize>,
        choices: Choices,
    ) -> PyResult<Vec<Vec<u32>>> {
        let code = self.0.clone();
        let options = choices.options()?;
        abandonable(py, move |_| {
            code.lister(&options).map_err(invalid)?.list(&word, &erased).map_err(undecoded)
        })?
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
