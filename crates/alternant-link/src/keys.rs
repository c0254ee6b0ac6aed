//! The keys of a link's spec, and what each changes in its framing.

use alternant::Code;

use crate::LinkError;
use crate::error::quoted;
use crate::framings::Framing;
use crate::link::Word;
use crate::prelude::*;
use crate::stages::{Convention, Convolution, Header, Line, Modulation, Rate, Scrambler, Sync};

const SHARED: [&str; 4] = ["line", "g3ruh", "sync", "sync-errors"];
/// The order in which a spec is written.
const ORDER: [&str; 12] = [
    "interleave",
    "size",
    "basis",
    "scrambler",
    "line",
    "convolutional",
    "rate",
    "modulation",
    "g3ruh",
    "sync",
    "sync-errors",
    "code",
];
const MAX_DEPTH: usize = 16;
/// With fewer bits, noise would have a marker every few frames.
const LEAST_SYNC_DIGITS: usize = 4;

/// The keys that were given, each with its value.
pub(crate) struct Keys<'a>(Vec<(&'static str, &'a str)>);

impl<'a> Keys<'a> {
    /// `code` takes the rest of the text, since a code's spec has commas of its own.
    pub fn parse(framing: &Framing, mut text: &'a str) -> Result<Self, LinkError> {
        let known = || framing.keys.iter().chain(&SHARED).copied();
        let mut keys = Self(Vec::new());
        while !text.trim().is_empty() {
            let Some((name, rest)) = text.split_once('=').filter(|(name, _)| !name.contains(',')) else {
                refuse!("{} is not of the form key=value", quoted(text.split(',').next().unwrap_or(text)));
            };
            let Some(key) = known().find(|key| key.eq_ignore_ascii_case(name.trim())) else {
                let known: Vec<&str> = known().collect();
                refuse!(
                    "{} is no key of {}, whose keys are {}",
                    quoted(name.trim()),
                    framing.name,
                    known.join(", ")
                );
            };
            let is_code = key == "code" && rest.split(',').next().is_some_and(|first| first.contains(':'));
            let (value, after) =
                if is_code { (rest, "") } else { rest.split_once(',').unwrap_or((rest, "")) };
            if keys.text(key).is_some() {
                refuse!("`{key}`: it is given twice");
            }
            keys.0.push((key, value.trim()));
            text = after;
        }
        Ok(keys)
    }

    fn text(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>, LinkError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        match choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text)) {
            Some(choice) => Ok(Some(choice.1)),
            None => {
                let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
                refuse!("`{key}`: {} is not one of {}", quoted(text), names.join(", "))
            }
        }
    }

    fn count(&self, key: &str, least: usize, most: usize) -> Result<Option<usize>, LinkError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        match text.parse() {
            Ok(count) if (least..=most).contains(&count) => Ok(Some(count)),
            _ => refuse!("`{key}`: {} is not a number from {least} to {most}", quoted(text)),
        }
    }

    /// The name and the keys, in one order and one case.
    pub fn spec(&self, name: &str) -> String {
        let given = ORDER.iter().filter_map(|&key| {
            let value = self.text(key)?;
            Some(format!("{key}={}", if key == "code" { value.into() } else { value.to_ascii_lowercase() }))
        });
        let given: Vec<String> = given.collect();
        if given.is_empty() { name.into() } else { format!("{name}:{}", given.join(",")) }
    }

    /// The framing with these keys.
    pub fn apply(&self, mut framing: Framing) -> Result<Framing, LinkError> {
        framing.line = self.choice("line", &Line::NAMES)?.unwrap_or(framing.line);
        framing.g3ruh = self.choice("g3ruh", &[("false", false), ("true", true)])?.unwrap_or(framing.g3ruh);
        framing.scrambler = self.choice("scrambler", &Scrambler::NAMES)?.unwrap_or(framing.scrambler);
        framing.convolution = self.convolution(&framing)?;
        let is_stream = matches!(framing.convolution, Convolution::Stream(..));
        if is_stream && framing.name == "ccsds-tm" {
            framing.modulation = Modulation::Qpsk;
        }
        framing.modulation = self.choice("modulation", &Modulation::NAMES)?.unwrap_or(framing.modulation);
        if is_stream && framing.g3ruh {
            refuse!("`g3ruh`: it does not go with a convolutional code that runs through the markers");
        }
        if !is_stream
            && framing.modulation != Modulation::Bpsk
            && (framing.g3ruh || framing.line != Line::Nrz)
        {
            refuse!("`modulation`: without a convolutional code, qpsk and oqpsk take only line=nrz");
        }
        if let Some(text) = self.text("sync") {
            framing.sync = sync(text, &framing)?;
        }
        framing.sync_errors = self.count("sync-errors", 0, framing.sync.length / 2)?.or(framing.sync_errors);
        Ok(framing)
    }

    fn convolution(&self, framing: &Framing) -> Result<Convolution, LinkError> {
        let conventions = Convention::NAMES.map(|(name, convention)| (name, Some(convention)));
        let given = self.choice("convolutional", &[&[("none", None)], &conventions[..]].concat())?;
        let rate = self.choice("rate", &Rate::NAMES)?;
        if framing.header == Header::GolayWithFlags {
            return match given.flatten() {
                None => Ok(Convolution::None),
                Some(Convention::NASA_DSN_UNINVERTED) => Ok(Convolution::FLAGGED),
                Some(_) => {
                    refuse!("`convolutional`: u482c sends none or nasa-dsn-uninverted, and receives both")
                }
            };
        }
        let convention = match (given, framing.convolution) {
            (Some(given), _) => given,
            (None, Convolution::Stream(convention, _)) => Some(convention),
            (None, Convolution::None) => None,
            (None, other) => return Ok(other),
        };
        match (convention, rate.unwrap_or(Rate::HALF)) {
            (None, Rate::HALF) => Ok(Convolution::None),
            (None, _) => refuse!("`rate`: it punctures a convolutional code; add convolutional=ccsds"),
            (Some(convention), Rate::HALF) => Ok(Convolution::Stream(convention, Rate::HALF)),
            // A punctured code inverts no symbol.
            (Some(convention), rate) => {
                Ok(Convolution::Stream(Convention { inverts_g2: false, ..convention }, rate))
            }
        }
    }

    /// The block code of each size of frame.
    pub fn words(&self, framing: &Framing) -> Result<Vec<Word>, LinkError> {
        let each = framing.sizes.iter().map(|&(tag, spec, length)| Ok(Word::new(tag, spec.parse()?, length)));
        let mut words = each.collect::<Result<Vec<Word>, LinkError>>()?;
        if framing.keys.contains(&"interleave") {
            words = vec![self.ccsds_word(&words[0].code)?];
        }
        if let Some(text) = self.text("code") {
            let code: Code = text.parse().map_err(|error| LinkError(format!("`code`: {error}")))?;
            let parity = |code: &Code| code.length() - code.dimension();
            let serves = |word: &Word| {
                code.alphabet_size() == 256
                    && parity(&code) == parity(&word.code)
                    && code.message_length(word.length).is_ok()
            };
            if !words.iter().any(serves) {
                refuse!("`code`: it must be over bytes, and have the length and the parity of some tag");
            }
            for word in &mut words {
                if serves(word) {
                    word.code = code.clone();
                }
            }
        }
        Ok(words)
    }

    fn ccsds_word(&self, usual: &Code) -> Result<Word, LinkError> {
        let depth = self.count("interleave", 1, MAX_DEPTH)?.unwrap_or(usual.interleave());
        let is_dual = self.choice("basis", &[("dual", true), ("polynomial", false)])?;
        let is_dual = is_dual.unwrap_or_else(|| usual.to_string().contains("basis=dual"));
        let code: Code =
            format!("{}:interleave={depth}", if is_dual { "ccsds" } else { "ccsds-conventional" }).parse()?;
        let size = self.count("size", 1, code.dimension())?.unwrap_or(code.dimension());
        if !size.is_multiple_of(depth) {
            refuse!("`size`: {size} bytes do not divide among {depth} codewords");
        }
        let length = size + code.length() - code.dimension();
        Ok(Word::new(0, code, length))
    }
}

fn sync(text: &str, framing: &Framing) -> Result<Sync, LinkError> {
    if framing.header == Header::TagIsSync {
        refuse!("`sync`: {} has no sync word but its tags", framing.name);
    }
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
    let most = framing.interleaver.map_or(u64::BITS as usize, |interleaver| interleaver.rows.min(64)) / 4;
    let is_whole = !framing.lsb_first || digits.len().is_multiple_of(2);
    let fits = (LEAST_SYNC_DIGITS..=most).contains(&digits.len()) && is_whole && !digits.starts_with('+');
    match u64::from_str_radix(digits, 16) {
        Ok(bits) if fits => Ok(Sync::new(bits, 4 * digits.len())),
        _ => refuse!("`sync`: {} is not {LEAST_SYNC_DIGITS} to {most} hexadecimal digits", quoted(text)),
    }
}
