//! Bytes as Python prints them: `b'planet\xba\x95'`.

use super::row::Row;
use super::scan::{Collector, QUOTES, before_comment};
use super::{Fault, Syntax, offset_in};

/// The text from the opening quote on, if `text` is a literal of bytes.
pub fn after_prefix(text: &str) -> Option<&str> {
    text.strip_prefix('b').filter(|rest| rest.starts_with(QUOTES))
}

/// Reads a literal that has escapes. One without holds digits, as `binascii.hexlify` gives them.
pub fn read(line: &str, number: u64, quoted: &str, syntax: &Syntax) -> Result<Row, Fault> {
    let (quote, mut rest) = quoted.split_at(1);
    let mut collector = Collector::new(line, number, syntax);
    while !rest.starts_with(quote) {
        let at = offset_in(line, rest);
        let (byte, length) = match *rest.as_bytes() {
            [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                (u8::from_str_radix(&rest[2..4], 16).expect("these are digits"), 4)
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', byte @ (b'\\' | b'\'' | b'"'), ..] => (byte, 2),
            [byte @ b' '..=b'~', ..] if byte != b'\\' => (byte, 1),
            [] => return Err(Fault::new(at, "the literal has no closing quote")),
            _ => return Err(Fault::new(at, "this is not how Python prints a byte")),
        };
        collector.push(at, Some(byte.into()));
        rest = &rest[length..];
    }
    let extra =
        before_comment(&rest[1..]).trim_start_matches(|c: char| c.is_whitespace() || "),".contains(c));
    if !extra.is_empty() {
        return Err(Fault::new(offset_in(line, extra), "nothing may follow a literal of bytes"));
    }
    Ok(collector.row)
}
