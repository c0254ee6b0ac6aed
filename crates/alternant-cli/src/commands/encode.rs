//! `alternant encode`.

use alternant::{Code, InputError};
use anyhow::Result;

use super::{counted, fits_bytes};
use crate::Exit;
use crate::args::{Encode, Format};
use crate::io::text::Syntax;
use crate::io::{Batch, Cell, Content, Data, Piece, by_length};

pub fn run(arguments: &Encode) -> Result<Exit> {
    let code: Code = arguments.reading.code.parse()?;
    let (source, syntax) = arguments.reading.open(&code, Content::Messages)?;
    let encode_lines = if fits_bytes(&code) { encode_lines::<u8> } else { encode_lines::<u32> };
    let worker = move |pieces: &mut [Piece], batch: &mut Batch| {
        encode_lines(&code, pieces)?;
        pieces.iter().try_for_each(|piece| {
            write(&code, &syntax, &piece.data, batch).map_err(|error| piece.blame(error))
        })
    };
    let totals = arguments.writing.pump(&arguments.reading, source, worker)?;
    totals.tell(format_args!("{} encoded{}", counted(totals.tally.words, "block"), totals.malformed_note()));
    Ok(totals.exit())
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
