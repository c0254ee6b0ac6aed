//! `alternant explain`.

use alternant::{Code, Decoder, InputError, Step, Value};
use anyhow::Result;
use serde_json::{Map, json};

use super::decode::{exit, status_of};
use super::notation::{Printer, grid, joined};
use crate::Exit;
use crate::args::Explain;
use crate::io::{Batch, Content, Erasures, Output, Piece, pump};

pub fn run(arguments: &Explain) -> Result<Exit> {
    let code: Code = arguments.reading.code.parse()?;
    let decoding = &arguments.decoding;
    let mut decoder = code.decoder_with(&decoding.method.options(decoding.max_errors))?;
    let printer = (!arguments.showing.json).then(|| Printer::new(code.field(), &arguments.showing));
    let (mut source, _) =
        arguments.reading.open(&code, Content::Words(Erasures::parse(decoding.erasures.as_deref())?))?;
    source.blocks_at_once = 1;
    let worker = move |mut piece: Piece, batch: &mut Batch| {
        piece.each_word(&code, |index, word, erased| {
            explain(&mut decoder, printer.as_ref(), index, word, erased, batch)
        })
    };
    let (out, _) = Output::create(None, None, &decoding.in_use(&arguments.reading))?;
    Ok(exit(&pump(source, out, None, vec![worker])?.tally))
}

/// Without a printer, it writes JSON.
fn explain(
    decoder: &mut Decoder,
    printer: Option<&Printer>,
    index: u64,
    word: &mut [u32],
    erased: &[usize],
    batch: &mut Batch,
) -> Result<(), InputError> {
    let received = word.to_vec();
    let mut steps = Vec::new();
    let mut previous = String::new();
    let mut sink = |step: &Step<'_>| match printer {
        Some(printer) => steps.push(as_text(
            printer,
            step,
            std::mem::replace(&mut previous, step.description().into()) == step.description(),
        )),
        None => steps.push(as_json(step).to_string()),
    };
    let (status, positions) = match decoder.decode_traced(word, erased, &mut sink) {
        Ok(report) => (report.status(), report.positions()),
        Err(error) => (status_of(error)?, &[][..]),
    };
    batch.tally.count(status, positions.len());
    let text = if printer.is_some() {
        let marked: Vec<String> = received
            .iter()
            .enumerate()
            .map(|(i, symbol)| if erased.contains(&i) { "*".into() } else { symbol.to_string() })
            .collect();
        let ending = if status.is_success() {
            format!("; positions {}\n  {}", joined(positions), joined(word))
        } else {
            String::new()
        };
        format!(
            "{}Word {index}\n  {}\n{}Result: {}{ending}\n",
            if index > 0 { "\n" } else { "" },
            joined(&marked),
            steps.concat(),
            status.name()
        )
    } else {
        let codeword = json!(status.is_success().then_some(&word));
        let status = status.name();
        let head = format!(r#""word": {index}, "received": {received:?}, "erasures": {erased:?}"#);
        format!(
            "{{{head}, \"steps\": [{}], \"status\": \"{status}\", \"positions\": {positions:?}, \"codeword\": {codeword}}}\n",
            steps.join(", ")
        )
    };
    batch.out.extend(text.bytes());
    Ok(())
}

fn as_json(step: &Step<'_>) -> serde_json::Value {
    let values = step.values().iter().map(|&(name, value)| match value {
        Value::Count(count) => (name, json!(count)),
        Value::Element(element) => (name, json!(element)),
        Value::Elements(list) | Value::Polynomial(list) => (name, json!(list)),
        Value::Positions(list) => (name, json!(list)),
        Value::Matrix { columns, entries, .. } => (name, json!(entries.chunks(columns).collect::<Vec<_>>())),
        other => (name, json!(format!("{other:?}"))),
    });
    let head = [("step", json!(step.name())), ("description", json!(step.description()))];
    head.into_iter().chain(values).map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>().into()
}

/// A step like the one before it goes under the same heading.
fn as_text(printer: &Printer, step: &Step<'_>, repeated: bool) -> String {
    let values = step.values().iter().map(|&(name, value)| {
        let text = match value {
            Value::Count(count) => format!(" {count}"),
            Value::Element(element) => format!(" {}", printer.element(element)),
            Value::Elements(elements) => format!(" {}", joined(&printer.elements(elements))),
            Value::Polynomial(coefficients) => format!(" {}", printer.polynomial(coefficients)),
            Value::Positions(positions) => format!(" {}", joined(positions)),
            Value::Matrix { columns, entries, .. } => {
                grid(&entries.chunks(columns).map(|row| printer.elements(row)).collect::<Vec<_>>(), 4)
            }
            other => format!(" {other:?}"),
        };
        format!("{} ={text}", name.replace('_', " "))
    });
    let values: Vec<String> = values.collect();
    let heading = if repeated { String::new() } else { format!("{}\n", step.description()) };
    match step.name() {
        "update" | "division" | "basis" | "coefficient" | "candidate" => {
            format!("{heading}  {}\n", values.join(",  "))
        }
        _ => values.iter().fold(heading, |text, value| format!("{text}  {value}\n")),
    }
}
