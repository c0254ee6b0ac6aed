//! From shared roots to specs.
//!
//! Two conventions need no search. Symbols with their bits reversed form a Reed-Solomon code over the
//! reciprocal modulus, and words in reverse order form one with the inverse roots.

use alloc::collections::BTreeMap;

use super::evidence::Form;
use super::spectrum::{Progression, Spectra, longest_progression};
use crate::Code;
use crate::algebra::integers::{digits, gcd};
use crate::algebra::{Gf, poly};
use crate::field::Alphabet;
use crate::prelude::*;

const MAX_DEPTH: usize = 24;

/// The polynomial whose roots are an element's conjugates, and the least of the others.
fn minimal_polynomial(field: &Gf, element: u32) -> (u64, u32) {
    let conjugates: Vec<u32> = (0..field.degree).map(|i| field.pow(element, 1 << i)).collect();
    let modulus = poly::with_roots(field, conjugates.iter().copied())
        .iter()
        .rev()
        .fold(0, |bits, &bit| bits << 1 | u64::from(bit));
    (modulus, conjugates[1..].iter().copied().min().unwrap_or(u32::MAX))
}

/// Symbols as a spec lists them.
fn list(symbols: &[u32]) -> String {
    format!("{symbols:?}").replace(' ', "")
}

/// Bits as one hexadecimal number.
fn hex(bits: &[u32]) -> String {
    let digits = bits.rchunks(4).rev().map(|bits| bits.iter().fold(0, |digit, bit| digit << 1 | bit));
    "0x".chars().chain(digits.filter_map(|digit| char::from_digit(digit, 16))).collect()
}

/// What most words have left over after encoding their message again, without its leading zeros.
fn common_mask(code: &Code, words: &[Vec<u32>]) -> Vec<u32> {
    let mut votes = BTreeMap::new();
    for word in words {
        let mut message = vec![0; code.message_length(word.len()).unwrap_or(0)];
        let mut again = word.clone();
        if code.message(word, &mut message).and_then(|()| code.encode(&message, &mut again)).is_ok() {
            *votes
                .entry(word.iter().zip(again).map(|(a, b)| a ^ b).skip_while(|&symbol| symbol == 0).collect())
                .or_insert(0) += 1;
        }
    }
    votes.into_iter().max_by_key(|vote| vote.1).map(|vote| vote.0).unwrap_or_default()
}

/// The few Reed-Solomon codes with the most parity that the words share.
pub(super) fn reed_solomon(
    words: &[Vec<u32>],
    m: u32,
    longest: usize,
    spectra: &mut Spectra,
    thorough: bool,
) -> Vec<String> {
    if m > 12 {
        return Vec::new();
    }
    let spectrum = spectra.of(m);
    let (common, cycle) = (&*spectrum.field().0, (1_usize << m) - 1);
    let depths = (longest.div_ceil(cycle)..=MAX_DEPTH.min(longest / 3))
        .filter(|&depth| longest.is_multiple_of(depth) || (thorough && depth <= 8));
    let mut found = Vec::new();
    for root in 2..=cycle as u32 {
        // A wrong modulus shares at most the few roots in a subfield.
        if found.iter().any(|(run, ..): &(Progression, _, _, _)| run.count >= 4) {
            break;
        }
        // One root of each irreducible polynomial: the least of its conjugates.
        let (modulus, least_other) = minimal_polynomial(common, root);
        if least_other <= root {
            continue;
        }
        let Ok(own) = Gf::new(1 << m, Some(modulus), None) else { continue };
        let image: Vec<u32> =
            (0..=cycle as u64).map(|element| poly::evaluate(common, &digits(element, 2), root)).collect();
        for (basis, alphabet) in [("", Alphabet::whole(&own))]
            .into_iter()
            .chain(Alphabet::dual(&own).map(|dual| (",basis=dual", dual)))
        {
            for depth in depths.clone() {
                // The lane that holds the last symbol, which a mask treats alike in words of any length.
                let lanes = words.iter().map(|word| {
                    word.iter()
                        .skip((word.len() - 1) % depth)
                        .step_by(depth)
                        .map(|&symbol| image[alphabet.element(symbol) as usize])
                });
                let roots = spectrum.shared_roots(lanes);
                let exponents: Vec<u64> = (1..=cycle as u32)
                    .filter(|&x| roots.binary_search(&image[x as usize]).is_ok())
                    .filter_map(|x| own.log(x))
                    .map(u64::from)
                    .collect();
                let length = longest.div_ceil(depth);
                found.extend(
                    longest_progression(&exponents, cycle as u64, length)
                        .map(|run| (run, modulus, basis, depth)),
                );
            }
        }
    }
    found.sort_by_key(|&(run, modulus, _, depth)| (core::cmp::Reverse(run.count * depth), modulus));
    let spec = |(run, modulus, basis, depth): (Progression, u64, &str, usize)| {
        // The same roots, counted from the other end.
        let mirrored = (2 * cycle as u64 + 1 - run.first - run.count as u64) % cycle as u64;
        let length = longest.div_ceil(depth);
        let interleave = if depth > 1 { format!(",interleave={depth}") } else { String::new() };
        let with = |first: u64, step: u64| {
            format!(
                "rs:n={length},parity={},modulus={modulus:#x},first-root={first},step={step}{basis}{interleave}",
                run.count
            )
        };
        let (first, step) = if 2 * run.step > cycle as u64 {
            (mirrored, cycle as u64 - run.step)
        } else {
            (run.first, run.step)
        };
        let mask = common_mask(&with(first, step).parse().ok()?, words);
        Some(match (mask.is_empty(), first > 1 && run.first <= 1) {
            (true, true) => format!("{},order=low-first", with(run.first, step)),
            (true, false) => with(first, step),
            (false, _) => format!("{},mask={}", with(first, step), list(&mask)),
        })
    };
    found.into_iter().take(4).filter_map(spec).collect()
}

/// The binary BCH codes whose roots the words share, as flash steps where they can be.
pub(super) fn bch(
    words: &[Vec<u32>],
    form: Form,
    longest: usize,
    spectra: &mut Spectra,
    thorough: bool,
) -> Vec<String> {
    let (packed, mut specs) = (form == Form::Packed, Vec::new());
    // Filler multiplies a word by a power of x, which moves no root.
    let shortest_code = if packed { 8 * longest - 7 } else { longest };
    for order in [Some(""), packed.then_some(",bit-order=lsb")].into_iter().flatten() {
        let unpack =
            |&byte: &u32| (0..8).map(move |bit| byte >> if order.is_empty() { 7 - bit } else { bit } & 1);
        let bits: Vec<Vec<u32>> = words
            .iter()
            .map(|word| if packed { word.iter().flat_map(unpack).collect() } else { word.clone() })
            .collect();
        for m in (shortest_code.ilog2().max(2) + 1..=16).take(if thorough { 16 } else { 1 }) {
            let spectrum = spectra.of(m);
            let (field, cycle) = (&*spectrum.field().0, (1 << m) - 1);
            let roots = spectrum.shared_roots(bits.iter().map(|word| word.iter().copied()));
            let exponents: Vec<u64> =
                roots.iter().filter_map(|&root| field.log(root)).map(u64::from).collect();
            let Some(run) = longest_progression(&exponents, cycle, shortest_code).filter(|run| run.count > 1)
            else {
                continue;
            };
            let (modulus, step) = match gcd(run.step, cycle) {
                1 => (minimal_polynomial(field, field.pow(field.primitive, run.step)).0, 1),
                _ => (field.modulus, run.step),
            };
            let t = run.count / 2;
            if let Some(size) = longest
                .checked_sub((m as usize * t).div_ceil(8))
                .filter(|_| packed && (run.first, step) == (1, 1))
            {
                specs.extend(
                    ["", ",mask=mtd"]
                        .map(|mask| format!("nand:size={size},t={t},modulus={modulus:#x}{order}{mask}")),
                );
            }
            let filler = if packed { roots.len().next_multiple_of(8) - roots.len() } else { 0 };
            let length = if packed { 8 * longest - filler } else { longest };
            let checks =
                if run.count % 2 == 0 { format!("t={t}") } else { format!("distance={}", run.count + 1) };
            let spec = format!(
                "bch:n={length},{checks},modulus={modulus:#x},first-root={},step={step}{order}",
                run.first
            );
            let Ok(code) = spec.parse() else { continue };
            let mask = common_mask(
                &code,
                &bits.iter().map(|word| word[..word.len() - filler].to_vec()).collect::<Vec<_>>(),
            );
            specs.push(if mask.is_empty() { spec } else { format!("{spec},mask={}", hex(&mask)) });
            break;
        }
    }
    specs
}
