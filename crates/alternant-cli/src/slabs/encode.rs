//! Encoding in slabs. The note on a strip of parity is that strip.

use alternant::Code;
use anyhow::{Context, Result};

use super::Job;
use super::survey::{Block, SlabWorker, Survey};
use super::writer::Writer;
use crate::io::{Sink, Source};

impl Job {
    /// Encodes messages until the input ends, or has only one left that is small.
    pub fn encode(&self, source: &mut Source, sink: &mut Sink) -> Result<()> {
        let depth = self.columns.code.interleave();
        while !sink.out.is_closed()
            && let Some(stored) = source.next_stored(depth, self.sizes.spool)?
        {
            let grid = self.columns.grid(stored.length);
            let block = Block { stored, rows: grid.message_rows, grid };
            let survey = Survey::take(self, &block, &sink.progress, &|| self.encoder(&block))?;
            let length = self.columns.code.word_length(block.stored.length)?;
            write(&block, &survey.context("an internal fault")?, Writer::new(sink, length))?;
            sink.totals.tally.words += 1;
        }
        Ok(())
    }

    fn encoder<'a>(&'a self, block: &'a Block) -> SlabWorker<'a> {
        let grid = &block.grid;
        let mut cached: Option<Code> = None;
        let mut word = Vec::new();
        Box::new(move |slab, message, notes| {
            let width = grid.columns(slab).len();
            let code = match &cached {
                Some(code) if code.interleave() == width => code,
                _ => cached.insert(self.columns.narrowed(width)?),
            };
            word.resize(code.word_length(message.len())?, 0);
            code.encode_batch(message, &mut word, 1)?;
            let mut parity = &word[message.len()..];
            for row in 0..grid.rows() {
                if row >= grid.message_rows {
                    let (strip, rest) = parity.split_at(grid.strip(row, slab).len());
                    notes.bytes.extend_from_slice(strip);
                    parity = rest;
                }
                notes.end_row();
            }
            Ok(true)
        })
    }
}

fn write(block: &Block, survey: &Survey, mut writer: Writer<'_>) -> Result<()> {
    let grid = &block.grid;
    for (row, slab) in grid.strips(0..grid.message_rows) {
        writer.put(grid.strip(row, slab).len(), |strip| survey.reread(block, row, slab, strip))?;
    }
    let mut parity = Vec::new();
    for (row, slab) in grid.strips(grid.message_rows..grid.rows()) {
        writer.put(grid.strip(row, slab).len(), |strip| {
            survey.note(row, slab, &mut parity).map(|()| strip.copy_from_slice(&parity))
        })?;
    }
    writer.flush()
}
