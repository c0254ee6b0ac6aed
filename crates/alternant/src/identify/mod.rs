//! Finding an unknown Reed-Solomon or binary BCH code from its words.
//!
//! Undamaged words, read as polynomials, all have one value at each root of the generator: zero, or
//! that of a constant mask. `spectrum` finds the elements at which many words agree, `candidates` turns
//! them into specs, and `evidence` weighs each spec by decoding the words with it.

mod arrangement;
mod candidates;
mod dump;
mod evaluator;
mod evidence;
mod notes;
mod pages;
mod spectrum;
mod turns;

use alloc::collections::BTreeSet;

use arrangement::Arrangement;
pub use dump::{Dump, Region};
use evidence::Form;
pub use pages::identify_pages;
use spectrum::Spectra;

use crate::prelude::*;
use crate::{Code, Symbol, presets};

/// The search reads this many words, and the evidence ten times as many.
const SAMPLE: usize = 40;
/// The search through rare layouts reads this many, of symbols of up to this many bits.
const RARE_SAMPLE: usize = 10;
const RARE_BITS: u32 = 8;
/// The words from which those that agree can be told from those that are damaged, and a mask can be found.
const MANY: usize = 3;
/// The words that are read for each one wanted, where many repeat.
const PATIENCE: usize = 1000;
/// The words that a length is first tried on.
const SCREENED: usize = 12;
/// The bytes that are looked at together, to find where a stream's varied words begin.
const VARIED_STRETCH: usize = 4096;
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
    /// What the fit does not prove, as sentences for people, which may change.
    pub notes: Vec<String>,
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
        "too few samples: {distinct} distinct words that are not constant, and no common code fits; give at least 3, and better 20"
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
    /// A flash dump has nothing written.
    #[error("the dump is all ones or all zeros")]
    #[non_exhaustive]
    Blank {},
    /// No layout explains the pages of a flash dump.
    #[error("no flash layout fits pages of {}", sizes(tried))]
    #[non_exhaustive]
    NoLayout {
        /// The bytes of data and the spare bytes of each size of page that was tried.
        tried: Vec<[usize; 2]>,
    },
}

fn sizes(tried: &[[usize; 2]]) -> String {
    let sizes: Vec<String> = tried.iter().map(|[page, spare]| format!("{page}+{spare}")).collect();
    if sizes.is_empty() { "that size".into() } else { format!("{} bytes", sizes.join(", ")) }
}

/// Finds the code of some words, of which up to half may be damaged.
///
/// The words may be shortened to different lengths. They hold symbols of up to 12 bits, or single bits,
/// or the packed bytes of a binary code. A constant mask is found as far as it shows: as a mask on the parity.
/// One word is enough if it has no mask, and is undamaged or belongs to a preset.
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
/// number up to 1200, and those up to 9000 that divide the stream's length, on all cores.
pub fn identify_stream(stream: &[u8], word_bytes: Option<usize>) -> Result<Identification, IdentifyError> {
    let divides = |length: &usize| stream.len().is_multiple_of(*length);
    let lengths: Vec<usize> = match word_bytes {
        Some(length) => vec![length.max(1)],
        None => (3..=9000).filter(divides).chain((3..=1200).filter(|length| !divides(length))).collect(),
    };
    // Symbols of 9 to 12 bits leave the top of every second byte clear.
    let looks_wide = stream.iter().skip(1).step_by(2).take(1000).all(|&byte| byte < 16)
        && stream.iter().take(1000).any(|&byte| byte >= 16);
    // Headers among long runs share roots by their shape alone, so varied words are used if there are enough.
    let varied = stream.chunks(VARIED_STRETCH).position(is_varied).map(|index| index * VARIED_STRETCH);
    let results = turns::until_success(lengths.len(), |index, spectra| {
        let length = lengths[index];
        let width = if looks_wide && length.is_multiple_of(2) { 2 } else { 1 };
        let words = |count| {
            let later = varied
                .filter(|_| word_bytes.is_none())
                .map_or(&[][..], |start| &stream[start - start % length..]);
            let best = distinct_in_stream(later, length, width, count, is_varied);
            if best.len() >= SCREENED {
                best
            } else {
                distinct_in_stream(stream, length, width, count, |_| true)
            }
        };
        let screened = match word_bytes {
            Some(_) => Ok(()),
            // A word or two are too little to find their length from, unless they are all there is.
            None if length == stream.len() || 2 * length == stream.len() => Ok(()),
            None => screen(&words(SCREENED), spectra),
        };
        let found = screened.and_then(|()| search(&words(10 * SAMPLE), spectra, true))?;
        // Among so many lengths, half the pieces of some ordinary file pass a few checks.
        let is_doubtful =
            word_bytes.is_none() && notes::is_weak(&found.code) && 10 * found.fitting < 9 * found.words;
        if is_doubtful { Err(IdentifyError::NoCode {}) } else { Ok(found) }
    });
    let mut error = None;
    for result in results {
        match result {
            Ok(found) => return Ok(found),
            Err(reason) => {
                error = error.filter(|earlier| matches!(earlier, IdentifyError::NoCode {})).or(Some(reason))
            }
        }
    }
    Err(error.unwrap_or(IdentifyError::NoCode {}))
}

/// As [`distinct`], for words of `length` bytes with `width` in a symbol. It copies only those that it keeps.
fn distinct_in_stream(
    stream: &[u8],
    length: usize,
    width: usize,
    count: usize,
    is_wanted: fn(&[u8]) -> bool,
) -> Vec<Vec<u32>> {
    let symbol = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
    // A word that repeats itself is a codeword of many cyclic codes, whatever wrote it.
    let is_regular = |word: &[u8]| word.len() <= width || repeats(word);
    let mut seen = BTreeSet::new();
    let words = stream
        .chunks(length)
        .take(PATIENCE * count)
        .filter(|word| !is_regular(word) && is_wanted(word) && seen.insert(*word));
    distinct(words.map(|word| word.chunks(width).map(symbol).collect()), count)
}

/// Whether few bytes are the same as the one before.
fn is_varied(bytes: &[u8]) -> bool {
    4 * bytes.windows(2).filter(|pair| pair[0] == pair[1]).count() < bytes.len()
}

/// Whether a word is a shorter one, several times over.
fn repeats(word: &[u8]) -> bool {
    let mut periods =
        (1..=word.len() / 2).filter(|&period| word[period] == word[0] && word.len().is_multiple_of(period));
    periods.any(|period| word[period..] == word[..word.len() - period])
}

/// Whether a quick search finds anything.
fn screen(words: &[Vec<u32>], spectra: &mut Spectra) -> Result<(), IdentifyError> {
    if words.len() < MANY {
        return Err(IdentifyError::TooFew { distinct: words.len() });
    }
    search(words, spectra, false).map(drop)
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
    let failure = match words.len() {
        distinct @ ..MANY => IdentifyError::TooFew { distinct },
        _ => IdentifyError::NoCode {},
    };
    let Some(longest) = words.iter().map(Vec::len).max() else { return Err(failure) };
    let sample = &words[..words.len().min(SAMPLE)];
    let bits = words.iter().flatten().max().map_or(1, |largest| largest.ilog2() + 1);
    let cycle = (u32::MAX >> (u32::BITS - bits)) as usize;
    let in_form = |specs: Vec<String>, form: Form| specs.into_iter().map(move |spec| (spec, form));
    let mut specs = Vec::new();
    if bits > 1 {
        let usual = Arrangement::usual(longest, cycle, thorough);
        specs
            .extend(in_form(candidates::reed_solomon(sample, bits, longest, &usual, spectra), Form::Symbols));
    }
    let form = if bits == 1 { Form::Symbols } else { Form::Packed };
    if bits <= 8 {
        specs.extend(in_form(candidates::bch(sample, form, longest, spectra, thorough), form));
    }
    if bits == 1 && thorough && longest > MANY {
        specs.extend(in_form(candidates::extended_bch(sample, longest, spectra), form));
    }
    // Presets are tried even without shared roots, since they can be told from damaged words alone.
    if thorough || !specs.is_empty() {
        specs.splice(..0, fitting_presets(longest, bits, form));
    }
    let mut best = most_convincing(None, specs, words);

    let explains_little = best.as_ref().is_none_or(|(found, _)| notes::is_weak(&found.code));
    if thorough && explains_little && (2..=RARE_BITS).contains(&bits) && words.len() >= MANY {
        let sample = &words[..words.len().min(RARE_SAMPLE)];
        let specs =
            candidates::reed_solomon(sample, bits, longest, &Arrangement::rare(longest, cycle), spectra);
        best = most_convincing(best, in_form(specs, Form::Symbols).collect(), words);
    }
    let (found, form) = best.ok_or(failure)?;
    Ok(Identification { notes: notes::notes(&found.code, form, words), ..found })
}

/// The code that is least likely to fit by chance. Of those within a factor of ten, it is the first.
fn most_convincing(
    earlier: Option<(Identification, Form)>,
    specs: Vec<(String, Form)>,
    words: &[Vec<u32>],
) -> Option<(Identification, Form)> {
    let weighed =
        specs.into_iter().filter_map(|(spec, form)| Some((evidence::weigh(spec, form, words)?, form)));
    let convincing = earlier.into_iter().chain(weighed).filter(|(found, _)| found.is_convincing());
    convincing
        .reduce(|best, other| if other.0.log10_chance < best.0.log10_chance - 1.0 { other } else { best })
}

/// The presets whose words have this length, and symbols of this many bits. Many standards share one field
/// and first root, and only the length tells them apart; CCSDS and PDF417 are distinctive at any length.
fn fitting_presets(longest: usize, bits: u32, binary_form: Form) -> Vec<(String, Form)> {
    let mut specs = Vec::new();
    if bits == 8 {
        for name in ["ccsds", "ccsds-conventional", "ccsds-239"] {
            specs.push((name.into(), Form::Symbols));
            specs.extend((2..=8).map(|depth| (format!("{name}:interleave={depth}"), Form::Symbols)));
        }
    } else if bits == 10 {
        specs.extend((0..=8).map(|level| (format!("pdf417:level={level}"), Form::Symbols)));
    }
    // DVB-S2 takes long to build, and the search finds its codes.
    let names = presets()
        .iter()
        .map(|preset| preset.name())
        .filter(|name| *name != "dvb-s2" && !name.starts_with("ccsds"));
    for (name, code) in names.filter_map(|name| Some((name, name.parse::<Code>().ok()?))) {
        let is_binary = code.alphabet_size() == 2;
        let form = if is_binary { binary_form } else { Form::Symbols };
        if form.length(&code) == longest && (is_binary || code.alphabet_size() == 1 << bits) {
            specs.push((name.into(), form));
        }
    }
    specs
}
