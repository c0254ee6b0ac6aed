//! Decoding, for any number of Python threads.

use std::sync::{Arc, Mutex};

use alternant::{Algorithm, DecodeError, Options, Status};
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::calls::{Length, run, run_on, run_on_masked};
use crate::code::Code;
use crate::cost::Cost;
use crate::rows::{self, Item, Rows, Shape};
use crate::steps::Steps;
use crate::{BudgetSpent, Uncorrectable, invalid, streams, undecoded};

/// The algorithm, the most errors and the budget.
pub type Choices = (String, Option<usize>, Option<u64>);

pub fn options((algorithm, max_errors, budget): &Choices) -> PyResult<Options> {
    let mut options = Options::new().algorithm(algorithm.parse().map_err(invalid)?);
    if let Some(errors) = *max_errors {
        options = options.max_errors(errors);
    }
    if let Some(operations) = *budget {
        options = options.budget(operations);
    }
    Ok(options)
}

/// Decoders with the same options, one for each thread that is decoding.
struct Pool {
    code: alternant::Code,
    options: Options,
    /// Those that no thread is using. Nobody waits for the lock: after a fork, its holder may not exist.
    #[expect(clippy::vec_box, reason = "a decoder is large, and moves in and out for every call")]
    idle: Mutex<Vec<Box<alternant::Decoder>>>,
}

impl Pool {
    fn with<T>(&self, work: impl FnOnce(&mut alternant::Decoder) -> T) -> T {
        let spare = self.idle.try_lock().ok().and_then(|mut idle| idle.pop());
        let mut decoder = spare.unwrap_or_else(|| {
            Box::new(self.code.decoder_with(&self.options).expect("the options served the first decoder"))
        });
        let result = work(&mut decoder);
        if let Ok(mut idle) = self.idle.try_lock() {
            idle.push(decoder);
        }
        result
    }
}

#[pyclass(frozen)]
pub struct Decoder {
    pool: Arc<Pool>,
    word_cost: Cost,
    block_cost: Cost,
    /// A traced decoding runs the plain algorithm.
    trace_cost: Cost,
    block_bytes: usize,
}

type Decoded<T> = (T, T, Vec<usize>, &'static str);
type Word = (usize, &'static str, Vec<usize>);
type Batch<'py> = (Bound<'py, PyAny>, Bound<'py, PyArray1<i32>>);

/// What the words of a stream add up to.
#[derive(Default)]
struct Verdict {
    changed: Vec<usize>,
    has_blank_word: bool,
    has_written_word: bool,
    first_loss: Option<(usize, Status)>,
}

impl Verdict {
    fn add(&mut self, offset: usize, status: Status, positions: &[usize]) {
        self.changed.extend(positions.iter().map(|position| offset + position));
        self.has_blank_word |= status == Status::Erased;
        self.has_written_word |= status != Status::Erased;
        if !status.is_success() {
            self.first_loss.get_or_insert((offset, status));
        }
    }

    fn status(&self) -> PyResult<Status> {
        match self.first_loss {
            Some((offset, Status::Undecided)) => {
                Err(BudgetSpent::new_err(format!("the work budget ran out on the word at symbol {offset}")))
            }
            Some((offset, _)) => {
                Err(Uncorrectable::new_err(format!("the word at symbol {offset} is beyond correction")))
            }
            None if self.has_blank_word && !self.has_written_word => Ok(Status::Erased),
            None if self.changed.is_empty() => Ok(Status::Clean),
            None => Ok(Status::Corrected),
        }
    }
}

impl Decoder {
    /// Decodes a stream, and gathers what `note` makes of its words.
    fn stream<'py, N: Default + Send + 'static>(
        &self,
        py: Python<'py>,
        received: &[u8],
        erased: Vec<usize>,
        note: impl Fn(&mut N, usize, Status, &[usize]) + Send + 'static,
    ) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyBytes>, N)> {
        let pool = Arc::clone(&self.pool);
        let piece = self.block_cost.piece();
        let length = self.block_cost.length(received.len().div_ceil(self.block_bytes));
        let (decoded, notes) = run_on(py, length, received, move |received, watch| {
            let mut notes = N::default();
            let each = |offset, status, positions: &[usize]| note(&mut notes, offset, status, positions);
            let decoded =
                pool.with(|decoder| streams::decode(decoder, received, erased, piece, watch, each))?;
            Ok((decoded, notes))
        })?;
        Ok((crate::bytes(py, &decoded.data)?, crate::bytes(py, &decoded.stream)?, notes))
    }

    fn rows<'py, S: Item>(&self, words: &PyReadonlyArray2<'py, S>, mask: &[u8]) -> PyResult<Batch<'py>> {
        let py = words.py();
        let pool = Arc::clone(&self.pool);
        let n = words.shape()[1];
        let k = pool.code.message_length(n).map_err(invalid)?;
        let shape = Shape { rows: words.shape()[0], n, k, piece: self.word_cost.piece() };
        let length = self.word_cost.length(shape.rows);
        let (messages, counts) =
            run_on_masked(py, length, words.as_slice()?, mask, move |words, mask, watch| {
                pool.with(|decoder| rows::decode(decoder, shape, words, mask, watch))
            })?;
        Ok((rows::array(py, messages, k)?, PyArray1::from_vec(py, counts)))
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python<'_>, code: &Code, choices: Choices) -> PyResult<Self> {
        let options = options(&choices)?;
        let (algorithm, max_errors, budget) = choices;
        let algorithm = algorithm.parse().map_err(invalid)?;
        let code = code.0.clone();
        let decoding = |algorithm| Cost::decoding(&code, algorithm, max_errors.unwrap_or(0), budget);
        let word_cost = decoding(algorithm);
        let trace_cost =
            decoding(if algorithm == Algorithm::Auto { Algorithm::BerlekampMassey } else { algorithm });
        let block_cost = word_cost.of_block(&code);
        let block_bytes = code.block_bytes().1;
        // Other decoders may search for their radius, or fill a table.
        let length = if options == Options::new() { word_cost.length(1) } else { Length::Long };
        let pool = run(py, length, move || {
            let first = Box::new(code.decoder_with(&options).map_err(invalid)?);
            Ok(Arc::new(Pool { code, options, idle: Mutex::new(vec![first]) }))
        })?;
        Ok(Self { pool, word_cost, block_cost, trace_cost, block_bytes })
    }

    fn decode_stream<'py>(
        &self,
        py: Python<'py>,
        stream: &[u8],
        erased: Vec<usize>,
    ) -> PyResult<Decoded<Bound<'py, PyBytes>>> {
        let (data, stream, mut verdict) = self.stream(py, stream, erased, Verdict::add)?;
        let status = verdict.status()?;
        // The ECC of a flash page's step lies after the data of the next.
        verdict.changed.sort_unstable();
        Ok((data, stream, verdict.changed, status.name()))
    }

    /// Like `decode_stream`, but it reports each word, and a failure is no error.
    fn salvage<'py>(
        &self,
        py: Python<'py>,
        stream: &[u8],
        erased: Vec<usize>,
    ) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyBytes>, Reports)> {
        let (data, stream, words) =
            self.stream(py, stream, erased, |words: &mut Vec<Word>, offset, status, positions| {
                words.push((offset, status.name(), positions.to_vec()));
            })?;
        Ok((data, stream, Reports(words.into_iter())))
    }

    fn decode(&self, py: Python<'_>, mut word: Vec<u32>, erased: Vec<usize>) -> PyResult<Decoded<Vec<u32>>> {
        let pool = Arc::clone(&self.pool);
        run(py, self.word_cost.length(1), move || {
            let (changed, status) = pool.with(|decoder| {
                let report = decoder.decode(&mut word, &erased).map_err(undecoded)?;
                PyResult::Ok((report.positions().to_vec(), report.status().name()))
            })?;
            let mut message = vec![0; pool.code.message_length(word.len()).map_err(invalid)?];
            pool.code.message(&word, &mut message).map_err(invalid)?;
            Ok((message, word, changed, status))
        })
    }

    fn decode_rows<'py>(
        &self,
        words: Rows<'py>,
        mask: Option<PyReadonlyArray2<'py, u8>>,
    ) -> PyResult<Batch<'py>> {
        let mask = mask.as_ref().map(|mask| mask.as_slice()).transpose()?.unwrap_or_default();
        match &words {
            Rows::U8(words) => self.rows(words, mask),
            Rows::U16(words) => self.rows(words, mask),
            Rows::U32(words) => self.rows(words, mask),
        }
    }

    fn trace<'py>(
        &self,
        py: Python<'py>,
        mut word: Vec<u32>,
        erased: Vec<usize>,
    ) -> PyResult<Bound<'py, PyList>> {
        let pool = Arc::clone(&self.pool);
        let steps = run(py, self.trace_cost.length(1), move || {
            let mut steps = Steps::default();
            let mut sink = |step: &alternant::Step<'_>| steps.add(step);
            match pool.with(|decoder| decoder.decode_traced(&mut word, &erased, &mut sink).map(drop)) {
                Err(DecodeError::Input(error)) => Err(invalid(error)),
                _ => Ok(steps),
            }
        })?;
        steps.into_list(py)
    }
}

/// The words of a stream. Python takes them one by one, and so sees signals between them.
#[pyclass]
pub struct Reports(std::vec::IntoIter<Word>);

#[pymethods]
impl Reports {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<Word> {
        self.0.next()
    }
}
