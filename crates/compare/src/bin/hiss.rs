//! Gives each link's receiver Gaussian noise: `cargo run --release -p compare --bin hiss [-- SYMBOLS]`.

use std::process::ExitCode;
use std::time::Instant;

use alternant_link::Link;
use compare::table::{head, row, time};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use reference::Random;

const DEFAULT_SYMBOLS: usize = 1_000_000_000;
const PIECE: usize = 1 << 16;
/// Beside each link by its name.
const KEYED: [&str; 3] =
    ["ccsds-tm:convolutional=ccsds", "ccsds-tm:convolutional=ccsds,rate=3/4", "ao40:line=nrz-i"];

fn main() -> ExitCode {
    let symbols =
        std::env::args().nth(1).map_or(DEFAULT_SYMBOLS, |text| text.parse().expect("SYMBOLS is a number"));
    // Drawing from a table of magnitudes, with a fresh sign, is quicker than drawing each afresh.
    let mut random = Random::new(1);
    let magnitudes: [f32; 128] = std::array::from_fn(|_| random.normal().abs());
    let value = |byte: &u8| magnitudes[usize::from(byte >> 1)] * if byte & 1 == 1 { 1.0 } else { -1.0 };
    let listen = |(seed, spec): (usize, &&str)| {
        let link: Link = spec.parse().unwrap();
        let mut receiver = link.receiver();
        let mut random = ChaCha8Rng::seed_from_u64(seed as u64);
        let mut bytes = vec![0; PIECE];
        let begun = Instant::now();
        for _ in 0..symbols.div_ceil(PIECE) {
            random.fill_bytes(&mut bytes);
            receiver.push(&bytes.iter().map(value).collect::<Vec<f32>>());
        }
        receiver.finish();
        (receiver.summary().frames, link.log10_noise_rate(), begun.elapsed().as_secs_f64() / symbols as f64)
    };
    let specs: Vec<&str> = alternant_link::links().map(|link| link.0).chain(KEYED).collect();
    let results: Vec<_> = specs.par_iter().with_max_len(1).enumerate().map(listen).collect();

    head(&["link", &format!("frames in {symbols} symbols"), "bound for a symbol", "a symbol"]);
    for (spec, (frames, rate, seconds)) in specs.iter().zip(&results) {
        row([format!("`{spec}`"), frames.to_string(), format!("{:.0e}", 10_f64.powf(*rate)), time(*seconds)]);
    }
    let is_surprising =
        |&(frames, rate, _): &(u64, f64, f64)| frames as f64 > 10.0 * symbols as f64 * 10_f64.powf(rate);
    ExitCode::from(u8::from(results.iter().any(is_surprising)))
}
