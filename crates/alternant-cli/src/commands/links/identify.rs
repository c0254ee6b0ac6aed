//! `alternant identify --soft`.

use anyhow::Result;
use serde_json::json;

use super::advice;
use crate::args::{Identify, SymbolFormat};
use crate::commands::counted;
use crate::io::symbols::SymbolReader;
use crate::io::{Input, Output};
use crate::progress::Progress;
use crate::{Exit, tell};

/// The symbols that are searched at a time, since a recording may start long before its pass.
const WINDOW: usize = 1 << 21;
/// Each window starts with this much of the one before, which is more than any frame.
const OVERLAP: usize = 1 << 16;

pub fn identify(arguments: &Identify, format: SymbolFormat) -> Result<Exit> {
    let mut reader = SymbolReader::new(Input::open(arguments.input.as_deref())?, format)?;
    let mut out = Output::standard();
    let progress = Progress::bytes(reader.input.size.is_some());
    let mut symbols = Vec::new();
    let mut start = 0;
    let found = loop {
        while symbols.len() < WINDOW && reader.read(&mut symbols)? {}
        let found = alternant_link::identify(&symbols);
        if found.is_some() || symbols.len() < WINDOW {
            break found;
        }
        start += symbols.drain(..symbols.len() - OVERLAP).len() as u64;
        progress.show("no link so far", reader.taken, reader.input.size);
    };
    drop(progress);

    let end = start + symbols.len() as u64;
    let Some(found) = found else {
        let reason = format!(
            "no link gives a frame in {}. Each was tried in both polarities, and CCSDS with each convolutional code, rate, depth and size",
            counted(end, "symbol")
        );
        if arguments.json {
            out.line(json!({"link": null, "reason": reason}))?;
        }
        tell(reason);
        let other =
            "hint: it takes one value for each symbol; a sync word of the mission's own needs the key sync=";
        tell(advice::on_values(format, &reader.sample).unwrap_or(other.into()));
        return Ok(Exit::Lost);
    };
    if arguments.json {
        let link = found.link.to_string();
        out.line(
            json!({"link": link, "frames": found.frames, "symbols": [start, end], "notes": found.notes}),
        )?;
    } else {
        out.line(format_args!(
            "{}\n{} in symbols {start} to {end}",
            found.link,
            counted(found.frames, "frame")
        ))?;
        found.notes.iter().for_each(|note| tell(format_args!("note: {note}")));
    }
    Ok(Exit::Well)
}
