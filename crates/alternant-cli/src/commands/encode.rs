//! `alternant encode`.

use alternant::{Code, InputError};
use anyhow::Result;

use super::{counted, fits_bytes};
use crate::Exit;
use crate::args::{Encode, Format};
use crate::io::text::Syntax;
use crate::io::{Batch, Cell, Content, Data, Piece, Totals, by_length};
use crate::slabs::{Job, Sizes};

pub fn run(arguments: &Encode) -> Result<Exit> {
    let totals = encode(arguments, Sizes::USUAL)?;
    totals.tell(format_args!("{} encoded{}", counted(totals.tally.words, "block"), totals.malformed_note()));
    Ok(totals.exit())
}

pub fn encode(arguments: &Encode, sizes: Sizes) -> Result<Totals> {
    let Encode { reading, writing } = arguments;
    let code = reading.code()?;
    let (mut source, syntax) = reading.open(&code, Content::Messages)?;
    let mut sink = writing.sink(reading, &source)?;
    if let Some(job) = Job::new(&code, reading.format, writing.threads.count(), sizes) {
        job.encode(&mut source, &mut sink)?;
    }
    let encode_lines = if fits_bytes(&code) { encode_lines::<u8> } else { encode_lines::<u32> };
    let worker = move |pieces: &mut [Piece], batch: &mut Batch| {
        encode_lines(&code, pieces)?;
        pieces.iter().try_for_each(|piece| {
            write(&code, &syntax, &piece.data, batch).map_err(|error| piece.blame(error))
        })
    };
    writing.pump(source, sink, worker)
}

/// Replaces each message of symbols with its word. Those of one length are encoded together.
fn encode_lines<C: Cell>(code: &Code, pieces: &mut [Piece]) -> Result<(), InputError> {
    for group in by_length(pieces) {
        let messages = C::gather(pieces, &group);
        let length = code.word_length(messages.len() / group.len())?;
        let mut words = vec![C::default(); group.len() * length];
        code.encode_batch(&messages, &mut words, group.len())?;
        for (&index, word) in group.iter().zip(words.chunks(length)) {
            pieces[index].data = Data::Symbols(word.iter().map(|&symbol| symbol.into()).collect());
        }
    }
    Ok(())
}

/// Bytes are encoded on the way.
fn write(code: &Code, syntax: &Syntax, data: &Data, batch: &mut Batch) -> Result<(), InputError> {
    match data {
        Data::Bytes(bytes) if syntax.format == Format::Raw => {
            batch.tally.words += bytes.len().div_ceil(code.block_bytes().0) as u64;
            return code.encode_stream(bytes, &mut batch.out);
        }
        Data::Bytes(bytes) => {
            let mut word = Vec::new();
            code.encode_stream(bytes, &mut word)?;
            syntax.write(&word, &[], &mut batch.out);
        }
        Data::Symbols(word) => syntax.write(word, &[], &mut batch.out),
        Data::Malformed(_) => return Ok(()),
    }
    batch.tally.words += 1;
    Ok(())
}
