//! Soft and joint decoding: the share of words lost, and the cost of a word that hard decoding fails.

use alternant::sim::{Channel, Simulation};
use alternant::{Algorithm, Code, Options, Outcome, Soft};
use compare::table::{against, head, row, time};
use compare::timing::{best_with, in_turns};
use compare::workload::Workload;
use reference::{Random, deviation};

use super::rs::peer_decode;
use super::{code, on_vector_backends};

/// The budgets were set on a machine where `fec` takes this long for 16 errors, and scale with that time.
const PEER_SECONDS: f64 = 12.5e-6;
/// The scale of signed bytes, at which a clean bit is this far from zero.
const AMPLITUDE: f32 = 40.0;

/// Words with a signed byte for each bit.
struct Received {
    sent: Vec<u8>,
    values: Vec<i8>,
    count: usize,
}

impl Received {
    /// Words at this Eb/N0 that hard decoding gets right, or else only those that it does not.
    fn new(code: &Code, decibels: f64, count: usize, are_lost: bool) -> Self {
        let mut random = Random::new(1);
        let mut decoder = code.decoder();
        let mut received = Self { sent: Vec::new(), values: Vec::new(), count };
        let mut sent = vec![0; code.length()];
        let mut word = sent.clone();
        while received.sent.len() < count * code.length() {
            code.encode(&random.symbols(code.alphabet_size(), code.dimension()), &mut sent).unwrap();
            let values =
                random.receive(&sent, code.soft_bits(), deviation(decibels, code.dimension(), code.length()));
            let values: Vec<i8> = values.iter().map(|value| (value * AMPLITUDE).round() as i8).collect();
            code.harden(&values, &mut word).unwrap();
            if are_lost == (decoder.decode(&mut word, &[]).is_err() || word != sent) {
                received.sent.extend(sent.iter().map(|&symbol| symbol as u8));
                received.values.extend(values);
            }
        }
        received
    }

    /// The seconds for a word, from its values. At least this share must come out right.
    fn time(&self, code: &Code, options: &Options, share: f64) -> f64 {
        let mut decoder = code.decoder_with(options).unwrap();
        let mut outcomes = vec![Outcome::default(); self.count];
        let mut words = self.sent.clone();
        let seconds = best_with(
            &mut words,
            |words| words.fill(0),
            |words| {
                code.harden(&self.values, words).unwrap();
                decoder.decode_soft_batch(words, &[], &Soft::bits(&self.values), &mut outcomes).unwrap();
            },
        );
        let right =
            words.chunks(code.length()).zip(self.sent.chunks(code.length())).filter(|(a, b)| a == b).count();
        assert!(right as f64 >= share * self.count as f64, "{right} of {} in {code}", self.count);
        seconds / self.count as f64
    }
}

fn verdict(is_met: bool) -> &'static str {
    if is_met { "" } else { ", missed" }
}

pub fn run() {
    let main = code("rs:n=255,k=223,first-root=1");
    let with_errors = Workload::new(&main, 512, 16, 0);
    let default = Options::new;
    head(&[
        "code",
        "Eb/N0",
        "method",
        "lost, hard",
        "lost, soft",
        "wrong, soft",
        "a word that hard decoding loses",
    ]);
    for (name, spec, decibels, method, options, words, target, budget) in [
        (
            "RS(255,223)",
            "rs:n=255,k=223",
            5.4,
            "`chase`",
            default().algorithm(Algorithm::Chase),
            40_000,
            0.015,
            None,
        ),
        ("RS(255,223)", "rs:n=255,k=223", 5.0, "default", default(), 100_000, 0.003, Some(500e-6)),
        ("RS(255,223)", "rs:n=255,k=223", 4.6, "effort 3", default().effort(3), 40_000, 0.005, Some(10e-3)),
        ("RS(255,239)", "rs:n=255,k=239", 5.2, "default", default(), 100_000, 0.005, Some(400e-6)),
        ("RS(63,55)", "rs:field=64,n=63,k=55", 4.4, "default", default(), 200_000, 0.002, Some(100e-6)),
        ("BCH(31,21)", "bch:n=31,t=2", 4.0, "default", default(), 400_000, 0.009, Some(10e-6)),
        ("BCH(63,45)", "bch:n=63,t=3", 4.0, "default", default(), 400_000, 0.006, Some(10e-6)),
        ("BCH(127,106)", "bch:n=127,t=3", 4.0, "default", default(), 400_000, 0.016, Some(15e-6)),
    ] {
        let code = code(spec);
        let hard = Simulation::new(&code, Channel::Awgn, decibels).unwrap();
        let counts = hard.clone().soft().unwrap().options(&options).unwrap().run(words, None, &mut |_| ());
        let lost = counts.lost() as f64 / words as f64;

        let received = Received::new(&code, decibels, 500, true);
        let backends = on_vector_backends(&code);
        let times = in_turns(1 + backends.len(), |index| match backends.get(index) {
            Some(code) => [received.time(code, &options, 0.8)],
            None => [peer_decode(&main, &with_errors)],
        });
        let scale = times[backends.len()][0] / PEER_SECONDS;
        let costs = backends.iter().zip(&times).map(|(code, &[seconds])| {
            let note = budget.map(|budget| {
                format!(" (budget {}{})", time(budget * scale), verdict(seconds <= budget * scale))
            });
            format!("{}: {}{}", code.backend(), time(seconds), note.unwrap_or_default())
        });
        row([
            name.into(),
            format!("{decibels:.1} dB"),
            method.into(),
            format!("{:.2}", hard.theory().unwrap()),
            format!("{lost:.4} (target {target}{})", verdict(lost <= target)),
            format!("{} in {words}", counts.miscorrected),
            costs.collect::<Vec<_>>().join("; "),
        ]);
    }

    println!();
    head(&["RS(255,223), a clean channel", "a word", "against `fec` on hard decisions"]);
    let clean = Received::new(&main, 14.0, 512, false);
    let peer_load = Workload::new(&main, 512, 0, 0);
    for code in on_vector_backends(&main) {
        let times = in_turns(2, |index| {
            [if index == 0 { clean.time(&code, &default(), 1.0) } else { peer_decode(&main, &peer_load) }]
        });
        row([
            format!("signed bytes, {}", code.backend()),
            time(times[0][0]),
            against(times[0][0], times[1][0], 10.0),
        ]);
    }
    println!();
    jointly();
}

fn jointly() {
    const DEPTH: usize = 5;
    const POSITIONS: usize = 26;
    const BATCH: usize = 1000;
    const BATCHES: usize = 400;
    let code = code(&format!("rs:n=255,k=223,interleave={DEPTH}"));
    let mut decoder = code.decoder_with(&Options::new().joint(true)).unwrap();
    let mut random = Random::new(2);
    let mut sent = vec![0; code.length()];
    let mut outcomes = vec![Outcome::default(); BATCH];
    let mut lost = 0;
    let mut fastest = f64::MAX;
    for _ in 0..BATCHES {
        code.encode(&random.bytes(code.dimension()), &mut sent).unwrap();
        let mut words = sent.repeat(BATCH);
        for word in words.chunks_mut(sent.len()) {
            for position in random.positions(255, POSITIONS) {
                word[DEPTH * position..][..DEPTH].copy_from_slice(&random.bytes(DEPTH));
            }
        }
        let start = std::time::Instant::now();
        decoder.decode_batch(&mut words, &[], &mut outcomes).unwrap();
        fastest = fastest.min(start.elapsed().as_secs_f64() / BATCH as f64);
        lost += words.chunks(sent.len()).filter(|word| **word != sent).count();
    }
    let words = BATCH * BATCHES;
    head(&["jointly", "lost", "a word"]);
    row([
        format!("{DEPTH} × RS(255,223), {POSITIONS} random positions"),
        format!("{lost} in {words} (target 1e-5{})", verdict(lost * 100_000 <= words)),
        time(fastest),
    ]);
}
