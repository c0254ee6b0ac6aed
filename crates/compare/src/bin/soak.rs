//! Decodes words that lie past the radius, and checks every success: `cargo run --release -p compare --bin soak [-- WORDS]`.
//!
//! Such a word may land within the radius of another codeword, and in a small code often does. Each
//! success must then be a codeword, as the encoder says, that is near enough; a failure must change nothing.

use std::process::ExitCode;

use alternant::{Code, Outcome, Symbol};
use compare::table::{head, row};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const DEFAULT_WORDS: u64 = 1_000_000_000;
/// Words that share a codeword, a stream of random numbers and a call of the decoder.
const BATCH: usize = 1000;

/// Each code, with its share of the words in thousandths. They interleave round robin, if at all.
const CODES: [(&str, u64); 17] = [
    ("rs:field=8,parity=2", 130),
    ("rs:field=16,parity=4", 150),
    ("rs:field=32,n=20,parity=5,order=low-first", 80),
    ("grs:field=16,points=[0-15],multipliers=[1-15,7],k=11", 100),
    ("bch:n=15,t=2", 90),
    ("pocsag", 50),
    ("goppa:field=32,t=3", 50),
    ("bch:n=63,t=3,symbols=4", 40),
    ("rs:n=32,parity=4", 100),
    ("rs:n=12,parity=4,interleave=2,puncture=[10],mask=[1-20]", 50),
    ("rs:field=11,parity=4", 20),
    ("dvb", 60),
    ("ccsds", 70),
    ("ccsds:interleave=5", 6),
    ("kp4", 2),
    ("rs:field=2^9,n=40,parity=2", 1),
    ("nand:size=64,t=4", 1),
];

#[derive(Clone, Copy, Default)]
struct Counts {
    words: u64,
    successes: u64,
    lies: u64,
}

impl Counts {
    fn add(self, other: Self) -> Self {
        Self {
            words: self.words + other.words,
            successes: self.successes + other.successes,
            lies: self.lies + other.lies,
        }
    }
}

/// Puts the first codeword of a word one to three errors past the radius, and lists its erasures.
fn damage<S: Holder>(
    code: &Code,
    sent: &[S],
    word: &mut [S],
    erased: &mut Vec<usize>,
    random: &mut ChaCha8Rng,
) {
    let size = code.alphabet_size() as u32;
    let checks = code.designed_distance() - 1;
    let erasures = if random.random_ratio(1, 4) { random.random_range(1..=checks) } else { 0 };
    let errors = (checks - erasures) / 2 + random.random_range(1..=3);
    let mut hit = 0;
    erased.clear();
    while hit < erasures + errors {
        let place = code.interleave() * random.random_range(0..word.len() / code.interleave());
        if word[place] == sent[place] {
            word[place] = narrow((sent[place].into() + random.random_range(1..size)) % size);
            erased.extend((hit < erasures).then_some(place));
            hit += 1;
        }
    }
}

/// Whether a word is a codeword whose every part lies within the radius of what was received.
fn is_true<S: Holder>(code: &Code, received: &[S], word: &[S], erased: &[usize]) -> bool {
    let depth = code.interleave();
    // An erased extra bit uses up no check.
    let counted = if code.to_string().contains("extra-bit") { word.len() - 1 } else { word.len() };
    let is_near = |codeword: usize| {
        let places = (codeword..word.len()).step_by(depth);
        let errors =
            places.filter(|place| word[*place] != received[*place] && !erased.contains(place)).count();
        let erasures = erased.iter().filter(|&&place| place % depth == codeword && place < counted).count();
        2 * errors + erasures < code.designed_distance()
    };
    (0..depth).all(is_near) && code.is_codeword(word) == Ok(true)
}

trait Holder: Symbol + TryFrom<u32> + PartialEq + Send {}
impl Holder for u8 {}
impl Holder for u16 {}

fn narrow<S: Holder>(symbol: u32) -> S {
    S::try_from(symbol).unwrap_or_default()
}

fn soak<S: Holder>(code: &Code, words: u64) -> Counts {
    let length = code.length();
    let batch = |(decoder, erased): &mut (alternant::Decoder, Vec<Vec<usize>>), index: u64| {
        let mut random = ChaCha8Rng::seed_from_u64(index);
        let size = code.alphabet_size() as u32;
        let message: Vec<S> = (0..code.dimension()).map(|_| narrow(random.random_range(0..size))).collect();
        let mut sent = vec![S::default(); length];
        code.encode(&message, &mut sent).unwrap();
        let mut received = sent.repeat(BATCH);
        for (word, erased) in received.chunks_exact_mut(length).zip(&mut *erased) {
            damage(code, &sent, word, erased, &mut random);
        }
        let mut words = received.clone();
        let mut outcomes = [Outcome::default(); BATCH];
        let lists: Vec<&[usize]> = erased.iter().map(Vec::as_slice).collect();
        decoder.decode_batch(&mut words, &lists, &mut outcomes).unwrap();

        let mut counts = Counts { words: BATCH as u64, ..Counts::default() };
        for (i, (received, word)) in received.chunks_exact(length).zip(words.chunks_exact(length)).enumerate()
        {
            let is_success = outcomes[i].status().is_success();
            let is_honest =
                if is_success { is_true(code, received, word, lists[i]) } else { word == received };
            counts.successes += u64::from(is_success);
            counts.lies += u64::from(!is_honest);
        }
        counts
    };
    let batches = (0..words.div_ceil(BATCH as u64)).into_par_iter();
    batches.map_init(|| (code.decoder(), vec![Vec::new(); BATCH]), batch).reduce(Counts::default, Counts::add)
}

fn main() -> ExitCode {
    let Ok(words) = std::env::args().nth(1).map_or(Ok(DEFAULT_WORDS), |text| text.parse()) else {
        eprintln!("the number of words must be a whole number");
        return ExitCode::from(2);
    };
    let show = |name: &str, counts: Counts| {
        row([name.to_owned()]
            .into_iter()
            .chain([counts.words, counts.successes, counts.lies].map(|count| count.to_string())));
    };
    head(&[
        &format!("on {}", alternant::backends()[0]),
        "words past the radius",
        "within that of another codeword",
        "untrue",
    ]);
    let mut total = Counts::default();
    for (spec, share) in CODES {
        let code: Code = spec.parse().unwrap();
        let run = if code.alphabet_size() <= 256 { soak::<u8> } else { soak::<u16> };
        let counts = run(&code, (words * share).div_ceil(1000));
        show(&format!("`{spec}`"), counts);
        total = total.add(counts);
    }
    show("all", total);
    ExitCode::from(u8::from(total.lies > 0))
}
