//! Finding an unknown Reed-Solomon or binary BCH code from its words.
//!
//! Undamaged words, read as polynomials, all have one value at each root of the generator: zero, or
//! that of a constant mask. `spectrum` finds the elements at which many words agree, `candidates` turns
//! them into specs, and `evidence` weighs each spec by decoding the words with it.

mod candidates;
mod evaluator;
mod evidence;
mod pages;
mod spectrum;

use alloc::collections::BTreeSet;

use evidence::Form;
pub use pages::identify_pages;
use spectrum::Spectra;

use crate::prelude::*;
use crate::{Code, Symbol, presets};

/// The search reads this many words, and the evidence ten times as many.
const SAMPLE: usize = 40;
/// The most symbols in a word that is looked at.
const LONGEST: usize = 1 << 16;
/// The greatest chance of a coincidence at which a code is named.
const LOG10_THRESHOLD: f64 = -6.0;

/// A code that explains some words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identification {
    /// A preset if one fits, and else a short spec.
    pub name: String,
    /// The code that `name` parses to.
    pub code: Code,
    /// The distinct words that were weighed.
    pub words: usize,
    /// Those that it decodes.
    pub fitting: usize,
    /// Those that needed no correction.
    pub clean: usize,
    /// The common logarithm of the chance that random words would fit some searched code this well.
    pub log10_chance: f64,
}

impl Identification {
    fn is_convincing(&self) -> bool {
        self.log10_chance < LOG10_THRESHOLD && 2 * self.fitting >= self.words
    }
}

/// Why no code was named.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IdentifyError {
    /// There are not enough different words to tell.
    #[error(
        "too few samples: {distinct} distinct words that are not constant; give at least 3, and better 20"
    )]
    #[non_exhaustive]
    TooFew {
        /// How many there are.
        distinct: usize,
    },
    /// No code explains half the words better than chance would.
    #[error("no Reed-Solomon or binary BCH code fits half of the words")]
    #[non_exhaustive]
    NoCode {},
}

/// Finds the code of some words, of which up to half may be damaged.
///
/// The words may be shortened to different lengths. They hold symbols of up to 12 bits, or single bits,
/// or the packed bytes of a binary code. A constant mask is found as far as it shows: as a mask on the parity.
///
/// ```
/// let code: alternant::Code = "rs:n=30,k=22,modulus=0x12d,first-root=5".parse()?;
/// let mut stream = Vec::new();
/// code.encode_stream(include_bytes!("mod.rs"), &mut stream)?;
/// let words: Vec<&[u8]> = stream.chunks(30).take(10).collect();
/// assert_eq!(alternant::identify(&words)?.code, code);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn identify<S: Symbol>(words: &[impl AsRef<[S]>]) -> Result<Identification, IdentifyError> {
    let words = distinct(
        words.iter().map(|word| word.as_ref().iter().map(|&symbol| symbol.into()).collect()),
        10 * SAMPLE,
    );
    search(&words, &mut Spectra::default(), true)
}

/// Finds the code of a stream that starts at a word. If the bytes in a word are not given, it tries each
/// number up to 1200, and those up to 9000 that divide the stream's length.
pub fn identify_stream(stream: &[u8], word_bytes: Option<usize>) -> Result<Identification, IdentifyError> {
    let divides = |length: &usize| stream.len().is_multiple_of(*length);
    let lengths: Vec<usize> = match word_bytes {
        Some(length) => vec![length.max(1)],
        None => (3..=9000).filter(divides).chain((3..=1200).filter(|length| !divides(length))).collect(),
    };
    let (mut spectra, mut error) = (Spectra::default(), None);
    for length in lengths {
        // Symbols of 9 to 12 bits leave the top of every second byte clear.
        let wide = length % 2 == 0
            && stream.iter().skip(1).step_by(2).take(1000).all(|&byte| byte < 16)
            && stream.iter().take(1000).any(|&byte| byte >= 16);
        let symbols = |word: &[u8]| {
            word.chunks(1 + usize::from(wide))
                .map(|bytes| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte)))
                .collect()
        };
        let words = |count| distinct(stream.chunks(length).take(1000 * count).map(symbols), count);
        let screened =
            if word_bytes.is_some() { Ok(()) } else { search(&words(12), &mut spectra, false).map(drop) };
        match screened.and_then(|()| search(&words(10 * SAMPLE), &mut spectra, true)) {
            Ok(found) => return Ok(found),
            Err(reason) => {
                error = error.filter(|earlier| matches!(earlier, IdentifyError::NoCode {})).or(Some(reason))
            }
        }
    }
    Err(error.unwrap_or(IdentifyError::NoCode {}))
}

/// The first `count` words that differ. Constant ones, such as blank flash, fit too many codes to count.
fn distinct(words: impl Iterator<Item = Vec<u32>>, count: usize) -> Vec<Vec<u32>> {
    let mut seen = BTreeSet::new();
    words
        .filter(|word| {
            word.len() <= LONGEST && word.iter().any(|&symbol| symbol != word[0]) && seen.insert(word.clone())
        })
        .take(count)
        .collect()
}

/// A search that is not `thorough` tries only the likelier fields and depths.
fn search(
    words: &[Vec<u32>],
    spectra: &mut Spectra,
    thorough: bool,
) -> Result<Identification, IdentifyError> {
    if words.len() < 3 {
        return Err(IdentifyError::TooFew { distinct: words.len() });
    }
    let sample = &words[..words.len().min(SAMPLE)];
    let bits = words.iter().flatten().max().map_or(1, |largest| largest.ilog2() + 1);
    let longest = words.iter().map(Vec::len).max().unwrap_or(0);
    let mut specs = Vec::new();
    if bits > 1 {
        specs.extend(
            candidates::reed_solomon(sample, bits, longest, spectra, thorough)
                .into_iter()
                .map(|spec| (spec, Form::Symbols)),
        );
    }
    let form = if bits == 1 { Form::Symbols } else { Form::Packed };
    if bits <= 8 {
        specs.extend(
            candidates::bch(sample, form, longest, spectra, thorough).into_iter().map(|spec| (spec, form)),
        );
    }
    // Presets are tried even without shared roots, since they can be told from damaged words alone.
    if thorough || !specs.is_empty() {
        specs.splice(..0, fitting_presets(longest, form));
    }
    let weighed = specs.into_iter().filter_map(|(spec, form)| evidence::weigh(spec, form, words));
    let best =
        weighed.reduce(|best, other| if other.log10_chance < best.log10_chance - 1.0 { other } else { best });
    best.filter(Identification::is_convincing).ok_or(IdentifyError::NoCode {})
}

/// The presets whose words have this length. Many standards share one field and first root, and only
/// the length tells them apart; the CCSDS codes are distinctive at any length.
fn fitting_presets(longest: usize, binary_form: Form) -> Vec<(String, Form)> {
    let mut specs = Vec::new();
    for name in presets().iter().map(|preset| preset.name()).filter(|&name| name != "dvb-s2") {
        if name.starts_with("ccsds") {
            specs.push((name.into(), Form::Symbols));
            specs.extend((2..=8).map(|depth| (format!("{name}:interleave={depth}"), Form::Symbols)));
        } else if let Ok(code) = name.parse::<Code>() {
            let form = if code.alphabet_size() == 2 { binary_form } else { Form::Symbols };
            specs.extend((form.length(&code) == longest).then(|| (name.into(), form)));
        }
    }
    specs
}
