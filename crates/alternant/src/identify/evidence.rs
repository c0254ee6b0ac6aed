//! How well a code explains the words, and how likely that is by chance.

use alloc::collections::BTreeSet;
use core::f64::consts::{LN_2, LN_10};

use super::Identification;
use crate::Code;
use crate::algebra::subsets;
use crate::prelude::*;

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

pub(super) fn weigh(spec: String, form: Form, words: &[Vec<u32>]) -> Option<Identification> {
    let code: Code = spec.parse().ok()?;
    let mut decoder = code.decoder();
    let lanes = code.interleave();
    let mut codewords = BTreeSet::new();
    let (mut fitting, mut clean, mut logs) = (0, 0, Vec::new());
    for word in words.iter().filter(|word| word.len() <= form.length(&code)) {
        let mut symbols = word.clone();
        if form == Form::Packed {
            symbols.clear();
            let mut bytes: Vec<u8> = word.iter().map(|&byte| byte as u8).collect();
            code.edit_stream(&mut bytes, &[], &mut |bits, _| symbols.extend_from_slice(bits))
                .unwrap_or_default();
        }
        let Ok(errors) = decoder.decode(&mut symbols, &[]).map(|report| report.positions().len()) else {
            continue;
        };
        (fitting, clean) = (fitting + 1, clean + usize::from(errors == 0));
        let log = lanes as f64 * log_acceptance(&code, symbols.len() / lanes, errors.div_ceil(lanes));
        // Damaged copies of one codeword, or of a constant word, prove nothing new.
        if symbols.iter().any(|&symbol| symbol != symbols[0]) && codewords.insert(symbols) {
            logs.push(log + libm::log((decoder.max_errors() + 1) as f64) * f64::from(errors > 0));
        }
    }
    logs.sort_by(f64::total_cmp);
    logs.retain(|&log| log < 0.0);
    // One word goes to finding a mask. The search has a modulus, two roots, a count and a depth to choose.
    let spent = usize::from(spec.contains("mask=") && !spec.contains("mask=mtd"));
    let choices =
        f64::from(3 * code.field().degree() + 8) * LN_2 + subsets::log_binomial(words.len(), logs.len());
    let log10_chance = ((choices + logs.iter().skip(spent).sum::<f64>()) / LN_10).min(0.0);
    Some(Identification { name: spec, code, words: words.len(), fitting, clean, log10_chance })
}
