//! Code files: TOML with `family = "..."` and the keys of a spec.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use crate::family::Family;
use crate::keys::{Keys, file};
use crate::prelude::*;
use crate::{BuildError, limits};

/// Text as editors save it. Bytes that are not UTF-8 can stand only in comments, so they are replaced.
fn text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks::<2>().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn read(path: &str) -> Result<(&'static Family, Keys), BuildError> {
    let text = text(&file::bytes(path, limits::TEXT / 8).map_err(BuildError::new)?);
    let fault = |offset: usize, reason: &str| {
        let before = text.get(..offset).unwrap_or(&text);
        let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1;
        let line = before.matches('\n').count() + 1;
        let reason = reason.replace(char::is_control, " ");
        BuildError::new(format!("{path:?}, line {line}, column {column}: {reason}"))
    };
    let table = DeTable::parse(&text)
        .map_err(|error| fault(error.span().map_or(0, |span| span.start), error.message()))?;
    let mut keys = Keys::new("");
    for (key, value) in table.get_ref() {
        let unusable =
            || fault(value.span().start, "a value must be an integer, a string, or a list of those");
        let text = match value.get_ref() {
            DeValue::Array(items) => {
                let items: Option<Vec<String>> = items.iter().map(|item| scalar(item.get_ref())).collect();
                format!("[{}]", items.ok_or_else(unusable)?.join(","))
            }
            other => scalar(other).ok_or_else(unusable)?,
        };
        match key.get_ref().as_ref() {
            "family" => keys.owner = text.to_ascii_lowercase(),
            // A path in a file is relative to that file.
            "key" => keys.insert("key", &Path::new(path).with_file_name("").join(text).to_string_lossy())?,
            key => keys.insert(key, &text)?,
        }
    }
    if keys.owner.is_empty() {
        refuse!("family", "{path:?} needs a line such as family = \"rs\"");
    }
    super::resolve(keys)
}

fn scalar(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Boolean(flag) => Some(flag.to_string()),
        DeValue::Integer(integer) => {
            Some(i128::from_str_radix(integer.as_str(), integer.radix()).ok()?.to_string())
        }
        _ => None,
    }
}
