//! What a codeword costs in each way of writing it, beside a plain one of the same code.

use compare::table::{head, ratio, row, time};
use compare::timing::in_turns;
use compare::workload::Workload;

use super::code;

const CODEWORDS: usize = 2048;

/// A code's name in the table, its spec, and whether half its checks go to erasures.
type Case = (String, String, bool);

/// The times for a codeword to be encoded, and to be decoded when clean, with 2 errors and at capacity.
fn times(spec: &str, backend: &str, with_erasures: bool) -> [f64; 4] {
    let code = code(spec).with_backend(backend).unwrap();
    let depth = code.interleave();
    let checks = code.designed_distance() - 1;
    let erasures = if with_erasures { checks / 2 } else { 0 };
    let words = CODEWORDS.div_ceil(depth).next_multiple_of(64);
    let damage = [(0, 0), (2, 0), ((checks - erasures) / 2, erasures)];
    let loads =
        damage.map(|(errors, erasures)| Workload::<u8>::in_each_codeword(&code, words, errors, erasures));
    let [clean, few, most] = loads.each_ref().map(|load| load.decode_batch(code.decoder()));
    [loads[0].encode_batch(&code), clean, few, most].map(|seconds| seconds / depth as f64)
}

/// The first case is the plain one.
fn compare(cases: &[Case], backend: &str) {
    let fastest = in_turns(cases.len(), |index| times(&cases[index].1, backend, cases[index].2));
    row([cases[0].0.clone()].into_iter().chain(fastest[0].map(time)));
    for (case, times) in cases.iter().zip(&fastest).skip(1) {
        row([case.0.clone()]
            .into_iter()
            .chain(times.iter().zip(fastest[0]).map(|(&time, plain)| ratio(plain, time))));
    }
}

pub fn run() {
    let quoted = |spec: &str| (format!("`{spec}`"), spec.to_owned(), false);
    let mask: Vec<u32> = (1..=255).collect();
    let mut ccsds = vec![quoted("ccsds")];
    ccsds.extend([2, 3, 4, 5, 8].map(|depth| quoted(&format!("ccsds:interleave={depth}"))));
    ccsds.push(("with a mask on every symbol".into(), format!("ccsds:mask={mask:?}"), false));
    ccsds.push(("with 4 symbols punctured".into(), "ccsds:puncture=[251-254]".into(), false));
    ccsds.push(("with 16 erasures at capacity".into(), "ccsds".into(), true));
    for backend in alternant::backends().into_iter().filter(|&name| name != "portable") {
        head(&[&format!("a codeword, {backend}"), "encode", "clean", "2 errors", "at capacity"]);
        compare(&ccsds, backend);
        compare(&[quoted("g709:interleave=1"), quoted("g709")], backend);
        println!();
    }
}
