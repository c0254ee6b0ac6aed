//! What stands before the symbols of a line. Each function takes a text, and gives what follows the label.

use super::scan::{CLOSING, OPENING, QUOTES, Scan, before_comment};
use super::syntax::without_prefix;
use super::{Syntax, is_decimal, is_hex, offset_in};
use crate::args::Format;

const DELIMITERS: [char; 3] = [',', ';', '|'];
const DATES: [&str; 4] = ["9999-99-99", "9999/99/99", "n/n/9999", "n.n.9999"];
const ZONES: [&str; 8] = ["Z", " UTC", " AM", " PM", "+99:99", "-99:99", "+9999", "-9999"];

/// What follows a start like `pattern`, in which 9 is any digit, and n is one or two.
fn after<'a>(text: &'a str, pattern: &str) -> Option<&'a str> {
    let digit = |text: &'a str| text.strip_prefix(|c: char| c.is_ascii_digit());
    pattern.chars().try_fold(text, |rest, wanted| match wanted {
        '9' => digit(rest),
        'n' => digit(rest).map(|rest| digit(rest).unwrap_or(rest)),
        _ => rest.strip_prefix(wanted),
    })
}

fn after_any<'a>(text: &'a str, patterns: &[&str]) -> Option<&'a str> {
    patterns.iter().find_map(|pattern| after(text, pattern))
}

/// Passes the separator that ends a field. A tab is one, so that a field between tabs may be empty.
fn after_separator(text: &str) -> &str {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() && c != '\t');
    text.strip_prefix(DELIMITERS).or(text.strip_prefix('\t')).unwrap_or(text)
}

/// Passes one field of `--skip-fields`.
pub fn after_field(text: &str) -> &str {
    let text = text.trim_start();
    let enclosed = |open: char, close: char| Some(text.strip_prefix(open)?.split_once(close)?.1);
    let is_alone = |rest: &&str| !text[..offset_in(text, rest)].contains(DELIMITERS);
    let bracketed =
        || OPENING.iter().zip(CLOSING).find_map(|(&open, close)| enclosed(open, close)).filter(is_alone);
    if let Some(rest) = QUOTES.iter().find_map(|&quote| enclosed(quote, quote)).or_else(bracketed) {
        return after_separator(rest.strip_prefix(':').unwrap_or(rest));
    }
    let end = text.find(|c: char| c.is_whitespace() || DELIMITERS.contains(&c)).unwrap_or(text.len());
    match text[..end].split_once(':') {
        // A lone colon ends a field, as in `grep -n`, unless it is that of hours and minutes.
        Some((label, rest))
            if !rest.is_empty() && !rest.contains(':') && after(&text[..end], "99:99") != Some("") =>
        {
            &text[label.len() + 1..]
        }
        _ => after_separator(&text[end..]),
    }
}

/// The value of `--skip-fields` that takes the label up to this byte of the line.
pub fn fields_through(line: &str, byte: usize) -> usize {
    let rests = std::iter::successors(Some(line), |rest| Some(after_field(rest)));
    rests.take_while(|rest| !rest.is_empty() && offset_in(line, rest) <= byte).count()
}

/// Passes a date, a time of day, or both.
pub fn after_stamp(text: &str) -> Option<&str> {
    let start = text.trim_start().trim_start_matches(['[', '(', '"']);
    let date = after_any(start, &DATES);
    let time = match date {
        Some(rest) => after_any(rest, &[" n:99:99", "T99:99:99", "_99:99:99", " n:99"]),
        None => after(start, "99:99:99").filter(|_| start < "24" && &start[3..] < "60" && &start[6..] < "61"),
    };
    let time = time.map(|rest| match after(rest, ".9") {
        Some(fraction) => fraction.trim_start_matches(|c: char| c.is_ascii_digit()),
        None => rest,
    });
    let rest = time.map(|rest| after_any(rest, &ZONES).unwrap_or(rest)).or(date)?;
    let rest = rest.trim_start_matches([']', ')', '"']);
    let rest = if rest.starts_with(": ") { &rest[1..] } else { rest };
    let ends_field = rest.starts_with(|c: char| c.is_whitespace() || DELIMITERS.contains(&c));
    // Three bytes between colons are data if more such follow.
    let is_data = date.is_none() && before_comment(rest).contains(':');
    (ends_field && !is_data).then(|| after_separator(rest))
}

/// Passes the `{80}` of rtl_433, if that many bits follow.
pub fn after_bit_count(text: &str) -> Option<&str> {
    let (count, rest) = text.trim_start().strip_prefix('{')?.split_once('}')?;
    let bits: usize = count.parse().ok()?;
    let digits = before_comment(rest).bytes().filter(u8::is_ascii_hexdigit).count();
    ([bits.div_ceil(4), 2 * bits.div_ceil(8)].contains(&digits) && !rest.contains('{')).then_some(rest)
}

/// Passes an offset or a count, such as `0010: `, if its colon is the only one.
pub fn after_offset(text: &str) -> Option<&str> {
    let (label, rest) = before_comment(text).split_once(':')?;
    let label = label.trim_start();
    let is_number = without_prefix(label, "0x").map_or(label.len() <= 8 && is_hex(label), is_hex);
    (is_number && rest.starts_with(char::is_whitespace) && !rest.contains(':'))
        .then(|| &text[offset_in(text, rest)..])
}

/// Passes what a program writes before a list, as in `uint8_t word[] = {` or `w = np.array([`, and drops what
/// it writes after one, as in `], dtype=uint8)`.
pub fn inside_program(text: &str) -> &str {
    let is_name = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && !text.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b' ')
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.*:[] ".contains(&byte))
    };
    let mut rest = text.trim_start();
    let assigned = rest.split_once('=').filter(|(name, _)| is_name(name) || name.trim_end().len() == 1);
    if let Some(value) = assigned.map(|parts| parts.1.trim_start()) {
        let call = value.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_.".contains(c));
        if value.is_empty() || call.starts_with(OPENING) || call.starts_with(QUOTES) {
            rest = value;
        }
    }
    while let Some((_, inner)) =
        rest.split_once('(').filter(|(name, _)| is_name(name) && !name.contains([' ', '[']))
    {
        if !inner.starts_with(OPENING)
            && !inner.starts_with(QUOTES)
            && !inner.starts_with("b'")
            && !inner.starts_with("b\"")
        {
            break;
        }
        rest = inner;
    }
    let is_keyword = |text: &str| {
        ["dtype=", "order="].iter().any(|key| text.trim_start_matches([',', ' ']).starts_with(key))
    };
    match rest.rfind(']') {
        Some(end) if is_keyword(&rest[end + 1..]) => &rest[..=end],
        _ if is_keyword(rest) => &rest[..0],
        _ => rest,
    }
}

/// Whether the line is the `unsigned int word_len = 10;` with which `xxd -i` ends.
pub fn is_length_declaration(line: &str) -> bool {
    let Some((name, value)) = line.split_once(" = ") else { return false };
    name.to_ascii_lowercase().ends_with("_len") && value.trim_end().strip_suffix(';').is_some_and(is_decimal)
}

/// What the first field looks like, if it could be symbols but is far more likely a label.
pub fn suspect(scan: &Scan<'_>, syntax: &Syntax) -> Option<&'static str> {
    /// The seconds from 1970 have ten digits, and start with 1 or 2, from 2001 to 2065.
    const UNIX_DIGITS: usize = 10;
    /// The fewest digits in an offset of `od`.
    const OFFSET_DIGITS: usize = 6;
    /// The fewest symbols in a run that no one would write beside a symbol with dropped zeros.
    const RUN: usize = 4;

    let [first, second, later @ ..] = &scan.fields[..] else { return None };
    let digits = first.text.len();
    if !is_decimal(first.text) {
        return None;
    }
    let is_bracketed = first.gap.contains(OPENING) && second.gap.contains(CLOSING);
    if is_bracketed && [second].into_iter().chain(later).all(|field| !field.gap.contains(OPENING)) {
        return Some("an index or a count");
    }
    match syntax.format {
        Format::Hex
            if digits == UNIX_DIGITS && first.text.starts_with(['1', '2']) && second.text.len() != digits =>
        {
            Some("a Unix time")
        }
        Format::Hex if digits < syntax.digits && second.symbols.len() >= RUN => Some("a count"),
        Format::Symbols
            if digits >= OFFSET_DIGITS && first.text.starts_with('0') && second.text.len() < digits =>
        {
            Some("an offset")
        }
        _ => None,
    }
}
