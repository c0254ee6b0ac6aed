//! `alternant encode`.

use alternant::{Code, InputError};
use anyhow::Result;

use super::counted;
use crate::Exit;
use crate::args::{Encode, Format};
use crate::io::text::Syntax;
use crate::io::{Batch, Content, Data, Piece};

pub fn run(arguments: &Encode) -> Result<Exit> {
    let code: Code = arguments.reading.code.parse()?;
    let (source, syntax) = arguments.reading.open(&code, Content::Messages)?;
    let worker = move |piece: Piece, batch: &mut Batch| {
        encode(&code, &syntax, &piece.data, batch).map_err(|error| piece.blame(error))
    };
    let totals = arguments.writing.pump(&arguments.reading, source, worker)?;
    totals.tell(format_args!("{} encoded", counted(totals.tally.words, "block")));
    Ok(Exit::Well)
}

fn encode(code: &Code, syntax: &Syntax, data: &Data, batch: &mut Batch) -> Result<(), InputError> {
    let word = match data {
        Data::Bytes(bytes) if syntax.format == Format::Raw => {
            batch.tally.words += bytes.len().div_ceil(code.block_bytes().0) as u64;
            return code.encode_stream(bytes, &mut batch.out);
        }
        Data::Bytes(bytes) => {
            let mut word = Vec::new();
            code.encode_stream(bytes, &mut word).map(|()| Data::Bytes(word))?
        }
        Data::Symbols(message) => {
            let mut word = vec![0; code.word_length(message.len())?];
            code.encode(message, &mut word).map(|()| Data::Symbols(word))?
        }
    };
    word.write(syntax, &[], &mut batch.out);
    batch.tally.words += 1;
    Ok(())
}
