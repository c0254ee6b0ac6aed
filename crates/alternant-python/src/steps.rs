//! The steps of a traced decoding, kept while the interpreter lock is not held.

use alternant::Value;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::invalid;

/// The most numbers in a trace. As Python's integers they take up to 1.3 GB.
const MOST_NUMBERS: usize = 1 << 25;
/// The numbers that take as much memory as a step without any.
const NUMBERS_PER_STEP: usize = 16;

/// A [`Value`] that owns its numbers.
#[derive(IntoPyObject)]
enum Kept {
    Count(usize),
    Element(u32),
    Elements(Vec<u32>),
    Positions(Vec<usize>),
    Matrix(Vec<Vec<u32>>),
    Text(String),
}

/// A step's name, its description and its named values.
type Step = (&'static str, String, Vec<(&'static str, Kept)>);

/// The steps so far, or none once they are past the limit.
#[derive(Default)]
pub struct Steps {
    kept: Vec<Step>,
    numbers: usize,
}

impl Steps {
    pub fn add(&mut self, step: &alternant::Step<'_>) {
        let numbers: usize = step.values().iter().map(|&(_, value)| numbers_in(value)).sum();
        self.numbers = self.numbers.saturating_add(NUMBERS_PER_STEP + numbers);
        if self.numbers <= MOST_NUMBERS {
            self.kept.push(keep(step));
        } else {
            self.kept = Vec::new();
        }
    }

    pub fn into_list(self, py: Python<'_>) -> PyResult<Bound<'_, PyList>> {
        if self.numbers > MOST_NUMBERS {
            return Err(invalid(format!(
                "the steps of this word hold {} numbers, and the limit is {MOST_NUMBERS}; \
                 explain a word with fewer errors, or only decode this one",
                self.numbers
            )));
        }
        let list = PyList::empty(py);
        for step in self.kept {
            py.check_signals()?;
            list.append(step)?;
        }
        Ok(list)
    }
}

fn numbers_in(value: Value<'_>) -> usize {
    match value {
        Value::Elements(list) | Value::Polynomial(list) | Value::Matrix { entries: list, .. } => list.len(),
        Value::Positions(list) => list.len(),
        _ => 1,
    }
}

fn keep(step: &alternant::Step<'_>) -> Step {
    let values = step.values().iter().map(|&(name, value)| (name, keep_value(value))).collect();
    (step.name(), step.description().to_owned(), values)
}

fn keep_value(value: Value<'_>) -> Kept {
    match value {
        Value::Count(count) => Kept::Count(count),
        Value::Element(element) => Kept::Element(element),
        Value::Elements(list) | Value::Polynomial(list) => Kept::Elements(list.to_vec()),
        Value::Positions(list) => Kept::Positions(list.to_vec()),
        Value::Matrix { columns, entries, .. } => {
            Kept::Matrix(entries.chunks(columns).map(<[u32]>::to_vec).collect())
        }
        other => Kept::Text(format!("{other:?}")),
    }
}
