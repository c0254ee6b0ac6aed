//! Decoding, for any number of Python threads.

use std::sync::{Mutex, PoisonError};

use alternant::{DecodeError, InputError, Options, Outcome, Status, Symbol, Value};
use numpy::{Element, PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::code::{Code, LARGE, Rows, detached, filled};
use crate::{BudgetSpent, Uncorrectable, invalid, positions, undecoded};

/// The algorithm, the most errors and the budget.
pub type Choices = (String, Option<i128>, Option<i128>);

pub fn options((algorithm, max_errors, budget): Choices) -> PyResult<Options> {
    let mut options = Options::new().algorithm(algorithm.parse().map_err(invalid)?);
    if let Some(errors) = max_errors {
        options = options
            .max_errors(errors.try_into().map_err(|_| invalid(format!("max_errors cannot be {errors}")))?);
    }
    budget.into_iter().try_fold(options, |options, budget| {
        Ok(options.budget(budget.try_into().map_err(|_| invalid(format!("budget cannot be {budget}")))?))
    })
}

#[pyclass(frozen)]
pub struct Decoder {
    code: alternant::Code,
    options: Options,
    /// Those that no thread is using.
    idle: Mutex<Vec<alternant::Decoder>>,
}

type Decoded<T> = (T, T, Vec<usize>, &'static str);
type Word = (usize, &'static str, Vec<usize>);
type Batch<'py> = (Bound<'py, PyAny>, Bound<'py, PyArray1<i32>>);

impl Decoder {
    fn with<T>(&self, work: impl FnOnce(&mut alternant::Decoder) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut decoder = spare.unwrap_or_else(|| {
            self.code.decoder_with(&self.options).expect("the options served the first decoder")
        });
        let result = work(&mut decoder);
        idle().push(decoder);
        result
    }

    fn rows<'py, S: Element + Symbol>(
        &self,
        words: &PyReadonlyArray2<'py, S>,
        mask: Option<&[bool]>,
    ) -> PyResult<Batch<'py>> {
        let rows = words.shape()[0];
        let n = words.shape()[1];
        let symbols = words.as_slice()?;
        let k = self.code.message_length(n).map_err(invalid)?;
        let mut counts = Vec::with_capacity(rows);
        // A few rows at a time stay in cache from their copy to their messages.
        let step = (LARGE / n).next_multiple_of(4).max(1);
        let mut scratch = Vec::new();
        let mut outcomes = vec![Outcome::default(); step];
        let mut some_rows =
            |decoder: &mut alternant::Decoder, start: usize, messages: &mut [S]| -> Result<(), InputError> {
                let range = start * n..rows.min(start + step) * n;
                let outcomes = &mut outcomes[..messages.len() / k];
                symbols[range.clone()].clone_into(&mut scratch);
                let erased: Vec<Vec<usize>> = mask
                    .iter()
                    .flat_map(|mask| mask[range.clone()].chunks(n))
                    .map(|row| (0..n).filter(|&i| row[i]).collect())
                    .collect();
                decoder.decode_batch(
                    &mut scratch,
                    &erased.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                    outcomes,
                )?;
                counts.extend(outcomes.iter().map(|outcome| match outcome.status() {
                    Status::Failed => -1,
                    Status::Undecided => -2,
                    _ => outcome.corrected() as i32,
                }));
                scratch
                    .chunks(n)
                    .zip(messages.chunks_mut(k))
                    .try_for_each(|(word, message)| self.code.message(word, message))
            };
        let all = |messages: &mut [S]| {
            self.with(|decoder| {
                messages
                    .chunks_mut(step * k)
                    .enumerate()
                    .try_for_each(|(index, part)| some_rows(decoder, index * step, part))
            })
        };
        Ok((filled(words.py(), [rows, k], all)?, PyArray1::from_vec(words.py(), counts)))
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python<'_>, code: &Code, choices: Choices) -> PyResult<Self> {
        let options = options(choices)?;
        let first = py.detach(|| code.0.decoder_with(&options)).map_err(invalid)?;
        Ok(Self { code: code.0.clone(), options, idle: Mutex::new(vec![first]) })
    }

    fn decode_stream<'py>(
        &self,
        py: Python<'py>,
        stream: &[u8],
        erasures: Vec<i128>,
    ) -> PyResult<Decoded<Bound<'py, PyBytes>>> {
        let erased = positions(erasures)?;
        let mut stream = stream.to_vec();
        let mut data = Vec::new();
        let mut changed = Vec::new();
        let mut first_loss = None;
        let tally = detached(py, stream.len() > LARGE || self.options != Options::new(), || {
            let mut note = |word: alternant::WordReport<'_>| {
                changed.extend(word.positions.iter().map(|position| word.offset + position));
                first_loss = first_loss.or((!word.status.is_success()).then_some((word.offset, word.status)));
            };
            self.with(|decoder| decoder.decode_stream(&mut stream, &erased, Some(&mut note)))
        });
        let status = match (tally.map_err(invalid)?, first_loss) {
            (_, Some((offset, Status::Undecided))) => {
                return Err(BudgetSpent::new_err(format!(
                    "the work budget ran out on the word at symbol {offset}"
                )));
            }
            (_, Some((offset, _))) => {
                return Err(Uncorrectable::new_err(format!(
                    "the word at symbol {offset} is beyond correction"
                )));
            }
            (tally, _) if tally.erased > 0 && tally.erased == tally.words => Status::Erased,
            _ if changed.is_empty() => Status::Clean,
            _ => Status::Corrected,
        };
        // The ECC of a flash page's step lies after the data of the next.
        changed.sort_unstable();
        self.code.message_stream(&stream, &mut data).map_err(invalid)?;
        Ok((PyBytes::new(py, &data), PyBytes::new(py, &stream), changed, status.name()))
    }

    /// Like `decode_stream`, but it reports each word and goes on past those that fail.
    fn salvage(
        &self,
        py: Python<'_>,
        stream: &[u8],
        erasures: Vec<i128>,
    ) -> PyResult<(Vec<u8>, Vec<u8>, Vec<Word>)> {
        let erased = positions(erasures)?;
        let (mut stream, mut data, mut words) = (stream.to_vec(), Vec::new(), Vec::new());
        let mut note = |word: alternant::WordReport<'_>| {
            words.push((word.offset, word.status.name(), word.positions.to_vec()))
        };
        py.detach(|| {
            self.with(|decoder| decoder.decode_stream(&mut stream, &erased, Some(&mut note)))?;
            self.code.message_stream(&stream, &mut data).or_else(|_| {
                // An erased place in a failed word may hold a value that is no symbol.
                let mut blanked = stream.clone();
                self.code.edit_stream(&mut blanked, &erased, &mut |word, erased| {
                    for &position in erased {
                        word[position] *= u32::from(u64::from(word[position]) < self.code.alphabet_size());
                    }
                })?;
                self.code.message_stream(&blanked, &mut data)
            })
        })
        .map_err(invalid)?;
        Ok((data, stream, words))
    }

    fn decode(&self, py: Python<'_>, mut word: Vec<u32>, erasures: Vec<i128>) -> PyResult<Decoded<Vec<u32>>> {
        let erased = positions(erasures)?;
        let decode = || {
            self.with(|decoder| {
                decoder
                    .decode(&mut word, &erased)
                    .map(|report| (report.positions().to_vec(), report.status().name()))
            })
        };
        let (changed, status) = py.detach(decode).map_err(undecoded)?;
        let mut message = vec![0; self.code.message_length(word.len()).map_err(invalid)?];
        self.code.message(&word, &mut message).map_err(invalid)?;
        Ok((message, word, changed, status))
    }

    fn decode_rows<'py>(
        &self,
        words: Rows<'py>,
        mask: Option<PyReadonlyArray2<'py, bool>>,
    ) -> PyResult<Batch<'py>> {
        let mask = mask.as_ref().map(|mask| mask.as_slice()).transpose()?;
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
        erasures: Vec<i128>,
    ) -> PyResult<Vec<(&'static str, String, Bound<'py, PyDict>)>> {
        let (erased, mut steps) = (positions(erasures)?, Vec::new());
        let mut sink = |step: &alternant::Step<'_>| {
            let values = PyDict::new(py);
            let set = step.values().iter().try_for_each(|&(name, value)| match value {
                Value::Count(count) => values.set_item(name, count),
                Value::Element(element) => values.set_item(name, element),
                Value::Elements(list) | Value::Polynomial(list) => values.set_item(name, list),
                Value::Positions(list) => values.set_item(name, list),
                Value::Matrix { columns, entries, .. } => {
                    values.set_item(name, entries.chunks(columns).collect::<Vec<_>>())
                }
                other => values.set_item(name, format!("{other:?}")),
            });
            steps.push(set.map(|()| (step.name(), step.description().to_owned(), values)));
        };
        if let Err(DecodeError::Input(error)) =
            self.with(|decoder| decoder.decode_traced(&mut word, &erased, &mut sink).map(drop))
        {
            return Err(invalid(error));
        }
        steps.into_iter().collect()
    }
}
