//! What to say when input was read in the wrong format.

use super::{Rows, Shape, Syntax};
use crate::args::Format;
use crate::io::{Input, Lines};

pub(super) const BASE64: &str =
    "looks like base64; undo it with `base64 -d`, and read that with --format raw";

/// The bytes of raw input that are looked at: room for comments, and then some words.
const SAMPLE: usize = 1 << 14;

/// Whether a text is long enough to tell, and has the letters of base64, and too many to be hex with a few stray ones.
pub(super) fn is_base64(text: &str) -> bool {
    let body = text.trim().trim_start_matches("b'").trim_matches(['"', '\'']).trim_end_matches('=');
    let count = |is_kind: fn(&u8) -> bool| body.bytes().filter(is_kind).count();
    body.len() >= 12
        && body.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/-_".contains(&byte))
        && 4 * count(u8::is_ascii_hexdigit) < 3 * body.len()
        && 5 * count(u8::is_ascii_uppercase) >= body.len()
        && count(u8::is_ascii_lowercase) > 0
}

/// What to say if raw input that begins with these bytes fails, and they look like text.
pub fn hint(bytes: &[u8]) -> Option<String> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let lines = || Lines::new(Input::from_bytes("", sample), SAMPLE * 3).ok();
    let mut text = lines()?;
    let mut first = None;
    while let Some(line) = text.next(true).ok()? {
        if line.contains(|c: char| c.is_control() && !c.is_whitespace() && c != '\u{1a}') {
            return None;
        }
        first = first.or(Some(line).filter(|line| super::tokens(line).next().is_some()));
    }
    if is_base64(&first?) {
        return Some(format!("hint: the input {BASE64}"));
    }
    let formats = [
        (Format::Bits, "bits as text; try --format bits"),
        (Format::Hex, "hexadecimal text; try --format hex"),
        (Format::Symbols, "numbers as text; try --format symbols"),
    ];
    // A label of up to this many fields may hide the words.
    const LABEL: usize = 3;
    let attempts = [None].into_iter().chain((0..=LABEL).map(Some));
    attempts.flat_map(|skip| formats.map(|format| (skip, format))).find_map(|(skip, (format, advice))| {
        let mut rows = Rows::new(lines()?, Syntax::of_any_code(format), Shape::of_any_code(SAMPLE), skip);
        let mut read = std::iter::from_fn(|| rows.next(true).ok()?);
        read.next()?.ok().filter(|row| row.len() >= 4)?;
        read.next();
        let way_out = rows.doubts.hint().map(|hint| format!("\n{hint}")).unwrap_or_default();
        Some(format!("hint: the input looks like {advice}{way_out}"))
    })
}
