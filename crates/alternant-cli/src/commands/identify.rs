//! `alternant identify`.

use alternant::Identification;
use anyhow::{Result, ensure};
use serde_json::json;

use super::info::chance;
use crate::args::{Format, Identify};
use crate::io::{Input, Output, Sample, text};
use crate::{Exit, tell};

/// How much of the input is read. More would add nothing to the evidence.
const MAX_BYTES: u64 = 1 << 24;

pub fn run(arguments: &Identify) -> Result<Exit> {
    if let Some(format) = arguments.soft {
        return super::links::identify(arguments, format);
    }
    ensure!(
        arguments.length.or(arguments.page).is_none() || arguments.format == Format::Raw,
        "--length and --page are for raw input; in text, each line is a word"
    );
    arguments.text.check(arguments.format)?;
    let mut exit = Exit::Well;
    let mut input = Input::open(arguments.input.as_deref())?;
    let mut out = Output::standard();
    let (result, hint) = match (arguments.format, arguments.page.zip(arguments.spare)) {
        (Format::Raw, Some((page, spare))) => {
            (alternant::identify_pages(&input.head(MAX_BYTES)?, page.get(), spare.get()), None)
        }
        (Format::Raw, None) => {
            let bytes = input.head(MAX_BYTES)?;
            let hint = text::hint(&bytes).or(Some(
                "hint: for a flash dump, give --page and --spare; for a demodulator's symbols, --soft".into(),
            ));
            (alternant::identify_stream(&bytes, arguments.length.map(Into::into)), hint)
        }
        (format, _) => {
            let sample = Sample::read(input, format, arguments.text, MAX_BYTES)?;
            if sample.malformed > 0 {
                exit = Exit::Lost;
            }
            let as_stream = |reason| {
                sample.stream().and_then(|bytes| alternant::identify_stream(&bytes, None).ok()).ok_or(reason)
            };
            (alternant::identify(&sample.words).or_else(as_stream), sample.hint)
        }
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
    Ok(exit)
}
