//! Byte codes against the crate `fec`.

use alternant::Code;
use compare::table::{against, head, ratio, row, time};
use compare::timing::in_turns;
use compare::workload::Workload;

use super::code;

const WORDS: usize = 2000;

fn workloads(code: &Code) -> [Workload<u8>; 3] {
    let r = code.designed_distance() - 1;
    [(0, 0), (r / 2, 0), (r / 4, r / 2)]
        .map(|(errors, erasures)| Workload::new(code, WORDS, errors, erasures))
}

/// The peer's time to decode a word of a code over 0x11d whose first root is 1.
pub fn peer_decode(code: &Code, load: &Workload<u8>) -> f64 {
    let (n, k) = (code.length(), code.dimension());
    let mut decoder = fec::reed_solomon::Decoder::new(0x11d, 1, 1, n - k);
    let mut messages = vec![0; load.messages.len()];
    let erased: Vec<Vec<u8>> =
        load.erased.iter().map(|list| list.iter().map(|&position| position as u8).collect()).collect();
    let seconds = compare::timing::best(|| {
        for ((word, erased), message) in
            load.received.chunks_exact(n).zip(&erased).zip(messages.chunks_exact_mut(k))
        {
            if erased.is_empty() {
                decoder.decode(word, message)
            } else {
                decoder.decode_with_erasures(word, erased, message)
            }
            .unwrap();
        }
    });
    assert!(messages == load.messages);
    seconds / erased.len() as f64
}

/// The times to encode, and to decode a clean word, errors, errors with erasures, and errors in a batch.
fn peer(code: &Code, loads: &[Workload<u8>; 3]) -> [f64; 5] {
    let mut encoder = fec::reed_solomon::Encoder::new(0x11d, 1, 1, code.designed_distance() - 1);
    let mut padded = [0; 255];
    let encode = loads[0].time_encoding(|message, word| {
        encoder.encode(message, &mut padded).unwrap();
        word.copy_from_slice(&padded[..word.len()]);
    });
    let [clean, errors, mixed] = loads.each_ref().map(|load| peer_decode(code, load));
    [encode, clean, errors, mixed, errors]
}

fn ours(code: &Code, loads: &[Workload<u8>; 3]) -> [f64; 5] {
    let [clean, errors, mixed] = loads.each_ref().map(|load| load.decode(code.decoder()));
    [loads[0].encode(code), clean, errors, mixed, loads[1].decode_batch(code.decoder())]
}

pub fn run() {
    let main = code("rs:n=255,k=223,first-root=1");
    let loads = workloads(&main);
    let backends = alternant::backends();
    let fastest = in_turns(backends.len() + 1, |index| match backends.get(index) {
        Some(backend) => ours(&main.with_backend(backend).unwrap(), &loads),
        None => peer(&main, &loads),
    });
    let theirs = fastest[backends.len()];
    head(&["RS(255,223)", "encode", "clean word", "16 errors", "8 errors + 16 erasures", "16 errors, batch"]);
    row(["`fec` 0.2.2".into()].into_iter().chain(theirs.map(time)));
    for (backend, times) in backends.into_iter().zip(fastest) {
        let targets = match backend {
            "avx512" => [40.0, 50.0, 20.0, 15.0, 50.0],
            "avx2" => [10.0, 10.0, 5.0, 5.0, 8.0],
            _ => [1.5, 1.5, 1.2, 1.2, 1.2],
        };
        row([backend.into()].into_iter().chain(
            (0..5).map(|i| format!("{}, {}", time(times[i]), against(times[i], theirs[i], targets[i]))),
        ));
    }

    println!();
    head(&[
        "other sizes, against `fec`",
        "encode",
        "clean word",
        "most errors",
        "errors + erasures",
        "errors, batch",
    ]);
    for (n, k) in [(204, 188), (255, 253), (255, 191), (255, 127), (32, 28)] {
        let other = code(&format!("rs:n={n},k={k},first-root=1"));
        let loads = workloads(&other);
        let (theirs, times) = (peer(&other, &loads), ours(&other, &loads));
        row([format!("RS({n},{k})")]
            .into_iter()
            .chain((0..5).map(|i| format!("{}, {}", time(times[i]), ratio(times[i], theirs[i])))));
    }
}
