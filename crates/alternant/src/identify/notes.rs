//! What a user should know beside the name of a code: what a fit does not prove.

use super::evidence::{self, Form};
use crate::Code;
use crate::prelude::*;

/// With no more parity than this, a larger code may well have the same checks among its own.
pub(super) const WEAK_PARITY: usize = 2;
/// The symbols by which a word is rotated, to see whether it stays a codeword.
const SLIP: usize = 3;

pub(super) fn is_weak(code: &Code) -> bool {
    code.length() - code.dimension() <= WEAK_PARITY * code.interleave()
}

/// CCSDS's short randomiser: the sequence of x^8 + x^7 + x^5 + x^3 + 1, from all ones.
fn randomiser() -> impl Iterator<Item = u32> {
    let next_bit = |state: u8| state << 1 | (state & 0b1001_0101).count_ones() as u8 & 1;
    core::iter::successors(Some(0xff), move |&state| Some((0..8).fold(state, |state, _| next_bit(state))))
        .map(u32::from)
}

pub(super) fn notes(code: &Code, form: Form, words: &[Vec<u32>]) -> Vec<String> {
    let mut notes = Vec::new();
    if is_weak(code) {
        notes.push(
            "so few checks may be only a part of the code, whose other conventions the search does not know"
                .into(),
        );
    }
    let mut decoder = code.decoder();
    let mut decoded = Vec::new();
    for mut word in words.iter().map(|word| evidence::symbols(code, form, word)) {
        let wrong = decoder.decode(&mut word, &[]).map(|report| report.positions().to_vec());
        decoded.extend(wrong.map(|wrong| (word, wrong)));
    }
    let Some((longest, _)) = decoded.iter().max_by_key(|entry| entry.0.len()) else { return notes };
    notes.extend(twins(code, longest));

    let always_wrong = |place: fn(&[u32]) -> usize| {
        let count = decoded.iter().filter(|(word, wrong)| wrong.contains(&place(word))).count();
        count > 1 && 4 * count >= 3 * decoded.len()
    };
    if always_wrong(|_| 0) {
        notes.push("the first symbol is wrong in most words: they may be read too early".into());
    }
    if always_wrong(|word| word.len() - 1) {
        notes.push("the last symbol is wrong in most words: they may be read too late, or too long".into());
    }
    notes
}

/// The mistakes that turn a codeword into another, and so decode without a sign.
fn twins(code: &Code, codeword: &[u32]) -> Option<String> {
    let size = code.alphabet_size();
    let fits = |twin: Vec<u32>| code.is_codeword(&twin) == Ok(true);
    let mut mistakes = Vec::new();
    if size.is_power_of_two() && fits(codeword.iter().map(|symbol| symbol ^ (size - 1) as u32).collect()) {
        mistakes.push("is inverted");
    }
    if size == 256 && fits(codeword.iter().zip(randomiser()).map(|(symbol, mask)| symbol ^ mask).collect()) {
        mistakes.push("still has the CCSDS randomiser");
    }
    let (head, tail) = codeword.split_at(SLIP.min(codeword.len() - 1));
    if fits([tail, head].concat()) {
        mistakes.push("is read a few symbols early or late");
    }
    let (last, others) = mistakes.split_last()?;
    let listed =
        if others.is_empty() { (*last).to_owned() } else { format!("{} or {last}", others.join(", ")) };
    Some(format!("a word that {listed} also decodes, to a wrong message: check what the messages hold"))
}
