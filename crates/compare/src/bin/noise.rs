//! Counts how often noise passes soft decoding: `cargo run --release -p compare --bin noise [-- WORDS [CODE]]`.
//!
//! Hard decisions are uniform. The reliabilities are those of a channel on which the code works, so that the
//! searches go as far as they would on real words.

use std::process::ExitCode;

use alternant::{Algorithm, Code, Options, Outcome, Soft, Status};
use compare::table::{head, row};
use rayon::prelude::*;
use reference::Random;

const DEFAULT_WORDS: usize = 1_000_000;
const DEFAULT_CODE: &str = "bch:n=63,t=5";
const RISK: f64 = 1e-3;
const BATCH: usize = 1000;
const DEVIATION: f32 = 0.6;
/// The words that share their reliabilities. They are slow to draw, and the promise holds for any.
const SHARING: usize = 20;
/// A count may pass its mean by this many standard deviations, since the bound is nearly tight.
const DEVIATIONS: f64 = 4.0;

type Distortion = fn(f32) -> f32;

const DISTORTIONS: [(&str, Distortion); 4] = [
    ("honest", |value| value),
    ("rescaled", |value| value * 1234.5),
    ("squared", |value| value * value),
    ("3-bit", |value| (value * 2.0).floor().min(3.0) + 0.5),
];

/// The words that were inferred, and those that passed within the radius.
fn passes(code: &Code, options: &Options, distort: Distortion, words: usize) -> (usize, usize) {
    let batch = |decoder: &mut alternant::Decoder, index: usize| {
        let mut random = Random::new(index as u64);
        let mut noise: Vec<u8> = random.bytes(BATCH * code.length());
        noise.iter_mut().for_each(|symbol| *symbol &= (code.alphabet_size() - 1) as u8);
        let mut values = Vec::new();
        for _ in 0..BATCH / SHARING {
            let own = random.receive(&vec![0; code.length()], code.soft_bits(), DEVIATION);
            values.extend(own.iter().map(|value| distort(value.abs())).collect::<Vec<f32>>().repeat(SHARING));
        }
        let mut outcomes = vec![Outcome::default(); BATCH];
        decoder.decode_soft_batch(&mut noise, &[], &Soft::bits(&values), &mut outcomes).unwrap();
        let successes = outcomes.iter().filter(|outcome| outcome.status().is_success());
        let inferred = successes.clone().filter(|outcome| outcome.status() == Status::Inferred).count();
        (inferred, successes.count() - inferred)
    };
    let counts = (0..words / BATCH).into_par_iter().map_init(|| code.decoder_with(options).unwrap(), batch);
    counts.reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1))
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let words = arguments.next().map_or(DEFAULT_WORDS, |text| text.parse().expect("WORDS is a number"));
    let spec = arguments.next().unwrap_or(DEFAULT_CODE.into());
    let code: Code = spec.parse().expect("CODE is a code");
    assert!(code.alphabet_size().is_power_of_two() && code.alphabet_size() <= 256, "CODE has bits in bytes");

    let hard = words as f64 * 10_f64.powf(code.log10_noise_acceptance(code.decoder().max_errors()));
    let allowed = words as f64 * RISK;
    let is_within = |count: usize, mean: f64| count as f64 <= mean + DEVIATIONS * mean.sqrt();
    let mut holds = true;
    println!(
        "Of {words} words of noise as `{spec}`, {allowed} may be inferred, and {hard:.0} lie within the radius.\n"
    );
    head(&[&["inferred + within the radius"][..], &DISTORTIONS.map(|distortion| distortion.0)].concat());
    for algorithm in Algorithm::all().filter(|algorithm| algorithm.is_soft() || *algorithm == Algorithm::Auto)
    {
        let options = Options::new().algorithm(algorithm).risk(RISK);
        let cells = DISTORTIONS.map(|(_, distort)| {
            let (inferred, within) = passes(&code, &options, distort, words);
            holds &= is_within(inferred, allowed) && is_within(inferred + within, allowed + hard);
            format!("{inferred} + {within}")
        });
        row([format!("`{algorithm}`")].into_iter().chain(cells));
    }

    let (inferred, within) =
        passes(&"rs:n=255,k=223".parse().unwrap(), &Options::new(), DISTORTIONS[0].1, words);
    println!("\nAt the default risk and effort, {} of {words} pass as RS(255,223).", inferred + within);
    ExitCode::from(u8::from(!holds || inferred + within > 0))
}
