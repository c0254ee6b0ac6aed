//! `alternant self-check`.

use alternant::{Code, Status};
use anyhow::Result;

use super::counted;
use crate::Exit;
use crate::args::SelfCheck;
use crate::io::{Batch, Content, Data, Erasures, Output, Piece, Sink};

pub fn run(arguments: &SelfCheck) -> Result<Exit> {
    let SelfCheck { reading, writing, erasures, check } = arguments;
    let check = *check;
    let code = reading.code()?;
    let (source, _) = reading.open(&code, Content::Words(Erasures::parse(erasures.as_deref())?))?;
    let (out, _) = Output::create(writing.out.as_deref(), None, &reading.in_use_with(erasures.as_deref()))?;
    let sink = Sink::new(&source, out, None);
    let totals = writing.pump(source, sink, move |pieces: &mut [Piece], batch: &mut Batch| {
        pieces.iter_mut().try_for_each(|piece| judge(&code, check, piece, batch))
    })?;
    let tally = totals.tally;
    totals.tell(format_args!(
        "{}: {} passed, {} failed, {} unchecked{}",
        counted(tally.words + totals.malformed, "word"),
        tally.clean,
        tally.failed,
        tally.undecided,
        totals.malformed_note()
    ));
    Ok(totals.exit())
}

/// Writes a line for each word.
fn judge(code: &Code, check: alternant::SelfCheck, piece: &mut Piece, batch: &mut Batch) -> Result<()> {
    if matches!(piece.data, Data::Malformed(_)) {
        batch.out.extend(b"malformed\n");
    }
    piece.each_word(code, |_, word, erased| {
        let (line, status) = match code.self_check(word, erased, check)? {
            Some(true) => ("passed\n", Status::Clean),
            Some(false) => ("failed\n", Status::Failed),
            None => ("unchecked\n", Status::Undecided),
        };
        batch.out.extend(line.as_bytes());
        batch.tally.count(status, 0);
        Ok(())
    })
}
