//! The values of keys: numbers, elements and lists. Errors are reasons; the caller adds the key.

use core::fmt::{self, Write};
use core::mem::replace;

use crate::algebra::Gf;
use crate::error::quoted;
use crate::limits;
use crate::prelude::*;

/// Decimal, `0x` hexadecimal, `0b` binary, or a power such as `2^8`.
pub(crate) fn number(text: &str) -> Result<u64, String> {
    let text = text.trim();
    let too_large = || format!("{} is too large", quoted(text));
    if let Some((base, exponent)) = text.split_once('^').filter(|(_, exponent)| !exponent.contains('^')) {
        let exponent = u32::try_from(number(exponent)?).map_err(|_| too_large())?;
        return number(base)?.checked_pow(exponent).ok_or_else(too_large);
    }
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (&text[2..], 16),
        Some("0b" | "0B") => (&text[2..], 2),
        _ => (text, 10),
    };
    u64::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        core::num::IntErrorKind::PosOverflow => too_large(),
        _ => format!("{} is not a whole number of 0 or more", quoted(text)),
    })
}

/// An exponent, perhaps negative, modulo the order of the field's multiplicative group.
pub(crate) fn exponent(field: &Gf, text: &str) -> Result<u64, String> {
    let cycle = field.order - 1;
    match text.trim().strip_prefix('-') {
        Some(size) => Ok((cycle - number(size)? % cycle) % cycle),
        None => Ok(number(text)? % cycle),
    }
}

/// An integer below the order, `a`, `a^k`, or a sum of those. `α` and `alpha` stand for `a`.
pub(crate) fn element(field: &Gf, text: &str) -> Result<u32, String> {
    text.split('+').try_fold(0, |sum, part| Ok(field.add(sum, single_element(field, part.trim())?)))
}

fn single_element(field: &Gf, text: &str) -> Result<u32, String> {
    let unknown = |_| format!("{} is not an element such as 6, a^3 or a^2+1", quoted(text));
    match ["alpha", "α", "a", "A"].iter().find_map(|name| text.strip_prefix(name)).map(str::trim_start) {
        Some("") => Ok(field.generator),
        Some(power) if power.starts_with('^') => {
            Ok(field.pow(field.generator, exponent(field, &power[1..]).map_err(unknown)?))
        }
        _ => match number(text).map_err(unknown)? {
            value if value < field.order => Ok(value as u32),
            value => Err(format!(
                "{value} is not an element of GF({}), which has 0 to {}",
                field.order,
                field.order - 1
            )),
        },
    }
}

/// `[1,2,10-20]`: items that `item` reads, and ranges of integers with both ends included.
pub(crate) fn list(text: &str, item: impl Fn(&str) -> Result<u32, String>) -> Result<Vec<u32>, String> {
    let Some(inner) = text.trim().strip_prefix('[').and_then(|text| text.strip_suffix(']')) else {
        return Err(format!("{} is not a list such as [1,2,3]", quoted(text)));
    };
    let mut items = Vec::new();
    for part in inner.split(',').map(str::trim).filter(|part| !part.is_empty()) {
        let (first, last) = match part.split_once('-') {
            Some((first, last)) if !part.starts_with(['a', 'A', 'α', '-']) => (item(first)?, item(last)?),
            _ => item(part).map(|value| (value, value))?,
        };
        if first > last {
            return Err(format!("the range {} runs backwards", quoted(part)));
        }
        if (last - first) as usize >= limits::LENGTH - items.len() {
            return Err(format!("a list can have at most {} items", limits::LENGTH));
        }
        items.extend(first..=last);
    }
    Ok(items)
}

/// A list as [`list`] reads it, with runs of four or more written as ranges.
pub(crate) struct List<'a>(pub &'a [u32]);

impl fmt::Display for List<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        out.write_char('[')?;
        for run in self.0.chunk_by(|a, b| a.checked_add(1) == Some(*b)) {
            match run {
                [first, _, _, .., last] => write!(out, "{}{first}-{last}", replace(&mut separator, ","))?,
                _ => run.iter().try_for_each(|item| write!(out, "{}{item}", replace(&mut separator, ",")))?,
            }
        }
        out.write_char(']')
    }
}

/// Bits as one hexadecimal number.
pub(crate) struct Hex<'a>(pub &'a [u32]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("0x")?;
        self.0
            .rchunks(4)
            .rev()
            .try_for_each(|bits| write!(out, "{:x}", bits.iter().fold(0, |digit, bit| digit << 1 | bit)))
    }
}
