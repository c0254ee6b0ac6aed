//! Each controller's preset at each strength, and a quick test of one on a page.
//!
//! To build a code takes milliseconds, and there are hundreds of specs for each geometry. But they share few codes:
//! every step is a shortened word of the longest with its modulus and strength, once its bits are in one order and
//! perhaps inverted.

use alloc::collections::BTreeMap;

use super::sample::{Geometry, Page};
use crate::family::nand::{self, Ecc};
use crate::keys::value;
use crate::prelude::*;
use crate::spec::controllers::MTK_STRENGTHS;
use crate::wire::{BitOrder, PageMap};
use crate::{Code, Decoder, spec};

/// The steps of a page that must pass.
const STEPS: usize = 3;
/// Few controllers cover more bytes than these beyond their data, so steps of one size of data share a code.
const BEYOND_DATA: usize = 64;
/// The strengths that chips ask for.
const STRENGTHS: [usize; 13] = [4, 8, 2, 12, 16, 18, 24, 28, 30, 32, 40, 48, 60];

pub(super) struct Candidate {
    pub spec: String,
    map: PageMap,
    /// The spec of the code that its words are shortened from.
    longest: String,
    is_inverted: bool,
    /// Whether that code has the other order of bits.
    is_turned: bool,
}

/// A preset's keys for each combination of these choices.
fn combined(choices: &[&[&str]]) -> Vec<String> {
    choices.iter().fold(vec![String::new()], |earlier, choice| {
        earlier.iter().flat_map(|keys| choice.iter().map(move |key| format!("{keys}{key}"))).collect()
    })
}

/// Where two fit alike, the first is named.
fn specs(Geometry { page, spare }: Geometry) -> Vec<String> {
    let mut specs = Vec::new();
    let mut add = |preset: &str, strengths: &[usize], choices: &[&[&str]]| {
        let strengths: Vec<String> = strengths.iter().map(|t| format!(",t={t}")).collect();
        let strengths: Vec<&str> =
            strengths.iter().map(String::as_str).chain(strengths.is_empty().then_some("")).collect();
        let keys = combined(&[&[&strengths[..]], choices].concat());
        specs.extend(keys.iter().map(|keys| format!("nand-{preset}:page={page},spare={spare}{keys}")));
    };
    let sizes = &["", ",size=1024"][..];
    let masks = &["", ",mask=mtd"][..];
    let even: Vec<usize> = (2..=62).step_by(2).collect();
    add("omap", &[4, 8, 16], &[masks]);
    add("omap", &[], &[&[",layout=qnx"]]);
    add("pmecc", &[2, 4, 8, 12, 24, 32], &[sizes, masks, &["", ",ecc-offset=2"]]);
    add(
        "brcm",
        &[&STRENGTHS[..], &[6, 10, 14, 20, 36, 44, 56, 64]].concat(),
        &[&["", ",modulus=0x201b", ",size=1024"]],
    );
    add("gpmi", &even, &[if spare > 512 { &["", ",size=512"] } else { sizes }, &["", ",swap=none"]]);
    add("gpmi", &[40, 62], &[&[",layout=fcb"]]);
    add("qcom", &[4, 8], &[&["", ",layout=rs", ",layout=boot"], &["", ",bus=16"]]);
    let scramblers = &[
        "",
        ",layout=scrambled",
        ",layout=scrambled,block=64",
        ",layout=scrambled,block=32",
        ",layout=boot0",
    ];
    add("sunxi", &[16, 24, 28, 32, 40, 48, 56, 60, 64], &[&["", ",size=512"], scramblers]);
    add(
        "mtk",
        &MTK_STRENGTHS,
        &[&["", ",modulus=0x4443", ",size=1024"], &["", ",layout=mt8516", ",swap=none"]],
    );
    add("amlogic", &[], &[]);
    add("marvell", &[4, 8], &[]);
    add("hamming", &[], &[&["", ",size=512"], &["", ",layout=smartmedia"]]);
    add("davinci", &[], &[&["", ",layout=dm365", ",layout=legacy", ",layout=kirkwood"]]);

    // Linux's own code, whose parities end the spare area.
    for (size, m, modulus) in [(512, 13, "0x201b"), (1024, 14, "0x402b")] {
        for (t, keys) in
            STRENGTHS.into_iter().flat_map(|t| combined(&[masks]).into_iter().map(move |keys| (t, keys)))
        {
            let Some(offset) = spare.checked_sub(page / size * (m * t).div_ceil(8)) else { continue };
            specs.push(format!(
                "nand:size={size},t={t},modulus={modulus}{keys},page={page},spare={spare},ecc-offset={offset}"
            ));
        }
    }
    specs
}

pub(super) fn candidates(geometry: Geometry) -> Vec<Candidate> {
    specs(geometry).into_iter().filter_map(Candidate::new).collect()
}

impl Candidate {
    fn new(spec: String) -> Option<Self> {
        let (_, mut keys) = spec::parse(&spec).ok()?;
        let (ecc, order) = nand::read_kind(&keys).ok()?;
        let modulus = keys.read("modulus", value::number).ok()?.unwrap_or(2);
        let m = modulus.ilog2() as usize;
        let t = keys.count("t", 1, usize::MAX).ok()?.unwrap_or(0);
        let mut map = match keys.count("size", 1, usize::MAX).ok()? {
            Some(size) => nand::page::read_shorthand(&mut keys, [size, m * t], ecc, order),
            None => nand::page::read_word(&mut keys, ecc, order),
        }
        .ok()?;
        let is_inverted = keys.text("mask") == Some("mtd");
        map.padding = if is_inverted { u8::MAX } else { 0 };
        let longest = match ecc {
            Ecc::Bch => {
                let size = ((1 << m) - 1 - m * t) / 8;
                let covered = map.bytes_of(map.dimension).saturating_sub(BEYOND_DATA);
                let size = size.min(covered.next_multiple_of(512) + BEYOND_DATA);
                format!("nand:size={size},t={t},modulus={modulus}")
            }
            Ecc::Rs => "rs:n=1023,parity=8,modulus=0x409,first-root=1".into(),
            Ecc::Hamming => format!("nand:size={},ecc=hamming", map.bytes_of(map.dimension)),
        };
        Some(Self { spec, map, longest, is_inverted, is_turned: ecc == Ecc::Bch && order == BitOrder::Lsb })
    }
}

/// The decoders of the longest codes, by their specs.
#[derive(Default)]
pub(super) struct Screen(BTreeMap<String, Option<Decoder>>);

impl Screen {
    /// Whether the first written steps of a page decode.
    pub fn passes(&mut self, candidate: &Candidate, page: Page<'_>) -> bool {
        let Candidate { map, longest, is_inverted, is_turned, .. } = candidate;
        let decoder = self
            .0
            .entry(longest.clone())
            .or_insert_with(|| longest.parse::<Code>().ok().map(|code| code.decoder()));
        let Some(decoder) = decoder else { return false };
        let mut words = vec![0; map.steps.len() * map.word_bytes()];
        map.gather(map.in_word_order(page.bytes, &mut Vec::new()), &mut words);
        map.scramble_words(page.number, &mut words);
        let radius = decoder.max_errors();
        let written = words
            .chunks_mut(map.word_bytes())
            .enumerate()
            .filter(|entry| !map.has_few_zeros(page.bytes, entry.0, radius));
        let mut decoded = written.take(STEPS).map(|(_, word)| {
            word.iter_mut().filter(|_| *is_inverted).for_each(|byte| *byte = !*byte);
            word.iter_mut().filter(|_| *is_turned).for_each(|byte| *byte = byte.reverse_bits());
            decoder.decode_stream(word, &[], None).is_ok_and(|tally| tally.failed == 0)
        });
        decoded.next() == Some(true) && decoded.all(|passes| passes)
    }
}
