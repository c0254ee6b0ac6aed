//! Decoding in slabs. The note on a strip lists its corrections.

use std::io::Write;

use alternant::{Decoder, Options, Status, WordReport};
use anyhow::Result;

use super::Job;
use super::survey::{Block, SlabWorker, Survey};
use super::writer::{CHUNK, Writer};
use crate::args;
use crate::io::{Erasures, Output, Sink, Source};

/// A byte that was changed or filled in.
struct Correction {
    /// From the start of its strip.
    offset: usize,
    value: u8,
}

impl Correction {
    const SIZE: usize = 5;

    fn note(&self, note: &mut Vec<u8>) {
        note.extend((self.offset as u32).to_le_bytes());
        note.push(self.value);
    }

    fn all_in(note: &[u8]) -> impl Iterator<Item = Self> {
        let entries = note.as_chunks::<{ Self::SIZE }>().0.iter();
        entries.map(|&[offset @ .., value]| Self { offset: u32::from_le_bytes(offset) as usize, value })
    }
}

impl Job {
    /// Refuses options that do not suit the code.
    pub fn check(&self, options: &Options) -> Result<()> {
        self.columns.narrowed(1)?.decoder_with(options)?;
        Ok(())
    }

    /// Decodes words until the input ends, or has only one left that is small. The options must ask for no search.
    pub fn decode(
        &self,
        options: &Options,
        output: args::Output,
        source: &mut Source,
        sink: &mut Sink,
    ) -> Result<()> {
        let code = &self.columns.code;
        let redundancy = code.length() - code.dimension();
        while !sink.out.is_closed()
            && let Some(stored) = source.next_stored(code.interleave() + redundancy, self.sizes.spool)?
        {
            let grid = self.columns.grid(stored.length - redundancy);
            let block = Block { stored, rows: grid.rows(), grid };
            let erasures = source.erasures();
            let survey =
                Survey::take(self, &block, &sink.progress, &|| self.decoder(options, &block, erasures))?;

            let (rows, length) = match output {
                args::Output::Message => (block.grid.message_rows, block.stored.length - redundancy),
                _ => (block.rows, block.stored.length),
            };
            write(&block, survey.as_ref(), rows, Writer::new(sink, length))?;

            let corrected = survey.as_ref().map_or(0, |survey| survey.noted() / Correction::SIZE as u64);
            let status = match (&survey, corrected) {
                (None, _) => Status::Failed,
                (_, 0) => Status::Clean,
                _ => Status::Corrected,
            };
            if let Some(out) = &mut sink.report {
                report(&block, survey.as_ref(), sink.totals.tally.words, status, out)?;
            }
            sink.totals.tally.count(status, corrected as usize);
            sink.check_readers()?;
        }
        Ok(())
    }

    fn decoder<'a>(
        &'a self,
        options: &'a Options,
        block: &'a Block,
        erasures: Option<&'a Erasures>,
    ) -> SlabWorker<'a> {
        let grid = &block.grid;
        let mut cached: Option<Decoder> = None;
        let mut erased = Vec::new();
        let mut positions = Vec::new();
        Box::new(move |slab, word, notes| {
            let width = grid.columns(slab).len();
            let decoder = match &mut cached {
                Some(decoder) if decoder.code().interleave() == width => decoder,
                _ => cached.insert(self.columns.narrowed(width)?.decoder_with(options)?),
            };
            let fillable = decoder.code().length() - decoder.code().dimension();
            erased.clear();
            erased.extend(erased_in(block, slab, erasures).take(fillable + 1));
            if erased.len() > fillable {
                return Ok(false);
            }
            positions.clear();
            let mut keep = |report: WordReport<'_>| positions.extend_from_slice(report.positions);
            let tally = decoder.decode_stream(word, &erased, Some(&mut keep))?;

            let mut positions = positions.iter().copied().peekable();
            let mut start = 0;
            for row in 0..grid.rows() {
                let end = start + grid.strip(row, slab).len();
                while let Some(position) = positions.next_if(|&position| position < end) {
                    Correction { offset: position - start, value: word[position] }.note(&mut notes.bytes);
                }
                notes.end_row();
                start = end;
            }
            Ok(tally.clean + tally.corrected == 1)
        })
    }
}

/// The erased positions of a slab's word, ascending.
fn erased_in(block: &Block, slab: usize, erasures: Option<&Erasures>) -> impl Iterator<Item = usize> {
    let mut end = 0;
    (0..block.rows).flat_map(move |row| {
        let strip = block.grid.strip(row, slab);
        let start = end;
        end += strip.len();
        let own = erasures.map(|all| all.within(block.stored.offset + strip.start as u64, strip.len()));
        own.into_iter().flatten().map(move |offset| start + offset)
    })
}

/// Writes the word's first rows. Without a survey it has failed, and is passed on as it is.
fn write(block: &Block, survey: Option<&Survey>, rows: usize, mut writer: Writer<'_>) -> Result<()> {
    let mut note = Vec::new();
    for (row, slab) in block.grid.strips(0..rows) {
        let places = block.grid.strip(row, slab);
        writer.put(places.len(), |strip| {
            let Some(survey) = survey else { return block.stored.read(places.start, strip) };
            survey.reread(block, row, slab, strip)?;
            survey.note(row, slab, &mut note)?;
            Correction::all_in(&note).for_each(|Correction { offset, value }| strip[offset] = value);
            Ok(())
        })?;
    }
    writer.flush()
}

/// Writes the word's line of the report, which may list many millions of positions.
fn report(
    block: &Block,
    survey: Option<&Survey>,
    index: u64,
    status: Status,
    out: &mut Output,
) -> Result<()> {
    let offset = block.stored.offset;
    let status = status.name();
    let mut line = Vec::new();
    write!(line, r#"{{"word": {index}, "offset": {offset}, "status": "{status}", "positions": ["#)?;
    if let Some(survey) = survey {
        let mut note = Vec::new();
        let mut separator = "";
        for (row, slab) in block.grid.strips(0..block.rows) {
            let start = block.grid.strip(row, slab).start;
            survey.note(row, slab, &mut note)?;
            for correction in Correction::all_in(&note) {
                write!(line, "{separator}{}", start + correction.offset)?;
                separator = ", ";
            }
            if line.len() >= CHUNK {
                out.write(std::mem::take(&mut line))?;
            }
        }
    }
    line.extend(b"]}\n");
    out.write(line)
}
