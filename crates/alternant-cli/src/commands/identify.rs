//! `alternant identify`.

use alternant::{Identification, IdentifyError};
use anyhow::{Result, anyhow, ensure};
use serde_json::json;

use super::info::chance;
use crate::args::{Format, Identify};
use crate::io::text::{self, Syntax};
use crate::io::{Input, Lines, Output};
use crate::{Exit, tell};

/// How much of the input is read. More would add nothing to the evidence.
const MAX_BYTES: u64 = 1 << 24;

pub fn run(arguments: &Identify) -> Result<Exit> {
    ensure!(
        arguments.length.or(arguments.page).is_none() || arguments.format == Format::Raw,
        "--length and --page are for raw input; in text, each line is a word"
    );
    let mut input = Input::open(arguments.input.as_deref())?;
    let mut out = Output::standard();
    let (result, hint) = match (arguments.format, arguments.page.zip(arguments.spare)) {
        (Format::Raw, Some((page, spare))) => {
            (alternant::identify_pages(&input.head(MAX_BYTES)?, page.get(), spare.get()), None)
        }
        (Format::Raw, None) => {
            let bytes = input.head(MAX_BYTES)?;
            let hint = text::hint(&bytes).or(Some("hint: for a flash dump, give --page and --spare"));
            (alternant::identify_stream(&bytes, arguments.length.map(Into::into)), hint)
        }
        (format, _) => (from_text(input, format)?, None),
    };
    match result {
        Ok(Identification { name, code, words, fitting, clean, log10_chance, notes, .. })
            if arguments.json =>
        {
            let (n, k) = (code.length(), code.dimension());
            out.line(json!({
                "code": name, "spec": code.to_string(), "n": n, "k": k,
                "words": words, "fitting": fitting, "clean": clean, "log10_chance": log10_chance,
                "notes": notes,
            }))?;
        }
        Ok(Identification { name, words, fitting, clean, log10_chance, notes, .. }) => {
            let fit = format!("{fitting} of {words} distinct words fit, {clean} of them undamaged");
            out.line(format_args!("{name}\n{fit}\nchance of a coincidence: {}", chance(log10_chance)))?;
            notes.iter().for_each(|note| tell(format_args!("note: {note}")));
        }
        Err(reason) => {
            if arguments.json {
                out.line(json!({"code": null, "reason": reason.to_string()}))?;
            }
            tell(reason);
            hint.into_iter().for_each(tell);
            return Ok(Exit::Lost);
        }
    }
    Ok(Exit::Well)
}

fn from_text(input: Input, format: Format) -> Result<Result<Identification, IdentifyError>> {
    let mut lines = Lines::new(input, 1 << 21)?;
    let mut narrow = Vec::new();
    let mut wide = Some(Vec::new());
    while let (true, Some(line)) = (lines.taken < MAX_BYTES, lines.next(true)?) {
        // A word with erasures is left out.
        let read = |digits| {
            let mut symbols = Vec::new();
            Syntax { format, digits, field: None }
                .parse(&line, |symbol| {
                    symbols.push(symbol);
                    Ok(())
                })
                .map(|()| symbols.into_iter().collect::<Option<Vec<u32>>>())
        };
        narrow.extend(
            read(2)
                .map_err(|fault| anyhow!("{}, column {}: {}", lines.place(), fault.column, fault.reason))?,
        );
        // Symbols of 9 to 12 bits are written with four digits, of which the first is 0.
        match (&mut wide, read(4)) {
            (Some(words), Ok(word)) if word.iter().flatten().all(|&symbol| symbol < 0x1000) => {
                words.extend(word)
            }
            _ => wide = None,
        }
    }
    Ok(alternant::identify(&wide.filter(|_| format == Format::Hex).unwrap_or(narrow)))
}
