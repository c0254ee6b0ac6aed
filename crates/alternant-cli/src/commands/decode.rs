//! `alternant decode`.

use std::io::Write;

use alternant::{Algorithm, Code, DecodeError, Decoder, InputError, Lister, Status, Tally, WordReport};
use anyhow::Result;

use super::{counted, unit};
use crate::Exit;
use crate::args::{self, Decode, Format};
use crate::io::text::Syntax;
use crate::io::{Batch, Content, Data, Erasures, Output, Piece, pump};

pub fn run(arguments: &Decode) -> Result<Exit> {
    let Decode { reading, writing, decoding, output, .. } = arguments;
    let code: Code = reading.code.parse()?;
    let options = decoding.method.options(decoding.max_errors);
    let (mut source, syntax) =
        reading.open(&code, Content::Words(Erasures::parse(decoding.erasures.as_deref())?))?;
    let searching = matches!(decoding.method.algorithm, Algorithm::Groebner | Algorithm::GuruswamiSudan)
        || decoding.max_errors > Some(code.designed_distance() / 2);
    if searching {
        source.blocks_at_once = source.blocks_at_once.min(2000 / code.length() + 1);
    }
    type Worker = Box<dyn FnMut(Piece, &mut Batch) -> Result<()> + Send>;
    let worker = |_| -> Result<Worker> {
        let code = code.clone();
        let syntax = syntax.clone();
        let output = *output;
        let reporting = arguments.report.is_some();
        if arguments.list {
            let mut lister = code.lister(&options)?;
            return Ok(Box::new(move |piece, batch| list(&code, &mut lister, piece, batch)));
        }
        let mut decoder = code.decoder_with(&options)?;
        Ok(Box::new(move |mut piece, batch| {
            let decoded = correct(&mut decoder, &mut piece, reporting, batch)
                .and_then(|success| write(&code, &syntax, output, &mut piece, success, &mut batch.out));
            decoded.map_err(|error| piece.blame(error))
        }))
    };
    let workers = (0..writing.threads.count()).map(worker).collect::<Result<_>>()?;
    let (out, report) =
        Output::create(writing.out.as_deref(), arguments.report.as_deref(), &decoding.in_use(reading))?;
    let totals = pump(source, out, report, workers)?;
    totals.tell(summary(&code, &totals.tally, !arguments.list));
    Ok(exit(&totals.tally))
}

pub fn exit(tally: &Tally) -> Exit {
    if tally.failed + tally.undecided > 0 { Exit::Lost } else { Exit::Well }
}

fn summary(code: &Code, tally: &Tally, with_symbols: bool) -> String {
    let mut line =
        format!("{}: {} clean, {} corrected", counted(tally.words, "word"), tally.clean, tally.corrected);
    if code.family() == "nand" {
        line += &format!(", {} erased", tally.erased);
    }
    line += &format!(", {} failed", tally.failed);
    if tally.undecided > 0 {
        line += &format!(", {} undecided (raise --budget)", tally.undecided);
    }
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

/// Corrects a piece in place, and says whether every word of it succeeded.
fn correct(
    decoder: &mut Decoder,
    piece: &mut Piece,
    reporting: bool,
    batch: &mut Batch,
) -> Result<bool, InputError> {
    let mut index = piece.word;
    let start = piece.offset;
    let mut tally = Tally::default();
    let mut note = |offset: usize, status: Status, positions: &[usize]| {
        let (offset, status) = (start + offset as u64, status.name());
        writeln!(
            batch.report,
            r#"{{"word": {index}, "offset": {offset}, "status": "{status}", "positions": {positions:?}}}"#
        )
        .expect("a vector takes any bytes");
        index += 1;
    };
    match &mut piece.data {
        Data::Bytes(bytes) => {
            let mut each = |word: WordReport<'_>| note(word.offset, word.status, word.positions);
            tally = decoder.decode_stream(
                bytes,
                &piece.erased,
                if reporting { Some(&mut each) } else { None },
            )?;
        }
        Data::Symbols(word) => {
            let (status, positions) = match decoder.decode(word, &piece.erased) {
                Ok(report) => (report.status(), report.positions()),
                Err(error) => (status_of(error)?, &[][..]),
            };
            tally.count(status, positions.len());
            if reporting {
                note(0, status, positions);
            }
        }
    }
    batch.tally += tally;
    Ok(exit(&tally) == Exit::Well)
}

fn message_of(code: &Code, word: &Data) -> Result<Data, InputError> {
    match word {
        Data::Bytes(bytes) => {
            let mut message = Vec::new();
            code.message_stream(bytes, &mut message).map(|()| Data::Bytes(message))
        }
        Data::Symbols(word) => {
            let mut message = vec![0; code.message_length(word.len())?];
            code.message(word, &mut message).map(|()| Data::Symbols(message))
        }
    }
}

fn write(
    code: &Code,
    syntax: &Syntax,
    output: args::Output,
    piece: &mut Piece,
    success: bool,
    out: &mut Vec<u8>,
) -> Result<(), InputError> {
    let blank = if success { &[][..] } else { &piece.blank };
    match (&mut piece.data, output) {
        (word, args::Output::Codeword) => word.write(syntax, blank, out),
        (Data::Bytes(bytes), _) if syntax.format == Format::Raw => {
            if code.message_stream(bytes, out).is_err() {
                // An erased place in a failed word may hold a value that is no symbol.
                let q = code.alphabet_size();
                code.edit_stream(bytes, &piece.erased, &mut |word, _| {
                    word.iter_mut().filter(|symbol| u64::from(**symbol) >= q).for_each(|symbol| *symbol = 0)
                })?;
                code.message_stream(bytes, out)?;
            }
        }
        (word, _) if blank.is_empty() => message_of(code, word)?.write(syntax, &[], out),
        (word, _) => {
            // What changes with the blanks' values is unknown in the message too.
            let message = message_of(code, word)?;
            for &index in blank {
                match word {
                    Data::Bytes(bytes) => bytes[index] = 0xff,
                    Data::Symbols(symbols) => symbols[index] = 1,
                }
            }
            let unknown: Vec<usize> = match (&message, &message_of(code, word)?) {
                (Data::Bytes(a), Data::Bytes(b)) => (0..a.len()).filter(|&i| a[i] != b[i]).collect(),
                (Data::Symbols(a), Data::Symbols(b)) => (0..a.len()).filter(|&i| a[i] != b[i]).collect(),
                _ => Vec::new(),
            };
            message.write(syntax, &unknown, out);
        }
    }
    Ok(())
}

fn list(code: &Code, lister: &mut Lister, mut piece: Piece, batch: &mut Batch) -> Result<()> {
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
