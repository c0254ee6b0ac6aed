//! One line of text as a word, and back.

use std::io::Write;

use alternant::{Code, Field};

use crate::args::Format;

const CELL_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"];

/// How a line spells its symbols.
#[derive(Clone)]
pub struct Syntax {
    pub format: Format,
    /// Digits in a hexadecimal symbol.
    pub digits: usize,
    /// The field of `a^k`, if symbols are the elements with their numbers.
    pub field: Option<Field>,
}

/// Why a line is no word, and at which column.
pub struct Fault {
    pub column: usize,
    pub reason: String,
}

/// The parts of a line that are not separators or a comment, each with the byte at which it starts.
pub fn tokens(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let separates = |c: char| {
        c.is_whitespace()
            || matches!(
                c,
                ',' | ';' | ':' | '[' | ']' | '(' | ')' | '{' | '}' | '"' | '\'' | '\u{feff}' | '\u{1a}'
            )
    };
    let words = line.split('#').next().unwrap_or_default().split(separates).filter(|token| !token.is_empty());
    words.map(move |token| (token.as_ptr().addr() - line.as_ptr().addr(), token))
}

pub fn fault(line: &str, byte: usize, reason: String) -> Fault {
    Fault { column: line[..byte].trim_start_matches('\u{feff}').chars().count() + 1, reason }
}

/// A user's text, made short and safe to print.
pub fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

/// What to say if raw input that begins with these bytes fails, and they look like text.
pub fn hint(bytes: &[u8]) -> Option<&'static str> {
    let only =
        |allowed: &[u8]| bytes.iter().take(200).all(|byte| allowed.contains(&byte.to_ascii_lowercase()));
    match bytes.len() {
        4.. if only(b"01 \t\r\n,*?") => Some("hint: the input looks like bits as text; try --format bits"),
        9.. if only(b"0123456789abcdef \t\r\n,:;x?") => {
            Some("hint: the input looks like hexadecimal text; try --format hex")
        }
        _ => None,
    }
}

fn without_prefix<'a>(token: &'a str, prefix: &str) -> Option<&'a str> {
    token
        .split_at_checked(prefix.len())
        .filter(|(head, rest)| head.eq_ignore_ascii_case(prefix) && !rest.is_empty())
        .map(|parts| parts.1)
}

impl Syntax {
    pub fn new(code: &Code, format: Format) -> Self {
        let (field, q) = (code.field(), code.alphabet_size());
        let plain = q == u64::from(field.characteristic())
            || (q == field.order() && !code.to_string().contains("basis=dual"));
        Self { format, digits: (code.symbol_bits() / 4).max(2), field: plain.then(|| field.clone()) }
    }

    /// Gives `take` each symbol of a line, or `None` for an erased one. It may refuse with a reason.
    pub fn parse(
        &self,
        line: &str,
        mut take: impl FnMut(Option<u32>) -> Result<(), String>,
    ) -> Result<(), Fault> {
        let (prefix, radix, width) =
            if self.format == Format::Bits { ("0b", 2, 1) } else { ("0x", 16, self.digits) };
        // A spreadsheet's error is no comment, and passing over an empty cell would move every later symbol.
        if let Some(at) =
            line.find('#').filter(|&at| CELL_ERRORS.iter().any(|error| line[at..].starts_with(error)))
        {
            return Err(fault(
                line,
                at,
                "a spreadsheet's error is not a symbol; write * for an erased one".into(),
            ));
        }
        let mut end = 0;
        for (start, token) in tokens(line) {
            if let Some((at, _)) = line[end..start].match_indices([',', ';']).nth(usize::from(end > 0)) {
                return Err(fault(
                    line,
                    end + at,
                    "a symbol is missing here; write * for an erased one".into(),
                ));
            }
            end = start + token.len();
            if self.format == Format::Symbols {
                self.number(token).and_then(&mut take).map_err(|reason| fault(line, start, reason))?;
                continue;
            }
            let run = without_prefix(token, prefix).unwrap_or(token);
            let mut rest = run;
            while let Some(first) = rest.bytes().next() {
                let at = start + token.len() - rest.len();
                let alike = |byte: &u8| {
                    if matches!(first, b'*' | b'?') {
                        *byte == first
                    } else {
                        char::from(*byte).is_digit(radix)
                    }
                };
                let (symbol, after) = rest.split_at(rest.bytes().take(width).take_while(alike).count());
                let value = u32::from_str_radix(symbol, radix).ok();
                // A symbol may drop its leading zeros only if it stands alone.
                if symbol.is_empty() || (value.is_some() && symbol.len() < width && symbol != run) {
                    return Err(match after.chars().next() {
                        Some(other) => fault(
                            line,
                            at + symbol.len(),
                            format!(
                                "{other:?} is not a {} digit",
                                if radix == 2 { "binary" } else { "hexadecimal" }
                            ),
                        ),
                        None => fault(
                            line,
                            at,
                            format!("the last symbol has {} of its {width} digits", symbol.len()),
                        ),
                    });
                }
                take(value).map_err(|reason| fault(line, at, reason))?;
                rest = after;
            }
        }
        Ok(())
    }

    fn number(&self, token: &str) -> Result<Option<u32>, String> {
        let power = |exponent: i64| {
            self.field.as_ref().and_then(|field| {
                field.pow(field.generator(), exponent.rem_euclid(field.order() as i64 - 1) as u64)
            })
        };
        let value = match (token, without_prefix(token, "0x"), without_prefix(token, "a^")) {
            ("*" | "?" | "??", ..) => return Ok(None),
            ("a" | "A", ..) => power(1),
            (_, Some(hex), _) => u32::from_str_radix(hex, 16).ok(),
            (_, _, Some(exponent)) => exponent.parse().ok().and_then(power),
            // NumPy and spreadsheets save whole numbers as 12.0 or 1.2e+01. Without the sign, 1e1 is more likely hex.
            _ if token.contains(['.', '+']) => token
                .parse::<f64>()
                .ok()
                .filter(|&value| f64::from(value as u32) == value)
                .map(|value| value as u32),
            _ => token.parse().ok(),
        };
        value.map(Some).ok_or_else(|| {
            format!(
                "{} is not a symbol such as 12, 0x0c{} or *",
                quoted(token),
                if self.field.is_some() { ", a^3" } else { "" }
            )
        })
    }

    /// Appends a line, with a mark at each of the `erased` positions, which ascend.
    pub fn write(&self, symbols: impl IntoIterator<Item = u32>, erased: &[usize], out: &mut Vec<u8>) {
        let mut erased = erased.iter().peekable();
        for (position, symbol) in symbols.into_iter().enumerate() {
            if position > 0 && self.format == Format::Symbols {
                out.push(b' ');
            }
            match (self.format, erased.next_if_eq(&&position).is_some()) {
                (Format::Hex, true) => out.extend(std::iter::repeat_n(b'?', self.digits)),
                (Format::Hex, false) => out.extend(
                    (0..self.digits)
                        .rev()
                        .map(|digit| b"0123456789abcdef"[(symbol >> (4 * digit) & 15) as usize]),
                ),
                (_, true) => out.push(b'*'),
                _ => write!(out, "{symbol}").expect("a vector takes any bytes"),
            }
        }
        out.push(b'\n');
    }
}
