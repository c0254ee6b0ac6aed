//! The keys that say how codewords are written, which the families share.

use super::Design;
use crate::error::quoted;
use crate::keys::Keys;
use crate::keys::value::{self, Hex, List};
use crate::prelude::*;
use crate::wire::Interleaving;
use crate::{BuildError, limits};

pub(super) const KEYS: &[&str] =
    &["interleave", "interleave-layout", "puncture", "mask", "bit-order", "extra-bit"];

pub(super) fn read_bit_order(keys: &mut Keys) -> Result<bool, BuildError> {
    keys.choice("bit-order", &[("msb", false), ("lsb", true)])
}

/// Reads and notes the keys, and completes the design's layout.
pub(super) fn read(keys: &mut Keys, mut design: Design) -> Result<Design, BuildError> {
    let length = design.plan.length();
    if design.plan.is_binary() {
        design.plan.lsb_first = read_bit_order(keys)?;
    } else if let Some(key) = ["bit-order", "extra-bit"].into_iter().find(|key| keys.has(key)) {
        refuse!(key, "only a binary code takes this key");
    }
    read_interleaving(keys, &mut design)?;

    let layout = &mut design.layout;
    layout.punctured = positions(keys, "puncture", length)?.unwrap_or_default();
    if layout.punctured.len() > design.plan.checks {
        refuse!("puncture", "each position uses up a check, and this code has only {}", design.plan.checks);
    }
    layout.extra_bit = positions(keys, "extra-bit", length)?;
    let message = design.encoder.message_positions();
    let is_parity = |position| message.is_some_and(|message| message.binary_search(position).is_err());
    layout.shortens &= layout.extra_bit.is_none() && layout.punctured.iter().all(is_parity);

    design.layout.mask = read_mask(keys, design.plan.alphabet.max)?;
    if design.layout.mask.len() > design.length() {
        refuse!(
            "mask",
            "it has {} symbols, and a word has only {}",
            design.layout.mask.len(),
            design.length()
        );
    }
    Ok(design)
}

fn read_interleaving(keys: &mut Keys, design: &mut Design) -> Result<(), BuildError> {
    const STYLES: [(&str, Interleaving); 4] = [
        ("round-robin", Interleaving::RoundRobin),
        ("restart", Interleaving::Restart),
        ("qr", Interleaving::Qr),
        ("grouped", Interleaving::Grouped),
    ];
    let longest = if design.plan.is_binary() { limits::BINARY_WORD } else { limits::WORD };
    let layout = &mut design.layout;
    layout.depth = keys.count("interleave", 1, longest / design.plan.length())?.unwrap_or(1);
    keys.note("interleave", layout.depth);
    let (name, style) = keys.pick("interleave-layout", &STYLES)?;
    if layout.depth == 1 {
        return Ok(());
    }
    layout.interleaving = style;
    keys.note("interleave-layout", name);
    if style == Interleaving::RoundRobin {
        return Ok(());
    }
    let before = design.encoder.message_positions().and_then(|message| {
        let before = message.iter().zip(0..).take_while(|(position, index)| *position == index).count();
        message.get(before).is_none_or(|&next| next == before + layout.parity).then_some(before)
    });
    let Some(before) = before else {
        refuse!(
            "interleave-layout",
            "{name} needs a systematic code whose parity stands together; use round-robin"
        );
    };
    layout.parity_at = (before < design.dimension).then_some(before);
    Ok(())
}

/// A set of positions below `length`.
fn positions(keys: &mut Keys, key: &'static str, length: usize) -> Result<Option<Vec<usize>>, BuildError> {
    let position = |text: &str| match value::number(text)? {
        position if position < length as u64 => Ok(position as u32),
        position => {
            Err(format!("{position} is outside the codeword, which has positions 0 to {}", length - 1))
        }
    };
    let Some(mut positions) =
        keys.read(key, |text| value::list(text, position))?.filter(|list| !list.is_empty())
    else {
        return Ok(None);
    };
    positions.sort_unstable();
    positions.dedup();
    keys.note(key, List(&positions));
    Ok(Some(positions.into_iter().map(|position| position as usize).collect()))
}

/// A list of symbols, or for a binary code one hexadecimal number, without its leading zeros.
fn read_mask(keys: &mut Keys, max: u32) -> Result<Vec<u32>, BuildError> {
    let symbol = |text: &str| match value::number(text)? {
        symbol if symbol <= max.into() => Ok(symbol as u32),
        symbol => Err(format!("{symbol} is not a symbol; they run from 0 to {max}")),
    };
    let parse = |text: &str| match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) if max == 1 => {
            let digits: Option<Vec<u32>> = hex.chars().map(|digit| digit.to_digit(16)).collect();
            let digits = digits.filter(|digits| digits.len() <= limits::LENGTH / 4);
            let digits = digits.ok_or_else(|| format!("{} is not a hexadecimal mask", quoted(text)))?;
            Ok(digits.into_iter().flat_map(|digit| [3, 2, 1, 0].map(|bit| digit >> bit & 1)).collect())
        }
        _ => value::list(text, symbol),
    };
    let mask: Vec<u32> =
        keys.read("mask", parse)?.into_iter().flatten().skip_while(|&symbol| symbol == 0).collect();
    if max == 1 && !mask.is_empty() {
        keys.note("mask", Hex(&mask));
    } else if !mask.is_empty() {
        keys.note("mask", List(&mask));
    }
    Ok(mask)
}
