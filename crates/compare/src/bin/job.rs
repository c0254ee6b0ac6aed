//! Prints the best seconds that a codeword takes: `job SPEC MANNER ERRORS ERASURES ALGORITHM`.
//! The manners are in `main`; those that identify time a whole stream. For a profile,
//! `JOB_MILLISECONDS` makes it run longer.
//!
//! The section `release` builds this file against the last release too, so it uses nothing newer.

use std::time::{Duration, Instant};

use alternant::sim::{Channel, Simulation};
use alternant::{Code, Decoder, Options, Outcome, Shards, Symbol, identify_stream};
use reference::Random;

const MILLISECONDS: u64 = 15;
/// About as many symbols as stay in the second cache.
const SYMBOLS: usize = 1 << 17;
/// A wave of the widest vectors.
const WAVE: usize = 64;
/// A search takes milliseconds for each.
const SEARCHED_WORDS: usize = 2;
const IDENTIFIED_WORDS: usize = 30;
const SIMULATED_WORDS: usize = 4096;

struct Job {
    decoder: Decoder,
    manner: String,
    words: usize,
    errors: usize,
    erasures: usize,
    random: Random,
}

/// `work` must turn a copy of `received` into `sent`. Its first run may build tables, and does not count.
fn best<S: Clone + PartialEq>(received: &[S], sent: &[S], mut work: impl FnMut(&mut Vec<S>)) -> Duration {
    let mut run = || {
        let mut words = received.to_vec();
        let start = Instant::now();
        work(&mut words);
        let taken = start.elapsed();
        assert!(words == sent);
        taken
    };
    let budget = std::env::var("JOB_MILLISECONDS").map_or(MILLISECONDS, |text| text.parse().unwrap());
    run();
    let begun = Instant::now();
    let mut fastest = run();
    while begun.elapsed() < Duration::from_millis(budget) {
        fastest = fastest.min(run());
    }
    fastest
}

impl Job {
    /// Damages each codeword, and gives the erasures. Interleaved ones are hit in the message.
    fn damage(&mut self, word: &mut [u32]) -> Vec<usize> {
        let code = self.decoder.code();
        let depth = code.interleave();
        let end = if depth == 1 { word.len() } else { code.dimension() };
        let mut erased = Vec::new();
        for start in 0..depth {
            let mut symbols: Vec<u32> = word[start..end].iter().step_by(depth).copied().collect();
            let own = self.random.damage(&mut symbols, code.alphabet_size(), self.errors, self.erasures);
            erased.extend(own.into_iter().map(|position| start + position * depth));
            word[start..].iter_mut().step_by(depth).zip(symbols).for_each(|(place, symbol)| *place = symbol);
        }
        erased
    }

    fn on_stream(&mut self) -> Duration {
        let code = self.decoder.code().clone();
        let data = self.random.bytes(self.words * code.block_bytes().0);
        let mut sent = Vec::new();
        code.encode_stream(&data, &mut sent).unwrap();
        if self.manner == "encode-stream" {
            return best(&[], &sent, |stream| code.encode_stream(&data, stream).unwrap());
        }
        let mut received = sent.clone();
        code.edit_stream(&mut received, &[], &mut |word, _| drop(self.damage(word))).unwrap();
        best(&received, &sent, |stream| assert!(self.decoder.decode_stream(stream, &[], None).is_ok()))
    }

    /// Shards in the shape of the code, with a byte for each word. The erasures are the first shards.
    fn on_shards(&mut self) -> Duration {
        let code = self.decoder.code();
        let data = code.dimension();
        let shards = Shards::new(data, code.length() - data).unwrap();
        let encode = |bytes: &mut Vec<u8>| {
            let mut buffers: Vec<&mut [u8]> = bytes.chunks_mut(self.words).collect();
            let (data, parity) = buffers.split_at_mut(data);
            shards.encode(data, parity).unwrap();
        };
        let unencoded = self.random.bytes(code.length() * self.words);
        let mut sent = unencoded.clone();
        encode(&mut sent);
        if self.manner == "encode-shards" {
            return best(&unencoded, &sent, encode);
        }
        let rebuilder = shards.rebuilder(&(0..self.erasures).collect::<Vec<_>>()).unwrap();
        let mut received = sent.clone();
        received[..self.erasures * self.words].fill(0);
        best(&received, &sent, |bytes| {
            rebuilder.rebuild(&mut bytes.chunks_mut(self.words).collect::<Vec<_>>()).unwrap()
        })
    }

    /// With so many errors on average.
    fn simulate(&self) -> Duration {
        let code = self.decoder.code();
        let simulation =
            Simulation::new(code, Channel::Symbol, self.errors as f64 / code.length() as f64).unwrap();
        best::<u8>(&[], &[], |_| assert!(!simulation.run_parts(0..u64::MAX, self.words as u64).is_empty()))
    }

    fn identify(&mut self) -> Duration {
        let code = self.decoder.code();
        let (data, length) = code.block_bytes();
        let mut stream = Vec::new();
        code.encode_stream(&self.random.bytes(IDENTIFIED_WORDS * data), &mut stream).unwrap();
        stream.iter_mut().step_by(3 * length).for_each(|byte| *byte ^= 1);
        let known = (self.manner == "identify").then_some(length);
        best::<u8>(&[], &[], |_| assert_eq!(&identify_stream(&stream, known).unwrap().code, code))
    }

    fn on_words<S: Symbol + TryFrom<u32> + PartialEq>(&mut self) -> Duration {
        let code = self.decoder.code().clone();
        let length = code.length();
        let messages = self.random.symbols(code.alphabet_size(), self.words * code.dimension());
        let mut sent = vec![0; self.words * length];
        encode(&code, &messages, &mut sent);
        let mut received = sent.clone();
        let erased: Vec<Vec<usize>> = received.chunks_mut(length).map(|word| self.damage(word)).collect();
        let narrow =
            |symbols: Vec<u32>| symbols.into_iter().filter_map(|x| S::try_from(x).ok()).collect::<Vec<S>>();
        let [messages, sent, received] = [messages, sent, received].map(narrow);
        let mut outcomes = vec![Outcome::default(); self.words];
        let lists: Vec<&[usize]> = erased.iter().map(Vec::as_slice).filter(|list| !list.is_empty()).collect();
        best(&received, &sent, |words| match self.manner.as_str() {
            "encode" => encode(&code, &messages, words),
            "batch" => self.decoder.decode_batch(words, &lists, &mut outcomes).unwrap(),
            _ => {
                for (word, erased) in words.chunks_mut(length).zip(&erased) {
                    self.decoder.decode(word, erased).unwrap();
                }
            }
        })
    }
}

fn encode<S: Symbol>(code: &Code, messages: &[S], words: &mut [S]) {
    for (message, word) in messages.chunks(code.dimension()).zip(words.chunks_mut(code.length())) {
        code.encode(message, word).unwrap();
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [spec, manner, errors, erasures, algorithm] = arguments.try_into().expect("five arguments");
    let code: Code = spec.parse().unwrap();
    let errors = errors.parse().unwrap();
    let mut options = Options::new().algorithm(algorithm.parse().unwrap());
    if 2 * errors >= code.designed_distance() {
        options = options.max_errors(errors);
    }
    let cached = SYMBOLS.div_ceil(code.length());
    let words = match (manner.as_str(), algorithm.as_str()) {
        ("identify" | "identify-any-length", _) => 1,
        ("simulate", _) => SIMULATED_WORDS,
        ("shards" | "encode-shards", _) => 4 * cached.next_multiple_of(WAVE),
        (_, "groebner" | "guruswami-sudan") => SEARCHED_WORDS,
        ("alone" | "encode", "auto") => cached,
        (_, "auto") if cached > 1 => cached.next_multiple_of(WAVE),
        _ => cached.min(WAVE),
    };
    let decoder = code.decoder_with(&options).unwrap();
    let mut job =
        Job { decoder, manner, words, errors, erasures: erasures.parse().unwrap(), random: Random::new(1) };
    let taken = match job.manner.as_str() {
        "stream" | "encode-stream" => job.on_stream(),
        "shards" | "encode-shards" => job.on_shards(),
        "simulate" => job.simulate(),
        "identify" | "identify-any-length" => job.identify(),
        _ if code.alphabet_size() <= 256 => job.on_words::<u8>(),
        _ => job.on_words::<u16>(),
    };
    println!("{}", taken.as_secs_f64() / (words * code.interleave()) as f64);
}
