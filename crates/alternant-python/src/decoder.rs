//! Decoding, for any number of Python threads.

use std::sync::{Arc, Mutex};

use alternant::{Algorithm, DecodeError, Options, Status, WordReport};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::calls::{Length, run, run_on, run_on_masked};
use crate::code::Code;
use crate::cost::Cost;
use crate::rows::{self, Item, Rows, Shape};
use crate::soft::{self, Beside, Given, Value, Values};
use crate::steps::Steps;
use crate::{BudgetSpent, Uncorrectable, invalid, streams, undecoded};

/// The keyword arguments that choose a decoder, as `Choices` of `_arguments.py` has them.
#[derive(FromPyObject)]
pub struct Choices {
    algorithm: String,
    max_errors: Option<usize>,
    budget: Option<u64>,
    effort: Option<u8>,
    risk: Option<f64>,
    joint: bool,
}

impl Choices {
    pub fn options(&self) -> PyResult<Options> {
        let mut options =
            Options::new().algorithm(self.algorithm.parse().map_err(invalid)?).joint(self.joint);
        if let Some(errors) = self.max_errors {
            options = options.max_errors(errors);
        }
        if let Some(operations) = self.budget {
            options = options.budget(operations);
        }
        if let Some(effort) = self.effort {
            options = options.effort(effort);
        }
        if let Some(chance) = self.risk {
            options = options.risk(chance);
        }
        Ok(options)
    }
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
    effort: u8,
}

type Decoded<T> = (T, T, Vec<usize>, &'static str, Option<f64>);
type Word = (usize, &'static str, Vec<usize>, Option<f64>);
type Batch<'py> = (Bound<'py, PyAny>, Bound<'py, PyArray1<i32>>);
type SoftBatch<'py> = (Bound<'py, PyAny>, Bound<'py, PyArray1<i32>>, Bound<'py, PyArray1<f64>>);

/// What the words of a stream add up to.
#[derive(Default)]
struct Verdict {
    changed: Vec<usize>,
    has_blank_word: bool,
    has_written_word: bool,
    first_loss: Option<(usize, Status)>,
    /// That of the riskiest word.
    log10_risk: Option<f64>,
}

impl Verdict {
    fn add(&mut self, offset: usize, word: WordReport<'_>) {
        let WordReport { status, positions, .. } = word;
        self.log10_risk = self.log10_risk.into_iter().chain(word.log10_risk()).reduce(f64::max);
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
            None if self.log10_risk.is_some() => Ok(Status::Inferred),
            None if self.has_blank_word && !self.has_written_word => Ok(Status::Erased),
            None if self.changed.is_empty() => Ok(Status::Clean),
            None => Ok(Status::Corrected),
        }
    }
}

impl Decoder {
    fn cost(&self, hard: Cost, is_soft: bool) -> Cost {
        if is_soft { hard.past_the_radius(self.effort) } else { hard }
    }

    /// Decodes a stream, and gathers what `note` makes of its words.
    fn stream<'py, N: Default + Send + 'static>(
        &self,
        py: Python<'py>,
        received: &[u8],
        erased: Vec<usize>,
        given: Option<Given<'_>>,
        note: impl Fn(&mut N, usize, WordReport<'_>) + Send + 'static,
    ) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyBytes>, N)> {
        let pool = Arc::clone(&self.pool);
        let beside = Beside::of(given)?;
        let cost = self.cost(self.block_cost, beside.is_some());
        let piece = cost.piece();
        let length = cost.length(received.len().div_ceil(self.block_bytes));
        let (decoded, notes) = run_on(py, length, received, move |received, watch| {
            let mut notes = N::default();
            let each = |offset, word: WordReport<'_>| note(&mut notes, offset, word);
            let decoded = pool.with(|decoder| {
                streams::decode(decoder, received, beside.as_ref(), erased, piece, watch, each)
            })?;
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

    fn soft_rows<'py, S: Item, V: Value>(
        &self,
        values: &PyReadonlyArray1<'py, V>,
        words: Option<PyReadonlyArray2<'py, S>>,
        rows: usize,
        n: usize,
        mask: &[u8],
    ) -> PyResult<SoftBatch<'py>> {
        let py = values.py();
        let pool = Arc::clone(&self.pool);
        let k = pool.code.message_length(n).map_err(invalid)?;
        let cost = self.cost(self.word_cost, true);
        let shape = Shape { rows, n, k, piece: cost.piece() };
        let words = words.map(|words| words.as_slice().map(<[S]>::to_vec)).transpose()?;
        let decoded =
            run_on_masked(py, cost.length(rows), values.as_slice()?, mask, move |values, mask, watch| {
                pool.with(|decoder| soft::decode_rows(decoder, shape, values, words.as_deref(), mask, watch))
            })?;
        let messages = rows::array(py, decoded.messages, k)?;
        Ok((messages, PyArray1::from_vec(py, decoded.counts), PyArray1::from_vec(py, decoded.risks)))
    }

    fn soft_rows_of<'py, S: Item>(
        &self,
        values: &Values<'py>,
        words: Option<Bound<'py, PyAny>>,
        rows: usize,
        n: usize,
        mask: &[u8],
    ) -> PyResult<SoftBatch<'py>> {
        let words = words.map(|words| words.extract::<PyReadonlyArray2<'py, S>>()).transpose()?;
        match values {
            Values::I8(values) => self.soft_rows(values, words, rows, n, mask),
            Values::F32(values) => self.soft_rows(values, words, rows, n, mask),
        }
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python<'_>, code: &Code, choices: Choices) -> PyResult<Self> {
        let options = choices.options()?;
        let Choices { algorithm, max_errors, budget, effort, joint, .. } = choices;
        let algorithm: Algorithm = algorithm.parse().map_err(invalid)?;
        let algorithm = if algorithm.is_soft() { Algorithm::Auto } else { algorithm };
        let code = code.0.clone();
        let decoding = |algorithm| Cost::decoding(&code, algorithm, max_errors.unwrap_or(0), budget);
        let word_cost = if joint { decoding(algorithm).past_the_radius(0) } else { decoding(algorithm) };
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
        Ok(Self {
            pool,
            word_cost,
            block_cost,
            trace_cost,
            block_bytes,
            effort: effort.unwrap_or(Options::DEFAULT_EFFORT),
        })
    }

    fn decode_stream<'py>(
        &self,
        py: Python<'py>,
        stream: &[u8],
        erased: Vec<usize>,
        beside: Option<Given<'_>>,
    ) -> PyResult<Decoded<Bound<'py, PyBytes>>> {
        let (data, stream, mut verdict) = self.stream(py, stream, erased, beside, Verdict::add)?;
        let status = verdict.status()?;
        // The ECC of a flash page's step lies after the data of the next.
        verdict.changed.sort_unstable();
        Ok((data, stream, verdict.changed, status.name(), verdict.log10_risk))
    }

    /// Like `decode_stream`, but it reports each word, and a failure is no error.
    fn salvage<'py>(
        &self,
        py: Python<'py>,
        stream: &[u8],
        erased: Vec<usize>,
        beside: Option<Given<'_>>,
    ) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyBytes>, Reports)> {
        let (data, stream, words) =
            self.stream(py, stream, erased, beside, |words: &mut Vec<Word>, offset, word| {
                words.push((offset, word.status.name(), word.positions.to_vec(), word.log10_risk()));
            })?;
        Ok((data, stream, Reports(words.into_iter())))
    }

    fn decode(
        &self,
        py: Python<'_>,
        mut word: Vec<u32>,
        erased: Vec<usize>,
        beside: Option<Given<'_>>,
    ) -> PyResult<Decoded<Vec<u32>>> {
        let pool = Arc::clone(&self.pool);
        let beside = Beside::of(beside)?;
        run(py, self.cost(self.word_cost, beside.is_some()).length(1), move || {
            let (changed, status, risk) = pool.with(|decoder| {
                let result = match &beside {
                    Some(beside) => decoder.decode_soft(&mut word, &erased, &beside.whole()),
                    None => decoder.decode(&mut word, &erased),
                };
                let report = result.map_err(undecoded)?;
                PyResult::Ok((report.positions().to_vec(), report.status().name(), report.log10_risk()))
            })?;
            let mut message = vec![0; pool.code.message_length(word.len()).map_err(invalid)?];
            pool.code.message(&word, &mut message).map_err(invalid)?;
            Ok((message, word, changed, status, risk))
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

    /// `values` has equally many for each row of this NumPy shape. The words, if given, are of the code's type.
    fn decode_soft_rows<'py>(
        &self,
        values: Values<'py>,
        words: Option<Bound<'py, PyAny>>,
        shape: (usize, usize),
        mask: Option<PyReadonlyArray2<'py, u8>>,
    ) -> PyResult<SoftBatch<'py>> {
        let mask = mask.as_ref().map(|mask| mask.as_slice()).transpose()?.unwrap_or_default();
        let (rows, n) = shape;
        match self.pool.code.symbol_bits() {
            ..=8 => self.soft_rows_of::<u8>(&values, words, rows, n, mask),
            16 => self.soft_rows_of::<u16>(&values, words, rows, n, mask),
            _ => self.soft_rows_of::<u32>(&values, words, rows, n, mask),
        }
    }

    fn trace<'py>(
        &self,
        py: Python<'py>,
        mut word: Vec<u32>,
        erased: Vec<usize>,
        beside: Option<Given<'_>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let pool = Arc::clone(&self.pool);
        let beside = Beside::of(beside)?;
        let steps = run(py, self.cost(self.trace_cost, beside.is_some()).length(1), move || {
            let mut steps = Steps::default();
            let mut sink = |step: &alternant::Step<'_>| steps.add(step);
            let result = pool.with(|decoder| match &beside {
                Some(beside) => {
                    decoder.decode_soft_traced(&mut word, &erased, &beside.whole(), &mut sink).map(drop)
                }
                None => decoder.decode_traced(&mut word, &erased, &mut sink).map(drop),
            });
            match result {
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
