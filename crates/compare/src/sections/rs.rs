//! Byte codes against the crate `fec`.

use alternant::Code;
use compare::table::{head, ratio, row, time};
use compare::timing::in_turns;
use compare::workload::Workload;

use super::code;

const WORDS: usize = 2048;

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

/// The times to encode, and to decode a clean word, errors, and errors with erasures.
fn peer(code: &Code, loads: &[Workload<u8>; 3]) -> [f64; 4] {
    let mut encoder = fec::reed_solomon::Encoder::new(0x11d, 1, 1, code.designed_distance() - 1);
    let mut padded = [0; 255];
    let encode = loads[0].time_encoding(|message, word| {
        encoder.encode(message, &mut padded).unwrap();
        word.copy_from_slice(&padded[..word.len()]);
    });
    let [clean, errors, mixed] = loads.each_ref().map(|load| peer_decode(code, load));
    [encode, clean, errors, mixed]
}

fn in_batches(code: &Code, loads: &[Workload<u8>; 3]) -> [f64; 4] {
    let [clean, errors, mixed] = loads.each_ref().map(|load| load.decode_batch(code.decoder()));
    [loads[0].encode_batch(code), clean, errors, mixed]
}

fn alone(code: &Code, loads: &[Workload<u8>; 3]) -> [f64; 4] {
    let [clean, errors, mixed] = loads.each_ref().map(|load| load.decode(code.decoder()));
    [loads[0].encode(code), clean, errors, mixed]
}

fn ratios(name: String, ours: [f64; 4], theirs: [f64; 4]) {
    let cells =
        ours.into_iter().zip(theirs).map(|(ours, theirs)| format!("{}, {}", time(ours), ratio(ours, theirs)));
    row([name].into_iter().chain(cells));
}

pub fn run() {
    let main = code("rs:n=255,k=223,first-root=1");
    let loads = workloads(&main);
    let backends = alternant::backends();
    let manners = [("in batches", in_batches as fn(&_, &_) -> _), ("one word", alone)];
    let contenders: Vec<_> =
        manners.iter().flat_map(|manner| backends.iter().map(move |name| (name, manner))).collect();
    let fastest = in_turns(contenders.len() + 1, |index| match contenders.get(index) {
        Some((backend, (_, run))) => run(&main.with_backend(backend).unwrap(), &loads),
        None => peer(&main, &loads),
    });
    let theirs = fastest[contenders.len()];
    head(&["RS(255,223)", "encode", "clean word", "16 errors", "8 errors + 16 erasures"]);
    row(["`fec` 0.2.2".into()].into_iter().chain(theirs.map(time)));
    for ((backend, (manner, _)), times) in contenders.into_iter().zip(fastest) {
        ratios(format!("{backend}, {manner}"), times, theirs);
    }

    println!();
    head(&[
        &format!("other sizes in batches, {}", main.backend()),
        "encode",
        "clean word",
        "most errors",
        "errors + erasures",
    ]);
    for (n, k) in [(204, 188), (255, 253), (255, 191), (255, 127), (32, 28)] {
        let other = code(&format!("rs:n={n},k={k},first-root=1"));
        let loads = workloads(&other);
        let fastest = in_turns(2, |index| [in_batches, peer][index](&other, &loads));
        ratios(format!("RS({n},{k})"), fastest[0], fastest[1]);
    }
}
