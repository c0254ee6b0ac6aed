//! `alternant explain`. A trace can be far larger than memory, so each step is written as it is taken.

mod evidence;

use std::fmt::{self, Write};

use alternant::{Code, Decoder, InputError, Status, Step, Value};
use anyhow::Result;
use serde_json::json;

use self::evidence::Evidence;
use super::decode::status_of;
use super::notation::{Printer, joined};
use super::risk_field;
use crate::args::Explain;
use crate::io::text::Edges;
use crate::io::{Data, Output, Source, Totals};
use crate::{Exit, tell};

/// The text that is gathered for one write.
const CHUNK: usize = 1 << 16;

pub fn run(arguments: &Explain) -> Result<Exit> {
    let Explain { reading, decoding, showing } = arguments;
    let code = reading.code()?;
    let decoder = code.decoder_with(&decoding.options()?)?;
    let (mut source, _) = decoding.open(reading, &code)?;
    source.blocks_at_once = 1;
    let (out, _) = Output::create(None, None, &decoding.in_use(reading))?;
    let mut explainer = Explainer {
        decoder,
        printer: (!showing.json).then(|| Printer::new(code.field(), showing)),
        page: Page { out, text: String::new(), result: Ok(()) },
        totals: Totals::default(),
    };
    let result = explainer.explain_all(&code, &mut source);
    if let Some(hint) = source.hint.filter(|_| result.is_err() || explainer.totals.exit() != Exit::Well) {
        tell(hint);
    }
    result.map(|()| explainer.totals.exit())
}

/// The output, for a decoder's sink, which cannot fail. It refuses text once there is nowhere to put it.
struct Page {
    out: Output,
    text: String,
    result: Result<()>,
}

impl Page {
    fn is_open(&self) -> bool {
        self.result.is_ok() && !self.out.is_closed()
    }

    fn flush(&mut self) {
        if self.is_open() {
            self.result = self.out.write(&self.text);
        }
        self.text.clear();
    }
}

impl Write for Page {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text += text;
        if self.text.len() >= CHUNK {
            self.flush();
        }
        if self.is_open() { Ok(()) } else { Err(fmt::Error) }
    }
}

struct Explainer {
    decoder: Decoder,
    /// Without one, it writes JSON.
    printer: Option<Printer>,
    page: Page,
    totals: Totals,
}

impl Explainer {
    fn explain_all(&mut self, code: &Code, source: &mut Source) -> Result<()> {
        let mut pieces = Vec::new();
        let mut has_warned = false;
        while self.page.is_open() && source.next(&mut pieces)? {
            for piece in &mut pieces {
                if let Some(fields) = piece.malformed_fields() {
                    self.totals.malformed += 1;
                    let gap = if piece.word > 0 { "\n" } else { "" };
                    self.page.text += &match self.printer {
                        Some(_) => format!("{gap}Word {}\nResult: malformed\n", piece.word),
                        None => format!("{{\"word\": {}, {fields}}}\n", piece.word),
                    };
                }
                let edges = piece.edges.spread(if matches!(piece.data, Data::Bytes(_)) { 8 } else { 1 });
                let mut doubt = None;
                let evidence = evidence::by_word(code, piece).map_err(|error| piece.blame(error))?;
                let mut evidence = evidence.iter();
                let explained = piece.each_word(code, |index, word, erased| {
                    doubt = doubt.or(self.explain(index, word, erased, evidence.next(), edges)?);
                    Ok(())
                });
                self.page.flush();
                explained?;
                if let Some(warning) = doubt.filter(|_| !has_warned).and_then(|doubt| piece.warning(doubt)) {
                    has_warned = true;
                    tell(warning);
                }
            }
        }
        std::mem::replace(&mut self.page.result, Ok(()))
    }

    /// Gives the doubt that there is about the fields of its line.
    fn explain(
        &mut self,
        index: u64,
        word: &mut [u32],
        erased: &[usize],
        evidence: Option<&Evidence>,
        edges: Edges,
    ) -> Result<Option<&'static str>, InputError> {
        let Self { decoder, printer, page, totals } = self;
        let mut written = match printer {
            Some(_) => head_as_text(page, index, word, erased),
            None => {
                write!(page, r#"{{"word": {index}, "received": {word:?}, "erasures": {erased:?}, "steps": ["#)
            }
        };
        let mut previous: Option<String> = None;
        let mut sink = |step: &Step<'_>| {
            let previous = previous.replace(step.description().into());
            written = written.and_then(|()| match printer {
                Some(printer) => {
                    as_text(page, printer, step, previous.as_deref() == Some(step.description()))
                }
                None => as_json(page, step, previous.is_none()),
            });
        };
        let result = match evidence {
            Some(evidence) => decoder.decode_soft_traced(word, erased, &evidence.soft(), &mut sink),
            None => decoder.decode_traced(word, erased, &mut sink),
        };
        let (status, positions, risk) = match result {
            Ok(report) => (report.status(), report.positions(), report.log10_risk()),
            Err(error) => (status_of(error)?, &[][..], None),
        };
        totals.tally.count(status, positions.len());
        page.text += &ending(printer.is_some(), status, risk, positions, word);
        let changed: Vec<usize> =
            positions.iter().copied().filter(|at| erased.binary_search(at).is_err()).collect();
        Ok(edges.doubt(word, &changed).filter(|_| status.is_success()))
    }
}

fn head_as_text(page: &mut Page, index: u64, word: &[u32], erased: &[usize]) -> fmt::Result {
    write!(page, "{}Word {index}\n ", if index > 0 { "\n" } else { "" })?;
    for (position, symbol) in word.iter().enumerate() {
        if erased.binary_search(&position).is_ok() {
            page.write_str(" *")
        } else {
            write!(page, " {symbol}")
        }?;
    }
    page.write_char('\n')
}

fn ending(is_text: bool, status: Status, risk: Option<f64>, positions: &[usize], word: &[u32]) -> String {
    let name = status.name();
    match (is_text, status.is_success()) {
        (true, true) => format!("Result: {name}; positions {}\n  {}\n", joined(positions), joined(word)),
        (true, false) => format!("Result: {name}\n"),
        (false, success) => {
            let codeword = if success { json_list(word) } else { "null".into() };
            let risk = risk_field(risk);
            format!(
                "], \"status\": \"{name}\", \"positions\": {positions:?}, \"codeword\": {codeword}{risk}}}\n"
            )
        }
    }
}

fn json_list(elements: &[u32]) -> String {
    serde_json::to_string(elements).expect("numbers are JSON")
}

fn as_json(page: &mut Page, step: &Step<'_>, is_first: bool) -> fmt::Result {
    let gap = if is_first { "" } else { ", " };
    write!(page, r#"{gap}{{"step":{},"description":{}"#, json!(step.name()), json!(step.description()))?;
    for &(name, value) in step.values() {
        write!(page, ",{}:", json!(name))?;
        match value {
            Value::Count(count) => write!(page, "{count}"),
            Value::Element(element) => write!(page, "{element}"),
            Value::Elements(list) | Value::Polynomial(list) => page.write_str(&json_list(list)),
            Value::Positions(list) => write!(page, "{}", json!(list)),
            Value::Matrix { columns, entries, .. } => {
                page.write_char('[')?;
                for (index, row) in entries.chunks(columns).enumerate() {
                    write!(page, "{}{}", if index > 0 { "," } else { "" }, json_list(row))?;
                }
                page.write_char(']')
            }
            other => write!(page, "{}", json!(format!("{other:?}"))),
        }?;
    }
    page.write_char('}')
}

/// A step like the one before it goes under the same heading.
fn as_text(page: &mut Page, printer: &Printer, step: &Step<'_>, repeated: bool) -> fmt::Result {
    if !repeated {
        writeln!(page, "{}", step.description())?;
    }
    let is_one_line = matches!(step.name(), "update" | "division" | "basis" | "coefficient" | "candidate");
    for (index, &(name, value)) in step.values().iter().enumerate() {
        let gap = match (index, is_one_line) {
            (0, _) => "",
            (_, true) => ",",
            (_, false) => "\n",
        };
        write!(page, "{gap}  {} =", name.replace('_', " "))?;
        match value {
            Value::Count(count) => write!(page, " {count}"),
            Value::Element(element) => write!(page, " {}", printer.element(element)),
            Value::Elements(elements) => write!(page, " {}", joined(&printer.elements(elements))),
            Value::Polynomial(coefficients) => write!(page, " {}", printer.polynomial(coefficients)),
            Value::Positions(positions) => write!(page, " {}", joined(positions)),
            Value::Matrix { columns, entries, .. } => matrix_as_text(page, printer, columns, entries),
            other => write!(page, " {other:?}"),
        }?;
    }
    if step.values().is_empty() { Ok(()) } else { page.write_char('\n') }
}

fn matrix_as_text(page: &mut Page, printer: &Printer, columns: usize, entries: &[u32]) -> fmt::Result {
    let width = entries.iter().map(|&entry| printer.element(entry).len()).max().unwrap_or(0);
    for row in entries.chunks(columns) {
        page.write_str("\n   ")?;
        row.iter().try_for_each(|&entry| write!(page, " {:>width$}", printer.element(entry)))?;
    }
    Ok(())
}
