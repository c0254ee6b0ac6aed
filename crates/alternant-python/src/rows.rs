//! Batches: arrays with a word or a message in each row, handed to the library a piece at a time.

use alternant::{Code, Decoder, InputError, Outcome, Status, Symbol};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::calls::Watch;
use crate::{invalid, reserved};

/// The count of a row that is beyond correction.
const FAILED: i32 = -1;
/// The count of a row on which the budget ran out.
const UNDECIDED: i32 = -2;

/// A contiguous array with a word or a message in each row.
#[derive(FromPyObject)]
pub enum Rows<'py> {
    U8(PyReadonlyArray2<'py, u8>),
    U16(PyReadonlyArray2<'py, u16>),
    U32(PyReadonlyArray2<'py, u32>),
}

/// An element of [`Rows`].
pub trait Item: Element + Symbol + Send + Sync {}

impl<S: Element + Symbol + Send + Sync> Item for S {}

/// The sizes of a batch.
#[derive(Clone, Copy)]
pub struct Shape {
    pub rows: usize,
    /// The symbols in a word.
    pub n: usize,
    /// The symbols in a message.
    pub k: usize,
    /// The rows in a piece.
    pub piece: usize,
}

/// The symbols as an array with rows of `columns`, which is not 0.
pub fn array<S: Item>(py: Python<'_>, symbols: Vec<S>, columns: usize) -> PyResult<Bound<'_, PyAny>> {
    let rows = symbols.len() / columns;
    Ok(PyArray1::from_vec(py, symbols).reshape([rows, columns])?.into_any())
}

/// The words of all the messages.
pub fn encode<S: Item>(code: &Code, shape: Shape, messages: &[S], watch: &mut Watch) -> PyResult<Vec<S>> {
    let Shape { rows, n, k, piece } = shape;
    let mut words = reserved(rows.saturating_mul(n))?;
    for messages in messages.chunks(piece * k) {
        watch.check()?;
        let start = words.len();
        let count = messages.len() / k;
        words.resize(start + count * n, S::default());
        code.encode_batch(messages, &mut words[start..], count).map_err(invalid)?;
    }
    Ok(words)
}

/// The messages of all the words, and the count of each. `mask` is empty, or is 0 except at each erasure.
pub fn decode<S: Item>(
    decoder: &mut Decoder,
    shape: Shape,
    words: &[S],
    mask: &[u8],
    watch: &mut Watch,
) -> PyResult<(Vec<S>, Vec<i32>)> {
    let Shape { rows, n, k, piece } = shape;
    let mut messages = reserved(rows * k)?;
    let mut counts = reserved(rows)?;
    let mut masks = mask.chunks(piece * n);
    let mut scratch = Vec::new();
    let mut outcomes = Vec::new();
    for words in words.chunks(piece * n) {
        watch.check()?;
        words.clone_into(&mut scratch);
        outcomes.resize(words.len() / n, Outcome::default());
        decode_piece(decoder, &mut scratch, masks.next().unwrap_or_default(), &mut outcomes)
            .map_err(invalid)?;
        counts.extend(outcomes.iter().map(count));
        append_messages(decoder.code(), shape, &scratch, &mut messages)?;
    }
    Ok((messages, counts))
}

pub fn append_messages<S: Item>(
    code: &Code,
    shape: Shape,
    words: &[S],
    messages: &mut Vec<S>,
) -> PyResult<()> {
    let start = messages.len();
    messages.resize(start + words.len() / shape.n * shape.k, S::default());
    let mut pairs = words.chunks(shape.n).zip(messages[start..].chunks_mut(shape.k));
    pairs.try_for_each(|(word, message)| code.message(word, message)).map_err(invalid)
}

fn decode_piece<S: Symbol>(
    decoder: &mut Decoder,
    words: &mut [S],
    mask: &[u8],
    outcomes: &mut [Outcome],
) -> Result<(), InputError> {
    let n = words.len() / outcomes.len();
    let positions: Vec<Vec<usize>> = mask.chunks(n).map(marked).collect();
    let erased: Vec<&[usize]> = positions.iter().map(Vec::as_slice).collect();
    decoder.decode_batch(words, &erased, outcomes)
}

/// The positions that a row of a mask marks. Where they lie is hard to predict, so this does not branch.
pub fn marked(row: &[u8]) -> Vec<usize> {
    let count = row.iter().map(|&mark| usize::from(mark != 0)).sum();
    let mut positions = vec![0; count];
    let mut found = 0;
    for (position, &mark) in row.iter().enumerate() {
        let Some(slot) = positions.get_mut(found) else { break };
        *slot = position;
        found += usize::from(mark != 0);
    }
    positions
}

pub fn count(outcome: &Outcome) -> i32 {
    match outcome.status() {
        Status::Failed => FAILED,
        Status::Undecided => UNDECIDED,
        _ => outcome.corrected() as i32,
    }
}
