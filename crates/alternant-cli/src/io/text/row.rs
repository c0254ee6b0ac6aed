//! What text is read as.

use super::Edges;

/// The symbols of one word or message. For a binary code in hex they are bytes.
#[derive(Clone, Default)]
pub struct Row {
    /// The line on which it starts.
    pub line: u64,
    pub symbols: Vec<u32>,
    /// The places that hold no symbol, ascending. Each has a 0 in `symbols`.
    pub marks: Vec<Mark>,
    pub edges: Edges,
    /// Whether each of its fields has an even number of symbols.
    pub is_paired: bool,
    /// Whether it was cut from a dump or an array, which may hold a whole stream.
    pub is_joined: bool,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub index: usize,
    pub line: u64,
    pub column: usize,
    /// A number that is too large for a symbol, or nothing for an erasure.
    pub value: Option<u32>,
}

/// Why a line is no word.
#[derive(Clone)]
pub struct Malformed {
    pub line: u64,
    pub column: Option<usize>,
    pub reason: String,
}

impl Row {
    /// A row of one field, with no marks.
    pub(super) fn plain(line: u64, symbols: Vec<u32>) -> Self {
        Self { line, is_paired: symbols.len().is_multiple_of(2), symbols, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.symbols.len()
    }

    /// The symbols in a range, as a row without fields.
    pub(super) fn part(&self, range: std::ops::Range<usize>) -> Self {
        let before = |index: usize| self.marks.partition_point(|mark| mark.index < index);
        let marks = &self.marks[before(range.start)..before(range.end)];
        Self {
            line: self.line,
            marks: marks.iter().map(|mark| Mark { index: mark.index - range.start, ..*mark }).collect(),
            symbols: self.symbols[range].to_vec(),
            is_paired: self.is_paired,
            ..Self::default()
        }
    }

    pub(super) fn append(&mut self, other: Self) {
        if self.symbols.is_empty() {
            *self = other;
            return;
        }
        let start = self.len();
        self.marks.extend(other.marks.iter().map(|mark| Mark { index: mark.index + start, ..*mark }));
        self.symbols.extend(other.symbols);
        self.is_paired &= other.is_paired;
    }
}

impl std::fmt::Display for Malformed {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.column {
            Some(column) => write!(out, "line {}, column {column}: {}", self.line, self.reason),
            None => write!(out, "line {}: {}", self.line, self.reason),
        }
    }
}
