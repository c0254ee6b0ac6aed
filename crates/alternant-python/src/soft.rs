//! Reliabilities and other reads, as Python gives them and as the library takes them.

use std::ops::Range;

use alternant::{Code, Decoder, Outcome, Soft, SoftValue};
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::calls::Watch;
use crate::rows::{self, Item, Shape};
use crate::{invalid, reserved};

/// A contiguous array of soft values.
#[derive(FromPyObject)]
pub enum Values<'py> {
    I8(PyReadonlyArray1<'py, i8>),
    F32(PyReadonlyArray1<'py, f32>),
}

/// An element of [`Values`].
pub trait Value: Element + SoftValue + Send + Sync + 'static {}

impl<V: Element + SoftValue + Send + Sync + 'static> Value for V {}

/// What Python gives beside a word or a stream.
#[derive(FromPyObject)]
pub enum Given<'py> {
    /// Reliabilities, and whether they are of bits.
    Values(Values<'py>, bool),
    Streams(Vec<PyBackedBytes>),
    Words(Vec<Vec<u32>>),
}

/// The same, owned, so that it can go to another thread.
pub enum Beside {
    I8(Vec<i8>, bool),
    F32(Vec<f32>, bool),
    Streams(Vec<PyBackedBytes>),
    Words(Vec<Vec<u32>>),
}

impl Beside {
    pub fn of(given: Option<Given<'_>>) -> PyResult<Option<Self>> {
        Ok(match given {
            None => None,
            Some(Given::Values(Values::I8(values), of_bits)) => {
                Some(Self::I8(values.as_slice()?.to_vec(), of_bits))
            }
            Some(Given::Values(Values::F32(values), of_bits)) => {
                Some(Self::F32(values.as_slice()?.to_vec(), of_bits))
            }
            Some(Given::Streams(reads)) => Some(Self::Streams(reads)),
            Some(Given::Words(reads)) => Some(Self::Words(reads)),
        })
    }

    pub fn whole(&self) -> Soft<'_> {
        self.part(0..usize::MAX, 1)
    }

    /// The part for some bytes of a stream whose symbols take `symbol_bits`, as far as there is one.
    pub fn part(&self, bytes: Range<usize>, symbol_bits: usize) -> Soft<'_> {
        fn within<T>(items: &[T], range: Range<usize>) -> &[T] {
            &items[range.start.min(items.len())..range.end.min(items.len())]
        }
        let values = |of_bits: bool| {
            let index = |byte: usize| byte.saturating_mul(8) / if of_bits { 1 } else { symbol_bits };
            index(bytes.start)..index(bytes.end)
        };
        match self {
            Self::I8(all, of_bits) => soft(within(all, values(*of_bits)), *of_bits),
            Self::F32(all, of_bits) => soft(within(all, values(*of_bits)), *of_bits),
            Self::Streams(reads) => {
                Soft::reads(&reads.iter().map(|read| within(read, bytes.clone())).collect::<Vec<_>>())
            }
            Self::Words(reads) => Soft::reads(&reads.iter().map(Vec::as_slice).collect::<Vec<_>>()),
        }
    }
}

fn soft<V: SoftValue>(values: &[V], of_bits: bool) -> Soft<'_> {
    if of_bits { Soft::bits(values) } else { Soft::symbols(values) }
}

/// The hard decisions of one word, and the positions at which they spell no symbol.
pub fn harden(code: &Code, values: &Values<'_>) -> PyResult<(Vec<u32>, Vec<usize>)> {
    fn of<V: Value>(code: &Code, values: &[V]) -> PyResult<(Vec<u32>, Vec<usize>)> {
        let mut word = vec![0; values.len() / code.soft_bits()];
        let erased = code.harden(values, &mut word).map_err(invalid)?;
        Ok((word, erased))
    }
    match values {
        Values::I8(values) => of(code, values.as_slice()?),
        Values::F32(values) => of(code, values.as_slice()?),
    }
}

/// The same for a stream.
pub fn harden_stream<'py>(
    py: Python<'py>,
    code: &Code,
    values: &Values<'_>,
) -> PyResult<(Bound<'py, PyBytes>, Vec<usize>)> {
    let mut stream = Vec::new();
    let erased = match values {
        Values::I8(values) => code.harden_stream(values.as_slice()?, &mut stream),
        Values::F32(values) => code.harden_stream(values.as_slice()?, &mut stream),
    };
    Ok((crate::bytes(py, &stream)?, erased.map_err(invalid)?))
}

/// For each row of a batch, its message, its count and the logarithm of its risk, or NaN.
pub struct DecodedRows<S> {
    pub messages: Vec<S>,
    pub counts: Vec<i32>,
    pub risks: Vec<f64>,
}

/// As [`rows::decode`], with equally many values for each row. Without `words`, their signs are the words.
pub fn decode_rows<S: Item, V: Value>(
    decoder: &mut Decoder,
    shape: Shape,
    values: &[V],
    words: Option<&[S]>,
    mask: &[u8],
    watch: &mut Watch,
) -> PyResult<DecodedRows<S>> {
    let Shape { rows, n, k, piece } = shape;
    let code = decoder.code().clone();
    let each = values.len().checked_div(rows).unwrap_or(n).max(1);
    let mut decoded =
        DecodedRows { messages: reserved(rows * k)?, counts: reserved(rows)?, risks: reserved(rows)? };
    let mut masks = mask.chunks(piece * n);
    let mut scratch = Vec::new();
    for (index, values) in values.chunks(piece * each).enumerate() {
        watch.check()?;
        let count = values.len() / each;
        let mut positions: Vec<Vec<usize>> =
            masks.next().unwrap_or_default().chunks(n).map(rows::marked).collect();
        scratch.resize(count * n, S::default());
        if let Some(words) = words {
            scratch.copy_from_slice(&words[index * piece * n..][..count * n]);
        } else {
            for position in code.harden(values, &mut scratch).map_err(invalid)? {
                positions.resize(count, Vec::new());
                positions[position / n].push(position % n);
            }
        }
        let erased: Vec<&[usize]> = positions.iter().map(Vec::as_slice).collect();
        let mut outcomes = vec![Outcome::default(); count];
        let soft = soft(values, each == n * code.soft_bits());
        decoder.decode_soft_batch(&mut scratch, &erased, &soft, &mut outcomes).map_err(invalid)?;
        decoded.counts.extend(outcomes.iter().map(rows::count));
        decoded.risks.extend(outcomes.iter().map(|outcome| outcome.log10_risk().unwrap_or(f64::NAN)));
        rows::append_messages(&code, shape, &scratch, &mut decoded.messages)?;
    }
    Ok(decoded)
}
