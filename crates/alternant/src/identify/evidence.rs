//! How well a code explains the words, and how likely that is by chance.

use alloc::collections::BTreeSet;
use core::f64::consts::{LN_2, LN_10};

use super::{Identification, MANY};
use crate::algebra::subsets;
use crate::prelude::*;
use crate::{Code, Field};

/// How the words hold a code's symbols.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Symbols,
    /// Bits, in bytes.
    Packed,
}

impl Form {
    /// The length of a whole word of the code.
    pub fn length(self, code: &Code) -> usize {
        if self == Self::Packed { code.block_bytes().1 } else { code.length() }
    }
}

/// The natural logarithm of the chance that `length` random symbols lie within `errors` of a codeword:
/// the sum over w ≤ `errors` of C(length, w) (q - 1)^w, divided by q^(n - k).
fn log_acceptance(code: &Code, length: usize, errors: usize) -> f64 {
    let q = code.alphabet_size() as f64;
    let checks = (code.length() - code.dimension()) / code.interleave();
    let terms = (0..=errors.min(length))
        .map(|weight| subsets::log_binomial(length, weight) + weight as f64 * libm::log(q - 1.0));
    (subsets::log_sum(terms) - checks as f64 * libm::log(q)).min(0.0)
}

/// A word as the code's symbols. It has none if packed bytes make no word.
pub(super) fn symbols(code: &Code, form: Form, word: &[u32]) -> Vec<u32> {
    if form == Form::Symbols {
        return word.to_vec();
    }
    let mut bytes: Vec<u8> = word.iter().map(|&byte| byte as u8).collect();
    let mut symbols = Vec::new();
    code.edit_stream(&mut bytes, &[], &mut |bits, _| symbols.extend_from_slice(bits)).unwrap_or_default();
    symbols
}

/// The bits in a name for the code, in which the usual choices are short.
///
/// The names are a prefix code, so by Kraft's inequality the chance that noise fits any code as well as
/// this is at most 2^bits times the chance that it fits this one. A word or two need so tight a bound.
fn bits_to_name(spec: &str, code: &Code) -> f64 {
    /// One of fewer than 256 presets, with their own keys.
    const PRESET: f64 = 8.0;
    /// The family, the basis, the orders of symbols and bits, the layout and its depth.
    const RARE_FORM: f64 = 16.0;
    let field = code.field();
    let element = f64::from(field.degree());
    let value = |key: &str| spec.split([':', ',']).find_map(|pair| pair.strip_prefix(key));
    let Some(modulus) = value("modulus=") else { return 2.0 + PRESET };
    // Each choice takes a bit to say whether it is the usual one, and if not, its value.
    let choice = |is_usual: bool, value: f64| if is_usual { 1.0 } else { 1.0 + value };
    let is_default =
        Field::new(field.order()).is_ok_and(|usual| format!("{:#x}", usual.modulus()) == modulus);
    let is_plain = spec.starts_with("rs:") && spec.matches('=').count() == 5;
    // Checks r have the share 1 / (r (r + 1)), and those shares add up to 1.
    let checks = (code.designed_distance() - 1) as f64;
    libm::log2(4.0 / 3.0 * checks * (checks + 1.0))
        + choice(is_plain, RARE_FORM)
        + choice(is_default, element)
        + choice(value("step=").is_none_or(|step| step == "1"), element)
        + 1.0
        + choice(matches!(value("first-root="), None | Some("0" | "1")), element - 1.0)
}

pub(super) fn weigh(spec: String, form: Form, words: &[Vec<u32>]) -> Option<Identification> {
    let code: Code = spec.parse().ok()?;
    let mut decoder = code.decoder();
    let depth = code.interleave();
    let mut codewords = BTreeSet::new();
    let mut fitting = 0;
    let mut clean = 0;
    let mut logs = Vec::new();
    for word in words.iter().filter(|word| word.len() <= form.length(&code)) {
        let mut symbols = symbols(&code, form, word);
        let Ok(errors) = decoder.decode(&mut symbols, &[]).map(|report| report.positions().len()) else {
            continue;
        };
        fitting += 1;
        clean += usize::from(errors == 0);
        let log = depth as f64 * log_acceptance(&code, symbols.len() / depth, errors.div_ceil(depth));
        // Damaged copies of one codeword, or of a constant word, prove nothing new.
        if symbols.iter().any(|&symbol| symbol != symbols[0]) && codewords.insert(symbols) {
            logs.push(log + libm::log((decoder.max_errors() + 1) as f64) * f64::from(errors > 0));
        }
    }
    logs.sort_by(f64::total_cmp);
    logs.retain(|&log| log < 0.0);
    // One word goes to finding a mask. The search has a modulus, two roots, a count and a depth to choose.
    let spent = usize::from(spec.contains("mask=") && !spec.contains("mask=mtd"));
    let bits = if words.len() < MANY {
        bits_to_name(&spec, &code)
    } else {
        f64::from(3 * code.field().degree() + 8)
    };
    let choices = bits * LN_2 + subsets::log_binomial(words.len(), logs.len());
    let log10_chance = ((choices + logs.iter().skip(spent).sum::<f64>()) / LN_10).min(0.0);
    Some(Identification {
        name: spec,
        code,
        words: words.len(),
        fitting,
        clean,
        log10_chance,
        notes: Vec::new(),
    })
}
