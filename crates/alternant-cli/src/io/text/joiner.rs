//! Symbols from several lines, cut into rows as raw input is cut into blocks.

use std::collections::VecDeque;

use super::{Malformed, Row};

pub(super) struct Joiner {
    block: usize,
    pending: Row,
    /// The symbols to drop, so that the next row starts at a block again.
    dropping: usize,
    /// What is ready, in the order of the input.
    pub ready: VecDeque<Result<Row, Malformed>>,
}

impl Joiner {
    pub fn new(block: usize) -> Self {
        Self { block, pending: Row::default(), dropping: 0, ready: VecDeque::new() }
    }

    pub fn pending(&self) -> &Row {
        &self.pending
    }

    pub fn push(&mut self, row: &Row) {
        let mut start = self.dropping.min(row.len());
        self.dropping -= start;
        while start < row.len() {
            let end = row.len().min(start + self.block - self.pending.len());
            self.pending.append(row.part(start..end));
            start = end;
            if self.pending.len() == self.block {
                self.flush();
            }
        }
    }

    /// Ends the stream, whose last row may be short.
    pub fn flush(&mut self) {
        self.dropping = 0;
        if self.pending.len() > 0 {
            self.ready.push_back(Ok(Row { is_joined: true, ..std::mem::take(&mut self.pending) }));
        }
    }

    /// Gives up the row that has lost symbols. The stream goes on at this offset.
    pub fn resume_at(&mut self, offset: u64) {
        let block = self.block as u64;
        self.pending = Row::default();
        self.dropping = ((block - offset % block) % block) as usize;
    }
}
