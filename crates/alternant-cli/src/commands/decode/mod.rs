//! `alternant decode`.

mod correct;
mod flash;
mod write;

use std::io::Write;
use std::sync::Arc;

use alternant::{Algorithm, Code, DecodeError, InputError, Lister, Status};
use anyhow::Result;

use self::correct::Corrector;
use self::flash::FlashSample;
use super::{counted, unit};
use crate::args::Decode;
use crate::io::{Batch, Output, Piece, Sink, Totals, Worker, Workers, pump};
use crate::slabs::{Job, Sizes};
use crate::{Exit, tell};

/// The symbols that a thread takes at once when each word may need a long search.
const SEARCHED_SYMBOLS: usize = 2000;

pub fn run(arguments: &Decode) -> Result<Exit> {
    let (code, totals) = decode(arguments, Sizes::USUAL)?;
    totals.tell(summary(&code, &totals, !arguments.list));
    Ok(totals.exit())
}

pub fn decode(arguments: &Decode, sizes: Sizes) -> Result<(Code, Totals)> {
    let Decode { reading, writing, decoding, .. } = arguments;
    let code = reading.code()?;
    let options = decoding.options()?;
    let (mut source, syntax) = decoding.open(reading, &code)?;
    let searching = matches!(decoding.method.algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan)
        || decoding.max_errors > Some(code.designed_distance() / 2);
    if searching {
        source.blocks_at_once = source.blocks_at_once.min(SEARCHED_SYMBOLS / code.length() + 1);
    }
    let sample = Arc::new(FlashSample::default());
    let new_worker = {
        let code = code.clone();
        let options = options.clone();
        let sample = sample.clone();
        let is_listing = arguments.list;
        let output = arguments.output;
        let is_reporting = arguments.report.is_some();
        move || -> Result<Worker> {
            if is_listing {
                let code = code.clone();
                let mut lister = code.lister(&options)?;
                return Ok(Box::new(move |pieces, batch| {
                    pieces.iter_mut().try_for_each(|piece| list(&code, &mut lister, piece, batch))
                }));
            }
            let decoder = code.decoder_with(&options)?;
            let mut corrector =
                Corrector { decoder, syntax: syntax.clone(), output, is_reporting, sample: sample.clone() };
            Ok(Box::new(move |pieces, batch| corrector.work(pieces, batch)))
        }
    };
    let workers = Workers::new(writing.threads.count(), new_worker);
    let in_slabs = Job::new(&code, reading.format, writing.threads.count(), sizes)
        .filter(|_| !searching && !arguments.list && !decoding.infers());
    in_slabs.as_ref().map_or_else(|| workers.check(), |job| job.check(&options))?;
    let (out, report) =
        Output::create(writing.out.as_deref(), arguments.report.as_deref(), &decoding.in_use(reading))?;
    let mut sink = Sink::new(&source, out, report);
    if let Some(job) = in_slabs {
        job.decode(&options, arguments.output, &mut source, &mut sink)?;
    }
    let totals = pump(source, sink, workers)?;
    sample.hint(&code).into_iter().for_each(tell);
    Ok((code, totals))
}

fn summary(code: &Code, totals: &Totals, with_symbols: bool) -> String {
    let tally = &totals.tally;
    let mut line = format!(
        "{}: {} clean, {} corrected",
        counted(tally.words + totals.malformed, "word"),
        tally.clean,
        tally.corrected
    );
    if tally.inferred > 0 {
        line += &format!(", {} inferred", tally.inferred);
    }
    if code.family() == "nand" {
        line += &format!(", {} erased", tally.erased);
    }
    line += &format!(", {} failed", tally.failed);
    if tally.undecided > 0 {
        line += &format!(", {} undecided (raise --budget)", tally.undecided);
    }
    line += &totals.malformed_note();
    if with_symbols && tally.symbols > 0 {
        line +=
            &format!("; {} restored, {} in the worst word", counted(tally.symbols, unit(code)), tally.worst);
    }
    line
}

/// The status of a word that was not decoded.
pub fn status_of(error: DecodeError) -> Result<Status, InputError> {
    match error {
        DecodeError::Input(error) => Err(error),
        DecodeError::BudgetSpent { .. } => Ok(Status::Undecided),
        _ => Ok(Status::Failed),
    }
}

fn list(code: &Code, lister: &mut Lister, piece: &mut Piece, batch: &mut Batch) -> Result<()> {
    if let Some(fields) = piece.malformed_fields() {
        writeln!(batch.out, r#"{{"word": {}, "codewords": [], {fields}}}"#, piece.word)?;
    }
    piece.each_word(code, |index, word, erased| {
        let (status, codewords) = match lister.list(word, erased) {
            Ok(codewords) if codewords.is_empty() => (Status::Failed, codewords),
            Ok(codewords) => (
                if codewords[0] == word && erased.is_empty() { Status::Clean } else { Status::Corrected },
                codewords,
            ),
            Err(error) => (status_of(error)?, Vec::new()),
        };
        let note = if status == Status::Undecided { r#", "status": "undecided""# } else { "" };
        writeln!(batch.out, r#"{{"word": {index}, "codewords": {codewords:?}{note}}}"#)
            .expect("a vector takes any bytes");
        batch.tally.count(status, 0);
        Ok(())
    })
}
